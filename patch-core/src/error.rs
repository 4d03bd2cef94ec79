//! Why a patch was refused, and where.

use alloc::{borrow::Cow, format, string::String, vec, vec::Vec};
use core::fmt;

/// Why a patch was refused: a list of one or more [`Violation`]s.
///
/// The call that returned the error has changed nothing. `Display` shows all the violations, separated
/// by semicolons. With the `axum` or `actix-web` feature a handler can return the error, and
/// [`Problem`](crate::Problem) makes a response of it for any other framework.
///
/// ```
/// use patch_core::{Partial, ViolationKind, from_slice};
///
/// #[derive(Partial)]
/// struct User {
///     name: String,
///     age: u8,
/// }
///
/// let error = from_slice::<UserPatch>(br#"{"name":null,"age":300}"#).unwrap_err();
/// let found: Vec<_> = error.violations().iter().map(|it| (it.pointer(), it.kind())).collect();
/// assert_eq!(found, [("/name", ViolationKind::NullNotAllowed), ("/age", ViolationKind::InvalidValue)]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    violations: Vec<Violation>,
}

impl Error {
    /// Makes the error that a [validator](crate::manual::validation) returns. Its kind is
    /// [`Invalid`](ViolationKind::Invalid).
    ///
    /// `pointer` is a JSON Pointer in wire names, relative to the validated struct. `""` is the struct
    /// itself. If that struct is nested in the field `booking`, then `/end` is reported as `/booking/end`.
    ///
    /// ```
    /// let error = patch_core::Error::invalid("/end", "must not be before start");
    /// assert_eq!(error.to_string(), "/end: must not be before start");
    /// ```
    pub fn invalid(pointer: impl Into<String>, message: impl Into<String>) -> Self {
        let mut pointer = pointer.into();
        if !pointer.is_empty() && !pointer.starts_with('/') {
            pointer.insert(0, '/');
        }
        Self::one(ViolationKind::Invalid, pointer, message.into())
    }

    /// Adds the violations of `other`, so that a validator can report several at once.
    ///
    /// ```
    /// use patch_core::Error;
    ///
    /// let error = Error::invalid("/name", "is empty").and(Error::invalid("/age", "is too high"));
    /// assert_eq!(error.to_string(), "/name: is empty; /age: is too high");
    /// ```
    #[must_use]
    pub fn and(mut self, other: Self) -> Self {
        self.violations.extend(other.violations);
        self
    }

    /// Each mistake that was found. The list is never empty.
    #[must_use]
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }

    pub(crate) fn one(kind: ViolationKind, pointer: String, message: String) -> Self {
        Self::many(vec![Violation::new(kind, pointer, message)])
    }

    pub(crate) fn many(violations: Vec<Violation>) -> Self {
        Self { violations }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, violation) in self.violations.iter().enumerate() {
            let separator = if index == 0 { "" } else { "; " };
            write!(formatter, "{separator}{violation}")?;
        }
        Ok(())
    }
}

impl core::error::Error for Error {}

/// One mistake in a patch: where it is, its kind, and a message. [`Error::violations`] lists them.
///
/// ```
/// use patch_core::{Error, ViolationKind};
///
/// let error = Error::invalid("/end", "must not be before start");
/// let violation = &error.violations()[0];
/// assert_eq!(violation.pointer(), "/end");
/// assert_eq!(violation.kind(), ViolationKind::Invalid);
/// assert_eq!(violation.message(), "must not be before start");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Violation {
    pointer: String,
    kind: ViolationKind,
    message: String,
}

impl Violation {
    pub(crate) fn new(kind: ViolationKind, pointer: String, message: String) -> Self {
        Self { pointer, kind, message }
    }

    /// Where the mistake is, as a JSON Pointer (RFC 6901) in wire names, such as `/address/city`. `""` is
    /// the whole patch.
    #[must_use]
    pub fn pointer(&self) -> &str {
        &self.pointer
    }

    /// The cause, for programs.
    #[must_use]
    pub fn kind(&self) -> ViolationKind {
        self.kind
    }

    /// The cause, for people. The wording may change between releases.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.pointer.is_empty() {
            write!(formatter, "{}: ", self.pointer)?;
        }
        formatter.write_str(&self.message)
    }
}

/// The cause of a [`Violation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ViolationKind {
    /// The input is not JSON or not UTF-8, or a JSON Patch is not a list of well-formed operations.
    Syntax,
    /// The input nests deeper than the limit of 128 levels. `serde_json` itself stops at 127.
    TooDeep,
    /// The key names no field of the patch.
    UnknownField,
    /// The key names a field that a patch may not change.
    ReadOnly,
    /// The key was sent twice, perhaps once under an alias.
    Duplicate,
    /// The patch lacks a `required` field, or a field that is needed to build a new value.
    MissingField,
    /// Null was sent for a field that cannot be cleared.
    NullNotAllowed,
    /// The value cannot be deserialized as the field's type, such as 300 for a `u8`.
    InvalidValue,
    /// A validator refused the merged model.
    Invalid,
    /// The change cannot be made exactly, or not without losing data. It is returned by:
    ///
    /// - `diff` and `then`, if no merge patch has the right effect;
    /// - `apply`, if merging a [`via_serde`](crate::manual::via_serde) value would lose part of it;
    /// - `from_document`, `from_slice_against` and `from_json_patch`, if no patch has the body's effect,
    ///   or if the patch would store a mask or lose a protected field;
    /// - the SQL integrations, if a JSON column would lose data.
    Unrepresentable,
    /// The patch would change an `immutable` field.
    Immutable,
    /// A JSON Patch's `test` operation found a different value, or no value.
    TestFailed,
}

/// Appends one reference token to an RFC 6901 pointer.
pub(crate) fn push_token(pointer: &mut String, token: &str) {
    pointer.push('/');
    if token.bytes().any(|byte| matches!(byte, b'~' | b'/')) {
        pointer.push_str(&token.replace('~', "~0").replace('/', "~1"));
    } else {
        pointer.push_str(token);
    }
}

/// Shortens untrusted text to about `limit` bytes. The middle goes, since both ends of a pointer
/// or a message carry meaning.
pub(crate) fn shorten(text: &str, limit: usize) -> Cow<'_, str> {
    if text.len() <= limit {
        return Cow::Borrowed(text);
    }
    let is_boundary = |offset: &usize| text.is_char_boundary(*offset);
    let head = &text[..(0..=limit / 2).rfind(is_boundary).unwrap_or(0)];
    let tail =
        &text[(text.len() - limit / 2..text.len()).find(is_boundary).unwrap_or(text.len())..];
    // A cut between `~` and its digit would leave a malformed pointer.
    Cow::Owned(format!("{}…{tail}", head.trim_end_matches('~')))
}
