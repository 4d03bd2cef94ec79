//! `impl Serialize` for a patch, and the `WriteFields` impl behind it.
//!
//! patch-core opens and closes the map. The generated `write` has a call for each field, such as
//! `__writer.scalar("name", &self.name)`, which writes nothing if the field is absent.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::bounds::{self, Need};
use super::{Base, Target, merged_field, read, strategy};
use crate::ast::{Field, Kind};
use crate::attr::serde::Decoder;

pub fn impls(target: &Target<'_>) -> TokenStream {
    let ty = target.ty();
    let bounds = bounds::of(target, Need::Serialize);
    let of_body = bounds.of_body(target);

    let fields = target.each_variant(&[Base::Patch("self")], &quote!(), |target| {
        let fields = target.fields.iter().map(|field| write(target, field));
        quote!(#(#fields;)*)
    });
    let write = quote! {
        fn write<__M: __rt::SerializeMap>(&self, __writer: &mut __rt::Writer<__M>) { #fields }
    };
    let mut output =
        target.implement_hidden(None, &quote!(__rt::WriteFields for #ty), &of_body, &write);
    output.extend(target.fields.iter().filter_map(|field| encode_field(target, field, &of_body)));
    output.extend(write_inner(target, &bounds.all()));

    let whole = match (target.model.kind, target.strategy()) {
        (Kind::Struct, _) => quote!(__rt::write_object),
        (_, strategy) => quote!(<#strategy as __rt::Encode<Self>>::encode),
    };
    let signature = quote! {
        fn serialize<__S: __rt::serde::Serializer>(&self, serializer: __S) -> __rt::Result<__S::Ok, __S::Error>
    };
    output.extend(target.implement_public(
        None,
        &quote!(__rt::serde::Serialize for #ty),
        &bounds,
        (&signature, &quote!(#whole(self, serializer))),
    ));
    output
}

/// `impl EncodeField`, if the field is written through a function.
fn encode_field(target: &Target<'_>, field: &Field, bounds: &[TokenStream]) -> Option<TokenStream> {
    let (ty, index, arguments) = (&field.ty, field.index, quote!(__value, __serializer));
    let path = field.serde.encoder.as_ref()?;
    let call = quote_spanned!(path.span()=> #path(#arguments));
    // With `skip_serializing_if`, the model may never pass `None` to the function, which may then
    // panic on it. A patch does have to write `None`, so `write_skipped_none` handles that case.
    let skipped = field.serde.skips_some.then(|| {
        let reads_null = reads_null(target, field);
        quote! {
            if __Probe::<#ty>::OPTION && __Probe::<#ty>::is_null(__value) {
                return __rt::write_skipped_none(#reads_null, __serializer, |__serializer| #call);
            }
        }
    });
    let encode = quote! {
        fn encode<__S: __rt::serde::Serializer>(__value: &#ty, __serializer: __S) -> __rt::Result<__S::Ok, __S::Error> {
            #skipped
            #call
        }
    };
    let bounds = if target.generics.params.is_empty() { &[] } else { bounds };
    read::implement_codec(
        target,
        field,
        (quote!(__rt::EncodeField<#ty, #index>), None),
        bounds,
        &encode,
    )
}

/// `impl WriteInner`, by which a newtype such as `struct Home(Address)` is serialized when it is
/// flattened into another struct.
fn write_inner(target: &Target<'_>, bounds: &[TokenStream]) -> Option<TokenStream> {
    let (only, own) = read::flattenable(target, Need::Serialize)?;
    let (ty, name, slot, codec) =
        (target.ty(), &only.serde.name, only.in_patch("self"), read::own_codec(target, only));
    let body = quote! {
        fn write_inner<__M: __rt::SerializeMap>(&self, __writer: &mut __rt::Writer<__M>) {
            __writer.flattened(#name, &#slot, #codec);
        }
    };
    Some(target.implement_hidden(
        None,
        &quote!(__rt::WriteInner for #ty),
        &[bounds, &own].concat(),
        &body,
    ))
}

/// An expression that tells whether an `Option` field deserializes null as `None`.
fn reads_null(target: &Target<'_>, field: &Field) -> TokenStream {
    let ty = &field.ty;
    match &field.serde.decoder {
        // The function cannot be called here, because this impl lacks the bounds that it needs.
        Decoder::With(_) if strategy::is_generic(target.model, field) => quote!(false),
        Decoder::With(path) => {
            quote!(#path(__rt::null()).is_ok_and(|__read: #ty| __Probe::<#ty>::is_null(&__read)))
        }
        _ => quote!(true),
    }
}

fn write(target: &Target<'_>, field: &Field) -> TokenStream {
    let (slot, name) = (field.in_patch("self"), &field.serde.name);
    let has_codec = field.serde.encoder.is_some() && !strategy::is_json(field);
    let codec = if has_codec {
        read::named_codec(target, field)
    } else if strategy::is_probed(target.model, field) {
        let constant = merged_field::of(target.model, field);
        quote!(#constant.encoder())
    } else if let Some(method) = read::scalar_method(field) {
        return quote!(__writer.#method(#name, &#slot));
    } else {
        read::own_codec(target, field)
    };
    if field.is_removable() {
        let ty = &field.ty;
        return quote!(__writer.removable(#name, &#slot, #codec, __Probe::<#ty>::HAS_NULL_VALUE));
    }
    let method =
        if field.serde.flatten { quote!(flattened) } else { read::method(field, has_codec) };
    if field.is_only() && field.is_merged() && !field.is_option() {
        let strategy = strategy::of(target.model, field);
        return quote!(__writer.only::<#strategy>(&#slot, |__writer, __slot| __writer.#method(#name, __slot, #codec)));
    }
    quote!(__writer.#method(#name, &#slot, #codec))
}
