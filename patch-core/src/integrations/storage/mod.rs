//! What the database crates share: the two ways from a patch to the columns that it sends.

mod abilities;
mod json_column;

use alloc::vec::Vec;

pub use self::abilities::{Abilities, Unable, Via};
pub use self::json_column::JsonColumn;
use crate::shape::{At, Report};
use crate::{Error, Partial, ViolationKind};

/// The names of the columns that a patch sends, apart from `immutable` ones, which are only checked.
pub type Sent = Vec<&'static str>;

/// What `write` gives, unless it reports a violation.
pub(super) fn checked<T>(write: impl FnOnce(&At<'_>) -> T) -> Result<T, Error> {
    let report = Report::new();
    let written = write(&report.root());
    report.finish().map(|()| written)
}

/// Applies `patch` to `model`, and has `write` take the sent columns from the result, if there are any.
pub(super) fn merge<M: Partial, T>(
    mut model: M,
    patch: M::Patch,
    list_sent: fn(&M::Patch, &mut Sent),
    write: impl FnOnce(&M, &[&'static str], &At<'_>) -> T,
) -> Result<(M, Option<T>), Error> {
    let mut sent = Sent::new();
    list_sent(&patch, &mut sent);
    model.apply(patch)?;
    let written = checked(|at| (!sent.is_empty()).then(|| write(&model, &sent, at)))?;
    Ok((model, written))
}

/// Reports that the value at `at` cannot be stored, and why unless that could show a secret.
pub(super) fn refuse(cause: &dyn core::fmt::Display, redact: bool, at: &At<'_>) {
    let cause = if redact { &"<redacted>" } else { cause };
    let message = alloc::format!("the value cannot be stored: {cause}");
    at.fail(ViolationKind::InvalidValue, &message);
}

/// Reports that a patch sends the primary key at `at`, by which sea-orm finds the row to write.
/// `differs` is false where there is no stored key to compare with.
pub fn refuse_key(differs: bool, at: &At<'_>) {
    if differs {
        at.fail(ViolationKind::Immutable, "the primary key differs from the stored one");
    } else {
        at.fail(ViolationKind::ReadOnly, "the primary key is read-only");
    }
}

/// The name of an SQL type that only `Debug` spells.
#[must_use]
pub fn debug(sql_type: &dyn core::fmt::Debug) -> alloc::string::String {
    alloc::format!("{sql_type:?}")
}
