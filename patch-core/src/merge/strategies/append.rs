//! The strategy of `#[partial(append)]`: the items that are sent are added to the stored ones.
//!
//! `["c"]` on `["a","b"]` gives `["a","b","c"]`. With `{"$patch":"replace"}` among the items, they are
//! the whole new list. A set takes only the items that it does not have yet.

use alloc::collections::{BTreeSet, VecDeque};
use alloc::vec::Vec;
use core::{marker::PhantomData, mem};

use super::items::{build_all, is_same, refuse_lossy_rebuild};
use super::{ListItem, ListPatch, PlainValue, Replace};
use crate::ViolationKind;
use crate::merge::{Compare, Merge, replace, strategy};
use crate::shape::{At, Outline, Pointers};

/// A list or a set that `append` can add to.
#[diagnostic::on_unimplemented(
    message = "`append` needs a `Vec`, a `VecDeque`, or a set whose items are `Clone`, not `{Self}`"
)]
pub trait Collection: Default {
    /// What it holds.
    type Item;
    /// What is needed to take one item out again. A list only has to drop its last one.
    type Receipt;

    /// Whether the order of its items is part of its value, and new ones come last.
    const IS_ORDERED: bool;

    /// Adds `item`, unless this is a set that has it already.
    fn add(&mut self, item: Self::Item) -> Option<Self::Receipt>;

    /// Takes back the last call of [`add`](Self::add) that has not been taken back.
    fn take_back(&mut self, receipt: Self::Receipt);

    /// The items.
    fn items(&self) -> impl ExactSizeIterator<Item = &Self::Item>;

    /// For a collection that is not ordered: whether it has `item`.
    fn has(&self, _item: &Self::Item) -> bool {
        false
    }
}

/// Implements [`Collection`] for a list, which has the methods `$push` and `$pop`.
macro_rules! impl_list {
    ($list:ident, $push:ident, $pop:ident) => {
        impl<T> Collection for $list<T> {
            type Item = T;
            type Receipt = ();

            const IS_ORDERED: bool = true;

            fn add(&mut self, item: T) -> Option<()> {
                self.$push(item);
                Some(())
            }

            fn take_back(&mut self, (): ()) {
                self.$pop();
            }

            fn items(&self) -> impl ExactSizeIterator<Item = &T> {
                self.iter()
            }
        }
    };
}

impl_list!(Vec, push, pop);
impl_list!(VecDeque, push_back, pop_back);

/// Implements [`Collection`] for a set that has no order of insertion.
macro_rules! impl_set {
    (impl[$($generics:tt)*] $set:ty) => {
        impl<$($generics)*> Collection for $set {
            type Item = T;
            type Receipt = T;

            const IS_ORDERED: bool = false;

            fn add(&mut self, item: T) -> Option<T> {
                self.insert(item.clone()).then_some(item)
            }

            fn take_back(&mut self, item: T) {
                self.remove(&item);
            }

            fn items(&self) -> impl ExactSizeIterator<Item = &T> {
                self.iter()
            }

            fn has(&self, item: &T) -> bool {
                self.contains(item)
            }
        }
    };
}

impl_set!(impl[T: Ord + Clone] BTreeSet<T>);
#[cfg(feature = "std")]
impl_set! {
    impl[T: Eq + core::hash::Hash + Clone, H: core::hash::BuildHasher + Default]
    std::collections::HashSet<T, H>
}

/// Adds to the collection `C` the items that the strategy `S` builds.
pub struct Append<C, S>(PhantomData<(C, S)>);

/// [`Append`] for items that are sent as complete values, not as patches. `EQ` tells whether they
/// are `PartialEq`.
pub type AppendWhole<C, const EQ: bool> =
    Append<C, Replace<<C as Collection>::Item, PlainValue, EQ>>;

/// The undo of [`Append`]: the old collection if it was replaced, or else what was added to it.
pub struct AppendUndo<C: Collection> {
    replaced: Option<C>,
    added: Vec<C::Receipt>,
}

impl<C: Collection> Default for AppendUndo<C> {
    fn default() -> Self {
        Self { replaced: None, added: Vec::new() }
    }
}

/// Builds the items that `patch` sends. Returns `None` if an item could not be built or is not a
/// plain addition, which has then been reported.
fn build_items<S: Merge>(patch: ListPatch<S::Patch>, at: &At<'_>) -> Option<Vec<S::Target>> {
    let breaks = at.breaks();
    let items = patch.into_entries().enumerate().filter_map(|(index, entry)| match entry {
        (None, ListItem::Merge(item)) => Some((index, item)),
        (_, ListItem::Replace) => None,
        _ => {
            at.index(index).fail(ViolationKind::InvalidValue, ONLY_ADDS);
            None
        }
    });
    build_all::<S>(items, at).filter(|_| at.breaks() == breaks)
}

/// The message for an item that is deleted, or is named by a key.
pub(crate) const ONLY_ADDS: &str =
    "an `append` list only adds items; to remove one, replace the list";

impl<C: Collection, S: Merge<Target = C::Item>> Merge for Append<C, S> {
    type Target = C;
    type Patch = ListPatch<S::Patch>;
    type Undo = AppendUndo<C>;

    const REPLACES: bool = S::REPLACES;

    fn outline() -> Outline {
        Outline::Append { item: S::outline, is_ordered: C::IS_ORDERED }
    }

    fn merge(target: &mut C, patch: &mut Self::Patch, undo: &mut AppendUndo<C>, at: &At<'_>) {
        if patch.replaces() {
            undo.replaced = replace::set(target, Self::build(mem::take(patch), at));
            return;
        }
        for item in build_items::<S>(mem::take(patch), at).into_iter().flatten() {
            undo.added.extend(target.add(item));
        }
    }

    fn revert(target: &mut C, _: &mut Self::Patch, undo: &mut AppendUndo<C>) {
        replace::unset(target, &mut undo.replaced);
        undo.added.drain(..).rev().for_each(|receipt| target.take_back(receipt));
    }

    fn changes(target: &C, _: &Self::Patch, undo: &AppendUndo<C>, at: &At<'_>, out: &mut Pointers) {
        strategy::replaced::<Self>(target, undo.replaced.as_ref(), at, out);
        let length = target.items().len();
        if C::IS_ORDERED {
            (length - undo.added.len()..length).for_each(|index| out.push(&at.index(index)));
        } else if !undo.added.is_empty() {
            out.push(at);
        }
    }

    fn equal(left: &C, right: &C) -> bool {
        let is_equal =
            |(own, other)| if C::IS_ORDERED { S::equal(own, other) } else { right.has(own) };
        left.items().len() == right.items().len() && left.items().zip(right.items()).all(is_equal)
    }

    fn build(patch: Self::Patch, at: &At<'_>) -> Option<C> {
        let mut built = C::default();
        for item in build_items::<S>(patch, at)? {
            built.add(item);
        }
        Some(built)
    }

    fn then(first: &mut Self::Patch, later: &mut Self::Patch, _: &At<'_>) {
        if later.replaces() {
            return mem::swap(first, later);
        }
        mem::take(later).into_entries().for_each(|(key, item)| first.push(key, item));
    }

    fn make_overwrite(patch: &mut Self::Patch, _: &At<'_>) {
        if !patch.replaces() {
            patch.push(None, ListItem::Replace);
        }
    }

    fn patch_of(value: C) -> Option<Self::Patch> {
        (value.items().len() == 0).then(ListPatch::replacing)
    }

    fn paths(patch: &Self::Patch, at: &At<'_>, out: &mut Pointers) {
        patch.note_if_partial(at, out);
    }

    fn replaces_all(patch: &Self::Patch) -> bool {
        patch.replaces()
    }
}

impl<C: Collection, S: Compare<Target = C::Item>> Compare for Append<C, S> {
    /// If `new` only adds to `old`, the patch has the added items. Otherwise it replaces the list.
    fn diff(old: Option<&C>, new: &C, at: &At<'_>) -> Self::Patch {
        let stored: Vec<_> = old.into_iter().flat_map(C::items).collect();
        let mut sent: Vec<_> = new.items().collect();
        let is_kept = |(old, item): (&&C::Item, &&C::Item)| {
            if C::IS_ORDERED { is_same::<S>(old, item) } else { new.has(old) }
        };
        let mut patch = ListPatch::default();
        if stored.len() > sent.len() || !stored.iter().zip(&sent).all(is_kept) {
            refuse_lossy_rebuild::<S>(&stored, &sent, at);
            patch = ListPatch::replacing();
        } else if C::IS_ORDERED {
            sent.drain(..stored.len());
        } else {
            sent.retain(|item| !old.is_some_and(|old| old.has(item)));
        }
        for item in sent {
            let index = patch.items.len();
            patch = patch.with(S::diff(None, item, &at.index(index)));
        }
        if !patch.items.is_empty() {
            at.note_change();
        }
        patch
    }
}
