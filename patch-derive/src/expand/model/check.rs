//! `Model::check`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use crate::ast::Field;
use crate::expand::{Target, defaults, fields::place, strategy};
use crate::ty;

pub fn body(full: &Target<'_>) -> TokenStream {
    let mut steps = TokenStream::new();
    // One test covers each run of fields up to one that has an inside, so that violations keep the
    // order of the fields.
    let (mut start, mut suspicions) = (0, Vec::new());
    for (position, field) in full.fields.iter().enumerate() {
        let ident = &field.ident;
        suspicions.extend((!field.is_nullable()).then(|| quote!(__patch.#ident.is_null())));
        suspicions.extend(field.is_required().then(|| quote!(__patch.#ident.is_missing())));
        let (inside, end) = (inside(full, field), position + 1);
        if inside.is_some() || end == full.fields.len() {
            steps.extend(quote! {
                if __old.is_none() #(|| #suspicions)* {
                    __rt::fields::check_states(__patch, #start..#end, __old.is_none(), __at);
                }
                #inside
            });
            (start, suspicions) = (end, Vec::new());
        }
    }
    if !full.model.is_validated() {
        return steps;
    }
    // If the model is not `Clone`, the error points at its name.
    let (rt, arguments) = (quote!(__rt), quote!(__old, __patch, __at, __breaks));
    let ident = &full.model.ident;
    let model_ty = full.model_ty();
    let validate = quote_spanned!(ident.span()=> #rt::validate::<#model_ty>(#arguments));
    quote!(let __breaks = __at.breaks(); #steps #validate;)
}

/// The checks of what the field holds.
fn inside(full: &Target<'_>, field: &Field) -> Option<TokenStream> {
    if ty::is_plain(field.inner()) && !field.is_merged() {
        return None;
    }
    let (ident, place, default) = (&field.ident, place(field), default(full, field));
    if !field.is_merged() {
        let ty = field.inner();
        return Some(
            quote!(__rt::replace::check(&__patch.#ident, __rt::Probe::<#ty>::inspect, #place); #default),
        );
    }
    let strategy = strategy::of(full.model, field);
    let old = if field.is_option() {
        quote!(__old.and_then(|__old| __old.#ident.as_ref()))
    } else {
        quote!(__old.map(|__old| &__old.#ident))
    };
    let step = match (field.serde.flatten, field.is_option()) {
        (true, true) => quote!(flatten::check_option),
        (true, false) => quote!(flatten::check),
        (false, _) => quote!(merged::check),
    };
    Some(quote!(__rt::#step::<#strategy>(#old, &__patch.#ident, #place); #default))
}

/// A default that is a validated model must pass its validators like any other new value.
fn default(full: &Target<'_>, field: &Field) -> Option<TokenStream> {
    let (ident, ty, place) = (&field.ident, &field.ty, place(field));
    let absent =
        field.default.is_some().then(|| quote!(__old.is_none() && __patch.#ident.is_missing()));
    let reset = field.resets().then(|| quote!(__patch.#ident.is_null()));
    let used: Vec<_> = absent.into_iter().chain(reset).collect();
    let default = defaults::of_field(full.model, field);
    (!used.is_empty()).then(|| quote! {
        if __rt::Probe::<#ty>::INSPECTS && (#(#used)||*) {
            __rt::replace::check(&__rt::Patch::Value(#default), __rt::Probe::<#ty>::inspect, #place);
        }
    })
}
