//! JSON Patch (RFC 6902). The json-patch crate runs the operations on the model's JSON, and the
//! difference that they make is read as an ordinary patch.

mod faults;
mod operations;
mod run;
mod stored;
mod touch;
mod translate;

use alloc::{string::String, string::ToString, vec::Vec};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use self::faults::Faults;
use self::operations::Operation;
use crate::json::layout::Place;
use crate::json::masks::Masks;
use crate::json::raw::written;
use crate::shape::Outline;
use crate::{Error, PatchOps, from_slice};

/// Reads a JSON Patch (RFC 6902) as the patch or view that has its effect on `model`.
///
/// The operations run on what `model` serializes, and `model` is not changed. Apply the result to
/// the same stored value. [The manual](crate::manual::json_patch) has the rules and the limits.
///
/// **`test` and `copy` let a caller read what `model` serializes.** Pass the form that this caller
/// may see.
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
/// effect, and otherwise the kinds of [`from_slice`]. A pointer is a place in the body, so it begins
/// with the operation's index, and the message names the place in the model.
pub fn from_json_patch<P, M>(bytes: &[u8], model: &M) -> Result<P, Error>
where
    P: PatchOps + DeserializeOwned,
    M: Serialize + ?Sized,
{
    let (place, operations) = (Place::root(P::__OUTLINE), operations::parse(bytes)?);
    let (old, size) = stored::document(place, model, &operations)?;
    let (budget, all) = (run::COPY_ALLOWANCE + size + bytes.len(), || written(model).ok());
    let (text, mut faults) =
        merge_patch(P::__OUTLINE, &old, operations, budget, &Masks::new(place, &all))?;
    let outcome = from_slice::<P>(text.as_bytes());
    if let Ok(patch) = &outcome {
        faults.check_appended(&|out| patch.__walk(out));
    }
    match outcome {
        Ok(patch) if faults.is_empty() => Ok(patch),
        outcome => Err(faults.finish(outcome.err().as_ref())),
    }
}

/// The merge patch with the operations' effect, and what is wrong with them so far.
fn merge_patch(
    outline: Outline,
    old: &Value,
    operations: Vec<Operation>,
    budget: usize,
    masks: &Masks<'_>,
) -> Result<(String, Faults), Error> {
    let (mut new, mut faults) = (old.clone(), Faults::default());
    let Some(touch) = run::all(Place::root(outline), &mut new, operations, budget, &mut faults)
    else {
        return Err(faults.finish(None));
    };
    let patch = translate::document(outline, old, &new, &touch, masks, &mut faults);
    Ok((patch.to_string(), faults))
}
