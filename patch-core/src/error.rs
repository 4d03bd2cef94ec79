//! Why a patch was refused, and where.

use alloc::{borrow::Cow, format, string::String, vec, vec::Vec};
use core::fmt;

/// A refusal: one or more [`Violation`]s. Whatever returned it has changed nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    violations: Vec<Violation>,
}

impl Error {
    /// The error of a `#[partial(validate = …)]` function.
    ///
    /// `pointer` is a JSON Pointer in wire names, relative to the validated struct; `""` is the
    /// struct itself. When that struct is nested, its own place is put in front.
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
    #[must_use]
    pub fn and(mut self, other: Self) -> Self {
        self.violations.extend(other.violations);
        self
    }

    /// What is wrong. Never empty.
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

/// One thing that is wrong with a patch.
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

    /// The place, as an RFC 6901 JSON Pointer in wire names. `""` is the whole patch.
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
    /// The input nests too deeply.
    TooDeep,
    /// The key names no field of the patch.
    UnknownField,
    /// The key names a field that a patch may not change.
    ReadOnly,
    /// The key was sent twice, perhaps once under an alias.
    Duplicate,
    /// A `required` field is absent, or one that is needed to build a new value.
    MissingField,
    /// Null was sent for a field that cannot be cleared.
    NullNotAllowed,
    /// The field's type refused the value.
    InvalidValue,
    /// A validator refused the merged model.
    Invalid,
    /// No merge patch has the effect that was asked of `diff`, of `then`, or by a JSON Patch.
    Unrepresentable,
    /// An `immutable` field was sent another value than the one it has.
    Immutable,
    /// A JSON Patch's `test` operation found another value, or none.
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
