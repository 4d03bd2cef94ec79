//! Reads the patch of a *keyed list*: a `Vec` with `#[partial(key = …)]`, whose items are matched
//! with the stored items by a key field such as `id`.
//!
//! An item is one object, such as `{"id":7,"quantity":2,"$patch":"keep"}`. Beside the fields of the
//! item's patch, it may have two entries:
//!
//! - A *directive* under `$patch`. See `Directive`.
//! - A *read-only key*. If the key field is `#[partial(read_only)]`, as an id that the server
//!   assigns is, the item's patch has no field for it, so it is stored apart.
//!
//! Each key of the object is turned into a *route*, the number of the field that takes it. Those
//! two entries get routes of their own, and every other key is read as if the item's patch were
//! flattened into the object.

use core::{fmt, marker::PhantomData};

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::refusal::{self, Refusal, Refuse};
use super::{Depth, IGNORED, KeepNull, Reader, Watch, go_on};
use crate::merge::keyed_list::{DELETES_WITH_MORE, item_shape};
use crate::merge::undo::pushed;
use crate::merge::{ByKey, Item, ItemKey, ItemPatch, ListItem, ListPatch, Merge};
use crate::shape::ScalarKey;
use crate::wire::{DIRECTIVE, Decode, DecodeFlattened};

const DIRECTIVE_ROUTE: usize = IGNORED - 1;
const READ_ONLY_KEY_ROUTE: usize = IGNORED - 2;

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

/// Reads the items of a list that is merged by key. `T` is the type of an item, `M` tells which
/// field of `T` is the key, and `INDEX` is the position of the list among the fields of its struct.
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
        let (depth, mut patch) = (self.0.enter()?, ListPatch::default());
        while let Some(()) = seq
            .next_element_seed(ItemVisitor::<T, M, INDEX>(&mut patch, depth, PhantomData))
            .or_else(|error| go_on(error).map(Some))?
        {}
        Ok(patch)
    }
}

/// Appends one item to the patch, and reads it in place, since a large patch is costly to move.
struct ItemVisitor<'a, T: Item, M, const INDEX: usize>(
    &'a mut ListPatch<ItemPatch<T>>,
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

    /// Pushes an empty item onto the list, and reads the object's entries into it. The directive
    /// may come last, so only at the end is the item checked against it and turned into a `Delete`,
    /// a `Keep` or a `Replace`.
    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        let (Self(list, depth, _), shape) = (self, const { item_shape::<T>() });
        let key_field = ByKey::<T, M, INDEX>::KEY;
        let mut reader = Reader::new(map, shape, depth.enter()?);
        let empty = T::Strategy::empty().map_or(ListItem::Replace, ListItem::Merge);
        let item = pushed(&mut list.items, empty);
        let ListItem::Merge(patch) = item else { return reader.no_field() };
        let find = |key: &str| match T::Strategy::find(key) {
            Some(_) if const { item_shape::<T>().flattens } && shape.is_contested(key) => None,
            None if key == DIRECTIVE => Some(DIRECTIVE_ROUTE),
            None if M::IS_READ_ONLY && key_field.is_named(key) => Some(READ_ONLY_KEY_ROUTE),
            route => route,
        };

        let (mut directive, mut read_only_key, mut has_fields) = (None, None, false);
        loop {
            let outcome = match reader.next_route(find) {
                Ok(None) => break,
                Ok(Some(IGNORED)) if const { item_shape::<T>().lenient } => reader.skip(),
                Ok(Some(DIRECTIVE_ROUTE)) => {
                    read_once(&mut reader.map, DIRECTIVE, DirectiveSeed, &mut directive)
                }
                Ok(Some(READ_ONLY_KEY_ROUTE)) if const { M::IS_READ_ONLY } => {
                    has_fields = true;
                    read_once(&mut reader.map, key_field.name, KeySeed, &mut read_only_key)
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

        let read_only_key = read_only_key.flatten();
        let has_key = read_only_key.is_some() || M::of_patch(patch).is_some();
        let sends_more = || ByKey::<T, M, INDEX>::sends_more(patch);
        match directive {
            Some(Directive::Replace) if has_fields => {
                return Err(de::Error::custom(
                    "`\"$patch\": \"replace\"` must be an item of its own",
                ));
            }
            Some(Directive::Replace) => *item = ListItem::Replace,
            // An item may lack its key only if it is new and the key is read-only, so that the
            // server assigns the key. `delete` and `keep` always need a key.
            _ if !has_key && (directive.is_some() || !M::IS_READ_ONLY) => {
                return Err(de::Error::missing_field(key_field.name));
            }
            Some(Directive::Delete) if sends_more() => {
                return Err(de::Error::custom(DELETES_WITH_MORE));
            }
            Some(Directive::Delete) => item.turn_into(ListItem::Delete),
            // An item that sends only its key and `keep` changes no field. It only says where the
            // stored item goes in a replaced list, so it need not send its `required` fields.
            Some(Directive::Keep) if !sends_more() => item.turn_into(ListItem::Keep),
            _ => {
                if shape.requires {
                    refusal::require(&mut |visit| T::Strategy::each_lacking(patch, visit))?;
                }
                if directive.is_some() {
                    item.turn_into(ListItem::Keep);
                }
            }
        }
        if let Some(key) = read_only_key {
            list.name_last(M::normalize(key));
        }
        Ok(())
    }
}

/// Reads the value of the key `name` into `slot`, and refuses a second one.
fn read_once<'de, A: MapAccess<'de>, S: DeserializeSeed<'de>>(
    map: &mut A,
    name: &str,
    seed: S,
    slot: &mut Option<S::Value>,
) -> Result<(), A::Error> {
    if slot.is_some() {
        return map.next_value_seed(Refuse(Refusal::Duplicate(name)));
    }
    map.next_value_seed(seed).map(|value| *slot = Some(value))
}

/// The value of `$patch`.
#[derive(Clone, Copy)]
enum Directive {
    /// Removes the stored item that has this key.
    Delete,
    /// The stored item keeps the fields that are not sent, even if the list is replaced.
    Keep,
    /// The other items of the patch are the whole new list, in their order.
    Replace,
}

/// Reads a [`Directive`].
struct DirectiveSeed;

impl<'de> DeserializeSeed<'de> for DirectiveSeed {
    type Value = Directive;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Directive, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for DirectiveSeed {
    type Value = Directive;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("`delete`, `keep` or `replace`")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Directive, E> {
        match text {
            "delete" => Ok(Directive::Delete),
            "keep" => Ok(Directive::Keep),
            "replace" => Ok(Directive::Replace),
            _ => Err(E::invalid_value(de::Unexpected::Str(text), &self)),
        }
    }
}

/// Reads a read-only key. Null is no key, since that is how a client writes a new item's `Option` id.
struct KeySeed;

impl<'de> DeserializeSeed<'de> for KeySeed {
    type Value = Option<ScalarKey>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        // A binary format may not tell a string from a number, so there the key is always a string.
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(self)
        } else {
            deserializer.deserialize_str(self)
        }
    }
}

impl Visitor<'_> for KeySeed {
    type Value = Option<ScalarKey>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("the item's key, as a string or an integer")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<Self::Value, E> {
        Ok(Some(ScalarKey::Text(key.into())))
    }

    fn visit_u64<E: de::Error>(self, key: u64) -> Result<Self::Value, E> {
        Ok(Some(ScalarKey::Unsigned(key.into())))
    }

    fn visit_i64<E: de::Error>(self, key: i64) -> Result<Self::Value, E> {
        Ok(ScalarKey::of(&key))
    }
}
