//! Finding the items of a keyed list by their keys.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};
use core::mem;

use super::{ByKey, DELETES_WITH_MORE, ItemKey, ItemPatch};
use crate::ViolationKind;
use crate::merge::strategies::{Item, ListItem, ListPatch};
use crate::shape::{At, KeyName};

/// How many items of a patch are each looked for in the whole list.
const FEW: usize = 4;

/// What one item of a patch is for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Match {
    /// Nothing: it has been reported.
    #[default]
    Refused,
    /// A key that the list does not have.
    New,
    /// The item at this position.
    Stored(usize),
}

/// The [`Match`] of each item of a patch.
#[derive(Default)]
pub(super) struct Matches {
    few: [Match; FEW],
    /// If it is not empty, it counts in place of `few`.
    many: Vec<Match>,
}

impl Matches {
    /// In the patch's order. They may outnumber its items.
    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = Match> {
        if self.many.is_empty() { &self.few[..] } else { &self.many }.iter().copied()
    }
}

/// Positions by the fingerprints of their keys.
#[derive(Default)]
pub(super) struct Index {
    positions: BTreeMap<String, usize>,
    text: String,
}

impl Index {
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
    /// The items of `patch` by key. Those that are reported are not among them.
    pub(super) fn index(patch: &ListPatch<ItemPatch<T>>, at: &At<'_>) -> Index {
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

    /// Finds what each item of `patch` is for, and reports those that cannot be applied.
    #[inline]
    pub(super) fn find_matches(
        list: &[T],
        patch: &ListPatch<ItemPatch<T>>,
        matches: &mut Matches,
        at: &At<'_>,
    ) {
        if Self::few_matches(list, patch, &mut matches.few).is_none() {
            matches.many = Self::many_matches(list, patch, at);
        }
    }

    #[inline(never)]
    fn many_matches(list: &[T], patch: &ListPatch<ItemPatch<T>>, at: &At<'_>) -> Vec<Match> {
        let (mut index, mut found) =
            (Self::index(patch, at), alloc::vec![Match::Refused; patch.items.len()]);
        index.positions.values().for_each(|sent| found[*sent] = Match::New);
        for (stored, item) in list.iter().enumerate() {
            let Some(sent) = index.get(M::of_item(item)) else { continue };
            if found[sent] == Match::New {
                found[sent] = Match::Stored(stored);
            } else if mem::take(&mut found[sent]) != Match::Refused {
                let (at, name) = (at.index(sent), Self::key_name());
                at.name(name).fail(
                    ViolationKind::Duplicate,
                    &format!("several stored items have this `{name}`; replace the list"),
                );
            }
        }
        found
    }

    /// The same without an allocation. It gives up unless the patch is short and has nothing to report.
    #[inline(never)]
    fn few_matches(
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
            // Two new items may have the same key, which only the index would find.
            if found.get(..position)?.contains(&this) || M::of_patch(sent).is_none() {
                return None;
            }
            *found.get_mut(position)? = this;
        }
        Some(())
    }

    /// The items of `list` by key, unless two have the same.
    pub(super) fn index_stored(list: &[T]) -> Option<Index> {
        let mut index = Index::default();
        list.iter()
            .enumerate()
            .all(|(position, item)| index.add(M::of_item(item), position))
            .then_some(index)
    }
}
