//! `impl Inspect`: the model's validators, and the way to the models inside it.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::Target;
use crate::ty;

pub fn impl_inspect(full: &Target<'_>) -> TokenStream {
    let (model_ty, patch_ty) = (full.model_ty(), full.ty());
    let (children, validate) = (children(full), validate(full));
    let body = quote! {
        #[inline]
        fn shape(&self) -> __rt::Option<&'static __rt::Shape> {
            __rt::Some(<#patch_ty as __rt::Fields>::SHAPE)
        }
        #children
        #validate
    };
    full.implement_hidden(None, &quote!(__rt::Inspect for #model_ty), &[], &body)
}

fn children(full: &Target<'_>) -> Option<TokenStream> {
    let fields = full.fields.iter().chain(&full.others).enumerate();
    let visits = fields.filter(|(_, field)| !ty::is_plain(field.inner())).map(|(position, field)| {
        let (ident, ty) = (&field.ident, &field.ty);
        quote!(__visit(__rt::Place::Field(#position), __rt::Probe::<#ty>::inspect(&self.#ident));)
    });
    let visits: Vec<_> = visits.collect();
    (!visits.is_empty()).then(|| quote! {
        #[inline]
        fn children(
            &self,
            __visit: &mut dyn ::core::ops::FnMut(__rt::Place<'_>, __rt::Option<&dyn __rt::Inspect>),
        ) {
            #(#visits)*
        }
    })
}

fn validate(full: &Target<'_>) -> Option<TokenStream> {
    let attrs = &full.model.partial;
    let (rt, this, at) = (quote!(__rt), quote!(self), quote!(__at));
    let crates = [&attrs.garde, &attrs.validator].into_iter().flatten();
    let crates = crates.map(|name| quote_spanned!(name.span()=> #rt::#name::validate(#this, #at);));
    let functions =
        attrs.validate.iter().map(|path| quote_spanned!(path.span()=> #at.verdict(#path(#this));));
    full.model.is_validated().then(|| {
        quote! {
            fn validate(&self, #at: &__rt::At<'_>) { #(#crates)* #(#functions)* }
        }
    })
}
