//! The steps of a diff, one for each kind of field.

use super::{Compare, Flatten, flatten};
use crate::Patch;
use crate::shape::At;

/// Compares the fields of one struct.
#[derive(Clone, Copy)]
pub struct Differ<'a> {
    at: &'a At<'a>,
    /// There is no old struct; the old fields are stand-ins, and the patch must build the new one.
    fresh: bool,
    /// The field is sent even if it has not changed.
    always: bool,
}

impl<'a> Differ<'a> {
    pub(crate) fn new(at: &'a At<'a>, fresh: bool) -> Self {
        Self { at, fresh, always: false }
    }

    /// The place of the struct's fields.
    pub fn at(self) -> &'a At<'a> {
        self.at
    }

    /// The differ for a `required` field.
    #[must_use]
    pub fn always(self) -> Self {
        Self { always: true, ..self }
    }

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

    /// Refuses a value that would be written as null, where null means something else.
    pub fn not_null<T>(self, slot: Patch<T>, is_null: fn(&T) -> bool, at: &At<'_>) -> Patch<T> {
        not_null(slot, is_null, at)
    }

    /// Refuses the patch of an `immutable` field, if the diff has met a difference `since` it began with it.
    pub fn immutable<T>(self, since: usize, slot: Patch<T>, at: &At<'_>) -> Patch<T> {
        if !self.fresh && self.at.changes() > since {
            at.unrepresentable("no patch can change an immutable field");
        }
        slot
    }

    /// How many differences the diff has met.
    pub fn changes(self) -> usize {
        self.at.changes()
    }

    /// Whether the patch must build the struct, so that an absent field would take its default.
    pub fn is_fresh(self) -> bool {
        self.fresh
    }

    /// Corrects the patch of an `Option` that is now `None`, if its serde default is `Some`.
    pub fn against_default<T, V>(
        self,
        slot: Patch<T>,
        new: &Option<V>,
        default: &Option<V>,
    ) -> Patch<T> {
        if self.fresh && new.is_none() && default.is_some() { Patch::Null } else { slot }
    }

    /// Refuses to clear an `Option` that null resets, unless it `clears`.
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

/// The patch for a field or a map entry, where `None` is an absent value.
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
