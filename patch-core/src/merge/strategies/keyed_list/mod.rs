//! The strategy of a list that is merged by key, as Kubernetes merges one.

mod keys;

use alloc::vec::Vec;
use core::{marker::PhantomData, mem};

use self::keys::{Match, Matches};
use super::items::{self, build_all};
use super::{Item, Items, ListItem, ListPatch};
use crate::Patch;
use crate::merge::undo::pushed;
use crate::merge::{Compare, Merge, Nest, Pairing};
use crate::shape::{At, FlattenedKeys, KeyName, Outline, Pointers};
use crate::validate::{OBSCURES, Protection, Twelve};

/// The patch of an item.
pub type ItemPatch<T> = <<T as Nest>::Strategy as Merge>::Patch;

/// A `Vec`, perhaps behind an alias.
#[diagnostic::on_unimplemented(
    message = "`key` needs a `Vec` of structs that derive `Partial`, not `{Self}`"
)]
pub trait List {
    /// What it holds.
    type Item: Item;
}

impl<T: Item> List for Vec<T> {
    type Item = T;
}

/// The key of the items in the model's field at `INDEX`.
pub trait ItemKey<T: Nest, const INDEX: usize> {
    /// The name of the key's field in Rust.
    const IDENT: &'static str;

    /// The key of an item.
    fn of_item(item: &T) -> &dyn KeyName;

    /// The key that a patch sends.
    fn of_patch(patch: &ItemPatch<T>) -> Option<&dyn KeyName>;

    /// Whether `patch` sends the key of `item`, if that can be told without serializing them.
    fn is_for(item: &T, patch: &ItemPatch<T>) -> Option<bool>;

    /// Makes `patch` send the key of `item`.
    fn send(item: &T, patch: &mut ItemPatch<T>);

    /// Makes `to` send the key that `from` sends.
    fn copy(from: &ItemPatch<T>, to: &mut ItemPatch<T>);
}

/// Makes a slot send the value of its field.
pub trait SendKey<Field> {
    /// Sends `key`.
    fn send_key(&mut self, key: Field);
}

impl<T> SendKey<T> for Patch<T> {
    fn send_key(&mut self, key: T) {
        *self = Self::Value(key);
    }
}

impl<T> SendKey<Option<T>> for Patch<T> {
    fn send_key(&mut self, key: Option<T>) {
        *self = Some(key).into();
    }
}

/// Merges a `Vec<T>` by the key that the model `M` names for its field at `INDEX`.
pub struct ByKey<T, M, const INDEX: usize>(PhantomData<(T, M)>);

/// The undo of a keyed list.
pub struct ListUndo<T: Nest> {
    replaced: Option<Vec<T>>,
    matches: Matches,
    /// The undo of each item that was merged, in the patch's order.
    merged: Vec<<T::Strategy as Merge>::Undo>,
    /// The length before any was appended.
    length: Option<usize>,
    /// With their positions, in order.
    removed: Vec<(usize, T)>,
}

impl<T: Nest> Default for ListUndo<T> {
    #[inline]
    fn default() -> Self {
        Self {
            replaced: None,
            matches: Matches::default(),
            merged: Vec::new(),
            length: None,
            removed: Vec::new(),
        }
    }
}

impl<T: Item, M: ItemKey<T, INDEX>, const INDEX: usize> ByKey<T, M, INDEX> {
    /// The key's name on the wire.
    pub(crate) fn key_name() -> &'static str {
        let FlattenedKeys::Struct(shape) = T::Strategy::KEYS else { return M::IDENT };
        shape
            .fields
            .iter()
            .find(|field| field.ident == M::IDENT)
            .map_or(M::IDENT, |field| field.name)
    }

    /// Whether a patch sends more than its key.
    pub(crate) fn sends_more(patch: &ItemPatch<T>) -> bool {
        let mut keys = 0;
        T::Strategy::each_key(patch, &mut |_| keys += 1);
        keys > 1
    }
}

/// Removes the items at `positions`, and gives them with those, in order.
fn remove_all<T>(list: &mut Vec<T>, mut positions: Vec<usize>) -> Vec<(usize, T)> {
    positions.sort_unstable();
    let mut removed = Vec::with_capacity(positions.len());
    for (position, item) in mem::take(list).into_iter().enumerate() {
        if positions.get(removed.len()) == Some(&position) {
            removed.push((position, item));
        } else {
            list.push(item);
        }
    }
    removed
}

pub(crate) const DELETES_WITH_MORE: &str = "an item that is deleted sends only its key";

impl<T: Item, M: ItemKey<T, INDEX>, const INDEX: usize> Merge for ByKey<T, M, INDEX> {
    type Target = Vec<T>;
    type Patch = ListPatch<ItemPatch<T>>;
    type Undo = ListUndo<T>;

    fn outline() -> Outline {
        Outline::ByKey(T::Strategy::outline, Self::key_name())
    }

    fn merge(list: &mut Vec<T>, patch: &mut Self::Patch, undo: &mut ListUndo<T>, at: &At<'_>) {
        if patch.replaces() {
            undo.replaced = Self::build(mem::take(patch), at).map(|new| mem::replace(list, new));
            return;
        }
        Self::find_matches(list, patch, &mut undo.matches, at);
        let mut deleted = Vec::new();
        undo.length = Some(list.len());
        for ((sent, item), found) in patch.items.iter_mut().enumerate().zip(undo.matches.iter()) {
            match (item, found) {
                (_, Match::Refused) => {}
                (ListItem::Merge(patch), Match::Stored(stored)) => {
                    let undo = pushed(&mut undo.merged, Default::default());
                    T::Strategy::merge(&mut list[stored], patch, undo, &at.item(sent, stored));
                }
                (item, found) => {
                    if let Match::Stored(stored) = found {
                        deleted.push(stored);
                    }
                    if let ListItem::Merge(patch) = mem::replace(item, ListItem::Replace) {
                        let built = T::Strategy::build(patch, &at.item(sent, list.len()));
                        list.extend(built);
                    }
                }
            }
        }
        if !deleted.is_empty() {
            undo.removed = remove_all(list, deleted);
        }
    }

    fn revert(list: &mut Vec<T>, patch: &mut Self::Patch, undo: &mut ListUndo<T>) {
        crate::merge::replace::unset(list, &mut undo.replaced);
        if !undo.removed.is_empty() {
            let mut kept = mem::take(list).into_iter();
            for (position, item) in undo.removed.drain(..) {
                list.extend(kept.by_ref().take(position - list.len()));
                list.push(item);
            }
            list.extend(kept);
        }
        list.truncate(undo.length.unwrap_or(list.len()));
        let mut undos = undo.merged.iter_mut();
        for pair in patch.items.iter_mut().zip(undo.matches.iter()) {
            if let (ListItem::Merge(patch), Match::Stored(stored)) = pair {
                let Some(undo) = undos.next() else { break };
                T::Strategy::revert(&mut list[stored], patch, undo);
            }
        }
    }

    fn changes(
        list: &Vec<T>,
        patch: &Self::Patch,
        undo: &ListUndo<T>,
        at: &At<'_>,
        out: &mut Pointers,
    ) {
        crate::merge::strategy::replaced::<Self>(list, undo.replaced.as_ref(), at, out);
        // The items behind a removed one have moved, so no position means what it did.
        let removed: Vec<usize> = undo.removed.iter().map(|(position, _)| *position).collect();
        match &mut out.notes {
            _ if removed.is_empty() => {}
            None => return out.push(at),
            Some(notes) => drop(notes.removals.insert(at.pointer(), removed.clone())),
        }
        for position in &removed {
            out.push(&at.index(*position));
        }
        let mut undos = undo.merged.iter();
        for pair in patch.items.iter().zip(undo.matches.iter()) {
            if let (ListItem::Merge(patch), Match::Stored(stored)) = pair {
                let Some(undo) = undos.next() else { break };
                let moved = removed.partition_point(|position| *position < stored);
                T::Strategy::changes(&list[stored - moved], patch, undo, &at.index(stored), out);
            }
        }
        (undo.length.unwrap_or(list.len())..list.len() + removed.len())
            .for_each(|position| out.push(&at.index(position)));
    }

    fn equal(left: &Vec<T>, right: &Vec<T>) -> bool {
        Items::<T::Strategy>::equal(left, right)
    }

    fn build(patch: Self::Patch, at: &At<'_>) -> Option<Vec<T>> {
        let breaks = at.breaks();
        Self::index(&patch, at);
        let items = patch.items.into_iter().enumerate().filter_map(|(position, item)| match item {
            ListItem::Merge(patch) if M::of_patch(&patch).is_some() => Some((position, patch)),
            _ => None,
        });
        build_all::<T::Strategy>(items, at).filter(|_| at.breaks() == breaks)
    }

    fn pair(old: &mut Vec<T>, new: &mut Vec<T>, step: Pairing, at: &At<'_>) {
        let Some(mut index) = Self::index_stored(old) else { return };
        for new in new {
            if let Some(position) = index.get(M::of_item(new)) {
                T::Strategy::pair(&mut old[position], new, step, &at.index(position));
            }
        }
    }

    fn then(first: &mut Self::Patch, later: &mut Self::Patch, at: &At<'_>) {
        if later.replaces() {
            return mem::swap(first, later);
        }
        let (mut index, mut has_moved) = (Self::index(first, at), false);
        Self::index(later, at);
        for (position, mut item) in mem::take(&mut later.items).into_iter().enumerate() {
            let Some(earlier) = item.patch().and_then(M::of_patch).and_then(|key| index.get(key))
            else {
                if has_moved { later.items.push(item) } else { first.items.push(item) }
                continue;
            };
            match (&mut first.items[earlier], &mut item) {
                (ListItem::Merge(first), ListItem::Merge(patch)) => {
                    if !at.passes(|| T::Strategy::then(first, patch, &at.index(earlier))) {
                        M::copy(first, patch);
                        later.items.push(item);
                    }
                }
                (_, ListItem::Merge(_)) => {
                    at.index(position)
                        .unrepresentable("no single patch deletes an item and appends it anew");
                    has_moved = true;
                    later.items.push(item);
                }
                (first, _) => *first = item,
            }
        }
        if first.replaces() {
            Self::make_overwrite(first, at);
        }
    }

    fn make_overwrite(patch: &mut Self::Patch, _: &At<'_>) {
        patch.items.retain(|item| matches!(item, ListItem::Merge(_)));
        patch.items.insert(0, ListItem::Replace);
    }

    fn paths(patch: &Self::Patch, at: &At<'_>, out: &mut Pointers) {
        if let Some(notes) = out.notes.as_mut().filter(|_| !patch.replaces()) {
            notes.keyed_lists.push(at.pointer());
        }
        for (position, item) in patch.items.iter().enumerate() {
            let Some(keys) = out.notes.as_mut().and_then(|notes| notes.keys.as_mut()) else {
                break;
            };
            if let ListItem::Merge(item) = item {
                let at = &at.index(position);
                keys.extend(M::of_patch(item).map(|key| (at.pointer(), key.spelled())));
                T::Strategy::paths(item, at, out);
            }
        }
    }

    fn replaces_all(patch: &Self::Patch) -> bool {
        patch.replaces()
    }
}

impl<T: Item<Strategy: Compare>, M: ItemKey<T, INDEX>, const INDEX: usize> Compare
    for ByKey<T, M, INDEX>
{
    fn diff(old: Option<&Vec<T>>, new: &Vec<T>, at: &At<'_>) -> Self::Patch {
        let stored = old.map_or(&[][..], Vec::as_slice);
        let is_same = || {
            stored.len() == new.len()
                && !stored.iter().zip(new).any(|(old, new)| items::differs::<T::Strategy>(old, new))
        };
        let (old_index, Some(mut new_index)) =
            (Self::index_stored(stored), Self::index_stored(new))
        else {
            if !is_same() {
                at.note_change();
                at.unrepresentable("no patch gives two items the same key");
            }
            return ListPatch::default();
        };
        // A patch keeps the order of the items that stay, and appends the new ones.
        let mut kept = stored.iter().filter_map(|item| new_index.get(M::of_item(item))).enumerate();
        let mut old_index =
            old_index.filter(|_| kept.all(|(expected, position)| position == expected));
        let mut patch = ListPatch::default();
        if old_index.is_none() {
            if <T::Protection<Twelve>>::BITS & !OBSCURES != 0 {
                at.unrepresentable("only replacing the list gives this order, and that would lose its items' protected fields");
            }
            patch = ListPatch::replacing();
        }
        for (position, item) in new.iter().enumerate() {
            let before = old_index
                .as_mut()
                .and_then(|index| index.get(M::of_item(item)))
                .map(|position| &stored[position]);
            let slot = crate::merge::differ::entry::<T::Strategy>(
                before,
                Some(item),
                &at.index(position),
                false,
            );
            if let Patch::Value(mut sent) = slot {
                M::send(item, &mut sent);
                patch = patch.with(sent);
            }
        }
        for item in stored
            .iter()
            .filter(|item| old_index.is_some() && new_index.get(M::of_item(item)).is_none())
        {
            let mut key = crate::merge::replace::checked(T::Strategy::empty());
            M::send(item, &mut key);
            patch = patch.without(key);
        }
        if !patch.items.is_empty() {
            at.note_change();
            Self::index(&patch, at);
        }
        patch
    }
}
