//! Refuses a value that would lose data in a JSON column. sqlx, diesel and sea-orm share this check.
//!
//! A database crate writes a JSON column with the type's own `Serialize`, which may leave fields out
//! or mask them. For example, `Hook { url, secret }` with `#[serde(skip_serializing)]` on `secret` is
//! stored as `{"url":"…"}`, and the secret is gone. This library cannot make serde write the field, so
//! the patch fails instead.
//!
//! To detect a loss, the value is serialized and deserialized in memory. The result of that round trip
//! is called the *copy* below, and is compared with the original value.

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::fmt::Display;

use serde_json::Value;

use super::abilities::{Equal, Read, Via, Write};
use crate::ViolationKind;
use crate::shape::reserved::{MESSAGE, NUMBER, RAW_VALUE};
use crate::shape::{At, MASKED, RESERVED, Report, TAG, WRITE_ONLY};
use crate::validate::{Inspect, PartLocation, inside};

const LEFT_OUT: &str = "the value cannot be stored: its column is written as JSON, \
                        which leaves out this `skip_serializing` field";
const CHANGED: &str =
    "the value cannot be stored: its column is written as JSON, and would not read back the same";
const MAY_BE_MASKED: &str = "the value cannot be stored: its column is written as JSON, which may \
                             mask one of its fields, and its type has no `PartialEq` to tell";

/// A column that may be written as JSON, from a value of type `T`.
///
/// Generated code fills in the fields. Each optional function is `None` if `T` lacks the trait for it.
pub struct JsonColumn<'a, T> {
    /// The database crate's name for the column's type, such as `JSONB` or `Nullable<Text>`.
    pub sql_type: &'a str,
    /// How the database crate serializes JSON.
    pub via: Via,
    /// Whether error messages must hide the value.
    pub redact: bool,
    /// `T`'s `Serialize`.
    pub write: Write<T>,
    /// `T`'s `Deserialize`.
    pub read: Read<T>,
    /// `T`'s `PartialEq`.
    pub equal: Equal<T>,
    /// Compares the patchable fields of two values. A derived model can do so without `PartialEq`.
    pub equal_fields: Equal<T>,
    /// Gives access to the derived models inside a value, to see how their fields are serialized.
    pub inspect: fn(&T) -> Option<&dyn Inspect>,
}

impl<T> JsonColumn<'_, T> {
    /// Records a violation at or below `at` if the column would lose part of `value`.
    pub fn check(&self, value: &T, at: &At<'_>) {
        // Step 1: serialize the value. There is nothing to check if the column does not hold JSON.
        let (Some(write), Some(kind)) = (self.write, ColumnKind::of(self.sql_type)) else { return };
        let via = if kind == ColumnKind::Json { self.via } else { Via::Text };
        let Some(text) = kind.as_json(write(value, via), self.redact, at) else { return };

        // Step 2: read the copy back. If it equals the value, nothing is lost.
        let copy = self.read.and_then(|read| read(&text));
        let compare = |equal: Equal<T>| Some(equal?(copy.as_ref()?, value));
        let is_equal = compare(self.equal);
        // `Some(Value::Null)` is written as `null`, and so its copy is `None`. That is no loss: the
        // column keeps a JSON null apart from SQL's NULL.
        if is_equal.is_some_and(|is_equal| is_equal || text == "null") {
            return;
        }

        // Step 3: the copy differs, or cannot be compared. If the value has `skip_serializing` fields,
        // blame those, because the error can then point at the exact field.
        let breaks = at.breaks();
        let seen = self.report_left_out(value, at);
        if at.breaks() > breaks {
            return;
        }

        // Step 4: look for another loss. A mask such as "***" deserializes without an error, so a type
        // that may have a mask and has no `PartialEq` is compared field by field.
        let is_equal = is_equal.or_else(|| seen.masked.then(|| compare(self.equal_fields))?);
        let message = match (&copy, is_equal) {
            // The type cannot deserialize its own JSON.
            (None, _) if self.read.is_some() => CHANGED,
            (Some(copy), Some(false)) => {
                // A `#[serde(skip)]` field is not meant to be stored, so it may differ. Assume that it
                // is the only difference if the copy serializes to the same JSON as the value. That
                // test proves nothing beside a mask, because two different secrets have the same mask.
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

    /// Converts `value` to the type `U` that the column is written from, as diesel's `serialize_as` and
    /// sqlx's `try_from` ask, and checks the result. `target` describes the same column for `U`. Returns
    /// `None` after recording a violation.
    ///
    /// Checking only the converted value is not enough. Most conversions call `serde_json::to_value`,
    /// which has already dropped a secret by then. Checking only the original is too strict, because
    /// a hand-written conversion is the way to store such a secret. So the original's losses are
    /// recorded, unless the converted value shows that the conversion avoids them.
    pub fn convert<U, E: Display>(
        &self,
        value: T,
        target: &JsonColumn<'_, U>,
        convert: fn(T) -> Result<U, E>,
        at: &At<'_>,
    ) -> Option<U> {
        // Step 1: find what the value's own JSON would lose, without recording it yet. If the value
        // cannot be serialized, the conversion cannot be using that JSON.
        let own = self.write.and_then(|write| write(&value, Via::Text).ok());
        let losses = own.as_ref().and_then(|_| super::checked(|at| self.check(&value, at)).err());

        // Step 2: list the results that a conversion would give if it had those losses.
        let mut lossy = Vec::new();
        if let (Some(own), Some(write), Some(_)) = (&own, self.write, &losses) {
            lossy.push(canonical(own));
            match write(&value, Via::Value) {
                // `to_value` writes an `f32` with more digits than `to_string` does.
                Ok(text) => lossy.push(canonical(&text)),
                // The value does not fit in a `Value`, and the column is converted to one. A `From`
                // impl could only panic, so refuse the value without calling the conversion.
                Err(_) if self.via == Via::Value => {
                    self.check(&value, at);
                    return None;
                }
                Err(_) => {}
            }
            // A conversion may wrap the value's own JSON, as in `{"version":1,"data":…}`. Such a
            // conversion gives the same result for the value as for the copy that has lost data.
            let copy = self.damaged_copy(&value, own).and_then(|copy| convert(copy).ok());
            lossy.extend(copy.and_then(|copy| target.content(&copy)));
        }

        // Step 3: convert. Record the losses if the result is on that list, or cannot be serialized to
        // find out. Otherwise check the converted value like any other.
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

    /// Deserializes `text`, which is the JSON of `value`, and returns the copy if it has lost data.
    /// Returns `None` if the copy is equal, or if a `#[serde(skip)]` field could explain the difference.
    fn damaged_copy(&self, value: &T, text: &str) -> Option<T> {
        let (copy, equal) = (self.read?(text)?, self.equal.or(self.equal_fields)?);
        let seen = self.report_left_out(value, &Report::new().root());
        (!seen.skipped && !equal(&copy, value)).then_some(copy)
    }

    /// The [`canonical`] JSON that the column would hold for the converted `value`. A conversion to
    /// `String` gives JSON text already, so the content of a string is used without its quotes.
    fn content(&self, value: &T) -> Option<String> {
        let text = self.write?(value, Via::Text).ok()?;
        Some(canonical(&serde_json::from_str::<String>(&text).unwrap_or(text)))
    }

    /// Runs [`report_left_out`] on the derived models in `value`.
    fn report_left_out(&self, value: &T, at: &At<'_>) -> FieldsSeen {
        let mut seen = FieldsSeen::default();
        if let Some(value) = (self.inspect)(value) {
            report_left_out(value, at, &mut seen);
        }
        seen
    }
}

/// Rewrites the JSON `text` so that equal values give equal strings: `{"b":[2,1],"a":0}` becomes
/// `{"a":0,"b":[1,2]}`. List items are sorted too, because two equal `HashSet`s serialize in different
/// orders. Text that is not JSON is returned unchanged.
fn canonical(text: &str) -> String {
    fn sorted(parts: impl Iterator<Item = String>) -> String {
        let mut parts: Vec<String> = parts.collect();
        parts.sort_unstable();
        parts.join(",")
    }
    fn render(json: &Value) -> String {
        match json {
            Value::Array(items) => format!("[{}]", sorted(items.iter().map(render))),
            Value::Object(members) => {
                let members =
                    members.iter().map(|(key, value)| format!("{key:?}:{}", render(value)));
                format!("{{{}}}", sorted(members))
            }
            scalar => scalar.to_string(),
        }
    }
    serde_json::from_str(text).map_or_else(|_| text.into(), |json| render(&json))
}

/// The kinds of SQL type that can hold JSON.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ColumnKind {
    /// `json` or `jsonb`, or an array of those.
    Json,
    /// Text or bytes, which may or may not be JSON. SQLite keeps JSON in such columns.
    Text,
    /// A Postgres array of text or bytes. Its items may be JSON, but the array itself is not.
    TextArray,
}

impl ColumnKind {
    /// Guesses the kind from the name of the SQL type. Returns `None` for a type such as `INTEGER`.
    fn of(sql_type: &str) -> Option<Self> {
        if sql_type.to_ascii_lowercase().contains("json") {
            return Some(Self::Json);
        }
        // Whole words are compared, so that a Postgres type named `charge` or `context` is not text.
        let has =
            |name: &&str| words(sql_type).any(|word| word.eq_ignore_ascii_case(name.as_bytes()));
        let is_array = sql_type.ends_with("[]") || sql_type.starts_with('_') || has(&"array");
        let kind = if is_array { Self::TextArray } else { Self::Text };
        TEXT_OR_BYTES.iter().any(has).then_some(kind)
    }

    /// Takes the result of serializing a value, and returns the text if it needs the round-trip check.
    ///
    /// Returns `None` if the column is not written as JSON: a text column is assumed to be JSON only if
    /// the value serializes as an object or a list. Also returns `None` after recording a violation, for
    /// a value that cannot be serialized or that uses a key which `serde_json` reserves.
    fn as_json(
        self,
        written: serde_json::Result<String>,
        redact: bool,
        at: &At<'_>,
    ) -> Option<String> {
        let text = match (written, self) {
            (Ok(text), Self::Json) => text,
            (Ok(text), Self::Text) if text.starts_with(['{', '[']) => text,
            (Ok(text), Self::TextArray) if !has_only_scalars(&text) => text,
            (Err(cause), Self::Json) => {
                super::refuse(&cause, redact, at);
                return None;
            }
            _ => return None,
        };
        // `serde_json` could not read back an object with one of its reserved keys. Searching the text
        // is safe: quotes inside a string are escaped, so `{"key":` and `,"key":` match only keys.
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

/// The kinds of field found in a value that could explain why it differs from its copy.
#[derive(Default)]
struct FieldsSeen {
    /// Some field is `#[serde(skip)]`.
    skipped: bool,
    /// Some field may be serialized as a mask, such as "***", in place of its value.
    masked: bool,
}

/// Records a violation for each `skip_serializing` field in `value`, at any depth, and notes in `seen`
/// whether there are skipped or masked fields.
fn report_left_out(value: &dyn Inspect, at: &At<'_>, seen: &mut FieldsSeen) {
    let inside = &inside(value, at);
    // Only a derived model has a shape. `fields` lists its patchable fields, and `others` the rest.
    if let Some(shape) = value.inspected_shape() {
        for field in shape.fields.iter().chain(shape.others).filter(|field| field.is(WRITE_ONLY)) {
            inside.field(field).fail(ViolationKind::Unrepresentable, LEFT_OUT);
        }
        // Of the other fields, serde writes those that have a key (`RESERVED`) and the struct's tag.
        seen.skipped |= shape.others.iter().any(|field| !field.is(RESERVED | TAG));
        seen.masked |= shape.fields.iter().any(|field| field.is(MASKED));
    }
    // Go on into the fields, items and entries that are serialized.
    value.inspect_parts(&mut |place: PartLocation<'_>, part| {
        let is_written = match (place, value.inspected_shape()) {
            (PartLocation::Field(position), Some(shape)) => {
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
