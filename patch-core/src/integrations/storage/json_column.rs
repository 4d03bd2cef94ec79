//! Refuses a value that a JSON column would not give back.
//!
//! The database crate writes such a column with the type's own `Serialize`, which may leave fields
//! out. Nothing here can make it write them, so the patch fails instead of losing them.

use alloc::{format, string::String};
use core::marker::PhantomData;

use serde::{Serialize, de::DeserializeOwned};

use crate::ViolationKind;
use crate::shape::reserved::{MESSAGE, NUMBER, RAW_VALUE};
use crate::shape::{At, RESERVED, TAG, WRITE_ONLY};
use crate::validate::{Inspect, Place, inside};

const LEFT_OUT: &str = "the value cannot be stored: its column is written as JSON, \
                        which leaves out this `skip_serializing` field";
const CHANGED: &str =
    "the value cannot be stored: its column is written as JSON, and would not read back the same";

/// Writes a value as JSON text.
pub type Write<T> = Option<fn(&T) -> serde_json::Result<String>>;
/// Reads it back.
pub type Read<T> = Option<fn(&str) -> Option<T>>;

/// A probe for the serde impls of `T`.
pub struct Serde<T>(PhantomData<T>);

/// The answers for a type that lacks them.
pub trait NoSerde<T> {
    /// Its `Serialize`.
    const WRITE: Write<T> = None;
    /// Its `Deserialize`.
    const READ: Read<T> = None;
}

impl<T> NoSerde<T> for Serde<T> {}

impl<T: Serialize> Serde<T> {
    /// See [`NoSerde::WRITE`].
    pub const WRITE: Write<T> = Some(serde_json::to_string::<T>);
}

impl<T: DeserializeOwned> Serde<T> {
    /// See [`NoSerde::READ`].
    pub const READ: Read<T> = Some(|text| serde_json::from_str(text).ok());
}

/// A column that may be written as JSON, with what its type `T` can do.
pub struct JsonColumn<'a, T> {
    /// Any text that names its SQL type.
    pub sql_type: &'a str,
    /// Whether messages must not show the value.
    pub redact: bool,
    /// The type's `Serialize`.
    pub write: Write<T>,
    /// Its `Deserialize`.
    pub read: Read<T>,
    /// Its `PartialEq`.
    pub equal: Option<fn(&T, &T) -> bool>,
    /// The way to the models in it.
    pub inspect: fn(&T) -> Option<&dyn Inspect>,
}

impl<T> JsonColumn<'_, T> {
    /// Reports what the column would lose of `value`, which stands at `at`.
    pub fn check(&self, value: &T, at: &At<'_>) {
        let (Some(write), Some(holds)) = (self.write, Holds::of(self.sql_type)) else { return };
        let Some(text) = holds.as_json(write(value), self.redact, at) else { return };
        let loss = match (self.read.map(|read| read(&text)), self.equal) {
            (Some(None), _) => Some(Loss::Unreadable),
            // A nullable column tells `None` from a JSON null, as the text cannot.
            (Some(Some(copy)), Some(equal)) if text == "null" || equal(&copy, value) => return,
            (Some(Some(_)), Some(_)) => Some(Loss::Changed),
            _ => None,
        };
        judge(loss, (self.inspect)(value), at);
    }
}

/// What a column's SQL type says of its content.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    Json,
    /// Text or bytes, in which SQLite keeps JSON.
    Anything,
}

impl Holds {
    fn of(sql_type: &str) -> Option<Self> {
        let name = sql_type.to_ascii_lowercase();
        if name.contains("json") {
            return Some(Self::Json);
        }
        let is_text =
            ["text", "char", "string", "blob", "binary"].iter().any(|it| name.contains(it));
        is_text.then_some(Self::Anything)
    }

    /// The `written` text, if the column is taken to hold it and it is not refused already.
    fn as_json(
        self,
        written: serde_json::Result<String>,
        redact: bool,
        at: &At<'_>,
    ) -> Option<String> {
        let text = match (written, self) {
            (Ok(text), Self::Json) => text,
            (Ok(text), _) if text.starts_with(['{', '[']) => text,
            (Err(cause), Self::Json) => {
                super::refuse(&cause, redact, at);
                return None;
            }
            (_, Self::Anything) => return None,
        };
        // A quote inside a string is escaped, so only a key is written like this.
        let has =
            |key| ['{', ','].iter().any(|before| text.contains(&format!("{before}\"{key}\":")));
        if has(NUMBER) || has(RAW_VALUE) {
            super::refuse(&MESSAGE, false, at);
            return None;
        }
        Some(text)
    }
}

/// How a value fails to come back from its column.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Loss {
    Changed,
    Unreadable,
}

/// Where a comparison cannot tell, any `skip_serializing` field counts as lost.
fn judge(loss: Option<Loss>, value: Option<&dyn Inspect>, at: &At<'_>) {
    let breaks = at.breaks();
    let has_skipped = value.is_some_and(|value| report_left_out(value, at));
    // A `#[serde(skip)]` field is not meant to come back, and may be all that differs.
    let is_lost = loss.is_some_and(|it| it == Loss::Unreadable || !has_skipped);
    if is_lost && at.breaks() == breaks {
        at.fail(ViolationKind::Unrepresentable, CHANGED);
    }
}

/// Reports each field in `value` that is read but not written, and tells whether one is neither.
fn report_left_out(value: &dyn Inspect, at: &At<'_>) -> bool {
    let (inside, mut has_skipped) = (&inside(value, at), false);
    if let Some(shape) = value.inspected_shape() {
        for field in shape.fields.iter().chain(shape.others).filter(|field| field.is(WRITE_ONLY)) {
            inside.field(field).fail(ViolationKind::Unrepresentable, LEFT_OUT);
        }
        has_skipped = shape.others.iter().any(|field| !field.is(RESERVED | TAG));
    }
    value.inspect_parts(&mut |place: Place<'_>, part| {
        let is_written = match (place, value.inspected_shape()) {
            (Place::Field(position), Some(shape)) => {
                let field = shape.nth(position);
                !field.is(WRITE_ONLY) && (position < shape.fields.len() || field.is(RESERVED))
            }
            _ => true,
        };
        if let Some(part) = part.filter(|_| is_written) {
            has_skipped |= report_left_out(part, &place.below(value, inside));
        }
    });
    has_skipped
}
