//! `#[partial(ratchet)]`: a violation that the stored model already had does not block a patch that
//! leaves its place unchanged.
//!
//! Say that a new rule limits `name` to 20 letters, and a stored user has 30. A patch of `email` is
//! still accepted. A patch that sets `name` to another 30 letters is refused.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{string::String, string::ToString, vec::Vec};

use super::Merge;
use crate::ViolationKind;
use crate::shape::{At, Changes, Pointers, Report};
use crate::validate::{Inspect, places, verify};

/// [`Merge::merge`], without the violations that the stored model had already.
///
/// The stored model is validated first. If it is valid, this is an ordinary merge. Otherwise the
/// merge reports into a report of its own, and only the violations that are new, or whose value has
/// changed, are passed on to `at`.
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
    let known = StoredViolations::of(target, &before);
    let (root, mut changes) = (at.moved_to(&after), Pointers::noting());
    S::merge(target, patch, undo, &root);
    S::changes(target, patch, undo, &root, &mut changes);
    known.forward(&after, changes, &at);
}

/// The violations of the stored model. The key is a violation's pointer and message. The value is
/// the pointer at which nothing may change if that violation is to be excused.
struct StoredViolations(BTreeMap<(String, String), String>);

impl StoredViolations {
    /// Collects the violations of `model` from `report`.
    ///
    /// A validator may give a pointer that the model does not have, such as a field by its name in
    /// Rust. No change would ever be found at that pointer, so the violation would always be
    /// excused. The nearest pointer above it that the model does have is watched instead.
    fn of(model: &dyn Inspect, report: &Report) -> Self {
        let violations: Vec<_> = report.take().map(|(violation, _)| violation).collect();
        let wanted: BTreeSet<&str> =
            violations.iter().flat_map(|it| places::upward(it.pointer())).collect();
        let there = places::among(model, &wanted);
        // Below an *open* location, such as a value that is not a model, any pointer may exist.
        // There the validator's pointer is taken as it is.
        let place = |pointer: &str| match places::upward(pointer)
            .find_map(|above| there.get_key_value(above))
        {
            Some((above, is_open)) if !is_open => above.clone(),
            _ => pointer.into(),
        };
        Self(
            violations
                .iter()
                .map(|it| ((it.pointer().into(), it.message().into()), place(it.pointer())))
                .collect(),
        )
    }

    /// Passes the violations in `after` on to `at`, except those that are excused. A violation is
    /// excused if it comes from a validator, the stored model had it too, and `changes` has nothing
    /// at its place.
    fn forward(&self, after: &Report, mut changes: Pointers, at: &At<'_>) {
        let old_positions = changes.notes.take().unwrap_or_default().old_positions;
        let changes = Changes::new(changes.into_list());
        for (violation, stored) in after.take() {
            let stored = stored.map(|(validator, below)| {
                (as_stored(validator, &below, &old_positions), violation.message().into())
            });
            let place = stored
                .and_then(|stored| self.0.get(&stored))
                .filter(|_| violation.kind() == ViolationKind::Invalid);
            if place.is_none_or(|place| changes.contains(place)) {
                at.record(violation.kind(), violation.pointer(), violation.message());
            }
        }
        // A violation that the report had no room for may be a new one.
        if after.is_full() {
            let message = "the model has too many violations to tell the new ones from the old";
            at.record(ViolationKind::Invalid, "", message);
        }
        at.add_breaks(after);
    }
}

/// Translates the pointer of a violation found after the merge into a pointer in the stored model.
///
/// `pointer` is where the validated value was stored, and `below` is the pointer that the validator
/// gave from there. The indexes in `below` count the items after the merge, and `old_positions`
/// maps them back. If the patch deleted the first of `lines`, `/lines/0/sku` becomes
/// `/lines/1/sku`.
fn as_stored(
    mut pointer: String,
    below: &str,
    old_positions: &BTreeMap<String, Vec<usize>>,
) -> String {
    for token in below.split('/').skip(1) {
        let item = old_positions.get(&pointer).zip(token.parse::<usize>().ok());
        let stored = item.and_then(|(positions, now)| positions.get(now)).map(usize::to_string);
        pointer.extend(["/", stored.as_deref().unwrap_or(token)]);
    }
    pointer
}
