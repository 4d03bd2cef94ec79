//! The body of `Model::build`, which makes a new model from a patch alone.
//!
//! That happens in `from_patch`, and when a patch sends an object for a field that is `None`. The
//! fields that are wrongly absent have been found beforehand, and `__walk` reports them in the
//! order of the fields.

use proc_macro2::TokenStream;
use quote::quote;

use super::merge::{is_only_merged, on_field, prepare};
use crate::ast::Field;
use crate::expand::{Target, contents, defaults, merged_field, strategy};
use crate::ty;

pub fn body(target: &Target<'_>) -> TokenStream {
    if target.model.is_stub {
        return quote!(__rt::None);
    }
    match defaults::of_struct(target.model) {
        Some(default) => over_default(target, &default),
        None => from_fields(target),
    }
}

/// The body of `Model::prepare`. When a newtype such as `struct Home(Address)` is built from a
/// patch that sends nothing, the `Address` is built from the empty patch `{}`.
pub fn prepare_only(target: &Target<'_>) -> TokenStream {
    let only = target
        .fields
        .iter()
        .filter(|field| field.is_only() && field.is_merged() && !field.is_option());
    let steps = only.map(|field| {
        let (strategy, slot) = (strategy::of(target.model, field), field.in_patch("__patch"));
        quote!(__rt::merged::prepare_only::<#strategy>(&mut #slot);)
    });
    steps.collect()
}

/// For a struct with `#[serde(default)]`: starts from that default, and overwrites the fields that
/// are sent.
fn over_default(target: &Target<'_>, default: &TokenStream) -> TokenStream {
    let model = target.model;
    let others = target.others.iter().filter_map(|field| {
        let (value, own) = (field.in_model("__model"), defaults::own(field)?);
        Some(quote!(#value = #own;))
    });
    let steps = target.fields.iter().enumerate().map(|(position, field)| {
        let (value, slot) = (field.in_model("__model"), field.in_patch("__patch"));
        // The model already holds the default that null resets to, so null is treated as absent.
        let unsend = field.resets().then(|| quote!(if #slot.is_null() { #slot = __rt::Patch::Missing; }));
        let own = defaults::own(field);
        let verify = on_field(field, "__model", contents::verify(model, &field.ty));
        let step = if field.is_merged() {
            let (holder, prepare) = (strategy::holder(model, field), prepare(target, field, true));
            let build = if own.is_some() {
                let absent = defaults::absent(field);
                quote!(__rt::replace::set(&mut #value, <#holder as __rt::Holder>::build(&mut #slot, #absent, __at));)
            } else {
                quote!(<#holder as __rt::Holder>::build_over(&mut #value, &mut #slot, __at);)
            };
            let sent = on_field(field, "__model", contents::verify_merged(model, field));
            quote!(#prepare let __sent = #slot.is_value(); #build if __sent { #sent } else { #verify })
        } else {
            let own = own.map(|own| quote!(if #slot.is_missing() { #value = #own; }));
            let swap = field.resets().then(|| {
                if field.is_option() {
                    quote!(__swap_option(&mut #value, &mut #slot);)
                } else {
                    quote!(__swap(&mut #value, &mut #slot, &mut false);)
                }
            });
            quote!(#own #swap #verify)
        };
        let at = (field.is_merged() || verify.is_some()).then(|| quote!(let __at = &__walk.field(#position);));
        (!step.is_empty()).then(|| quote!({ #at #unsend #step }))
    });
    quote! {
        let mut __model = #default;
        #(#others)*
        <Self as __rt::Model>::swap(&mut __model, __patch);
        #(#steps)*
        __walk.is_whole().then_some(__model)
    }
}

/// For any other struct or variant: builds and validates the fields in order, and constructs the
/// model only if no violation was reported.
fn from_fields(target: &Target<'_>) -> TokenStream {
    let model = target.model;
    let mut values: Vec<_> =
        target.others.iter().map(|field| (*field, absent(field, &quote!(__rt::None)))).collect();
    let mut steps = TokenStream::new();
    for (position, &field) in target.fields.iter().enumerate() {
        let (slot, local) = (field.in_patch("__patch"), field.local());
        let at = quote!(let __at = &__walk.field(#position););
        let is_plain = ty::is_plain(field.inner());
        if field.is_merged() || (!is_plain && (field.resets() || field.default.is_some())) {
            steps.extend(if is_only_merged(target, field) && field.default.is_none() {
                let (prepare, constant) =
                    (prepare(target, field, true), merged_field::of(model, field));
                quote!(#prepare let #local = #constant.build(&mut #slot, __walk);)
            } else {
                let value =
                    if field.is_merged() { merged(target, field) } else { replaced(target, field) };
                quote!(let #local = { #at #value };)
            });
            values.push((field, quote!(__checked(#local))));
            continue;
        }
        let verify = contents::verify(model, field.inner());
        steps.extend(
            verify
                .map(|verify| quote!(if let __rt::Patch::Value(__value) = &#slot { #at #verify })),
        );
        let take = if field.is_option() { quote!(__sent_value) } else { quote!(__needed) };
        let is_simple = field.default.is_none()
            && !field.resets()
            && (field.is_option() || ty::is_plain(&field.ty));
        let needed = is_simple.then(|| quote!(#take(&mut #slot)));
        values
            .push((field, needed.unwrap_or_else(|| absent(field, &defaults::sent(model, field)))));
    }
    values.sort_by_key(|(field, _)| field.index);
    let (declare, model) = (defaults::declare(target), target.construct_model(&values));
    quote!(#declare #steps if __walk.is_whole() { __rt::Some(#model) } else { __rt::None })
}

/// An expression for the content of the `Option` in `sent`, or else for the value of an absent
/// field.
fn absent(field: &Field, sent: &TokenStream) -> TokenStream {
    let absent = defaults::absent(field);
    quote!(__rt::replace::or_default(#sent, #absent))
}

/// A block that gives the validated value of a replaced field, as an `Option`.
fn replaced(target: &Target<'_>, field: &Field) -> TokenStream {
    let (sent, absent) = (defaults::sent(target.model, field), defaults::absent(field));
    let (ty, verify) = (&field.ty, contents::verify(target.model, &field.ty));
    quote! {
        let __built = __rt::replace::or_absent::<#ty>(#sent, #absent);
        if let __rt::Some(__value) = &__built { #verify }
        __built
    }
}

/// A block that gives the validated value of a merged field, as an `Option`.
fn merged(target: &Target<'_>, field: &Field) -> TokenStream {
    let (model, slot) = (target.model, field.in_patch("__patch"));
    let (holder, absent) = (strategy::holder(model, field), defaults::absent(field));
    let mut build = quote!(<#holder as __rt::Holder>::build(&mut #slot, #absent, __at));
    if field.resets() {
        let reset = defaults::reset(model, field);
        build = quote!(if #slot.is_null() { #reset } else { #build });
    }
    let (prepare, sent) = (prepare(target, field, true), contents::verify_merged(model, field));
    let default =
        contents::verify(model, &field.ty).filter(|_| field.resets() || field.default.is_some());
    quote! {
        #prepare
        let __sent = #slot.is_value();
        let __built = #build;
        if let __rt::Some(__value) = &__built { if __sent { #sent } else { #default } }
        __built
    }
}
