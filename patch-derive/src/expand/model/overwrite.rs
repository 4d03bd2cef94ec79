//! Generates the body of `Model::make_overwrite`. `first.then(later)` needs that method to combine
//! two patches into one.
//!
//! `{"home":null}` followed by `{"home":{"city":"Oslo"}}` must not keep the old `zip`. So the
//! combined patch has to send every field of `home`. The code generated here makes each absent
//! field send the value that a new model would have. patch-core reports the fields for which that
//! is not possible.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use crate::ast::Field;
use crate::expand::{Target, contents, defaults, merged_field, shape, strategy};
use crate::ty;

pub fn body(target: &Target<'_>) -> TokenStream {
    let steps = target.fields.iter().map(|field| {
        let absent = (!field.is_required() && !field.serde.flatten).then(|| absent(target, field));
        let absent = match absent {
            Some(step)
                if field.is_redacted() || shape::may_be_masked(field) || field.is_immutable() =>
            {
                // Where the patch is the whole new value of an item in a keyed list, a secret or
                // `immutable` field that is left out keeps its stored value.
                Some(quote!(if !__at.keeps_secrets() { #step }))
            }
            step => step,
        };
        let inside = field.is_merged().then(|| inside(target, field));
        quote!(#inside #absent)
    });
    let default =
        defaults::of_struct(target.model).map(|default| quote!(let mut __default = #default;));
    let declare = defaults::declare(target);
    quote!(#default #declare #(#steps)*)
}

/// The statement that does the same inside a merged field that is sent.
fn inside(target: &Target<'_>, field: &Field) -> TokenStream {
    let slot = field.in_patch("__patch");
    if !field.serde.flatten {
        let constant = merged_field::of(target.model, field);
        return quote!(#constant.make_overwrite(&mut #slot, __at););
    }
    let (strategy, place) = (strategy::of(target.model, field), field.place());
    let step =
        if field.is_option() { quote!(make_overwrite_option) } else { quote!(make_overwrite) };
    quote!(__rt::flatten::#step::<#strategy>(&mut #slot, #place);)
}

/// The statement that makes an absent field send its default, or null if it is an `Option` without
/// one.
fn absent(target: &Target<'_>, field: &Field) -> TokenStream {
    let (slot, ty) = (field.in_patch("__patch"), &field.ty);
    let send = |value: TokenStream| quote!(__rt::replace::make_overwrite(&mut #slot, #value););
    let null = send(quote!(__rt::None));
    if field.default.is_none() {
        return if field.is_option() && field.resets() {
            let clears = defaults::clears(target.model, field);
            quote!(if (#clears)() { #null })
        } else if field.is_option() {
            null
        } else if field.is_merged() || ty::is_plain(ty) {
            TokenStream::new()
        } else {
            let send = send(quote!(__rt::Some(__absent())));
            quote!(if let __rt::Some(__absent) = __Probe::<#ty>::ABSENT { #send })
        };
    }
    let own = defaults::own(field);
    let default = own.clone().unwrap_or_else(|| field.in_model("__default").to_token_stream());
    let step = match (field.is_merged(), field.is_option()) {
        // A reset keeps the protected fields of the old value, which a new value would not have. So
        // null is right only if there are none.
        (true, _) if field.resets() => {
            let protects = contents::protects(target.model, ty, &quote!(__rt::Twelve));
            quote!(if (#protects) & __rt::WITHHOLDS == 0 { #null })
        }
        _ if field.resets() && !field.is_removable() => return null,
        (false, true) if own.is_none() => {
            quote!(__rt::replace::make_overwrite_from(&mut #slot, &mut #default);)
        }
        (false, true) => send(default),
        (false, false) => send(quote!(__rt::Some(#default))),
        (true, is_option) => {
            let strategy = strategy::of(target.model, field);
            let default = match (&own, is_option) {
                (Some(own), true) => own.clone(),
                (Some(own), false) => quote!(__rt::Some(#own)),
                (None, true) => quote!(#default.take()),
                // A field cannot be moved out of a model that implements `Drop`, so it is cloned.
                (None, false) => {
                    quote!(__Probe::<#ty>::CLONE.map(|__copy| __copy(&#default)))
                }
            };
            let place = field.place();
            let send =
                quote!(__rt::merged::send_default::<#strategy>(&mut #slot, __value, #place););
            let null = is_option.then(|| quote!(if __value.is_none() { #null }));
            quote!({ let __value = #default; #null #send })
        }
    };
    if own.is_some() { quote!(if #slot.is_missing() { #step }) } else { step }
}
