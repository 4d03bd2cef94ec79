//! `IndexMap` and `IndexSet` as fields of a model.
//!
//! A map is merged by key. The entries that stay keep their order, and new entries come last.

use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash};

use ::indexmap::IndexMap;
use serde::Serialize;

use crate::Patch;
use crate::merge::entries::map::{Added, Removed, impl_map, nulls, remove_in_order};
use crate::validate::containers::inspect_items;

impl_map! {
    impl[K: Eq + Hash + Serialize, V, H: BuildHasher + Default] IndexMap<K, V, H>, K => V;
    type With<W> = IndexMap<K, W, H>;
    use ::indexmap::map::Entry;

    const ORDERED: bool = true;

    fn remove_nulls<P>(&mut self, patch: &Self::With<Patch<P>>, removed: &mut Removed<Self>) {
        // Each removal shifts the entries behind it, so several are done in one pass.
        let present: Vec<&K> = nulls(patch).filter(|key| self.contains_key(*key)).take(2).collect();
        match present[..] {
            [] => {}
            [only] => {
                let entry = self.shift_remove_full(only);
                removed.extend(entry.map(|(position, key, value)| (Some(position), key, value)));
            }
            _ => remove_in_order(self, |key| patch.get(key).is_some_and(Patch::is_null), removed),
        }
    }

    fn remove_added(&mut self, added: &Added) {
        // This undoes a merge. The entries that the merge added are the last ones.
        self.truncate(self.len() - added.spellings().count());
    }
}

inspect_items! {
    impl[T, H] ::indexmap::IndexSet<T, H>;
}

impl<T: Eq + core::hash::Hash, H: core::hash::BuildHasher + Default> crate::merge::Collection
    for indexmap::IndexSet<T, H>
{
    type Item = T;
    type Receipt = ();

    const IS_ORDERED: bool = true;

    fn add(&mut self, item: T) -> Option<()> {
        self.insert(item).then_some(())
    }

    fn take_back(&mut self, (): ()) {
        self.pop();
    }

    fn items(&self) -> impl ExactSizeIterator<Item = &T> {
        self.iter()
    }
}
