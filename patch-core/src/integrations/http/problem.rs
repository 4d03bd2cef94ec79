//! The RFC 9457 problem document that answers a refused request.
//!
//! Both extractors answer with a [`Problem`], and so can a service on any other framework.

use alloc::{format, string::String, string::ToString};

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::error::shorten;
use crate::{Error, ViolationKind};

/// How many violations a response lists.
const MAX_ERRORS: usize = 50;
/// How many bytes of a pointer or a message a response includes. Both can quote the request body.
const MAX_ECHO: usize = 256;

/// The HTTP response to an [`Error`]: a status, and a body that serializes as an RFC 9457 problem
/// document.
///
/// It needs no web framework. The `axum` and `actix-web` features answer with the same document, and
/// [the manual](crate::manual::axum#error-responses) lists its statuses and codes.
///
/// ```
/// use patch_core::{Error, Problem};
///
/// let problem = Problem::new(&Error::invalid("/end", "must not be before start"));
/// let body = serde_json::to_value(&problem)?;
/// assert_eq!(body["title"], "Unprocessable Content");
/// assert_eq!(body["errors"][0]["pointer"], "/end");
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    status: u16,
    document: Value,
}

impl Problem {
    /// The value of the response's `Content-Type` header.
    ///
    /// ```
    /// assert_eq!(patch_core::Problem::CONTENT_TYPE, "application/problem+json");
    /// ```
    pub const CONTENT_TYPE: &'static str = "application/problem+json";

    /// The response to `error`. It lists up to 50 violations, and about 256 bytes of each pointer and
    /// message.
    ///
    /// ```
    /// let error = patch_core::Error::invalid("/age", "must be positive");
    /// let body = serde_json::to_value(patch_core::Problem::new(&error))?;
    /// assert_eq!(body["detail"], "/age: must be positive");
    /// # Ok::<(), serde_json::Error>(())
    /// ```
    #[must_use]
    pub fn new(error: &Error) -> Self {
        let listed = error.violations().iter().take(MAX_ERRORS);
        let entries = listed.map(|it| entry(it.pointer(), code(it.kind()), it.message()));
        Self::with_entries(status_line(error), &summary(error), &entries.collect())
    }

    /// The HTTP status: 400 for [`Syntax`](ViolationKind::Syntax), 409 for
    /// [`TestFailed`](ViolationKind::TestFailed), and otherwise 422.
    ///
    /// ```
    /// let error = patch_core::from_slice::<serde_json::Value>(b"{").unwrap_err();
    /// assert_eq!(patch_core::Problem::new(&error).status(), 400);
    /// ```
    #[must_use]
    pub fn status(&self) -> u16 {
        self.status
    }

    /// Builds the document. `entries` becomes its `errors`, and is a JSON array of [`entry`] results.
    pub(super) fn with_entries((status, title): StatusLine, detail: &str, entries: &Value) -> Self {
        let document = json!({
            "type": "about:blank",
            "title": title,
            "status": status,
            "detail": shorten(detail, MAX_ECHO),
            "errors": entries,
        });
        Self { status, document }
    }
}

impl Serialize for Problem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.document.serialize(serializer)
    }
}

/// A status with its phrase in RFC 9110, which is the document's title. The phrases are written out,
/// because a framework's version of the `http` crate may have older ones.
pub(super) type StatusLine = (u16, &'static str);

/// The status for `error`. If its violations are of several kinds, 409 goes before 400, and 400 before 422.
pub(super) fn status_line(error: &Error) -> StatusLine {
    let has = |kind| error.violations().iter().any(|violation| violation.kind() == kind);
    if has(ViolationKind::TestFailed) {
        (409, "Conflict")
    } else if has(ViolationKind::Syntax) {
        (400, "Bad Request")
    } else {
        (422, "Unprocessable Content")
    }
}

/// The document's `detail`: the first violation, and how many more there are.
fn summary(error: &Error) -> String {
    let first = error.violations().first().map(ToString::to_string).unwrap_or_default();
    match error.violations().len() {
        0 | 1 => first,
        count => format!("{first} (and {} more)", count - 1),
    }
}

/// One item of the document's `errors`.
pub(super) fn entry(pointer: &str, code: &str, detail: &str) -> Value {
    let (pointer, detail) = (shorten(pointer, MAX_ECHO), shorten(detail, MAX_ECHO));
    json!({ "pointer": pointer, "code": code, "detail": detail })
}

/// The `code` of an entry. Clients match on these strings, so they must never change. `responses.md`
/// lists them.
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
