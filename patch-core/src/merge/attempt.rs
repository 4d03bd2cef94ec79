//! Makes one `apply` all-or-nothing.
//!
//! A strategy merges in place, and records how to undo that. This file runs the merge under a
//! guard, which reverts it if a violation was reported, if the caller's rule refuses the result, or
//! if the user's code panics.

use super::Merge;
use crate::Error;
use crate::shape::{Changes, Pointers, Report};

/// A merge under way. Dropping it reverts the merge, unless `keep` has been set.
struct Attempt<'a, S: Merge> {
    target: &'a mut S::Target,
    patch: &'a mut S::Patch,
    undo: S::Undo,
    keep: bool,
}

impl<S: Merge> Drop for Attempt<'_, S> {
    #[inline]
    fn drop(&mut self) {
        if !self.keep {
            S::revert(self.target, self.patch, &mut self.undo);
        }
    }
}

/// Merges all of `patch` or none of it. If the merge succeeds, `then` is shown the result and its
/// undo, and can still refuse it.
#[inline]
fn attempt<S: Merge, R, E: From<Error>>(
    target: &mut S::Target,
    patch: &mut S::Patch,
    then: impl FnOnce(&Attempt<'_, S>) -> Result<R, E>,
) -> Result<R, E> {
    let report = Report::new();
    let mut attempt = Attempt::<S> { target, patch, undo: S::Undo::default(), keep: false };
    S::merge(attempt.target, attempt.patch, &mut attempt.undo, &report.root());
    report.finish()?;
    let outcome = then(&attempt)?;
    attempt.keep = true;
    Ok(outcome)
}

/// Merges all of `patch` or none of it.
#[inline]
pub(crate) fn apply<S: Merge>(target: &mut S::Target, patch: &mut S::Patch) -> Result<(), Error> {
    attempt::<S, (), Error>(target, patch, |_| Ok(()))
}

/// The body of `Partial::apply_if`.
pub(crate) fn apply_if<S: Merge, E: From<Error>>(
    target: &mut S::Target,
    patch: &mut S::Patch,
    rule: impl FnOnce(&S::Target, &Changes) -> Result<(), E>,
) -> Result<Changes, E> {
    attempt::<S, Changes, E>(target, patch, |done| {
        let mut changes = Pointers::default();
        S::changes(done.target, done.patch, &done.undo, &Report::new().root(), &mut changes);
        let changes = Changes::new(changes.into_list());
        rule(done.target, &changes).map(|()| changes)
    })
}

/// Builds a new value from `patch`. `Partial::from_patch` passes an ordinary `report`. `Layers`
/// passes `Report::for_layers()`, which skips the validators and merges each field onto its
/// default.
pub(crate) fn build<S: Merge>(patch: S::Patch, report: Report) -> Result<S::Target, Error> {
    let built = S::build(patch, &report.root());
    report.finish().map(|()| checked(built))
}

/// Unwraps a value that was built without a violation. Building gives `None` only after it has
/// reported why, so such a value is always there.
pub fn checked<T>(value: Option<T>) -> T {
    match value {
        Some(value) => value,
        None => unreachable!("each field that a new value lacks is reported first"),
    }
}
