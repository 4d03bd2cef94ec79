//! Which operations of a JSON Patch have reached which places of the new document.
//!
//! The translator judges the outcome, and looks here only for what two documents cannot show: whether a
//! `required` field was tested, and whether the client wrote a value or copied it with its hidden parts.
//! The trace also tells which operation to name in an error.

#![cfg_attr(not(feature = "json-patch"), allow(dead_code))]

use alloc::{collections::BTreeMap, string::String, vec::Vec};

/// Where a value of the new document came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// The model wrote it here, and no operation has replaced it.
    Stored,
    /// The client sent it, or removed it.
    Sent,
    /// The model wrote it elsewhere, and an operation has copied or moved it here.
    Copied,
    /// It is the default of a field that the client left out.
    Default,
}

/// What the operations have done to one value.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    /// Where the value came from, if an operation wrote or removed this very place.
    pub(super) origin: Option<Origin>,
    /// The index of the last operation that wrote at or below this place.
    pub(super) last_operation: Option<usize>,
    pub(super) is_tested: bool,
    /// The stored member was removed before this one was added, so nothing of it is meant to stay.
    pub(super) is_renewed: bool,
}

/// The marks of one value, and of the values inside it that have any.
#[derive(Default)]
pub(super) struct Trace {
    pub(super) marks: Marks,
    /// A member that was removed is listed too.
    pub(super) members: BTreeMap<String, Self>,
    /// The positions of `members` in the new object, in order. It is quicker to search than the keys.
    pub(super) member_positions: Vec<usize>,
    /// By their position in the new document.
    pub(super) items: BTreeMap<usize, Self>,
}

impl Marks {
    /// Whether an operation has written or tested the value.
    pub(super) fn is_reached(self) -> bool {
        self.last_operation.is_some() || self.is_tested
    }
}

impl Trace {
    /// Whether an operation has written or tested the value, or anything in it.
    pub(super) fn is_reached(&self) -> bool {
        self.marks.is_reached() || !(self.items.is_empty() && self.members.is_empty())
    }
}
