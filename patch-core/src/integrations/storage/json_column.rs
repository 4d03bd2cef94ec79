//! Refuses a value that a JSON column would not give back. sqlx, diesel and sea-orm share this check.
//!
//! The database crate writes such a column with the type's own `Serialize`, which may leave fields
//! out or mask them. Nothing here can make it write them, so the patch fails instead of losing them.
//! To find out, the value is written and read back in memory, and compared with that copy.

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::fmt::Display;

use serde_json::Value;

use super::abilities::{Equal, Read, Via, Write};
use crate::ViolationKind;
use crate::shape::reserved::{MESSAGE, NUMBER, RAW_VALUE};
use crate::shape::{At, MASKED, RESERVED, Report, TAG, WRITE_ONLY};
use crate::validate::{Inspect, Place, inside};

const LEFT_OUT: &str = "the value cannot be stored: its column is written as JSON, \
                        which leaves out this `skip_serializing` field";
const CHANGED: &str =
    "the value cannot be stored: its column is written as JSON, and would not read back the same";
const MAY_BE_MASKED: &str = "the value cannot be stored: its column is written as JSON, which may \
                             mask one of its fields, and its type has no `PartialEq` to tell";

/// A column that may be written as JSON, with what its type `T` can do.
pub struct JsonColumn<'a, T> {
    /// Any text that names its SQL type.
    pub sql_type: &'a str,
    /// How the database crate writes JSON.
    pub via: Via,
    /// Whether messages must not show the value.
    pub redact: bool,
    /// The type's `Serialize`.
    pub write: Write<T>,
    /// Its `Deserialize`.
    pub read: Read<T>,
    /// Its `PartialEq`.
    pub equal: Equal<T>,
    /// Compares its patchable fields, which a derived model can do without `PartialEq`.
    pub equal_fields: Equal<T>,
    /// The way to the models in it.
    pub inspect: fn(&T) -> Option<&dyn Inspect>,
}

impl<T> JsonColumn<'_, T> {
    /// Reports what the column would lose of `value`, which stands at `at`.
    pub fn check(&self, value: &T, at: &At<'_>) {
        let (Some(write), Some(holds)) = (self.write, Holds::of(self.sql_type)) else { return };
        let via = if holds == Holds::Json { self.via } else { Via::Text };
        let Some(text) = holds.as_json(write(value, via), self.redact, at) else { return };
        let copy = self.read.and_then(|read| read(&text));
        let compare = |equal: Equal<T>| Some(equal?(copy.as_ref()?, value));
        let is_equal = compare(self.equal);
        // A nullable column tells `None` from a JSON null, as the text cannot.
        if is_equal.is_some_and(|is_equal| is_equal || text == "null") {
            return;
        }

        // The copy differs, or cannot be compared. A `skip_serializing` field is then taken for the
        // cause, since it gives the most exact pointer.
        let breaks = at.breaks();
        let seen = self.report_left_out(value, at);
        if at.breaks() > breaks {
            return;
        }

        // A mask reads back without an error, so without `PartialEq` the fields are compared one by one.
        let is_equal = is_equal.or_else(|| seen.masked.then(|| compare(self.equal_fields))?);
        let message = match (&copy, is_equal) {
            (None, _) if self.read.is_some() => CHANGED,
            (Some(copy), Some(false)) => {
                // A `#[serde(skip)]` field is not meant to come back. It is taken for the only
                // difference if the copy writes the same JSON, and no mask could be the reason for that.
                let is_rewritten =
                    write(copy, via).is_ok_and(|it| canonical(&it) == canonical(&text));
                if seen.skipped && !seen.masked && is_rewritten {
                    return;
                }
                CHANGED
            }
            (_, None) if seen.masked => MAY_BE_MASKED,
            _ => return,
        };
        at.fail(ViolationKind::Unrepresentable, message);
    }

    /// Converts `value` to the type that its column is written from, as diesel's `serialize_as` and
    /// sqlx's `try_from` ask. `target` is the same column, for that type. `None` follows a violation.
    ///
    /// Most conversions call the value's own `Serialize`, and so lose what [`check`](Self::check) finds.
    /// But a conversion is also the way to store a field that `Serialize` leaves out. So those losses
    /// are reported unless the conversion is seen to write JSON of its own.
    pub fn convert<U, E: Display>(
        &self,
        value: T,
        target: &JsonColumn<'_, U>,
        convert: fn(T) -> Result<U, E>,
        at: &At<'_>,
    ) -> Option<U> {
        // A value whose own `Serialize` fails has no JSON that the conversion could be using.
        let own = self.write.and_then(|write| write(&value, Via::Text).ok());
        let losses = own.as_ref().and_then(|_| super::checked(|at| self.check(&value, at)).err());

        // Collect the JSON that a conversion with those losses would give.
        let mut lossy = Vec::new();
        if let (Some(own), Some(write), Some(_)) = (&own, self.write, &losses) {
            lossy.push(canonical(own));
            match write(&value, Via::Value) {
                // This has more digits for an `f32`.
                Ok(text) => lossy.push(canonical(&text)),
                // A conversion to a `Value` would unwrap this error.
                Err(_) if self.via == Via::Value => {
                    self.check(&value, at);
                    return None;
                }
                Err(_) => {}
            }
            // A conversion may wrap or encode the value's JSON. It then gives the same result for
            // the value as for the copy that has lost something.
            let copy = self.damaged_copy(&value, own).and_then(|copy| convert(copy).ok());
            lossy.extend(copy.and_then(|copy| target.content(&copy)));
        }

        let converted =
            convert(value).map_err(|cause| super::refuse(&cause, self.redact, at)).ok()?;
        let breaks = at.breaks();
        match losses.filter(|_| target.content(&converted).is_none_or(|it| lossy.contains(&it))) {
            Some(losses) => {
                for loss in losses.violations() {
                    at.fail_below(loss.kind(), loss.pointer(), loss.message());
                }
            }
            None => target.check(&converted, at),
        }
        (at.breaks() == breaks).then_some(converted)
    }

    /// What `text`, the JSON of `value`, reads back as, if that differs from `value` and no
    /// `#[serde(skip)]` field could be the reason.
    fn damaged_copy(&self, value: &T, text: &str) -> Option<T> {
        let (copy, equal) = (self.read?(text)?, self.equal.or(self.equal_fields)?);
        let seen = self.report_left_out(value, &Report::new().root());
        (!seen.skipped && !equal(&copy, value)).then_some(copy)
    }

    /// The [`canonical`] JSON that the column holds for a converted `value`. A string is the JSON text itself.
    fn content(&self, value: &T) -> Option<String> {
        let text = self.write?(value, Via::Text).ok()?;
        Some(canonical(&serde_json::from_str::<String>(&text).unwrap_or(text)))
    }

    fn report_left_out(&self, value: &T, at: &At<'_>) -> Seen {
        let mut seen = Seen::default();
        if let Some(value) = (self.inspect)(value) {
            report_left_out(value, at, &mut seen);
        }
        seen
    }
}

/// A spelling of the JSON `text` that is the same for equal values. Members are sorted, and so are
/// items: a `HashSet` is written as a list, in another order each time. Text that is not JSON stays as it is.
fn canonical(text: &str) -> String {
    fn sorted(parts: impl Iterator<Item = String>) -> String {
        let mut parts: Vec<String> = parts.collect();
        parts.sort_unstable();
        parts.join(",")
    }
    fn spell(json: &Value) -> String {
        match json {
            Value::Array(items) => format!("[{}]", sorted(items.iter().map(spell))),
            Value::Object(members) => {
                let members =
                    members.iter().map(|(key, value)| format!("{key:?}:{}", spell(value)));
                format!("{{{}}}", sorted(members))
            }
            scalar => scalar.to_string(),
        }
    }
    serde_json::from_str(text).map_or_else(|_| text.into(), |json| spell(&json))
}

/// What a column's SQL type says of its content.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    Json,
    /// Text or bytes, in which SQLite keeps JSON.
    Anything,
    /// A Postgres array of text or bytes. Its items may be JSON, but the array itself is not.
    ArrayOfAnything,
}

impl Holds {
    fn of(sql_type: &str) -> Option<Self> {
        if sql_type.to_ascii_lowercase().contains("json") {
            return Some(Self::Json);
        }
        // Whole words are compared, so that a Postgres type named `charge` or `context` is not text.
        let has =
            |name: &&str| words(sql_type).any(|word| word.eq_ignore_ascii_case(name.as_bytes()));
        let is_array = sql_type.ends_with("[]") || sql_type.starts_with('_') || has(&"array");
        let kind = if is_array { Self::ArrayOfAnything } else { Self::Anything };
        TEXT_OR_BYTES.iter().any(has).then_some(kind)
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
            (Ok(text), Self::Anything) if text.starts_with(['{', '[']) => text,
            (Ok(text), Self::ArrayOfAnything) if !has_only_scalars(&text) => text,
            (Err(cause), Self::Json) => {
                super::refuse(&cause, redact, at);
                return None;
            }
            _ => return None,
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

/// The names that the three database crates give to text and binary SQL types.
const TEXT_OR_BYTES: [&str; 17] = [
    "text",
    "tinytext",
    "mediumtext",
    "longtext",
    "citext",
    "char",
    "character",
    "varchar",
    "bpchar",
    "string",
    "blob",
    "tinyblob",
    "mediumblob",
    "longblob",
    "binary",
    "varbinary",
    "bytea",
];

/// Splits the name of an SQL type into words: `Nullable<LongText>` gives `Nullable`, `Long` and
/// `Text`. Digits and punctuation come out as words of their own.
fn words(name: &str) -> impl Iterator<Item = &[u8]> {
    name.as_bytes().chunk_by(|left, right| {
        let starts_word = left.is_ascii_lowercase() && right.is_ascii_uppercase();
        left.is_ascii_alphabetic() && right.is_ascii_alphabetic() && !starts_word
    })
}

/// Whether the JSON `text` is a scalar, or a list that holds only scalars.
fn has_only_scalars(text: &str) -> bool {
    let is_scalar = |json: &Value| !json.is_object() && !json.is_array();
    serde_json::from_str(text).is_ok_and(|json| match &json {
        Value::Array(items) => items.iter().all(is_scalar),
        other => is_scalar(other),
    })
}

/// The kinds of fields that may be why a value differs from its copy.
#[derive(Default)]
struct Seen {
    /// A field is `#[serde(skip)]`.
    skipped: bool,
    /// What is written for a field may not be its value.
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
