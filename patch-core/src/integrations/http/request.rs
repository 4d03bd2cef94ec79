//! Checks a request's `Content-Type`, and parses its body as a merge patch.
//!
//! The axum and actix-web extractors both call these functions. They pass the body as a future, so a
//! request with the wrong `Content-Type` is refused without waiting for its body.

use serde::de::DeserializeOwned;

use crate::Error;

/// The media types that `MergePatch` accepts, as the value of an `Accept-Patch` header.
///
/// ```
/// # #[cfg(feature = "axum")] {
/// use axum::{Router, routing::options};
/// use patch_core::axum::ACCEPT_PATCH;
///
/// // Tell clients which formats a PATCH to this route may have.
/// let app: Router = Router::new().route("/me", options(async || [("accept-patch", ACCEPT_PATCH)]));
/// # }
/// ```
pub const ACCEPT_PATCH: &str = "application/merge-patch+json, application/json";

/// The format of a request's body, according to its `Content-Type`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MediaType {
    /// There is no `Content-Type`.
    Absent,
    /// One of [`ACCEPT_PATCH`].
    MergePatch,
    /// `application/json-patch+json`.
    JsonPatch,
    /// A type that no extractor accepts, or several headers that disagree.
    Other,
}

impl MediaType {
    /// Finds the media type from `values`, the values of all of a request's `Content-Type` headers.
    pub fn of<'a>(values: impl IntoIterator<Item = &'a (impl AsRef<[u8]> + 'a)>) -> Self {
        let each = values.into_iter().map(|value| Self::parse(value.as_ref()));
        each.reduce(|a, b| if a == b { a } else { Self::Other }).unwrap_or(Self::Absent)
    }

    /// Parses one header value. Parameters such as `; charset=…` are ignored, because JSON is always
    /// UTF-8 (RFC 8259, section 11).
    fn parse(value: &[u8]) -> Self {
        let essence = value.split(|byte| *byte == b';').next().unwrap_or_default().trim_ascii();
        let is = |known: &str| essence.eq_ignore_ascii_case(known.as_bytes());
        if ACCEPT_PATCH.split(", ").any(is) {
            Self::MergePatch
        } else if is("application/json-patch+json") {
            Self::JsonPatch
        } else {
            Self::Other
        }
    }
}

/// Why a request gave no patch. `E` is the framework's error for a body that it cannot read.
pub enum Rejection<E> {
    /// The `Content-Type` is absent, or not one of [`ACCEPT_PATCH`].
    UnsupportedMediaType,
    /// The framework could not read the body.
    Body(E),
    /// The body is not a valid patch.
    Patch(Error),
}

/// Reads a merge patch. If `media_type` is anything else, `body` is never awaited.
pub async fn merge_patch<P: DeserializeOwned, E>(
    media_type: MediaType,
    body: impl Future<Output = Result<impl AsRef<[u8]>, E>>,
) -> Result<P, Rejection<E>> {
    if media_type != MediaType::MergePatch {
        return Err(Rejection::UnsupportedMediaType);
    }
    let body = body.await.map_err(Rejection::Body)?;
    crate::from_slice(body.as_ref()).map_err(Rejection::Patch)
}

/// Reads a merge patch, or `None` from a request that has neither a `Content-Type` nor a body.
pub async fn optional_merge_patch<P: DeserializeOwned, E>(
    media_type: MediaType,
    body: impl Future<Output = Result<impl AsRef<[u8]>, E>>,
) -> Result<Option<P>, Rejection<E>> {
    if media_type != MediaType::Absent {
        return merge_patch(media_type, body).await.map(Some);
    }
    // The body must be read to know whether it is empty: a chunked or HTTP/2 request need not have a
    // `Content-Length`.
    let is_empty = body.await.map_err(Rejection::Body)?.as_ref().is_empty();
    if is_empty { Ok(None) } else { Err(Rejection::UnsupportedMediaType) }
}
