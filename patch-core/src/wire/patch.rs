//! `Serialize` and `Deserialize` for a `Patch<T>` that is a field of a hand-written struct.
//!
//! A derived patch uses neither: it reads and writes its fields through codecs. In a hand-written
//! struct serde's derive is in charge, and the danger is that an absent key is taken for null, or
//! the reverse. Both impls fail rather than let that happen.

use core::{fmt, marker::PhantomData};

use serde::de::value::{BorrowedStrDeserializer, MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use super::{Direct, Encoded, Nullable};
use crate::Patch;

/// A `Patch` goes through serde as a newtype of this name around an `Option`.
const NEWTYPE: &str = "Patch";

/// `Missing` cannot be written as a value, so it is an error. Skip it with
/// `#[serde(skip_serializing_if = "Patch::is_missing")]`.
impl<T: Serialize> Serialize for Patch<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize_patch(self, serializer)
    }
}

/// Gives `Null` or `Value`. An absent field is an error unless it has `#[serde(default)]`.
impl<'de, T: Deserialize<'de>> Deserialize<'de> for Patch<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserialize_patch(deserializer)
    }
}

/// The body of `Serialize`, which the `serde_with` integration shares.
pub(crate) fn serialize_patch<T: Serialize, S: Serializer>(
    patch: &Patch<T>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    if patch.is_missing() {
        return Err(ser::Error::custom(
            "`Patch::Missing` cannot be serialized; \
             add #[serde(skip_serializing_if = \"Patch::is_missing\")] to the field",
        ));
    }
    serializer.serialize_newtype_struct(NEWTYPE, &Encoded::<Nullable<Direct>, _>::new(patch))
}

/// The body of `Deserialize`, which the `serde_with` integration shares.
pub(crate) fn deserialize_patch<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Patch<T>, D::Error> {
    // For an absent field serde answers `deserialize_option` with none, which would read as
    // `Null`. It answers a request for a newtype with "missing field".
    deserializer.deserialize_newtype_struct(NEWTYPE, ValueOrNullVisitor(PhantomData))
}

/// Reads null as `Patch::Null`, and anything else as a `T`.
struct ValueOrNullVisitor<T>(PhantomData<T>);

/// Some deserializers answer a request for a newtype with the value inside it. These methods hand
/// such a value on to `T`.
macro_rules! visit_bare {
    ($($method:ident($ty:ty))*) => {$(
        fn $method<E: Error>(self, value: $ty) -> Result<Patch<T>, E> {
            self.visit_some(value.into_deserializer())
        }
    )*};
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for ValueOrNullVisitor<T> {
    type Value = Patch<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a value or null")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Patch<T>, D::Error> {
        Option::deserialize(inner).map(|option| Some(option).into())
    }

    fn visit_none<E: Error>(self) -> Result<Patch<T>, E> {
        Ok(Patch::Null)
    }

    fn visit_unit<E: Error>(self) -> Result<Patch<T>, E> {
        Ok(Patch::Null)
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<Patch<T>, D::Error> {
        T::deserialize(inner).map(Patch::Value)
    }

    fn visit_borrowed_str<E: Error>(self, value: &'de str) -> Result<Patch<T>, E> {
        self.visit_some(BorrowedStrDeserializer::new(value))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, seq: A) -> Result<Patch<T>, A::Error> {
        self.visit_some(SeqAccessDeserializer::new(seq))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Patch<T>, A::Error> {
        self.visit_some(MapAccessDeserializer::new(map))
    }

    visit_bare! {
        visit_bool(bool) visit_i64(i64) visit_i128(i128) visit_u64(u64) visit_u128(u128)
        visit_f64(f64) visit_str(&str) visit_bytes(&[u8])
    }
}
