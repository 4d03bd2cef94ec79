//! Serializes the patches of lists, for each of the three ways to merge a list.
//!
//! - `Items` replaces the list, and its patch is a plain list of the items' patches.
//! - `ByKey` matches items by a key field, such as `id`. Each item is an object, which may have a
//!   *directive* under the key `$patch`: `[{"id":7,"quantity":2},{"id":8,"$patch":"delete"}]`.
//! - `Append` adds items to the list. Its only directive is the item `{"$patch":"replace"}`.

use alloc::{collections::BTreeMap, string::String, vec::Vec};
use core::marker::PhantomData;

use serde::ser::{Error, SerializeMap};
use serde::{Serialize, Serializer};

use super::{Writer, encode_nullable};
use crate::merge::append::ONLY_ADDS;
use crate::merge::keyed_list::item_shape;
use crate::merge::{
    Append, ByKey, Item, ItemKey, ItemPatch, Items, Key, ListItem, ListPatch, Merge,
};
use crate::shape::{KeyName, ScalarKey};
use crate::wire::{DIRECTIVE, Encode, EncodeFlattened, Encoded};

impl<C: Encode<P>, P> Encode<Vec<P>> for Items<C> {
    fn encode<S: Serializer>(patches: &Vec<P>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(patches.iter().map(Encoded::<C, P>::new))
    }
}

impl<T, M, const INDEX: usize> Encode<ListPatch<ItemPatch<T>>> for ByKey<T, M, INDEX>
where
    T: Item<Strategy: EncodeFlattened<ItemPatch<T>>>,
    M: ItemKey<T, INDEX>,
{
    fn encode<S: Serializer>(
        patch: &ListPatch<ItemPatch<T>>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(patch.items.iter().enumerate().map(|(index, item)| {
            let key = patch.read_only_key(index).map(|key| (Self::KEY.name, key));
            KeyedItem::<T> { key, item, model: PhantomData }
        }))
    }
}

/// One item of a keyed list, which is written as one object: its key, its fields and its directive.
struct KeyedItem<'a, T: Item> {
    /// The name and the value of the item's key, if the key field is `#[partial(read_only)]`. The
    /// item's patch has no field for such a key, so the key is held apart.
    key: Option<(&'static str, &'a ScalarKey)>,
    item: &'a ListItem<ItemPatch<T>>,
    model: PhantomData<T>,
}

impl<T: Item<Strategy: EncodeFlattened<ItemPatch<T>>>> Serialize for KeyedItem<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let directive = match self.item {
            ListItem::Merge(_) => None,
            ListItem::Keep(_) => Some("keep"),
            ListItem::Delete(_) => Some("delete"),
            ListItem::Replace => Some("replace"),
        };
        let mut keys = usize::from(directive.is_some()) + usize::from(self.key.is_some());
        let mut is_misread = false;
        if let Some(patch) = self.item.patch() {
            T::Strategy::each_key(patch, &mut |key| {
                keys += 1;
                is_misread |= matches!(key, Key::Entry(key) if key.spelled() == DIRECTIVE);
            });
        }
        if is_misread {
            return Err(Error::custom(
                "the key `$patch` of a flattened map would be read as a directive",
            ));
        }
        let is_readable = serializer.is_human_readable();
        let mut writer = Writer::new(serializer.serialize_map(Some(keys))?, item_shape::<T>());
        write_key(self.key, is_readable, &mut writer);
        if let Some(patch) = self.item.patch() {
            T::Strategy::encode_flattened(patch, &mut writer);
        }
        write_directive(directive, writer)
    }
}

/// Writes an item's read-only key, if it has one. A binary format may not tell a string from a
/// number, so there the key is always written as a string.
fn write_key<M: SerializeMap>(
    key: Option<(&str, &ScalarKey)>,
    is_readable: bool,
    writer: &mut Writer<M>,
) {
    match key {
        Some((name, key)) if is_readable => writer.entry(name, key),
        Some((name, key)) => writer.entry(name, &key.spelled()),
        None => {}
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

impl<C, E: Encode<P>, P> Encode<ListPatch<P>> for Append<C, E> {
    fn encode<S: Serializer>(patch: &ListPatch<P>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer
            .collect_seq(patch.items.iter().map(|item| AppendedItem::<E, P>(item, PhantomData)))
    }
}

/// One item of an `append` list, which has the codec `E`.
///
/// A text format gets the item itself, or `{"$patch":"replace"}` for the directive. A binary format
/// gets `Some(item)`, or `None` for the directive, since its reader may not be able to look ahead.
struct AppendedItem<'a, E, P>(&'a ListItem<P>, PhantomData<E>);

impl<E: Encode<P>, P> Serialize for AppendedItem<'_, E, P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let directive = BTreeMap::from([(DIRECTIVE, "replace")]);
        match (self.0, serializer.is_human_readable()) {
            (ListItem::Replace, true) => directive.serialize(serializer),
            (ListItem::Replace, false) => serializer.serialize_none(),
            (ListItem::Merge(item), true)
                if is_written_alike(&Encoded::<E, P>::new(item), &directive) =>
            {
                Err(Error::custom("the item would be read as the directive that replaces the list"))
            }
            (ListItem::Merge(item), true) => E::encode(item, serializer),
            (ListItem::Merge(item), false) => encode_nullable::<E, P, S>(Some(item), serializer),
            _ => Err(Error::custom(ONLY_ADDS)),
        }
    }
}

/// Whether the two values have the same serialized form, so that a reader could not tell them
/// apart.
fn is_written_alike(left: &dyn KeyName, right: &dyn KeyName) -> bool {
    let mut texts = [String::new(), String::new()];
    left.fingerprint(&mut texts[0]).and(right.fingerprint(&mut texts[1])).is_ok()
        && texts[0] == texts[1]
}
