//! Keeps the value of a `#[partial(redact)]` field out of error messages.
//!
//! serde's messages repeat the input: `invalid type: string "hunter2", expected u32`. For a
//! redacted field that becomes ``invalid value <redacted> for `pin`, expected u32``.

use alloc::{format, string::String, string::ToString};
use core::fmt;

use serde::de;

use super::refusal::classify;
use super::tree::Failures;
use crate::shape::Shape;
use crate::{ViolationKind, guesses};

/// Returns `error` without the value, if the field that `route` names in `shape` is redacted or is
/// inside a redacted one.
#[cold]
pub(super) fn redact<E: de::Error>(error: E, shape: &Shape, route: usize) -> E {
    let (field, true) = shape.follow(route) else { return error };
    let name = format!("`{}`", field.name);
    // The error of a buffered tree is changed in place, so that each of its failures keeps its
    // position.
    if let Some(failures) = Failures::of(&error) {
        failures.change_each(|failure| {
            failure.message =
                without_value(&failure.message, &name).unwrap_or_else(|| failure.message.clone());
        });
        return error;
    }
    without_value(&error.to_string(), &name).map_or(error, E::custom)
}

/// The opening of a message whose value has been taken out.
pub(super) const HIDDEN: &str = "invalid value <redacted>";

/// `message` without the value that it may repeat. `field` says whose value that was.
///
/// The result is `None` if the message can stay: it is about a key or about syntax, or is redacted
/// already. Any other message may come from the user's own code and say anything, so nothing of it
/// is kept unless serde wrote it.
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
