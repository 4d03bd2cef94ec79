//! The strategy of `#[partial(key = …)]`: a list whose items are known by one of their fields.
//!
//! It has one rule: **an item whose key stays is the same item, wherever it moves.** A patch is always
//! merged onto the stored item with its key, so that item keeps its protected fields, and `immutable`
//! and `validate_change` hold on it. Only an item with a new key is built.
//!
//! With `{"$patch":"replace"}` the patch also says which items stay, and in what order. An item is
//! then sent whole, unless it sends only its key or says `"$patch":"keep"`. It is merged all the
//! same, after its absent fields have been filled in with their defaults.
//!
//! | file | job |
//! |---|---|
//! | `item_key.rs` | what the derive tells about the key |
//! | `matching.rs` | finding the stored item for each item of a patch |
//! | `compose.rs` | `then` |
//! | `diff.rs` | `diff` |

mod compose;
mod diff;
mod item_key;
mod matching;

use alloc::vec::Vec;
use core::{marker::PhantomData, mem};

pub use self::item_key::{ItemKey, ItemPatch, List, SendKey};
pub(crate) use self::matching::DELETES_WITH_MORE;
use self::matching::{Match, Matches};
use super::items::build_all;
use super::{Item, Items, ListItem, ListPatch};
use crate::merge::undo::pushed;
use crate::merge::{Merge, Nest, Pairing};
use crate::shape::{At, Field, FlattenedKeys, Outline, Pointers, Shape};

/// Merges a `Vec<T>` by key. The derive's `impl ItemKey<T, INDEX> for M` tells which field of `T`
/// is the key. `M` and `INDEX` serve only to select that impl.
pub struct ByKey<T, M, const INDEX: usize>(PhantomData<(T, M)>);

/// The undo of a keyed list. A merge first edits and appends items, so that no position changes, and
/// only then removes and moves them. All positions here are those before that last step.
pub struct ListUndo<T: Nest> {
    matches: Matches,
    /// The undo of each item that `matches` has as stored, in the patch's order.
    merged: Vec<<T::Strategy as Merge>::Undo>,
    /// The length before any item was appended.
    length: Option<usize>,
    /// If items were removed or moved: the old position of each item that the list has now.
    positions: Option<Vec<usize>>,
    /// The removed items, with their positions.
    removed: Vec<(usize, T)>,
}

impl<T: Nest> Default for ListUndo<T> {
    #[inline]
    fn default() -> Self {
        Self {
            matches: Matches::default(),
            merged: Vec::new(),
            length: None,
            positions: None,
            removed: Vec::new(),
        }
    }
}

impl<T: Nest> ListUndo<T> {
    /// Leaves `list` with the items at `positions`, in that order.
    fn arrange(&mut self, list: &mut Vec<T>, positions: Vec<usize>) {
        if positions.iter().copied().eq(0..list.len()) {
            return;
        }
        let mut items: Vec<_> = list.drain(..).map(Some).collect();
        list.extend(positions.iter().filter_map(|position| items[*position].take()));
        let left = items.into_iter().enumerate();
        self.removed = left.filter_map(|(position, item)| Some((position, item?))).collect();
        self.positions = Some(positions);
    }

    /// Takes back [`arrange`](Self::arrange).
    fn restore_order(&mut self, list: &mut Vec<T>) {
        let Some(positions) = self.positions.take() else { return };
        self.removed.extend(positions.into_iter().zip(list.drain(..)));
        let mut items: Vec<_> = self.removed.iter().map(|_| None).collect();
        for (position, item) in self.removed.drain(..) {
            items[position] = Some(item);
        }
        list.extend(items.into_iter().flatten());
    }
}

/// The shape of the item `T`. An item without one has no key either, and does not compile.
pub const fn item_shape<T: Nest>() -> &'static Shape {
    match T::Strategy::KEYS {
        FlattenedKeys::Struct(shape) => shape,
        _ => &const { Shape::new("", &[], &[]) },
    }
}

impl<T: Item, M: ItemKey<T, INDEX>, const INDEX: usize> ByKey<T, M, INDEX> {
    /// The field of an item that is its key.
    pub(crate) const KEY: &'static Field = match item_shape::<T>().field(M::IDENT) {
        Some(field) => field,
        None => &Field::new(M::IDENT, M::IDENT, 0),
    };

    /// Whether the patch of an item sends more than its key.
    pub(crate) fn sends_more(patch: &ItemPatch<T>) -> bool {
        let mut keys = 0;
        T::Strategy::each_key(patch, &mut |_| keys += 1);
        keys > usize::from(!M::IS_READ_ONLY)
    }

    /// Whether `item` is *sent whole*, given that its patch replaces the list. The fields that such
    /// an item leaves out get their defaults instead of keeping their stored values.
    fn is_whole(item: &ListItem<ItemPatch<T>>) -> bool {
        matches!(item, ListItem::Merge(patch) if Self::sends_more(patch))
    }

    /// The patch to merge onto the stored item that `item` matches, or `None` if there is nothing
    /// to merge.
    ///
    /// An item that is sent whole first has its absent fields filled in. In a patch that `replaces`
    /// the list, an item that sends only its key just sets the order, so the stored item is not
    /// changed or validated.
    #[inline]
    fn to_merge<'p>(
        item: &'p mut ListItem<ItemPatch<T>>,
        replaces: bool,
        at: &At<'_>,
    ) -> Option<&'p mut ItemPatch<T>> {
        let is_merged = match item {
            ListItem::Merge(patch) if at.is_sent_whole => {
                at.passes(|| T::Strategy::make_overwrite(patch, at))
            }
            ListItem::Merge(_) => !replaces,
            ListItem::Keep(patch) => Self::sends_more(patch),
            _ => false,
        };
        item.patch_mut().filter(|_| is_merged)
    }
}

impl<T: Item, M: ItemKey<T, INDEX>, const INDEX: usize> Merge for ByKey<T, M, INDEX> {
    type Target = Vec<T>;
    type Patch = ListPatch<ItemPatch<T>>;
    type Undo = ListUndo<T>;

    fn outline() -> Outline {
        Outline::ByKey { item: T::Strategy::outline, key: Self::KEY, normalize: M::normalize }
    }

    /// Works in three steps:
    ///
    /// 1. Finds the stored item, if any, for each item of the patch.
    /// 2. Merges onto the stored items, and builds and appends the new items. No position changes
    ///    yet.
    /// 3. Removes the deleted items. If the patch replaces the list, keeps only the items that the
    ///    patch names, in the patch's order.
    fn merge(list: &mut Vec<T>, patch: &mut Self::Patch, undo: &mut ListUndo<T>, at: &At<'_>) {
        let replaces = patch.replaces();
        Self::find_matches(list, patch, &mut undo.matches, at);
        undo.length = Some(list.len());
        // The positions of the items that the patch deletes, or of all that it names if it replaces.
        let mut named = Vec::new();
        let items = patch.items.iter_mut().enumerate();
        for ((sent, item), found) in items.zip(undo.matches.iter_mut()) {
            // `revert` pairs the remaining matches with `undo.merged`. So each match is taken out
            // here, and put back only if its item is merged.
            match (mem::take(found), matches!(item, ListItem::Delete(_))) {
                (Match::Nothing, _) | (Match::New, true) => {}
                (Match::Stored(position), is_deleted) => {
                    named.extend((replaces || is_deleted).then_some(position));
                    let mut at = at.item(sent, position);
                    at.is_sent_whole = replaces && Self::is_whole(item);
                    if let Some(patch) = Self::to_merge(item, replaces, &at) {
                        *found = Match::Stored(position);
                        let undo = pushed(&mut undo.merged, Default::default());
                        T::Strategy::merge(&mut list[position], patch, undo, &at);
                    }
                }
                (Match::New, false) => {
                    let at = &at.item(sent, list.len());
                    let patch = mem::replace(item, ListItem::Replace).into_patch();
                    let built = patch.and_then(|patch| T::Strategy::build(patch, at));
                    named.extend((replaces && built.is_some()).then_some(list.len()));
                    list.extend(built);
                }
            }
        }
        if replaces {
            undo.arrange(list, named);
        } else if !named.is_empty() {
            named.sort_unstable();
            let kept = (0..list.len()).filter(|position| named.binary_search(position).is_err());
            let kept = kept.collect();
            undo.arrange(list, kept);
        }
    }

    fn revert(list: &mut Vec<T>, patch: &mut Self::Patch, undo: &mut ListUndo<T>) {
        undo.restore_order(list);
        list.truncate(undo.length.unwrap_or(list.len()));
        for ((sent, position), undo) in undo.matches.stored().zip(&mut undo.merged) {
            if let Some(patch) = patch.items[sent].patch_mut() {
                T::Strategy::revert(&mut list[position], patch, undo);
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
        let length = list.len() + undo.removed.len();
        let mut by_old_position = Vec::new();
        if let Some(positions) = &undo.positions {
            // Items were removed or moved, so an index no longer names the same item, and the whole
            // list is listed as one change. Only `ratchet` passes `notes` and gets more detail:
            // each item is listed by its old position. The pointer `<list>/-` then marks the list
            // as changed without marking any item.
            let Some(notes) = &mut out.notes else { return out.push(at) };
            notes.old_positions.insert(at.pointer(), positions.clone());
            out.push(&at.name("-"));
            undo.removed.iter().for_each(|(position, _)| out.push(&at.index(*position)));
            by_old_position.resize(length, 0);
            positions.iter().enumerate().for_each(|(now, old)| by_old_position[*old] = now);
        }
        for ((sent, position), undo) in undo.matches.stored().zip(&undo.merged) {
            if let Some(patch) = patch.items[sent].patch() {
                let item = &list[by_old_position.get(position).copied().unwrap_or(position)];
                T::Strategy::changes(item, patch, undo, &at.index(position), out);
            }
        }
        (undo.length.unwrap_or(length)..length).for_each(|position| out.push(&at.index(position)));
    }

    fn equal(left: &Vec<T>, right: &Vec<T>) -> bool {
        Items::<T::Strategy>::equal(left, right)
    }

    fn build(patch: Self::Patch, at: &At<'_>) -> Option<Vec<T>> {
        let breaks = at.breaks();
        let matches = Self::match_all(&[], &patch, at);
        let items = patch.items.into_iter().zip(matches).enumerate();
        let new = items.filter_map(|(sent, item)| match item {
            (ListItem::Merge(patch) | ListItem::Keep(patch), Match::New) => Some((sent, patch)),
            _ => None,
        });
        build_all::<T::Strategy>(new, at).filter(|_| at.breaks() == breaks)
    }

    fn pair(old: &mut Vec<T>, new: &mut Vec<T>, step: Pairing, at: &At<'_>) {
        let (mut index, true) = Self::index_stored(old) else { return };
        for new in new {
            if let Some(position) = index.get(M::of_item(new)) {
                T::Strategy::pair(&mut old[position], new, step, &at.index(position));
            }
        }
    }

    fn then(first: &mut Self::Patch, later: &mut Self::Patch, at: &At<'_>) {
        Self::compose(first, later, at);
    }

    fn make_overwrite(patch: &mut Self::Patch, at: &At<'_>) {
        if !at.is_sent_whole {
            (0..patch.items.len()).for_each(|sent| Self::make_new(patch, sent, at));
        }
        patch.make_replacing();
    }

    fn patch_of(list: Vec<T>) -> Option<Self::Patch> {
        list.is_empty().then(ListPatch::replacing)
    }

    fn paths(patch: &Self::Patch, at: &At<'_>, out: &mut Pointers) {
        patch.note_if_partial(at, out);
    }

    fn replaces_all(patch: &Self::Patch) -> bool {
        patch.replaces()
    }
}
