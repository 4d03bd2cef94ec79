//! The strategy of a list of models: it is replaced whole, but each item is built from a patch.

use alloc::vec::Vec;
use core::{marker::PhantomData, mem};

use crate::merge::strategy::nest_through;
use crate::merge::{Compare, Merge, Nest};
use crate::shape::{
    At, Field, IMMUTABLE, MARKER, Outline, Pointers, Report, Shape, TAG, WRITE_ONLY,
};

/// A derived model, bare or wrapped. JSON values and maps do not implement this, because they
/// would lose their null members if they were built from patches.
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

/// Whether a diff finds nothing between two items.
pub(super) fn is_same<S: Compare>(old: &S::Target, new: &S::Target) -> bool {
    let report = Report::new();
    S::diff(Some(old), new, &report.root().index(0));
    report.root().changes() == 0
}

/// Whether a diff finds nothing between two lists.
pub(super) fn are_same<S: Compare>(old: &[S::Target], new: &[S::Target]) -> bool {
    old.len() == new.len() && old.iter().zip(new).all(|(old, new)| is_same::<S>(old, new))
}

/// The message for a list that cannot be changed, because its items have no identity.
pub(crate) const NEEDS_KEY: &str = "a list without a key is built anew when it changes, which would \
    lose a protected field or a secret of its items, or skip their `immutable` or `validate_change`; \
    merge it with `#[partial(key = …)]`";

/// Reports a diff that would build the items `new` in place of `old`, if one of these holds:
///
/// - the items have read-only, skipped or secret values, which no patch sends;
/// - the items write masks, which would be stored in place of their secrets;
/// - an item is edited, and its `validate_change` would not run;
/// - an item's `immutable` field is edited.
///
/// `edit/losses.rs` is the same check for JSON.
pub(super) fn refuse_lossy_rebuild<S: Compare>(
    old: &[&S::Target],
    new: &[&S::Target],
    at: &At<'_>,
) {
    if old.is_empty() || new.is_empty() {
        return;
    }
    let any_shape = |holds: &dyn Fn(&Shape) -> bool| S::outline().any_shape(holds);
    let is_sent = |field: &Field| !field.is(WRITE_ONLY);
    let is_rebuilt_alike = |item: &&S::Target| {
        let unreported = Report::new();
        let rebuilt = S::build(S::diff(None, item, &unreported.root()), &unreported.root());
        rebuilt.is_some_and(|rebuilt| S::equal(&rebuilt, item))
    };
    // An item that its own diff does not rebuild has a value that no patch sends. If only old items
    // have such values, the caller has dropped those on purpose.
    let loses_values = any_shape(&|shape| {
        !shape.fields.iter().all(is_sent) || shape.others.iter().any(|it| !it.is(TAG | MARKER))
    }) && !old.iter().all(is_rebuilt_alike)
        && !new.iter().all(is_rebuilt_alike);
    let writes_masks = any_shape(&|shape| shape.fields.iter().any(Field::masks_its_value));

    // Between the equal items at both ends, each old item may have been edited into a new one.
    let is_equal = |(old, new): &(&&S::Target, &&S::Target)| is_same::<S>(old, new);
    let start = old.iter().zip(new).take_while(is_equal).count();
    let (old, new) = (&old[start..], &new[start..]);
    let end = old.iter().rev().zip(new.iter().rev()).take_while(is_equal).count();
    let mut edited = old[..old.len() - end].iter().zip(&new[..new.len() - end]).peekable();
    let skips_rules = edited.peek().is_some() && any_shape(&|shape| shape.validates_change);
    let changes_immutable = any_shape(&|shape| shape.fields.iter().any(|it| it.is(IMMUTABLE)))
        && edited.any(|(old, new)| {
            let report = Report::new();
            S::diff(Some(old), new, &report.root());
            !report.is_clean()
        });
    if loses_values || writes_masks || skips_rules || changes_immutable {
        at.unrepresentable(NEEDS_KEY);
    }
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

    fn patch_of(list: Self::Target) -> Option<Self::Patch> {
        list.is_empty().then(Vec::new)
    }

    fn replaces_all(_: &Self::Patch) -> bool {
        true
    }
}

impl<S: Compare> Compare for Items<S> {
    fn diff(old: Option<&Self::Target>, new: &Self::Target, at: &At<'_>) -> Self::Patch {
        let is_same = old.is_some_and(|old| are_same::<S>(old, new));
        if !is_same {
            at.note_change();
            let old: Vec<_> = old.into_iter().flatten().collect();
            refuse_lossy_rebuild::<S>(&old, &new.iter().collect::<Vec<_>>(), at);
        }
        // An unchanged list is sent only where it must be, as in a `required` field. If an item cannot
        // be built then, `apply` reports that.
        let unreported = Report::new();
        let at = if is_same { &unreported.root() } else { at };
        new.iter().enumerate().map(|(index, item)| S::diff(None, item, &at.index(index))).collect()
    }
}
