//! Finds out which keys a type reads, from nothing but its `Deserialize`.
//!
//! A model may flatten a read-only type that does not derive `Partial`. The patch has to know that
//! type's keys, so that a flattened map does not take them. serde's derive passes the names of the
//! fields to `deserialize_struct`. So the type is given a deserializer that has no data, and fails
//! with those names as its error.

use alloc::{vec, vec::Vec};
use core::fmt;

use serde::de::value::MapDeserializer;
use serde::de::{self, DeserializeOwned, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};

/// All keys of a plain struct or of an externally tagged enum, or the tag of any other tagged enum.
/// The list is empty if the type does not tell.
pub(crate) fn keys_read_by<T: DeserializeOwned>() -> Vec<&'static str> {
    T::deserialize(AskForKeys).err().map_or_else(Vec::new, |KeysFound(keys)| keys)
}

/// The keys, as the error that ends the deserialization.
#[derive(Debug)]
struct KeysFound(Vec<&'static str>);

impl fmt::Display for KeysFound {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the type reads {:?}", self.0)
    }
}

impl core::error::Error for KeysFound {}

impl de::Error for KeysFound {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self(Vec::new())
    }

    /// An enum with a tag finds its tag missing from the empty map that it was given.
    fn missing_field(name: &'static str) -> Self {
        Self(vec![name])
    }
}

/// The deserializer that has no data.
struct AskForKeys;

impl<'de> Deserializer<'de> for AskForKeys {
    type Error = KeysFound;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, KeysFound> {
        visitor.visit_map(MapDeserializer::new(core::iter::empty::<((), ())>()))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, KeysFound> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, KeysFound> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        _: V,
    ) -> Result<V::Value, KeysFound> {
        Err(KeysFound(fields.into()))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        _: V,
    ) -> Result<V::Value, KeysFound> {
        Err(KeysFound(variants.into()))
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct seq tuple tuple_struct map identifier ignored_any
    }
}
