//! Generates the functions that patch-core needs to turn a whole document or a JSON Patch into a
//! patch. They go into the patch's *shape*, the constant table of its fields: see `shape.rs`.
//!
//! That code, in `edit/`, sees only JSON text. So the shape table carries functions that know a
//! field's type, such as one that gives its default as JSON. Each function here returns calls of
//! the builder methods of the table's `Field`, such as `.default_json(…)`.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Target, defaults, read};
use crate::ast::{Field, FieldDefault, Model};
use crate::attr::serde::{Decoder, DefaultFn};
use crate::ty;

/// The calls for a field that the patch has.
pub fn of_patchable(target: &Target<'_>, field: &Field) -> TokenStream {
    let (model, ty) = (target.model, &field.ty);
    // The impl that calls a generic model's `serialize_with` has bounds that the shape's impl lacks.
    let codec = (field.serde.encoder.is_some() && model.generics.params.is_empty())
        .then(|| read::with_functions(target, field));
    // If a document leaves the field out, an `Option` is cleared and a redacted field keeps its
    // stored value. Neither needs the default.
    let needs_default = !(field.is_option() || field.is_redacted());
    let default = match (&codec, defaults::own(field)) {
        _ if !needs_default || !cfg!(feature = "json") => None,
        (Some(codec), Some(own)) => {
            Some(quote!(.default_json(__rt::Some(|| __rt::to_json_with::<#codec, #ty>(&#own)))))
        }
        _ if field.serde.encoder.is_some() => None,
        _ => default_json(field),
    };
    // A `serialize_with` without a `deserialize_with` may mask the value, as in `"****"`, or only
    // format it. patch-core tells which by calling the function through `rewrite`.
    let is_one_way = !matches!(field.serde.decoder, Decoder::With(_));
    let rewrite = codec.filter(|_| is_one_way && !field.serde.skip_serializing);
    let rewrite = rewrite.map(|codec| quote!(.rewrite(__Probe::<#ty>::rewrite::<#codec>)));
    quote!(#default #rewrite)
}

/// The calls for a field that the patch does not have, such as a `read_only` field. A document may
/// still contain that field with its stored value, so patch-core must be able to compare the two.
pub fn of_other(field: &Field) -> TokenStream {
    let ty = &field.ty;
    if field.serde.skip_serializing || field.serde.flatten {
        return TokenStream::new();
    }
    let reads_alike = (!ty::is_plain(field.inner()) && !field.serde.has_codec())
        .then(|| quote!(.reads_alike(__Probe::<#ty>::READS_ALIKE)));
    let default = if field.is_option() && !field.may_default_to_some() {
        Some(quote!(.default_json(__rt::Some(__rt::null_json))))
    } else {
        default_json(field)
    };
    quote!(#reads_alike #default)
}

/// The call that gives the default of the field's own `#[serde(default)]`, if it has one.
fn default_json(field: &Field) -> Option<TokenStream> {
    let ty = &field.ty;
    let write = match &field.default {
        Some(FieldDefault::Own(DefaultFn::Path(_))) => {
            let own = defaults::own(field);
            quote!(__rt::Some(|| __Probe::<#ty>::to_json(&#own)))
        }
        Some(FieldDefault::OfStruct) => return None,
        None if !field.serde.skip_deserializing => return None,
        _ => quote!(__Probe::<#ty>::DEFAULT_JSON),
    };
    Some(quote!(.default_json(#write)))
}

/// The fields of `Shape` that describe the struct as a whole, each with a comma behind it.
pub fn of_struct(model: &Model) -> TokenStream {
    let (ident, (_, arguments, _)) = (&model.ident, model.generics.split_for_impl());
    let default = defaults::of_struct(model).map(|default| {
        quote!(default_json: __rt::Some(|| __Probe::<#ident #arguments>::to_json(&#default)),)
    });
    let validates_change =
        (!model.partial.validate_change.is_empty()).then(|| quote!(validates_change: true,));
    quote!(#default #validates_change)
}
