//! The wording of errors while reading.
//!
//! serde's errors carry only text. So the words that begin a message are also what tells its kind,
//! and both directions are kept here, side by side.

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::fmt;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed};

use super::tree::{Failure, Failures};
use super::watch::MAX_DEPTH;
use crate::error::shorten;
use crate::shape::{READ_ONLY, Shape};
use crate::{ViolationKind, guesses};

/// How many bytes of a key a message repeats.
const ECHO: usize = 64;
/// How many field names a message lists.
const LISTED: usize = 12;

// The openings of the two messages for which serde has no wording of its own.
const READ_ONLY_FIELD: &str = "read-only field `";
const TOO_DEEP: &str = "nesting is too deep";

/// Why the reader refuses a key.
pub(crate) enum Refusal<'a> {
    Unknown(&'a str, &'static Shape),
    /// The key names no field, and the flattened map's key type refused it.
    NoKey(&'a str, &'a dyn fmt::Display),
    ReadOnly(&'a str),
    Duplicate(&'a str),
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

/// Shows a visitor each `required` key that a patch lacks.
type EachLacking<'a> = dyn FnMut(&mut dyn FnMut(&'static str)) + 'a;

/// Fails if a `required` key is lacking.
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

/// Rewords the error of the field at `route` without its value, if that field is redacted.
#[cold]
pub(crate) fn redact<E: de::Error>(error: E, shape: &Shape, route: usize) -> E {
    let (field, true) = shape.follow(route) else { return error };
    let name = format!("`{}`", field.name);
    if let Some(failures) = Failures::of(&error) {
        failures.change_each(|failure| {
            failure.message =
                without_value(&failure.message, &name).unwrap_or_else(|| failure.message.clone());
        });
        return error;
    }
    without_value(&error.to_string(), &name).map_or(error, E::custom)
}

/// How a message starts whose value was left out.
pub(super) const HIDDEN: &str = "invalid value <redacted>";

/// `message` without the value that it may repeat, or `None` if it repeats none. `field` says whose
/// value that was.
pub(crate) fn without_value(message: &str, field: &dyn fmt::Display) -> Option<String> {
    if classify(message) != ViolationKind::InvalidValue
        || guesses::is_json_syntax_error(message)
        || message.starts_with(HIDDEN)
    {
        return None;
    }
    let expected = guesses::expectation(message).filter(|_| guesses::ends_without_input(message));
    Some(format!("{HIDDEN} for {field}{}", expected.unwrap_or_default()))
}

/// Fails in place of a map's value, so that the format ties the error to that entry.
pub(crate) struct Refuse<M>(pub M);

impl<'de, M: fmt::Display> DeserializeSeed<'de> for Refuse<M> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, _: D) -> Result<(), D::Error> {
        Err(de::Error::custom(self.0))
    }
}

fn suggest(key: &str, shape: &Shape, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut names = Vec::new();
    shape.each_keyed(&mut |field| names.push(field.name));
    let comparable = names.iter().filter(|_| key.len() <= ECHO);
    let nearest =
        comparable.map(|name| (distance(key, name), name)).min_by_key(|(edits, _)| *edits);
    if let Some((_, name)) = nearest.filter(|(edits, name)| *edits <= name.len().div_ceil(3)) {
        return write!(formatter, ", did you mean `{name}`?");
    }
    for (index, name) in names.iter().take(LISTED).enumerate() {
        let lead = if index == 0 { ", expected one of " } else { ", " };
        write!(formatter, "{lead}`{name}`")?;
    }
    formatter.write_str(if names.len() > LISTED { ", …" } else { "" })
}

/// The edits between two names, ignoring case. Swapping two neighbours is one edit.
fn distance(left: &str, right: &str) -> usize {
    let letters = |name: &str| name.chars().flat_map(char::to_lowercase).collect::<Vec<_>>();
    let (left, right) = (letters(left), letters(right));
    let mut rows: Vec<Vec<usize>> = alloc::vec![(0..=right.len()).collect()];
    for i in 0..left.len() {
        let mut row = alloc::vec![i + 1];
        for j in 0..right.len() {
            let replace = rows[i][j] + usize::from(left[i] != right[j]);
            let mut edits = replace.min(rows[i][j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && left[i] == right[j - 1] && left[i - 1] == right[j] {
                edits = edits.min(rows[i - 1][j - 1] + 1);
            }
            row.push(edits);
        }
        rows.push(row);
    }
    rows[left.len()][right.len()]
}
