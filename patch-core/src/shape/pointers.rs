//! The list of JSON Pointers that `paths`, `apply_tracked` and `Layers` collect.
//!
//! For the patch `{"name":"Ada","home":{"zip":null}}` it is `/name` and `/home/zip`. The strategies
//! push each location, and this list keeps the total size linear in the size of the patch.

use alloc::{collections::BTreeMap, string::String, vec::Vec};
use core::ops::Range;

use super::At;

/// How many bytes of pointers are spelled out. One long key above many short ones is repeated for
/// each of them, so without a limit a small body could ask for gigabytes.
const BUDGET: usize = 16 << 20;

/// The locations listed so far. Once `BUDGET` is spent, a top-level key of the patch, such as
/// `/home`, is listed in place of everything inside it.
#[derive(Default)]
pub struct Pointers {
    list: Vec<String>,
    bytes: usize,
    /// How many locations were pushed, including those that the budget left out.
    count: usize,
    /// Whether the budget has left out a location in the current top-level member.
    overflowed: bool,
    /// Whether to leave out a member that is sent as `{}`. For `Layers`, such a member sets
    /// nothing.
    pub(crate) skips_empty: bool,
    /// What `ratchet` and `Layers` need beside the pointers. Other callers leave it `None`.
    pub(crate) notes: Option<Notes>,
}

/// What the strategies tell about lists and enums while they list their locations.
#[derive(Clone, Default)]
pub(crate) struct Notes {
    /// For each keyed list whose items were removed or moved, by its pointer: the position that
    /// each item had before the merge. While notes are taken, the indexes in the pointers are those
    /// old positions too.
    pub(crate) old_positions: BTreeMap<String, Vec<usize>>,
    /// The pointers of the lists of which the patch sends only some items.
    pub(crate) partial_lists: Vec<String>,
    /// The variants that a patch names.
    pub(crate) variants: Vec<NamedVariant>,
}

/// A variant that a patch names.
#[derive(Clone)]
pub(crate) struct NamedVariant {
    /// The enum's pointer, and a name that tells it from others that are flattened there.
    pub(crate) place: (String, &'static str),
    /// The variant's position in its enum.
    pub(crate) variant: usize,
    /// The range of the list of pointers that holds the variant's tag and fields.
    pub(crate) leaves: Range<usize>,
}

impl Pointers {
    /// An empty list that also collects [`Notes`].
    pub(crate) fn noting() -> Self {
        Self { notes: Some(Notes::default()), ..Self::default() }
    }

    /// How many pointers the list holds.
    pub(crate) fn len(&self) -> usize {
        self.list.len()
    }

    /// Lists the location `at`, if the budget allows.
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

    /// Lets `walk` list the locations inside `at`, and tells whether there were any. If `at` is a
    /// top-level member and the budget ran out in it, `at` replaces all that `walk` listed.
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
