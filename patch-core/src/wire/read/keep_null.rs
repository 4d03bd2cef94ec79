//! Workarounds for YAML, which can lose a null, and for CBOR, which can refuse a long string.
//!
//! Asked for a string, YAML turns `name: null` into the text `"null"`, so a patch that should be
//! refused would store that text. [`KeepNull`] prevents this. ciborium, the CBOR crate, fails in
//! `deserialize_str` for a long string, so [`read_str`] asks it for an owned string.
//! `crate::guesses` tells which format is which.

use core::fmt;

use serde::Deserializer;
use serde::de::{Error, Unexpected, Visitor};

use crate::guesses::{is_cbor, is_yaml};

/// Asks for a string that the visitor does not need to own.
#[inline]
pub(crate) fn read_str<'de, D: Deserializer<'de>, V: Visitor<'de>>(
    deserializer: D,
    visitor: V,
) -> Result<V::Value, D::Error> {
    if is_cbor::<D::Error>() {
        deserializer.deserialize_string(visitor)
    } else {
        deserializer.deserialize_str(visitor)
    }
}

/// Asks for bytes that the visitor does not need to own.
pub(crate) fn read_bytes<'de, D: Deserializer<'de>, V: Visitor<'de>>(
    deserializer: D,
    visitor: V,
) -> Result<V::Value, D::Error> {
    if is_cbor::<D::Error>() {
        deserializer.deserialize_byte_buf(visitor)
    } else {
        deserializer.deserialize_bytes(visitor)
    }
}

/// Wraps the deserializer of a field's value, so that null is an error for a type that asks for
/// text, a list or a map. For any format but YAML it only forwards.
pub(crate) struct KeepNull<D>(pub D);

macro_rules! forward {
    ($($method:ident($($argument:ident: $ty:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($argument: $ty,)* visitor: V) -> Result<V::Value, D::Error> {
            self.0.$method($($argument,)* visitor)
        }
    )*};
}

/// Methods that ask YAML for an `Option` first, fail on `None`, and make the real request of what
/// is inside `Some`.
macro_rules! refuse_null {
    ($($method:ident($($argument:ident: $ty:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($argument: $ty,)* visitor: V) -> Result<V::Value, D::Error> {
            struct NotNull<V>(V, ($($ty,)*));

            impl<'de, V: Visitor<'de>> Visitor<'de> for NotNull<V> {
                type Value = V::Value;

                fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                    self.0.expecting(formatter)
                }

                fn visit_none<E: Error>(self) -> Result<V::Value, E> {
                    Err(E::invalid_type(Unexpected::Other("null"), &self))
                }

                fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<V::Value, D::Error> {
                    let Self(visitor, ($($argument,)*)) = self;
                    inner.$method($($argument,)* visitor)
                }
            }

            if is_yaml::<D::Error>() {
                self.0.deserialize_option(NotNull(visitor, ($($argument,)*)))
            } else {
                self.0.$method($($argument,)* visitor)
            }
        }
    )*};
}

impl<'de, D: Deserializer<'de>> Deserializer<'de> for KeepNull<D> {
    type Error = D::Error;

    forward! {
        deserialize_any() deserialize_option() deserialize_unit() deserialize_ignored_any()
        deserialize_bool() deserialize_f32() deserialize_f64() deserialize_identifier()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_bytes() deserialize_byte_buf()
        deserialize_unit_struct(name: &'static str)
        deserialize_tuple(len: usize)
        deserialize_tuple_struct(name: &'static str, len: usize)
        deserialize_enum(name: &'static str, variants: &'static [&'static str])
    }

    refuse_null! {
        deserialize_char() deserialize_str() deserialize_string() deserialize_seq() deserialize_map()
        deserialize_struct(name: &'static str, fields: &'static [&'static str])
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        // YAML has no newtypes, so the value inside needs the same guard against null as a bare value.
        if is_yaml::<D::Error>() {
            visitor.visit_newtype_struct(self)
        } else {
            self.0.deserialize_newtype_struct(name, visitor)
        }
    }

    fn is_human_readable(&self) -> bool {
        self.0.is_human_readable()
    }
}
