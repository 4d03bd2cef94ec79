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

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::fmt;

use ::axum::body::Bytes;
use ::axum::extract::rejection::BytesRejection;
use ::axum::extract::{FromRequest, Request};
use ::axum::http::header::CONTENT_TYPE;
use ::axum::http::{HeaderMap, StatusCode};
use ::axum::response::{IntoResponse, Response};
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::error::shorten;
use crate::{Error, ViolationKind};

/// The media types that [`MergePatch`] takes, as the value of an `Accept-Patch` header.
pub const ACCEPT_PATCH: &str = "application/merge-patch+json, application/json";

/// How many violations a response lists.
const MAX_ERRORS: usize = 50;
/// How many bytes of a pointer or a message it repeats.
const MAX_ECHO: usize = 256;

/// Extracts a patch from the request's body.
///
/// It reads the body, so it must be the handler's last argument. The size limit is axum's
/// `DefaultBodyLimit`. See [`MergePatchRejection`] for what it refuses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MergePatch<P>(pub P);

impl<P: DeserializeOwned, S: Send + Sync> FromRequest<S> for MergePatch<P> {
    type Rejection = MergePatchRejection;

    async fn from_request(request: Request, state: &S) -> Result<Self, MergePatchRejection> {
        if !is_accepted(request.headers()) {
            return Err(MergePatchRejection::UnsupportedMediaType);
        }
        let body = Bytes::from_request(request, state).await.map_err(MergePatchRejection::Body)?;
        crate::from_slice(&body).map(Self).map_err(MergePatchRejection::Patch)
    }
}

/// Parameters are ignored: JSON is UTF-8 whatever `charset` says (RFC 8259, section 11).
fn is_accepted(headers: &HeaderMap) -> bool {
    let accepted = |value: &::axum::http::HeaderValue| {
        let essence = value.as_bytes().split(|byte| *byte == b';').next().unwrap_or_default();
        ACCEPT_PATCH
            .split(", ")
            .any(|known| essence.trim_ascii().eq_ignore_ascii_case(known.as_bytes()))
    };
    headers.contains_key(CONTENT_TYPE) && headers.get_all(CONTENT_TYPE).iter().all(accepted)
}

/// Why [`MergePatch`] refused a request. As a response it is an `application/problem+json`
/// document with `errors: [{pointer, detail}]`.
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
    #[must_use]
    pub fn status(&self) -> StatusCode {
        match self {
            Self::UnsupportedMediaType => StatusCode::UNSUPPORTED_MEDIA_TYPE,
            Self::Body(rejection) => rejection.status(),
            Self::Patch(error) => status(error),
        }
    }
}

impl fmt::Display for MergePatchRejection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnsupportedMediaType => {
                write!(formatter, "the Content-Type must be one of: {ACCEPT_PATCH}")
            }
            Self::Body(rejection) => rejection.fmt(formatter),
            Self::Patch(error) => error.fmt(formatter),
        }
    }
}

impl core::error::Error for MergePatchRejection {}

impl IntoResponse for MergePatchRejection {
    fn into_response(self) -> Response {
        let whole = || {
            let detail = self.to_string();
            problem(self.status(), &detail, [("", detail.as_str())])
        };
        match self {
            Self::UnsupportedMediaType => {
                ([("accept-patch", ACCEPT_PATCH)], whole()).into_response()
            }
            Self::Body(_) => whole(),
            Self::Patch(error) => error.into_response(),
        }
    }
}

/// A problem document: 400 for [`ViolationKind::Syntax`], and otherwise 422. It lists up to 50
/// violations, and up to 256 bytes of each pointer and message.
impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let violations = self.violations();
        let first = violations.first().map(ToString::to_string).unwrap_or_default();
        let detail = match violations.len() {
            0 | 1 => first,
            count => format!("{first} (and {} more)", count - 1),
        };
        problem(status(&self), &detail, violations.iter().map(|v| (v.pointer(), v.message())))
    }
}

fn status(error: &Error) -> StatusCode {
    let is_syntax =
        error.violations().iter().any(|violation| violation.kind() == ViolationKind::Syntax);
    if is_syntax { StatusCode::BAD_REQUEST } else { StatusCode::UNPROCESSABLE_ENTITY }
}

fn problem<'a>(
    status: StatusCode,
    detail: &str,
    errors: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Response {
    let entry = |(pointer, detail)| json!({ "pointer": shorten(pointer, MAX_ECHO), "detail": shorten(detail, MAX_ECHO) });
    let body: String = json!({
        "type": "about:blank",
        "title": status.canonical_reason(),
        "status": status.as_u16(),
        "detail": shorten(detail, MAX_ECHO),
        "errors": errors.into_iter().take(MAX_ERRORS).map(entry).collect::<Vec<_>>(),
    })
    .to_string();
    (status, [(CONTENT_TYPE, "application/problem+json")], body).into_response()
}
