//! `#[partial(ratchet)]`: a violation that the stored model already had does not block a patch that
//! leaves its place unchanged.

use alloc::collections::BTreeSet;

use super::Merge;
use crate::ViolationKind;
use crate::shape::{At, Changes, Pointers, Report};
use crate::validate::{Inspect, verify};

/// [`Merge::merge`], without the violations that are excused.
pub(super) fn merge<S: Merge<Target: Inspect>>(
    target: &mut S::Target,
    patch: &mut S::Patch,
    undo: &mut S::Undo,
    at: &At<'_>,
) {
    let mut at = *at;
    at.ratcheted = true;
    let (before, after) = (Report::new(), Report::ratcheting());
    verify(target, &at.moved_to(&before));
    if before.is_clean() {
        return S::merge(target, patch, undo, &at);
    }
    let (root, mut changes) = (at.moved_to(&after), Pointers::default());
    S::merge(target, patch, undo, &root);
    S::changes(target, patch, undo, &root, &mut changes);
    forward(&before, &after, &Changes::new(changes.into_list()), &at);
}

fn forward(before: &Report, after: &Report, changes: &Changes, at: &At<'_>) {
    let known: BTreeSet<_> =
        before.take().map(|(old, _)| (old.pointer().into(), old.message().into())).collect();
    for (violation, stored) in after.take() {
        let is_excused = violation.kind() == ViolationKind::Invalid
            && stored.is_some_and(|stored| {
                !changes.contains(&stored)
                    && known.contains(&(stored, alloc::string::String::from(violation.message())))
            });
        if !is_excused {
            at.record(violation.kind(), violation.pointer(), violation.message());
        }
    }
    at.add_breaks(after);
}
