//! The rules that only the compiler can check, since they depend on types. None of this is run.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::{Target, defaults, lints, wipe};
use crate::ast::{Field, Model};
use crate::ty;

pub fn all(full: &Target<'_>) -> TokenStream {
    let mut statements: TokenStream =
        full.fields.iter().map(|field| wipe::check(full.model, field)).collect();
    statements.extend(flattened_keys(full));
    statements.extend(full.fields.iter().filter_map(|field| double_option(full.model, field)));
    #[cfg(feature = "diesel")]
    statements.extend(full.fields.iter().filter_map(|field| diesel_key(full.model, field)));
    let (parameters, _, clause) = full.generics.split_for_impl();
    let model_ty = full.model_ty();
    let function = (!statements.is_empty()).then(|| {
        quote! {
            fn __check #parameters (_: &#model_ty) #clause { #statements }
        }
    });
    let is_concrete = full.generics.params.is_empty();
    let assertions = is_concrete.then(|| {
        [refuse_ambiguity(full), resets_have_defaults(full), wipe::codecs_write_no_maps(full)]
    });
    let assertions = assertions.into_iter().flatten();
    quote!(#function #(#assertions)*)
}

/// Warns with the method `name` of `Check` if the `Answer` in `verdict` is yes.
pub fn warn(
    model: &Model,
    field: &Field,
    verdict: &TokenStream,
    name: &str,
) -> Option<TokenStream> {
    let span = field.ty.span();
    let (variable, name) = (Ident::new("__verdict", span), Ident::new(name, span));
    let call = at_level(model, field, &quote_spanned!(span=> #variable.#name()))?;
    Some(quote!(let #variable = __rt::check(#verdict); #call))
}

/// A statement that makes `call`, which may be deprecated, unless the field allows that.
///
/// The call must be under the field's span, as rustc keeps quiet about deprecations in a derive's own
/// code. Its levels keep it a warning under `deny(warnings)`, so that a new check breaks no build.
pub fn at_level(model: &Model, field: &Field, call: &TokenStream) -> Option<TokenStream> {
    let is_strict = model.partial.strict.is_some();
    let level =
        if is_strict { quote!(deny(deprecated)) } else { quote!(warn(warnings, deprecated)) };
    (is_strict || !lints::allows(&field.attrs, "deprecated"))
        .then(|| quote!(#[#level] let () = #call;))
}

pub fn warn_if(
    model: &Model,
    field: &Field,
    condition: &TokenStream,
    name: &str,
) -> Option<TokenStream> {
    warn(model, field, &quote!(__rt::Answer::<{ #condition }>), name)
}

/// Warns of an `Option<Option<T>>`, as in an update form. Null gives the outer `None`, which such a
/// form reads as "leave the column alone".
fn double_option(model: &Model, field: &Field) -> Option<TokenStream> {
    let inner = field.inner();
    let is_option = match () {
        () if !field.is_option() || ty::is_plain(inner) => return None,
        () if ty::inside(inner, "Option").is_some() => quote!(true),
        // A constant cannot depend on the model's parameters.
        () if ty::is_generic(inner, &model.generics) => return None,
        () => quote!(__Probe::<#inner>::OPTION),
    };
    warn_if(model, field, &is_option, "drops_null")
}

/// Warns if a patch would write the primary key of a diesel row.
#[cfg(feature = "diesel")]
fn diesel_key(model: &Model, field: &Field) -> Option<TokenStream> {
    model.partial.diesel.as_ref()?;
    let is_written = !field.is_immutable() && crate::attr::diesel::is_primary_key(model, field);
    warn_if(model, field, &quote!(true), "writes_primary_key").filter(|_| is_written)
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
        let ty = field.flattened_type();
        statements.extend(warn(
            full.model,
            field,
            &quote!(__Probe::<#ty>::KEYS_UNKNOWN),
            "keys_are_unknown",
        ));
    }
    if is_concrete {
        let clash = quote!(<#patch_ty as __rt::Fields>::CLASH);
        statements.extend(warn_if(
            full.model,
            last,
            &quote!(#clash.contested && !#clash.ambiguous),
            "key_is_contested",
        ));
        // A flattened struct may bring a foreign field that had no other beside it there.
        if protected.count() == 0
            && full.fields.iter().filter(|field| field.serde.flatten).count() > 1
        {
            statements.extend(warn_if(
                full.model,
                last,
                &quote!(#clash.foreign),
                "keys_are_unknown",
            ));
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
    let no_object = refuse(
        field.ty.span(),
        &quote!(<#ty as __rt::Fields>::CLASH.no_object),
        "a flattened field must be written as an object, and one of these is not",
    );
    let explain = quote_spanned!(field.ident.span()=> __rt::Clash::refuse_ambiguity);
    let ambiguous = quote!(const _: () = #explain(&<#ty as __rt::Fields>::CLASH););
    quote!(#no_object #ambiguous)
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
