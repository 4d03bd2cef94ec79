//! The wording of the errors that reading a patch can give.
//!
//! An error has the format's own type, and serde can only make one from text. So the opening words
//! of a message are all that tells its kind. [`Refusal`] writes those words, and [`classify`] reads
//! them back when `from_slice` turns a message into a violation.

use alloc::string::ToString;
use core::fmt;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed};

use super::depth::MAX_DEPTH;
use super::suggest::suggest;
use super::tree::{Failure, Failures};
use crate::error::shorten;
use crate::shape::{READ_ONLY, Shape};
use crate::{ViolationKind, guesses};

/// How many bytes of a key a message repeats.
pub(super) const ECHO: usize = 64;

// The openings of the two messages for which serde has no wording of its own.
const READ_ONLY_FIELD: &str = "read-only field `";
const TOO_DEEP: &str = "nesting is too deep";

/// Why a key or a value is refused. Its `Display` is the message.
pub(crate) enum Refusal<'a> {
    /// The key names no field of this shape.
    Unknown(&'a str, &'static Shape),
    /// The key names no field, and the flattened map or the enum refused it for this reason.
    NoKey(&'a str, &'a dyn fmt::Display),
    /// The key names a `read_only` field.
    ReadOnly(&'a str),
    /// The key has been sent before in the same object.
    Duplicate(&'a str),
    /// The value is nested beyond the limit.
    TooDeep,
}

impl<'a> Refusal<'a> {
    /// Why no field of `shape` takes `key`.
    pub(super) fn of_key(key: &'a str, shape: &'static Shape) -> Self {
        let is_read_only = shape.withheld(key).is_some_and(|field| field.is(READ_ONLY));
        if is_read_only { Self::ReadOnly(key) } else { Self::Unknown(key, shape) }
    }
}

impl fmt::Display for Refusal<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Unknown(key, shape) => {
                write!(formatter, "unknown field `{}`", shorten(key, ECHO))?;
                suggest(key, shape, formatter)
            }
            Self::NoKey(key, cause) => {
                write!(formatter, "unknown field `{}`: {cause}", shorten(key, ECHO))
            }
            Self::ReadOnly(key) => write!(formatter, "{READ_ONLY_FIELD}{key}` cannot be patched"),
            Self::Duplicate(key) => write!(formatter, "duplicate field `{}`", shorten(key, ECHO)),
            Self::TooDeep => {
                write!(formatter, "{TOO_DEEP}: the limit is {MAX_DEPTH} levels")
            }
        }
    }
}

/// The kind of a message from [`Refusal`] or from serde's own error constructors.
pub(crate) fn classify(message: &str) -> ViolationKind {
    if message.starts_with(READ_ONLY_FIELD) {
        ViolationKind::ReadOnly
    } else if message.starts_with(TOO_DEEP) {
        ViolationKind::TooDeep
    } else {
        guesses::kind_of_serde_message(message).unwrap_or(ViolationKind::InvalidValue)
    }
}

/// A function that calls its argument with each `required` key that a patch lacks.
type EachLacking<'a> = dyn FnMut(&mut dyn FnMut(&'static str)) + 'a;

/// Fails if a `required` key was not sent. A format's error can name only the first such key. The
/// error of a buffered tree holds a list, so the other keys are added to that.
pub(crate) fn require<E: de::Error>(each_lacking: &mut EachLacking<'_>) -> Result<(), E> {
    let mut error = None;
    each_lacking(&mut |name| match &error {
        None => error = Some(E::missing_field(name)),
        Some(first) => Failures::of(first)
            .into_iter()
            .for_each(|all| all.push(Failure::new(&E::missing_field(name).to_string()))),
    });
    error.map_or(Ok(()), Err)
}

/// A seed that fails with the message `M` instead of reading a value.
///
/// Passing it to `next_value_seed` raises the error inside the format's own call. The format then
/// adds the position of that entry, which it would not do for an error that the visitor returns.
pub(crate) struct Refuse<M>(pub M);

impl<'de, M: fmt::Display> DeserializeSeed<'de> for Refuse<M> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, _: D) -> Result<(), D::Error> {
        Err(de::Error::custom(self.0))
    }
}
