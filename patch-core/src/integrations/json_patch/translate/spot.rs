//! What the operations have done to one place, or to what holds it.

use crate::integrations::json_patch::touch::{Origin, Touch};
use crate::json::layout::Place;

/// A place of the new document, and what the operations have done to it.
#[derive(Clone, Copy)]
pub(super) struct Spot<'a> {
    pub(super) place: Place,
    pub(super) touch: Option<&'a Touch>,
    pub(super) origin: Origin,
    /// The operation to name in an error.
    pub(super) operation: Option<usize>,
    pub(super) is_tested: bool,
    /// See [`Touch::is_renewed`].
    pub(super) is_renewed: bool,
    /// Whether the patch must send it even if it is unchanged.
    pub(super) is_needed: bool,
}

impl<'a> Spot<'a> {
    pub(super) fn below(self, place: Place, touch: Option<&'a Touch>) -> Self {
        let write = touch.and_then(|touch| touch.write);
        let own = self.touch.and_then(|touch| touch.write).map(|(operation, _)| operation);
        Self {
            place,
            touch,
            origin: write.map_or(self.origin, |(_, origin)| origin),
            operation: touch.and_then(|touch| touch.last).or(own).or(self.operation),
            is_tested: self.is_tested || touch.is_some_and(|touch| touch.is_tested),
            is_renewed: self.is_renewed || touch.is_some_and(|touch| touch.is_renewed),
            is_needed: false,
        }
    }

    pub(super) fn member(self, place: Place, key: &str) -> Self {
        self.below(place, self.touch.and_then(|touch| touch.members.get(key)).map(|touch| &**touch))
    }

    pub(super) fn item(self, index: usize) -> Self {
        self.below(self.place.item(index), self.touch.and_then(|touch| touch.item(index)))
    }

    /// Whether an operation wrote this very place.
    pub(super) fn is_written(self) -> bool {
        self.touch.is_some_and(|touch| touch.write.is_some())
    }

    /// Whether one wrote it or a place below.
    pub(super) fn is_edited(self) -> bool {
        self.touch.is_some_and(|touch| touch.last.is_some())
    }

    pub(super) fn may_differ(self) -> bool {
        self.origin != Origin::Stored || self.is_edited()
    }

    /// Whether the client has said what it is.
    pub(super) fn is_given(self) -> bool {
        self.is_written() || self.origin == Origin::Sent
    }

    pub(super) fn needed(self) -> Self {
        Self { is_needed: true, ..self }
    }
}
