//! Every error as an RFC 9457 problem document.

use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::{Json, body};
use serde::Serialize;
use utoipa::ToSchema;

pub const MEDIA_TYPE: &str = "application/problem+json";

pub enum Problem {
    /// patch-core writes this document itself.
    Patch(patch_core::Error),
    Other {
        status: StatusCode,
        pointer: &'static str,
        detail: String,
    },
}

/// What went wrong.
#[derive(Serialize, ToSchema)]
#[schema(as = Problem)]
pub struct Document {
    r#type: &'static str,
    title: &'static str,
    status: u16,
    detail: String,
    #[schema(inline)]
    errors: Vec<Cause>,
}

#[derive(Serialize, ToSchema)]
struct Cause {
    /// A JSON Pointer into the request's body. Empty for the request as a whole.
    pointer: &'static str,
    /// The cause, for programs: `null_not_allowed`, `unknown_field`, `not_found`, `conflict`, …
    code: String,
    detail: String,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        Self::Other { status, pointer: "", detail: detail.into() }
    }
}

impl From<patch_core::Error> for Problem {
    fn from(error: patch_core::Error) -> Self {
        Self::Patch(error)
    }
}

impl From<sqlx::Error> for Problem {
    fn from(error: sqlx::Error) -> Self {
        // Postgres reports a deadlock when two users take each other's email at once.
        const DEADLOCK: &str = "40P01";
        match &error {
            sqlx::Error::RowNotFound => Self::new(StatusCode::NOT_FOUND, "there is no such user"),
            sqlx::Error::Database(cause)
                if cause.is_unique_violation() || cause.code().as_deref() == Some(DEADLOCK) =>
            {
                Self::Other {
                    status: StatusCode::CONFLICT,
                    pointer: "/email",
                    detail: "another user has this email".into(),
                }
            }
            _ => {
                tracing::error!(%error, "the database failed");
                let is_outage = matches!(error, sqlx::Error::PoolTimedOut | sqlx::Error::Io(_));
                let status = if is_outage {
                    StatusCode::SERVICE_UNAVAILABLE
                } else {
                    StatusCode::INTERNAL_SERVER_ERROR
                };
                Self::new(status, "the database failed")
            }
        }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        match self {
            Self::Patch(error) => error.into_response(),
            Self::Other { status, pointer, detail } => {
                let title = status.canonical_reason().unwrap_or_default();
                let code = title.to_lowercase().replace(' ', "_");
                let errors = vec![Cause { pointer, code, detail: detail.clone() }];
                let document = Document {
                    r#type: "about:blank",
                    title,
                    status: status.as_u16(),
                    detail,
                    errors,
                };
                (status, [(CONTENT_TYPE, MEDIA_TYPE)], Json(document)).into_response()
            }
        }
    }
}

/// Rewrites axum's own errors, such as an unknown route or a bad id, which are plain text.
pub async fn from_plain_error(response: Response) -> Response {
    let status = response.status();
    if status.as_u16() < 400
        || response.headers().get(CONTENT_TYPE).is_some_and(|value| value == MEDIA_TYPE)
    {
        return response;
    }
    let (mut parts, text) = response.into_parts();
    let detail = match body::to_bytes(text, 256).await {
        Ok(text) if !text.is_empty() => String::from_utf8_lossy(&text).into_owned(),
        _ => status.to_string(),
    };
    parts.headers.remove(CONTENT_LENGTH);
    parts.headers.insert(CONTENT_TYPE, HeaderValue::from_static(MEDIA_TYPE));
    Response::from_parts(parts, Problem::new(status, detail).into_response().into_body())
}
