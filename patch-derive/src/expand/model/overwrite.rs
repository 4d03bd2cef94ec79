//! `Model::make_overwrite`: each absent field is made to send what `build` would give it, where it can.

use proc_macro2::TokenStream;
use quote::quote;

use crate::ast::Field;
use crate::expand::{Target, defaults, fields::place, strategy};
use crate::ty;

pub fn body(full: &Target<'_>) -> TokenStream {
    let steps = full.fields.iter().map(|field| {
        let absent = (!field.is_required() && !field.serde.flatten).then(|| absent(full, field));
        let inside = field.is_merged().then(|| inside(full, field));
        quote!(#inside #absent)
    });
    steps.collect()
}

fn inside(full: &Target<'_>, field: &Field) -> TokenStream {
    let (ident, strategy, place) = (&field.ident, strategy::of(full.model, field), place(field));
    let step = match (field.serde.flatten, field.is_option()) {
        (true, true) => quote!(flatten::make_overwrite_option),
        (true, false) => quote!(flatten::make_overwrite),
        (false, _) => quote!(merged::make_overwrite),
    };
    quote!(__rt::#step::<#strategy>(&mut __patch.#ident, #place);)
}

fn absent(full: &Target<'_>, field: &Field) -> TokenStream {
    let (ident, ty) = (&field.ident, &field.ty);
    let send =
        |value: TokenStream| quote!(__rt::replace::make_overwrite(&mut __patch.#ident, #value););
    let null = || send(quote!(__rt::None));
    if field.default.is_none() {
        return if field.is_option() {
            null()
        } else if field.is_merged() || ty::is_plain(ty) {
            TokenStream::new()
        } else {
            let send = send(quote!(__rt::Some(__absent())));
            quote!(if let __rt::Some(__absent) = __rt::Probe::<#ty>::ABSENT { #send })
        };
    }
    let default = defaults::of_field(full.model, field);
    match (field.is_merged(), field.is_option()) {
        _ if field.resets() => null(),
        (false, true) => send(default),
        (false, false) => send(quote!(__rt::Some(#default))),
        (true, true) => {
            let null = null();
            quote!(if #default.is_none() { #null })
        }
        (true, false) => TokenStream::new(),
    }
}
