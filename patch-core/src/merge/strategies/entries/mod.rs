//! The strategy of a map, which is merged entry by entry.
//!
//! `{"a":null,"c":3}` on `{"a":1,"b":2}` gives `{"b":2,"c":3}`. The patch is a map of the same
//! kind, with a `Patch` for each value. `map.rs` has what the kinds of map have in common.

pub(crate) mod map;

use alloc::vec::Vec;
use core::{marker::PhantomData, mem};

use self::map::{Added, Map, Removed};
use crate::merge::undo::pushed;
use crate::merge::{Compare, Flatten, Key, Merge, Pairing, differ, merged};
use crate::shape::{At, FlattenedKeys, Outline, Pointers};
use crate::{Patch, ViolationKind};

/// Merges the map `M` by key. Null removes an entry. `S` merges any other patch onto the entry's
/// value, or builds the value of a new entry.
pub struct Entries<M, S>(PhantomData<(M, S)>);

/// The message for a `then` whose first patch clears a map and whose second adds to it. One patch
/// would have to send null for every stored key, and those are not known.
pub(crate) const CANNOT_FORGET: &str =
    "the first patch discards the old members here, and no single patch can name them all";
const CANNOT_MOVE: &str = "no single patch can move an entry of an ordered map";

/// The undo of a map: the entries that were removed, added and merged.
pub struct EntriesUndo<M: Map, S: Merge> {
    removed: Removed<M>,
    added: Added,
    /// The key and the patch of the first entry that was merged. After the merge, that patch holds
    /// the old values. It is kept apart from `later`, so that merging a single entry allocates no
    /// list for it.
    first: Option<(M::Key, S::Patch)>,
    /// The same for the other entries that were merged.
    later: Vec<(M::Key, S::Patch)>,
    /// The undo of `first`, and then that of each of `later`.
    undos: Vec<S::Undo>,
}

impl<M: Map, S: Merge> Default for EntriesUndo<M, S> {
    #[inline]
    fn default() -> Self {
        Self {
            removed: Vec::new(),
            added: Added::default(),
            first: None,
            later: Vec::new(),
            undos: Vec::new(),
        }
    }
}

impl<M: Map, S: Merge<Target = M::Value>> Merge for Entries<M, S> {
    type Target = M;
    type Patch = M::With<Patch<S::Patch>>;
    type Undo = EntriesUndo<M, S>;

    const REPLACES: bool = S::REPLACES;
    const KEYS: FlattenedKeys = FlattenedKeys::Rest;

    fn outline() -> Outline {
        Outline::Entries { value: S::outline, is_ordered: M::ORDERED }
    }

    /// Removes entries first, so that an ordered map records the positions that they had in the
    /// stored map. Then each other entry of the patch is merged onto its stored value, or is built
    /// and added.
    fn merge(target: &mut M, patch: &mut Self::Patch, undo: &mut Self::Undo, at: &At<'_>) {
        if at.is_sent_whole {
            // The map is in a keyed list's item that is sent whole, so the patch lists every entry
            // that is to stay.
            let is_left_out = |key: &M::Key| !patch.find(key).is_some_and(Patch::is_value);
            map::remove_in_order(target, is_left_out, &mut undo.removed);
        } else {
            target.remove_nulls(patch, &mut undo.removed);
        }
        for (key, slot) in mem::take(patch) {
            let Patch::Value(patch) = slot else {
                if slot.is_null() {
                    target.remove_null(&key, &mut undo.removed);
                }
                continue;
            };
            if let Some(value) = target.find_mut(&key) {
                let (key, patch) = match &mut undo.first {
                    first @ None => first.insert((key, patch)),
                    Some(_) => pushed(&mut undo.later, (key, patch)),
                };
                let at = at.key(key);
                S::merge(value, patch, pushed(&mut undo.undos, S::Undo::default()), &at);
            } else if let Some(value) = build_entry::<S>(patch, &at.key(&key)) {
                if undo.added.note(&key) {
                    target.put(key, value);
                } else {
                    at.key(&key).fail(ViolationKind::InvalidValue, "the key cannot be serialized");
                }
            }
        }
    }

    fn revert(target: &mut M, _: &mut Self::Patch, undo: &mut Self::Undo) {
        target.remove_added(&undo.added);
        let merged = undo.first.iter_mut().chain(&mut undo.later);
        for ((key, patch), undo) in merged.zip(&mut undo.undos) {
            if let Some(value) = target.find_mut(key) {
                S::revert(value, patch, undo);
            }
        }
        map::restore(target, mem::take(&mut undo.removed));
    }

    fn changes(target: &M, _: &Self::Patch, undo: &Self::Undo, at: &At<'_>, out: &mut Pointers) {
        for ((key, patch), undo) in undo.first.iter().chain(&undo.later).zip(&undo.undos) {
            let at = &at.key(key);
            out.below(at, |out| {
                target.find(key).iter().for_each(|value| S::changes(value, patch, undo, at, out));
            });
        }
        undo.added.list(at, out);
        undo.removed.iter().for_each(|(_, key, _)| out.push(&at.key(key)));
    }

    fn equal(left: &M, right: &M) -> bool {
        left.entries().count() == right.entries().count()
            && left
                .entries()
                .all(|(key, left)| right.find(key).is_some_and(|right| S::equal(left, right)))
            && !(M::ORDERED && is_reordered(left, right))
    }

    fn build(patch: Self::Patch, at: &At<'_>) -> Option<M> {
        let (mut map, breaks) = (M::default(), at.breaks());
        for (key, slot) in patch {
            if let Some(value) =
                slot.into_value().and_then(|patch| build_entry::<S>(patch, &at.key(&key)))
            {
                map.put(key, value);
            }
        }
        (at.breaks() == breaks).then_some(map)
    }

    fn pair(old: &mut M, new: &mut M, step: Pairing, at: &At<'_>) {
        for (key, new) in new.entries_mut() {
            if let Some(old) = old.find_mut(key) {
                S::pair(old, new, step, &at.key(key));
            }
        }
    }

    fn then(first: &mut Self::Patch, later: &mut Self::Patch, at: &At<'_>) {
        // In an ordered map, an entry that is removed and added again moves to the end. The new
        // entries behind it must then stay in `later` with it, to keep their order.
        let mut has_moved = false;
        for (key, mut slot) in mem::take(later).into_iter().filter(|(_, slot)| !slot.is_missing()) {
            match first.find_mut(&key) {
                Some(earlier) if M::ORDERED && earlier.is_null() && slot.is_value() => {
                    at.key(&key).unrepresentable(CANNOT_MOVE);
                    has_moved = true;
                }
                Some(earlier) => merged::then::<S>(earlier, &mut slot, &at.key(&key)),
                None if has_moved => {}
                None => {
                    first.put(key, slot);
                    continue;
                }
            }
            if !slot.is_missing() {
                later.put(key, slot);
            }
        }
    }

    fn make_overwrite(patch: &mut Self::Patch, at: &At<'_>) {
        if !at.is_sent_whole {
            return at.unrepresentable(CANNOT_FORGET);
        }
        for (key, slot) in patch.entries_mut() {
            merged::make_overwrite::<S>(slot, &at.key(key));
        }
    }

    fn paths(patch: &Self::Patch, at: &At<'_>, out: &mut Pointers) {
        for (key, slot) in patch.entries() {
            merged::paths::<S>(slot, &at.key(key), out);
        }
    }

    fn empty() -> Option<Self::Patch> {
        Some(Self::Patch::default())
    }

    fn each_key(patch: &Self::Patch, visit: &mut dyn FnMut(Key<'_>)) {
        map::sent(patch).for_each(|(key, _)| visit(Key::Entry(key)));
    }
}

/// The value of a new entry, whose place is `at`.
fn build_entry<S: Merge>(patch: S::Patch, at: &At<'_>) -> Option<S::Target> {
    at.refuse_reserved_key();
    S::build(patch, at)
}

impl<M: Map<Key: Clone>, S: Compare<Target = M::Value>> Compare for Entries<M, S> {
    fn diff(old: Option<&M>, new: &M, at: &At<'_>) -> Self::Patch {
        if M::ORDERED && old.is_some_and(|old| is_reordered(old, new)) {
            at.unrepresentable(CANNOT_MOVE);
        }
        let mut patch = Self::Patch::default();
        let removed = old.into_iter().flat_map(M::entries);
        let removed = removed.filter(|(key, _)| new.find(key).is_none());
        for (key, _) in new.entries().chain(removed) {
            let at = at.key(key);
            let slot =
                differ::entry::<S>(old.and_then(|old| old.find(key)), new.find(key), &at, false);
            if !slot.is_missing() {
                patch.put(key.clone(), differ::not_null(slot, S::is_null, &at));
            }
        }
        patch
    }
}

/// Whether no patch can give `new` its order. A patch keeps the order of the entries that stay and
/// adds new entries behind them, so `new` must begin with the keys that it shares with `old`, in
/// their old order. Keys are compared by their address in `new`, since a [`Map`] does not promise
/// `PartialEq` for them.
fn is_reordered<M: Map>(old: &M, new: &M) -> bool {
    let kept = old.entries().filter_map(|(key, _)| new.stored_key(key));
    !kept.zip(new.entries()).all(|(kept, (key, _))| core::ptr::eq(kept, key))
}

impl<M: Map, S: Merge<Target = M::Value>> Flatten for Entries<M, S> {}
