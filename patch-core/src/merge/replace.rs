//! What is replaced whole: the strategy of an `entries` map's values, and the steps for a field.

use alloc::{string::String, vec::Vec};
use core::marker::PhantomData;

use super::{Compare, Merge};
use crate::Patch;
use crate::shape::At;
use crate::validate::{Inspect, Inspector, verify};

/// Replaces a `T`. `KIND` is one of this module's constants.
pub struct Replace<T, const KIND: u8>(PhantomData<T>);

/// Nothing is known of the type.
pub const OPAQUE: u8 = 0;
/// The type is an `Option`.
pub const OPTION: u8 = 1;
/// The type is or holds a derived model.
pub const MODEL: u8 = 2;
/// The type is a JSON value.
pub const JSON: u8 = 3;

/// What is special about one kind of value.
pub trait Kind<T> {
    /// The value, if it can hold a validated model.
    fn inspect(_value: &T) -> Option<&dyn Inspect> {
        None
    }

    /// Whether the value is known to be written as null.
    fn is_null(_value: &T) -> bool {
        false
    }
}

impl<T> Kind<T> for Replace<T, OPAQUE> {}

impl<T> Kind<Option<T>> for Replace<Option<T>, OPTION> {
    fn is_null(value: &Option<T>) -> bool {
        value.is_none()
    }
}

impl<T: Inspect> Kind<T> for Replace<T, MODEL> {
    fn inspect(value: &T) -> Option<&dyn Inspect> {
        Some(value)
    }

    fn is_null(value: &T) -> bool {
        value.is_none()
    }
}

impl<T, const KIND: u8> Merge for Replace<T, KIND>
where
    Self: Kind<T>,
{
    type Target = T;
    type Patch = T;

    fn check(_: Option<&T>, patch: &T, at: &At<'_>) {
        if let Some(value) = Self::inspect(patch) {
            verify(value, at);
        }
    }

    fn commit(target: &mut T, patch: T) {
        *target = patch;
    }

    fn build(patch: T) -> T {
        patch
    }

    fn then(first: &mut T, later: T, _: &At<'_>) {
        *first = later;
    }

    fn make_overwrite(_: &mut T, _: &At<'_>) {}

    fn paths(_: &T, _: &At<'_>, _: &mut Vec<String>) {}

    fn is_null(patch: &T) -> bool {
        <Self as Kind<T>>::is_null(patch)
    }
}

impl<T: Clone + PartialEq, const KIND: u8> Compare for Replace<T, KIND>
where
    Self: Kind<T>,
{
    fn diff(old: Option<&T>, new: &T, at: &At<'_>) -> T {
        if old != Some(new) {
            at.note_change();
        }
        new.clone()
    }
}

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
pub fn make_overwrite<T>(slot: &mut Patch<T>, value: Option<T>) {
    if slot.is_missing() {
        *slot = Some(value).into();
    }
}
