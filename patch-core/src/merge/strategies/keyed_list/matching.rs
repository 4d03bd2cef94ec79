//! Finds the stored item for each item of a keyed list's patch.
//!
//! Against the stored keys `["a","b"]`, a patch with the keys `["b","c"]` has the matches
//! `Stored(1)` and `New`. In this file, an index named `sent` is a position in the patch.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};
use core::mem;

use super::{ByKey, ItemKey, ItemPatch};
use crate::ViolationKind::{Duplicate, InvalidValue, MissingField};
use crate::merge::strategies::{Item, ListItem, ListPatch};
use crate::shape::{At, KeyName};

/// A patch with at most this many items is matched by scanning the list once for each item, which
/// needs no allocation.
const FEW: usize = 4;

/// The message for `{"id":1,"quantity":2,"$patch":"delete"}`.
pub(crate) const DELETES_WITH_MORE: &str = "an item that is deleted sends only its key";

/// Which item of the list one item of a patch refers to.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Match {
    /// Nothing: it is the `replace` directive, or a violation has been reported for it.
    #[default]
    Nothing,
    /// An item that the list does not have.
    New,
    /// The stored item at this position.
    Stored(usize),
}

/// The [`Match`] of each item of a patch.
#[derive(Default)]
pub(super) struct Matches {
    few: [Match; FEW],
    /// The matches of a patch that `match_few` could not handle. If this is not empty, `few` is
    /// ignored.
    many: Vec<Match>,
}

impl Matches {
    /// The matches in the patch's order. `Nothing` may follow the last one.
    #[inline]
    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Match> {
        if self.many.is_empty() { &mut self.few[..] } else { &mut self.many }.iter_mut()
    }

    /// For each item that matches a stored one: its position in the patch, and in the list.
    pub(super) fn stored(&self) -> impl Iterator<Item = (usize, usize)> {
        let all = if self.many.is_empty() { &self.few[..] } else { &self.many };
        all.iter().enumerate().filter_map(|(sent, found)| match *found {
            Match::Stored(position) => Some((sent, position)),
            _ => None,
        })
    }
}

/// A map from an item's key to its position. Keys need not be `Ord` or `Clone`, so each is stored
/// as its fingerprint: a string made by serializing the key.
#[derive(Default)]
pub(super) struct KeyIndex {
    positions: BTreeMap<String, usize>,
    /// A buffer for the fingerprint that is being looked up.
    text: String,
}

impl KeyIndex {
    pub(super) fn get(&mut self, key: &dyn KeyName) -> Option<usize> {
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
    /// The key of the patch's item at position `sent`, if that item has a key.
    pub(super) fn key_at(patch: &ListPatch<ItemPatch<T>>, sent: usize) -> Option<&dyn KeyName> {
        if M::IS_READ_ONLY {
            patch.read_only_key(sent).map(|key| key as &dyn KeyName)
        } else {
            patch.items[sent].patch().and_then(M::of_patch)
        }
    }

    /// Checks `patch` without looking at the stored list, and reports items with a missing or
    /// repeated key, and malformed deletions.
    ///
    /// Returns the positions of the valid items by key, and a provisional match for each item:
    /// `New` if the item is valid, and otherwise `Nothing`.
    pub(super) fn index_patch(
        patch: &ListPatch<ItemPatch<T>>,
        at: &At<'_>,
    ) -> (KeyIndex, Vec<Match>) {
        let (mut index, name, replaces) = (KeyIndex::default(), Self::KEY.name, patch.replaces());
        let matches = patch.items.iter().enumerate().map(|(sent, item)| {
            let (at, Some(fields)) = (at.index(sent), item.patch()) else { return Match::Nothing };
            let deletes = matches!(item, ListItem::Delete(_));
            match Self::key_at(patch, sent) {
                // The server assigns a read-only key, so a new item comes without one.
                None if M::IS_READ_ONLY && !deletes => return Match::New,
                None => at
                    .name(name)
                    .fail(MissingField, &format!("missing field `{name}`: it is the item's key")),
                Some(_) if deletes && Self::sends_more(fields) => {
                    at.fail(InvalidValue, DELETES_WITH_MORE);
                }
                Some(_) if deletes && replaces => {
                    at.fail(InvalidValue, "a list that is replaced has nothing to delete");
                }
                Some(key) if index.add(key, sent) => return Match::New,
                Some(_) => {
                    at.name(name)
                        .fail(Duplicate, &format!("an earlier item has the same `{name}`"));
                }
            }
            Match::Nothing
        });
        let matches = matches.collect();
        (index, matches)
    }

    /// Fills `matches` with the match of each item of `patch`, and reports the items that cannot be
    /// applied.
    #[inline]
    pub(super) fn find_matches(
        list: &[T],
        patch: &ListPatch<ItemPatch<T>>,
        matches: &mut Matches,
        at: &At<'_>,
    ) {
        if Self::match_few(list, patch, &mut matches.few).is_none() {
            matches.many = Self::match_all(list, patch, at);
        }
    }

    /// Matches any patch. It indexes the patch's items by key, and looks up each stored item in
    /// that index. An item that is not found stays `New`, unless it sends a read-only key, which
    /// only a stored item can have.
    #[inline(never)]
    pub(super) fn match_all(
        list: &[T],
        patch: &ListPatch<ItemPatch<T>>,
        at: &At<'_>,
    ) -> Vec<Match> {
        let ((mut index, mut found), name) = (Self::index_patch(patch, at), Self::KEY.name);
        let replaces = patch.replaces();
        for (position, item) in list.iter().enumerate() {
            let Some(sent) = index.get(M::of_item(item)) else { continue };
            // If stored items share a key, a patch that replaces the list keeps the first of them.
            // That is how a client can repair such a list.
            if found[sent] == Match::New {
                found[sent] = Match::Stored(position);
            } else if !replaces && mem::take(&mut found[sent]) != Match::Nothing {
                let message = format!("several stored items have this `{name}`; replace the list");
                at.index(sent).name(name).fail(Duplicate, &message);
            }
        }
        for (sent, found) in found.iter_mut().enumerate().filter(|_| M::IS_READ_ONLY) {
            if *found == Match::New && patch.read_only_key(sent).is_some() {
                *found = Match::Nothing;
                at.index(sent).name(name).fail(InvalidValue, &Self::KEY.unknown_key_message());
            }
        }
        found
    }

    /// [`match_all`](Self::match_all) without an allocation, for the usual patch. It gives up unless
    /// the patch is short, only merges, and has nothing to report.
    #[inline(never)]
    fn match_few(
        list: &[T],
        patch: &ListPatch<ItemPatch<T>>,
        found: &mut [Match; FEW],
    ) -> Option<()> {
        for (position, item) in patch.items.iter().enumerate() {
            let ListItem::Merge(sent) = item else { return None };
            let mut this = Match::New;
            for (index, item) in list.iter().enumerate() {
                if M::is_for(item, sent)?
                    && mem::replace(&mut this, Match::Stored(index)) != Match::New
                {
                    return None;
                }
            }
            // Give up on a repeated match. That includes a second `New`: two new items may have the
            // same key, and only `match_all` can find that out.
            if found.get(..position)?.contains(&this) || M::of_patch(sent).is_none() {
                return None;
            }
            *found.get_mut(position)? = this;
        }
        Some(())
    }

    /// The first item of `list` with each key, and whether no two items have the same key.
    pub(super) fn index_stored(list: &[T]) -> (KeyIndex, bool) {
        let (mut index, mut is_unique) = (KeyIndex::default(), true);
        for (position, item) in list.iter().enumerate() {
            is_unique &= index.add(M::of_item(item), position);
        }
        (index, is_unique)
    }
}
