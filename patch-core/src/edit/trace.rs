//! Records which operations of a JSON Patch wrote or tested each place of the new document.
//!
//! `translate/` makes a merge patch by comparing the stored document with the new one. It looks here
//! only for what the two documents cannot show: whether a `test` checked a `required` field, which
//! counts as sending it, and whether the client wrote a value or copied it. A copy of JSON lacks the
//! fields that are not serialized. The trace also tells which operation to name in an error.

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
    /// An operation removed the member at this key, and a later one added this value. The client means
    /// to start afresh, so nothing of the stored member may be kept.
    pub(super) is_renewed: bool,
}

/// The marks of one value, and of the values inside it that have any.
#[derive(Default)]
pub(super) struct Trace {
    pub(super) marks: Marks,
    /// The traces of an object's members, by key. A member that was removed is listed too.
    pub(super) members: BTreeMap<String, Self>,
    /// The positions that `members` have in the new object, in ascending order and without the removed
    /// ones. Searching these is quicker than looking up a key.
    pub(super) member_positions: Vec<usize>,
    /// The traces of a list's items, by their index in the new document.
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
