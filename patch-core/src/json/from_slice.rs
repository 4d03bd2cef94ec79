//! From a request body to a patch, or to an error with a pointer.

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::cell::{Cell, RefCell};

use serde::{Deserialize, de::IgnoredAny};

use super::locate::locate;
use crate::error::{push_token, shorten};
use crate::wire::{Refusal, Watch, Watched, classify};
use crate::{Error, ViolationKind};

/// How many bytes of a deserializer's message are kept. It may repeat the input.
const MESSAGE_LIMIT: usize = 400;

/// Reads a patch from JSON. A UTF-8 byte order mark is skipped.
///
/// Unlike `serde_json::from_slice`, its error has a [`kind`](crate::Violation::kind) and a
/// [`pointer`](crate::Violation::pointer). It reads any `Deserialize` type.
///
/// ```
/// use patch_core::{ViolationKind, from_slice};
///
/// let error = from_slice::<Vec<u8>>(b"[1, null]").unwrap_err();
/// assert_eq!(error.violations()[0].pointer(), "/1");
/// assert_eq!(error.violations()[0].kind(), ViolationKind::NullNotAllowed);
/// ```
///
/// # Errors
///
/// One violation: [`Syntax`](ViolationKind::Syntax) if any part of the input is not JSON, and
/// otherwise the first thing that `P` refuses.
#[inline]
pub fn from_slice<'de, P: Deserialize<'de>>(bytes: &'de [u8]) -> Result<P, Error> {
    let text = as_text(bytes)?;
    let trail = Trail::default();
    let mut json = serde_json::Deserializer::from_str(text);
    let error = match P::deserialize(Watched::new(&mut json, &trail)) {
        Ok(patch) => match json.end() {
            Ok(()) => return Ok(patch),
            Err(error) => error,
        },
        Err(error) => error,
    };
    Err(explain(text, trail, &error))
}

/// The position of the failing entry at each level, innermost first. Positions cost nothing to
/// track, and become keys only after a failure.
#[derive(Default)]
struct Trail {
    positions: RefCell<Vec<usize>>,
    in_key: Cell<bool>,
}

impl Watch for &Trail {
    #[cold]
    fn failed_at(self, position: usize) {
        self.positions.borrow_mut().push(position);
    }

    fn failed_in_key(self) {
        self.in_key.set(true);
    }
}

#[inline]
fn as_text(bytes: &[u8]) -> Result<&str, Error> {
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    str::from_utf8(bytes).map_err(|error| not_utf8(bytes, error.valid_up_to()))
}

#[cold]
fn not_utf8(bytes: &[u8], offset: usize) -> Error {
    syntax(match bytes {
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, ..] | [_, 0, ..] => {
            "the JSON must be UTF-8, but looks like UTF-16 or UTF-32".into()
        }
        _ => format!("the JSON must be UTF-8, but byte {offset} is not"),
    })
}

fn syntax(message: String) -> Error {
    Error::one(ViolationKind::Syntax, String::new(), message)
}

#[cold]
fn explain(text: &str, trail: Trail, error: &serde_json::Error) -> Error {
    if let Err(error) = serde_json::from_str::<IgnoredAny>(text) {
        return match text.as_bytes() {
            // Without a byte order mark, ASCII in UTF-16 passes for UTF-8.
            bytes @ ([0, ..] | [_, 0, ..]) => not_utf8(bytes, 0),
            _ if text.trim().is_empty() => syntax("invalid JSON: the input is empty".into()),
            _ => syntax(format!("invalid JSON: {error}")),
        };
    }
    let mut positions = trail.positions.into_inner();
    positions.reverse();
    let (mut pointer, is_null) = locate(text, &positions);

    let message = reword(error);
    let mut kind = classify(&message);
    let mut message = shorten(&message, MESSAGE_LIMIT).into_owned();
    if kind == ViolationKind::MissingField {
        push_token(&mut pointer, message.split('`').nth(1).unwrap_or_default());
    } else if kind == ViolationKind::InvalidValue && is_null && !trail.in_key.get() {
        kind = ViolationKind::NullNotAllowed;
        let expected = message.find(", expected ").map_or("", |start| &message[start..]);
        message = format!("null is not allowed{expected}");
    }
    Error::one(kind, pointer, message)
}

/// The message without its line and column, and in plain words where `serde_json`'s would mislead
/// about input that is known to be well-formed.
fn reword(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let position = format!(" at line {} column {}", error.line(), error.column());
    match message.strip_suffix(&position).unwrap_or(&message) {
        "recursion limit exceeded" => Refusal::TooDeep.to_string(),
        "expected value" => "invalid type, expected one of the enum's variants".into(),
        message => message.into(),
    }
}
