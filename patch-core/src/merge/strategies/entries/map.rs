//! What the `Entries` strategy needs of a map, and the implementations for `BTreeMap` and
//! `HashMap`.
//!
//! Most of the file serves the undo. A failed patch must leave a map as it was, including the order
//! of an `IndexMap`, and neither keys nor values need be `Clone`. So removed entries are moved into
//! [`Removed`] with their positions, and added keys are remembered as text in [`Added`].

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{string::String, vec::Vec};
use core::mem;

use serde::Serialize;

use crate::Patch;
use crate::merge::Merge;
use crate::shape::peek::spelling;
use crate::shape::{At, KeyName, Pointers};

/// A map that can be merged by key. Its keys are `Serialize`, because that is how errors and
/// `paths` write them in a pointer.
pub trait Map: Default + IntoIterator<Item = (Self::Key, Self::Value)> {
    /// The key type.
    type Key: Serialize;
    /// The value type.
    type Value;
    /// The same kind of map with other values.
    type With<V>: Map<Key = Self::Key, Value = V>;

    /// Whether the order of its entries is part of its value.
    const ORDERED: bool = false;

    /// The map's own copy of `key`.
    fn stored_key(&self, key: &Self::Key) -> Option<&Self::Key>;

    /// The value at `key`.
    fn find(&self, key: &Self::Key) -> Option<&Self::Value>;

    /// The value at `key`, to change.
    fn find_mut(&mut self, key: &Self::Key) -> Option<&mut Self::Value>;

    /// Adds an entry.
    fn put(&mut self, key: Self::Key, value: Self::Value);

    /// Adds an entry and gives its value. If the map has the key already, the error is that key as
    /// text.
    fn put_new(&mut self, key: Self::Key, value: Self::Value) -> Result<&mut Self::Value, String>;

    /// The entries, in the map's order.
    fn entries(&self) -> impl Iterator<Item = (&Self::Key, &Self::Value)>;

    /// The entries, to change.
    fn entries_mut(&mut self) -> impl Iterator<Item = (&Self::Key, &mut Self::Value)>;

    /// Moves all entries that `patch` sets to null into `removed`. A map that may keep its order
    /// implements this, since removing entries one by one would shift the others each time.
    #[inline]
    fn remove_nulls<P>(&mut self, _patch: &Self::With<Patch<P>>, _removed: &mut Removed<Self>) {}

    /// Moves the entry at `key` into `removed`. A map implements either this or
    /// [`remove_nulls`](Self::remove_nulls), and a merge calls both.
    #[inline]
    fn remove_null(&mut self, _key: &Self::Key, _removed: &mut Removed<Self>) {}

    /// Removes the entries that a patch has added.
    fn remove_added(&mut self, added: &Added);
}

/// Entries that a patch has removed. Those of a map that keeps its order have their positions, and
/// stand in that order.
pub type Removed<M> = Vec<(Option<usize>, <M as Map>::Key, <M as Map>::Value)>;

/// The keys that a patch has added. Keys need not be `Clone`, so each is remembered by its
/// fingerprint: a text that no other key of its type has.
#[derive(Default)]
pub struct Added {
    /// The fingerprints, one after another.
    text: String,
    /// Where each fingerprint after the first begins in `text`. A single key thus needs no list.
    starts: Vec<usize>,
    count: usize,
}

impl Added {
    /// Remembers `key`. Returns `false` if the key cannot be serialized.
    pub(crate) fn note(&mut self, key: &dyn KeyName) -> bool {
        let start = self.text.len();
        if key.fingerprint(&mut self.text).is_err() {
            self.text.truncate(start);
            return false;
        }
        self.starts.extend((self.count > 0).then_some(start));
        self.count += 1;
        true
    }

    /// Each key, as it is written in a pointer.
    pub(crate) fn spellings(&self) -> impl Iterator<Item = &str> {
        self.fingerprints().map(spelling)
    }

    fn fingerprints(&self) -> impl Iterator<Item = &str> {
        let starts = [0].into_iter().chain(self.starts.iter().copied());
        let ends = self.starts.iter().copied().chain([self.text.len()]);
        starts.zip(ends).take(self.count).map(|(start, end)| &self.text[start..end])
    }

    /// Lists the location of each key in the map at `at`.
    pub(crate) fn list(&self, at: &At<'_>, out: &mut Pointers) {
        self.spellings().for_each(|key| out.push(&at.name(key)));
    }

    /// A function that tells whether a key is not among the added ones. `None` if no key was added.
    fn others(&self) -> Option<impl FnMut(&dyn KeyName) -> bool> {
        let (added, mut text) = (self.fingerprints().collect::<BTreeSet<_>>(), String::new());
        (self.count > 0).then_some(move |key: &dyn KeyName| {
            text.clear();
            key.fingerprint(&mut text).is_err() || !added.contains(text.as_str())
        })
    }
}

/// Moves each entry for which `goes(key)` is true into `removed`, with its position. The map is
/// rebuilt in one pass, and keeps its order.
pub(crate) fn remove_in_order<M: Map>(
    map: &mut M,
    goes: impl Fn(&M::Key) -> bool,
    removed: &mut Removed<M>,
) {
    for (position, (key, value)) in mem::take(map).into_iter().enumerate() {
        if goes(&key) { removed.push((Some(position), key, value)) } else { map.put(key, value) }
    }
}

/// Puts removed entries back. If they have positions, the map is rebuilt with each at its old
/// position. Otherwise they are simply inserted.
pub(crate) fn restore<M: Map>(map: &mut M, removed: Removed<M>) {
    let in_order = removed.first().is_some_and(|(position, ..)| position.is_some());
    let mut kept = in_order.then(|| mem::take(map)).into_iter().flatten();
    let mut length = 0;
    for (position, key, value) in removed {
        let position = position.unwrap_or(length);
        kept.by_ref().take(position - length).for_each(|(key, value)| map.put(key, value));
        map.put(key, value);
        length = position + 1;
    }
    kept.for_each(|(key, value)| map.put(key, value));
}

/// A type that `#[partial(entries)]` can merge: a map, perhaps inside `Option` or a pointer.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a map that can be merged by key",
    note = "use a `HashMap`, `BTreeMap`, `IndexMap` or `serde_json::Map` whose keys are `Serialize`"
)]
pub trait Keyed: Sized {
    /// The map's value type.
    type Entry;
    /// How it is merged, if `S` merges its values.
    type By<S: Merge<Target = Self::Entry>>: Merge<Target = Self>;
}

/// The entries of `patch` that are null or a value. One that is `Missing` is not serialized.
pub(crate) fn sent<'a, P: 'a, M: Map<Value = Patch<P>>>(
    patch: &'a M,
) -> impl Iterator<Item = (&'a M::Key, &'a Patch<P>)> {
    patch.entries().filter(|(_, slot)| !slot.is_missing())
}

/// The keys that `patch` sets to null.
#[cfg(any(feature = "json", feature = "indexmap"))]
pub(crate) fn nulls<'a, P: 'a, M: Map<Value = Patch<P>>>(
    patch: &'a M,
) -> impl Iterator<Item = &'a M::Key> {
    patch.entries().filter(|(_, slot)| slot.is_null()).map(|(key, _)| key)
}

/// Implements everything for a map type with the methods of std's maps. Blanket impls over `Map`
/// cannot do this, as they would overlap those for `Box`.
macro_rules! impl_map {
    (
        impl[$($generics:tt)*] $map:ty, $key:ty => $value:ty;
        type With<$other:ident> = $with:ty;
        use $entry:path;
        $($own:tt)*
    ) => {
        const _: () = {
            use $entry;
            use $crate::merge::{Entries, Finite, Keyed, Map, Merge, Nest};
            use $crate::validate::{Inspect, PartLocation, Visit};

            impl<$($generics)*> Map for $map {
                type Key = $key;
                type Value = $value;
                type With<$other> = $with;

                fn find(&self, key: &$key) -> Option<&$value> {
                    self.get(key)
                }

                fn find_mut(&mut self, key: &$key) -> Option<&mut $value> {
                    self.get_mut(key)
                }

                fn put(&mut self, key: $key, value: $value) {
                    self.insert(key, value);
                }

                fn entries(&self) -> impl Iterator<Item = (&$key, &$value)> {
                    self.iter()
                }

                #[inline]
                fn put_new(&mut self, key: $key, value: $value) -> Result<&mut $value, alloc::string::String> {
                    match self.entry(key) {
                        Entry::Vacant(entry) => Ok(entry.insert(value)),
                        Entry::Occupied(entry) => Err($crate::shape::KeyName::spelled(entry.key())),
                    }
                }

                fn stored_key(&self, key: &$key) -> Option<&$key> {
                    self.get_key_value(key).map(|(key, _)| key)
                }

                fn entries_mut(&mut self) -> impl Iterator<Item = (&$key, &mut $value)> {
                    self.iter_mut()
                }

                $($own)*
            }

            impl<$($generics)*> Keyed for $map {
                type Entry = $value;
                type By<S: Merge<Target = $value>> = Entries<Self, S>;
            }

            impl<$($generics)*> Nest for $map where $value: Nest {
                type Strategy = Entries<Self, <$value as Nest>::Strategy>;
                type HasPartsToMerge = <$value as Nest>::HasPartsToMerge;
                const INDIRECT: bool = true;
                const MERGES_UNASKED: bool = <$value as Nest>::MERGES_UNASKED;
            }

            impl<Levels, $($generics)*> Finite<Levels> for $map where $value: Finite<Levels> {}

            $crate::validate::protects_as!(impl[$($generics)*] $map => $value);

            impl<$($generics)*> Inspect for $map where for<'a> $value: Inspect {
                fn inspect_parts(&self, visit: &mut Visit<'_>) {
                    for (position, (key, value)) in self.iter().enumerate() {
                        visit(PartLocation::Entry(position, key), Some(value));
                    }
                }
            }
        };
    };
}
#[cfg(any(feature = "json", feature = "indexmap"))]
pub(crate) use impl_map;

/// The two removals of a map that has no order of its own to keep.
macro_rules! remove_by_key {
    () => {
        #[inline]
        fn remove_null(&mut self, key: &Self::Key, removed: &mut Removed<Self>) {
            if let Some((key, value)) = self.remove_entry(key) {
                removed.push((None, key, value));
            }
        }

        fn remove_added(&mut self, added: &Added) {
            if let Some(mut stays) = added.others() {
                self.retain(|key, _| stays(key));
            }
        }
    };
}

impl_map! {
    impl[K: Ord + Serialize, V] BTreeMap<K, V>, K => V;
    type With<W> = BTreeMap<K, W>;
    use alloc::collections::btree_map::Entry;
    remove_by_key!();
}

#[cfg(feature = "std")]
impl_map! {
    impl[K: Eq + core::hash::Hash + Serialize, V, H: core::hash::BuildHasher + Default]
        std::collections::HashMap<K, V, H>, K => V;
    type With<W> = std::collections::HashMap<K, W, H>;
    use std::collections::hash_map::Entry;
    remove_by_key!();
}
