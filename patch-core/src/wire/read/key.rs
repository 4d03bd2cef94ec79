//! Deserializes a map's key from text that has already been read.
//!
//! The key of a flattened map is first read as a string, since it might name a field, and a
//! buffered tree holds all keys as strings. If the map is a `BTreeMap<u32, _>`, the text `"7"` must
//! still become the number 7. This deserializer parses keys as `serde_json` does.

use alloc::{borrow::Cow, string::ToString};
use core::{marker::PhantomData, str::FromStr};

use serde::de::{Error, IntoDeserializer, Unexpected, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};

/// A deserializer of one key, which fails with the error type `E`.
pub(crate) struct KeyDeserializer<'a, 'de, E>(&'a Cow<'de, str>, PhantomData<E>);

impl<'a, 'de, E> KeyDeserializer<'a, 'de, E> {
    pub(crate) fn new(text: &'a Cow<'de, str>) -> Self {
        Self(text, PhantomData)
    }
}

/// Parses `text`, but only if the value is also written that way. `parse` alone takes `+1` and
/// `01`, so one patch could name the same key twice without that being noticed.
pub(super) fn exactly<T: FromStr + ToString>(text: &str) -> Option<T> {
    text.parse().ok().filter(|value: &T| value.to_string() == text)
}

macro_rules! parse {
    ($($method:ident => $visit:ident($ty:ty)),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
            match exactly::<$ty>(self.0) {
                Some(value) => visitor.$visit(value),
                None => Err(E::invalid_value(Unexpected::Str(self.0), &visitor)),
            }
        }
    )*};
}

impl<'de, E: Error> Deserializer<'de> for KeyDeserializer<'_, 'de, E> {
    type Error = E;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        match self.0 {
            Cow::Borrowed(text) => visitor.visit_borrowed_str(text),
            Cow::Owned(text) => visitor.visit_str(text),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, E> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, E> {
        visitor.visit_enum(self.0.as_ref().into_deserializer())
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        visitor.visit_some(self)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        self.deserialize_f64(visitor)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        match self.0.parse::<f64>() {
            Ok(value) if value.is_finite() => visitor.visit_f64(value),
            _ => self.deserialize_any(visitor),
        }
    }

    parse! {
        deserialize_bool => visit_bool(bool),
        deserialize_i8 => visit_i8(i8), deserialize_i16 => visit_i16(i16), deserialize_i32 => visit_i32(i32),
        deserialize_i64 => visit_i64(i64), deserialize_i128 => visit_i128(i128),
        deserialize_u8 => visit_u8(u8), deserialize_u16 => visit_u16(u16), deserialize_u32 => visit_u32(u32),
        deserialize_u64 => visit_u64(u64), deserialize_u128 => visit_u128(u128)
    }

    forward_to_deserialize_any! {
        char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map
        struct identifier ignored_any
    }
}

/// The value that a type reads from `text`, if that text were a map's key: `7` for a number, and `"7"`
/// for a string.
pub(crate) fn from_key_text<T: serde::de::DeserializeOwned>(text: &str) -> Option<T> {
    T::deserialize(KeyDeserializer::<serde::de::value::Error>::new(&Cow::Borrowed(text))).ok()
}
