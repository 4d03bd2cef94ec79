//! sea-orm active models in which only the columns that a patch sends are `Set`.
//!
//! Mark the entity's `Model` `#[partial(sea_orm)]`. [The manual](crate::manual::sea_orm) has examples.
//!
//! The generated code names your own `sea_orm`, so patch-core builds no part of it.

use super::storage::{self, Sent};
use crate::shape::At;
use crate::{Error, Partial};

/// The active model for a patch that can be stored without reading the row, or `None` if the patch
/// is empty. Its other columns are `NotSet`, so give it its primary key before you `update` it.
///
/// # Errors
///
/// What [`apply`](Partial::apply) would refuse, or a value that its JSON column would not give back.
pub fn from_patch<P: FlatPatch>(patch: P) -> Result<Option<P::ActiveModel>, Error> {
    storage::checked(|at| patch.__active_model(at))
}

/// Applies `patch` to `model`. Returns the merged model, and the active model that writes the sent
/// columns from it, or `None` if the patch is empty. Its other columns are `Unchanged`.
///
/// Read `model` in the same transaction and under a lock, or a concurrent write may be lost:
/// `lock_exclusive` on Postgres and MySQL, an immediate transaction on SQLite.
///
/// # Errors
///
/// What [`apply`](Partial::apply) refuses, or a value that its JSON column would not give back.
pub fn merge<M: Columns>(
    model: M,
    patch: impl Into<M::Patch>,
) -> Result<(M, Option<M::ActiveModel>), Error> {
    storage::merge(model, patch.into(), M::__sent, M::__active_model)
}

/// A patch that [`from_patch`] can store without reading the row.
///
/// `#[partial(sea_orm)]` implements it for each patch and view that has no merged or immutable field,
/// unless the model has a validator. It cannot be implemented by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be stored without reading the row",
    note = "a merged or immutable field, or a validator, needs the old values: use `patch_core::sea_orm::merge`",
    note = "either way, the model needs `#[partial(sea_orm)]`"
)]
pub trait FlatPatch {
    /// The entity's `ActiveModel`.
    type ActiveModel;

    #[doc(hidden)]
    fn __active_model(self, at: &At<'_>) -> Option<Self::ActiveModel>;
}

/// A model that [`merge`] can store.
///
/// `#[partial(sea_orm)]` implements it. It cannot be implemented by hand.
#[diagnostic::on_unimplemented(note = "add `#[partial(sea_orm)]` to `{Self}`")]
pub trait Columns: Partial {
    /// The entity's `ActiveModel`.
    type ActiveModel;

    #[doc(hidden)]
    fn __sent(patch: &Self::Patch, columns: &mut Sent);

    #[doc(hidden)]
    fn __active_model(&self, sent: &[&'static str], at: &At<'_>) -> Self::ActiveModel;
}
