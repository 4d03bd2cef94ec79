//! What the sqlx, diesel and sea-orm integrations share.
//!
//! Each integration has two ways to turn a patch into the columns of an UPDATE:
//!
//! - `from_patch` takes the values straight from the patch, without the stored row.
//! - [`merge`] applies the patch to the stored row, and takes the values from the result.
//!
//! The derive generates the code that visits each field. That code calls [`JsonColumn`] to check that a
//! value survives being stored as JSON. It records each failure in an [`At`], which is a position in
//! the patch, such as `/settings/token`, together with the report that collects the violations.

mod abilities;
mod json_column;

use alloc::vec::Vec;

pub use self::abilities::{Abilities, Unable, Via};
pub use self::json_column::JsonColumn;
use crate::shape::{At, Report};
use crate::{Error, Partial, ViolationKind};

/// The names of the columns to write: those that a patch sends. An `immutable` column is not listed,
/// because it is only compared with the stored row.
pub type Sent = Vec<&'static str>;

/// Runs `write` with an empty report. Returns its result, or the violations if it recorded any.
pub(super) fn checked<T>(write: impl FnOnce(&At<'_>) -> T) -> Result<T, Error> {
    let report = Report::new();
    let written = write(&report.root());
    report.finish().map(|()| written)
}

/// Applies `patch` to `model`. Returns the merged model, and the statement or changeset that `write`
/// builds from it.
///
/// `list_sent` lists the columns that the patch sends, and `write` receives that list. If the list is
/// empty, `write` is not called and the second result is `None`.
pub(super) fn merge<M: Partial, T>(
    mut model: M,
    patch: M::Patch,
    list_sent: fn(&M::Patch, &mut Sent),
    write: impl FnOnce(&M, &[&'static str], &At<'_>) -> T,
) -> Result<(M, Option<T>), Error> {
    // The columns are listed first, because `apply` consumes the patch.
    let mut sent = Sent::new();
    list_sent(&patch, &mut sent);
    model.apply(patch)?;
    let written = checked(|at| (!sent.is_empty()).then(|| write(&model, &sent, at)))?;
    Ok((model, written))
}

/// Records that the value at `at` cannot be stored. With `redact`, the message leaves out `cause`,
/// which might quote the value.
pub(super) fn refuse(cause: &dyn core::fmt::Display, redact: bool, at: &At<'_>) {
    let cause = if redact { &"<redacted>" } else { cause };
    let message = alloc::format!("the value cannot be stored: {cause}");
    at.fail(ViolationKind::InvalidValue, &message);
}

/// Records that a patch tries to set the primary key, which is the field at `at`. sea-orm finds the row
/// by its key, so the patch would be written to another row.
///
/// `differs` is true if the row was read and has another key, and false if the row was not read.
pub fn refuse_key(differs: bool, at: &At<'_>) {
    if differs {
        at.fail(ViolationKind::Immutable, "the primary key differs from the stored one");
    } else {
        at.fail(ViolationKind::ReadOnly, "the primary key is read-only");
    }
}

/// Formats sea-orm's `ColumnType`, which has no `Display`, for [`JsonColumn::sql_type`].
#[must_use]
pub fn debug(sql_type: &dyn core::fmt::Debug) -> alloc::string::String {
    alloc::format!("{sql_type:?}")
}
