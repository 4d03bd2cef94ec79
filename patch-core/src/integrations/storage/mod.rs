//! What the database crates share: the two ways from a patch to the columns that it sends.

mod json_column;

use alloc::vec::Vec;

pub use self::json_column::{JsonColumn, NoSerde, Serde};
use crate::shape::{At, Report};
use crate::{Error, Partial};

/// The names of the columns that a patch sends.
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
    at.fail(crate::ViolationKind::InvalidValue, &message);
}

/// The name of an SQL type that only `Debug` spells.
#[must_use]
pub fn debug(sql_type: &dyn core::fmt::Debug) -> alloc::string::String {
    alloc::format!("{sql_type:?}")
}
