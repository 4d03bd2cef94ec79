//! The expressions that give a field's default.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use crate::ast::{Field, FieldDefault, Model};
use crate::attr::serde::DefaultFn;
use crate::ty;

fn call(default: &DefaultFn, ty: &impl quote::ToTokens) -> TokenStream {
    match default {
        DefaultFn::Trait => {
            quote_spanned!(ty.span()=> <#ty as ::core::default::Default>::default())
        }
        DefaultFn::Path(path) => quote_spanned!(path.span()=> #path()),
    }
}

/// The struct's `#[serde(default)]` value.
pub fn of_struct(model: &Model) -> Option<TokenStream> {
    let (ident, (_, arguments, _)) = (&model.ident, model.generics.split_for_impl());
    model.serde.default.as_ref().map(|default| call(default, &quote!(#ident #arguments)))
}

/// The field's serde default, or else its type's `Default`, which is what `reset` restores.
pub fn of_field(model: &Model, field: &Field) -> TokenStream {
    let ident = &field.ident;
    match (&field.default, of_struct(model)) {
        (Some(FieldDefault::Own(default)), _) => call(default, &field.ty),
        (Some(FieldDefault::OfStruct), Some(whole)) => quote!(#whole.#ident),
        _ => call(&DefaultFn::Trait, &field.ty),
    }
}

/// The `Default` bounds that those expressions need on generic types.
pub fn bounds(model: &Model) -> Vec<TokenStream> {
    let uses_trait = |field: &&Field| match &field.default {
        Some(default) => matches!(default, FieldDefault::Own(DefaultFn::Trait)),
        None => field.resets(),
    };
    let types = model.fields.iter().filter(uses_trait).map(|field| &field.ty);
    let types = types.filter(|ty| ty::mentions_type_param(ty, &model.generics));
    let mut bounds: Vec<_> = types.map(|ty| quote!(#ty: ::core::default::Default)).collect();
    if matches!(model.serde.default, Some(DefaultFn::Trait)) {
        let (ident, (_, arguments, _)) = (&model.ident, model.generics.split_for_impl());
        bounds.push(quote!(#ident #arguments: ::core::default::Default));
    }
    bounds
}
