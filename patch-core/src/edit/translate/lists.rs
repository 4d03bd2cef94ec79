//! Writes the patch of a list whose items have no key, and of a tuple.
//!
//! A *directive* is a list item with a `$patch` member, such as `{"$patch":"replace"}`.

use alloc::{collections::BTreeSet, string::ToString, vec, vec::Vec};

use super::{Cursor, Translator};
use crate::ViolationKind::UnknownField;
use crate::edit::losses;
use crate::json::raw::Raw;
use crate::merge::items::NEEDS_KEY;
use crate::wire::DIRECTIVE;

/// The item that makes a patch replace its list.
pub(super) const REPLACE: &str = r#"{"$patch":"replace"},"#;

/// The message for a directive in a whole document.
pub(super) const NO_DIRECTIVES: &str = "unknown field `$patch`: only a merge patch has directives";

/// For each item of `new`, whether it is already in `old`. Returns `None` if appending cannot turn
/// `old` into `new`. From `[1,2]`, the list `[1,2,3]` gives `[true, true, false]`, and `[1,3]` gives
/// `None`.
fn stored_items(is_ordered: bool, old: Raw<'_>, new: Raw<'_>) -> Option<Vec<bool>> {
    if is_ordered {
        let mut stored = old.items();
        let pairs = new
            .items()
            .map(|item| stored.next().map_or(Some(false), |it| item.is_same(it).then_some(true)));
        return pairs.collect::<Option<_>>().filter(|_| stored.next().is_none());
    }
    let mut stored: BTreeSet<_> = old.items().map(Raw::canonical).collect();
    let is_stored = new.items().map(|item| stored.remove(&item.canonical())).collect();
    stored.is_empty().then_some(is_stored)
}

impl Translator<'_> {
    /// Writes the patch of a `nested` list, which builds every item anew.
    pub(super) fn rebuilt_list(
        &mut self,
        at: Cursor<'_>,
        old: Option<Raw<'_>>,
        new: Raw<'_>,
    ) -> bool {
        let Some(at) = self.may_rebuild(at, old, new) else { return false };
        self.all_items(at, None, new)
    }

    /// Writes the patch of an `append` list. A merge patch sends the items to add. A whole document has
    /// all items, so the patch adds the new ones, or replaces the list if a stored one is gone.
    pub(super) fn appended_list(
        &mut self,
        at: Cursor<'_>,
        is_ordered: bool,
        old: Option<Raw<'_>>,
        new: Raw<'_>,
    ) -> bool {
        let directive = new.items().position(|item| item.get(DIRECTIVE).is_some());
        if let Some(index) = directive.filter(|_| !at.is_merge) {
            return self.below(&index.to_string(), |this| this.fail(UnknownField, NO_DIRECTIVES));
        }
        // For each new item, whether it is a stored one. `None` if the list is replaced.
        let is_stored = match old {
            _ if directive.is_some() => None,
            Some(old) if !at.is_merge || new.is_same(old) => stored_items(is_ordered, old, new),
            _ => Some(vec![false; new.items().count()]),
        };
        let replaced = old.filter(|_| is_stored.is_none());
        let Some(items_at) = self.may_rebuild(at, replaced, new) else { return false };
        if old.is_some()
            && !at.is_needed
            && is_stored.as_ref().is_some_and(|it| !it.contains(&false))
        {
            return false;
        }
        self.write("[");
        for (index, item) in new.items().enumerate() {
            if item.get(DIRECTIVE).is_some() {
                self.out.patch.extend([item.text, ","]);
            } else if !is_stored.as_ref().is_some_and(|is_stored| is_stored[index]) {
                self.item(items_at.item(index), index, None, item);
            }
        }
        if is_stored.is_none() && directive.is_none() {
            self.write(REPLACE);
        }
        self.close(']')
    }

    /// Checks that no secret or protected field of the list `old` is lost if the items of `new` are
    /// built in its place. Returns the cursor to build them with, or `None` after reporting a fault.
    fn may_rebuild<'c>(
        &mut self,
        at: Cursor<'c>,
        old: Option<Raw<'_>>,
        new: Raw<'_>,
    ) -> Option<Cursor<'c>> {
        let Some(old) = old else { return Some(at) };
        let stored: Vec<_> = old.items().collect();
        let sent: Vec<_> = new.items().filter(|item| item.get(DIRECTIVE).is_none()).collect();
        if let Some(loss) = losses::of_items(at.guide.item(0), &stored, &sent) {
            self.fail_below(&loss.pointer, loss.kind, NEEDS_KEY);
            return None;
        }
        // In a merge patch a null map entry means "no entry". But if the stored list has a null entry,
        // the client may only be repeating it, and building the item would silently drop it. So the
        // items are then treated as whole documents, in which a null entry is refused.
        let is_merge = at.is_merge && !losses::has_null_entry(at.guide, old);
        Some(Cursor { is_merge, ..at })
    }

    /// Writes a list with a patch for every item of `new`. Each item is merged onto the item of `old` at
    /// the same index, as in a tuple variant. Without `old`, each item is built.
    pub(super) fn all_items(&mut self, at: Cursor<'_>, old: Option<Raw<'_>>, new: Raw<'_>) -> bool {
        let mut stored = old.into_iter().flat_map(Raw::items);
        self.write("[");
        for (index, item) in new.items().enumerate() {
            self.item(at.item(index), index, stored.next(), item);
        }
        self.close(']')
    }

    /// Writes the item at `index`, changed or not, and a comma.
    pub(super) fn item(
        &mut self,
        at: Cursor<'_>,
        index: usize,
        old: Option<Raw<'_>>,
        new: Raw<'_>,
    ) {
        let at = Cursor { is_needed: true, ..at };
        // An item that is refused still takes its place, so that errors count the later ones right.
        if !self.below(&index.to_string(), |this| this.value(at, old, new)) {
            self.write(new.text);
        }
        self.write(",");
    }
}
