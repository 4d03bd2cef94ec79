//! Which operations have reached which places of the document.
//!
//! Comparing two documents cannot tell a mask that was left alone from a value that was sent, nor
//! show that a field which is never written was removed.

use alloc::{boxed::Box, collections::BTreeMap, string::String, vec::Vec};

/// One step of a path.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Step {
    Key(String),
    Index(usize),
}

/// Where a value came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// It is what the model wrote here.
    Stored,
    /// The client sent it, or removed it.
    Sent,
    /// It is what the model wrote elsewhere.
    Copied,
}

/// What has happened at one place, and below it.
#[derive(Default)]
pub(super) struct Touch {
    /// The last operation that wrote this very place, and what it put there.
    pub(super) write: Option<(usize, Origin)>,
    /// The last operation that wrote at or below it.
    pub(super) last: Option<usize>,
    pub(super) is_tested: bool,
    /// The stored value was removed before this one was written, so nothing of it is to stay.
    pub(super) is_renewed: bool,
    /// Boxed, or each node of the map would be too large for the allocator's quick path.
    pub(super) members: BTreeMap<String, Box<Self>>,
    /// By present position, in order.
    pub(super) items: Vec<(usize, Self)>,
}

impl Touch {
    pub(super) fn written(operation: usize, origin: Origin) -> Self {
        Self { write: Some((operation, origin)), last: Some(operation), ..Self::default() }
    }

    pub(super) fn item(&self, index: usize) -> Option<&Self> {
        self.search(index).ok().map(|found| &self.items[found].1)
    }

    /// The place at `path`. If an `operation` is given, it writes there.
    pub(super) fn reach(&mut self, path: &[Step], operation: Option<usize>) -> &mut Self {
        self.last = operation.or(self.last);
        let [step, rest @ ..] = path else { return self };
        let next = match step {
            Step::Key(key) => &mut **self.members.entry(key.clone()).or_default(),
            Step::Index(index) => {
                let found = self.search(*index).unwrap_or_else(|gap| {
                    self.items.insert(gap, (*index, Self::default()));
                    gap
                });
                &mut self.items[found].1
            }
        };
        next.reach(rest, operation)
    }

    /// Notes an `add`, which moves the later items of a list.
    pub(super) fn add(&mut self, path: &[Step], operation: usize, touch: Self) {
        if let [parent @ .., Step::Index(index)] = path {
            let later = self.reach(parent, None).items.iter_mut().filter(|(at, _)| at >= index);
            later.for_each(|(at, _)| *at += 1);
        }
        let is_new_item = matches!(path, [.., Step::Index(_)])
            && touch.write.is_some_and(|(own, _)| own == operation);
        self.replace(
            path,
            operation,
            Self { is_renewed: touch.is_renewed || is_new_item, ..touch },
        );
    }

    /// Notes a `replace`.
    pub(super) fn replace(&mut self, path: &[Step], operation: usize, touch: Self) {
        let place = self.reach(path, Some(operation));
        *place = Self { is_renewed: touch.is_renewed || place.write.is_some(), ..touch };
    }

    /// Notes a `remove`, and gives what was known of the value.
    pub(super) fn remove(&mut self, path: &[Step], operation: usize) -> Self {
        let [parent @ .., Step::Index(index)] = path else {
            let removed = Self::written(operation, Origin::Sent);
            return core::mem::replace(self.reach(path, Some(operation)), removed);
        };
        let list = self.reach(parent, Some(operation));
        let removed = list.search(*index).map(|found| list.items.remove(found).1);
        list.items.iter_mut().filter(|(at, _)| at > index).for_each(|(at, _)| *at -= 1);
        removed.unwrap_or_default()
    }

    fn search(&self, index: usize) -> Result<usize, usize> {
        self.items.binary_search_by_key(&index, |(at, _)| *at)
    }
}
