//! sea-orm active models in which only the columns that a patch sends are `Set`.
//!
//! Mark the entity's `Model`, or a struct with some of its columns, `#[partial(sea_orm)]`.
//! [The manual](crate::manual::sea_orm) has examples.
//!
//! patch-core does not depend on sea-orm. The generated code uses your crate's own `sea_orm` dependency.

// The examples in `sea_orm/` need the ORM, so the package `tests/stacks` runs them as its doctests.

use super::storage::{self, Sent};
use crate::shape::At;
use crate::{Error, Partial};

/// The active model for a patch that can be stored without reading the row, or `None` if the patch
/// is empty. Its other columns are `NotSet`, so give it its primary key before you `update` it.
///
/// # Errors
///
/// Fails if [`apply`](Partial::apply) would refuse the patch, if a JSON column would lose data, or if
/// the patch sends the primary key.
///
/// # Examples
///
#[cfg_attr(not(doctest), doc = include_str!("sea_orm/from_patch.md"))]
pub fn from_patch<P: FlatPatch>(patch: P) -> Result<Option<P::ActiveModel>, Error> {
    storage::checked(|at| patch.__active_model(at))
}

/// Applies `patch` to `model`. Returns the merged model, and the active model that writes the sent
/// columns from it, or `None` if there are none. The model's other columns are `Unchanged`. The
/// primary key and `immutable` fields are checked, and not written.
///
/// Read `model` in the same transaction and under a lock, or a concurrent write may be lost:
/// `lock_exclusive` on Postgres and MySQL, an immediate transaction on SQLite.
///
/// # Errors
///
/// Fails if [`apply`](Partial::apply) refuses the patch, if a JSON column would lose data, or if the
/// patch changes the primary key.
///
/// # Examples
///
#[cfg_attr(not(doctest), doc = include_str!("sea_orm/merge.md"))]
pub fn merge<M: Columns>(
    model: M,
    patch: impl Into<M::Patch>,
) -> Result<(M, Option<M::ActiveModel>), Error> {
    // Keep a copy of the row from before the patch, to tell whether the patch changes the primary key.
    let stored = model.__unchanged();
    let (merged, active) = storage::merge(model, patch.into(), M::__sent, |merged, sent, at| {
        merged.__active_model(&stored, sent, at)
    })?;
    Ok((merged, active.flatten()))
}

/// A patch that [`from_patch`] can store without reading the row.
///
/// `#[partial(sea_orm)]` implements it for each patch and view that has no merged or immutable field,
/// unless the model has a validator. It cannot be implemented by hand.
///
/// ```
/// use patch_core::{Error, from_slice};
/// use patch_core::sea_orm::{FlatPatch, from_patch};
/// use serde::de::DeserializeOwned;
///
/// /// The active model for a request body, for any table.
/// fn read<P: FlatPatch + DeserializeOwned>(body: &[u8]) -> Result<Option<P::ActiveModel>, Error> {
///     from_patch(from_slice::<P>(body)?)
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be stored without reading the row",
    note = "a merged or immutable field, or a validator, needs the old values: use `patch_core::sea_orm::merge`",
    note = "either way, the model needs `#[partial(sea_orm)]`"
)]
pub trait FlatPatch {
    /// The entity's `ActiveModel`.
    type ActiveModel;

    /// Checks the patch, and moves its values into an active model. Violations are recorded in `at`.
    #[doc(hidden)]
    fn __active_model(self, at: &At<'_>) -> Option<Self::ActiveModel>;
}

/// A model that [`merge`] can store.
///
/// `#[partial(sea_orm)]` implements it. It cannot be implemented by hand.
///
/// ```
/// use patch_core::Error;
/// use patch_core::sea_orm::{Columns, merge};
///
/// /// The active model that patches `row`, for any table.
/// fn changes<M: Columns>(row: M, patch: M::Patch) -> Result<Option<M::ActiveModel>, Error> {
///     let (_merged, changes) = merge(row, patch)?;
///     Ok(changes)
/// }
/// ```
#[diagnostic::on_unimplemented(note = "add `#[partial(sea_orm)]` to `{Self}`")]
pub trait Columns: Partial {
    /// The entity's `ActiveModel`.
    type ActiveModel;

    /// Adds the names of the fields that `patch` writes to `columns`.
    #[doc(hidden)]
    fn __sent(patch: &Self::Patch, columns: &mut Sent);

    /// Copies this model into an active model, as `Unchanged` values.
    #[doc(hidden)]
    fn __unchanged(&self) -> Self::ActiveModel;

    /// Builds the active model in which the fields named in `sent` are `Set` from this merged model.
    /// A field of the primary key is compared with `stored` instead. Returns `None` if nothing is set.
    #[doc(hidden)]
    fn __active_model(
        &self,
        stored: &Self::ActiveModel,
        sent: &[&'static str],
        at: &At<'_>,
    ) -> Option<Self::ActiveModel>;
}
