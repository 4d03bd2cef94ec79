//! Lists of patches on the wire.

use alloc::vec::Vec;
use core::{fmt, marker::PhantomData};

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::ser::{self, SerializeMap};
use serde::{Deserializer, Serializer};

use super::codec::NotNullable;
use super::read::go_on;
use super::refusal::{self, Refusal, Refuse};
use super::router::{IGNORED, is_contested};
use super::tree::unless_kept;
use super::{
    Decode, DecodeFlattened, Depth, Encode, EncodeFlattened, Encoded, Reader, Seed, Watch, Writer,
};
use crate::merge::keyed_list::DELETES_WITH_MORE;
use crate::merge::{ByKey, Item, ItemKey, ItemPatch, Items, Key, ListItem, ListPatch, Merge};
use crate::shape::{FlattenedKeys, Shape};

/// The key of Kubernetes' directives.
pub(crate) const DIRECTIVE: &str = "$patch";
const DIRECTIVE_ROUTE: usize = IGNORED - 1;

impl<'de, C: Decode<'de, P>, P> Decode<'de, Vec<P>> for Items<C> {
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<Vec<P>, D::Error> {
        deserializer.deserialize_seq(ItemsVisitor::<C, P>(depth, PhantomData))
    }
}

impl<C: Encode<P>, P> Encode<Vec<P>> for Items<C> {
    fn encode<S: Serializer>(patches: &Vec<P>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(patches.iter().map(Encoded::<C, P>::new))
    }
}

struct ItemsVisitor<C, P>(Depth, PhantomData<(C, P)>);

impl<'de, C: Decode<'de, P>, P> Visitor<'de> for ItemsVisitor<C, P> {
    type Value = Vec<P>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Vec<P>, A::Error> {
        let (depth, mut patches) = (self.0.enter()?, Vec::new());
        loop {
            match unless_kept(seq.next_element_seed(Seed::<NotNullable<C>, P>::new(depth)))? {
                Some(None) => return Ok(patches),
                patch => patches.extend(patch.flatten()),
            }
        }
    }
}

/// The codec of one item of a list that `S` merges by key.
struct KeyedItem<T, M, const INDEX: usize>(PhantomData<(T, M)>);

/// The shape of an item. One without any has no key either, and does not compile.
const fn shape_of<T: Item>() -> &'static Shape {
    match T::Strategy::KEYS {
        FlattenedKeys::Struct(shape) => shape,
        _ => &const { Shape::new("", &[], &[]) },
    }
}

impl<'de, T, M, const INDEX: usize> Decode<'de, ListPatch<ItemPatch<T>>> for ByKey<T, M, INDEX>
where
    T: Item<Strategy: DecodeFlattened<'de, ItemPatch<T>>>,
    M: ItemKey<T, INDEX>,
{
    fn decode<D: Deserializer<'de>>(
        deserializer: D,
        depth: Depth,
    ) -> Result<ListPatch<ItemPatch<T>>, D::Error> {
        Items::<KeyedItem<T, M, INDEX>>::decode(deserializer, depth)
            .map(|items| ListPatch { items })
    }
}

impl<T, M, const INDEX: usize> Encode<ListPatch<ItemPatch<T>>> for ByKey<T, M, INDEX>
where
    T: Item<Strategy: EncodeFlattened<ItemPatch<T>>>,
{
    fn encode<S: Serializer>(
        patch: &ListPatch<ItemPatch<T>>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        Items::<KeyedItem<T, M, INDEX>>::encode(&patch.items, serializer)
    }
}

impl<T, M, const INDEX: usize> Encode<ListItem<ItemPatch<T>>> for KeyedItem<T, M, INDEX>
where
    T: Item<Strategy: EncodeFlattened<ItemPatch<T>>>,
{
    fn encode<S: Serializer>(
        item: &ListItem<ItemPatch<T>>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let directive = match item {
            ListItem::Merge(_) => None,
            ListItem::Delete(_) => Some("delete"),
            ListItem::Replace => Some("replace"),
        };
        let (mut keys, mut is_misread) = (usize::from(directive.is_some()), false);
        if let Some(patch) = item.patch() {
            T::Strategy::each_key(patch, &mut |key| {
                keys += 1;
                is_misread |= matches!(key, Key::Entry(key) if key.spelled() == DIRECTIVE);
            });
        }
        if is_misread {
            return Err(ser::Error::custom(
                "the key `$patch` of a flattened map would be read as a directive",
            ));
        }
        let mut writer = Writer::new(serializer.serialize_map(Some(keys))?, shape_of::<T>());
        if let Some(patch) = item.patch() {
            T::Strategy::encode_flattened(patch, &mut writer);
        }
        write_directive(directive, writer)
    }
}

fn write_directive<M: SerializeMap>(
    directive: Option<&str>,
    mut writer: Writer<M>,
) -> Result<M::Ok, M::Error> {
    if let Some(directive) = directive {
        writer.entry(DIRECTIVE, &directive);
    }
    writer.finish()
}

impl<'de, T, M, const INDEX: usize> Decode<'de, ListItem<ItemPatch<T>>> for KeyedItem<T, M, INDEX>
where
    T: Item<Strategy: DecodeFlattened<'de, ItemPatch<T>>>,
    M: ItemKey<T, INDEX>,
{
    fn decode<D: Deserializer<'de>>(
        deserializer: D,
        depth: Depth,
    ) -> Result<ListItem<ItemPatch<T>>, D::Error> {
        deserializer.deserialize_map(ItemVisitor::<T, M, INDEX>(depth, PhantomData))
    }
}

struct ItemVisitor<T, M, const INDEX: usize>(Depth, PhantomData<(T, M)>);

impl<'de, T, M, const INDEX: usize> Visitor<'de> for ItemVisitor<T, M, INDEX>
where
    T: Item<Strategy: DecodeFlattened<'de, ItemPatch<T>>>,
    M: ItemKey<T, INDEX>,
{
    type Value = ListItem<ItemPatch<T>>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        let shape = const { shape_of::<T>() };
        let mut reader = Reader::new(map, shape, self.0.enter()?);
        let Some(mut patch) = T::Strategy::empty() else {
            return reader.no_field().map(|()| ListItem::Replace);
        };
        let find = |key: &[u8]| match T::Strategy::find(key) {
            Some(_) if shape.flattens && is_contested(shape, key) => None,
            None if key == DIRECTIVE.as_bytes() => Some(DIRECTIVE_ROUTE),
            route => route,
        };
        let (mut directive, mut has_fields) = (None, false);
        while let Some(route) = reader.next_route(find)? {
            if route != DIRECTIVE_ROUTE {
                has_fields = true;
                T::Strategy::decode_flattened(&mut patch, route, &mut reader)
                    .or_else(|error| reader.failed(error))?;
            } else if directive.is_none() {
                directive = unless_kept(reader.map.next_value_seed(Directive::Delete))?;
            } else {
                reader.map.next_value_seed(Refuse(Refusal::Duplicate(DIRECTIVE))).or_else(go_on)?;
            }
        }
        reader.finish_enums()?;
        match directive {
            Some(Directive::Replace) if has_fields => {
                Err(de::Error::custom("`\"$patch\": \"replace\"` must be an item of its own"))
            }
            Some(Directive::Replace) => Ok(ListItem::Replace),
            _ if M::of_patch(&patch).is_none() => {
                Err(de::Error::missing_field(ByKey::<T, M, INDEX>::key_name()))
            }
            Some(Directive::Delete) if ByKey::<T, M, INDEX>::sends_more(&patch) => {
                Err(de::Error::custom(DELETES_WITH_MORE))
            }
            Some(Directive::Delete) => Ok(ListItem::Delete(patch)),
            None if shape.requires => {
                refusal::require(&mut |visit| T::Strategy::each_lacking(&patch, visit))
                    .map(|()| ListItem::Merge(patch))
            }
            None => Ok(ListItem::Merge(patch)),
        }
    }
}

/// The value of `$patch`. Either one is the seed that reads one.
#[derive(Clone, Copy)]
enum Directive {
    Delete,
    Replace,
}

impl<'de> DeserializeSeed<'de> for Directive {
    type Value = Self;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for Directive {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("`delete` or `replace`")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self, E> {
        match text {
            "delete" => Ok(Self::Delete),
            "replace" => Ok(Self::Replace),
            _ => Err(E::invalid_value(de::Unexpected::Str(text), &self)),
        }
    }
}
