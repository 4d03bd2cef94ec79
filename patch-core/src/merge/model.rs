//! The strategy of a derived struct.

use alloc::{format, string::String, vec::Vec};
use core::marker::PhantomData;

use super::{Compare, Differ, Fields, Merge, fields};
use crate::ViolationKind;
use crate::shape::{At, Field, OMISSIBLE, Shape, TAG};
use crate::validate::Inspect;

/// The per-field steps of [`Merge`], which the derive writes out for a struct.
pub trait Model: Sized {
    /// The patch type.
    type Fields: Fields;

    /// See [`Merge::check`].
    fn check(old: Option<&Self>, patch: &Self::Fields, at: &At<'_>);

    /// See [`Merge::commit`].
    fn commit(target: &mut Self, patch: Self::Fields);

    /// See [`Merge::build`].
    fn build(patch: Self::Fields) -> Self;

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

impl<T: Model> Merge for Struct<T> {
    type Target = T;
    type Patch = T::Fields;

    #[inline]
    fn check(old: Option<&T>, patch: &T::Fields, at: &At<'_>) {
        if old.is_none() {
            refuse_unbuildable(T::Fields::SHAPE, ViolationKind::MissingField, at);
        }
        T::check(old, patch, at);
    }

    #[inline]
    fn commit(target: &mut T, patch: T::Fields) {
        T::commit(target, patch);
    }

    fn build(patch: T::Fields) -> T {
        T::build(patch)
    }

    fn then(first: &mut T::Fields, later: T::Fields, at: &At<'_>) {
        first.compose(later, at);
    }

    fn make_overwrite(patch: &mut T::Fields, at: &At<'_>) {
        T::make_overwrite(patch, at);
        fields::refuse_leftovers(patch, at);
        for field in T::Fields::SHAPE.others.iter().filter(|field| !field.is(TAG)) {
            at.name(field.name).unrepresentable(
                "the first patch clears this field's struct, and no single patch can reset \
                 a field that is not patchable",
            );
        }
    }

    fn paths(patch: &T::Fields, at: &At<'_>, out: &mut Vec<String>) {
        fields::paths_below(patch, at, out);
    }
}

impl<T: ModelDiff> Compare for Struct<T> {
    fn diff(old: Option<&T>, new: &T, at: &At<'_>) -> T::Fields {
        if old.is_none() {
            refuse_unbuildable(T::Fields::SHAPE, ViolationKind::Unrepresentable, at);
        }
        T::diff(old.unwrap_or(new), new, Differ::new(at, old.is_none()))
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

/// Runs the model's validators on a merged copy, unless the fields' checks since `breaks` have
/// shown that there can be none.
pub fn validate<T>(old: Option<&T>, patch: &T::Fields, at: &At<'_>, breaks: usize)
where
    T: Model<Fields: Clone> + Clone + Inspect,
{
    let shape = T::Fields::SHAPE;
    let buildable = || shape.others.iter().all(|field| field.is(OMISSIBLE));
    match old {
        _ if at.breaks() > breaks => {}
        Some(old) => {
            let mut merged = old.clone();
            T::commit(&mut merged, patch.clone());
            merged.validate(at);
        }
        None if buildable() => T::build(patch.clone()).validate(at),
        None => {}
    }
}
