//! `#[sea_orm(…)]`. The active model has the model's fields, so no column's name is needed.

use syn::DeriveInput;

use super::columns::{find, is_written};
use crate::ast::Field;

/// Fails unless the active model would write the field.
pub fn column(field: &Field) -> syn::Result<()> {
    if let Some(key) =
        find(&field.attrs, "sea_orm", "primary_key").filter(|_| !field.is_immutable())
    {
        let message = "sea-orm finds the row by this field, so a patch to it would be written to \
                       another row; add `#[partial(read_only)]`";
        return Err(syn::Error::new_spanned(key.tokens, message));
    }
    is_written(field, "sea_orm", &["ignore"], "skip")
}

/// Whether `input` is the copy with relations that `#[sea_orm::model]` makes of a model, attributes
/// and all. It is not a row, and its views would take the names of the model's.
pub fn is_copy_with_relations(input: &DeriveInput) -> bool {
    input.ident == "ModelEx" && find(&input.attrs, "partial", "sea_orm").is_some()
}
