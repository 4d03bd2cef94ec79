//! What serde cannot tell about a format, and a few formats need to be asked.
//!
//! A format is known by the crate of its error type, which adapters such as `serde_path_to_error`
//! pass on. One that is not listed here is read as serde's derive would read it.

use core::{any::type_name, fmt};

use serde::Deserializer;
use serde::de::{Error, Unexpected, Visitor};

/// Whether the format is YAML, whose readers give a null as the text `null` or as an empty list if
/// that is what they are asked for. Asking every format for an `Option` first would break RON.
#[inline]
fn is_yaml<E>() -> bool {
    let name = type_name::<E>();
    name.starts_with("serde_yaml")
        || name.starts_with("serde_yml::")
        || name.starts_with("serde_norway::")
        || name.starts_with("yaml_serde::")
}

/// Whether the format is ciborium's CBOR. It gives only the type that it is asked for, and lends no
/// more than 4 KiB of text or bytes. Asking every format for any type would break postcard.
#[inline]
pub(crate) fn is_cbor<E>() -> bool {
    type_name::<E>().starts_with("ciborium::")
}

/// Whether the format writes `Some(value)` exactly as it writes `value`, so that a bare value can be
/// read as an `Option`. Text formats do, apart from RON. Of binary formats, only those that describe
/// themselves do.
pub(crate) fn writes_some_unmarked<E>(is_human_readable: bool) -> bool {
    let name = type_name::<E>();
    if is_human_readable {
        !name.starts_with("ron::")
    } else {
        is_cbor::<E>() || name.starts_with("rmp_serde::") || super::tree::is_replay::<E>()
    }
}

/// Whether the format is environment variables, where text is a number or a boolean if one is asked for.
pub(crate) fn has_only_text<E>() -> bool {
    type_name::<E>().starts_with("config::") || type_name::<E>().starts_with("envy::")
}

/// Whether the deserializer `D` is `serde_ignored`'s, or an adapter around that. It lists a key only
/// if the key's value is read by `deserialize_ignored_any`.
#[inline]
pub(crate) fn lists_ignored_keys<D>() -> bool {
    // A format's own deserializer is mostly a `&mut`, which spares it the search.
    !type_name::<D>().starts_with("&mut ") && type_name::<D>().contains("serde_ignored::")
}

/// Reads a string that need not be owned.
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

/// Reads bytes that need not be owned.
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

/// The deserializer of a field's value. It gives null only to a type that asks for what null can be.
pub(crate) struct KeepNull<D>(pub D);

type Name = &'static str;

macro_rules! forward {
    ($($method:ident($($argument:ident: $ty:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($argument: $ty,)* visitor: V) -> Result<V::Value, D::Error> {
            self.0.$method($($argument,)* visitor)
        }
    )*};
}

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
        deserialize_unit_struct(name: Name)
        deserialize_tuple(len: usize)
        deserialize_tuple_struct(name: Name, len: usize)
        deserialize_enum(name: Name, variants: &'static [Name])
    }

    refuse_null! {
        deserialize_char() deserialize_str() deserialize_string() deserialize_seq() deserialize_map()
        deserialize_struct(name: Name, fields: &'static [Name])
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: Name,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        // YAML has no newtypes, and the type inside must be asked as a bare one is.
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
