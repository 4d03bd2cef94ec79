//! The strategy of a list of models: it is replaced whole, but each item is built from a patch.

use alloc::vec::Vec;
use core::{marker::PhantomData, mem};

use crate::merge::strategy::nest_through;
use crate::merge::{Compare, Merge, Nest};
use crate::shape::{At, Outline, Pointers, Report};

/// A derived model, bare or wrapped. A list of JSON values or of maps is none of this strategy's
/// business: built from patches, they would lose their nulls.
pub trait Item: Nest {}

impl<T: Item> Item for Vec<T> {}

/// Builds each item of a `Vec` with `S`.
pub struct Items<S>(PhantomData<S>);

nest_through! {
    impl[T: Item] Vec<T> => Items<T::Strategy>;
    const INDIRECT: bool = true;
    const MERGES_UNASKED: bool = false;
}

/// Builds all of `patches`, so that each one's violations are reported.
pub(super) fn build_all<S: Merge>(
    patches: impl Iterator<Item = (usize, S::Patch)>,
    at: &At<'_>,
) -> Option<Vec<S::Target>> {
    let breaks = at.breaks();
    let items = patches.filter_map(|(index, patch)| S::build(patch, &at.index(index))).collect();
    (at.breaks() == breaks).then_some(items)
}

/// Whether a diff finds anything between the two.
pub(super) fn differs<S: Compare>(old: &S::Target, new: &S::Target) -> bool {
    let report = Report::new();
    S::diff(Some(old), new, &report.root().index(0));
    report.root().changes() > 0
}

impl<S: Merge> Merge for Items<S> {
    type Target = Vec<S::Target>;
    type Patch = Vec<S::Patch>;
    type Undo = Option<Self::Target>;

    fn outline() -> Outline {
        Outline::Items(S::outline)
    }

    fn merge(
        target: &mut Self::Target,
        patch: &mut Self::Patch,
        undo: &mut Self::Undo,
        at: &At<'_>,
    ) {
        *undo = Self::build(mem::take(patch), at).map(|new| mem::replace(target, new));
    }

    fn revert(target: &mut Self::Target, _: &mut Self::Patch, undo: &mut Self::Undo) {
        crate::merge::replace::unset(target, undo);
    }

    fn changes(
        target: &Self::Target,
        _: &Self::Patch,
        undo: &Self::Undo,
        at: &At<'_>,
        out: &mut Pointers,
    ) {
        crate::merge::strategy::replaced::<Self>(target, undo.as_ref(), at, out);
    }

    fn equal(left: &Self::Target, right: &Self::Target) -> bool {
        left.len() == right.len()
            && left.iter().zip(right).all(|(left, right)| S::equal(left, right))
    }

    fn build(patch: Self::Patch, at: &At<'_>) -> Option<Self::Target> {
        build_all::<S>(patch.into_iter().enumerate(), at)
    }

    fn then(first: &mut Self::Patch, later: &mut Self::Patch, _: &At<'_>) {
        mem::swap(first, later);
    }

    fn make_overwrite(_: &mut Self::Patch, _: &At<'_>) {}

    fn replaces_all(_: &Self::Patch) -> bool {
        true
    }
}

impl<S: Compare> Compare for Items<S> {
    fn diff(old: Option<&Self::Target>, new: &Self::Target, at: &At<'_>) -> Self::Patch {
        let is_same = old.is_some_and(|old| {
            old.len() == new.len() && !old.iter().zip(new).any(|(old, new)| differs::<S>(old, new))
        });
        if !is_same {
            at.note_change();
        }
        // An unchanged list is sent only as part of something else. What is wrong with it then shows in `apply`.
        let unreported = Report::new();
        let at = if is_same { &unreported.root() } else { at };
        new.iter().enumerate().map(|(index, item)| S::diff(None, item, &at.index(index))).collect()
    }
}
