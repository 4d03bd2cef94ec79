//! Makes [`AnyPatch`] an axum extractor, for a body that is a merge patch or a JSON Patch.
//!
//! The extractor only checks the `Content-Type` and buffers the body. A JSON Patch cannot be parsed into
//! a typed patch without the stored value, so the handler does that later, with `resolve`.

use core::fmt;

use ::axum::body::Bytes;
use ::axum::extract::{FromRequest, Request, rejection::BytesRejection};
use ::axum::http::StatusCode;
use ::axum::response::{IntoResponse, Response};

use super::{ACCEPT_ANY_PATCH, AnyPatch, Reason, media_type, respond};

/// Buffers the request's body. Call `resolve` once the handler has loaded the stored value.
///
/// ```
/// use axum::{Router, routing::patch};
/// use patch_core::{Error, Partial, axum::AnyPatch};
///
/// #[derive(Partial)]
/// struct Post {
///     tags: Vec<String>,
/// }
///
/// async fn update(body: AnyPatch<PostPatch>) -> Result<String, Error> {
///     let mut post = Post { tags: vec!["rust".into()] };
///     let visible = serde_json::json!({ "tags": post.tags }); // Or `post`, if it is `Serialize`.
///     post.apply(body.resolve(&visible)?)?;
///     Ok(post.tags.join(","))
/// }
///
/// let app: Router = Router::new().route("/post", patch(update));
/// ```
impl<P, S: Send + Sync> FromRequest<S> for AnyPatch<P> {
    type Rejection = AnyPatchRejection;

    async fn from_request(request: Request, state: &S) -> Result<Self, AnyPatchRejection> {
        let read = Self::read(media_type(&request), Bytes::from_request(request, state)).await;
        read.map_err(|cause| {
            cause.map_or(AnyPatchRejection::UnsupportedMediaType, AnyPatchRejection::Body)
        })
    }
}

/// Why [`AnyPatch`] refused a request. As a response it is a [problem document](crate::axum#responses).
///
/// ```
/// use axum::response::IntoResponse;
/// use patch_core::axum::{ACCEPT_ANY_PATCH, AnyPatchRejection};
///
/// let response = AnyPatchRejection::UnsupportedMediaType.into_response();
/// assert_eq!(response.headers()["accept-patch"], ACCEPT_ANY_PATCH);
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum AnyPatchRejection {
    /// The `Content-Type` is absent or not one of [`ACCEPT_ANY_PATCH`]: 415, with `Accept-Patch`.
    UnsupportedMediaType,
    /// The body could not be read: 413 if it is over the limit, and otherwise 400.
    Body(BytesRejection),
}

impl AnyPatchRejection {
    /// The status of the response.
    ///
    /// ```
    /// use patch_core::axum::AnyPatchRejection;
    ///
    /// assert_eq!(AnyPatchRejection::UnsupportedMediaType.status(), 415);
    /// ```
    #[must_use]
    pub fn status(&self) -> StatusCode {
        self.reason().status()
    }

    fn reason(&self) -> Reason<'_> {
        match self {
            Self::UnsupportedMediaType => {
                Reason::UnsupportedMediaType { accepted: ACCEPT_ANY_PATCH }
            }
            Self::Body(cause) => Reason::body(cause.status().as_u16(), cause),
        }
    }
}

impl fmt::Display for AnyPatchRejection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reason().fmt(formatter)
    }
}

impl core::error::Error for AnyPatchRejection {}

impl IntoResponse for AnyPatchRejection {
    fn into_response(self) -> Response {
        respond(self.reason())
    }
}
