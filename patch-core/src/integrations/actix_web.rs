//! An extractor for PATCH bodies, and RFC 9457 problem responses, for actix-web 4.
//!
//! ```
//! use actix_web::{App, web};
//! use patch_core::{Error, Partial, actix_web::MergePatch};
//!
//! #[derive(Partial, Default)]
//! struct Profile {
//!     motto: String,
//! }
//!
//! async fn update(MergePatch(patch): MergePatch<ProfilePatch>) -> Result<String, Error> {
//!     let mut profile = Profile::default();
//!     profile.apply(patch)?;
//!     Ok(profile.motto)
//! }
//!
//! let app = App::new().route("/profile", web::patch().to(update));
//! ```
//!
#![doc = include_str!("http/responses.md")]

#[cfg(feature = "json-patch")]
mod any_patch;

use alloc::boxed::Box;
use core::{fmt, pin::Pin};

use ::actix_web::http::{StatusCode, header::CONTENT_TYPE};
use ::actix_web::{
    FromRequest, HttpRequest, HttpResponse, ResponseError, dev::Payload, web::Bytes,
};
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
/// It consumes the body, so no other argument of the handler can read it. The size limit is that of
/// actix-web's `PayloadConfig`, by default 256 KiB; `JsonConfig` does not apply. See
/// [`MergePatchRejection`] for what it refuses.
///
/// **Do not write `Option<MergePatch<P>>`.** actix-web's own `Option<T>` extractor turns every
/// error of `T` into `None`, so an invalid patch would be silently ignored. Use
/// [`OptionalMergePatch`].
///
/// ```
/// use actix_web::{App, web};
/// use patch_core::{Partial, actix_web::MergePatch};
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
/// let app = App::new().route("/job", web::patch().to(update));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MergePatch<P>(pub P);

impl<P: DeserializeOwned + 'static> FromRequest for MergePatch<P> {
    type Error = MergePatchRejection;
    type Future = Pin<Box<dyn Future<Output = Result<Self, MergePatchRejection>>>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let patch = http::merge_patch(media_type(request), Bytes::from_request(request, payload));
        Box::pin(async { patch.await.map(Self).map_err(MergePatchRejection::new) })
    }
}

/// Extracts a patch from a request that may have none.
///
/// It holds `None` only for a request that has neither a `Content-Type` nor a body. It treats every
/// other request as [`MergePatch`] does, so a body is never ignored.
///
/// ```
/// use actix_web::{App, web};
/// use patch_core::{Partial, actix_web::OptionalMergePatch};
///
/// #[derive(Partial)]
/// struct Job {
///     retries: u32,
/// }
///
/// async fn rerun(OptionalMergePatch(patch): OptionalMergePatch<JobPatch>) -> &'static str {
///     if patch.is_some() { "with changes" } else { "as it was" }
/// }
///
/// let app = App::new().route("/job", web::post().to(rerun));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OptionalMergePatch<P>(pub Option<P>);

impl<P: DeserializeOwned + 'static> FromRequest for OptionalMergePatch<P> {
    type Error = MergePatchRejection;
    type Future = Pin<Box<dyn Future<Output = Result<Self, MergePatchRejection>>>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let patch =
            http::optional_merge_patch(media_type(request), Bytes::from_request(request, payload));
        Box::pin(async { patch.await.map(Self).map_err(MergePatchRejection::new) })
    }
}

fn media_type(request: &HttpRequest) -> MediaType {
    MediaType::of(request.headers().get_all(CONTENT_TYPE))
}

/// Why [`MergePatch`] refused a request. As a response it is a [problem document](self#responses).
///
/// ```
/// use actix_web::{App, ResponseError, http::StatusCode, web};
/// use patch_core::Partial;
/// use patch_core::actix_web::{MergePatch, MergePatchRejection};
///
/// #[derive(Partial)]
/// struct Job {
///     retries: u32,
/// }
///
/// // Take a `Result` to answer in a format of your own.
/// async fn update(body: Result<MergePatch<JobPatch>, MergePatchRejection>) -> (String, StatusCode) {
///     match body {
///         Ok(MergePatch(patch)) => (format!("retries: {:?}", patch.retries), StatusCode::OK),
///         Err(rejection) => (rejection.to_string(), rejection.status_code()),
///     }
/// }
///
/// let app = App::new().route("/job", web::patch().to(update));
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum MergePatchRejection {
    /// The `Content-Type` is absent or not one of [`ACCEPT_PATCH`]: 415, with `Accept-Patch`.
    UnsupportedMediaType,
    /// actix-web could not read the body: 413 if it is over the limit, and otherwise 400.
    Body(::actix_web::Error),
    /// The body is not JSON (400), or not a valid patch (422).
    Patch(Error),
}

impl MergePatchRejection {
    fn new(rejection: Rejection<::actix_web::Error>) -> Self {
        match rejection {
            Rejection::UnsupportedMediaType => Self::UnsupportedMediaType,
            Rejection::Body(cause) => Self::Body(cause),
            Rejection::Patch(error) => Self::Patch(error),
        }
    }

    fn reason(&self) -> Reason<'_> {
        match self {
            Self::UnsupportedMediaType => Reason::UnsupportedMediaType { accepted: ACCEPT_PATCH },
            Self::Body(cause) => {
                Reason::body(cause.as_response_error().status_code().as_u16(), cause)
            }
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

impl ResponseError for MergePatchRejection {
    fn status_code(&self) -> StatusCode {
        self.reason().status()
    }

    fn error_response(&self) -> HttpResponse {
        respond(self.reason())
    }
}

/// A [problem document](crate::actix_web#responses): 400 for
/// [`Syntax`](crate::ViolationKind::Syntax), 409 for
/// [`TestFailed`](crate::ViolationKind::TestFailed), and otherwise 422.
impl ResponseError for Error {
    fn status_code(&self) -> StatusCode {
        Reason::Patch(self).status()
    }

    fn error_response(&self) -> HttpResponse {
        respond(Reason::Patch(self))
    }
}

/// Builds the problem response for a refused request.
fn respond(reason: Reason<'_>) -> HttpResponse {
    let mut response = HttpResponse::build(reason.status());
    for header in reason.headers() {
        response.insert_header(header);
    }
    response.body(reason.document())
}
