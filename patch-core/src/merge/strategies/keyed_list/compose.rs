//! `then` for a keyed list: one patch with the effect of two.
//!
//! Two items with the same key are composed. The hard case is an item that the first patch removes
//! and the later one adds again. One patch that names the key would keep the stored item, so it has
//! the same effect only if nothing of that item can stay.

use alloc::vec::Vec;
use core::mem;

use super::{ByKey, ItemKey, ItemPatch};
use crate::merge::Merge;
use crate::merge::strategies::{Item, ListItem, ListPatch};
use crate::shape::At;
use crate::validate::{Protection, Twelve};

const CANNOT_RENEW: &str = "no single patch deletes an item and appends it anew";

impl<T: Item, M: ItemKey<T, INDEX>, const INDEX: usize> ByKey<T, M, INDEX> {
    /// Whether a stored item keeps anything when it is sent whole: a protected field or a secret.
    const IS_PROTECTED: bool = <T::Protection<Twelve>>::BITS != 0;

    /// See [`Merge::then`].
    pub(super) fn compose(
        first: &mut ListPatch<ItemPatch<T>>,
        later: &mut ListPatch<ItemPatch<T>>,
        at: &At<'_>,
    ) {
        let (breaks, (mut index, _)) = (at.breaks(), Self::index_patch(first, at));
        Self::index_patch(later, at);
        let earlier = (0..later.items.len()).map(|sent| index.get(Self::key_at(later, sent)?));
        let earlier: Vec<Option<usize>> = earlier.collect();
        if at.breaks() > breaks {
            // A malformed patch is left as it is, for `apply` to refuse.
        } else if later.replaces() {
            Self::compose_with_replacing(first, later, &earlier, at);
        } else {
            Self::compose_with_merging(first, later, &earlier, at);
        }
    }

    /// Composes the patches if `later` does not replace the list. `earlier[i]` is the position in
    /// `first` of the item with the same key as item `i` of `later`.
    ///
    /// An item of `later` is composed with that earlier item, or is appended to `first` if there is
    /// none. A deletion takes the earlier item's place. An item that cannot be composed is
    /// reported, and stays in `later`.
    fn compose_with_merging(
        first: &mut ListPatch<ItemPatch<T>>,
        later: &mut ListPatch<ItemPatch<T>>,
        earlier: &[Option<usize>],
        at: &At<'_>,
    ) {
        let replaces = first.replaces();
        // Once an appended item has to stay in `later`, those behind it stay too, to keep their order.
        let (mut is_blocked, mut stays) = (false, Vec::new());
        for (sent, earlier) in earlier.iter().enumerate() {
            let deletes = matches!(later.items[sent], ListItem::Delete(_));
            stays.push(match earlier.map(|earlier| (earlier, &mut first.items[earlier])) {
                Some((_, item)) if deletes => {
                    mem::swap(item, &mut later.items[sent]);
                    false
                }
                Some((_, ListItem::Delete(_))) => {
                    at.index(sent).unrepresentable(CANNOT_RENEW);
                    is_blocked = true;
                    true
                }
                Some((earlier, item)) => {
                    if replaces && !Self::is_whole(item) {
                        item.turn_into(ListItem::Keep);
                    }
                    !Self::compose_items(item, &mut later.items[sent], &at.index(earlier))
                }
                None => {
                    is_blocked |= replaces && !at.passes(|| Self::make_new(later, sent, at));
                    is_blocked && !deletes
                }
            });
        }
        for (((key, item), stays), earlier) in
            mem::take(later).into_entries().zip(stays).zip(earlier)
        {
            if stays {
                later.push(key, item);
            } else if earlier.is_none() {
                first.push(key, item);
            }
        }
        if replaces {
            first.make_replacing();
        }
    }

    /// Composes the patches if `later` replaces the list, and so decides which items there are and
    /// in what order. `earlier` is as in `compose_with_merging`.
    ///
    /// An item that `first` has removed, or that `later` sends whole, must not depend on the stored
    /// item, and goes through `make_new`. Any other item that both patches name gets the edits of
    /// both. If nothing is reported, the result ends up in `first`.
    fn compose_with_replacing(
        first: &mut ListPatch<ItemPatch<T>>,
        later: &mut ListPatch<ItemPatch<T>>,
        earlier: &[Option<usize>],
        at: &At<'_>,
    ) {
        let (breaks, replaces, mut kept) = (at.breaks(), first.replaces(), Vec::new());
        for (sent, earlier) in earlier.iter().enumerate() {
            match earlier.map(|earlier| (earlier, &mut first.items[earlier])) {
                None if !replaces => {}
                None | Some((_, ListItem::Delete(_))) => Self::make_new(later, sent, at),
                Some(_) if Self::is_whole(&later.items[sent]) => Self::make_new(later, sent, at),
                Some((earlier, item)) => {
                    if !(replaces && Self::is_whole(item)) {
                        item.turn_into(ListItem::Keep);
                    }
                    Self::compose_items(item, &mut later.items[sent], &at.index(earlier));
                    later.items[sent].turn_into(ListItem::Keep);
                    kept.push((earlier, sent));
                }
            }
        }
        if at.breaks() == breaks {
            for (earlier, sent) in kept {
                mem::swap(&mut first.items[earlier], &mut later.items[sent]);
            }
            mem::swap(first, later);
        }
    }

    /// Composes two patches of one item, and tells whether all of `later` went into `first`. `later`
    /// keeps its key either way.
    fn compose_items(
        first: &mut ListItem<ItemPatch<T>>,
        later: &mut ListItem<ItemPatch<T>>,
        at: &At<'_>,
    ) -> bool {
        let (Some(first), Some(later)) = (first.patch_mut(), later.patch_mut()) else {
            return true;
        };
        let is_composed = at.passes(|| T::Strategy::then(first, later, at));
        M::copy(first, later);
        is_composed
    }

    /// Rewrites the patch's item at position `sent` to act as a new item, although a stored item
    /// may have its key. The item becomes one that is sent whole, which takes effect once `patch`
    /// replaces the list.
    ///
    /// If the items have protected fields or secrets, the stored item would still keep those, so a
    /// violation is reported instead.
    pub(super) fn make_new(patch: &mut ListPatch<ItemPatch<T>>, sent: usize, at: &At<'_>) {
        let (at, has_key) = (&at.index(sent), Self::key_at(patch, sent).is_some());
        let item = &mut patch.items[sent];
        if !has_key || matches!(item, ListItem::Delete(_)) {
            return;
        }
        if Self::IS_PROTECTED {
            return at.unrepresentable(
                "no single patch has this effect, since an item whose key stays keeps its \
                 protected fields and secrets",
            );
        }
        item.turn_into(ListItem::Merge);
        // An item that sends only its key would leave the stored item unchanged, so its other
        // fields are filled in with their defaults.
        if let Some(fields) = item.patch_mut().filter(|fields| !Self::sends_more(fields)) {
            T::Strategy::make_overwrite(fields, at);
        }
    }
}
