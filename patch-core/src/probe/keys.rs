//! Questions about the key of a list's items, for `#[partial(key = id)]`.
//!
//! The derive of the list's owner knows only the name `id`, and not the type of that field or
//! whether it is read-only. So generated code asks through expressions such as `KeyOf(&item.id)`. An
//! inherent method answers where its bounds hold, and a trait's method of the same name elsewhere.

use alloc::string::String;
use core::marker::PhantomData;

use serde::de::value::{Error, U64Deserializer};
use serde::{Serialize, de::DeserializeOwned};

use crate::Patch;
use crate::merge::keyed_list::item_shape;
use crate::merge::{Answer, Nest};
use crate::shape::{KeyName, READ_ONLY, ScalarKey};
use crate::wire::from_key_text;

/// Whether the field `ident` of the item `T` is read-only. `None` if the item has no such field.
pub const fn is_read_only<T: Nest>(ident: &str) -> Option<bool> {
    match item_shape::<T>().field(ident) {
        Some(field) => Some(field.is(READ_ONLY)),
        None => None,
    }
}

impl<const IS_READ_ONLY: bool> Answer<IS_READ_ONLY> {
    /// Returns `item`. If the constant failed to compile, the call has rustc's error type instead.
    #[inline]
    pub fn pass<T>(item: T) -> T {
        item
    }
}

/// A patch has no field for a read-only key, so `patch.id` would not compile. Generated code writes
/// `Answer::<IS_READ_ONLY>::pick(stand_in, patch).id`, where the stand-in has an `id` that is not sent.
impl Answer<true> {
    #[inline]
    pub fn pick<Yes, No>(yes: Yes, _: No) -> Yes {
        yes
    }
}

impl Answer<false> {
    #[inline]
    pub fn pick<Yes, No>(_: Yes, no: No) -> No {
        no
    }
}

/// An item's key.
pub struct KeyOf<'a, K>(pub &'a K);

/// The type of an item's key.
pub struct KeyType<K>(PhantomData<K>);

/// A type whose values are equal exactly if they serialize to the same key. Such keys can be
/// compared with `==`, without serializing them.
pub trait Exact: PartialEq {}

macro_rules! exact {
    ($($ty:ty)*) => { $(impl Exact for $ty {})* };
}

exact!(String i16 i32 i64 u8 u16 u32 u64 usize);

/// The answers for a key whose type lacks the traits.
pub trait AnyKey: Sized {
    /// Whether `slot` sends this key, if that can be told without serializing them.
    #[inline]
    fn sent_in<T>(self, _slot: &Patch<T>) -> Option<bool> {
        None
    }

    /// Deserializes `sent` as the key's type and serializes it again. For example, a UUID that is
    /// sent in capitals comes back in lower case, and so matches the stored item's key.
    fn normalize(self, sent: ScalarKey) -> ScalarKey {
        sent
    }
}

impl<K> AnyKey for KeyOf<'_, K> {}

impl<K> AnyKey for KeyType<K> {}

impl<K> KeyOf<'_, K> {
    /// `Patch::Missing` with the key's type, for the stand-in that is passed to `Answer::pick`.
    #[inline]
    pub fn unsent(self) -> Patch<K> {
        Patch::Missing
    }
}

impl<K: Exact> KeyOf<'_, K> {
    #[inline]
    pub fn sent_in(self, slot: &Patch<K>) -> Option<bool> {
        slot.value().map(|key| key == self.0)
    }
}

impl<K> KeyType<K> {
    /// The type of the field that `field` borrows.
    pub fn of<T>(_field: fn(&T) -> &K) -> Self {
        Self(PhantomData)
    }
}

impl<K: Serialize + DeserializeOwned> KeyType<K> {
    /// A key that the type refuses stays as it was sent, and so matches no item.
    pub fn normalize(self, sent: ScalarKey) -> ScalarKey {
        let as_number = match sent {
            ScalarKey::Unsigned(number) => u64::try_from(number).ok(),
            _ => None,
        };
        let key = as_number.and_then(|it| K::deserialize(U64Deserializer::<Error>::new(it)).ok());
        let key = key.or_else(|| from_key_text(&sent.spelled()));
        key.and_then(|key: K| ScalarKey::of(&key)).unwrap_or(sent)
    }
}
