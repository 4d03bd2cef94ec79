//! The impls that make the model `Partial`.

mod build;
mod merge;
mod overwrite;

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse_quote;

use super::{Target, strategy};
use crate::ast::Mode;

pub fn impls(full: &Target<'_>) -> TokenStream {
    let (model_ty, patch_ty) = (full.model_ty(), full.ty());
    let implement = |name: TokenStream, body: TokenStream| {
        full.implement_hidden(None, &quote!(#name for #model_ty), &[], &body)
    };
    let (undo_ty, undo) = merge::undo(full);
    let (swap, build, overwrite) = (merge::swap(full), build::body(full), overwrite::body(full));
    // The trait's own version of these does nothing, and is quicker to compile.
    let unless_empty = |signature: TokenStream, body: TokenStream| {
        (!body.is_empty()).then(|| quote!(#[inline] fn #signature { #body }))
    };
    let both = quote!(__target: &mut Self, __patch: &mut #patch_ty);
    let optional = [
        unless_empty(
            quote!(merge(#both, __undo: &mut #undo_ty, __walk: &mut __rt::Walk<'_>)),
            merge::merge(full),
        ),
        unless_empty(quote!(revert(#both, __undo: &mut #undo_ty)), merge::revert(full)),
        unless_empty(
            quote!(pair(__old: &mut Self, __new: &mut Self, __step: __rt::Pairing)),
            merge::pair(full),
        ),
    ];
    let steps = quote! {
        type Fields = #patch_ty;
        type Undo = #undo_ty;

        #[inline]
        fn swap(#both) -> __rt::bool { #swap }

        #[inline]
        fn build(__patch: &mut #patch_ty, __walk: &mut __rt::Walk<'_>) -> __rt::Option<Self> { #build }

        #[inline]
        fn make_overwrite(__patch: &mut #patch_ty, __at: &__rt::At<'_>) { #overwrite }

        #(#optional)*
    };
    let steps = implement(quote!(__rt::Model), steps);
    let nest = implement(
        quote!(__rt::Nest),
        quote!(
            type Strategy = __rt::Struct<Self>;
        ),
    );
    let header = quote!(__rt::Partial for #model_ty);
    let partial = full.implement(None, &header, &[], &quote!(type Patch = #patch_ty;));
    let finite = finite(full);
    quote!(#undo #steps #nest #[automatically_derived] #partial #finite)
}

fn finite(full: &Target<'_>) -> TokenStream {
    let model = full.model;
    let bounds = full.fields.iter().filter_map(|field| {
        let ty = strategy::checked(model, field);
        match field.mode {
            Mode::Nested => Some(quote!(#ty: __rt::Finite<__Levels>)),
            Mode::Deepest if strategy::is_generic(model, field) => {
                (!strategy::is_keyed(field)).then(|| quote!(#ty: __rt::Finite<__Levels>))
            }
            Mode::Deepest => Some(quote! {
                <__rt::Answer<{ __rt::Probe::<#ty>::NESTS }> as __rt::Pick<#ty, ()>>::Chosen: __rt::Finite<__Levels>
            }),
            _ => None,
        }
    });
    let model_ty = full.model_ty();
    let header = quote!(__rt::Finite<__rt::Level<__Levels>> for #model_ty);
    full.implement_hidden(
        Some(parse_quote!(__Levels)),
        &header,
        &bounds.collect::<Vec<_>>(),
        &quote!(),
    )
}
