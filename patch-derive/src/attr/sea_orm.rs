//! Parses `#[sea_orm(…)]`, to find the active model and the fields that sea-orm never stores. The
//! active model's fields have the same names as the model's, so column names are not needed.
//!
//! `primary_key` is not parsed. An entity in sea-orm's "expanded" format declares its key in a
//! trait impl and has no such attribute, so the generated code asks the entity for its key.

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
