//! The strategy of a value that is replaced whole inside a merged one, as in an `entries` map.

use core::{marker::PhantomData, mem};

use crate::merge::{Answer, Compare, Equality, Merge};
use crate::shape::{At, Pointers};
use crate::validate::{Inspect, verify};

/// Replaces a `T`. `K` is its `ValueKind`, and `EQ` tells whether `T` is `PartialEq`.
pub struct Replace<T, K, const EQ: bool = false>(PhantomData<(T, K)>);

/// The kind of a value about which nothing is known.
pub struct PlainValue;
/// The kind of an `Option`.
pub struct OptionValue;
/// The kind of a value that is or holds a derived model.
pub struct ModelValue;
/// The kind of a `serde_json::Value`.
#[cfg(feature = "json")]
pub struct JsonValue;

/// What [`Replace`] must do differently for one kind of value. Generic code cannot test whether a
/// type implements a trait, so generated code tests the concrete type (see `probe/`), and passes
/// the kind in as a type argument.
pub trait ValueKind<T> {
    /// The value, if it can hold a validated model.
    fn inspect(_value: &T) -> Option<&dyn Inspect> {
        None
    }

    /// Whether the value is known to be written as null.
    fn is_null(_value: &T) -> bool {
        false
    }
}

impl<T> ValueKind<T> for PlainValue {}

impl<T> ValueKind<Option<T>> for OptionValue {
    fn is_null(value: &Option<T>) -> bool {
        value.is_none()
    }
}

impl<T: Inspect> ValueKind<T> for ModelValue {
    fn inspect(value: &T) -> Option<&dyn Inspect> {
        Some(value)
    }

    fn is_null(value: &T) -> bool {
        value.inspects_as_none()
    }
}

impl<T, K: ValueKind<T>, const EQ: bool> Merge for Replace<T, K, EQ>
where
    Answer<EQ>: Equality<T>,
{
    type Target = T;
    type Patch = T;
    type Undo = ();

    const REPLACES: bool = true;

    #[inline]
    fn merge(target: &mut T, patch: &mut T, (): &mut (), at: &At<'_>) {
        mem::swap(target, patch);
        if let Some(value) = K::inspect(target) {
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
        if let Some(value) = K::inspect(&patch) {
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
        K::is_null(patch)
    }
}

impl<T: Clone + PartialEq, K: ValueKind<T>, const EQ: bool> Compare for Replace<T, K, EQ>
where
    Answer<EQ>: Equality<T>,
{
    fn diff(old: Option<&T>, new: &T, at: &At<'_>) -> T {
        if old != Some(new) {
            at.note_change();
        }
        new.clone()
    }
}
