//! What is replaced whole: the strategy of an `entries` map's values, and the steps for a field.

use core::{marker::PhantomData, mem};

use super::fields::Shaped;
use super::{Answer, Compare, Equality, Fields, Merge};
use crate::shape::{At, Pointers};
use crate::validate::{Inspect, verify};
use crate::{Patch, ViolationKind};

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
        super::strategy::replaced::<Self>(target, Some(old), at, out);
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

    fn then(first: &mut T, later: T, _: &At<'_>) {
        *first = later;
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

/// Most fields are absent. Marking the others as rare makes passing those one straight run of code.
#[cold]
#[inline]
fn is_sent() {}

/// Swaps a field that is not an `Option` with its slot. If that is null, it is `wrong`.
#[inline]
pub fn swap<T>(field: &mut T, slot: &mut Patch<T>, wrong: &mut bool) {
    if !slot.is_missing() {
        is_sent();
        match slot {
            Patch::Value(value) => mem::swap(field, value),
            _ => *wrong = true,
        }
    }
}

/// Swaps an `Option` field with its slot, if that is sent.
#[inline]
pub fn swap_option<T>(field: &mut Option<T>, slot: &mut Patch<T>) {
    if !slot.is_missing() {
        is_sent();
        if let (Some(old), Patch::Value(new)) = (&mut *field, &mut *slot) {
            return mem::swap(old, new);
        }
        *slot = Patch::value_or_null(mem::replace(field, slot.take().into_value()));
    }
}

/// A type's `PartialEq`, if it has one. Without it, a value that is sent counts as changed.
type Eq<T> = Option<fn(&T, &T) -> bool>;

/// After [`swap`] or [`set`]: whether the field differs from its `old` value.
pub fn differs<T>(field: &T, old: Option<&T>, eq: Eq<T>) -> bool {
    old.is_some_and(|old| !eq.is_some_and(|eq| eq(field, old)))
}

/// After [`swap_option`]: whether the field differs from its old value.
pub fn differs_option<T>(field: Option<&T>, old: Patch<&T>, eq: Eq<T>) -> bool {
    match (field, old) {
        (_, Patch::Missing) | (None, Patch::Null) => false,
        (Some(field), Patch::Value(old)) => differs(field, Some(old), eq),
        _ => true,
    }
}

/// [`differs`] for a type that is known to be `PartialEq`.
pub fn compare<T: PartialEq>(field: &T, old: &Patch<T>) -> bool {
    differs(field, old.value(), Some(T::eq))
}

/// Like [`compare`], for an `Option`.
pub fn compare_option<T: PartialEq>(field: &Option<T>, old: &Patch<T>) -> bool {
    differs_option(field.as_ref(), old.as_ref(), Some(T::eq))
}

/// [`note_change`] for the fields of `patch` from position `first` on, whose struct stands at `at`.
pub fn note_changes<P: Fields>(
    patch: &P,
    first: usize,
    differ: &[bool],
    at: &At<'_>,
    out: &mut Pointers,
) {
    for (field, differs) in patch.shape().fields[first..].iter().zip(differ) {
        note_change(*differs, &at.field(field), out);
    }
}

/// Lists the field at `at`, if it `differs`.
pub fn note_change(differs: bool, at: &At<'_>, out: &mut Pointers) {
    if differs {
        out.push(at);
    }
}

/// Reports the `immutable` field at `at`, if it `differs`.
pub fn refuse_change(differs: bool, at: &At<'_>) {
    if differs && !at.is_layered() {
        at.fail(
            ViolationKind::Immutable,
            "the value is immutable, and differs from the stored one",
        );
    }
}

/// Sets a field that null resets, and gives its old value.
#[inline]
pub fn set<T>(field: &mut T, new: Option<T>) -> Option<T> {
    new.map(|new| mem::replace(field, new))
}

/// Takes back [`set`].
pub fn unset<T>(field: &mut T, old: &mut Option<T>) {
    if let Some(old) = old {
        mem::swap(field, old);
    }
}

/// The value that a field which is not an `Option` is sent.
#[inline]
pub fn sent<T>(slot: &mut Patch<T>) -> Option<T> {
    slot.take().into_value()
}

/// The value that an `Option` field is sent.
#[inline]
#[allow(clippy::option_option, reason = "the inner one is the field's")]
pub fn sent_option<T>(slot: &mut Patch<T>) -> Option<Option<T>> {
    slot.take().into()
}

/// The value that a new model's field is sent, or else its `default`, if it has one.
pub fn or_absent<T>(sent: Option<T>, default: Option<fn() -> T>) -> Option<T> {
    match (sent, default) {
        (None, Some(default)) => Some(default()),
        (sent, _) => sent,
    }
}

/// Like [`or_absent`], once it is known that one of them is there.
pub fn or_default<T>(sent: Option<T>, default: Option<fn() -> T>) -> T {
    checked(or_absent(sent, default))
}

/// The value that a field which a new model needs is sent.
pub fn needed<T>(slot: &mut Patch<T>) -> T {
    checked(sent(slot))
}

/// A value that is there, since no violation was reported.
pub fn checked<T>(value: Option<T>) -> T {
    match value {
        Some(value) => value,
        None => unreachable!("each field that a new value lacks is reported first"),
    }
}

/// The later patch wins.
pub fn then<T>(first: &mut Patch<T>, later: &mut Patch<T>) {
    if !later.is_missing() {
        mem::swap(first, later);
    }
}

/// Makes an absent field send `value`, or null for `None`.
pub fn make_overwrite<T>(slot: &mut Patch<T>, value: Option<T>) {
    if slot.is_missing() {
        *slot = Some(value).into();
    }
}

/// [`make_overwrite`] with a field of the struct's default. Moving out of that would be slow to compile.
pub fn make_overwrite_from<T>(slot: &mut Patch<T>, default: &mut Option<T>) {
    make_overwrite(slot, default.take());
}
