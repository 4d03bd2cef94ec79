//! Compares the keys of a list's items directly, where that agrees with their serialized forms.

use alloc::string::String;

use crate::Patch;

/// An item's key.
pub struct KeyOf<'a, K>(pub &'a K);

/// A type whose values are equal exactly if they are written alike.
pub trait Exact: PartialEq {}

macro_rules! exact {
    ($($ty:ty)*) => { $(impl Exact for $ty {})* };
}

exact!(String i16 i32 i64 u8 u16 u32 u64 usize);

/// The answer for any other type.
pub trait NotExact: Sized {
    /// Whether `slot` sends this key, if that can be told.
    #[inline]
    fn sent_in<T>(self, _slot: &Patch<T>) -> Option<bool> {
        None
    }
}

impl<K> NotExact for KeyOf<'_, K> {}

impl<K: Exact> KeyOf<'_, K> {
    #[inline]
    pub fn sent_in(self, slot: &Patch<K>) -> Option<bool> {
        slot.value().map(|key| key == self.0)
    }
}
