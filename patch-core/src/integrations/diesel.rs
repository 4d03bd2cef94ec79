//! diesel changesets that write only the columns a patch sends.
//!
//! Mark the row's struct `#[partial(diesel)]`. Its table and columns follow `#[diesel(table_name,
//! column_name, serialize_as, embed)]`. [The manual](crate::manual::diesel) has examples.
//!
//! patch-core does not depend on diesel. The generated code uses your crate's own `diesel` dependency.

// The examples in `diesel/` need the ORM, so the package `tests/stacks` runs them as its doctests.

use super::storage::{self, Sent};
use crate::shape::At;
use crate::{Error, Partial};

/// The changeset for a patch that can be stored without reading the row, or `None` if the patch is
/// empty. Give it to `diesel::update(…).set(…)`.
///
/// # Errors
///
/// Fails if [`apply`](Partial::apply) would refuse the patch, or if a JSON column would lose data.
///
/// # Examples
///
#[cfg_attr(not(doctest), doc = include_str!("diesel/from_patch.md"))]
pub fn from_patch<P: FlatPatch>(patch: P) -> Result<Option<P::Changeset>, Error> {
    storage::checked(|at| patch.__changeset(at))
}

/// Applies `patch` to `model`. Returns the merged model, and the changeset that writes the sent
/// columns from it, or `None` if there are none. An `immutable` field is checked, and not written.
///
/// Read `model` in the same transaction and under a lock, or a concurrent write may be lost:
/// `for_update` on Postgres and MySQL, `immediate_transaction` on SQLite.
///
/// # Errors
///
/// Fails if [`apply`](Partial::apply) refuses the patch, or if a JSON column would lose data.
///
/// # Examples
///
#[cfg_attr(not(doctest), doc = include_str!("diesel/merge.md"))]
pub fn merge<M: Columns>(
    model: M,
    patch: impl Into<M::Patch>,
) -> Result<(M, Option<M::Changeset>), Error> {
    storage::merge(model, patch.into(), M::__sent, M::__changeset)
}

/// A patch that [`from_patch`] can store without reading the row.
///
/// `#[partial(diesel)]` implements it for each patch and view that has no merged or immutable field,
/// unless the model has a validator. It cannot be implemented by hand.
///
/// ```
/// use patch_core::{Error, from_slice};
/// use patch_core::diesel::{FlatPatch, from_patch};
/// use serde::de::DeserializeOwned;
///
/// /// The changeset for a request body, for any table.
/// fn read<P: FlatPatch + DeserializeOwned>(body: &[u8]) -> Result<Option<P::Changeset>, Error> {
///     from_patch(from_slice::<P>(body)?)
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be stored without reading the row",
    note = "a merged or immutable field, or a validator, needs the old values: use `patch_core::diesel::merge`",
    note = "either way, the model needs `#[partial(diesel)]`"
)]
pub trait FlatPatch {
    /// The changeset. It implements diesel's `AsChangeset` for the model's table.
    type Changeset;

    /// Checks the patch, and moves its values into a changeset. Violations are recorded in `at`.
    #[doc(hidden)]
    fn __changeset(self, at: &At<'_>) -> Option<Self::Changeset>;
}

/// A model that [`merge`] can store.
///
/// `#[partial(diesel)]` implements it. It cannot be implemented by hand.
///
/// ```
/// use patch_core::Error;
/// use patch_core::diesel::{Columns, merge};
///
/// /// The changeset that patches `row`, for any table.
/// fn changes<M: Columns>(row: M, patch: M::Patch) -> Result<Option<M::Changeset>, Error> {
///     let (_merged, changes) = merge(row, patch)?;
///     Ok(changes)
/// }
/// ```
#[diagnostic::on_unimplemented(note = "add `#[partial(diesel)]` to `{Self}`")]
pub trait Columns: Partial {
    /// The changeset. It implements diesel's `AsChangeset` for the model's table.
    type Changeset;

    /// Adds the names of the columns that `patch` writes to `columns`.
    #[doc(hidden)]
    fn __sent(patch: &Self::Patch, columns: &mut Sent);

    /// Copies the columns named in `sent` from this merged model into a changeset.
    #[doc(hidden)]
    fn __changeset(&self, sent: &[&'static str], at: &At<'_>) -> Self::Changeset;
}
