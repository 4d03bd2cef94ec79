//! The strategy of a value that is replaced whole inside a merged one, as in an `entries` map.

use core::{marker::PhantomData, mem};

use crate::merge::{Answer, Compare, Equality, Merge};
use crate::shape::{At, Pointers};
use crate::validate::{Inspect, verify};

/// Replaces a `T`. `KIND` is one of this module's constants, and `EQ` tells whether `T` is `PartialEq`.
pub struct Replace<T, const KIND: u8, const EQ: bool = false>(PhantomData<T>);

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
        value.inspects_as_none()
    }
}

impl<T, const KIND: u8, const EQ: bool> Merge for Replace<T, KIND, EQ>
where
    Replace<T, KIND>: Kind<T>,
    Answer<EQ>: Equality<T>,
{
    type Target = T;
    type Patch = T;
    type Undo = ();

    const REPLACES: bool = true;

    #[inline]
    fn merge(target: &mut T, patch: &mut T, (): &mut (), at: &At<'_>) {
        mem::swap(target, patch);
        if let Some(value) = Replace::<T, KIND>::inspect(target) {
            verify(value, at);
        }
    }

    fn revert(target: &mut T, patch: &mut T, (): &mut ()) {
        mem::swap(target, patch);
    }

    fn changes(target: &T, old: &T, (): &(), at: &At<'_>, out: &mut Pointers) {
        crate::merge::strategy::replaced::<Self>(target, Some(old), at, out);
    }

    fn equal(left: &T, right: &T) -> bool {
        Answer::<EQ>::equal(left, right) == Some(true)
    }

    #[inline]
    fn build(patch: T, at: &At<'_>) -> Option<T> {
        if let Some(value) = Replace::<T, KIND>::inspect(&patch) {
            verify(value, at);
        }
        Some(patch)
    }

    fn then(first: &mut T, later: &mut T, _: &At<'_>) {
        mem::swap(first, later);
    }

    fn make_overwrite(_: &mut T, _: &At<'_>) {}

    fn patch_of(value: T) -> Option<T> {
        Some(value)
    }

    fn replaces_all(_: &T) -> bool {
        true
    }

    fn is_null(patch: &T) -> bool {
        <Replace<T, KIND> as Kind<T>>::is_null(patch)
    }
}

impl<T: Clone + PartialEq, const KIND: u8, const EQ: bool> Compare for Replace<T, KIND, EQ>
where
    Replace<T, KIND>: Kind<T>,
    Answer<EQ>: Equality<T>,
{
    fn diff(old: Option<&T>, new: &T, at: &At<'_>) -> T {
        if old != Some(new) {
            at.note_change();
        }
        new.clone()
    }
}
