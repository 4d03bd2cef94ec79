//! The strategy of the values in an `entries` map.

use alloc::{string::String, vec::Vec};
use core::marker::PhantomData;

use super::{At, Compare, Inspect, Merge, verify};
use crate::wire::Guarded;

/// Replaces a `T`. `KIND` is one of this module's constants.
pub struct Whole<T, const KIND: u8>(PhantomData<T>);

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
    /// How it is read and written.
    type Codec;

    /// The value, if it can hold a validated model.
    fn inspect(_value: &T) -> Option<&dyn Inspect> {
        None
    }

    /// Whether the value is known to be written as null.
    fn is_null(_value: &T) -> bool {
        false
    }
}

impl<T> Kind<T> for Whole<T, OPAQUE> {
    type Codec = Guarded;
}

impl<T> Kind<Option<T>> for Whole<Option<T>, OPTION> {
    type Codec = Guarded;

    fn is_null(value: &Option<T>) -> bool {
        value.is_none()
    }
}

impl<T: Inspect> Kind<T> for Whole<T, MODEL> {
    type Codec = Guarded;

    fn inspect(value: &T) -> Option<&dyn Inspect> {
        Some(value)
    }

    fn is_null(value: &T) -> bool {
        value.is_none()
    }
}

impl<T, const KIND: u8> Merge for Whole<T, KIND>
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

    fn fill(_: &mut T, _: &At<'_>) {}

    fn paths(_: &T, _: &At<'_>, _: &mut Vec<String>) {}

    fn is_null(patch: &T) -> bool {
        <Self as Kind<T>>::is_null(patch)
    }
}

impl<T: Clone + PartialEq, const KIND: u8> Compare for Whole<T, KIND>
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
