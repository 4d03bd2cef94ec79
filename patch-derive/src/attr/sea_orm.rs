//! `#[sea_orm(…)]`. The active model has the model's fields, so no column's name is needed.
//!
//! `primary_key` is not read: an entity in the expanded format has no such attribute, so the
//! generated code asks the entity for its key.

use syn::{Type, parse_quote};

use super::columns::{is_written, meta, text};
use crate::ast::{Field, Model};

/// Fails unless the active model would write the field.
pub fn column(field: &Field) -> syn::Result<()> {
    is_written(field, "sea_orm", &["ignore"], "skip")
}

/// The active model, found as `DeriveIntoActiveModel` finds it: the type that `active_model` names,
/// or else the `ActiveModel` in scope.
pub fn active_model(model: &Model) -> syn::Result<Type> {
    match meta(&model.attrs, "sea_orm", "active_model") {
        Some(meta) => text(&meta)?.parse(),
        None => Ok(parse_quote!(ActiveModel)),
    }
}
