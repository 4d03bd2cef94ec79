//! One merged field of a model, as a constant that generated code calls.
//!
//! For `#[partial(nested)] home: Option<Address>` the derive declares
//! `const __FIELD_1: MergedField<Maybe<Struct<Address>>>`, and each step of the model is then one short
//! call, such as `__FIELD_1.then(&mut first.home, &mut later.home, at)`. Writing the strategy's type in
//! every step instead would make the compiler work that type out again each time.

use super::merged::{self, AsSlot, Holder, Merging, SlotOf};
use super::{Differ, Merge, Pairing, Walk, differ};
use crate::shape::{At, Field, OMISSIBLE, Outline, Pointers};

/// A field that is merged. `H` gives its strategy, and tells whether the field is an `Option`.
pub struct MergedField<H: Holder> {
    /// The field's position among the patch's fields, or among those of its variant.
    pub position: usize,
    /// Where the field is in a document, relative to its struct.
    pub key: FieldKey,
    /// Makes the value that the field has in a new model if the patch leaves the field out.
    pub absent: Option<fn() -> H::Field>,
    /// If the field replaces models whole, as `entries` does with a map's values: whether those
    /// models have protected fields or secrets, as `validate::Protection` bits.
    pub protects: u8,
}

/// Where a field is in a document, relative to its struct.
#[derive(Clone, Copy)]
pub enum FieldKey {
    /// Under this key.
    Named(&'static str),
    /// Its own keys are among those of the struct.
    Flattened,
    /// In place of the struct, which is a newtype.
    Only,
}

impl FieldKey {
    /// The location of the field, if its struct is at `at`.
    pub(crate) fn below<'a>(self, at: &'a At<'a>) -> At<'a> {
        match self {
            Self::Named(name) => at.name(name),
            Self::Flattened => at.flatten(),
            Self::Only => *at,
        }
    }
}

/// In each of these steps, `at` is the location of the struct, not of the field.
impl<H: Holder> MergedField<H> {
    /// Completes the field's `entry` in the shape table with what depends on the field's type.
    /// `contents` gives the outline of the models in the field, and is kept only if `protects` is
    /// not 0.
    pub const fn describe(self, mut entry: Field, contents: Option<fn() -> Outline>) -> Field {
        if self.absent.is_some() {
            entry.flags |= OMISSIBLE;
        }
        entry.replacing(self.protects, contents).merged(H::Strategy::outline)
    }

    /// Merges the field, if the patch sends it.
    #[inline]
    pub fn merge(
        self,
        field: &mut H::Field,
        slot: &mut SlotOf<H>,
        undo: &mut Merging<H>,
        walk: &mut Walk<'_>,
    ) {
        if !slot.is_missing() {
            undo.merge(field, slot, &walk.field(self.position));
        }
    }

    /// Builds the field of a new model. `None` means that a violation has been reported.
    #[inline]
    pub fn build(self, slot: &mut SlotOf<H>, walk: &mut Walk<'_>) -> Option<H::Field> {
        H::build(slot, self.absent, &walk.field(self.position))
    }

    /// See [`Merge::changes`].
    pub fn changes(
        self,
        field: &H::Field,
        slot: &SlotOf<H>,
        undo: &Merging<H>,
        at: &At<'_>,
        out: &mut Pointers,
    ) {
        undo.changes(field, slot, &self.key.below(at), out);
    }

    /// See [`Merge::pair`].
    pub fn pair(self, old: &mut H::Field, new: &mut H::Field, step: Pairing, at: &At<'_>) {
        H::pair(old, new, step, &self.key.below(at));
    }

    /// See [`Merge::then`].
    pub fn then(self, first: &mut SlotOf<H>, later: &mut SlotOf<H>, at: &At<'_>) {
        merged::then::<H::Strategy>(first, later, &self.key.below(at));
    }

    /// See [`Merge::make_overwrite`].
    pub fn make_overwrite(self, slot: &mut SlotOf<H>, at: &At<'_>) {
        merged::make_overwrite::<H::Strategy>(slot, &self.key.below(at));
    }

    /// Refuses a diff whose `slot` would be written as null, which would clear the field instead.
    pub fn not_null(self, slot: SlotOf<H>, differ: Differ<'_>) -> SlotOf<H> {
        differ::not_null(slot, H::Strategy::is_null, &self.key.below(differ.at()))
    }

    /// The field of a patch, as a [`Slot`](super::Slot).
    pub fn slot(self, slot: &SlotOf<H>) -> AsSlot<'_, H::Strategy> {
        AsSlot(slot)
    }
}
