//! `Model::build`.

use proc_macro2::TokenStream;
use quote::quote;

use crate::ast::{Access, Field, FieldDefault};
use crate::expand::{Target, defaults, strategy};
use crate::ty;

pub fn body(full: &Target<'_>) -> TokenStream {
    let model = full.model;
    if model.is_stub {
        return quote!(__rt::replace::build(__rt::Patch::Missing));
    }
    let default = defaults::of_struct(model).map(|default| quote!(let __default = #default;));
    let idents = model.fields.iter().map(|field| &field.ident);
    let values = model.fields.iter().map(|field| match field.access {
        Access::Patchable => patchable(full, field),
        Access::ReadOnly | Access::Skipped => absent(full, field),
    });
    quote!(#default Self { #(#idents: #values),* })
}

/// The value of a field that the patch does not send.
fn absent(full: &Target<'_>, field: &Field) -> TokenStream {
    let (ident, ty) = (&field.ident, &field.ty);
    match field.default {
        Some(FieldDefault::OfStruct) => quote!(__default.#ident),
        Some(FieldDefault::Own(_)) => defaults::of_field(full.model, field),
        None if field.is_option() => quote!(__rt::None),
        None if field.serde.skip_deserializing => {
            quote!(__rt::replace::absent(__rt::Probe::<#ty>::DEFAULT))
        }
        None => quote!(__rt::replace::absent(__rt::Probe::<#ty>::ABSENT)),
    }
}

fn patchable(full: &Target<'_>, field: &Field) -> TokenStream {
    let ident = &field.ident;
    let mut slot = quote!(__patch.#ident);
    if field.is_merged() {
        let strategy = strategy::of(full.model, field);
        if field.serde.flatten && !field.is_option() {
            return quote!(__rt::flatten::build::<#strategy>(#slot));
        } else if field.serde.flatten {
            slot = quote!(__rt::flatten::sent::<#strategy>(#slot));
        }
        slot = quote!(__rt::merged::build::<#strategy>(#slot));
    }
    if field.default.is_none() && field.is_option() {
        return quote!(#slot.into_value());
    }
    if field.default.is_none() && !field.resets() && ty::is_plain(&field.ty) {
        return quote!(__rt::replace::build(#slot));
    }
    resolve(full, field, &slot, &absent(full, field))
}

/// The field's new value, from the `Patch` in `slot`.
pub fn resolve(
    target: &Target<'_>,
    field: &Field,
    slot: &TokenStream,
    absent: &TokenStream,
) -> TokenStream {
    let value = if field.is_option() { quote!(__rt::Some(__value)) } else { quote!(__value) };
    let null = match (field.resets(), field.is_option()) {
        (true, _) => Some(defaults::of_field(target.model, field)),
        (false, true) => Some(quote!(__rt::None)),
        (false, false) => None,
    };
    let null = null.iter();
    quote! {
        match #slot {
            __rt::Patch::Value(__value) => #value,
            #(__rt::Patch::Null => #null,)*
            _ => #absent,
        }
    }
}
