//! Why an extractor refuses a request, and the status, headers and body that it answers with.
//!
//! Each framework's module turns its own rejection into a [`Reason`], and copies the answer into its
//! own response type.

use alloc::string::{String, ToString};
use core::{fmt, iter};

use serde_json::json;

use super::problem::{self, Problem, StatusLine};
use crate::Error;

/// Why a request is refused. The response shortens long messages, while `Display` gives them in full.
#[derive(Clone, Copy)]
pub enum Reason<'a> {
    /// The request's `Content-Type` is not in `accepted`, the list to send back as `Accept-Patch`.
    UnsupportedMediaType { accepted: &'static str },
    /// The body is over the framework's limit.
    BodyTooLarge(&'a dyn fmt::Display),
    /// The body broke off, or could not be decoded.
    UnreadableBody(&'a dyn fmt::Display),
    /// The patch was refused.
    Patch(&'a Error),
}

impl<'a> Reason<'a> {
    /// The reason for a body that the framework could not read. `status` is the framework's own status
    /// for that failure, which tells whether the body was too large.
    pub fn body(status: u16, cause: &'a dyn fmt::Display) -> Self {
        if status == 413 { Self::BodyTooLarge(cause) } else { Self::UnreadableBody(cause) }
    }

    /// The response's status. `S` is the framework's `StatusCode`.
    pub fn status<S: TryFrom<u16, Error: fmt::Debug>>(self) -> S {
        S::try_from(self.status_line().0).expect("each status here is a valid one")
    }

    /// The names and values of the response's headers.
    pub fn headers(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let accept_patch = match self {
            Self::UnsupportedMediaType { accepted } => Some(("accept-patch", accepted)),
            _ => None,
        };
        iter::once(("content-type", Problem::CONTENT_TYPE)).chain(accept_patch)
    }

    /// The response's body, as JSON text.
    pub fn document(self) -> String {
        // These failures concern no field, so their single entry has an empty pointer.
        let of_whole_request = |code| {
            let detail = self.to_string();
            let entries = json!([problem::entry("", code, &detail)]);
            Problem::with_entries(self.status_line(), &detail, &entries)
        };
        let problem = match self {
            Self::UnsupportedMediaType { .. } => of_whole_request("unsupported_media_type"),
            Self::BodyTooLarge(_) => of_whole_request("body_too_large"),
            Self::UnreadableBody(_) => of_whole_request("unreadable_body"),
            Self::Patch(error) => Problem::new(error),
        };
        json!(problem).to_string()
    }

    fn status_line(self) -> StatusLine {
        match self {
            Self::UnsupportedMediaType { .. } => (415, "Unsupported Media Type"),
            Self::BodyTooLarge(_) => (413, "Content Too Large"),
            Self::UnreadableBody(_) => (400, "Bad Request"),
            Self::Patch(error) => problem::status_line(error),
        }
    }
}

impl fmt::Display for Reason<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnsupportedMediaType { accepted } => {
                write!(formatter, "the Content-Type must be one of: {accepted}")
            }
            Self::BodyTooLarge(cause) | Self::UnreadableBody(cause) => cause.fmt(formatter),
            Self::Patch(error) => error.fmt(formatter),
        }
    }
}
