//! Reads the body of a PUT, which is the whole new document, as a patch.

use serde::{Serialize, de::DeserializeOwned};

use super::{Body, read_body, stored_text};
use crate::{Error, PatchOps};

/// Reads the body of a PUT, which is the whole new document, as the patch or view that turns `model`
/// into that document.
///
/// What the body leaves out is gone: a map's entry or a list's item is removed, an `Option` is
/// cleared, and any other field takes its serde default. A read-only field may be absent, or equal to
/// the stored value. A secret keeps its value if the body leaves it out or repeats its mask, which is
/// the text, such as `"***"`, that `model` serializes in its place.
/// [The manual](crate::manual::whole_documents) has the rules.
///
/// **This can leak hidden fields.** If `salary` is read-only, a caller who sends `{"salary":5000}`
/// succeeds only if that is the salary in `model`. So pass only what this caller may read.
///
/// ```
/// use patch_core::{Partial, from_document};
///
/// #[derive(Partial)]
/// struct User {
///     #[partial(read_only)]
///     id: u64,
///     name: String,
///     bio: Option<String>,
/// }
///
/// let mut user = User { id: 1, name: "Ada".into(), bio: Some("hi".into()) };
/// // What a GET gives. A model that is `Serialize` can be passed itself.
/// let shown = serde_json::json!({"id": 1, "name": "Ada", "bio": "hi"});
///
/// user.apply(from_document(br#"{"name":"Grace"}"#, &shown)?)?;
/// assert_eq!((user.id, user.name.as_str(), user.bio), (1, "Grace", None));
///
/// let error = from_document::<UserPatch, _>(br#"{"bio":"hello"}"#, &shown).unwrap_err();
/// assert_eq!(error.violations()[0].pointer(), "/name");
/// # Ok::<(), patch_core::Error>(())
/// ```
///
/// # Errors
///
/// Those of [`from_slice`](crate::from_slice), and [`MissingField`](crate::ViolationKind::MissingField)
/// for an absent field that has no default.
/// [`Unrepresentable`](crate::ViolationKind::Unrepresentable) where no patch gives the document, where
/// the patch would store a mask or lose a protected field, and if `model` cannot be written as JSON.
pub fn from_document<P, M>(bytes: &[u8], model: &M) -> Result<P, Error>
where
    P: PatchOps + DeserializeOwned,
    M: Serialize + ?Sized,
{
    read_body(P::__OUTLINE, Body::Document, bytes, stored_text(model)?)
}
