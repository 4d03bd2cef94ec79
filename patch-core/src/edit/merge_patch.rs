//! Reads a merge patch in which members that equal the stored value mean "unchanged".

use serde::{Serialize, de::DeserializeOwned};

use super::{Body, read_body, stored_text};
use crate::{Error, PatchOps};

/// Reads a merge patch that may repeat the stored value, as when a client fetches a document, edits it,
/// and sends all of it back with PATCH.
///
/// A member that equals what `model` serializes means "unchanged", at every merged depth, even if it is
/// read-only, outside the view, or a secret's mask. The rest is read as by
/// [`from_slice`](crate::from_slice), so what the body leaves out is kept. To remove what it leaves out,
/// use [`from_document`](crate::from_document). [The manual](crate::manual::whole_documents) has the rules.
///
/// **This can leak hidden fields.** If `salary` is read-only, a caller who sends `{"salary":5000}`
/// succeeds only if that is the salary in `model`. So pass only what this caller may read.
///
/// ```
/// use patch_core::from_slice_against;
///
/// #[derive(patch_core::Partial)]
/// struct User {
///     #[partial(read_only)]
///     id: u64,
///     name: String,
/// }
///
/// // What the caller has fetched. A model that is `Serialize` can be passed itself.
/// let user = serde_json::json!({"id": 1, "name": "Ada"});
/// let patch: UserPatch = from_slice_against(br#"{"id":1,"name":"Grace"}"#, &user)?;
/// assert_eq!(patch.paths(), ["/name"]);
/// assert!(from_slice_against::<UserPatch, _>(br#"{"id":9}"#, &user).is_err());
/// # Ok::<(), patch_core::Error>(())
/// ```
///
/// # Errors
///
/// Those of [`from_slice`](crate::from_slice).
/// [`Unrepresentable`](crate::ViolationKind::Unrepresentable) where the patch would store
/// a mask or lose a protected field, and if `model` cannot be written as JSON.
pub fn from_slice_against<P, M>(bytes: &[u8], model: &M) -> Result<P, Error>
where
    P: PatchOps + DeserializeOwned,
    M: Serialize + ?Sized,
{
    read_body(P::__OUTLINE, Body::MergePatch, bytes, stored_text(model)?)
}
