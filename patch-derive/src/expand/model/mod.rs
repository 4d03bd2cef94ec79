//! The impls that make the model `Partial`.

pub mod build;
pub mod check;
mod commit;
mod overwrite;

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{parse_quote, spanned::Spanned};

use super::{Target, strategy};
use crate::ast::{Field, Mode};
use crate::ty;

pub fn impls(full: &Target<'_>) -> TokenStream {
    let (model_ty, patch_ty) = (full.model_ty(), full.ty());
    let implement = |name: TokenStream, body: TokenStream| {
        full.implement_hidden(None, &quote!(#name for #model_ty), &[], &body)
    };
    let (check, commit) = (check::body(full), commit::body(full));
    let (build, complete) = (build::body(full), overwrite::body(full));
    let choices = choices(full);
    let steps = quote! {
        type Fields = #patch_ty;

        #[inline]
        fn check(__old: __rt::Option<&Self>, __patch: &#patch_ty, __at: &__rt::At<'_>) { #choices #check }

        #[inline]
        fn commit(__target: &mut Self, __patch: #patch_ty) { #commit }

        #[inline]
        fn build(__patch: #patch_ty) -> Self { #build }

        #[inline]
        fn make_overwrite(__patch: &mut #patch_ty, __at: &__rt::At<'_>) { #complete }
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
    quote!(#steps #nest #[automatically_derived] #partial #finite)
}

/// Refuses to compile if a field that makes no choice could be merged. It is never run.
fn choices(full: &Target<'_>) -> Option<TokenStream> {
    let is_unchosen =
        |field: &&&Field| field.mode == Mode::Unchosen && !ty::is_plain(field.inner());
    let tests = full.fields.iter().filter(is_unchosen).map(|field| {
        let (ty, rt) = (field.inner(), quote!(__rt));
        let verdict =
            quote!(#rt::wipe::FieldType::<#ty>::NEW.peel().peel().peel().partial().map().json());
        let here = proc_macro2::Ident::new("__verdict", field.ident.span());
        let test = quote_spanned!(field.ty.span()=> #rt::wipe::chosen(#here));
        quote!(let #here = #verdict; #test;)
    });
    let tests: Vec<_> = tests.collect();
    (!tests.is_empty()).then(|| quote!(if false { use __rt::wipe::NoMatch as _; #(#tests)* }))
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
