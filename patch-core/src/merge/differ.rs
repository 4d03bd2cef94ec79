//! The functions that a generated `diff` calls for each field of a struct.
//!
//! A method such as `replaced` compares the field's old and new values, and gives the field of the
//! patch (its *slot*): `Missing` if they are equal, `Null` if an `Option` was cleared, or else a
//! `Value`. Methods such as `immutable` then correct that slot, or report that no patch can make
//! the change.

use super::{Compare, Flatten, flatten};
use crate::Patch;
use crate::shape::At;

/// Compares the fields of one struct.
#[derive(Clone, Copy)]
pub struct Differ<'a> {
    at: &'a At<'a>,
    /// Whether there is no old struct, so that the patch must build the new struct from nothing.
    /// The `old` arguments are then only placeholders, and are ignored.
    fresh: bool,
    /// Whether to send the field even if it has not changed.
    always: bool,
}

impl<'a> Differ<'a> {
    pub(crate) fn new(at: &'a At<'a>, fresh: bool) -> Self {
        Self { at, fresh, always: false }
    }

    /// The location of the object that holds the struct's fields.
    pub fn at(self) -> &'a At<'a> {
        self.at
    }

    /// A differ that also sends an unchanged value, for a `required` field or a newtype's only
    /// field.
    #[must_use]
    pub fn always(self) -> Self {
        Self { always: true, ..self }
    }

    /// Counts a difference if the field has `changed`, and tells whether the patch sends the field.
    fn sends(self, changed: bool) -> bool {
        if changed {
            self.at.note_change();
        }
        changed || self.always
    }

    /// A field that is replaced whole.
    pub fn replaced<T: Clone + PartialEq>(self, old: &T, new: &T) -> Patch<T> {
        if self.sends(self.fresh || old != new) {
            Patch::Value(new.clone())
        } else {
            Patch::Missing
        }
    }

    /// An `Option` that is replaced whole.
    pub fn replaced_option<T: Clone + PartialEq>(
        self,
        old: &Option<T>,
        new: &Option<T>,
    ) -> Patch<T> {
        let (old, new) = (old.as_ref().filter(|_| !self.fresh), new.as_ref());
        self.sends(old != new).then(|| new.cloned()).into()
    }

    /// [`replaced_option`](Self::replaced_option) and [`against_default`](Self::against_default) in one call.
    pub fn defaulted_option<T: Clone + PartialEq>(
        self,
        old: &Option<T>,
        new: &Option<T>,
        default: &Option<T>,
    ) -> Patch<T> {
        self.against_default(self.replaced_option(old, new), new, default)
    }

    /// A field that is merged by the strategy `S`. `None` is an `Option` field that holds nothing.
    pub(crate) fn merged<S: Compare>(
        self,
        old: Option<&S::Target>,
        new: Option<&S::Target>,
        at: &At<'_>,
    ) -> Patch<S::Patch> {
        entry::<S>(old.filter(|_| !self.fresh), new, at, self.always)
    }

    /// A flattened field.
    pub fn flattened<S: Compare + Flatten>(
        self,
        old: &S::Target,
        new: &S::Target,
    ) -> Patch<S::Patch> {
        let old = Some(old).filter(|_| !self.fresh);
        flatten::sent::<S>(Patch::Value(S::diff(old, new, &self.at.flatten())))
    }

    /// A flattened `Option`.
    pub fn flattened_option<S: Compare + Flatten>(
        self,
        old: Option<&S::Target>,
        new: Option<&S::Target>,
    ) -> Patch<S::Patch> {
        let old = old.filter(|_| !self.fresh);
        let slot =
            flatten::sent::<S>(new.map(|new| Some(S::diff(old, new, &self.at.flatten()))).into());
        match (old, new) {
            (Some(_), None) => self.at.unrepresentable(flatten::CANNOT_CLEAR),
            (None, Some(_)) if slot.is_missing() => {
                self.at
                    .unrepresentable("no patch can create a flattened `Option` that has no keys");
            }
            _ => {}
        }
        slot
    }

    /// Refuses a value that would be serialized as null, such as `Some(Value::Null)`. Whoever reads
    /// the patch would take that null to mean "clear the field".
    pub fn not_null<T>(self, slot: Patch<T>, is_null: fn(&T) -> bool, at: &At<'_>) -> Patch<T> {
        not_null(slot, is_null, at)
    }

    /// Reports an `immutable` field that has changed. `since` is what `changes` returned before the
    /// field was compared, so a higher count now means that the field differs.
    pub fn immutable<T>(self, since: usize, slot: Patch<T>, at: &At<'_>) -> Patch<T> {
        if !self.fresh && self.at.changes() > since {
            at.unrepresentable("no patch can change an immutable field");
        }
        slot
    }

    /// How many differences the whole diff has found so far.
    pub fn changes(self) -> usize {
        self.at.changes()
    }

    /// Whether the patch must build the struct, so that an absent field would take its default.
    pub fn is_fresh(self) -> bool {
        self.fresh
    }

    /// Sends null for an `Option` that is `None` in a struct that the patch builds, if the field's
    /// serde `default` is `Some`. Leaving the field out would give it that default.
    pub fn against_default<T, V>(
        self,
        slot: Patch<T>,
        new: &Option<V>,
        default: &Option<V>,
    ) -> Patch<T> {
        if self.fresh && new.is_none() && default.is_some() { Patch::Null } else { slot }
    }

    /// Refuses null in the diff of an `Option` with `reset`, where null restores the default
    /// instead of clearing the field. `clears` tells whether that default is `None`, in which case
    /// null is right.
    pub fn against_reset<T>(
        self,
        slot: Patch<T>,
        clears: &mut dyn FnMut() -> bool,
        at: &At<'_>,
    ) -> Patch<T> {
        if slot.is_null() && !clears() {
            at.unrepresentable("null restores the default, so no patch clears it");
        }
        slot
    }
}

/// The patch for a merged field or a map entry, where `None` is an absent value. The result is
/// `Null` for a value that was removed, and `Missing` if nothing differs, unless `always` is set.
pub(crate) fn entry<S: Compare>(
    old: Option<&S::Target>,
    new: Option<&S::Target>,
    at: &At<'_>,
    always: bool,
) -> Patch<S::Patch> {
    let before = at.changes();
    if old.is_some() != new.is_some() {
        at.note_change();
    }
    let patch = new.map(|new| S::diff(old, new, at));
    (always || at.changes() > before).then_some(patch).into()
}

pub(crate) fn not_null<T>(slot: Patch<T>, is_null: fn(&T) -> bool, at: &At<'_>) -> Patch<T> {
    if slot.value().is_some_and(is_null) {
        at.unrepresentable(CANNOT_SET_NULL);
    }
    slot
}

pub(crate) const CANNOT_SET_NULL: &str = "no patch can set this to null, because null removes it";
