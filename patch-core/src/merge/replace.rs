//! The functions that generated code calls for a field that is replaced whole.
//!
//! A merge swaps the model's field with the patch's field (its *slot*). The slot then holds the old
//! value, so comparing the two tells whether the field has changed, and a second swap undoes the
//! merge.

use core::mem;

use super::Fields;
pub use super::attempt::checked;
use super::fields::Shaped;
use crate::shape::{At, Pointers};
use crate::{Patch, ViolationKind};

/// Tells the optimizer that the calling branch is rare. A patch leaves most fields out, and with
/// this hint the checks that skip those fields compile to straight-line code.
#[cold]
#[inline]
fn is_sent() {}

/// Swaps a field that is not an `Option` with its slot, if the slot has a value. Such a field
/// cannot be null, so a null slot sets `wrong`, for the caller to report.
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

/// Calls [`note_change`] for consecutive fields of `patch`. `differ[0]` tells whether the field at
/// position `first` has changed, and so on. `at` is the location of the struct.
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
    if differs && at.runs_rules() {
        at.fail(
            ViolationKind::Immutable,
            "the value is immutable, and differs from the stored one",
        );
    }
}

/// Stores `new` in the field and returns the old value. If `new` is `None`, nothing changes.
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

/// Takes the value out of the slot of a field that is not an `Option`. `None` if it is absent or
/// null.
#[inline]
pub fn sent<T>(slot: &mut Patch<T>) -> Option<T> {
    slot.take().into_value()
}

/// Takes the value out of the slot of an `Option` field: `None` if it is absent, `Some(None)` if
/// null.
#[inline]
#[allow(clippy::option_option, reason = "the inner one is the field's")]
pub fn sent_option<T>(slot: &mut Patch<T>) -> Option<Option<T>> {
    slot.take().into()
}

/// The value for a field of a new model: the value that was `sent`, or else the field's `default`.
pub fn or_absent<T>(sent: Option<T>, default: Option<fn() -> T>) -> Option<T> {
    match (sent, default) {
        (None, Some(default)) => Some(default()),
        (sent, _) => sent,
    }
}

/// Like [`or_absent`], for use after the check for missing fields has passed, so that there is a
/// value.
pub fn or_default<T>(sent: Option<T>, default: Option<fn() -> T>) -> T {
    checked(or_absent(sent, default))
}

/// Takes the value for a new model's field that has no default. The check for missing fields must
/// have passed.
pub fn needed<T>(slot: &mut Patch<T>) -> T {
    checked(sent(slot))
}

/// Clones one field of a patch.
#[inline]
pub fn clone<T: Clone>(slot: &Patch<T>) -> Patch<T> {
    slot.clone()
}

/// Composes the slots of two patches: `later` replaces `first`, unless `later` is absent.
pub fn then<T>(first: &mut Patch<T>, later: &mut Patch<T>) {
    if !later.is_missing() {
        *first = later.take();
    }
}

/// Makes an absent field send `value`, or null for `None`.
pub fn make_overwrite<T>(slot: &mut Patch<T>, value: Option<T>) {
    if slot.is_missing() {
        *slot = Some(value).into();
    }
}

/// [`make_overwrite`] with an `Option` field of the struct's default. The field is taken through a
/// reference, because moving it out of the struct would be slow to compile.
pub fn make_overwrite_from<T>(slot: &mut Patch<T>, default: &mut Option<T>) {
    make_overwrite(slot, default.take());
}
