//! The functions that generated code calls for a field that is merged, as with
//! `#[partial(nested)]`.
//!
//! The field's strategy, usually called `S`, merges the value itself. This file handles what
//! surrounds that value: the field of the patch (its *slot*) may be absent or null, and the field
//! of the model may be an `Option` or have a default.

use core::{marker::PhantomData, mem};

use super::strategy::equal_options;
use super::undo::Either;
use super::{Key, Merge, Pairing, Slot, undo};
use crate::Patch;
use crate::shape::{At, Field, FlattenedKeys, Pointers, Report};

/// Lets the same code merge a field of type `T` (`Always`) and a field of type `Option<T>`
/// (`Maybe`). The `T` is called the field's *content*.
pub trait Holder: Sized {
    /// The field's type.
    type Field;
    /// The strategy that merges the content.
    type Strategy: Merge;

    /// Whether the field is an `Option`.
    const IS_OPTION: bool;

    /// The field's content, or `None` for an `Option` that is `None`.
    fn content(field: &mut Self::Field) -> Option<&mut Held<Self>>;

    /// Like `content`, through a shared reference.
    fn peek(field: &Self::Field) -> Option<&Held<Self>>;

    /// Makes a field from its `content`. Returns `None` if there is no content and the field is not
    /// an `Option`.
    fn holding(content: Option<Held<Self>>) -> Option<Self::Field>;

    /// Builds the field of a new model from `slot`. If the patch leaves the field out, `default`
    /// gives the value. Under `Layers`, a patch that is sent is merged onto that default.
    ///
    /// Returns `None` if the content cannot be built, or if a field that is not an `Option` gets no
    /// value.
    fn build(
        slot: &mut SlotOf<Self>,
        default: Option<fn() -> Self::Field>,
        at: &At<'_>,
    ) -> Option<Self::Field> {
        if let Some(default) = default.filter(|_| at.builds_on_defaults() && slot.is_value()) {
            let mut field = default();
            Merging::<Self>::default().merge(&mut field, slot, at);
            return Some(field);
        }
        match (slot.take(), default) {
            (Patch::Value(patch), _) => Self::holding(Some(Self::Strategy::build(patch, at)?)),
            (Patch::Missing, Some(default)) => Some(default()),
            _ => Self::holding(None),
        }
    }

    /// Like `build`, for a struct with `#[serde(default)]`, where `field` already holds its value
    /// from the struct's default.
    fn build_over(field: &mut Self::Field, slot: &mut SlotOf<Self>, at: &At<'_>) {
        if at.builds_on_defaults() {
            Merging::<Self>::default().merge(field, slot, at);
        } else if at.flattened || !slot.is_missing() {
            super::replace::set(field, Self::build(slot, None, at));
        }
    }

    /// See [`Merge::pair`].
    fn pair(old: &mut Self::Field, new: &mut Self::Field, step: Pairing, at: &At<'_>) {
        if let (Some(old), Some(new)) = (Self::content(old), Self::content(new)) {
            Self::Strategy::pair(old, new, step, at);
        }
    }
}

type Held<H> = <<H as Holder>::Strategy as Merge>::Target;
/// The field of the patch for the model's field `H`.
pub type SlotOf<H> = Patch<<<H as Holder>::Strategy as Merge>::Patch>;

/// A field that is not an `Option`.
pub struct Always<S>(PhantomData<S>);

impl<S: Merge> Holder for Always<S> {
    type Field = S::Target;
    type Strategy = S;

    const IS_OPTION: bool = false;

    #[inline]
    fn content(field: &mut S::Target) -> Option<&mut S::Target> {
        Some(field)
    }

    fn peek(field: &S::Target) -> Option<&S::Target> {
        Some(field)
    }

    #[inline]
    fn holding(content: Option<S::Target>) -> Option<S::Target> {
        content
    }
}

/// A field that is an `Option`.
pub struct Maybe<S>(PhantomData<S>);

impl<S: Merge> Holder for Maybe<S> {
    type Field = Option<S::Target>;
    type Strategy = S;

    const IS_OPTION: bool = true;

    #[inline]
    fn content(field: &mut Self::Field) -> Option<&mut S::Target> {
        field.as_mut()
    }

    fn peek(field: &Self::Field) -> Option<&S::Target> {
        field.as_ref()
    }

    #[inline]
    fn holding(content: Option<S::Target>) -> Option<Self::Field> {
        Some(content)
    }
}

/// The undo of one merged field. Its methods change the field, and record how to revert the change.
pub struct Merging<H: Holder> {
    undo: Either<<H::Strategy as Merge>::Undo, H::Field>,
    was_reset: bool,
}

impl<H: Holder> Default for Merging<H> {
    #[inline]
    fn default() -> Self {
        Self::NEW
    }
}

impl<H: Holder> Merging<H> {
    /// The undo of a field that has not been touched.
    pub const NEW: Self = Self { undo: Either { merged: None, replaced: None }, was_reset: false };

    /// Merges, builds or clears the field.
    #[inline]
    pub fn merge(&mut self, field: &mut H::Field, slot: &mut SlotOf<H>, at: &At<'_>) {
        match (H::content(field), slot) {
            (_, Patch::Missing) => {}
            (Some(target), Patch::Value(patch)) => {
                H::Strategy::merge(target, patch, undo::begin(&mut self.undo.merged), at);
            }
            // The slot is null, or the field is `None`. Only an `Option` can be cleared or built
            // here, so no other field is compiled with that code. Null for any other field has
            // already been reported by `Walk`.
            (_, slot) => {
                if const { H::IS_OPTION } {
                    self.undo.replace(field, H::build(slot, None, at));
                }
            }
        }
    }

    /// Handles null for a field with `reset`: replaces the field with `default`.
    ///
    /// First the `validate_change` rules of the models inside are run on the change. Then their
    /// protected fields, such as `read_only` ones, are moved into `default`, so that they keep
    /// their stored values.
    pub fn reset(&mut self, field: &mut H::Field, default: Option<H::Field>, at: &At<'_>) {
        if let Some(mut default) = default {
            H::pair(field, &mut default, Pairing::Review, at);
            H::pair(field, &mut default, Pairing::SwapProtected, at);
            self.undo.replace(field, Some(default));
            self.was_reset = true;
        }
    }

    /// See [`Merge::changes`].
    pub fn changes(&self, field: &H::Field, slot: &SlotOf<H>, at: &At<'_>, out: &mut Pointers) {
        match (&self.undo.replaced, H::peek(field), slot, &self.undo.merged) {
            (Some(old), new, ..) if equal_options::<H::Strategy>(H::peek(old), new) => {}
            (Some(_), ..) => push_whole(H::Strategy::KEYS, at, out),
            (None, Some(target), Patch::Value(patch), Some(undo)) => {
                out.below(at, |out| H::Strategy::changes(target, patch, undo, at, out));
            }
            _ => {}
        }
    }

    /// Reports a field that is `immutable`, if `merge` has changed it.
    pub fn refuse_change(&self, field: &H::Field, slot: &SlotOf<H>, at: &At<'_>) {
        let mut changes = Pointers::default();
        self.changes(field, slot, &Report::new().root().name(""), &mut changes);
        super::replace::refuse_change(!changes.is_empty(), at);
    }

    /// Undoes [`merge`](Self::merge).
    pub fn revert(&mut self, field: &mut H::Field, slot: &mut SlotOf<H>) {
        if const { H::IS_OPTION } {
            if let Some(old) = &mut self.undo.replaced {
                return mem::swap(field, old);
            }
        }
        if let (Some(target), Patch::Value(patch), Some(undo)) =
            (H::content(field), slot, &mut self.undo.merged)
        {
            H::Strategy::revert(target, patch, undo);
        }
    }

    /// Undoes [`merge`](Self::merge) or [`reset`](Self::reset). It is apart from `revert`, so that
    /// only a field with `reset` is compiled with the walk over its protected fields.
    pub fn revert_reset(&mut self, field: &mut H::Field, slot: &mut SlotOf<H>) {
        match &mut self.undo.replaced {
            Some(old) if self.was_reset => {
                mem::swap(field, old);
                H::pair(field, old, Pairing::SwapProtected, &Report::new().root());
            }
            _ => self.revert(field, slot),
        }
    }
}

/// Lists the location of a value that was replaced whole. A flattened struct or enum has the same
/// pointer as its parent, so each of its `keys` is listed instead. If it has a flattened map, its
/// keys are not known, and the parent's pointer is listed after all.
pub(crate) fn push_whole(keys: FlattenedKeys, at: &At<'_>, out: &mut Pointers) {
    match keys {
        FlattenedKeys::Struct(shape) if at.flattened && shape.rest.is_none() => {
            let mut names = alloc::collections::BTreeSet::new();
            shape.each_key(&mut |name| {
                if names.insert(name) {
                    out.push(&at.name(name));
                }
            });
        }
        _ => out.push(at),
    }
}

/// Before a newtype is built, gives its only field the patch `{}` if that field is absent and its
/// patches are objects. So an empty patch builds a newtype around a map as an empty map.
pub fn prepare_only<S: Merge>(slot: &mut Patch<S::Patch>) {
    if slot.is_missing() {
        *slot = S::empty().map(Some).into();
    }
}

/// [`Merge::then`] for a field or an entry that null clears. `later` is left `Missing`, unless part
/// of it could not be composed.
pub fn then<S: Merge>(first: &mut Patch<S::Patch>, later: &mut Patch<S::Patch>, at: &At<'_>) {
    match (&mut *first, &mut *later) {
        (_, Patch::Missing) => {}
        (Patch::Value(earlier), Patch::Value(patch)) => {
            if at.passes(|| S::then(earlier, patch, at)) {
                *later = Patch::Missing;
            }
        }
        // The composed patch cannot hold both the null and the later patch. Alone, the later patch
        // would merge onto the value that the null was to clear, so it is first made to overwrite
        // all of that value.
        (Patch::Null, Patch::Value(patch)) => {
            if at.passes(|| S::make_overwrite(patch, at)) {
                *first = later.take();
            }
        }
        _ => *first = later.take(),
    }
}

/// Like [`then`], for a field that null resets. `clears` tells whether the field's default is
/// `None`, in which case null acts as it does for any `Option`.
pub fn then_reset<S: Merge>(
    first: &mut Patch<S::Patch>,
    later: &mut Patch<S::Patch>,
    clears: &mut dyn FnMut() -> bool,
    at: &At<'_>,
) {
    let merges = later.value().is_some_and(|later| !S::replaces_all(later));
    if first.is_null() && merges && !clears() {
        at.unrepresentable("no single patch restores a default and then merges onto it");
    } else {
        then::<S>(first, later, at);
    }
}

/// See [`Merge::make_overwrite`].
pub fn make_overwrite<S: Merge>(slot: &mut Patch<S::Patch>, at: &At<'_>) {
    if let Patch::Value(patch) = slot {
        S::make_overwrite(patch, at);
    }
}

/// Part of `make_overwrite`: fills an absent `slot` with a patch that sets the field to `default`.
/// The slot stays absent if the strategy has no such patch.
pub fn send_default<S: Merge>(slot: &mut Patch<S::Patch>, default: Option<S::Target>, at: &At<'_>) {
    let Some(default) = default.filter(|_| slot.is_missing()) else { return };
    // In a list item that is sent whole, merging `{}` gives the same value as building from `{}`,
    // such as an empty map. If that value is the default, `{}` is the patch to send.
    let is_built_from_empty = at.is_sent_whole
        && (S::empty().and_then(|empty| S::build(empty, &Report::new().root())))
            .is_some_and(|built| S::equal(&built, &default));
    *slot = if is_built_from_empty { S::empty() } else { S::patch_of(default) }.map(Some).into();
    if is_built_from_empty {
        make_overwrite::<S>(slot, at);
    }
}

/// Lists the pointers of the innermost values that `slot` sets. For `"home":{}` that is `/home`
/// itself, since an empty object can create a value. `Layers` sets `out.skips_empty` to leave such
/// an object out.
pub(crate) fn paths<S: Merge>(slot: &Patch<S::Patch>, at: &At<'_>, out: &mut Pointers) {
    match slot {
        Patch::Missing => {}
        Patch::Value(patch) if out.below(at, |out| S::paths(patch, at, out)) => {}
        Patch::Value(patch)
            if out.skips_empty
                && !S::replaces_all(patch)
                && !matches!(S::KEYS, FlattenedKeys::NoObject) => {}
        _ => out.push(at),
    }
}

/// A merged field as a [`Slot`].
pub struct AsSlot<'a, S: Merge>(pub &'a Patch<S::Patch>);

impl<S: Merge> Slot for AsSlot<'_, S> {
    fn state(&self) -> Patch<()> {
        self.0.state()
    }

    fn paths(&self, at: &At<'_>, out: &mut Pointers) {
        paths::<S>(self.0, at, out);
    }
}

/// The only field of a newtype as a [`Slot`]. The newtype is serialized as this field, so the keys
/// and pointers of the field's patch count as the newtype's.
pub struct OnlySlot<'a, S: Merge>(pub &'a Patch<S::Patch>);

impl<S: Merge> Slot for OnlySlot<'_, S> {
    fn state(&self) -> Patch<()> {
        self.0.state()
    }

    fn each_key(&self, field: &Field, visit: &mut dyn FnMut(Key<'_>)) {
        match (self.0, S::KEYS) {
            (Patch::Null, _) | (_, FlattenedKeys::NoObject) => self.0.each_key(field, visit),
            (slot, _) => slot.value().iter().for_each(|patch| S::each_key(patch, visit)),
        }
    }

    fn paths(&self, at: &At<'_>, out: &mut Pointers) {
        match self.0 {
            Patch::Value(patch)
                if !S::replaces_all(patch) && !matches!(S::KEYS, FlattenedKeys::NoObject) =>
            {
                S::paths(patch, at, out);
            }
            slot => paths::<S>(slot, at, out),
        }
    }

    fn each_lacking(&self, _: &Field, visit: &mut dyn FnMut(&'static str)) {
        self.0.value().iter().for_each(|patch| S::each_lacking(patch, visit));
    }
}
