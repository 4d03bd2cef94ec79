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

/// The media types that [`AnyPatch`] takes, as the value of an `Accept-Patch` header.
pub const ACCEPT_ANY_PATCH: &str =
    "application/merge-patch+json, application/json, application/json-patch+json";

/// Extracts a body that is a merge patch or a JSON Patch, to be read as the patch or view `P`.
///
/// Extracting checks only the `Content-Type`, and the size limit that `MergePatch` has too. The body
/// is judged by [`resolve`](Self::resolve), so a handler can first load the stored value and check its
/// preconditions. [The manual](crate::manual::json_patch) has an example.
///
/// Without `P`, each call of `resolve` infers it, so the view can depend on the stored value.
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
    /// The patch that the body means for `model`: by [`from_json_patch`] if it is an
    /// `application/json-patch+json`, and otherwise by [`from_slice_against`].
    ///
    /// **Both let a caller learn what `model` serializes.** Pass the form that this caller may see.
    ///
    /// # Errors
    ///
    /// Those of the two functions.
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
