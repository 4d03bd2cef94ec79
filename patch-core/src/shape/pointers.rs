//! A list of JSON Pointers whose size stays linear in the size of the patch.

use alloc::{string::String, vec::Vec};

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
}

impl Pointers {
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
