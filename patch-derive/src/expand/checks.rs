//! The rules that only the compiler can check, since they depend on types. None of this is run.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::{Target, defaults, lints};
use crate::ast::{Field, Mode};
use crate::ty;

pub fn all(full: &Target<'_>) -> TokenStream {
    let mut statements: TokenStream =
        full.fields.iter().filter_map(|field| choice(field)).collect();
    statements.extend(flattened_keys(full));
    let (parameters, _, clause) = full.generics.split_for_impl();
    let model_ty = full.model_ty();
    let function = (!statements.is_empty()).then(|| quote! {
        fn __check #parameters (_: &#model_ty) #clause { use __rt::wipe::NoMatch as _; #statements }
    });
    let is_concrete = full.generics.params.is_empty();
    let assertions = is_concrete.then(|| [refuse_ambiguity(full), resets_have_defaults(full)]);
    let assertions = assertions.into_iter().flatten();
    quote!(#function #(#assertions)*)
}

/// Calls the method `name` of `verdict`, which warns if it is deprecated for that verdict.
///
/// The call is under the field's span, as rustc keeps quiet about deprecations in a derive's own
/// code. Its levels keep it a warning under `deny(warnings)`, where the model may have compiled before.
fn warn(field: &Field, verdict: &TokenStream, name: &str) -> Option<TokenStream> {
    let span = field.ty.span();
    let (variable, name) = (Ident::new("__verdict", span), Ident::new(name, span));
    let call = quote_spanned!(span=> #variable.#name());
    (!lints::allows(&field.attrs, "deprecated")).then(|| {
        quote! {
            let #variable = #verdict;
            #[warn(warnings, deprecated)]
            let () = #call;
        }
    })
}

fn warn_if(field: &Field, condition: &TokenStream, name: &str) -> Option<TokenStream> {
    warn(field, &quote!(__rt::Answer::<{ #condition }>), name)
}

/// Refuses a field that makes no choice and could be merged.
fn choice(field: &Field) -> Option<TokenStream> {
    let (ty, rt) = (field.inner(), quote!(__rt));
    let verdict =
        quote!(#rt::wipe::FieldType::<#ty>::NEW.peel().peel().peel().partial().map().json());
    let here = Ident::new("__verdict", field.ident.span());
    let test = quote_spanned!(field.ty.span()=> #rt::wipe::chosen(#here));
    (field.mode == Mode::Unchosen && !ty::is_plain(ty))
        .then(|| quote!(let #here = #verdict; #test;))
}

/// Warns where a flattened field could be set through another.
fn flattened_keys(full: &Target<'_>) -> TokenStream {
    let is_concrete = full.generics.params.is_empty();
    let patch_ty = full.ty();
    let mut statements = TokenStream::new();
    let Some(last) = full.fields.iter().rfind(|field| field.serde.flatten) else {
        return statements;
    };
    let protected =
        full.others.iter().filter(|field| field.serde.flatten && field.is_on_the_wire());
    for field in protected.clone() {
        let ty = field.inner();
        statements.extend(warn(
            field,
            &quote!(__rt::Probe::<#ty>::KEYS_UNKNOWN),
            "keys_are_unknown",
        ));
    }
    if is_concrete {
        let clash = quote!(<#patch_ty as __rt::Fields>::CLASH);
        statements.extend(warn_if(
            last,
            &quote!(#clash.contested && !#clash.ambiguous),
            "key_is_contested",
        ));
        // A flattened struct may bring a foreign field that had no other beside it there.
        if protected.count() == 0
            && full.fields.iter().filter(|field| field.serde.flatten).count() > 1
        {
            statements.extend(warn_if(last, &quote!(#clash.foreign), "keys_are_unknown"));
        }
    }
    statements
}

fn refuse(span: Span, condition: &TokenStream, message: &str) -> TokenStream {
    let refuse = quote_spanned!(span=> ::core::panic!(#message));
    quote!(const _: () = if #condition { #refuse };)
}

fn refuse_ambiguity(full: &Target<'_>) -> TokenStream {
    let Some(field) = full.fields.iter().rfind(|field| field.serde.flatten) else {
        return quote!();
    };
    let ty = full.ty();
    refuse(
        field.ident.span(),
        &quote!(<#ty as __rt::Fields>::CLASH.ambiguous),
        "flattening gives two fields the same key, or two maps the remaining keys; rename or skip one",
    )
}

fn resets_have_defaults(full: &Target<'_>) -> TokenStream {
    let assertions = full.fields.iter().filter_map(|field| {
        let (flag, can_reset) = (field.partial.reset.as_ref()?, defaults::can_reset(full, field)?);
        let message = "`reset` needs a default; give the field `#[serde(default = \"…\")]`, or its type \
                       `Default`, or the model `Default` and the field's type `Clone`";
        Some(refuse(flag.span(), &quote!(!#can_reset), message))
    });
    assertions.collect()
}
