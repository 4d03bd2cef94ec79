//! The rules that only the compiler can check, since they depend on types. None of this is run.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Type, spanned::Spanned};

use super::{Target, contents, defaults, lints, strategy};
use crate::ast::{Field, Form, Mode, Model};
use crate::ty;

pub fn all(full: &Target<'_>) -> TokenStream {
    let mut statements: TokenStream =
        full.fields.iter().map(|field| choice(full.model, field)).collect();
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

/// Warns with the method `name` of `Check` if the `Answer` in `verdict` is yes.
///
/// The call is under the field's span, as rustc keeps quiet about deprecations in a derive's own
/// code. Its levels keep it a warning under `deny(warnings)`, where the model may have compiled before.
fn warn(model: &Model, field: &Field, verdict: &TokenStream, name: &str) -> Option<TokenStream> {
    let span = field.ty.span();
    let (variable, name) = (Ident::new("__verdict", span), Ident::new(name, span));
    let call = quote_spanned!(span=> #variable.#name());
    let level = if model.partial.strict.is_some() {
        quote!(deny(deprecated))
    } else {
        quote!(warn(warnings, deprecated))
    };
    (!lints::allows(&field.attrs, "deprecated") || model.partial.strict.is_some()).then(|| {
        quote! {
            let #variable = __rt::check(#verdict);
            #[#level]
            let () = #call;
        }
    })
}

fn warn_if(
    model: &Model,
    field: &Field,
    condition: &TokenStream,
    name: &str,
) -> Option<TokenStream> {
    warn(model, field, &quote!(__rt::Answer::<{ #condition }>), name)
}

/// What the field may wipe or set unasked: an error if it could be merged, and otherwise a warning.
fn choice(model: &Model, field: &Field) -> TokenStream {
    let (ty, is_generic) = (field.inner(), strategy::is_generic(model, field));
    if field.mode == Mode::Replace
        || field.partial.replace.is_some()
        || ty::is_plain(ty::core(ty)) && ty::map_levels(ty) < 2 && field.mode != Mode::Unchosen
        || ty::is_plain(ty)
    {
        return quote!();
    }
    let protected = if is_generic {
        let replaces = !field.is_merged() || strategy::is_keyed(field) || strategy::is_json(field);
        // What a parameter that is declared `Partial` protects is not known here, so it may be anything.
        let mut models = model
            .generics
            .type_params()
            .filter(|param| ty::is_declared_partial(param, &model.generics));
        let holds_any = models.any(|param| ty::mentions(ty, &param.ident))
            && (field.is_merged() || !ty::is_param(ty::core(ty), &model.generics));
        replaces.then(|| {
            if holds_any {
                quote!(__rt::Answer::<true>)
            } else {
                quote!(__rt::Contents::<#ty>::OWN_PROTECTS)
            }
        })
    } else {
        let protected = contents::replaces_protected(model, field);
        Some(quote!(__rt::Answer::<{ (#protected) & !__rt::OBSCURES != 0 }>))
    };
    if field.mode == Mode::ViaSerde {
        let passes = protected
            .and_then(|protected| warn(model, field, &protected, "passes_protected_fields"));
        let compares =
            warn_if(model, field, &quote!(__rt::Probe::<#ty>::EQ.is_none()), "cannot_compare")
                .filter(|_| !is_generic);
        return quote!(#passes #compares);
    }
    let bottom = if field.is_merged() { strategy::bottom(model, field) } else { Some(quote!(#ty)) };
    let nested_maps = match &bottom {
        Some(bottom) if strategy::is_keyed(field) || field.mode == Mode::Flattened => {
            let is_spelled = ty::map_levels(ty) > 1 && strategy::is_keyed(field);
            if is_generic { quote!(#is_spelled) } else { quote!(__rt::Probe::<#bottom>::KEYED) }
        }
        _ => quote!(false),
    };
    let mut checks: Vec<(TokenStream, &str)> = Vec::new();
    if field.is_merged() {
        checks.push((quote!(__rt::Answer::<{ #nested_maps }>), "replaces_inner_maps"));
    }
    checks.extend(protected.map(|protected| (protected, "replaces_protected_fields")));
    let mut statements = TokenStream::new();
    if let Some(bottom) = bottom.filter(|_| field.mode != Mode::Entries) {
        statements.extend(may_be_object(model, field, &bottom));
        let is_map = field.is_merged()
            && (ty::map_levels(ty) > 0 || field.serde.flatten && field.form == Form::Named);
        checks.insert(
            usize::from(field.is_merged()),
            (quote!(__object), if is_map { "values_may_be_objects" } else { "may_be_an_object" }),
        );
    }
    // One field draws one warning: the first that applies.
    statements.extend(quote!(let __warned = __rt::Answer::<false>;));
    for (verdict, name) in checks {
        statements.extend(quote!(let (__warns, __warned) = __rt::wipe::first(__warned, #verdict);));
        statements.extend(warn(model, field, &quote!(__warns), name));
    }
    statements
}

/// Defines `__object`: whether the type `replaced` may be an object. It is an error if it could be
/// merged, unless the field is flattened, which compiled without a choice before there was this check.
fn may_be_object(model: &Model, field: &Field, replaced: &TokenStream) -> TokenStream {
    let (rt, core) = (quote!(__rt), ty::core(field.inner()));
    let here = Ident::new("__verdict", field.ty.span());
    let first = quote!(#rt::wipe::FieldType::<#replaced>::NEW.peel().peel().peel().without_parts().partial().map().json());
    let refuse = quote_spanned!(field.ty.span()=> let #here = #rt::wipe::chosen(#here););
    let refuse = (field.mode != Mode::Flattened).then_some(refuse);
    let is_one_scalar = match () {
        // secrecy's boxes have no trait to know them by.
        () if ["SecretBox", "SecretSlice", "Secret"]
            .iter()
            .any(|name| ty::is_named(core, name)) =>
        {
            quote!(true)
        }
        () if ty::is_generic(core, &model.generics) || matches!(core, Type::Reference(_)) => {
            quote!(false)
        }
        () if field.is_merged() && !strategy::is_generic(model, field) => {
            quote!({ #rt::Contents::<#replaced>::IS_ONE_SCALAR })
        }
        () => quote!({ #rt::Contents::<#core>::IS_ONE_SCALAR }),
    };
    quote! {
        let #here = #first;
        #refuse
        let __object = #here.document().parsed().pointee().peel().document().parsed().pointee().peel()
            .without_parts().partial().document().parsed().boxed_text().time().offset().list().warns(#rt::Answer::<#is_one_scalar>);
    }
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
            &quote!(__rt::Probe::<#ty>::KEYS_UNKNOWN),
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
    let ambiguous = refuse(
        field.ident.span(),
        &quote!(<#ty as __rt::Fields>::CLASH.ambiguous),
        "flattening gives two fields the same key, or two maps the remaining keys; rename or skip one",
    );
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
