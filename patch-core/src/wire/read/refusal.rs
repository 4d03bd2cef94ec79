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
use crate::ViolationKind;
use crate::error::shorten;
use crate::shape::{READ_ONLY, Shape};

/// How many bytes of a key a message repeats.
const ECHO: usize = 64;
/// How many field names a message lists.
const LISTED: usize = 12;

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
            Self::ReadOnly(key) => write!(formatter, "read-only field `{key}` cannot be patched"),
            Self::Duplicate(key) => write!(formatter, "duplicate field `{}`", shorten(key, ECHO)),
            Self::TooDeep => {
                write!(formatter, "nesting is too deep: the limit is {MAX_DEPTH} levels")
            }
        }
    }
}

/// The kind of a message from [`Refusal`] or from serde's own error constructors.
pub(crate) fn classify(message: &str) -> ViolationKind {
    const OPENINGS: [(&str, ViolationKind); 5] = [
        ("unknown field `", ViolationKind::UnknownField),
        ("read-only field `", ViolationKind::ReadOnly),
        ("duplicate field `", ViolationKind::Duplicate),
        ("missing field `", ViolationKind::MissingField),
        ("nesting is too deep", ViolationKind::TooDeep),
    ];
    let known = OPENINGS.iter().find(|(opening, _)| message.starts_with(opening));
    known.map_or(ViolationKind::InvalidValue, |(_, kind)| *kind)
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
            .for_each(|all| all.push(Failure::new(&format!("missing field `{name}`")))),
    });
    error.map_or(Ok(()), Err)
}

/// What `serde_json` says of bad syntax. These repeat nothing of the input, and a reworded one would
/// lose its category.
const SYNTAX: &[&str] = &[
    "EOF while parsing a list",
    "EOF while parsing an object",
    "EOF while parsing a string",
    "EOF while parsing a value",
    "expected `:`",
    "expected `,` or `]`",
    "expected `,` or `}`",
    "expected `\"`",
    "expected ident",
    "expected value",
    "invalid escape",
    "invalid number",
    "number out of range",
    "invalid unicode code point",
    "control character (\\u0000-\\u001F) found while parsing a string",
    "key must be a string",
    "lone leading surrogate in hex escape",
    "trailing comma",
    "trailing characters",
    "unexpected end of hex escape",
    "recursion limit exceeded",
];

/// Rewords the error of the field at `route` without its value, if that field is redacted.
#[cold]
pub(crate) fn redact<E: de::Error>(error: E, shape: &Shape, route: usize) -> E {
    let (field, true) = shape.follow(route) else { return error };
    if let Some(failures) = Failures::of(&error) {
        failures.change_each(|failure| {
            failure.message = without_value(&failure.message, field.name)
                .unwrap_or_else(|| failure.message.clone());
        });
        return error;
    }
    without_value(&error.to_string(), field.name).map_or(error, E::custom)
}

/// How a message starts whose value was left out.
pub(super) const HIDDEN: &str = "invalid value <redacted>";

/// `message`, about the field `name`, without the value. `None` if it has none.
pub(crate) fn without_value(message: &str, name: &str) -> Option<String> {
    let bare = message.rsplit_once(" at line ").map_or(message, |(bare, _)| bare);
    if classify(message) != ViolationKind::InvalidValue
        || SYNTAX.contains(&bare)
        || message.starts_with(HIDDEN)
    {
        return None;
    }
    // In serde's own messages what follows the last "expected" comes from the type, not the input.
    let from_serde = ["invalid type: ", "invalid value: ", "invalid length ", "unknown variant `"];
    Some(match message.rsplit_once(", expected ") {
        Some((_, expected)) if from_serde.iter().any(|opening| message.starts_with(opening)) => {
            format!("{HIDDEN} for `{name}`, expected {expected}")
        }
        _ => format!("{HIDDEN} for `{name}`"),
    })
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
