//! The part of the `AnyPatch` extractor that the web frameworks share.
//!
//! A JSON Patch can only be understood together with the stored value, which a handler loads after
//! its extractors have run. So the extractor keeps the body as bytes, and the handler resolves it
//! later.

use alloc::vec::Vec;
use core::{fmt, marker::PhantomData};

use serde::{Serialize, de::DeserializeOwned};

use super::MediaType;
use crate::{Error, PatchOps, from_json_patch, from_slice_against};

/// The media types that [`AnyPatch`] accepts, as the value of an `Accept-Patch` header.
pub const ACCEPT_ANY_PATCH: &str =
    "application/merge-patch+json, application/json, application/json-patch+json";

/// Extracts a request body that is a merge patch or a JSON Patch, to be read as the patch or view `P`.
///
/// A JSON Patch can only be read together with the stored value. So the extractor checks only the
/// `Content-Type`, and the same size limit as `MergePatch`. Load the stored value, and then call
/// [`resolve`](Self::resolve). Resolve and apply under one lock, or a concurrent change may be lost.
///
/// ```
/// # #[cfg(feature = "axum")] {
/// use std::sync::Mutex;
///
/// use patch_core::{Error, Partial, axum::AnyPatch}; // Or `actix_web::AnyPatch`.
///
/// #[derive(Partial)]
/// struct Post {
///     tags: Vec<String>,
/// }
///
/// static POST: Mutex<Post> = Mutex::new(Post { tags: Vec::new() });
///
/// async fn update(body: AnyPatch<PostPatch>) -> Result<(), Error> {
///     let mut post = POST.lock().unwrap();
///     let visible = serde_json::json!({ "tags": post.tags }); // Or the post, if it is `Serialize`.
///     post.apply(body.resolve(&visible)?)
/// }
/// # let _: axum::Router = axum::Router::new().route("/post", axum::routing::patch(update));
/// # }
/// ```
///
/// The choice of patch type may depend on the stored value, as when its owner may edit more fields
/// than other users. Then write `AnyPatch` without `P`, and each call of `resolve` infers its own
/// patch type. [The manual](crate::manual::json_patch) has the rules.
pub struct AnyPatch<P = ()> {
    body: Vec<u8>,
    is_json_patch: bool,
    /// A function pointer, so that the extractor is `Send` and `Sync` whatever `P` is.
    patch: PhantomData<fn() -> P>,
}

impl<P> AnyPatch<P> {
    /// Awaits `body`, if `media_type` is that of a merge patch or a JSON Patch. For any other media
    /// type the body is not read, and the error is `None`. `Some` is the framework's error from
    /// reading the body.
    pub(crate) async fn read<E>(
        media_type: MediaType,
        body: impl Future<Output = Result<impl Into<Vec<u8>>, E>>,
    ) -> Result<Self, Option<E>> {
        let is_json_patch = media_type == MediaType::JsonPatch;
        if !is_json_patch && media_type != MediaType::MergePatch {
            return Err(None);
        }
        Ok(Self { body: body.await.map_err(Some)?.into(), is_json_patch, patch: PhantomData })
    }

    fn read_as<T: PatchOps + DeserializeOwned, M: Serialize + ?Sized>(
        &self,
        model: &M,
    ) -> Result<T, Error> {
        if self.is_json_patch {
            from_json_patch(&self.body, model)
        } else {
            from_slice_against(&self.body, model)
        }
    }
}

impl<P: PatchOps + DeserializeOwned> AnyPatch<P> {
    /// Reads the body as a patch for the stored `model`. It calls [`from_json_patch`] if the
    /// `Content-Type` is `application/json-patch+json`, and otherwise [`from_slice_against`].
    ///
    /// **A caller can learn what `model` serializes**, since a request succeeds or fails depending on it.
    /// Pass only what this caller may read.
    ///
    /// # Errors
    ///
    /// Those of [`from_json_patch`] and [`from_slice_against`].
    pub fn resolve<M: Serialize + ?Sized>(&self, model: &M) -> Result<P, Error> {
        self.read_as(model)
    }
}

impl AnyPatch {
    /// Like the `resolve` of `AnyPatch<P>`, for any patch or view.
    ///
    /// # Errors
    ///
    /// Those of [`from_json_patch`] and [`from_slice_against`].
    pub fn resolve<P: PatchOps + DeserializeOwned, M: Serialize + ?Sized>(
        &self,
        model: &M,
    ) -> Result<P, Error> {
        self.read_as(model)
    }
}

impl<P> Clone for AnyPatch<P> {
    fn clone(&self) -> Self {
        Self { body: self.body.clone(), ..*self }
    }
}

/// It does not show the body, which may hold secrets.
impl<P> fmt::Debug for AnyPatch<P> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut output = formatter.debug_struct("AnyPatch");
        output.field("is_json_patch", &self.is_json_patch).finish_non_exhaustive()
    }
}
