//! Turns a request body into a patch, where that needs the stored value as well as the body.
//!
//! There are three kinds, each with a small reader that works out the new document:
//!
//! | reader | the new document is |
//! |---|---|
//! | `merge_patch.rs` | the body, in which whatever is left out stays as it is stored |
//! | `document.rs` | the body |
//! | `json_patch/` | the stored document after the operations |
//!
//! One translator, in `translate/`, then compares the stored document with the new one, and writes the
//! text of the merge patch between them. It has all the rules about lists, protected fields (those
//! that a patch cannot set, such as read-only ones) and masks (text such as `"***"` that is serialized
//! in place of a secret). So the same edit has the same result in whichever form it comes.
//! `from_slice` reads the translator's text, so an edit is checked like any other patch.
//!
//! The translator has only JSON text. It learns about the model from the patch's *shape*, a constant
//! table of fields that the derive generates. `guide.rs` says how one value is merged, and
//! `object_keys.rs` what each key of an object is. `losses.rs` finds what replacing a value would
//! destroy.

mod document;
mod guide;
#[cfg(feature = "json-patch")]
mod json_patch;
mod losses;
mod merge_patch;
mod object_keys;
mod trace;
mod translate;

use alloc::{format, string::String, vec::Vec};

use serde::{Serialize, de::DeserializeOwned};

pub use self::document::from_document;
#[cfg(feature = "json-patch")]
pub use self::json_patch::from_json_patch;
pub use self::merge_patch::from_slice_against;
use self::translate::{Body, Fault, Translation};
use crate::json::from_slice::limited;
use crate::json::raw::RawDocument;
use crate::shape::Outline;
use crate::{Error, Violation, ViolationKind, from_slice};

/// The text that a client gets for `model`. `serde_json::to_value` would widen an `f32` to other digits.
fn stored_text<M: Serialize + ?Sized>(model: &M) -> Result<String, Error> {
    serde_json::to_string(model).map_err(|cause| {
        let message = format!("the stored value cannot be represented as JSON: {cause}");
        Error::one(ViolationKind::Unrepresentable, String::new(), message)
    })
}

/// Reads `bytes`, which are themselves the new document, as the patch `P` with this `outline`.
fn read_body<P: DeserializeOwned>(
    outline: Outline,
    body: Body<'_>,
    bytes: &[u8],
    stored: String,
) -> Result<P, Error> {
    let translation = translate_body(outline, body, bytes, stored)?;
    read_translation(translation)
        .map_err(|faults| limited(faults.into_iter().map(|fault| fault.violation)))
}

#[allow(
    clippy::needless_pass_by_value,
    reason = "the stored text is freed before the patch is read"
)]
fn translate_body(
    outline: Outline,
    body: Body<'_>,
    bytes: &[u8],
    stored: String,
) -> Result<Translation, Error> {
    let new = RawDocument::parse(bytes)?;
    Ok(translate::document(outline, body, RawDocument::of(&stored).root(), new.root()))
}

/// Deserializes the patch that the translator has written. The error has the faults that the
/// translator found, and those found while deserializing.
fn read_translation<P: DeserializeOwned>(translation: Translation) -> Result<P, Vec<Fault>> {
    match from_slice(translation.patch.as_bytes()) {
        Ok(patch) if translation.faults.is_empty() => Ok(patch),
        outcome => Err(with_refusals(translation.faults, outcome.err().as_ref())),
    }
}

/// The translator's `faults`, followed by the violations in `refused`, the error from deserializing
/// the patch.
fn with_refusals(mut faults: Vec<Fault>, refused: Option<&Error>) -> Vec<Fault> {
    // The translator leaves out a value that it refuses, which then only seems to be missing.
    let had_faults = !faults.is_empty();
    let is_real = |it: &&Violation| !(had_faults && it.kind() == ViolationKind::MissingField);
    let refused = refused.into_iter().flat_map(Error::violations).filter(is_real);
    faults.extend(refused.map(|it| Fault { violation: it.clone(), is_forbidden_key: false }));
    faults
}
