//! Fields without keys: that of a newtype, and those of a tuple variant.
//!
//! Generated code reads and writes every field as an entry of a map. These adapters give it a map
//! whose keys are nowhere.

use core::fmt;

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::ser::{self, SerializeMap, SerializeSeq};
use serde::{Deserializer, Serialize, Serializer};

use super::{
    Decode, DecodeFlattened, Depth, Encode, EncodeFlattened, ReadFields, Reader, Watch,
    WriteFields, Writer,
};
use crate::merge::Newtype;
use crate::merge::fields::Shaped;

/// The patch of a newtype around an object, whose members can be read from a parent's map.
pub trait ReadInner<'de> {
    /// See [`DecodeFlattened`].
    fn read_inner<A: MapAccess<'de>>(
        &mut self,
        route: usize,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error>;
}

/// The patch of a newtype around an object, whose members can be written to a parent's map.
pub trait WriteInner {
    /// See [`EncodeFlattened`].
    fn write_inner<M: SerializeMap>(&self, writer: &mut Writer<M>);
}

impl<'de, T, P: ReadFields<'de>> Decode<'de, P> for Newtype<T> {
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<P, D::Error> {
        let mut patch = P::default();
        read_only_field(&mut patch, deserializer, depth).map(|()| patch)
    }
}

impl<T, P: WriteFields> Encode<P> for Newtype<T> {
    fn encode<S: Serializer>(patch: &P, serializer: S) -> Result<S::Ok, S::Error> {
        write_only_field(patch, serializer)
    }
}

impl<'de, T, P: ReadInner<'de>> DecodeFlattened<'de, P> for Newtype<T> {
    fn decode_flattened<A: MapAccess<'de>>(
        patch: &mut P,
        route: usize,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        patch.read_inner(route, reader)
    }
}

impl<T, P: WriteInner> EncodeFlattened<P> for Newtype<T> {
    fn encode_flattened<M: SerializeMap>(patch: &P, writer: &mut Writer<M>) {
        patch.write_inner(writer);
    }
}

pub(super) fn read_only_field<'de, P: ReadFields<'de>, D: Deserializer<'de>>(
    patch: &mut P,
    deserializer: D,
    depth: Depth,
) -> Result<(), D::Error> {
    let mut reader = Reader::new(OneValue(Some(deserializer)), patch.shape(), depth.unwrap()?);
    patch.read(0, &mut reader).map_err(|error| super::refusal::redact(error, reader.shape, 0))
}

pub(super) fn write_only_field<P: WriteFields, S: Serializer>(
    patch: &P,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut writer =
        Writer::new(OneEntry { serializer: Some(serializer), written: None }, patch.shape());
    patch.write(&mut writer);
    writer.finish()
}

pub(super) fn write_tuple<P: WriteFields, S: Serializer>(
    patch: &P,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let length = patch.shape().fields.len();
    if crate::merge::fields::keys(patch) < length {
        return Err(ser::Error::custom(
            "a tuple variant is a list, so its patch must send every field",
        ));
    }
    let mut writer = Writer::new(Values(serializer.serialize_seq(Some(length))?), patch.shape());
    patch.write(&mut writer);
    writer.finish()
}

/// Reads all fields of a tuple variant.
pub(super) struct TupleVisitor<'a, P>(pub &'a mut P, pub Depth);

impl<'de, P: ReadFields<'de>> Visitor<'de> for TupleVisitor<'_, P> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "a list of {} values", self.0.shape().fields.len())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, seq: A) -> Result<(), A::Error> {
        let shape = self.0.shape();
        let mut reader = Reader::new(Values(seq), shape, self.1.enter()?);
        for route in 0..shape.fields.len() {
            reader.route = route;
            self.0
                .read(route, &mut reader)
                .map_err(|error| super::refusal::redact(error, shape, route))?;
        }
        match reader.map.0.next_element::<IgnoredAny>()? {
            None => Ok(()),
            Some(_) => Err(de::Error::invalid_length(shape.fields.len() + 1, &self)),
        }
    }
}

/// A map that has only the value to be read next.
pub(super) struct OneValue<D>(pub Option<D>);

impl<'de, D: Deserializer<'de>> MapAccess<'de> for OneValue<D> {
    type Error = D::Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        _: S,
    ) -> Result<Option<S::Value>, D::Error> {
        Ok(None)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, D::Error> {
        seed.deserialize(self.0.take().ok_or_else(|| de::Error::custom("a newtype has one field"))?)
    }
}

struct OneEntry<S: Serializer> {
    serializer: Option<S>,
    written: Option<S::Ok>,
}

impl<S: Serializer> SerializeMap for OneEntry<S> {
    type Ok = S::Ok;
    type Error = S::Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, _: &T) -> Result<(), S::Error> {
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), S::Error> {
        self.written =
            self.serializer.take().map(|serializer| value.serialize(serializer)).transpose()?;
        Ok(())
    }

    fn end(self) -> Result<S::Ok, S::Error> {
        self.written
            .ok_or_else(|| ser::Error::custom("an empty patch can be written only for an object"))
    }
}

/// A list, as the values of a map.
struct Values<A>(A);

impl<'de, A: SeqAccess<'de>> MapAccess<'de> for Values<A> {
    type Error = A::Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        _: S,
    ) -> Result<Option<S::Value>, A::Error> {
        Ok(None)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        self.0
            .next_element_seed(seed)?
            .ok_or_else(|| de::Error::custom("the list lacks a value of its tuple variant"))
    }
}

impl<A: SerializeSeq> SerializeMap for Values<A> {
    type Ok = A::Ok;
    type Error = A::Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, _: &T) -> Result<(), A::Error> {
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), A::Error> {
        self.0.serialize_element(value)
    }

    fn end(self) -> Result<A::Ok, A::Error> {
        self.0.end()
    }
}
