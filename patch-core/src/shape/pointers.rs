//! A list of JSON Pointers whose size stays linear in the size of the patch.

use alloc::{collections::BTreeMap, string::String, vec::Vec};
use core::ops::Range;

use super::At;

/// How many bytes of pointers are spelled out. One long key above many short ones is repeated for
/// each of them, so without a limit a small body could ask for gigabytes.
const BUDGET: usize = 16 << 20;

/// The places that a walk has listed. Past the budget, a top-level member stands for all below it.
#[derive(Default)]
pub struct Pointers {
    list: Vec<String>,
    bytes: usize,
    /// How many places were listed, spelled out or not.
    count: usize,
    /// A place in the current top-level member was not spelled out.
    overflowed: bool,
    /// An empty object is no place of its own.
    pub(crate) skips_empty: bool,
    /// What `ratchet` and `Layers` need to know beside the places.
    pub(crate) notes: Option<Notes>,
}

/// What a walk has met on its way.
#[derive(Clone, Default)]
pub(crate) struct Notes {
    /// For each keyed list whose items were removed or moved, by its pointer: the position that each
    /// item had before. If these are noted, places count a list's items as they stood before.
    pub(crate) old_positions: BTreeMap<String, Vec<usize>>,
    /// The lists of which a patch sends only some items.
    pub(crate) partial_lists: Vec<String>,
    /// The variants that a patch names.
    pub(crate) variants: Vec<NamedVariant>,
}

/// A variant that a patch names.
#[derive(Clone)]
pub(crate) struct NamedVariant {
    /// The enum's pointer, and a name that tells it from others that are flattened there.
    pub(crate) place: (String, &'static str),
    pub(crate) variant: usize,
    /// Where its leaves stand in the list.
    pub(crate) leaves: Range<usize>,
}

impl Pointers {
    /// A list that takes notes.
    pub(crate) fn noting() -> Self {
        Self { notes: Some(Notes::default()), ..Self::default() }
    }

    /// How many places are spelled out.
    pub(crate) fn len(&self) -> usize {
        self.list.len()
    }

    pub(crate) fn push(&mut self, at: &At<'_>) {
        self.count += 1;
        if self.bytes < BUDGET || at.is_top_level() {
            let pointer = at.pointer();
            self.bytes += pointer.len();
            self.list.push(pointer);
        } else {
            self.overflowed = true;
        }
    }

    /// Lets `walk` list the places below `at`, and tells whether there were any.
    pub(crate) fn below(&mut self, at: &At<'_>, walk: impl FnOnce(&mut Self)) -> bool {
        let (length, count) = (self.list.len(), self.count);
        walk(self);
        if self.overflowed && at.is_top_level() {
            self.list.truncate(length);
            self.push(at);
            self.overflowed = false;
        }
        self.count > count
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub(crate) fn into_list(self) -> Vec<String> {
        self.list
    }
}
