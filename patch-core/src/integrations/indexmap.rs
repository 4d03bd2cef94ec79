//! Merging `IndexMap` by key. The entries that stay keep their order.

use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash};

use ::indexmap::IndexMap;
use serde::Serialize;

use crate::Patch;
use crate::merge::map::{impl_map, nulls};

impl_map! {
    impl[K: Eq + Hash + Serialize, V, H: BuildHasher + Default] IndexMap<K, V, H>, K => V;
    type With<W> = IndexMap<K, W, H>;
    fn remove_nulls(self, patch) {
        // Each removal shifts the entries behind it, so several are done in one pass.
        let present: Vec<&K> = nulls(patch).filter(|key| self.contains_key(*key)).take(2).collect();
        match present[..] {
            [] => {}
            [only] => drop(self.shift_remove(only)),
            _ => self.retain(|key, _| !patch.get(key).is_some_and(Patch::is_null)),
        }
    }
}
