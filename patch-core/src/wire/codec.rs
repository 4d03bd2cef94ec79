//! The traits of codecs, and the codecs that add a rule about null to another one.
//!
//! A codec is a type that says how a value is deserialized and serialized. It does the job of
//! `Deserialize` and `Serialize`, but is chosen for each field rather than for each type, and it
//! passes the nesting depth along. For example, `Nullable<Direct>` reads null as `None`, and
//! anything else with the type's own `Deserialize`.

use core::marker::PhantomData;

use serde::de::{self, MapAccess};
use serde::ser::SerializeMap;
use serde::{Deserializer, Serialize, Serializer};

use super::read::{KeepNull, NullOr, Seed, put};
use super::write::encode_nullable;
use super::{Depth, Reader, Writer};
use crate::Patch;

/// A codec that deserializes a `T`.
pub trait Decode<'de, T> {
    /// Deserializes a value that is nested `depth` deep in the input.
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<T, D::Error>;

    /// Deserializes a value straight into `slot`, which must be `Missing`. A codec of large values
    /// overrides this, because returning the value would move it once for each caller on the way.
    #[inline]
    fn fill<D: Deserializer<'de>>(
        deserializer: D,
        depth: Depth,
        slot: &mut Patch<T>,
    ) -> Result<(), D::Error> {
        put(slot, Patch::Value(Self::decode(deserializer, depth)?));
        Ok(())
    }

    /// The value that this codec reads from null, such as `Value::Null`. It is `None` if null is an
    /// error.
    fn null_value() -> Option<T> {
        super::removable::read_null::<Self, T>()
    }
}

/// A codec that serializes a `T`.
pub trait Encode<T> {
    /// Whether a value may be serialized as null, which a receiver would take for "clear the
    /// field". If so, each value is first serialized to a probe that looks for null. A codec that
    /// never writes null says `false`, so that its `encode` is not compiled a second time for the
    /// probe.
    const MAY_BE_NULL: bool = true;

    /// Serializes `value`.
    fn encode<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error>;
}

/// A codec for a `#[serde(flatten)]` field, whose keys stand in the map of the struct around it.
pub trait DecodeFlattened<'de, T> {
    /// Reads the value of the key that `reader` has just read, and stores it in `patch`. `route`
    /// numbers the field inside `patch` that takes the key. A map or an enum has no such numbers,
    /// and takes the key itself from `reader.rest`.
    fn decode_flattened<A: MapAccess<'de>>(
        patch: &mut T,
        route: usize,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error>;
}

/// A codec for a `#[serde(flatten)]` field, whose keys are written to the map of the struct around
/// it.
pub trait EncodeFlattened<T> {
    /// Writes an entry for each key that `patch` sends.
    fn encode_flattened<M: SerializeMap>(patch: &T, writer: &mut Writer<M>);
}

/// The codec `C`, for a value where null does not mean "clear". The value's type decides whether
/// null is allowed. `KeepNull` stops YAML from turning null into the text `"null"` or into an empty
/// list before the type sees it.
pub(super) struct NotNullable<C>(PhantomData<C>);

impl<'de, C: Decode<'de, T>, T> Decode<'de, T> for NotNullable<C> {
    #[inline]
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<T, D::Error> {
        C::decode(KeepNull(deserializer), depth)
    }
}

/// Reads an `Option`, as [`Nullable<C>`] does, but refuses null. It is for a `#[partial(reset)]`
/// field, where null restores the default, if the field has no default. Such a field is still
/// serialized as an `Option`, which formats such as postcard mark in their bytes.
pub(super) struct NeverNull<C>(PhantomData<C>);

impl<'de, C: Decode<'de, T>, T> Decode<'de, T> for NeverNull<C> {
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<T, D::Error> {
        let value = Nullable::<C>::decode(deserializer, depth)?;
        value.ok_or_else(|| {
            de::Error::invalid_type(
                de::Unexpected::Other("null"),
                &"a value, since the field has no default",
            )
        })
    }
}

/// A value with its codec `C`, which can be passed wherever serde wants a `Serialize`.
pub(crate) struct Encoded<'a, C, T>(&'a T, PhantomData<C>);

impl<'a, C, T> Encoded<'a, C, T> {
    pub(crate) fn new(value: &'a T) -> Self {
        Self(value, PhantomData)
    }
}

impl<C: Encode<T>, T> Serialize for Encoded<'_, C, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        C::encode(self.0, serializer)
    }
}

/// The codec of an optional value: null, or else whatever `C` reads and writes.
pub(crate) struct Nullable<C>(PhantomData<C>);

impl<'de, C: Decode<'de, T>, T> Decode<'de, Option<T>> for Nullable<C> {
    #[inline]
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<Option<T>, D::Error> {
        deserializer.deserialize_option(NullOr(Seed::<C, T>::new(depth)))
    }
}

impl<C: Encode<T>, T> Encode<Patch<T>> for Nullable<C> {
    fn encode<S: Serializer>(slot: &Patch<T>, serializer: S) -> Result<S::Ok, S::Error> {
        encode_nullable::<C, T, S>(slot.value(), serializer)
    }
}
