//! An extractor for PATCH bodies, and RFC 9457 problem responses.
//!
//! ```
//! use patch_core::{Error, Partial, axum::MergePatch};
//!
//! #[derive(Partial)]
//! struct User {
//!     bio: Option<String>,
//! }
//!
//! async fn update(MergePatch(patch): MergePatch<UserPatch>) -> Result<String, Error> {
//!     let mut user = User { bio: Some("hi".into()) };
//!     user.apply(patch)?;
//!     Ok(user.bio.unwrap_or_default())
//! }
//!
//! let app: axum::Router = axum::Router::new().route("/me", axum::routing::patch(update));
//! ```
//!
#![doc = include_str!("http/responses.md")]

#[cfg(feature = "json-patch")]
mod any_patch;

use core::fmt;

use ::axum::body::Bytes;
use ::axum::extract::rejection::BytesRejection;
use ::axum::extract::{FromRequest, OptionalFromRequest, Request};
use ::axum::http::header::CONTENT_TYPE;
use ::axum::http::{HeaderValue, StatusCode};
use ::axum::response::{IntoResponse, Response};
use serde::de::DeserializeOwned;

#[cfg(feature = "json-patch")]
pub use self::any_patch::AnyPatchRejection;
pub use super::http::ACCEPT_PATCH;
#[cfg(feature = "json-patch")]
pub use super::http::any_patch::{ACCEPT_ANY_PATCH, AnyPatch};
use super::http::{self, MediaType, Reason, Rejection};
use crate::Error;

/// Extracts a patch from the request's body.
///
/// It reads the body, so it must be the handler's last argument. The size limit is axum's
/// `DefaultBodyLimit`. See [`MergePatchRejection`] for what it refuses.
///
/// `Option<MergePatch<P>>` is `None` only for a request that has neither a `Content-Type` nor a
/// body. Every other request gives a patch or is refused, so a body is never ignored.
///
/// ```
/// use axum::{Router, routing::patch};
/// use patch_core::{Partial, axum::MergePatch};
///
/// #[derive(Partial)]
/// struct Job {
///     retries: u32,
/// }
///
/// async fn update(MergePatch(patch): MergePatch<JobPatch>) -> String {
///     format!("retries: {:?}", patch.retries)
/// }
///
/// async fn rerun(patch: Option<MergePatch<JobPatch>>) -> &'static str {
///     if patch.is_some() { "with changes" } else { "as it was" }
/// }
///
/// let app: Router = Router::new().route("/job", patch(update).post(rerun));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MergePatch<P>(pub P);

impl<P: DeserializeOwned, S: Send + Sync> FromRequest<S> for MergePatch<P> {
    type Rejection = MergePatchRejection;

    async fn from_request(request: Request, state: &S) -> Result<Self, MergePatchRejection> {
        let patch = http::merge_patch(media_type(&request), Bytes::from_request(request, state));
        patch.await.map(Self).map_err(MergePatchRejection::new)
    }
}

impl<P: DeserializeOwned, S: Send + Sync> OptionalFromRequest<S> for MergePatch<P> {
    type Rejection = MergePatchRejection;

    async fn from_request(request: Request, state: &S) -> Result<Option<Self>, Self::Rejection> {
        let patch =
            http::optional_merge_patch(media_type(&request), Bytes::from_request(request, state));
        Ok(patch.await.map_err(MergePatchRejection::new)?.map(Self))
    }
}

fn media_type(request: &Request) -> MediaType {
    MediaType::of(request.headers().get_all(CONTENT_TYPE))
}

/// Why [`MergePatch`] refused a request. As a response it is a [problem document](self#responses).
///
/// ```
/// use axum::{Router, http::StatusCode, routing::patch};
/// use patch_core::Partial;
/// use patch_core::axum::{MergePatch, MergePatchRejection};
///
/// #[derive(Partial)]
/// struct Job {
///     retries: u32,
/// }
///
/// // Take a `Result` to answer in a format of your own.
/// async fn update(body: Result<MergePatch<JobPatch>, MergePatchRejection>) -> (StatusCode, String) {
///     match body {
///         Ok(MergePatch(patch)) => (StatusCode::OK, format!("retries: {:?}", patch.retries)),
///         Err(rejection) => (rejection.status(), rejection.to_string()),
///     }
/// }
///
/// let app: Router = Router::new().route("/job", patch(update));
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum MergePatchRejection {
    /// The `Content-Type` is absent or not one of [`ACCEPT_PATCH`]: 415, with `Accept-Patch`.
    UnsupportedMediaType,
    /// The body could not be read: 413 if it is over the limit, and otherwise 400.
    Body(BytesRejection),
    /// The body is not JSON (400), or not a valid patch (422).
    Patch(Error),
}

impl MergePatchRejection {
    /// The status of the response.
    ///
    /// ```
    /// use patch_core::axum::MergePatchRejection;
    ///
    /// assert_eq!(MergePatchRejection::UnsupportedMediaType.status(), 415);
    /// ```
    #[must_use]
    pub fn status(&self) -> StatusCode {
        self.reason().status()
    }

    fn new(rejection: Rejection<BytesRejection>) -> Self {
        match rejection {
            Rejection::UnsupportedMediaType => Self::UnsupportedMediaType,
            Rejection::Body(cause) => Self::Body(cause),
            Rejection::Patch(error) => Self::Patch(error),
        }
    }

    fn reason(&self) -> Reason<'_> {
        match self {
            Self::UnsupportedMediaType => Reason::UnsupportedMediaType { accepted: ACCEPT_PATCH },
            Self::Body(cause) => Reason::body(cause.status().as_u16(), cause),
            Self::Patch(error) => Reason::Patch(error),
        }
    }
}

impl fmt::Display for MergePatchRejection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reason().fmt(formatter)
    }
}

impl core::error::Error for MergePatchRejection {}

impl IntoResponse for MergePatchRejection {
    fn into_response(self) -> Response {
        respond(self.reason())
    }
}

/// A [problem document](crate::axum#responses): 400 for
/// [`Syntax`](crate::ViolationKind::Syntax), 409 for
/// [`TestFailed`](crate::ViolationKind::TestFailed), and otherwise 422.
impl IntoResponse for Error {
    fn into_response(self) -> Response {
        respond(Reason::Patch(&self))
    }
}

/// Builds the problem response for a refused request.
fn respond(reason: Reason<'_>) -> Response {
    let mut response = (reason.status::<StatusCode>(), reason.document()).into_response();
    for (name, value) in reason.headers() {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
