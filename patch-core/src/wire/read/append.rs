//! Reads the patch of a `#[partial(append)]` list.
//!
//! `["a"]` adds an item to the stored list. The item `{"$patch":"replace"}` is a *directive*, which
//! makes the other items the whole new list: `[{"$patch":"replace"},"a"]` gives `["a"]`.
//!
//! An item can be of any type, and a type that asks for a string would refuse the directive before we
//! saw it. So each item is buffered, and looked at before its type reads it. A binary format may not be
//! able to buffer a value. There an item is written as an `Option`, and the directive is `None`.

use alloc::string::ToString;
use core::{fmt, marker::PhantomData};

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};

use super::items::read_each;
use super::tree::{Buffer, DIRECTIVE_OR_ITEM, Reading, Replay, is_replay};
use super::{Depth, Watch};
use crate::guesses::has_only_text;
use crate::merge::append::ONLY_ADDS;
use crate::merge::{Append, ListItem, ListPatch};
use crate::wire::{DIRECTIVE, Decode, Nullable};

impl<'de, C, S: Decode<'de, P>, P> Decode<'de, ListPatch<P>> for Append<C, S> {
    fn decode<D: Deserializer<'de>>(
        deserializer: D,
        depth: Depth,
    ) -> Result<ListPatch<P>, D::Error> {
        deserializer.deserialize_seq(AppendVisitor::<S, P>(depth, PhantomData))
    }
}

/// Reads the list, whose items have the codec `S`.
struct AppendVisitor<S, P>(Depth, PhantomData<(S, P)>);

impl<'de, S: Decode<'de, P>, P> Visitor<'de> for AppendVisitor<S, P> {
    type Value = ListPatch<P>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, seq: A) -> Result<ListPatch<P>, A::Error> {
        let (depth, mut patch) = (self.0.enter()?, ListPatch::default());
        read_each(seq, || ItemSeed::<S, P>(depth, PhantomData), |item| patch.push(None, item))?;
        Ok(patch)
    }
}

/// Reads one item, or the directive.
struct ItemSeed<S, P>(Depth, PhantomData<(S, P)>);

impl<'de, S: Decode<'de, P>, P> DeserializeSeed<'de> for ItemSeed<S, P> {
    type Value = ListItem<P>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<ListItem<P>, D::Error> {
        if !deserializer.is_human_readable() {
            let item = Nullable::<S>::decode(deserializer, self.0)?;
            return Ok(item.map_or(ListItem::Replace, ListItem::Merge));
        }
        // If the deserializer reads from a buffered value (a *tree*) already, the item is not
        // copied. Reading it in place keeps the positions of its errors.
        if is_replay::<D::Error>() {
            return deserializer.deserialize_newtype_struct(DIRECTIVE_OR_ITEM, self);
        }
        let (node, mut reading) = (Buffer(self.0).deserialize(deserializer)?, Reading::default());
        reading.parses_text = has_only_text::<D::Error>();
        let item = Replay::new(&node, &reading).deserialize_newtype_struct(DIRECTIVE_OR_ITEM, self);
        item.map_err(|error| D::Error::custom(error.to_string()))
    }
}

/// A tree answers [`DIRECTIVE_OR_ITEM`] with a map for a directive, and with a newtype for an item.
impl<'de, S: Decode<'de, P>, P> Visitor<'de> for ItemSeed<S, P> {
    type Value = ListItem<P>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an item")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, item: D) -> Result<ListItem<P>, D::Error> {
        S::decode(item, self.0).map(ListItem::Merge)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<ListItem<P>, A::Error> {
        while let Some(key) = map.next_key::<alloc::string::String>()? {
            if key != DIRECTIVE || map.next_value::<alloc::string::String>()? != "replace" {
                return Err(A::Error::custom(format_args!(
                    "expected an item, or `{{\"$patch\":\"replace\"}}` alone: {ONLY_ADDS}"
                )));
            }
        }
        Ok(ListItem::Replace)
    }
}
