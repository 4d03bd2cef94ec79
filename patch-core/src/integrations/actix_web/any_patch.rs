//! Makes [`AnyPatch`] an actix-web extractor, for a body that is a merge patch or a JSON Patch.
//!
//! The extractor only checks the `Content-Type` and buffers the body. A JSON Patch cannot be parsed into
//! a typed patch without the stored value, so the handler does that later, with `resolve`.

use alloc::boxed::Box;
use core::{fmt, pin::Pin};

use ::actix_web::{FromRequest, HttpRequest, HttpResponse, ResponseError};
use ::actix_web::{dev::Payload, http::StatusCode, web::Bytes};

use super::{ACCEPT_ANY_PATCH, AnyPatch, Reason, media_type, respond};

/// Buffers the request's body. Call `resolve` once the handler has loaded the stored value.
///
/// ```
/// use actix_web::{App, web};
/// use patch_core::{Error, Partial, actix_web::AnyPatch};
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
/// let app = App::new().route("/post", web::patch().to(update));
/// ```
impl<P: 'static> FromRequest for AnyPatch<P> {
    type Error = AnyPatchRejection;
    type Future = Pin<Box<dyn Future<Output = Result<Self, AnyPatchRejection>>>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let read = Self::read(media_type(request), Bytes::from_request(request, payload));
        Box::pin(async {
            read.await.map_err(|cause| {
                cause.map_or(AnyPatchRejection::UnsupportedMediaType, AnyPatchRejection::Body)
            })
        })
    }
}

/// Why [`AnyPatch`] refused a request. As a response it is a
/// [problem document](crate::actix_web#responses).
///
/// ```
/// use actix_web::ResponseError;
/// use patch_core::actix_web::{ACCEPT_ANY_PATCH, AnyPatchRejection};
///
/// let response = AnyPatchRejection::UnsupportedMediaType.error_response();
/// assert_eq!(response.status(), 415);
/// assert_eq!(response.headers().get("accept-patch").unwrap(), ACCEPT_ANY_PATCH);
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum AnyPatchRejection {
    /// The `Content-Type` is absent or not one of [`ACCEPT_ANY_PATCH`]: 415, with `Accept-Patch`.
    UnsupportedMediaType,
    /// actix-web could not read the body: 413 if it is over the limit, and otherwise 400.
    Body(::actix_web::Error),
}

impl AnyPatchRejection {
    fn reason(&self) -> Reason<'_> {
        match self {
            Self::UnsupportedMediaType => {
                Reason::UnsupportedMediaType { accepted: ACCEPT_ANY_PATCH }
            }
            Self::Body(cause) => {
                Reason::body(cause.as_response_error().status_code().as_u16(), cause)
            }
        }
    }
}

impl fmt::Display for AnyPatchRejection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reason().fmt(formatter)
    }
}

impl core::error::Error for AnyPatchRejection {}

impl ResponseError for AnyPatchRejection {
    fn status_code(&self) -> StatusCode {
        self.reason().status()
    }

    fn error_response(&self) -> HttpResponse {
        respond(self.reason())
    }
}
