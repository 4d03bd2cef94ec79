//! `#[partial(sqlx)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse_quote;

use crate::ast::Field;
use crate::attr::sqlx::{Column, Json, column};
use crate::expand::{Target, contents, defaults};

/// How one field is stored.
struct Stored<'a> {
    field: &'a Field,
    /// Its column, unless it has several.
    name: Option<String>,
    /// Binds `__value`, a reference to the field.
    bind: TokenStream,
    bound: TokenStream,
}

pub fn impls(target: &Target<'_>) -> Option<TokenStream> {
    let model = target.model;
    model.partial.sqlx.as_ref()?;
    let stored =
        target.fields.iter().filter_map(|field| Some(stored(field, column(model, field).ok()?)));
    let stored: Vec<Stored<'_>> = stored.collect();
    let bounds: Vec<_> = stored.iter().map(|stored| stored.bound.clone()).collect();
    let implement = |header: TokenStream, body: TokenStream| {
        target.implement(Some(parse_quote!(__DB: __rt::sqlx::Database)), &header, &bounds, &body)
    };
    let (model_ty, patch_ty) = (target.model_ty(), target.ty());
    let columns = (!target.is_view)
        .then(|| implement(quote!(__rt::sqlx::Columns<__DB> for #model_ty), from_model(&stored)));
    let flattened = (!target.needs_row()).then(|| {
        implement(quote!(__rt::sqlx::FlatPatch<__DB> for #patch_ty), from_patch(target, &stored))
    });
    Some(quote!(#columns #flattened))
}

fn stored(field: &Field, column: Column) -> Stored<'_> {
    let (ty, inner, place) = (&field.ty, field.inner(), field.place());
    let Column::Own { name, json, stored_as } = column else {
        let bind =
            quote!(<#ty as __rt::sqlx::Columns<__DB>>::__bind(__value, __sent, __update, #place););
        let patch = quote!(__rt::PatchOf<#ty>);
        return Stored {
            field,
            name: None,
            bind,
            bound: quote!(#ty: __rt::sqlx::Columns<__DB, Patch = #patch>),
        };
    };
    let infallible = |value: TokenStream| quote!(__rt::Ok::<_, __rt::sqlx::BoxDynError>(#value));
    let (bound_ty, value) = match (stored_as, json) {
        (Some(other), json) => {
            let value = quote!(<#other as ::core::convert::TryFrom<#ty>>::try_from(__rt::Clone::clone(__value)));
            match json {
                Json::No => (quote!(#other), value),
                _ => (quote!(__rt::sqlx::Json<#other>), quote!(#value.map(__rt::sqlx::Json))),
            }
        }
        (None, Json::No) => (quote!(#ty), infallible(quote!(__value))),
        (None, Json::Always) => {
            (quote!(__rt::sqlx::Json<&'__q #ty>), infallible(quote!(__rt::sqlx::Json(__value))))
        }
        (None, Json::Nullable) => (
            quote!(__rt::Option<__rt::sqlx::Json<&'__q #inner>>),
            infallible(quote!(__value.as_ref().map(__rt::sqlx::Json))),
        ),
    };
    let redact = field.is_redacted();
    Stored {
        field,
        bind: quote!(__update.__column(#name, #value, #redact, #place);),
        name: Some(name),
        bound: quote!(for<'__q> #bound_ty: __rt::sqlx::Encode<'__q, __DB> + __rt::sqlx::Type<__DB>),
    }
}

fn from_model(stored: &[Stored<'_>]) -> TokenStream {
    let sent = stored.iter().map(|Stored { field, name, .. }| {
        let (ident, ty) = (&field.ident, &field.ty);
        if let Some(name) = name {
            quote!(if !__patch.#ident.is_missing() { __columns.push(#name); })
        } else {
            quote! {
                if let __rt::Patch::Value(__inner) = &__patch.#ident {
                    <#ty as __rt::sqlx::Columns<__DB>>::__sent(__inner, __columns);
                }
            }
        }
    });
    let binds = stored.iter().map(|Stored { field, name, bind, .. }| {
        let (ident, condition) =
            (&field.ident, name.as_ref().map(|name| quote!(if __sent.contains(&#name))));
        quote!(#condition { let __value = &self.#ident; #bind })
    });
    quote! {
        fn __sent(__patch: &<Self as __rt::Partial>::Patch, __columns: &mut __rt::Vec<&'static __rt::str>) { #(#sent)* }

        fn __bind(&self, __sent: &[&'static __rt::str], __update: &mut __rt::sqlx::Update<__DB>, __at: &__rt::At<'_>) {
            #(#binds)*
        }
    }
}

fn from_patch(target: &Target<'_>, stored: &[Stored<'_>]) -> TokenStream {
    let binds = stored.iter().enumerate().map(|(position, Stored { field, bind, .. })| {
        let (ty, sent) = (&field.ty, defaults::sent(target.model, field));
        let verify = contents::verify(target.model, ty);
        // NULL is bound as a `None` of the field's type, or Postgres would cache a statement with
        // the wrong parameter type.
        quote! {
            let __sent: __rt::Option<#ty> = #sent;
            if let __rt::Some(__value) = &__sent {
                { let __at = &__walk.field(#position); #verify }
                #bind
            }
        }
    });
    let declare = defaults::declare(target);
    quote! {
        fn __bind(mut self, __update: &mut __rt::sqlx::Update<__DB>, __at: &__rt::At<'_>) {
            let (mut __walk, __patch) = (__rt::Walk::checking(&self, __at), &mut self);
            #declare
            #(#binds)*
            __walk.is_whole();
        }
    }
}
