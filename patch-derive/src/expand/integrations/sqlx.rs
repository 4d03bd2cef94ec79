//! `#[partial(sqlx)]`: the impls that give patch-core's `Update` the columns to write and the
//! values to bind.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse_quote;

use super::storage::{self, StoredField};
use crate::ast::Field;
use crate::attr::sqlx::{Column, JsonStorage, column};
use crate::expand::Target;

pub fn impls(target: &Target<'_>) -> Option<TokenStream> {
    let model = target.model;
    model.partial.sqlx.as_ref()?;
    let stored =
        target.fields.iter().filter_map(|field| Some(stored(field, column(model, field).ok()?)));
    let (stored, bounds): (Vec<_>, Vec<_>) = stored.unzip();
    let implement = |header: TokenStream, body: TokenStream| {
        target.implement(Some(parse_quote!(__DB: __rt::sqlx::Database)), &header, &bounds, &body)
    };
    let (model_ty, patch_ty) = (target.model_ty(), target.ty());
    let parameters = quote!(__update: &mut __rt::sqlx::Update<__DB>, __at: &__rt::At<'_>);
    let columns = (!target.is_view).then(|| {
        let columns = quote!(__rt::sqlx::Columns<__DB>);
        let (sent, binds) = (storage::sent(&stored, &columns), storage::from_model(&stored, false));
        let body =
            quote!(#sent fn __bind(&self, __sent: &[&'static __rt::str], #parameters) { #binds });
        implement(quote!(#columns for #model_ty), body)
    });
    let flat = (!target.needs_row()).then(|| {
        let binds = storage::from_patch(target, &stored);
        let body = quote!(fn __bind(mut self, #parameters) { #binds });
        implement(quote!(__rt::sqlx::FlatPatch<__DB> for #patch_ty), body)
    });
    Some(quote!(#columns #flat))
}

/// The code that binds the field to a query parameter, and the trait bound that this code needs.
fn stored(field: &Field, column: Column) -> (StoredField<'_>, TokenStream) {
    let (ty, inner) = (&field.ty, field.inner());
    let Column::Own { name, json, stored_as } = column else {
        let store =
            quote!(<#ty as __rt::sqlx::Columns<__DB>>::__bind(__value, __sent, __update, __at););
        let bound = quote!(#ty: __rt::sqlx::Columns<__DB, Patch = __rt::PatchOf<#ty>>);
        return (StoredField { field, name: None, store }, bound);
    };
    let written = stored_as.as_deref().unwrap_or(ty);
    // The type that sqlx encodes, and how `__written` is put into it.
    let (bound_ty, encoded) = match (json, &stored_as) {
        (JsonStorage::No, _) => (quote!(#written), quote!(__written)),
        (_, Some(other)) => (quote!(__rt::sqlx::Json<#other>), quote!(__rt::sqlx::Json(__written))),
        (JsonStorage::Always, None) => {
            (quote!(__rt::sqlx::Json<&'__q #ty>), quote!(__rt::sqlx::Json(__written)))
        }
        (JsonStorage::Nullable, None) => (
            quote!(__rt::Option<__rt::sqlx::Json<&'__q #inner>>),
            quote!(__written.as_ref().map(__rt::sqlx::Json)),
        ),
    };
    let sql_type = match json {
        JsonStorage::No => {
            quote!(__rt::sqlx::TypeInfo::name(&<#written as __rt::sqlx::Type<__DB>>::type_info()))
        }
        JsonStorage::Always | JsonStorage::Nullable => quote!("json"),
    };
    // Statements that evaluate to the value to write, or to `None` after a violation.
    let checked = if let Some(other) = &stored_as {
        let conversion = quote! {
            |__owned| <#other as ::core::convert::TryFrom<#ty>>::try_from(__owned)
                .map_err(__rt::Into::<__rt::sqlx::BoxDynError>::into)
        };
        let converted = storage::convert(field, other, &sql_type, &conversion);
        quote!(let __owned = __rt::Clone::clone(__value); #converted)
    } else {
        let check = storage::check(field, &sql_type, &quote!(false));
        quote!(let __breaks = __at.breaks(); #check (__at.breaks() == __breaks).then_some(__value))
    };
    let redact = field.is_redacted();
    let store = quote! {
        let __checked = { #checked };
        if let __rt::Some(__written) = __checked { __update.__column(#name, #encoded, #redact, __at); }
    };
    let bound =
        quote!(for<'__q> #bound_ty: __rt::sqlx::Encode<'__q, __DB> + __rt::sqlx::Type<__DB>);
    (StoredField { field, name: Some(name), store }, bound)
}
