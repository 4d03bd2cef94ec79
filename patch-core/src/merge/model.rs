//! The strategy of a derived model.

use alloc::format;
use core::marker::PhantomData;

use super::fields::{self, AnyFields};
use super::{Compare, Differ, Fields, Flatten, Key, Merge, Pairing, Walk, flatten};
use crate::ViolationKind;
use crate::shape::{At, Field, FlattenedKeys, OMISSIBLE, Pointers, Shape, TAG};
use crate::validate::Inspect;

/// The per-field steps of [`Merge`], which the derive writes out.
pub trait Model: Inspect + Sized {
    /// The patch type.
    type Fields: Fields;
    /// The undo of each field that is merged or reset.
    type Undo: Default;

    /// Swaps each replaced field that is sent with its slot. Doing it again swaps them back.
    /// Returns whether a field of any kind may be wrongly null or absent.
    fn swap(target: &mut Self, patch: &mut Self::Fields) -> bool;

    /// After `swap`: merges and resets the other fields, and validates what the replaced ones hold.
    #[inline]
    fn merge(
        _target: &mut Self,
        _patch: &mut Self::Fields,
        _undo: &mut Self::Undo,
        _walk: &mut Walk<'_>,
    ) {
    }

    /// Takes back `merge`.
    #[inline]
    fn revert(_target: &mut Self, _patch: &mut Self::Fields, _undo: &mut Self::Undo) {}

    /// See [`Merge::build`].
    fn build(patch: &mut Self::Fields, walk: &mut Walk<'_>) -> Option<Self>;

    /// See [`Merge::pair`].
    fn pair(_old: &mut Self, _new: &mut Self, _step: Pairing) {}

    /// See [`Merge::make_overwrite`]. Sends each absent field that has a value to send.
    fn make_overwrite(patch: &mut Self::Fields, at: &At<'_>);
}

/// The per-field steps of [`Compare`].
pub trait ModelDiff: Model {
    /// See [`Compare::diff`].
    fn diff(old: &Self, new: &Self, differ: Differ<'_>) -> Self::Fields;
}

/// Merges the derived struct `T` field by field.
pub struct Struct<T>(PhantomData<T>);

/// The undo of a model. It is `None` until the replaced fields are swapped.
pub struct ModelUndo<T: Model>(Option<T::Undo>);

impl<T: Model> Default for ModelUndo<T> {
    #[inline]
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Model> Merge for Struct<T> {
    type Target = T;
    type Patch = T::Fields;
    type Undo = ModelUndo<T>;

    const KEYS: FlattenedKeys = FlattenedKeys::Struct(T::Fields::SHAPE);

    #[inline]
    fn merge(target: &mut T, patch: &mut T::Fields, undo: &mut ModelUndo<T>, at: &At<'_>) {
        let mut walk = Walk::new(T::Fields::SHAPE, at);
        flatten::refuse_taken_keys(patch, None, at);
        let undo = undo.0.insert(T::Undo::default());
        if T::swap(target, patch) {
            walk.check_states(patch, false);
        }
        T::merge(target, patch, undo, &mut walk);
        if walk.is_whole() {
            target.run_own_rules(at);
        }
    }

    fn revert(target: &mut T, patch: &mut T::Fields, undo: &mut ModelUndo<T>) {
        if let Some(undo) = &mut undo.0 {
            T::revert(target, patch, undo);
            T::swap(target, patch);
        }
    }

    fn build(mut patch: T::Fields, at: &At<'_>) -> Option<T> {
        let mut walk = Walk::new(T::Fields::SHAPE, at);
        refuse_unbuildable(T::Fields::SHAPE, ViolationKind::MissingField, at);
        flatten::refuse_taken_keys(&patch, None, at);
        walk.check_states(&patch, true);
        let built = T::build(&mut patch, &mut walk);
        if let Some(built) = &built {
            built.run_own_rules(at);
        }
        built
    }

    fn pair(old: &mut T, new: &mut T, step: Pairing) {
        T::pair(old, new, step);
    }

    fn then(first: &mut T::Fields, mut later: T::Fields, at: &At<'_>) {
        first.compose(&mut later, at);
    }

    fn make_overwrite(patch: &mut T::Fields, at: &At<'_>) {
        T::make_overwrite(patch, at);
        refuse_leftovers(patch, at);
    }

    fn paths(patch: &T::Fields, at: &At<'_>, out: &mut Pointers) {
        fields::paths_below(patch, at, out);
    }

    #[inline]
    fn find(key: &[u8]) -> Option<usize> {
        T::Fields::find(key)
    }

    fn each_key(patch: &T::Fields, visit: &mut dyn FnMut(Key<'_>)) {
        fields::each_key(patch, visit);
    }

    fn each_lacking(patch: &T::Fields, visit: &mut dyn FnMut(&'static str)) {
        fields::each_lacking(patch, visit);
    }
}

impl<T: Model> Flatten for Struct<T> {
    #[inline]
    fn empty() -> T::Fields {
        T::Fields::default()
    }
}

impl<T: ModelDiff> Compare for Struct<T> {
    fn diff(old: Option<&T>, new: &T, at: &At<'_>) -> T::Fields {
        let (breaks, changes) = (at.breaks(), at.changes());
        if old.is_none() {
            refuse_unbuildable(T::Fields::SHAPE, ViolationKind::Unrepresentable, at);
        }
        let patch = T::diff(old.unwrap_or(new), new, Differ::new(at, old.is_none()));
        flatten::refuse_taken_keys(&patch, Some(ViolationKind::Unrepresentable), at);
        if at.breaks() == breaks && (old.is_none() || at.is_root() || at.changes() > changes) {
            refuse_needed_secrets(&patch, old.is_none(), at);
        }
        patch
    }
}

fn refuse_unbuildable(shape: &Shape, kind: ViolationKind, at: &At<'_>) {
    for Field { name, .. } in shape.others.iter().filter(|field| !field.is(OMISSIBLE)) {
        let message = format!(
            "a new value cannot be built: `{name}` is skipped or read-only, and has no default"
        );
        at.name(name).fail(kind, &message);
    }
}

/// A diff leaves out what the model does not serialize, and could not be applied without these.
fn refuse_needed_secrets(patch: &dyn AnyFields, building: bool, at: &At<'_>) {
    fields::each(patch, &mut |field, slot| {
        let mut is_needed = building && !field.is(OMISSIBLE) && slot.state().is_missing();
        slot.each_lacking(field, &mut |_| is_needed = true);
        if is_needed {
            at.field(field)
                .unrepresentable("the patch needs a field that the model does not serialize");
        }
    });
}

/// Reports the fields that `make_overwrite` could not send, whose old values would come back.
fn refuse_leftovers(patch: &dyn AnyFields, at: &At<'_>) {
    fields::each(patch, &mut |field, slot| {
        if field.flattened.is_none() && slot.state().is_missing() {
            at.field(field).unrepresentable(
                "the first patch clears this field's struct, so the later one must send the field",
            );
        }
    });
    for field in patch.shape().others.iter().filter(|field| !field.is(TAG)) {
        at.name(field.name).unrepresentable(
            "the first patch clears this field's struct, and no single patch can reset \
             a field that is not patchable",
        );
    }
}
