//! The strategy of a map.

use alloc::{string::String, vec::Vec};
use core::marker::PhantomData;

use super::{Compare, Flatten, Map, Merge, differ, map, merged};
use crate::Patch;
use crate::shape::{At, FlattenedKeys};

/// Merges the map `M` by key: null removes an entry, and `S` merges any other patch onto it.
pub struct Entries<M, S>(PhantomData<(M, S)>);

pub(crate) const CANNOT_FORGET: &str =
    "the first patch discards the old members here, and no single patch can name them all";

impl<M: Map, S: Merge<Target = M::Value>> Merge for Entries<M, S> {
    type Target = M;
    type Patch = M::With<Patch<S::Patch>>;

    fn check(old: Option<&M>, patch: &Self::Patch, at: &At<'_>) {
        for (key, slot) in patch.entries() {
            merged::check::<S>(old.and_then(|old| old.find(key)), slot, &at.key(key));
        }
    }

    fn commit(target: &mut M, patch: Self::Patch) {
        target.remove_nulls(&patch);
        for (key, slot) in patch {
            let Patch::Value(patch) = slot else { continue };
            match target.find_mut(&key) {
                Some(value) => S::commit(value, patch),
                None => target.put(key, S::build(patch)),
            }
        }
    }

    fn build(patch: Self::Patch) -> M {
        let mut map = M::default();
        Self::commit(&mut map, patch);
        map
    }

    fn then(first: &mut Self::Patch, later: Self::Patch, at: &At<'_>) {
        for (key, later) in later {
            match first.find_mut(&key) {
                Some(first) => merged::then::<S>(first, later, &at.key(&key)),
                None => first.put(key, later),
            }
        }
    }

    fn make_overwrite(_: &mut Self::Patch, at: &At<'_>) {
        at.unrepresentable(CANNOT_FORGET);
    }

    fn paths(patch: &Self::Patch, at: &At<'_>, out: &mut Vec<String>) {
        for (key, slot) in patch.entries() {
            merged::paths::<S>(slot, &at.key(key), out);
        }
    }
}

impl<M: Map<Key: Clone>, S: Compare<Target = M::Value>> Compare for Entries<M, S> {
    fn diff(old: Option<&M>, new: &M, at: &At<'_>) -> Self::Patch {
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

impl<M: Map, S: Merge<Target = M::Value>> Flatten for Entries<M, S> {
    const KEYS: FlattenedKeys = FlattenedKeys::Rest;

    fn empty() -> Self::Patch {
        Self::Patch::default()
    }

    fn keys(patch: &Self::Patch) -> usize {
        map::sent(patch).count()
    }
}
