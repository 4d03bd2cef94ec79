//! The functions that generated code calls for a `#[serde(flatten)]` field, whose keys are in its
//! parent's object.
//!
//! Such a field has no key of its own, so `Patch::Value` of an empty patch and `Patch::Missing` are
//! serialized alike. The functions here make sure that the two also have the same effect.

use alloc::format;

use super::fields::{self, Shaped};
use super::{Fields, Key, Merge, Slot, merged};
use crate::error::shorten;
use crate::shape::{At, Field, Pointers, READ_ONLY, Shape};
use crate::{Patch, ViolationKind};

/// A strategy whose patches are objects, and so can be flattened.
#[diagnostic::on_unimplemented(
    message = "this field cannot be flattened into a patch",
    note = "only a `Partial` type or a map can; spell an `Option` around it without an alias"
)]
pub trait Flatten: Merge {}

/// Before a merge or a build, gives a flattened field that is not an `Option` the patch `{}` if it
/// has none. A new model needs the field even if none of its keys was sent, and the field's
/// `required` keys are reported as missing only if there is a patch to check.
#[inline]
pub fn prepare<S: Flatten>(slot: &mut Patch<S::Patch>, building: bool) {
    if (building || const { S::KEYS.requires() }) && !slot.is_value() {
        *slot = S::empty().map(Some).into();
    }
}

/// Before a merge or a build, turns the patch of a flattened `Option` into `Missing` if it has no
/// keys. So `None` becomes `Some` only if at least one key is sent.
pub fn prepare_option<S: Flatten>(slot: &mut Patch<S::Patch>, _building: bool) {
    *slot = sent::<S>(slot.take());
}

/// [`Merge::make_overwrite`] for a field that is not an `Option`.
pub fn make_overwrite<S: Flatten>(slot: &mut Patch<S::Patch>, at: &At<'_>) {
    prepare::<S>(slot, true);
    merged::make_overwrite::<S>(slot, at);
    // In a list item that is sent whole, the empty patch must stay: merging it is what removes the
    // stored entries of a flattened map.
    if !at.is_sent_whole {
        *slot = sent::<S>(slot.take());
    }
}

/// [`Merge::make_overwrite`] for an `Option`.
pub fn make_overwrite_option<S: Flatten>(slot: &mut Patch<S::Patch>, at: &At<'_>) {
    if is_sent::<S>(slot) {
        merged::make_overwrite::<S>(slot, at);
    } else if !at.is_sent_whole {
        at.unrepresentable(CANNOT_CLEAR);
    }
}

pub(crate) const CANNOT_CLEAR: &str = "no patch can clear a flattened `Option`";

/// `slot`, or `Missing` if it has no keys.
pub(super) fn sent<S: Merge>(slot: Patch<S::Patch>) -> Patch<S::Patch> {
    if is_sent::<S>(&slot) { slot } else { Patch::Missing }
}

fn is_sent<S: Merge>(slot: &Patch<S::Patch>) -> bool {
    let mut sent = false;
    if let Patch::Value(patch) = slot {
        S::each_key(patch, &mut |_| sent = true);
    }
    sent
}

/// Whether a patch of type `P` can have a key that [`refuse_taken_keys`] would report.
pub(super) const fn may_take_keys<P: Fields>() -> bool {
    P::SHAPE.may_take_any_key() || P::CLASH.needs_check()
}

/// Reports each key of `patch` that also belongs to another field, such as the entry `"id"` of a
/// flattened map in a struct that has a field `id`. Deserializing refuses such a key too, but a
/// patch can be built in code.
///
/// The violation is `ReadOnly` or `UnknownField`, unless `kind` gives another kind, as a diff does.
#[inline]
pub(super) fn refuse_taken_keys<P: Fields>(patch: &P, kind: Option<ViolationKind>, at: &At<'_>) {
    // The struct that this one is flattened into has checked these keys with its own.
    if const { may_take_keys::<P>() } && !at.flattened && patch.shape().flattens {
        fields::each_key(patch, &mut |key| {
            refuse_taken_key(key, patch.shape(), P::CLASH.needs_check(), kind, at);
        });
    }
}

/// Checks one key. A map entry is refused if any field has its key. A field's key is refused if a
/// field of another struct has that key too, which is possible only if `clashes` is set.
fn refuse_taken_key(
    key: Key<'_>,
    shape: &Shape,
    clashes: bool,
    kind: Option<ViolationKind>,
    at: &At<'_>,
) {
    let spelled;
    let key = match key {
        Key::Field(name) if clashes && shape.is_contested(name) => name,
        Key::Field(_) => return,
        Key::Entry(key) => {
            spelled = key.spelled();
            if !shape.knows(&spelled) {
                return;
            }
            &spelled
        }
    };
    let read_only = shape.withheld(key).is_some_and(|field| field.is(READ_ONLY));
    let own_kind = if read_only { ViolationKind::ReadOnly } else { ViolationKind::UnknownField };
    let message = format!("the key `{}` belongs to another field", shorten(key, 64));
    at.name(key).fail(kind.unwrap_or(own_kind), &message);
}

/// A flattened field as a [`Slot`]. `OPTION` tells whether the model's field is an `Option`.
pub struct FlattenedSlot<'a, S: Merge, const OPTION: bool>(pub &'a Patch<S::Patch>);

impl<S: Flatten, const OPTION: bool> Slot for FlattenedSlot<'_, S, OPTION> {
    fn state(&self) -> Patch<()> {
        self.0.state()
    }

    fn each_key(&self, field: &Field, visit: &mut dyn FnMut(Key<'_>)) {
        match self.0 {
            Patch::Missing => {}
            Patch::Null => visit(Key::Field(field.name)),
            Patch::Value(patch) => S::each_key(patch, visit),
        }
    }

    fn paths(&self, at: &At<'_>, out: &mut Pointers) {
        if let Patch::Value(patch) = self.0 {
            S::paths(patch, at, out);
        }
    }

    fn each_lacking(&self, _: &Field, visit: &mut dyn FnMut(&'static str)) {
        match self.0 {
            Patch::Value(patch) => S::each_lacking(patch, visit),
            _ if OPTION => {}
            _ => S::empty().iter().for_each(|empty| S::each_lacking(empty, visit)),
        }
    }
}
