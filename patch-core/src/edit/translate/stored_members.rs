//! The members of a stored object, which the members of the new object claim one by one.

use alloc::{borrow::Cow, collections::BTreeMap, vec::Vec};

use crate::json::raw::{Raw, RawMember};

/// A stored object's members, and which of them the new object has too.
pub(super) struct StoredMembers<'a> {
    members: Vec<(RawMember<'a>, bool)>,
    /// The position that is tried first. A new object mostly has the stored one's order.
    next: usize,
    /// The positions by key. It is built when that guess first fails.
    positions: Option<BTreeMap<Cow<'a, str>, usize>>,
}

/// The new object has a key twice.
pub(super) struct Repeated;

impl<'a> StoredMembers<'a> {
    pub(super) fn of(object: Option<Raw<'a>>) -> Self {
        let members = object.map_or_else(Vec::new, |it| it.map_members(|member| (member, false)));
        Self { members, next: 0, positions: None }
    }

    /// The position of `key` in the stored object.
    pub(super) fn position(&mut self, key: &str) -> Option<usize> {
        if self.members.get(self.next).is_none_or(|(member, _)| member.key != key) {
            let keys = self.members.iter().map(|(member, _)| member.key.clone());
            self.next = *self.positions.get_or_insert_with(|| keys.zip(0..).collect()).get(key)?;
        }
        Some(self.next)
    }

    /// Claims the member `key`, and gives its value if there is one.
    pub(super) fn claim(&mut self, key: &str) -> Result<Option<Raw<'a>>, Repeated> {
        let Some(position) = self.position(key) else { return Ok(None) };
        let (member, is_claimed) = &mut self.members[position];
        self.next += 1;
        if core::mem::replace(is_claimed, true) { Err(Repeated) } else { Ok(Some(member.value)) }
    }

    /// Claims the stored member with the key of `new`, if that has the very same text.
    pub(super) fn claim_if_same(&mut self, new: &RawMember<'_>) -> bool {
        let Some(position) = self.position(&new.key) else { return false };
        let (stored, is_claimed) = &mut self.members[position];
        let is_same = !*is_claimed && stored.value.text == new.value.text;
        if is_same {
            (*is_claimed, self.next) = (true, position + 1);
        }
        is_same
    }

    /// The members that the new object does not have.
    pub(super) fn unclaimed(&self) -> impl Iterator<Item = &RawMember<'a>> {
        self.members.iter().filter(|(_, is_claimed)| !is_claimed).map(|(member, _)| member)
    }
}
