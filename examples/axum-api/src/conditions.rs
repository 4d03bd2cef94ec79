//! `ETag`, `If-Match` and `If-None-Match` (RFC 9110, section 13).

use axum::http::header::{IF_MATCH, IF_NONE_MATCH};
use axum::http::{HeaderMap, HeaderName, StatusCode};
use utoipa::IntoParams;

use crate::{problem::Problem, user::User};

/// The header, for the API document.
#[derive(IntoParams)]
#[into_params(parameter_in = Header)]
#[expect(dead_code, reason = "only described")]
pub struct IfMatch {
    /// `*` or a list of entity tags. Unless one is the user's, the answer is 412.
    #[param(rename = "If-Match", nullable = false)]
    tags: Option<String>,
}

pub fn etag(user: &User) -> String {
    format!("\"{}\"", user.version)
}

/// Fails if there is an `If-Match` without the user's tag. A weak tag never matches.
pub fn check_match(headers: &HeaderMap, user: &User) -> Result<(), Problem> {
    if headers.contains_key(IF_MATCH) && !lists(headers, &IF_MATCH, &etag(user)) {
        let detail = format!("If-Match does not have the user's ETag, which is now {}", etag(user));
        return Err(Problem::new(StatusCode::PRECONDITION_FAILED, detail));
    }
    Ok(())
}

/// Whether `If-None-Match` has the user's tag, strong or weak.
pub fn is_excluded(headers: &HeaderMap, user: &User) -> bool {
    [etag(user), format!("W/{}", etag(user))].iter().any(|tag| lists(headers, &IF_NONE_MATCH, tag))
}

pub fn check_write(headers: &HeaderMap, user: &User) -> Result<(), Problem> {
    check_match(headers, user)?;
    if is_excluded(headers, user) {
        return Err(Problem::new(
            StatusCode::PRECONDITION_FAILED,
            "If-None-Match has the user's ETag",
        ));
    }
    Ok(())
}

/// Another tag may hold a comma but never a quote, so no piece of one can pass for ours.
fn lists(headers: &HeaderMap, name: &HeaderName, tag: &str) -> bool {
    headers.get_all(name).iter().any(|list| {
        let mut tags = list.as_bytes().split(|byte| *byte == b',');
        list == "*" || tags.any(|listed| listed.trim_ascii() == tag.as_bytes())
    })
}
