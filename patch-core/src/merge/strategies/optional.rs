//! The strategy of an `Option` inside a merged value.
//!
//! The derive handles a field that is written as `Option<T>` itself, with `Patch::Null`. This
//! strategy is for the `Option`s that it cannot see: behind a type alias, in a `Box`, or as the
//! values of a map.

use core::marker::PhantomData;
use core::mem;

use super::{Item, Keyed};
use crate::merge::strategy::{self, equal_options, nest_through};
use crate::merge::undo::{Either, begin};
use crate::merge::{Compare, Merge, Pairing};
use crate::shape::{At, Outline, Pointers};

/// Merges an `Option` whose content `S` merges. The patch `None` is null, and clears the value. A
/// patch that is `Some` is merged onto the content, or builds one if there is none.
pub struct Optional<S>(PhantomData<S>);

nest_through! {
    impl[T] Option<T> => Optional<T::Strategy>;
    const INDIRECT: bool = T::INDIRECT;
    const MERGES_UNASKED: bool = T::MERGES_UNASKED;
}

impl<T: Keyed> Keyed for Option<T> {
    type Entry = T::Entry;
    type By<S: Merge<Target = T::Entry>> = Optional<T::By<S>>;
}

impl<T: Item> Item for Option<T> {}

impl<S: Merge> Merge for Optional<S> {
    type Target = Option<S::Target>;
    type Patch = Option<S::Patch>;
    type Undo = Either<S::Undo, Self::Target>;

    const REPLACES: bool = S::REPLACES;

    fn outline() -> Outline {
        S::outline()
    }

    fn merge(
        target: &mut Self::Target,
        patch: &mut Self::Patch,
        undo: &mut Self::Undo,
        at: &At<'_>,
    ) {
        match (target, patch) {
            (Some(target), Some(patch)) => {
                S::merge(target, patch, begin(&mut undo.merged), at);
            }
            (target, patch) => undo.replace(target, Self::build(patch.take(), at)),
        }
    }

    fn revert(target: &mut Self::Target, patch: &mut Self::Patch, undo: &mut Self::Undo) {
        if let Some(old) = &mut undo.replaced {
            mem::swap(target, old);
        } else if let (Some(target), Some(patch), Some(undo)) = (target, patch, &mut undo.merged) {
            S::revert(target, patch, undo);
        }
    }

    fn changes(
        target: &Self::Target,
        patch: &Self::Patch,
        undo: &Self::Undo,
        at: &At<'_>,
        out: &mut Pointers,
    ) {
        match (target, patch, &undo.merged) {
            (Some(target), Some(patch), Some(undo)) => S::changes(target, patch, undo, at, out),
            _ => strategy::replaced::<Self>(target, undo.replaced.as_ref(), at, out),
        }
    }

    fn equal(left: &Self::Target, right: &Self::Target) -> bool {
        equal_options::<S>(left.as_ref(), right.as_ref())
    }

    fn build(patch: Self::Patch, at: &At<'_>) -> Option<Self::Target> {
        patch.map_or(Some(None), |patch| S::build(patch, at).map(Some))
    }

    fn pair(old: &mut Self::Target, new: &mut Self::Target, step: Pairing, at: &At<'_>) {
        if let (Some(old), Some(new)) = (old, new) {
            S::pair(old, new, step, at);
        }
    }

    fn then(first: &mut Self::Patch, later: &mut Self::Patch, at: &At<'_>) {
        match (first, later) {
            (Some(first), Some(later)) => S::then(first, later, at),
            (first, later) => strategy::then_anew::<Self>(first, later, at),
        }
    }

    fn make_overwrite(patch: &mut Self::Patch, at: &At<'_>) {
        if let Some(patch) = patch {
            S::make_overwrite(patch, at);
        }
    }

    fn paths(patch: &Self::Patch, at: &At<'_>, out: &mut Pointers) {
        if let Some(patch) = patch {
            S::paths(patch, at, out);
        }
    }

    fn is_null(patch: &Self::Patch) -> bool {
        patch.as_ref().is_none_or(S::is_null)
    }

    fn replaces_all(patch: &Self::Patch) -> bool {
        patch.as_ref().is_none_or(S::replaces_all)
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
