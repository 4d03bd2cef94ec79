//! Writes the patch of a list whose items are merged by a key field, such as `id`.
//!
//! An item of such a patch may have a *directive*: a `$patch` member that is `"delete"`, `"keep"` or
//! `"replace"`. The item `{"$patch":"replace"}` makes the patch replace the whole list.
//!
//! Each new item is compared with the stored item that has its key, wherever that stood. So it does not
//! matter how a JSON Patch got the item there. If the items that stay keep their order and the new ones
//! come last, the patch names the changes and the deletions. For any other order it replaces the list.
//!
//! An unchanged item is written as `{"id":7,"$patch":"keep"}`, which does nothing to it. That gives
//! each item the position in the patch that it has in the request, so errors point at the right one.

use alloc::{borrow::Cow, format, string::ToString, vec, vec::Vec};

use super::lists::{NO_DIRECTIVES, REPLACE};
use super::{Cursor, Translator};
use crate::ViolationKind::{Duplicate, InvalidValue, UnknownField, Unrepresentable};
use crate::edit::losses::{self, may_hide};
use crate::edit::object_keys::ObjectKeys;
use crate::json::raw::Raw;
use crate::merge::items::NEEDS_KEY;
use crate::shape::{Field, READ_ONLY, ScalarKey};
use crate::wire::DIRECTIVE;

/// The field that is the items' key, and the function that gives a key as its type would write it.
type KeyField = (&'static Field, fn(ScalarKey) -> ScalarKey);

/// One item of the stored or the new list.
#[derive(Clone, Copy)]
struct ListEntry<'a> {
    value: Raw<'a>,
    /// Its key, unless that is absent or null.
    key: Option<Raw<'a>>,
    directive: Option<Raw<'a>>,
    /// It is not an object, or it repeats its key or its directive. The patch's reader will refuse it.
    is_malformed: bool,
}

/// An item's key in a normal form, so that two ways to write one key, such as `7` and `7.0`, are
/// equal.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Identity<'a> {
    Scalar(ScalarKey),
    Other(Cow<'a, str>),
}

/// Which of the two lists an item is in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Stored,
    New,
}

impl<'a> ListEntry<'a> {
    fn of(value: Raw<'a>, field: &Field) -> Self {
        let (mut key, mut directive, mut is_malformed) = (None, None, !value.is_object());
        for member in value.members() {
            if field.is_named(&member.key) {
                is_malformed |= key.replace(member.value).is_some();
            } else if member.key == DIRECTIVE {
                is_malformed |= directive.replace(member.value).is_some();
            }
        }
        Self { value, key: key.filter(|key| !key.is_null()), directive, is_malformed }
    }

    fn identity(&self, normalize: fn(ScalarKey) -> ScalarKey) -> Option<Identity<'a>> {
        let key = self.key?;
        let scalar = key.as_str().map(|text| ScalarKey::Text(text.into()));
        let scalar = scalar.or_else(|| ScalarKey::integer(key.text.trim_end_matches(".0")));
        Some(scalar.map_or_else(
            || Identity::Other(key.canonical().into()),
            |it| Identity::Scalar(normalize(it)),
        ))
    }

    fn says(&self, directive: &str) -> bool {
        self.directive.and_then(Raw::as_str).is_some_and(|sent| sent == directive)
    }
}

/// Which stored item each new item corresponds to.
struct ItemPairing {
    /// For each new item: the position of the stored item with its key.
    stored_at: Vec<Option<usize>>,
    /// For each new item: whether an earlier one has its key.
    is_repeat: Vec<bool>,
    /// For each stored item: `None` if it has a key that no other stored item has. Otherwise the item
    /// is *unnameable*, since a patch cannot single it out. Items that share a key are numbered from
    /// 0, and items without a key from 1. A patch that replaces the list can still name the item with
    /// rank 0.
    rank_among_equals: Vec<Option<usize>>,
}

impl ItemPairing {
    /// Whether both lists have the same keys in the same order, and no key twice. Each new item then
    /// continues the stored item at its index. Most edits are of that kind, and this test is quicker
    /// than the general pairing.
    fn is_in_place(stored: &[ListEntry<'_>], new: &[ListEntry<'_>]) -> bool {
        let mut keys = Vec::with_capacity(new.len());
        for (stored, new) in stored.iter().zip(new) {
            let is_plain = !new.is_malformed && new.directive.is_none();
            let both =
                stored.key.zip(new.key).filter(|(old, new)| is_plain && old.text == new.text);
            let Some((key, _)) = both else { return false };
            keys.push(key.text);
        }
        keys.sort_unstable();
        stored.len() == new.len() && keys.windows(2).all(|pair| pair[0] != pair[1])
    }

    /// Pairs new and stored items that have the same key. If several have one key, or have none, they
    /// are paired in order: the first with the first, and so on.
    fn of<'a>(
        stored: &[ListEntry<'a>],
        new: &[ListEntry<'a>],
        normalize: fn(ScalarKey) -> ScalarKey,
    ) -> Self {
        if Self::is_in_place(stored, new) {
            return Self {
                stored_at: (0..new.len()).map(Some).collect(),
                is_repeat: vec![false; new.len()],
                rank_among_equals: vec![None; new.len()],
            };
        }
        // Sorting brings the items of each key together: first the stored ones, then the new ones.
        let mut all = Vec::with_capacity(stored.len() + new.len());
        all.extend(
            stored.iter().zip(0..).map(|(item, at)| (item.identity(normalize), Side::Stored, at)),
        );
        let nameable =
            new.iter().zip(0..).filter(|(it, _)| !it.is_malformed && !it.says("replace"));
        all.extend(nameable.map(|(item, at)| (item.identity(normalize), Side::New, at)));
        all.sort_unstable();

        let (mut stored_at, mut is_repeat) = (vec![None; new.len()], vec![false; new.len()]);
        let mut rank_among_equals = vec![None; stored.len()];
        for group in all.chunk_by(|one, other| one.0 == other.0) {
            let has_key = group[0].0.is_some();
            let (stored, new) = group.split_at(group.partition_point(|it| it.1 == Side::Stored));
            if !has_key || stored.len() > 1 {
                for (rank, &(_, _, position)) in (usize::from(!has_key)..).zip(stored) {
                    rank_among_equals[position] = Some(rank);
                }
            }
            for (rank, &(_, _, index)) in new.iter().enumerate() {
                stored_at[index] = stored.get(rank).map(|&(_, _, position)| position);
                is_repeat[index] = has_key && rank > 0;
            }
        }
        Self { stored_at, is_repeat, rank_among_equals }
    }
}

impl Translator<'_> {
    /// Writes the patch from the list `old` to the list `new`.
    ///
    /// 1. Pair each new item with the stored item that has its key.
    /// 2. Decide whether the patch must replace the list. It must if the order has changed, or if an
    ///    item without a unique key was changed or removed.
    /// 3. Write the patch of each new item.
    /// 4. Write a deletion for each stored item that is gone, or else the directive that replaces the
    ///    list.
    pub(super) fn keyed_list<'a>(
        &mut self,
        at: Cursor<'_>,
        (field, normalize): KeyField,
        old: Option<Raw<'a>>,
        new: Raw<'a>,
    ) -> bool {
        let stored = old.unwrap_or(Raw::NULL).items().map(|item| ListEntry::of(item, field));
        let stored: Vec<_> = stored.collect();
        // Most items are unchanged and in their place, and need not be read a second time.
        let sent = new.items().enumerate().map(|(index, item)| match stored.get(index) {
            Some(same) if same.value.text == item.text => *same,
            _ => ListEntry::of(item, field),
        });
        let sent: Vec<_> = sent.collect();
        let mut pairing = ItemPairing::of(&stored, &sent, normalize);

        // A merge patch lists all items only if it has `{"$patch":"replace"}`.
        let has_directive = at.is_merge && sent.iter().any(|item| item.says("replace"));
        let lists_all = !at.is_merge || has_directive;
        let mut is_kept = vec![!lists_all; stored.len()];
        pairing.stored_at.iter().flatten().for_each(|position| is_kept[*position] = true);
        let order = sent.iter().zip(&pairing.stored_at).filter(|(item, _)| !item.says("replace"));
        let is_reordered = !order.map(|(_, position)| position.unwrap_or(usize::MAX)).is_sorted();
        let is_unnameable = |position: usize| pairing.rank_among_equals[position].is_some();
        let edits_unnameable = (0..stored.len()).any(|it| is_unnameable(it) && !is_kept[it])
            || sent.iter().zip(&pairing.stored_at).any(|(item, position)| {
                position
                    .is_some_and(|it| is_unnameable(it) && !item.value.is_same(stored[it].value))
            });
        let must_replace = lists_all && (is_reordered || edits_unnameable);
        let replaces = must_replace || has_directive;
        if replaces && !self.rebuild_unnameable(at, &stored, &sent, &mut pairing) {
            return false;
        }

        let start = self.out.patch.len();
        self.write("[");
        // Unchanged items behind the last change are not needed, unless the patch replaces the list.
        let (mut end, mut is_changed) = (start + 1, must_replace || is_kept.contains(&false));
        for (index, item) in sent.iter().enumerate() {
            let position = pairing.stored_at[index];
            let before = position.map(|position| &stored[position]);
            let is_unnameable = position.is_some_and(|it| pairing.rank_among_equals[it].is_some());
            if is_unnameable && !replaces && before.is_some_and(|it| item.value.is_same(it.value)) {
                continue;
            }
            // Items are identified by key, so an item that was removed and added again is still the
            // stored item.
            let mut at = Cursor { is_renewed: false, ..at.item(index) };
            // In a merge patch that replaces the list, an item is a whole value, unless it has a
            // directive of its own or only one member, its key.
            at.is_merge &=
                !has_directive || item.directive.is_some() || item.value.members().count() == 1;
            let is_item_changed = self.below(&index.to_string(), |this| match before {
                _ if item.directive.is_some() && !at.is_merge => {
                    this.fail(UnknownField, NO_DIRECTIVES)
                }
                Some(before) if before.key.is_some() => {
                    this.stored_item(at, field, before, item, replaces)
                }
                _ => this.new_item(at, field, item, (old.is_some(), pairing.is_repeat[index])),
            });
            if is_item_changed {
                end = self.out.patch.len();
                is_changed |= !item.says("replace");
            }
        }
        if !replaces {
            self.out.patch.truncate(end);
            for (item, _) in stored.iter().zip(&is_kept).filter(|(_, is_kept)| !**is_kept) {
                self.write("{");
                self.name_item(field, item, Some("\"delete\""));
            }
        } else if !has_directive {
            self.write(REPLACE);
        }
        if !is_changed && old.is_some() && !at.is_needed {
            self.out.patch.truncate(start);
            return false;
        }
        self.close(']')
    }

    /// When the list is replaced, a stored item that no key can name is built anew from the client's
    /// JSON. This unpairs those items. If that would lose a secret or a protected field, it reports a
    /// fault and returns false.
    fn rebuild_unnameable<'a>(
        &mut self,
        at: Cursor<'_>,
        stored: &[ListEntry<'a>],
        sent: &[ListEntry<'a>],
        pairing: &mut ItemPairing,
    ) -> bool {
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for (index, position) in pairing.stored_at.iter_mut().enumerate() {
            if let Some(position) = position.take_if(|it| pairing.rank_among_equals[*it] > Some(0))
            {
                old.push(stored[position].value);
                new.push((format!("/{index}"), sent[index].value));
            }
        }
        losses::of_values(at.guide.item(0), old.into_iter(), new.into_iter())
            .is_none_or(|loss| self.fail_below(&loss.pointer, loss.kind, NEEDS_KEY))
    }

    /// Writes the patch of an item that is stored as `before`, and tells whether it changes anything.
    fn stored_item<'a>(
        &mut self,
        at: Cursor<'_>,
        field: &Field,
        before: &ListEntry<'a>,
        item: &ListEntry<'a>,
        replaces: bool,
    ) -> bool {
        let is_edited = !(at.is_untouched() && item.value.text == before.value.text)
            && self.object(at, Some(before.value), item.value, Some(field));
        // The key `1` is paired with the stored key `"1"`, and the reverse. The patch then gets the key as
        // it was sent, so that a `String` key refuses the number.
        let is_text =
            |entry: &ListEntry<'_>| entry.key.is_some_and(|key| key.text.starts_with('"'));
        let is_retyped = !field.is(READ_ONLY) && is_text(item) != is_text(before);
        let is_changed = is_edited || is_retyped || item.directive.is_some() && !item.says("keep");
        if !is_changed && !replaces && before.key.is_some_and(|key| may_hide(field, key)) {
            return false;
        }
        if is_edited {
            self.out.patch.pop();
            self.write(if self.out.patch.ends_with('{') { "" } else { "," });
        } else {
            self.write("{");
        }
        let keep = (replaces || !is_edited).then_some("\"keep\"");
        let named = if is_retyped { item } else { before };
        self.name_item(field, named, item.directive.map(|it| it.text).or(keep));
        is_changed
    }

    /// Finishes the object of an item: writes the key of `named`, the `directive` if there is one,
    /// and `},`. `directive` is JSON text, with its quotes.
    fn name_item(&mut self, field: &Field, named: &ListEntry<'_>, directive: Option<&str>) {
        let key = named.key.unwrap_or(Raw::NULL);
        if may_hide(field, key) {
            let message = "the keys of the list may be masks, which name no item";
            self.below(field.written_name(), |this| this.fail(Unrepresentable, message));
        }
        self.write_string(field.name);
        self.out.patch.extend([":", key.text]);
        self.out.patch.extend(directive.into_iter().flat_map(|it| [",\"$patch\":", it]));
        self.write("},");
    }

    /// Writes the patch of an item that matches no stored item. `is_list_known` tells whether the
    /// stored document has the list at all, and `is_repeat` whether an earlier new item has the same
    /// key.
    fn new_item(
        &mut self,
        at: Cursor<'_>,
        field: &Field,
        item: &ListEntry<'_>,
        (is_list_known, is_repeat): (bool, bool),
    ) -> bool {
        if item.is_malformed || item.directive.is_some() {
            self.write(item.value.text);
            return self.write(",");
        }
        // A client writes a new item's read-only key as its default, if it writes one at all.
        let is_default = |key| {
            ObjectKeys::of(at.guide, &item.value, None)
                .find(field.name)
                .is_some_and(|it| it.is_default(key))
        };
        let names_an_item = item.key.is_some_and(|key| !(field.is(READ_ONLY) && is_default(key)));
        let fault = match (names_an_item, is_repeat) {
            (true, true) => {
                Some((Duplicate, format!("an earlier item has the same `{}`", field.name)))
            }
            (true, _) if field.is(READ_ONLY) && is_list_known => {
                Some((InvalidValue, field.unknown_key_message()))
            }
            _ => None,
        };
        if let Some((kind, message)) = fault {
            self.below(field.written_name(), |this| this.fail(kind, &message));
            // The patch is refused anyway. Write a placeholder, so that errors in later items have the
            // right index.
            return self.write(REPLACE);
        }
        self.value(at, None, item.value);
        self.write(",")
    }
}
