//! `#[partial(sqlx)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse_quote;

use super::storage::{self, Stored};
use crate::ast::Field;
use crate::attr::sqlx::{Column, Json, column};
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

/// How the field is bound, and the bound that this needs.
fn stored(field: &Field, column: Column) -> (Stored<'_>, TokenStream) {
    let (ty, inner) = (&field.ty, field.inner());
    let Column::Own { name, json, stored_as } = column else {
        let store =
            quote!(<#ty as __rt::sqlx::Columns<__DB>>::__bind(__value, __sent, __update, __at););
        let bound = quote!(#ty: __rt::sqlx::Columns<__DB, Patch = __rt::PatchOf<#ty>>);
        return (Stored { field, name: None, store }, bound);
    };
    let (value, written) = match &stored_as {
        Some(other) => (
            quote!(<#other as ::core::convert::TryFrom<#ty>>::try_from(__rt::Clone::clone(__value))),
            &**other,
        ),
        None => (quote!(__rt::Ok::<_, __rt::sqlx::BoxDynError>(__value)), ty),
    };
    let (bound_ty, wrap) = match (json, &stored_as) {
        (Json::No, _) => (quote!(#written), None),
        (_, Some(other)) => (quote!(__rt::sqlx::Json<#other>), Some(quote!(__rt::sqlx::Json))),
        (Json::Always, None) => {
            (quote!(__rt::sqlx::Json<&'__q #ty>), Some(quote!(__rt::sqlx::Json)))
        }
        (Json::Nullable, None) => (
            quote!(__rt::Option<__rt::sqlx::Json<&'__q #inner>>),
            Some(quote!(|__value| __value.as_ref().map(__rt::sqlx::Json))),
        ),
    };
    let sql_type = match json {
        Json::No => {
            quote!(__rt::sqlx::TypeInfo::name(&<#written as __rt::sqlx::Type<__DB>>::type_info()))
        }
        Json::Always | Json::Nullable => quote!("json"),
    };
    let check = storage::check_json(field, written, &quote!(__value), &sql_type)
        .map(|check| quote!(if let __rt::Ok(__value) = &__converted #check));
    let (wrap, redact) = (wrap.iter(), field.is_redacted());
    let store = quote! {
        let (__converted, __breaks) = (#value, __at.breaks());
        #check
        if __at.breaks() == __breaks { __update.__column(#name, __converted #(.map(#wrap))*, #redact, __at); }
    };
    let bound =
        quote!(for<'__q> #bound_ty: __rt::sqlx::Encode<'__q, __DB> + __rt::sqlx::Type<__DB>);
    (Stored { field, name: Some(name), store }, bound)
}
