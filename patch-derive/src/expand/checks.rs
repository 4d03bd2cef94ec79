//! The checks that only the compiler can make, because they depend on types.
//!
//! Warnings are statements in a function `__check` that is never called. Each calls a method that
//! is deprecated only if the check fails: see patch-core's `probe/warnings.rs`. Errors are
//! constants whose evaluation panics with our message.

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

/// Statements that give the warning `name`, a method of patch-core's `Check`, if the expression
/// `verdict` has the type `Answer<true>`.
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

/// A statement that makes `call`, which may be to a deprecated method. `None` if the field has
/// `#[allow(deprecated)]` and the model is not `strict`.
///
/// `call` must have the field's span, because rustc does not report deprecations in a derive's own
/// code. The statement sets its own lint levels, so that it stays a warning under `deny(warnings)`,
/// and a new check breaks no build.
pub fn at_level(model: &Model, field: &Field, call: &TokenStream) -> Option<TokenStream> {
    let is_strict = model.partial.strict.is_some();
    let level =
        if is_strict { quote!(deny(deprecated)) } else { quote!(warn(warnings, deprecated)) };
    (is_strict || !lints::allows(&field.attrs, "deprecated"))
        .then(|| quote!(#[#level] let () = #call;))
}

/// Like [`warn`], for a constant `condition`.
pub fn warn_if(
    model: &Model,
    field: &Field,
    condition: &TokenStream,
    name: &str,
) -> Option<TokenStream> {
    warn(model, field, &quote!(__rt::Answer::<{ #condition }>), name)
}

/// Warns of a field of type `Option<Option<T>>`, which is usual in a hand-written update struct.
/// Null sets the outer `Option` to `None`, and such a struct reads that as "leave the column
/// alone".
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

/// Warns if a patch could set the key of one flattened field through another field.
///
/// For example, `#[partial(read_only)] #[serde(flatten)] audit: Audit` is serialized with the key
/// `owner`. A flattened map beside it must refuse that key, which is possible only if the keys of
/// `Audit` are known. Such a flattened field that is not patchable is called *protected* here.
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
        // A key is contested if two structs have it, and ambiguous if two patchable fields do. An
        // ambiguous key is an error from `refuse_ambiguity`, and needs no warning as well.
        let clash = quote!(<#patch_ty as __rt::Fields>::CLASH);
        statements.extend(warn_if(
            full.model,
            last,
            &quote!(#clash.contested && !#clash.ambiguous),
            "key_is_contested",
        ));
        // A flattened struct may itself flatten a protected type whose keys are unknown. That drew
        // no warning there if nothing else was flattened beside it, but here another flattened
        // field could set those keys.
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

/// A constant that fails to compile, with `message` at `span`, if `condition` is true.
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
