//! The state that is passed down, value by value, while a new document is compared with the stored
//! one.

use super::Body;
use crate::edit::guide::Guide;
use crate::edit::trace::{Marks, Origin, Trace};

/// One value of the new document: how it is merged, and how it came to be there.
#[derive(Clone, Copy)]
#[allow(clippy::struct_excessive_bools, reason = "they are independent")]
pub(super) struct Cursor<'a> {
    pub(super) guide: Guide,
    /// What a JSON Patch has done at and below this value.
    pub(super) trace: Option<&'a Trace>,
    pub(super) origin: Origin,
    /// The value is a merge patch: what it leaves out stays, and null removes.
    pub(super) is_merge: bool,
    /// The patch must send the value even if it is unchanged, as for a `required` field.
    pub(super) is_needed: bool,
    /// A `test` operation has checked the value, or one that holds it.
    pub(super) is_tested: bool,
    /// The stored value, or one that held it, was removed before this one was added.
    pub(super) is_renewed: bool,
}

impl<'a> Cursor<'a> {
    /// The whole new document.
    pub(super) fn root(guide: Guide, body: Body<'a>) -> Self {
        let trace = if let Body::Operations(trace) = body { Some(trace) } else { None };
        let above = Self {
            guide,
            trace: None,
            origin: if trace.is_some() { Origin::Stored } else { Origin::Sent },
            is_merge: matches!(body, Body::MergePatch),
            is_needed: false,
            is_tested: false,
            is_renewed: false,
        };
        above.below(guide, trace)
    }

    /// The cursor of a value inside this one. It inherits this cursor's state, except `is_needed`, and
    /// adds the marks of its own `trace`.
    fn below(self, guide: Guide, trace: Option<&'a Trace>) -> Self {
        let marks = trace.map_or(Marks::default(), |trace| trace.marks);
        Self {
            guide,
            trace,
            origin: marks.origin.unwrap_or(self.origin),
            is_merge: self.is_merge,
            is_needed: false,
            is_tested: self.is_tested || marks.is_tested,
            is_renewed: self.is_renewed || marks.is_renewed,
        }
    }

    /// The member `key` of this object, which has this `guide`.
    pub(super) fn member(self, guide: Guide, key: &str) -> Self {
        self.below(guide, self.trace.and_then(|trace| trace.members.get(key)))
    }

    /// The item at `index` of this list.
    pub(super) fn item(self, index: usize) -> Self {
        self.below(self.guide.item(index), self.trace.and_then(|trace| trace.items.get(&index)))
    }

    /// The default that stands in for this value, which the client has left out.
    pub(super) fn defaulted(self) -> Self {
        Self { origin: Origin::Default, ..self.below(self.guide, None) }
    }

    /// Whether the same text as the stored one is sure to mean "unchanged".
    pub(super) fn is_untouched(self) -> bool {
        !self.is_needed && self.trace.is_none() && self.origin != Origin::Copied && !self.is_renewed
    }

    /// [`is_untouched`](Self::is_untouched) for the member at `position`, without working out its guide.
    pub(super) fn has_untouched(self, position: usize) -> bool {
        self.origin != Origin::Copied
            && !self.is_renewed
            && self
                .trace
                .is_none_or(|trace| trace.member_positions.binary_search(&position).is_err())
    }

    /// Whether an operation wrote or removed this very place.
    pub(super) fn is_written(self) -> bool {
        self.trace.is_some_and(|trace| trace.marks.origin.is_some())
    }

    /// Whether operations changed places inside the value, and did not write it as a whole.
    pub(super) fn is_edited_inside(self) -> bool {
        !self.is_written() && self.trace.is_some_and(|trace| trace.marks.last_operation.is_some())
    }

    /// Whether the client has shown that it knows the value: by sending, editing or testing it.
    pub(super) fn is_acknowledged(self) -> bool {
        self.origin != Origin::Stored || self.is_tested || self.trace.is_some()
    }
}
