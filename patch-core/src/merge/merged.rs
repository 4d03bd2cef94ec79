//! The steps for a field or a map entry that is merged by the strategy `S`.

use alloc::{string::String, vec::Vec};

use super::{Merge, Slot};
use crate::Patch;
use crate::shape::{At, Field};

/// Checks the patch in `slot`, if there is one.
#[inline]
pub fn check<S: Merge>(old: Option<&S::Target>, slot: &Patch<S::Patch>, at: &At<'_>) {
    if let Patch::Value(patch) = slot {
        S::check(old, patch, at);
    }
}

/// Merges onto a field that is not an `Option`.
#[inline]
pub fn commit<S: Merge>(target: &mut S::Target, slot: Patch<S::Patch>) {
    if let Patch::Value(patch) = slot {
        S::commit(target, patch);
    }
}

/// Clears, builds or merges an `Option` field.
#[inline]
pub fn commit_option<S: Merge>(target: &mut Option<S::Target>, slot: Patch<S::Patch>) {
    match (target, slot) {
        (_, Patch::Missing) => {}
        (Some(target), Patch::Value(patch)) => S::commit(target, patch),
        (target, slot) => *target = build::<S>(slot).into_value(),
    }
}

/// Turns the patch in `slot` into the value that it builds.
pub fn build<S: Merge>(slot: Patch<S::Patch>) -> Patch<S::Target> {
    slot.map(S::build)
}

/// Composes two patches of a field that null clears.
pub fn then<S: Merge>(first: &mut Patch<S::Patch>, later: Patch<S::Patch>, at: &At<'_>) {
    match (first, later) {
        (_, Patch::Missing) => {}
        (Patch::Value(first), Patch::Value(later)) => S::then(first, later, at),
        (first @ Patch::Null, later) => {
            *first = later;
            make_overwrite::<S>(first, at);
        }
        (first, later) => *first = later,
    }
}

/// Composes two patches of a field that null resets to a default.
pub fn then_reset<S: Merge>(first: &mut Patch<S::Patch>, later: Patch<S::Patch>, at: &At<'_>) {
    if first.is_null() && later.is_value() {
        at.unrepresentable("no single patch restores a default and then merges onto it");
    } else {
        then::<S>(first, later, at);
    }
}

/// Fills the patch in `slot`, if there is one.
pub fn make_overwrite<S: Merge>(slot: &mut Patch<S::Patch>, at: &At<'_>) {
    if let Patch::Value(patch) = slot {
        S::make_overwrite(patch, at);
    }
}

/// Adds the leaves of `slot`. An empty object is itself a leaf, since it can create a value.
pub(crate) fn paths<S: Merge>(slot: &Patch<S::Patch>, at: &At<'_>, out: &mut Vec<String>) {
    let before = out.len();
    if let Patch::Value(patch) = slot {
        S::paths(patch, at, out);
    }
    if out.len() == before && !slot.is_missing() {
        out.push(at.pointer());
    }
}

/// A merged field as a [`Slot`].
pub struct AsSlot<'a, S: Merge>(pub &'a Patch<S::Patch>);

impl<S: Merge> Slot for AsSlot<'_, S> {
    fn state(&self) -> Patch<()> {
        self.0.state()
    }

    fn paths(&self, field: &Field, at: &At<'_>, out: &mut Vec<String>) {
        paths::<S>(self.0, &at.name(field.name), out);
    }
}
