//! Helpers for parsing the attributes of diesel, sea-orm and sqlx.

use syn::Attribute;

use super::AttrItem;
use crate::ast::Field;

/// The item `key` of the attribute `#[name(…)]`.
pub fn find(attrs: &[Attribute], name: &str, key: &str) -> Option<AttrItem> {
    super::items(attrs, name).into_iter().find(|item| item.is(&[key]))
}

/// Like [`find`], parsed.
#[cfg(any(feature = "sea-orm", feature = "sqlx"))]
pub fn meta(attrs: &[Attribute], name: &str, key: &str) -> Option<syn::Meta> {
    syn::parse2(find(attrs, name, key)?.tokens).ok()
}

/// The string in `key = "…"`.
#[cfg(any(feature = "sea-orm", feature = "sqlx"))]
pub fn text(meta: &syn::Meta) -> syn::Result<syn::LitStr> {
    match &meta.require_name_value()?.value {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => Ok(text.clone()),
        other => Err(syn::Error::new_spanned(other, "expected a string")),
    }
}

/// Fails if the field's `#[name(…)]` attribute has one of `keys`, each of which means that the
/// crate `name` never writes the field to the database. The message ends with `fix`.
pub fn is_written(field: &Field, name: &str, keys: &[&str], fix: &str) -> syn::Result<()> {
    let Some(item) = keys.iter().find_map(|key| find(&field.attrs, name, key)) else {
        return Ok(());
    };
    let message = format!("a patch to this field could not be stored; add `#[partial({fix})]`");
    Err(syn::Error::new_spanned(item.tokens, message))
}

/// Whether the field is a struct that a patch always merges field by field. A patch cannot replace,
/// clear or reset such a struct as a whole, so each of its fields can be a column.
#[cfg(any(feature = "diesel", feature = "sqlx"))]
pub fn is_patched_by_field(field: &Field) -> bool {
    field.is_merged() && !field.is_option() && !field.resets()
}
