//! `impl Serialize`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::bounds::{self, Need};
use super::{Target, read, strategy};
use crate::ast::Field;
use crate::attr::serde::Decoder;
use crate::ty;

pub fn impls(target: &Target<'_>) -> TokenStream {
    let ty = target.ty();
    let bounds = bounds::of(target.model, &target.fields, Need::Serialize);
    let hidden = |name: TokenStream, body: TokenStream| {
        target.implement_hidden(None, &quote!(#name for #ty), &bounds.all(), &body)
    };

    let fields =
        target.fields.iter().enumerate().map(|(position, field)| write(target, position, field));
    let write = quote! {
        fn write<__M: __rt::SerializeMap>(&self, __writer: &mut __rt::Writer<__M>) { #(#fields;)* }
    };
    let mut output = hidden(quote!(__rt::WriteFields), write);

    for (position, field) in target.fields.iter().enumerate() {
        let Some(path) = &field.serde.encoder else { continue };
        let (ty, arguments) = (&field.ty, quote!(__value, __serializer));
        let call = quote_spanned!(path.span()=> #path(#arguments));
        let skipped = field.serde.skips_some.then(|| {
            let reads_null = reads_null(target, field);
            quote! {
                if __rt::Probe::<#ty>::OPTION && __rt::Probe::<#ty>::is_null(__value) {
                    return __rt::write_skipped_none(#reads_null, __serializer, |__serializer| #call);
                }
            }
        });
        let encode = quote! {
            fn encode<__S: __rt::serde::Serializer>(
                __value: &#ty,
                __serializer: __S,
            ) -> __rt::Result<__S::Ok, __S::Error> {
                #skipped
                #call
            }
        };
        output.extend(hidden(quote!(__rt::EncodeField<#ty, #position>), encode));
    }

    let serialize = quote! {
        fn serialize<__S: __rt::serde::Serializer>(&self, serializer: __S) -> __rt::Result<__S::Ok, __S::Error> {
            __rt::serialize(self, serializer)
        }
    };
    output.extend(target.implement_public(
        None,
        &quote!(__rt::serde::Serialize for #ty),
        &bounds,
        &serialize,
    ));
    output
}

/// Whether a field that is an `Option` reads null as `None`.
fn reads_null(target: &Target<'_>, field: &Field) -> TokenStream {
    let ty = &field.ty;
    match &field.serde.decoder {
        // The bounds that the function needs are not among those of this impl.
        Decoder::With(_) if strategy::is_generic(target.model, field) => quote!(false),
        Decoder::With(path) => {
            quote!(#path(__rt::null()).is_ok_and(|__read: #ty| __rt::Probe::<#ty>::is_null(&__read)))
        }
        _ => quote!(true),
    }
}

fn write(target: &Target<'_>, position: usize, field: &Field) -> TokenStream {
    let (ident, name) = (&field.ident, &field.serde.name);
    let has_codec = field.serde.encoder.is_some();
    let codec = if has_codec {
        quote!(__rt::PhantomData::<__rt::With<Self, #position>>)
    } else if ty::is_scalar(&field.ty) && !field.resets() {
        return quote!(__writer.scalar(#name, &self.#ident));
    } else {
        read::own_codec(target, field)
    };
    let method =
        if field.serde.flatten { quote!(flattened) } else { read::method(field, has_codec) };
    quote!(__writer.#method(#name, &self.#ident, #codec))
}
