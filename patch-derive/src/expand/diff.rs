//! `impl ModelDiff`, which gives the model `Diff`.

use proc_macro2::TokenStream;
use quote::quote;

use super::bounds::{self, Need};
use super::{Target, defaults, strategy};
use crate::ast::Field;
use crate::ty;

pub fn impl_diff(full: &Target<'_>) -> TokenStream {
    let (model_ty, patch_ty, idents) = (full.model_ty(), full.ty(), full.idents());
    let slots = full.fields.iter().map(|field| slot(full, field));
    let patch = full.construct(&quote!(#(#idents: #slots,)*));
    let body = quote! {
        #[inline]
        fn diff(__old: &Self, __new: &Self, __differ: __rt::Differ<'_>) -> #patch_ty { #patch }
    };
    let bounds = bounds::of(full.model, &full.fields, Need::Diff).all();
    full.implement_hidden(None, &quote!(__rt::ModelDiff for #model_ty), &bounds, &body)
}

fn slot(full: &Target<'_>, field: &Field) -> TokenStream {
    if field.serde.skip_serializing {
        return quote!(__rt::Patch::Missing);
    }
    let (ident, name, ty) = (&field.ident, &field.serde.name, field.inner());
    let differ = if field.is_required() { quote!(__differ.always()) } else { quote!(__differ) };
    let pair = if field.is_option() {
        quote!(__old.#ident.as_ref(), __new.#ident.as_ref())
    } else {
        quote!(&__old.#ident, &__new.#ident)
    };
    let strategy = field.is_merged().then(|| strategy::of(full.model, field));
    let mut slot = match (&strategy, field.serde.flatten, field.is_option()) {
        (None, _, false) => quote!(#differ.replaced(#pair)),
        (None, _, true) => quote!(#differ.replaced_option(#pair)),
        (Some(strategy), true, false) => quote!(#differ.flattened::<#strategy>(#pair)),
        (Some(strategy), true, true) => quote!(#differ.flattened_option::<#strategy>(#pair)),
        (Some(strategy), false, true) => quote!(#differ.merged::<#strategy>(#pair, #name)),
        (Some(strategy), false, false) => {
            quote!(#differ.merged::<#strategy>(__rt::Some(&__old.#ident), __rt::Some(&__new.#ident), #name))
        }
    };
    if field.is_nullable() && !ty::is_plain(ty) {
        let is_null = if let Some(strategy) = &strategy {
            quote!(<#strategy as __rt::Merge>::is_null)
        } else {
            quote!(__rt::Probe::<#ty>::is_null)
        };
        slot = quote!(__differ.not_null(#slot, #is_null, #name));
    }
    if !field.may_default_to_some() {
        return slot;
    }
    let (default, resets) = (defaults::of_field(full.model, field), field.resets());
    quote! {
        match #slot {
            __slot if __new.#ident.is_none() && #default.is_some() => {
                __differ.against_default(__slot, #resets, #name)
            }
            __slot => __slot,
        }
    }
}
