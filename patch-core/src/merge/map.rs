//! The maps that can be merged by key.

use alloc::{boxed::Box, collections::BTreeMap};

use serde::Serialize;

use super::{Boxed, Merge, Optional};
use crate::Patch;

/// A map. Its keys are `Serialize` because that is how errors and `paths` spell them.
pub trait Map: Default + IntoIterator<Item = (Self::Key, Self::Value)> {
    /// The key type.
    type Key: Serialize;
    /// The value type.
    type Value;
    /// The same kind of map with other values.
    type With<V>: Map<Key = Self::Key, Value = V>;

    /// The value at `key`.
    fn find(&self, key: &Self::Key) -> Option<&Self::Value>;

    /// The value at `key`, to change.
    fn find_mut(&mut self, key: &Self::Key) -> Option<&mut Self::Value>;

    /// Adds an entry.
    fn put(&mut self, key: Self::Key, value: Self::Value);

    /// The entries, in the map's order.
    fn entries(&self) -> impl Iterator<Item = (&Self::Key, &Self::Value)>;

    /// Removes the keys that `patch` sets to null.
    fn remove_nulls<P>(&mut self, patch: &Self::With<Patch<P>>);
}

/// A type that `#[partial(entries)]` can merge: a map, perhaps inside `Option` or `Box`.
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

impl<T: Keyed> Keyed for Option<T> {
    type Entry = T::Entry;
    type By<S: Merge<Target = T::Entry>> = Optional<T::By<S>>;
}

impl<T: Keyed> Keyed for Box<T> {
    type Entry = T::Entry;
    type By<S: Merge<Target = T::Entry>> = Boxed<T::By<S>>;
}

/// The entries of `patch` that say something, and so are written.
pub(crate) fn sent<'a, P: 'a, M: Map<Value = Patch<P>>>(
    patch: &'a M,
) -> impl Iterator<Item = (&'a M::Key, &'a Patch<P>)> {
    patch.entries().filter(|(_, slot)| !slot.is_missing())
}

/// The keys that `patch` sets to null.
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
        fn remove_nulls($this:ident, $patch:ident) $remove:block
    ) => {
        const _: () = {
            use $crate::merge::{Entries, Finite, Keyed, Map, Merge, Nest};
            use $crate::validate::{Inspect, Place};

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

                fn remove_nulls<P>(&mut $this, $patch: &Self::With<$crate::Patch<P>>) $remove
            }

            impl<$($generics)*> Keyed for $map {
                type Entry = $value;
                type By<S: Merge<Target = $value>> = Entries<Self, S>;
            }

            impl<$($generics)*> Nest for $map where $value: Nest {
                type Strategy = Entries<Self, <$value as Nest>::Strategy>;
                const INDIRECT: bool = true;
            }

            impl<Levels, $($generics)*> Finite<Levels> for $map where $value: Finite<Levels> {}

            impl<$($generics)*> Inspect for $map where for<'a> $value: Inspect {
                fn children(&self, visit: &mut dyn FnMut(Place<'_>, Option<&dyn Inspect>)) {
                    for (position, (key, value)) in self.iter().enumerate() {
                        visit(Place::Entry(position, key), Some(value));
                    }
                }
            }
        };
    };
}
#[cfg(any(feature = "json", feature = "indexmap"))]
pub(crate) use impl_map;

impl_map! {
    impl[K: Ord + Serialize, V] BTreeMap<K, V>, K => V;
    type With<W> = BTreeMap<K, W>;
    fn remove_nulls(self, patch) {
        for key in nulls(patch) {
            self.remove(key);
        }
    }
}

#[cfg(feature = "std")]
impl_map! {
    impl[K: Eq + core::hash::Hash + Serialize, V, H: core::hash::BuildHasher + Default]
        std::collections::HashMap<K, V, H>, K => V;
    type With<W> = std::collections::HashMap<K, W, H>;
    fn remove_nulls(self, patch) {
        for key in nulls(patch) {
            self.remove(key);
        }
    }
}
