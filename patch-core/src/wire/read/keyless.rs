//! Deserializes fields that have no keys: the one field of a newtype, and the fields of a tuple
//! variant.
//!
//! Generated code reads every field as the next value of a map, whatever the model looks like. The
//! adapters here pose as that map. They have no keys, and take their values from one bare value or
//! from a list.

use core::fmt;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::redact::redact;
use crate::merge::fields::Shaped;
use crate::merge::{Merge, Model, Newtype};
use crate::shape::Report;
use crate::wire::removable::read_null;
use crate::wire::{Decode, DecodeFlattened, Depth, ReadFields, Reader, Watch};

/// The patch of a newtype around an object, such as `struct Home(Address)`, which can be flattened.
pub trait ReadInner<'de> {
    /// Reads one entry of the inner object from the map of the struct around the newtype. `route`
    /// numbers the inner field that takes it.
    fn read_inner<A: MapAccess<'de>>(
        &mut self,
        route: usize,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error>;
}

impl<'de, T: Model<Fields = P>, P: ReadFields<'de>> Decode<'de, P> for Newtype<T> {
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<P, D::Error> {
        let mut patch = P::default();
        read_sole_field(&mut patch, deserializer, depth).map(|()| patch)
    }

    /// The patch of an untagged enum is any JSON, null included. So null counts as a value only if
    /// the model can be built from it. `Report::for_layers` is used because it runs no validators.
    fn null_value() -> Option<P> {
        let patch = || read_null::<Self, P>();
        Self::build(patch()?, &Report::for_layers().root()).and_then(|_| patch())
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

/// Reads the only field of a newtype, whose value is the whole input of `deserializer`.
pub(super) fn read_sole_field<'de, P: ReadFields<'de>, D: Deserializer<'de>>(
    patch: &mut P,
    deserializer: D,
    depth: Depth,
) -> Result<(), D::Error> {
    let mut reader =
        Reader::new(OneValue(Some(deserializer)), patch.shape(), depth.enter_wrapper()?);
    patch.read(0, &mut reader).map_err(|error| redact(error, reader.shape, 0))
}

/// Reads a tuple variant from a list, which must have exactly one item for each field.
pub(super) struct TupleVisitor<'a, P>(pub &'a mut P, pub Depth);

impl<'de, P: ReadFields<'de>> Visitor<'de> for TupleVisitor<'_, P> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "a list of {} values", self.0.shape().fields.len())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, seq: A) -> Result<(), A::Error> {
        let shape = self.0.shape();
        let mut reader = Reader::new(ListAsMap(seq), shape, self.1.enter()?);
        for route in 0..shape.fields.len() {
            reader.route = route;
            self.0.read(route, &mut reader).map_err(|error| redact(error, shape, route))?;
        }
        match reader.map.0.next_element::<IgnoredAny>()? {
            None => Ok(()),
            Some(_) => Err(de::Error::invalid_length(shape.fields.len() + 1, &self)),
        }
    }
}

/// Poses as a map whose next value comes from the deserializer `D`.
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

/// Poses as a map whose values are the items of the list `A`.
struct ListAsMap<A>(A);

impl<'de, A: SeqAccess<'de>> MapAccess<'de> for ListAsMap<A> {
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
