//! The patch of a list whose items have no key, and of a tuple.

use alloc::{string::ToString, vec::Vec};

use super::{Cursor, Translator};
use crate::edit::losses;
use crate::json::raw::Raw;
use crate::merge::items::NEEDS_KEY;

impl Translator<'_> {
    /// Writes the patch of a `nested` list, which builds every item anew.
    pub(super) fn rebuilt_list(
        &mut self,
        at: Cursor<'_>,
        old: Option<Raw<'_>>,
        new: Raw<'_>,
    ) -> bool {
        let Some(at) = self.may_rebuild(at, old, new) else { return false };
        self.write("[");
        for (index, item) in new.items().enumerate() {
            self.item(at.item(index), index, None, item);
        }
        self.close(']')
    }

    /// Checks that nothing of the list `old` is lost if the items of `new` are built in its place. If
    /// so, it gives the cursor to build them with.
    fn may_rebuild<'c>(
        &mut self,
        at: Cursor<'c>,
        old: Option<Raw<'_>>,
        new: Raw<'_>,
    ) -> Option<Cursor<'c>> {
        let Some(old) = old else { return Some(at) };
        let (stored, sent): (Vec<_>, Vec<_>) = (old.items().collect(), new.items().collect());
        if let Some(loss) = losses::of_items(at.guide.item(0), &stored, &sent) {
            self.fail_below(&loss.pointer, loss.kind, NEEDS_KEY);
            return None;
        }
        // In a merge patch a null entry means "none", but here it may repeat a stored null, which
        // building would drop. As a whole document, the item is refused for that.
        let is_merge = at.is_merge && !losses::has_null_entry(at.guide, old);
        Some(Cursor { is_merge, ..at })
    }

    /// Writes the patch of a tuple variant, which sends every item and merges it onto the stored one.
    pub(super) fn tuple(&mut self, at: Cursor<'_>, old: Option<Raw<'_>>, new: Raw<'_>) -> bool {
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
