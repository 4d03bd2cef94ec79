//! A refusal as an RFC 9457 problem document.

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::{fmt, iter};

use serde_json::{Value, json};

use crate::error::shorten;
use crate::{Error, ViolationKind};

/// How many violations a response lists.
const MAX_ERRORS: usize = 50;
/// How many bytes of a pointer or a message it repeats.
const MAX_ECHO: usize = 256;

/// What a response reports. `Display` gives it in full, for a log.
#[derive(Clone, Copy)]
pub enum Problem<'a> {
    /// The request's type is not among `accepted`, the value of an `Accept-Patch` header.
    UnsupportedMediaType { accepted: &'static str },
    /// The body is over the framework's limit.
    BodyTooLarge(&'a dyn fmt::Display),
    /// The body broke off, or could not be decoded.
    UnreadableBody(&'a dyn fmt::Display),
    /// The patch was refused.
    Patch(&'a Error),
}

impl<'a> Problem<'a> {
    /// A body that the framework could not read, and for which it would answer `status`.
    pub fn body(status: u16, cause: &'a dyn fmt::Display) -> Self {
        if status == 413 { Self::BodyTooLarge(cause) } else { Self::UnreadableBody(cause) }
    }

    /// The status, as the framework's type.
    pub fn status<S: TryFrom<u16, Error: fmt::Debug>>(self) -> S {
        S::try_from(self.status_line().0).expect("each status here is a valid one")
    }

    pub fn headers(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let accept_patch = match self {
            Self::UnsupportedMediaType { accepted } => Some(("accept-patch", accepted)),
            _ => None,
        };
        iter::once(("content-type", "application/problem+json")).chain(accept_patch)
    }

    pub fn document(self) -> String {
        let whole = |code| {
            let detail = self.to_string();
            let errors = Vec::from([entry("", code, &detail)]);
            (detail, errors)
        };
        let (detail, errors) = match self {
            Self::UnsupportedMediaType { .. } => whole("unsupported_media_type"),
            Self::BodyTooLarge(_) => whole("body_too_large"),
            Self::UnreadableBody(_) => whole("unreadable_body"),
            Self::Patch(error) => {
                let listed = error.violations().iter().take(MAX_ERRORS);
                (
                    summary(error),
                    listed.map(|v| entry(v.pointer(), code(v.kind()), v.message())).collect(),
                )
            }
        };
        let (status, title) = self.status_line();
        let document = json!({
            "type": "about:blank",
            "title": title,
            "status": status,
            "detail": shorten(&detail, MAX_ECHO),
            "errors": errors,
        });
        document.to_string()
    }

    /// The titles are ours, so that they do not vary with a framework's version of `http`.
    fn status_line(self) -> (u16, &'static str) {
        match self {
            Self::UnsupportedMediaType { .. } => (415, "Unsupported Media Type"),
            Self::BodyTooLarge(_) => (413, "Payload Too Large"),
            Self::Patch(error) if has(error, ViolationKind::TestFailed) => (409, "Conflict"),
            Self::Patch(error) if !has(error, ViolationKind::Syntax) => {
                (422, "Unprocessable Entity")
            }
            Self::UnreadableBody(_) | Self::Patch(_) => (400, "Bad Request"),
        }
    }
}

impl fmt::Display for Problem<'_> {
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

fn has(error: &Error, kind: ViolationKind) -> bool {
    error.violations().iter().any(|violation| violation.kind() == kind)
}

fn summary(error: &Error) -> String {
    let first = error.violations().first().map(ToString::to_string).unwrap_or_default();
    match error.violations().len() {
        0 | 1 => first,
        count => format!("{first} (and {} more)", count - 1),
    }
}

fn entry(pointer: &str, code: &str, detail: &str) -> Value {
    let (pointer, detail) = (shorten(pointer, MAX_ECHO), shorten(detail, MAX_ECHO));
    json!({ "pointer": pointer, "code": code, "detail": detail })
}

/// Clients match on these, so none may change. `responses.md` lists them.
fn code(kind: ViolationKind) -> &'static str {
    match kind {
        ViolationKind::Syntax => "syntax",
        ViolationKind::TooDeep => "too_deep",
        ViolationKind::UnknownField => "unknown_field",
        ViolationKind::ReadOnly => "read_only",
        ViolationKind::Duplicate => "duplicate",
        ViolationKind::MissingField => "missing_field",
        ViolationKind::NullNotAllowed => "null_not_allowed",
        ViolationKind::InvalidValue => "invalid_value",
        ViolationKind::Invalid => "invalid",
        ViolationKind::Unrepresentable => "unrepresentable",
        ViolationKind::Immutable => "immutable",
        ViolationKind::TestFailed => "test_failed",
    }
}
