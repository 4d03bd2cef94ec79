//! Lists of patches on the wire.

use alloc::vec::Vec;
use core::{fmt, marker::PhantomData, mem};

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::ser::{self, SerializeMap};
use serde::{Deserializer, Serializer};

use super::codec::NotNullable;
use super::read::refusal::{self, Refusal, Refuse};
use super::read::{IGNORED, KeepNull, go_on};
use super::{
    Decode, DecodeFlattened, Depth, Encode, EncodeFlattened, Encoded, Reader, Seed, Watch, Writer,
};
use crate::merge::keyed_list::DELETES_WITH_MORE;
use crate::merge::undo::pushed;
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
            match seq.next_element_seed(Seed::<NotNullable<C>, P>::new(depth)) {
                Ok(None) => return Ok(patches),
                Ok(Some(patch)) => patches.push(patch),
                Err(error) => go_on(error)?,
            }
        }
    }
}

/// Writes one item of a list that is merged by key.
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
        deserializer.deserialize_seq(KeyedVisitor::<T, M, INDEX>(depth, PhantomData))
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

/// Reads the items of a list that is merged by key.
struct KeyedVisitor<T, M, const INDEX: usize>(Depth, PhantomData<(T, M)>);

impl<'de, T, M, const INDEX: usize> Visitor<'de> for KeyedVisitor<T, M, INDEX>
where
    T: Item<Strategy: DecodeFlattened<'de, ItemPatch<T>>>,
    M: ItemKey<T, INDEX>,
{
    type Value = ListPatch<ItemPatch<T>>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list")
    }

    #[inline]
    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Self::Value, A::Error> {
        let (depth, mut items) = (self.0.enter()?, Vec::new());
        while let Some(()) = seq
            .next_element_seed(ItemVisitor::<T, M, INDEX>(&mut items, depth, PhantomData))
            .or_else(|error| go_on(error).map(Some))?
        {}
        Ok(ListPatch { items })
    }
}

/// Appends one item, and reads it where it stands.
struct ItemVisitor<'a, T: Item, M, const INDEX: usize>(
    &'a mut Vec<ListItem<ItemPatch<T>>>,
    Depth,
    PhantomData<M>,
);

impl<'de, T, M, const INDEX: usize> DeserializeSeed<'de> for ItemVisitor<'_, T, M, INDEX>
where
    T: Item<Strategy: DecodeFlattened<'de, ItemPatch<T>>>,
    M: ItemKey<T, INDEX>,
{
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        KeepNull(deserializer).deserialize_map(self)
    }
}

impl<'de, T, M, const INDEX: usize> Visitor<'de> for ItemVisitor<'_, T, M, INDEX>
where
    T: Item<Strategy: DecodeFlattened<'de, ItemPatch<T>>>,
    M: ItemKey<T, INDEX>,
{
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        let (Self(items, depth, _), shape) = (self, const { shape_of::<T>() });
        let mut reader = Reader::new(map, shape, depth.enter()?);
        let item = pushed(items, T::Strategy::empty().map_or(ListItem::Replace, ListItem::Merge));
        let ListItem::Merge(patch) = item else { return reader.no_field() };
        let find = |key: &str| match T::Strategy::find(key) {
            Some(_) if const { shape_of::<T>().flattens } && shape.is_contested(key) => None,
            None if key == DIRECTIVE => Some(DIRECTIVE_ROUTE),
            route => route,
        };
        let (mut directive, mut has_fields) = (None, false);
        loop {
            let outcome = match reader.next_route(find) {
                Ok(None) => break,
                Ok(Some(IGNORED)) if const { shape_of::<T>().lenient } => reader.skip(),
                Ok(Some(DIRECTIVE_ROUTE)) if directive.is_some() => {
                    reader.map.next_value_seed(Refuse(Refusal::Duplicate(DIRECTIVE)))
                }
                Ok(Some(DIRECTIVE_ROUTE)) => {
                    reader.map.next_value_seed(Directive::Delete).map(|sent| directive = Some(sent))
                }
                Ok(Some(route)) => {
                    (has_fields, reader.route) = (true, route);
                    T::Strategy::decode_flattened(patch, route, &mut reader)
                        .or_else(|error| reader.failed(error))
                }
                Err(error) => Err(error),
            };
            outcome.or_else(go_on)?;
        }
        reader.finish()?;
        match directive {
            Some(Directive::Replace) if has_fields => {
                Err(de::Error::custom("`\"$patch\": \"replace\"` must be an item of its own"))
            }
            Some(Directive::Replace) => {
                *item = ListItem::Replace;
                Ok(())
            }
            _ if M::of_patch(patch).is_none() => {
                Err(de::Error::missing_field(ByKey::<T, M, INDEX>::key_name()))
            }
            Some(Directive::Delete) if ByKey::<T, M, INDEX>::sends_more(patch) => {
                Err(de::Error::custom(DELETES_WITH_MORE))
            }
            Some(Directive::Delete) => {
                if let ListItem::Merge(key) = mem::replace(item, ListItem::Replace) {
                    *item = ListItem::Delete(key);
                }
                Ok(())
            }
            None if shape.requires => {
                refusal::require(&mut |visit| T::Strategy::each_lacking(patch, visit))
            }
            None => Ok(()),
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
