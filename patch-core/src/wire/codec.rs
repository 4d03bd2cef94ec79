//! Codecs: types that say how a value is read and written.

use core::{fmt, marker::PhantomData, mem};

use serde::de::{self, DeserializeSeed, MapAccess, Visitor};
use serde::ser::{self, SerializeMap};
use serde::{Deserializer, Serialize, Serializer};

use super::read::KeepNull;
use super::{Depth, Reader, Writer};
use crate::shape::peek;
use crate::{Patch, guesses};

/// Reads a `T`.
pub trait Decode<'de, T> {
    /// Reads a value that stands at `depth`.
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<T, D::Error>;

    /// Reads it into a slot that is `Missing`, which spares it a move for each caller on the way.
    #[inline]
    fn fill<D: Deserializer<'de>>(
        deserializer: D,
        depth: Depth,
        slot: &mut Patch<T>,
    ) -> Result<(), D::Error> {
        put(slot, Patch::Value(Self::decode(deserializer, depth)?));
        Ok(())
    }

    /// The value that null stands for, if the type has one.
    fn null_value() -> Option<T> {
        super::removable::read_null::<Self, T>()
    }
}

/// Sets a slot that is `Missing`, and so has nothing to drop.
#[inline]
pub(super) fn put<T>(slot: &mut Patch<T>, sent: Patch<T>) {
    mem::forget(mem::replace(slot, sent));
}

/// Writes a `T`.
pub trait Encode<T> {
    /// Whether a value may be written as null. Finding that out compiles `encode` once more.
    const MAY_BE_NULL: bool = true;

    /// Writes `value`.
    fn encode<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error>;
}

/// Reads the members of a flattened `T` from its parent's map.
pub trait DecodeFlattened<'de, T> {
    /// Reads the value whose key was just read.
    fn decode_flattened<A: MapAccess<'de>>(
        patch: &mut T,
        route: usize,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error>;
}

/// Writes the members of a flattened `T` to its parent's map.
pub trait EncodeFlattened<T> {
    /// Writes every member.
    fn encode_flattened<M: SerializeMap>(patch: &T, writer: &mut Writer<M>);
}

/// Reads a `T` with the codec `C`, as a seed.
pub(crate) struct Seed<C, T>(Depth, PhantomData<(C, T)>);

impl<C, T> Seed<C, T> {
    #[inline]
    pub(crate) fn new(depth: Depth) -> Self {
        Self(depth, PhantomData)
    }
}

impl<'de, C: Decode<'de, T>, T> DeserializeSeed<'de> for Seed<C, T> {
    type Value = T;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        C::decode(deserializer, self.0)
    }
}

/// [`Decode::fill`], as a seed. Null is `Patch::Null` if it is `NULLABLE`, and is left to the type if not.
pub(super) struct Fill<'a, C, T, const NULLABLE: bool>(&'a mut Patch<T>, Depth, PhantomData<C>);

impl<'a, C, T, const NULLABLE: bool> Fill<'a, C, T, NULLABLE> {
    #[inline]
    pub(super) fn new(slot: &'a mut Patch<T>, depth: Depth) -> Self {
        Self(slot, depth, PhantomData)
    }
}

impl<'de, C: Decode<'de, T>, T, const NULLABLE: bool> DeserializeSeed<'de>
    for Fill<'_, C, T, NULLABLE>
{
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        if const { !NULLABLE } {
            C::fill(KeepNull(deserializer), self.1, self.0)
        } else if const { guesses::is_returned_as_option::<T>() } {
            match deserializer.deserialize_option(NullOr(Seed::<C, T>::new(self.1)))? {
                Some(value) => put(self.0, Patch::Value(value)),
                None => put(self.0, Patch::Null),
            }
            Ok(())
        } else {
            deserializer.deserialize_option(self)
        }
    }
}

impl<'de, C: Decode<'de, T>, T, const NULLABLE: bool> Visitor<'de> for Fill<'_, C, T, NULLABLE> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(VALUE_OR_NULL)
    }

    #[inline]
    fn visit_none<E: de::Error>(self) -> Result<(), E> {
        put(self.0, Patch::Null);
        Ok(())
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.visit_none()
    }

    #[inline]
    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<(), D::Error> {
        C::fill(inner, self.1, self.0)
    }
}

const VALUE_OR_NULL: &str = "a value or null";

/// What `C` reads, for a field whose null is left to its type.
pub(super) struct NotNullable<C>(PhantomData<C>);

impl<'de, C: Decode<'de, T>, T> Decode<'de, T> for NotNullable<C> {
    #[inline]
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<T, D::Error> {
        C::decode(KeepNull(deserializer), depth)
    }
}

/// What [`Nullable`] reads, but for null.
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

/// Writes a `T` with the codec `C`, as a `Serialize` value.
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

/// Null, or what `C` reads and writes.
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

pub(super) fn encode_nullable<C: Encode<T>, T, S: Serializer>(
    value: Option<&T>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match value.map(Encoded::<C, T>::new) {
        None => encode_null(serializer),
        Some(value) => {
            if const { C::MAY_BE_NULL } {
                refuse_null(&value, &serializer)?;
            }
            serializer.serialize_some(&value)
        }
    }
}

/// Text formats write a unit as null if they have one, and refuse it if not. TOML would drop a
/// none without a word, turning "clear" into "keep".
pub(super) fn encode_null<S: Serializer>(serializer: S) -> Result<S::Ok, S::Error> {
    if serializer.is_human_readable() {
        serializer.serialize_unit()
    } else {
        serializer.serialize_none()
    }
}

/// Fails for a value such as `None` or NaN, which the receiver would take for "clear".
pub(super) fn refuse_null<S: Serializer>(
    value: &impl Serialize,
    serializer: &S,
) -> Result<(), S::Error> {
    if peek::is_null(value, serializer.is_human_readable()) {
        return Err(ser::Error::custom(
            "a patch's value would be written as null, which means to clear the field",
        ));
    }
    Ok(())
}

pub(super) struct NullOr<S>(pub S);

impl<'de, S: DeserializeSeed<'de>> Visitor<'de> for NullOr<S> {
    type Value = Option<S::Value>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(VALUE_OR_NULL)
    }

    #[inline]
    fn visit_none<E: de::Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_unit<E: de::Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    #[inline]
    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<Self::Value, D::Error> {
        self.0.deserialize(inner).map(Some)
    }
}
