//! `impl Deserialize`.

use proc_macro2::{Literal, TokenStream};
use quote::{quote, quote_spanned};
use syn::{parse_quote, spanned::Spanned};

use super::bounds::{self, Need};
use super::{Target, de, strategy};
use crate::ast::Field;
use crate::attr::serde::Decoder;
use crate::ty;

pub fn impls(target: &Target<'_>) -> TokenStream {
    let (ty, de) = (target.ty(), de(target.model));
    let bounds = bounds::of(target.model, &target.fields, Need::Deserialize);
    let hidden = |name: TokenStream, body: TokenStream| {
        target.implement_hidden(
            Some(parse_quote!(#de)),
            &quote!(#name for #ty),
            &bounds.all(),
            &body,
        )
    };

    let count = target.fields.len();
    let flattens = target.fields.iter().any(|field| field.serde.flatten);
    let position = if flattens { quote!(__route % #count) } else { quote!(__route) };
    let arms = target.fields.iter().enumerate().map(|(position, field)| {
        let (pattern, read) = (Literal::usize_unsuffixed(position), read(target, position, field));
        quote!(#pattern => #read,)
    });
    let read = quote! {
        #[inline]
        fn read<__A: __rt::MapAccess<#de>>(
            &mut self,
            __route: __rt::usize,
            __reader: &mut __rt::Reader<#de, __A>,
        ) -> __rt::Result<(), __A::Error> {
            match #position { #(#arms)* _ => __reader.no_field() }
        }
    };
    let mut output = hidden(quote!(__rt::ReadFields<#de>), read);

    for (position, field) in target.fields.iter().enumerate() {
        let Decoder::With(path) = &field.serde.decoder else { continue };
        let (ty, argument) = (&field.ty, quote!(__deserializer));
        let call = quote_spanned!(path.span()=> #path(#argument));
        let decode = quote! {
            fn decode<__D: __rt::serde::Deserializer<#de>>(#argument: __D) -> __rt::Result<#ty, __D::Error> {
                #call
            }
        };
        output.extend(hidden(quote!(__rt::DecodeField<#de, #ty, #position>), decode));
    }

    let deserialize = quote! {
        #[inline]
        fn deserialize<__D: __rt::serde::Deserializer<#de>>(deserializer: __D) -> __rt::Result<Self, __D::Error> {
            __rt::deserialize(deserializer, __rt::Depth::ROOT)
        }
    };
    let header = quote!(__rt::serde::Deserialize<#de> for #ty);
    output.extend(target.implement_public(Some(parse_quote!(#de)), &header, &bounds, &deserialize));
    output
}

fn read(target: &Target<'_>, position: usize, field: &Field) -> TokenStream {
    let ident = &field.ident;
    if field.serde.flatten {
        let (strategy, count) = (strategy::of(target.model, field), target.fields.len());
        return quote!(__reader.flattened::<#strategy>(&mut self.#ident, __route / #count));
    }
    let codec = match field.serde.decoder {
        Decoder::With(_) => quote!(__rt::PhantomData::<__rt::With<Self, #position>>),
        Decoder::BorrowedCow => quote!(__rt::PhantomData::<__rt::BorrowedCow>),
        Decoder::Own if ty::is_scalar(&field.ty) && !field.resets() => {
            return quote!(__reader.scalar(&mut self.#ident));
        }
        Decoder::Own => own_codec(target, field),
    };
    let method = method(field, matches!(field.serde.decoder, Decoder::With(_)));
    quote!(__reader.#method(&mut self.#ident, #codec))
}

/// The codec of a field that names none.
pub fn own_codec(target: &Target<'_>, field: &Field) -> TokenStream {
    let ty = field.inner();
    if field.is_merged() {
        let strategy = strategy::of(target.model, field);
        quote!(__rt::PhantomData::<#strategy>)
    } else if ty::is_scalar(ty) {
        quote!(__rt::PhantomData::<__rt::Direct>)
    } else {
        quote!(__rt::Probe::<#ty>::CODEC)
    }
}

/// The method of `Reader` and of `Writer` that treats null as `field` needs.
pub fn method(field: &Field, has_codec: bool) -> TokenStream {
    match (has_codec && field.is_option(), field.is_nullable()) {
        (true, _) => quote!(option),
        (false, true) => quote!(nullable),
        (false, false) => quote!(value),
    }
}
