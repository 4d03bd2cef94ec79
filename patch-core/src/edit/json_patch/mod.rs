//! Reads a JSON Patch (RFC 6902) as an ordinary patch.
//!
//! The operations are parsed (`operations.rs`) and run (`run.rs`) on the stored document
//! (`working.rs`). `edit/translate/` compares the result with the stored document, and writes the
//! merge patch between them. If that patch is refused, `blame.rs` finds the operation that caused each
//! violation.

mod blame;
mod operations;
mod run;
mod working;

use serde::Serialize;
use serde::de::DeserializeOwned;

use self::blame::Blame;
use super::guide::Guide;
use super::trace::Trace;
use super::{Body, Translation, read_translation, stored_text, translate};
use crate::json::raw::RawDocument;
use crate::json::raw_writer::RawWriter;
use crate::shape::Outline;
use crate::{Error, PatchOps, ViolationKind};

/// Reads a JSON Patch (RFC 6902) as the patch or view that has its effect on `model`.
///
/// The operations run on what `model` serializes, and `model` is not changed. Apply the result to
/// the same stored value. [The manual](crate::manual::json_patch) has the rules and the limits.
///
/// **`test` and `copy` let a caller read what `model` serializes.** So pass only what this caller may
/// read.
///
/// ```
/// use patch_core::{Partial, from_json_patch};
///
/// #[derive(Partial)]
/// struct Post {
///     tags: Vec<String>,
/// }
///
/// let mut post = Post { tags: vec!["rust".into()] };
/// let shown = serde_json::json!({ "tags": post.tags }); // or `post`, if it is `Serialize`
/// let body = br#"[{"op":"add","path":"/tags/-","value":"json"}]"#;
/// let patch: PostPatch = from_json_patch(body, &shown)?;
/// post.apply(patch)?;
/// assert_eq!(post.tags, ["rust", "json"]);
/// # Ok::<(), patch_core::Error>(())
/// ```
///
/// # Errors
///
/// [`TestFailed`](crate::ViolationKind::TestFailed) if a `test` does not hold,
/// [`Unrepresentable`](crate::ViolationKind::Unrepresentable) where no patch has the operations'
/// effect, and otherwise the kinds of [`from_slice`](crate::from_slice). A pointer is a place in the
/// body, so it begins with the operation's index, and the message names the place in the model.
pub fn from_json_patch<P, M>(bytes: &[u8], model: &M) -> Result<P, Error>
where
    P: PatchOps + DeserializeOwned,
    M: Serialize + ?Sized,
{
    let mut blame = Blame::default();
    let (mut translation, trace) =
        translate(P::__OUTLINE, bytes, &stored_text(model)?, &mut blame)?;
    let renamed = core::mem::take(&mut translation.renamed);
    match read_translation(translation) {
        Ok(patch) if blame.is_empty() => return Ok(patch),
        Ok(_) => {}
        Err(mut faults) => {
            // An operation that was refused may have been the one to send a missing field.
            faults.retain(|it| {
                blame.is_empty() || it.violation.kind() != ViolationKind::MissingField
            });
            for fault in &faults {
                blame.push_fault(fault, &trace, &renamed);
            }
        }
    }
    Err(blame.into_error())
}

/// Runs the operations in `bytes` on `stored`, and translates the result. `blame` is given the
/// operations that were refused but did not end the run.
fn translate(
    outline: Outline,
    bytes: &[u8],
    stored: &str,
    blame: &mut Blame,
) -> Result<(Translation, Trace), Error> {
    let (body, old) = (RawDocument::parse(bytes)?, RawDocument::of(stored));
    let operations = operations::parse(body.root())?;
    let budget = run::COPY_ALLOWANCE + stored.len() + bytes.len();
    let Some(new) = run::all(Guide::root(outline), old.root(), operations, budget, blame) else {
        return Err(core::mem::take(blame).into_error());
    };
    let mut written = RawWriter::new(stored.len() + bytes.len());
    let trace = new.write(&mut written).unwrap_or_default();
    Ok((translate::document(outline, Body::Operations(&trace), old.root(), written.root()), trace))
}
