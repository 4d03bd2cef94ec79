//! Makes each merge strategy the codec of its own patches.
//!
//! A strategy mirrors the type of its field, and so does its codec. The patch of a `Box<Address>`
//! is read by `Boxed<Through<_, Struct<Address>>>`: the two wrappers pass the work on, and `Struct`
//! reads an object. Most impls here are such forwarding. Only `Entries`, the strategy of maps, has
//! a visitor of its own. Lists, enums and JSON values have their own files.

use alloc::boxed::Box;
use core::{fmt, marker::PhantomData};

use serde::de::{MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serializer};

use super::read::refusal::{Refusal, Refuse};
use super::read::{Fill, KeyDeserializer, Watch, go_on};
use super::write::encode_nullable;
use super::{
    Decode, DecodeFlattened, Depth, Encode, EncodeFlattened, Encoded, Guarded, Nullable,
    ReadFields, Reader, Seed, Writable, Writer,
};
use crate::Patch;
use crate::merge::entries::map::sent;
use crate::merge::{Boxed, Entries, Map, Optional, Replace, Struct, Through};
use crate::merge::{ModelValue, OptionValue, PlainValue};
use crate::shape::KeyName;

impl<'de, T, P: ReadFields<'de>> Decode<'de, P> for Struct<T> {
    #[inline]
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<P, D::Error> {
        super::read::object(deserializer, depth)
    }

    #[inline]
    fn fill<D: Deserializer<'de>>(
        deserializer: D,
        depth: Depth,
        slot: &mut Patch<P>,
    ) -> Result<(), D::Error> {
        super::read::object_into(deserializer, depth, slot)
    }
}

impl<T, P: Writable> Encode<P> for Struct<T> {
    const MAY_BE_NULL: bool = false;

    fn encode<S: Serializer>(patch: &P, serializer: S) -> Result<S::Ok, S::Error> {
        super::write::object(patch, serializer)
    }
}

impl<'de, T, P: ReadFields<'de>> DecodeFlattened<'de, P> for Struct<T> {
    #[inline]
    fn decode_flattened<A: MapAccess<'de>>(
        patch: &mut P,
        route: usize,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        patch.read(route, reader)
    }
}

impl<T, P: Writable> EncodeFlattened<P> for Struct<T> {
    fn encode_flattened<M: SerializeMap>(patch: &P, writer: &mut Writer<M>) {
        patch.write(writer);
    }
}

impl<'de, C: Decode<'de, P>, P> Decode<'de, Box<P>> for Boxed<C> {
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<Box<P>, D::Error> {
        C::decode(deserializer, depth).map(Box::new)
    }
}

impl<C: Encode<P>, P> Encode<Box<P>> for Boxed<C> {
    const MAY_BE_NULL: bool = C::MAY_BE_NULL;

    fn encode<S: Serializer>(patch: &Box<P>, serializer: S) -> Result<S::Ok, S::Error> {
        C::encode(patch, serializer)
    }
}

impl<'de, C: DecodeFlattened<'de, P>, P> DecodeFlattened<'de, Box<P>> for Boxed<C> {
    fn decode_flattened<A: MapAccess<'de>>(
        patch: &mut Box<P>,
        route: usize,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        C::decode_flattened(patch, route, reader)
    }
}

impl<C: EncodeFlattened<P>, P> EncodeFlattened<Box<P>> for Boxed<C> {
    fn encode_flattened<M: SerializeMap>(patch: &Box<P>, writer: &mut Writer<M>) {
        C::encode_flattened(patch, writer);
    }
}

impl<'de, W, C: Decode<'de, P>, P> Decode<'de, P> for Through<W, C> {
    #[inline]
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<P, D::Error> {
        C::decode(deserializer, depth)
    }
}

impl<W, C: Encode<P>, P> Encode<P> for Through<W, C> {
    const MAY_BE_NULL: bool = C::MAY_BE_NULL;

    fn encode<S: Serializer>(patch: &P, serializer: S) -> Result<S::Ok, S::Error> {
        C::encode(patch, serializer)
    }
}

impl<'de, W, C: DecodeFlattened<'de, P>, P> DecodeFlattened<'de, P> for Through<W, C> {
    fn decode_flattened<A: MapAccess<'de>>(
        patch: &mut P,
        route: usize,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        C::decode_flattened(patch, route, reader)
    }
}

impl<W, C: EncodeFlattened<P>, P> EncodeFlattened<P> for Through<W, C> {
    fn encode_flattened<M: SerializeMap>(patch: &P, writer: &mut Writer<M>) {
        C::encode_flattened(patch, writer);
    }
}

impl<'de, C: Decode<'de, P>, P> Decode<'de, Option<P>> for Optional<C> {
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<Option<P>, D::Error> {
        Nullable::<C>::decode(deserializer, depth)
    }
}

impl<C: Encode<P>, P> Encode<Option<P>> for Optional<C> {
    fn encode<S: Serializer>(patch: &Option<P>, serializer: S) -> Result<S::Ok, S::Error> {
        encode_nullable::<C, P, S>(patch.as_ref(), serializer)
    }
}

/// Chooses the codec for the strategy `Replace`, by the kind of value that it replaces.
pub trait ReplacedBy {
    /// The codec that reads and writes such a value.
    type Codec;
}

impl ReplacedBy for PlainValue {
    type Codec = Guarded;
}

impl ReplacedBy for OptionValue {
    type Codec = Guarded;
}

impl ReplacedBy for ModelValue {
    type Codec = Guarded;
}

impl<'de, T, K, const EQ: bool> Decode<'de, T> for Replace<T, K, EQ>
where
    K: ReplacedBy<Codec: Decode<'de, T>>,
{
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<T, D::Error> {
        K::Codec::decode(deserializer, depth)
    }
}

impl<T, K, const EQ: bool> Encode<T> for Replace<T, K, EQ>
where
    K: ReplacedBy<Codec: Encode<T>>,
{
    fn encode<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        K::Codec::encode(value, serializer)
    }
}

impl<'de, M, C, P, V> Decode<'de, P> for Entries<M, C>
where
    P: Map<Key: Deserialize<'de>, Value = Patch<V>>,
    C: Decode<'de, V>,
{
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<P, D::Error> {
        deserializer.deserialize_map(EntriesVisitor::<P, C>(depth, PhantomData))
    }
}

/// Reads the patch `P` of a map. Each value is null, which removes the key, or is read by the codec
/// `C`.
struct EntriesVisitor<P, C>(Depth, PhantomData<(P, C)>);

impl<'de, C, P, V> Visitor<'de> for EntriesVisitor<P, C>
where
    P: Map<Key: Deserialize<'de>, Value = Patch<V>>,
    C: Decode<'de, V>,
{
    type Value = P;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<P, A::Error> {
        let depth = self.0.enter()?;
        let mut patch = P::default();
        loop {
            let outcome = match map.next_key_seed(Seed::<Guarded, P::Key>::new(depth)) {
                Ok(None) => return Ok(patch),
                Ok(Some(key)) => decode_entry::<C, P, V, A>(&mut patch, key, &mut map, depth),
                Err(error) => Err(error),
            };
            // An error ends the loop, unless the deserializer collects errors to report them
            // together.
            outcome.or_else(go_on)?;
        }
    }
}

/// Reads the value for `key` into a new entry of `patch`, and refuses a key that is there already.
/// Null is allowed, and becomes `Patch::Null`.
#[inline]
fn decode_entry<'de, C: Decode<'de, V>, P: Map<Value = Patch<V>>, V, A: MapAccess<'de>>(
    patch: &mut P,
    key: P::Key,
    map: &mut A,
    depth: Depth,
) -> Result<(), A::Error> {
    match patch.put_new(key, Patch::Missing) {
        Ok(slot) => map.next_value_seed(Fill::<C, V, true>::new(slot, depth)),
        Err(key) => map.next_value_seed(Refuse(Refusal::Duplicate(&key))),
    }
}

impl<'de, M, C, P, V> DecodeFlattened<'de, P> for Entries<M, C>
where
    P: Map<Key: Deserialize<'de>, Value = Patch<V>>,
    C: Decode<'de, V>,
{
    fn decode_flattened<A: MapAccess<'de>>(
        patch: &mut P,
        _: usize,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        // The key was read as text, since it might have named a field. Now it becomes the map's key
        // type.
        let name = reader.rest.take().unwrap_or_default();
        match P::Key::deserialize(KeyDeserializer::<serde::de::value::Error>::new(&name)) {
            Ok(key) => decode_entry::<C, P, V, A>(patch, key, &mut reader.map, reader.depth),
            Err(error) => reader.map.next_value_seed(Refuse(Refusal::NoKey(&name, &error))),
        }
    }
}

impl<M, C: Encode<V>, P: Map<Value = Patch<V>>, V> Encode<P> for Entries<M, C> {
    const MAY_BE_NULL: bool = false;

    fn encode<S: Serializer>(patch: &P, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(sent(patch).count()))?;
        for (key, slot) in sent(patch) {
            map.serialize_entry(key, &Encoded::<Nullable<C>, _>::new(slot))?;
        }
        map.end()
    }
}

impl<M, C: Encode<V>, P: Map<Value = Patch<V>>, V> EncodeFlattened<P> for Entries<M, C> {
    fn encode_flattened<W: SerializeMap>(patch: &P, writer: &mut Writer<W>) {
        for (key, slot) in sent(patch) {
            writer.rest(&key.spelled(), &Encoded::<Nullable<C>, _>::new(slot));
        }
    }
}
