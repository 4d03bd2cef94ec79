//! `impl Deserialize` for a patch, and the `ReadFields` impl behind it.
//!
//! patch-core has the one visitor that serves all patches. It finds the position of a key's field,
//! and calls the generated `read`, which has an arm for each field:
//! `0 => __reader.scalar(&mut self.name)`.
//!
//! A *codec* is a type that tells the reader how to deserialize a value. Serializing uses the same
//! codecs, so `write.rs` shares several functions of this file.

use proc_macro2::{Literal, TokenStream};
use quote::{quote, quote_spanned};
use syn::{GenericParam, parse_quote, spanned::Spanned};

use super::bounds::{self, Bounds, Need};
use super::{Base, Target, de, defaults, merged_field, strategy};
use crate::ast::{Field, Kind};
use crate::attr::serde::Decoder;
use crate::ty;

pub fn impls(target: &Target<'_>) -> TokenStream {
    let (ty, de) = (target.ty(), de(target.model));
    let bounds = bounds::of(target, Need::Deserialize);
    let hidden = |name: TokenStream, body: TokenStream| {
        target.implement_hidden(
            Some(parse_quote!(#de)),
            &quote!(#name for #ty),
            &bounds.all(),
            &body,
        )
    };

    let routes = target.each_variant(&[Base::Patch("self")], &quote!(__reader.no_field()), routes);
    // An externally tagged enum calls `read` from two places, so the optimizer would not inline it
    // unasked.
    let inline = if target.model.kind == Kind::Enum && target.model.serde.tag.is_none() {
        quote!(#[cfg_attr(not(debug_assertions), inline(always))])
    } else {
        quote!(#[inline])
    };
    let read = quote! {
        #inline
        fn read<__A: __rt::MapAccess<#de>>(
            &mut self,
            __route: __rt::usize,
            __reader: &mut __rt::Reader<#de, __A>,
        ) -> __rt::Result<(), __A::Error> {
            #routes
        }
    };
    let mut output = hidden(quote!(__rt::ReadFields<#de>), read);

    output.extend(
        target.fields.iter().filter_map(|field| decode_field(target, field, &bounds.all())),
    );
    output.extend(read_inner(target, &bounds.all()));

    let whole = match (target.model.kind, target.strategy()) {
        (Kind::Struct, _) => quote!(__rt::read_object),
        (Kind::Enum, _) => quote!(__rt::whole_enum),
        (Kind::Newtype, strategy) => quote!(<#strategy as __rt::Decode<#de, Self>>::decode),
    };
    let signature = quote! {
        #[inline]
        fn deserialize<__D: __rt::serde::Deserializer<#de>>(deserializer: __D) -> __rt::Result<Self, __D::Error>
    };
    let body = quote!(#whole(deserializer, __rt::Depth::ROOT));
    let header = quote!(__rt::serde::Deserialize<#de> for #ty);
    // `ReadFields` already has the internal bounds on the merged fields. Requiring that one trait
    // is quicker to compile than repeating them.
    let implied = (!bounds.internal.is_empty()).then(|| quote!(Self: __rt::ReadFields<#de>));
    let bounds = Bounds { internal: implied.into_iter().collect(), ..bounds };
    output.extend(target.implement_public(
        Some(parse_quote!(#de)),
        &header,
        &bounds,
        (&signature, &body),
    ));
    output
}

/// The `match` that picks a field by `__route`, the number that `Fields::find` gave for a key. The
/// route is the field's position. For a key of a flattened field, the position is the route modulo
/// the number of fields, and the quotient is the route inside that field.
fn routes(target: &Target<'_>) -> TokenStream {
    let count = target.fields.len();
    let flattens = target.fields.iter().any(|field| field.serde.flatten);
    let position = if flattens { quote!(__route % #count) } else { quote!(__route) };
    let arms = target.fields.iter().enumerate().map(|(position, field)| {
        let (pattern, read) = (Literal::usize_unsuffixed(position), read(target, field));
        quote!(#pattern => #read,)
    });
    quote!(match #position { #(#arms)* _ => __reader.no_field() })
}

/// The type that has the field's `DecodeField` and `EncodeField` impls. That is usually the patch.
/// For a field that may be merged through serde it is the model, because merging needs the impls
/// even if the patch cannot be serialized.
fn codec_owner(target: &Target<'_>, field: &Field) -> TokenStream {
    if strategy::may_use_serde(field) { target.model_ty() } else { target.ty() }
}

/// The codec that calls the field's `with` functions.
pub fn with_functions(target: &Target<'_>, field: &Field) -> TokenStream {
    let (owner, index) = (codec_owner(target, field), field.index);
    quote!(__rt::With<#owner, #index>)
}

/// An expression for the codec of a field that has `with`, `serialize_with` or `deserialize_with`.
pub fn named_codec(target: &Target<'_>, field: &Field) -> TokenStream {
    let with = with_functions(target, field);
    let Some(planned) = strategy::planned(target.model, field) else {
        return quote!(__rt::PhantomData::<#with>);
    };
    // If the plan merges the field, its patch is plain JSON, and the functions see only the merged
    // document.
    let json = quote!(#planned::Strategy);
    let json = if field.is_option() { quote!(__rt::Optional<#json>) } else { json };
    quote!(__rt::PhantomData::<<#planned::IsViaSerde as __rt::Pick<#json, #with>>::Chosen>)
}

/// `impl DecodeField` or `impl EncodeField`, with the trait given by `name`. `None` for a view if
/// the impl is on the model, since it is generated once, with the full patch.
pub fn implement_codec(
    target: &Target<'_>,
    field: &Field,
    (name, lifetime): (TokenStream, Option<GenericParam>),
    bounds: &[TokenStream],
    body: &TokenStream,
) -> Option<TokenStream> {
    let (owner, is_of_model) = (codec_owner(target, field), strategy::may_use_serde(field));
    let bounds = if is_of_model { &[] } else { bounds };
    (!(is_of_model && target.is_view))
        .then(|| target.implement_hidden(lifetime, &quote!(#name for #owner), bounds, body))
}

/// `impl DecodeField`, if the field is read through a function.
fn decode_field(target: &Target<'_>, field: &Field, bounds: &[TokenStream]) -> Option<TokenStream> {
    let Decoder::With(path) = &field.serde.decoder else { return None };
    let (ty, index, de, argument) =
        (&field.ty, field.index, de(target.model), quote!(__deserializer));
    let call = quote_spanned!(path.span()=> #path(#argument));
    let decode = quote! {
        fn decode<__D: __rt::serde::Deserializer<#de>>(#argument: __D) -> __rt::Result<#ty, __D::Error> { #call }
    };
    let name = quote!(__rt::DecodeField<#de, #ty, #index>);
    implement_codec(target, field, (name, Some(parse_quote!(#de))), bounds, &decode)
}

/// The only field of a newtype, if the newtype could be flattened into another struct, with the
/// bounds under which it can.
pub fn flattenable<'a>(target: &Target<'a>, need: Need) -> Option<(&'a Field, Vec<TokenStream>)> {
    let only = *target.fields.first().filter(|only| {
        target.model.kind == Kind::Newtype && only.is_merged() && !only.is_option()
    })?;
    bounds::flattened(target.model, only, need).map(|bounds| (only, bounds))
}

/// `impl ReadInner`, by which a newtype such as `struct Home(Address)` is deserialized when it is
/// flattened into another struct.
fn read_inner(target: &Target<'_>, bounds: &[TokenStream]) -> Option<TokenStream> {
    let (only, own) = flattenable(target, Need::Deserialize)?;
    let (ty, de, strategy, slot) =
        (target.ty(), de(target.model), strategy::of(target.model, only), only.in_patch("self"));
    let body = quote! {
        fn read_inner<__A: __rt::MapAccess<#de>>(
            &mut self,
            __route: __rt::usize,
            __reader: &mut __rt::Reader<#de, __A>,
        ) -> __rt::Result<(), __A::Error> {
            __reader.flattened::<#strategy>(&mut #slot, __route)
        }
    };
    let header = quote!(__rt::ReadInner<#de> for #ty);
    Some(target.implement_hidden(Some(parse_quote!(#de)), &header, &[bounds, &own].concat(), &body))
}

/// The expression that reads the next value into `field`.
fn read(target: &Target<'_>, field: &Field) -> TokenStream {
    let slot = field.in_patch("self");
    if field.serde.flatten {
        let (strategy, count) = (strategy::of(target.model, field), target.fields.len());
        return quote!(__reader.flattened::<#strategy>(&mut #slot, __route / #count));
    }
    let codec = match field.serde.decoder {
        Decoder::With(_) if !strategy::is_json(field) => named_codec(target, field),
        _ if strategy::is_probed(target.model, field) => {
            let constant = merged_field::of(target.model, field);
            quote!(#constant.decoder())
        }
        _ if field.is_merged() => own_codec(target, field),
        Decoder::BorrowedCow => quote!(__rt::PhantomData::<__rt::BorrowedCow>),
        _ => match scalar_method(field) {
            Some(method) => return quote!(__reader.#method(&mut #slot)),
            None => own_codec(target, field),
        },
    };
    let may_lack_default = field.resets() && defaults::can_reset(target, field).is_some();
    let method = if field.is_removable() {
        quote!(removable)
    } else if may_lack_default {
        quote!(resettable)
    } else {
        method(field, matches!(field.serde.decoder, Decoder::With(_)))
    };
    quote!(__reader.#method(&mut #slot, #codec))
}

/// The method of `Reader` and of `Writer` for a scalar field. It needs no codec argument, and so is
/// quicker to compile.
pub fn scalar_method(field: &Field) -> Option<TokenStream> {
    let is_simple = ty::is_scalar(field.inner()) && !field.resets() && !field.is_merged();
    is_simple.then(|| if field.is_option() { quote!(optional_scalar) } else { quote!(scalar) })
}

/// An expression for the codec of a field that has no `with` function.
pub fn own_codec(target: &Target<'_>, field: &Field) -> TokenStream {
    let ty = field.inner();
    if field.is_merged() {
        let strategy = strategy::of(target.model, field);
        quote!(__rt::PhantomData::<#strategy>)
    } else if ty::is_scalar(ty) {
        quote!(__rt::PhantomData::<__rt::Direct>)
    } else if ty::is_plain(ty) {
        quote!(__rt::PhantomData::<__rt::Guarded>)
    } else {
        quote!(__Probe::<#ty>::CODEC)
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
