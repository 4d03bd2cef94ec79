//! The steps for a field that is replaced whole.

use super::{At, Inspector, verify};
use crate::Patch;

/// Runs the validators of the models inside a replacing value.
#[inline]
pub fn check<T>(slot: &Patch<T>, inspect: Inspector<T>, at: &At<'_>) {
    if let Some(value) = slot.value().and_then(inspect) {
        verify(value, at);
    }
}

/// Sets a field that is not an `Option`.
#[inline]
pub fn commit<T>(target: &mut T, slot: Patch<T>) {
    if let Patch::Value(value) = slot {
        *target = value;
    }
}

/// The value of a field that a new model needs.
pub fn build<T>(slot: Patch<T>) -> T {
    checked(slot.into_value())
}

/// The value that a probe has found for an absent field.
pub fn absent<T>(absent: Option<fn() -> T>) -> T {
    checked(absent)()
}

fn checked<T>(value: Option<T>) -> T {
    match value {
        Some(value) => value,
        None => unreachable!("`check` reports each field that `build` lacks"),
    }
}

/// The later patch wins.
pub fn then<T>(first: &mut Patch<T>, later: Patch<T>) {
    if !later.is_missing() {
        *first = later;
    }
}

/// Makes an absent field send `value`, or null for `None`.
pub fn fill<T>(slot: &mut Patch<T>, value: Option<T>) {
    if slot.is_missing() {
        *slot = Some(value).into();
    }
}
