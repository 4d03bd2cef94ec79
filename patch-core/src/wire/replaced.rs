//! The codecs of fields that are replaced whole rather than merged.
//!
//! A codec is a type that says how a value is deserialized and serialized. The ones here call the
//! user's own serde code: the type's impls, or the functions in `#[serde(with = "…")]`. The derive
//! chooses one for each field from the field's type and attributes.

use alloc::{borrow::Cow, string::String, vec::Vec};
use core::{fmt, marker::PhantomData};

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::read::{Watched, keep_null};
use super::{Decode, Depth, Encode};

/// Calls the type's own serde impls. It is for scalars, which cannot nest and so need no limit on
/// nesting.
pub struct Direct;

impl<'de, T: Deserialize<'de>> Decode<'de, T> for Direct {
    #[inline]
    fn decode<D: Deserializer<'de>>(deserializer: D, _: Depth) -> Result<T, D::Error> {
        T::deserialize(deserializer)
    }
}

impl<T: Serialize> Encode<T> for Direct {
    fn encode<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        value.serialize(serializer)
    }
}

/// Calls the type's own serde impls through a deserializer that enforces the limit on nesting and
/// refuses the keys that `serde_json` reserves, such as `$serde_json::private::RawValue`.
pub struct Guarded;

impl<'de, T: Deserialize<'de>> Decode<'de, T> for Guarded {
    #[inline]
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<T, D::Error> {
        T::deserialize(Watched::new(deserializer, depth))
    }
}

impl<T: Serialize> Encode<T> for Guarded {
    fn encode<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        value.serialize(serializer)
    }
}

/// Calls the `deserialize_with` and `serialize_with` functions of the field at `POSITION`.
///
/// A function cannot be a type argument. So the derive wraps each function in an impl of
/// [`DecodeField`] or [`EncodeField`] for `P`, which is the patch or the type that derives
/// `Partial`.
pub struct With<P, const POSITION: usize>(PhantomData<P>);

/// Calls a field's `deserialize_with` function.
pub trait DecodeField<'de, T, const POSITION: usize> {
    /// Deserializes the field with that function.
    fn decode<D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error>;
}

/// Calls a field's `serialize_with` function.
pub trait EncodeField<T, const POSITION: usize> {
    /// Serializes the field with that function.
    fn encode<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error>;
}

impl<'de, T, P, const POSITION: usize> Decode<'de, T> for With<P, POSITION>
where
    P: DecodeField<'de, T, POSITION>,
{
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<T, D::Error> {
        P::decode(Watched::new(deserializer, depth))
    }
}

impl<T, P: EncodeField<T, POSITION>, const POSITION: usize> Encode<T> for With<P, POSITION> {
    fn encode<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        P::encode(value, serializer)
    }
}

/// Reads with the codec `D`, and writes with the codec `E`. It is for a field that has only one of
/// `deserialize_with` and `serialize_with`.
pub struct Halves<D, E>(PhantomData<(D, E)>);

impl<'de, T, C: Decode<'de, T>, E> Decode<'de, T> for Halves<C, E> {
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<T, D::Error> {
        C::decode(deserializer, depth)
    }
}

impl<T, D, E: Encode<T>> Encode<T> for Halves<D, E> {
    fn encode<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        E::encode(value, serializer)
    }
}

/// The codec of a `T`, made from the codec `C` of an `Option<T>`. The `with` functions of an
/// `Option` field take the whole `Option`, but `#[partial(via_serde)]` serializes and deserializes
/// only the value inside the `Option`.
pub struct InsideOption<C>(PhantomData<C>);

impl<'de, T, C: Decode<'de, Option<T>>> Decode<'de, T> for InsideOption<C> {
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<T, D::Error> {
        let refusal = "the field's codec reads this as no value; send null to clear the field";
        C::decode(deserializer, depth)?.ok_or_else(|| de::Error::custom(refusal))
    }
}

impl<T: Clone, C: Encode<Option<T>>> Encode<T> for InsideOption<C> {
    fn encode<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        C::encode(&Some(value.clone()), serializer)
    }
}

/// Reads a `Cow` that has `#[serde(borrow)]`, and borrows from the input where the format allows.
pub struct BorrowedCow;

impl<'de: 'a, 'a> Decode<'de, Cow<'a, str>> for BorrowedCow {
    fn decode<D: Deserializer<'de>>(deserializer: D, _: Depth) -> Result<Cow<'a, str>, D::Error> {
        keep_null::read_str(deserializer, CowStrVisitor)
    }
}

impl<'de: 'a, 'a> Decode<'de, Cow<'a, [u8]>> for BorrowedCow {
    fn decode<D: Deserializer<'de>>(deserializer: D, _: Depth) -> Result<Cow<'a, [u8]>, D::Error> {
        keep_null::read_bytes(deserializer, CowBytesVisitor)
    }
}

/// Reads a `Cow<str>`. serde's own impl always copies.
struct CowStrVisitor;

impl<'de> Visitor<'de> for CowStrVisitor {
    type Value = Cow<'de, str>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a string")
    }

    fn visit_borrowed_str<E: de::Error>(self, text: &'de str) -> Result<Self::Value, E> {
        Ok(Cow::Borrowed(text))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Cow::Owned(String::from(text)))
    }
}

/// Reads a `Cow<[u8]>` from bytes, from text or from a list of numbers.
struct CowBytesVisitor;

impl<'de> Visitor<'de> for CowBytesVisitor {
    type Value = Cow<'de, [u8]>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("bytes")
    }

    fn visit_borrowed_bytes<E: de::Error>(self, bytes: &'de [u8]) -> Result<Self::Value, E> {
        Ok(Cow::Borrowed(bytes))
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Self::Value, E> {
        Ok(Cow::Owned(bytes.into()))
    }

    fn visit_borrowed_str<E: de::Error>(self, text: &'de str) -> Result<Self::Value, E> {
        self.visit_borrowed_bytes(text.as_bytes())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        self.visit_bytes(text.as_bytes())
    }

    /// `Cow<[u8]>` serializes as a sequence.
    fn visit_seq<A: de::SeqAccess<'de>>(self, mut seq: A) -> Result<Self::Value, A::Error> {
        let mut bytes = Vec::new();
        while let Some(byte) = seq.next_element()? {
            bytes.push(byte);
        }
        Ok(Cow::Owned(bytes))
    }
}
