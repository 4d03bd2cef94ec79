//! Asks a type that does not derive `Partial` which keys it reads.

use alloc::{vec, vec::Vec};
use core::fmt;

use serde::de::value::MapDeserializer;
use serde::de::{self, DeserializeOwned, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};

/// All keys of a plain struct or an externally tagged enum, and the tag of any other enum.
pub(crate) fn keys_read_by<T: DeserializeOwned>() -> Vec<&'static str> {
    T::deserialize(Asking).err().map_or_else(Vec::new, |Keys(keys)| keys)
}

/// The answer, which ends the reading as its error.
#[derive(Debug)]
struct Keys(Vec<&'static str>);

impl fmt::Display for Keys {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the type reads {:?}", self.0)
    }
}

impl core::error::Error for Keys {}

impl de::Error for Keys {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self(Vec::new())
    }

    fn missing_field(name: &'static str) -> Self {
        Self(vec![name])
    }
}

struct Asking;

type Name = &'static str;

impl<'de> Deserializer<'de> for Asking {
    type Error = Keys;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Keys> {
        visitor.visit_map(MapDeserializer::new(core::iter::empty::<((), ())>()))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Keys> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: Name,
        visitor: V,
    ) -> Result<V::Value, Keys> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: Name,
        fields: &'static [Name],
        _: V,
    ) -> Result<V::Value, Keys> {
        Err(Keys(fields.into()))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: Name,
        variants: &'static [Name],
        _: V,
    ) -> Result<V::Value, Keys> {
        Err(Keys(variants.into()))
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct seq tuple tuple_struct map identifier ignored_any
    }
}
