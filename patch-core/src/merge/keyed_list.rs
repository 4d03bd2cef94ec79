//! The strategy of a list that is merged by key, as Kubernetes merges one.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};
use core::{marker::PhantomData, mem};

use super::entries::pushed;
use super::list::build_all;
use super::{Compare, Item, Items, ListItem, ListPatch, Merge, Nest, Pairing};
use crate::shape::{At, FlattenedKeys, KeyName, Outline, Pointers};
use crate::validate::{OBSCURES, Protection, Twelve};
use crate::{Patch, ViolationKind};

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
    /// The position of each merged item in the list and in the patch, and its undo.
    merged: Vec<(usize, usize, <T::Strategy as Merge>::Undo)>,
    /// The length before any was appended.
    length: Option<usize>,
    /// With their positions, in order.
    removed: Vec<(usize, T)>,
}

impl<T: Nest> Default for ListUndo<T> {
    fn default() -> Self {
        Self { replaced: None, merged: Vec::new(), length: None, removed: Vec::new() }
    }
}

/// How many items of a patch are each looked for in the whole list.
const FEW: usize = 4;

/// Positions by the fingerprints of their keys.
#[derive(Default)]
struct Index {
    positions: BTreeMap<String, usize>,
    text: String,
}

impl Index {
    fn get(&mut self, key: &dyn KeyName) -> Option<usize> {
        self.text.clear();
        key.fingerprint(&mut self.text).ok()?;
        self.positions.get(&self.text).copied()
    }

    /// Adds `key`, and tells whether it is new.
    fn add(&mut self, key: &dyn KeyName, position: usize) -> bool {
        let mut text = String::new();
        key.fingerprint(&mut text).is_ok()
            && *self.positions.entry(text).or_insert(position) == position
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

    /// The items of `patch` by key. Those that are reported are not among them.
    fn index(patch: &ListPatch<ItemPatch<T>>, at: &At<'_>) -> Index {
        let (mut index, name, replaces) = (Index::default(), Self::key_name(), patch.replaces());
        for (position, item) in patch.items.iter().enumerate() {
            let (at, Some(sent)) = (at.index(position), item.patch()) else { continue };
            let deletes = matches!(item, ListItem::Delete(_));
            match M::of_patch(sent) {
                None => at.name(name).fail(
                    ViolationKind::MissingField,
                    &format!("missing field `{name}`: it is the item's key"),
                ),
                Some(_) if deletes && Self::sends_more(sent) => {
                    at.fail(ViolationKind::InvalidValue, DELETES_WITH_MORE);
                }
                Some(_) if deletes && replaces => at.fail(
                    ViolationKind::InvalidValue,
                    "a list that is replaced has nothing to delete",
                ),
                Some(key) if index.add(key, position) => {}
                Some(_) => at.name(name).fail(
                    ViolationKind::Duplicate,
                    &format!("an earlier item has the same `{name}`"),
                ),
            }
        }
        index
    }

    /// For each item of `patch` that can be applied: where the item with its key stands in `list`, if anywhere.
    #[allow(clippy::option_option, reason = "explained above")]
    fn matches(
        list: &[T],
        patch: &ListPatch<ItemPatch<T>>,
        at: &At<'_>,
    ) -> Vec<Option<Option<usize>>> {
        let (mut index, mut found) = (Self::index(patch, at), alloc::vec![None; patch.items.len()]);
        index.positions.values().for_each(|sent| found[*sent] = Some(None));
        for (stored, item) in list.iter().enumerate() {
            let Some(sent) = index.get(M::of_item(item)) else { continue };
            if found[sent] == Some(None) {
                found[sent] = Some(Some(stored));
            } else if found[sent].take().is_some() {
                let (at, name) = (at.index(sent), Self::key_name());
                at.name(name).fail(
                    ViolationKind::Duplicate,
                    &format!("several stored items have this `{name}`; replace the list"),
                );
            }
        }
        found
    }

    /// Like [`matches`](Self::matches), without an allocation, for a short patch with nothing to report.
    #[inline]
    #[allow(clippy::option_option, reason = "as for `matches`")]
    fn few_matches(
        list: &[T],
        patch: &ListPatch<ItemPatch<T>>,
    ) -> Option<[Option<Option<usize>>; FEW]> {
        let mut found = [None; FEW];
        for (position, item) in patch.items.iter().enumerate() {
            let ListItem::Merge(sent) = item else { return None };
            let mut stored = None;
            for (index, item) in list.iter().enumerate() {
                if M::is_for(item, sent)? && stored.replace(index).is_some() {
                    return None;
                }
            }
            // Two new items may have the same key, which only the index would find.
            if found.contains(&Some(stored)) || M::of_patch(sent).is_none() {
                return None;
            }
            *found.get_mut(position)? = Some(stored);
        }
        Some(found)
    }

    /// The items of `list` by key, unless two have the same.
    fn index_stored(list: &[T]) -> Option<Index> {
        let mut index = Index::default();
        list.iter()
            .enumerate()
            .all(|(position, item)| index.add(M::of_item(item), position))
            .then_some(index)
    }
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
        let (many, few, mut deleted);
        let matches = if let Some(found) = Self::few_matches(list, patch) {
            few = found;
            &few[..]
        } else {
            many = Self::matches(list, patch, at);
            &many[..]
        };
        deleted = Vec::new();
        undo.length = Some(list.len());
        for ((sent, item), found) in patch.items.iter_mut().enumerate().zip(matches.iter().copied())
        {
            match (&mut *item, found) {
                (ListItem::Merge(patch), Some(Some(stored))) if !at.index(sent).starts_anew("") => {
                    let (.., undo) = pushed(&mut undo.merged, (stored, sent, Default::default()));
                    T::Strategy::merge(&mut list[stored], patch, undo, &at.item(sent, stored));
                }
                (ListItem::Merge(_), Some(stored)) => {
                    if let ListItem::Merge(patch) = mem::replace(item, ListItem::Replace) {
                        let built = T::Strategy::build(patch, &at.item(sent, list.len()));
                        // Only layers build an item that is there, after one of them has deleted it.
                        deleted.extend(stored);
                        list.extend(built);
                    }
                }
                (ListItem::Delete(_), Some(stored)) => deleted.extend(stored),
                _ => {}
            }
        }
        if !deleted.is_empty() {
            deleted.sort_unstable();
            let mut positions = 0..;
            let removed = list.extract_if(.., |_| {
                positions.next().is_some_and(|at| deleted.binary_search(&at).is_ok())
            });
            undo.removed = deleted.iter().copied().zip(removed).collect();
        }
    }

    fn revert(list: &mut Vec<T>, patch: &mut Self::Patch, undo: &mut ListUndo<T>) {
        super::replace::unset(list, &mut undo.replaced);
        if !undo.removed.is_empty() {
            let mut kept = mem::take(list).into_iter();
            for (position, item) in undo.removed.drain(..) {
                list.extend(kept.by_ref().take(position - list.len()));
                list.push(item);
            }
            list.extend(kept);
        }
        list.truncate(undo.length.unwrap_or(list.len()));
        for (stored, sent, undo) in &mut undo.merged {
            if let ListItem::Merge(patch) = &mut patch.items[*sent] {
                T::Strategy::revert(&mut list[*stored], patch, undo);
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
        super::strategy::replaced::<Self>(list, undo.replaced.as_ref(), at, out);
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
        for (stored, sent, undo) in &undo.merged {
            if let ListItem::Merge(patch) = &patch.items[*sent] {
                let moved = removed.partition_point(|position| position < stored);
                T::Strategy::changes(&list[*stored - moved], patch, undo, &at.index(*stored), out);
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

    fn then(first: &mut Self::Patch, later: Self::Patch, at: &At<'_>) {
        if later.replaces() {
            *first = later;
            return;
        }
        let mut index = Self::index(first, at);
        Self::index(&later, at);
        for (position, later) in later.items.into_iter().enumerate() {
            let Some(earlier) = later.patch().and_then(M::of_patch).and_then(|key| index.get(key))
            else {
                first.items.push(later);
                continue;
            };
            match (&mut first.items[earlier], later) {
                (ListItem::Merge(first), ListItem::Merge(later)) => {
                    T::Strategy::then(first, later, &at.index(earlier));
                }
                (first, later @ ListItem::Merge(_)) if at.is_layered() => {
                    at.index(earlier).start_anew("");
                    *first = later;
                }
                (_, ListItem::Merge(_)) => at
                    .index(position)
                    .unrepresentable("no single patch deletes an item and appends it anew"),
                (first, later) => *first = later,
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
                && !stored
                    .iter()
                    .zip(new)
                    .any(|(old, new)| super::list::differs::<T::Strategy>(old, new))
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
            let slot =
                super::differ::entry::<T::Strategy>(before, Some(item), &at.index(position), false);
            if let Patch::Value(mut sent) = slot {
                M::send(item, &mut sent);
                patch = patch.with(sent);
            }
        }
        for item in stored
            .iter()
            .filter(|item| old_index.is_some() && new_index.get(M::of_item(item)).is_none())
        {
            let mut key = super::replace::checked(T::Strategy::empty());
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
