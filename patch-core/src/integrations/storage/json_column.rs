//! Refuses a value that a JSON column would not give back.
//!
//! The database crate writes such a column with the type's own `Serialize`, which may leave fields
//! out. Nothing here can make it write them, so the patch fails instead of losing them.

use alloc::{format, string::String, vec::Vec};
use core::marker::PhantomData;

use serde::{Serialize, de::DeserializeOwned};

use crate::shape::reserved::{MESSAGE, NUMBER, RAW_VALUE};
use crate::shape::{At, MASKED, RESERVED, TAG, WRITE_ONLY};
use crate::validate::{Inspect, Place, inside};
use crate::{Error, ViolationKind};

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
        let is_rewritten = |copy: &T| write(copy).is_ok_and(|again| has_same_bytes(&again, &text));
        let loss = match (self.read.map(|read| read(&text)), self.equal) {
            // A nullable column tells `None` from a JSON null, as the text cannot.
            (Some(Some(copy)), Some(equal)) if text == "null" || equal(&copy, value) => return,
            (Some(Some(copy)), Some(_)) if is_rewritten(&copy) => Some(Loss::Unwritten),
            (Some(None), _) | (Some(Some(_)), Some(_)) => Some(Loss::Certain),
            _ => None,
        };
        judge(loss, (self.inspect)(value), at);
    }

    /// What the column would lose of `value`, which is about to be converted to another type.
    #[must_use]
    pub fn before_conversion(&self, value: &T) -> Option<Unconverted> {
        let error = super::checked(|at| self.check(value, at)).err()?;
        Some(Unconverted { json: self.write.and_then(|write| write(value).ok()), error })
    }

    /// Like [`check`](Self::check), for a converted `value`. The losses from `before` count unless it
    /// is seen to be written in a way of its own.
    pub fn check_converted(&self, value: &T, before: Option<Unconverted>, at: &At<'_>) {
        let is_same = |before: &Unconverted| {
            let written = self.write.and_then(|write| write(value).ok());
            let written = written.map(|text| serde_json::from_str::<String>(&text).unwrap_or(text));
            written
                .zip(before.json.as_ref())
                .is_none_or(|(written, own)| has_same_bytes(&written, own))
        };
        let Some(before) = before.filter(is_same) else { return self.check(value, at) };
        for violation in before.error.violations() {
            at.fail_below(violation.kind(), violation.pointer(), violation.message());
        }
    }
}

/// A value's own JSON, and what that loses.
pub struct Unconverted {
    json: Option<String>,
    error: Error,
}

/// Whether two texts may be the same JSON. Maps and sets are written in any order.
fn has_same_bytes(left: &str, right: &str) -> bool {
    let sorted = |text: &str| {
        let mut bytes: Vec<u8> = text.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
        bytes.sort_unstable();
        bytes
    };
    sorted(left) == sorted(right)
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
    /// It differs in what is not written.
    Unwritten,
    Certain,
}

/// Where a comparison cannot tell, any `skip_serializing` field counts as lost.
fn judge(loss: Option<Loss>, value: Option<&dyn Inspect>, at: &At<'_>) {
    let breaks = at.breaks();
    let mut seen = Seen::default();
    if let Some(value) = value {
        report_left_out(value, at, &mut seen);
    }
    // A `#[serde(skip)]` field is not meant to come back, and may be all that differs.
    let is_lost = loss.is_some_and(|it| it == Loss::Certain || !seen.skipped || seen.masked);
    if is_lost && at.breaks() == breaks {
        at.fail(ViolationKind::Unrepresentable, CHANGED);
    }
}

/// The kinds of fields that may be why a value differs from its copy.
#[derive(Default)]
struct Seen {
    skipped: bool,
    masked: bool,
}

/// Reports each field in `value` that is read but not written.
fn report_left_out(value: &dyn Inspect, at: &At<'_>, seen: &mut Seen) {
    let inside = &inside(value, at);
    if let Some(shape) = value.inspected_shape() {
        for field in shape.fields.iter().chain(shape.others).filter(|field| field.is(WRITE_ONLY)) {
            inside.field(field).fail(ViolationKind::Unrepresentable, LEFT_OUT);
        }
        seen.skipped |= shape.others.iter().any(|field| !field.is(RESERVED | TAG));
        seen.masked |= shape.fields.iter().any(|field| field.is(MASKED));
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
            report_left_out(part, &place.below(value, inside), seen);
        }
    });
}
