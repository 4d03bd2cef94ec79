//! Strategies: types that say how a patch reaches a value.
//!
//! They compose as the model's types do. A nested `Option<Box<Node>>` in a map is merged by
//! `Entries<_, Optional<Boxed<Struct<Node>>>>`.

use alloc::{boxed::Box, string::String, vec::Vec};
use core::marker::PhantomData;

use crate::shape::At;

/// How patches act on a value.
///
/// `check` finds everything that can go wrong, and changes nothing. `commit` and `build` run only
/// after it has passed, and cannot fail: that is what makes `apply` all-or-nothing.
pub trait Merge {
    /// The type in the model.
    type Target;
    /// The type in the patch.
    type Patch;

    /// Reports what is wrong with merging `patch` onto `old`, or with building from it.
    fn check(old: Option<&Self::Target>, patch: &Self::Patch, at: &At<'_>);

    /// Merges a checked patch.
    fn commit(target: &mut Self::Target, patch: Self::Patch);

    /// Builds a value from a patch that was checked against `None`.
    fn build(patch: Self::Patch) -> Self::Target;

    /// Gives `first` the effect of `first` followed by `later`.
    fn then(first: &mut Self::Patch, later: Self::Patch, at: &At<'_>);

    /// Makes `patch` leave nothing of the old value, so that merging it is like building from it.
    fn make_overwrite(patch: &mut Self::Patch, at: &At<'_>);

    /// Adds the pointers of the leaves below `at`.
    fn paths(patch: &Self::Patch, at: &At<'_>, out: &mut Vec<String>);

    /// Whether `patch` is known to be written as null.
    fn is_null(_patch: &Self::Patch) -> bool {
        false
    }
}

/// How to find the patch between two values.
pub trait Compare: Merge {
    /// The patch that turns `old` into `new`, or that builds `new`. Notes each change at `at`.
    fn diff(old: Option<&Self::Target>, new: &Self::Target, at: &At<'_>) -> Self::Patch;
}

/// A type that `#[partial(nested)]` can merge.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be merged",
    note = "add `#[derive(Partial)]` to it, or use `#[partial(replace)]`"
)]
pub trait Nest: Sized {
    /// How it is merged.
    type Strategy: Merge<Target = Self>;
    /// Whether it is a `Box` or a map, through which a model can contain itself.
    const INDIRECT: bool = false;
}

/// Holds if the type's nested fields end within `Levels` levels, so never for a recursive model.
pub trait Finite<Levels> {}

impl<Levels> Finite<Levels> for () {}

/// A `Box` around what `S` merges.
pub struct Boxed<S>(PhantomData<S>);

impl<T: Nest> Nest for Box<T> {
    type Strategy = Boxed<T::Strategy>;
    const INDIRECT: bool = true;
}

impl<Levels, T: Finite<Levels>> Finite<Levels> for Box<T> {}

impl<S: Merge> Merge for Boxed<S> {
    type Target = Box<S::Target>;
    type Patch = Box<S::Patch>;

    fn check(old: Option<&Self::Target>, patch: &Self::Patch, at: &At<'_>) {
        S::check(old.map(|old| &**old), patch, at);
    }

    fn commit(target: &mut Self::Target, patch: Self::Patch) {
        S::commit(target, *patch);
    }

    fn build(patch: Self::Patch) -> Self::Target {
        Box::new(S::build(*patch))
    }

    fn then(first: &mut Self::Patch, later: Self::Patch, at: &At<'_>) {
        S::then(first, *later, at);
    }

    fn make_overwrite(patch: &mut Self::Patch, at: &At<'_>) {
        S::make_overwrite(patch, at);
    }

    fn paths(patch: &Self::Patch, at: &At<'_>, out: &mut Vec<String>) {
        S::paths(patch, at, out);
    }

    fn is_null(patch: &Self::Patch) -> bool {
        S::is_null(patch)
    }
}

impl<S: Compare> Compare for Boxed<S> {
    fn diff(old: Option<&Self::Target>, new: &Self::Target, at: &At<'_>) -> Self::Patch {
        Box::new(S::diff(old.map(|old| &**old), new, at))
    }
}

/// An `Option` around what `S` merges, where the derive cannot see it: behind an alias or a `Box`,
/// or in a map's values. Null is the patch `None`.
pub struct Optional<S>(PhantomData<S>);

impl<T: Nest> Nest for Option<T> {
    type Strategy = Optional<T::Strategy>;
    const INDIRECT: bool = T::INDIRECT;
}

impl<Levels, T: Finite<Levels>> Finite<Levels> for Option<T> {}

impl<S: Merge> Merge for Optional<S> {
    type Target = Option<S::Target>;
    type Patch = Option<S::Patch>;

    fn check(old: Option<&Self::Target>, patch: &Self::Patch, at: &At<'_>) {
        if let Some(patch) = patch {
            S::check(old.and_then(Option::as_ref), patch, at);
        }
    }

    fn commit(target: &mut Self::Target, patch: Self::Patch) {
        match (target, patch) {
            (Some(target), Some(patch)) => S::commit(target, patch),
            (target, patch) => *target = Self::build(patch),
        }
    }

    fn build(patch: Self::Patch) -> Self::Target {
        patch.map(S::build)
    }

    fn then(first: &mut Self::Patch, later: Self::Patch, at: &At<'_>) {
        match (first, later) {
            (Some(first), Some(later)) => S::then(first, later, at),
            (first, later) => {
                *first = later;
                Self::make_overwrite(first, at);
            }
        }
    }

    fn make_overwrite(patch: &mut Self::Patch, at: &At<'_>) {
        if let Some(patch) = patch {
            S::make_overwrite(patch, at);
        }
    }

    fn paths(patch: &Self::Patch, at: &At<'_>, out: &mut Vec<String>) {
        if let Some(patch) = patch {
            S::paths(patch, at, out);
        }
    }

    fn is_null(patch: &Self::Patch) -> bool {
        patch.as_ref().is_none_or(S::is_null)
    }
}

impl<S: Compare> Compare for Optional<S> {
    fn diff(old: Option<&Self::Target>, new: &Self::Target, at: &At<'_>) -> Self::Patch {
        let old = old.and_then(Option::as_ref);
        if old.is_some() != new.is_some() {
            at.note_change();
        }
        new.as_ref().map(|new| S::diff(old, new, at))
    }
}
