//! `diff` for a keyed list.
//!
//! A patch keeps the order of the items that stay, and appends the new ones. For any other order it
//! replaces the list, and names each stored item with `"$patch":"keep"`.

use alloc::{vec, vec::Vec};

use super::{ByKey, ItemKey, ItemPatch};
use crate::merge::strategies::items::{are_same, refuse_lossy_rebuild};
use crate::merge::strategies::{Item, ListItem, ListPatch};
use crate::merge::{Compare, Merge, differ, replace};
use crate::shape::{At, Report, ScalarKey};

impl<T: Item<Strategy: Compare>, M: ItemKey<T, INDEX>, const INDEX: usize> Compare
    for ByKey<T, M, INDEX>
{
    /// First finds the stored position of each new item, which tells whether the patch must replace the
    /// list. Then adds the diff of each new or changed item, and last a deletion for each item that is gone.
    fn diff(old: Option<&Vec<T>>, new: &Vec<T>, at: &At<'_>) -> Self::Patch {
        let stored = old.map_or(&[][..], Vec::as_slice);
        let (mut index, is_unique) = Self::index_stored(stored);
        let has_keys = is_unique && stored.iter().all(Self::can_be_named);
        let repeats_keys = !M::IS_READ_ONLY && !Self::index_stored(new).1;
        if (repeats_keys || !has_keys) && are_same::<T::Strategy>(stored, new) {
            return ListPatch::default();
        }
        if repeats_keys {
            at.note_change();
            at.unrepresentable("no patch gives two items the same key");
            return ListPatch::default();
        }

        // The stored position of each new item. A stored item is taken only once.
        let mut is_taken = vec![false; stored.len()];
        let positions = new.iter().map(|item| {
            let position = index.get(M::of_item(item)).filter(|_| Self::can_be_named(item))?;
            (!core::mem::replace(&mut is_taken[position], true)).then_some(position)
        });
        let positions: Vec<Option<usize>> = positions.collect();
        let replaces = !has_keys || !positions.is_sorted_by_key(|it| it.unwrap_or(usize::MAX));
        let gone = || stored.iter().zip(&is_taken).filter(|(_, is_taken)| !**is_taken);
        if !has_keys {
            // Stored items that no key tells apart are built anew, as in a list without a key.
            let added = new.iter().zip(&positions).filter(|(_, position)| position.is_none());
            let gone: Vec<_> = gone().map(|(item, _)| item).collect();
            let added: Vec<_> = added.map(|(item, _)| item).collect();
            refuse_lossy_rebuild::<T::Strategy>(&gone, &added, at);
        }

        let mut patch = if replaces { ListPatch::replacing() } else { ListPatch::default() };
        for (sent, (item, position)) in new.iter().zip(&positions).enumerate() {
            let (before, at) = (position.map(|position| &stored[position]), &at.index(sent));
            let changed = differ::entry::<T::Strategy>(before, Some(item), at, false).into_value();
            match changed {
                None if !replaces => {}
                fields if before.is_some() && replaces => {
                    Self::name(item, fields, ListItem::Keep, &mut patch);
                }
                Some(fields) if before.is_none() && M::IS_READ_ONLY => {
                    if old.is_some() && !Self::has_default_key(item) {
                        at.name(Self::KEY.name).unrepresentable(&Self::KEY.unknown_key_message());
                    }
                    patch.push(None, ListItem::Merge(fields));
                }
                fields => Self::name(item, fields, ListItem::Merge, &mut patch),
            }
        }
        for (item, _) in gone().filter(|_| !replaces) {
            Self::name(item, None, ListItem::Delete, &mut patch);
        }
        if !patch.items.is_empty() {
            at.note_change();
            Self::index_patch(&patch, at);
        }
        patch
    }
}

impl<T: Item<Strategy: Compare>, M: ItemKey<T, INDEX>, const INDEX: usize> ByKey<T, M, INDEX> {
    /// Whether a patch can name `item`. It cannot if its read-only key is `None`.
    fn can_be_named(item: &T) -> bool {
        !M::IS_READ_ONLY || ScalarKey::of(M::of_item(item)).is_some()
    }

    /// Adds `fields` to `patch` with the key of `item`. `kind` is a variant of `ListItem`, such as `Delete`.
    fn name(
        item: &T,
        fields: Option<ItemPatch<T>>,
        kind: fn(ItemPatch<T>) -> ListItem<ItemPatch<T>>,
        patch: &mut ListPatch<ItemPatch<T>>,
    ) {
        let mut fields = replace::checked(fields.or_else(T::Strategy::empty));
        M::send(item, &mut fields);
        let key = M::IS_READ_ONLY.then(|| ScalarKey::of(M::of_item(item)));
        patch.push(key.flatten(), kind(fields));
    }

    /// Whether the read-only key of the new `item` is one that building it could give. A default
    /// that is random, such as a new UUID, could give any.
    fn has_default_key(item: &T) -> bool {
        let built_key = || {
            let unreported = Report::new();
            let fields = T::Strategy::diff(None, item, &unreported.root());
            T::Strategy::build(fields, &unreported.root()).map(|it| M::of_item(&it).spelled())
        };
        built_key().is_none_or(|key| key == M::of_item(item).spelled() || Some(key) != built_key())
    }
}
