//! Generates the *wipe check* of each field that is replaced whole.
//!
//! If `{"size":{"width":2}}` replaces a `Size`, the stored height is wiped. If a patch replaces a
//! `Vec<Line>`, it can set the `read_only` fields of each `Line`. The check makes the first an
//! error if the type could be merged, and otherwise warns of both.
//!
//! Only the compiler knows the types, so the check is statements in a function that is never
//! called. It combines a *verdict*, on whether the type may be an object, with a *finding*, on what
//! else is known of it. patch-core's `probe/wipe.rs` has the tests, and `probe/warnings.rs` has the
//! messages.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Type, spanned::Spanned};

use super::checks::{at_level, warn, warn_if};
use super::{Target, contents, merged_field, plan, read, strategy};
use crate::ast::{Field, Mode, Model, Style};
use crate::attr::serde::Decoder;
use crate::ty;

/// An expression whose type is the verdict on `ty`.
pub fn verdict(ty: &impl ToTokens) -> TokenStream {
    judged(&quote!(__rt::wipe::FieldType::<#ty>))
}

/// An expression whose type is the verdict of the check that begins at the type `first_test`. Each
/// call of `judge` looks inside one more wrapper, such as an `Option` or a `Box`.
fn judged(first_test: &TokenStream) -> TokenStream {
    quote!(#first_test::NEW.judge().judge().judge().judge().judge().judge())
}

/// The statements that check one field.
pub fn check(model: &Model, field: &Field) -> TokenStream {
    let ty = field.inner();
    if field.mode == Mode::Replace || field.partial.replace.is_some() {
        return quote!();
    }
    let (through_serde, codec) = (through_serde(model, field), codec_of_list(model, field));
    let is_plain = ty::is_plain(ty)
        || field.mode != Mode::Unspecified && ty::is_plain(ty::core(ty)) && ty::map_levels(ty) < 2;
    let replaced = (!is_plain && !field.is_self && field.mode != Mode::ViaSerde)
        .then(|| replaced(model, field));
    quote!(#through_serde #codec #replaced)
}

/// Statements that fail to compile if what the field replaces could be merged, and otherwise give
/// at most one warning.
///
/// The statements take three steps. They get the verdict on the replaced type. They pass the
/// verdict to `chosen`, whose bound fails for a type that could be merged. Then `weigh` combines
/// the verdict with the finding into a value whose method `warn` is deprecated if a warning is due.
fn replaced(model: &Model, field: &Field) -> TokenStream {
    let ty = field.inner();
    let replaced =
        if field.is_merged() { strategy::replaced(model, field) } else { Some(quote!(#ty)) };
    let (span, finding) = (field.ty.span(), finding(model, field, replaced.as_ref()));
    let here = Ident::new("__verdict", span);
    // `entries` says that the values are replaced on purpose, and a `Vec` is written as a list.
    let is_no_object = field.mode == Mode::Entries || ty::inside(ty, "Vec").is_some();
    let first_test = strategy::planned_type(model, field, &quote!(WipeCheck));
    let verdict = match (replaced.filter(|_| !is_no_object), first_test) {
        (None, _) => quote!(__rt::wipe::NoObject),
        (Some(_), Some(first_test)) => judged(&first_test),
        (Some(replaced), None) => verdict(&replaced),
    };
    // A flattened map is allowed to replace values that could be merged. It gets only the warning.
    let chosen = match field.mode {
        Mode::Flattened => quote!(__rt::wipe::unchosen(#here)),
        _ if field.serde.has_codec() => quote_spanned!(span=> __rt::wipe::chosen_with_codec(#here)),
        _ => quote_spanned!(span=> __rt::wipe::chosen(#here)),
    };
    let is_map = field.is_merged()
        && (ty::map_levels(ty) > 0 || field.serde.flatten && field.form == Style::Named);
    let object = if is_map { quote!(ValuesMayBeObjects) } else { quote!(MayBeAnObject) };
    let warn = at_level(model, field, &quote_spanned!(span=> #here.warn()));
    quote! {
        let #here = #verdict;
        let #here = __rt::warnings::weigh(#finding, #chosen, __rt::warnings::#object);
        #warn
    }
}

/// An expression of type `Replaced<FINDING>`, for a field that replaces values of the type
/// `replaced`. The finding says that those values are inner maps, hold protected fields, are a
/// single scalar, or none of these.
///
/// A constant cannot name a type parameter. So a generic field gets a finding that is known from
/// its tokens, or one that a probe gives as a type. Any other field gets a constant expression.
fn finding(model: &Model, field: &Field, replaced: Option<&TokenStream>) -> TokenStream {
    let (ty, generics) = (field.inner(), &model.generics);
    let (core, is_polymorphic) = (ty::core(ty), ty::is_polymorphic(ty, generics));
    let known =
        |finding: TokenStream| quote!(__rt::warnings::Replaced::<{ __rt::warnings::#finding }>);
    let stops_at_first_map = strategy::is_keyed(field) || field.mode == Mode::Flattened;
    if is_polymorphic && strategy::is_keyed(field) && ty::map_levels(ty) > 1 {
        return known(quote!(IS_INNER_MAP));
    }
    if ty::is_polymorphic(core, generics) || is_polymorphic && replaced.is_none() {
        return match replaced {
            Some(replaced) if field.mode == Mode::NestedIfAble => {
                quote!(__Contents::<#replaced>::FINDING)
            }
            None if !strategy::is_json(field) => known(quote!(NO_FINDING)),
            _ if holds_unknown_model(model, field) => known(quote!(HOLDS_PROTECTED)),
            _ => quote!(__Contents::<#ty>::FINDING),
        };
    }

    // The type that matters has no type parameter, so one constant can ask every question.
    let (protected, bottom) = match replaced.filter(|_| field.is_merged() && !is_polymorphic) {
        Some(replaced) if generics.params.is_empty() => {
            let constant = merged_field::of(model, field);
            (quote!(#constant.protects), replaced.clone())
        }
        Some(replaced) => (contents::replaces_protected(model, field), replaced.clone()),
        None if is_polymorphic => {
            (contents::protects(model, core, &quote!(__rt::Twelve)), quote!(#core))
        }
        None => (contents::replaces_protected(model, field), quote!(#core)),
    };
    let inner_map = (stops_at_first_map && replaced.is_some() && !is_polymorphic)
        .then(|| quote!(if __Probe::<#bottom>::KEYED { __rt::warnings::IS_INNER_MAP } else));
    let is_single = is_single(model, core, &bottom);
    let finding = quote!(#inner_map { __rt::warnings::finding(#protected, #is_single) });
    let finding = ty::with_static(&finding, generics);
    quote!(__rt::warnings::Replaced::<{ #finding }>)
}

/// Whether the field holds a type parameter that is declared `Partial`. That model is not known
/// here, so it is assumed to have protected fields.
fn holds_unknown_model(model: &Model, field: &Field) -> bool {
    let (ty, generics) = (field.inner(), &model.generics);
    let mut models = generics.type_params().filter(|it| ty::is_declared_partial(it, generics));
    models.any(|param| ty::mentions(ty, &param.ident))
        && (field.is_merged() || !ty::is_param(ty::core(ty), generics))
}

/// A constant expression that tells whether the type `bottom` holds at most one scalar, as an id
/// does, and so has no other part that a patch could wipe. `bottom` is the type that the field
/// replaces, inside any maps, and `core` is that type as the user wrote it. A wrapper with one type
/// argument, such as `SecretBox<str>`, is judged by that argument.
fn is_single(model: &Model, core: &Type, bottom: &TokenStream) -> TokenStream {
    if matches!(core, Type::Reference(_)) || ty::inside(core, "Vec").is_some() {
        return quote!(false);
    }
    let argument = ty::only_argument(core).filter(|_| !ty::is_known_container(core));
    let wraps = argument.filter(|it| !ty::is_polymorphic(it, &model.generics)).map(|argument| {
        let argument = ty::named(argument, &model.generics);
        let (wraps, verdict) = (quote!(__rt::wipe::Wraps), verdict(&argument));
        let is_sized = !matches!(argument, Type::Slice(_) | Type::TraitObject(_)) && !ty::is_std(&argument, &["str"]);
        let list = is_sized.then(|| quote!(#wraps::<#core, [#argument]>::BOX ||));
        quote! {
            || {
                use __rt::wipe::WrapsNothing as _;
                #list (#wraps::<#core, #argument>::VALUE || #wraps::<#core, #argument>::BOX)
                    && !__rt::wipe::may_be_object(|| #verdict, __Contents::<#argument>::IS_ONE_SCALAR)
            }
        }
    });
    quote!((__Contents::<#bottom>::IS_ONE_SCALAR #wraps))
}

/// The warnings of a field that is or may be merged through serde.
fn through_serde(model: &Model, field: &Field) -> TokenStream {
    let (ty, generics) = (field.inner(), &model.generics);
    let may = matches!(field.mode, Mode::ViaSerde | Mode::ViaSerdeIfAble)
        || field.mode == Mode::NestedIfAble && field.serde.flatten && field.form == Style::Named;
    if !may {
        return quote!();
    }
    if !plan::exists(model, field) {
        // Its bounds make a generic field `PartialEq`.
        let protects = if holds_unknown_model(model, field) {
            quote!(__rt::Answer::<true>)
        } else {
            quote!(__Contents::<#ty>::OWN_PROTECTS)
        };
        let warning = warn(model, field, &protects, "passes_protected_fields");
        return warning.filter(|_| !field.is_self).unwrap_or_default();
    }
    let planned = strategy::is_via_serde(model, field);
    let levels = quote!(__rt::Twelve);
    let (protects, name) = match &model.opaque {
        Some(opaque) => {
            let each = opaque.parts.iter().map(|part| contents::protects(model, &part.ty, &levels));
            (quote!(0 #(| #each)*), "holds_protected_fields")
        }
        None => (contents::protects(model, ty, &levels), "passes_protected_fields"),
    };
    let mut warnings = Vec::new();
    if field.mode == Mode::ViaSerdeIfAble && field.is_self {
        let may_be_object = plan::may_be_object(model);
        warnings.push((quote!(!#planned && #may_be_object), "cannot_be_written"));
    }
    if !ty::is_polymorphic(ty, generics) {
        warnings.push((quote!(#planned && (#protects) & !__rt::OBSCURES != 0), name));
        warnings.push((quote!(#planned && __Probe::<#ty>::EQ.is_none()), "cannot_compare"));
    }
    let each = warnings.into_iter().filter_map(|(condition, name)| {
        warn_if(model, field, &ty::with_static(&condition, generics), name)
    });
    each.collect()
}

/// Whether the field has no attribute that says how it is patched, and has functions to both
/// serialize and deserialize it. Those functions may turn any type into an object.
fn has_unchosen_codec(field: &Field) -> bool {
    matches!(field.mode, Mode::Unspecified | Mode::ViaSerdeIfAble)
        && field.serde.encoder.is_some()
        && matches!(field.serde.decoder, Decoder::With(_))
}

/// Warns of a list whose codec may serialize it as an object. Under `strict`,
/// [`codecs_write_no_maps`] finds out for certain instead.
fn codec_of_list(model: &Model, field: &Field) -> Option<TokenStream> {
    let list = field.inner();
    let item = ty::only_argument(list).filter(|_| ty::is_list(list))?;
    // Bytes are written as text, and `#[serde_as(as = "Vec<…>")]` writes a list.
    let codec = field.serde.encoder.to_token_stream();
    let is_no_object = ty::is_std(item, &["u8"])
        || ty::last_name(list).is_some_and(|name| ty::mentions(&codec, name));
    let may_be_object =
        has_unchosen_codec(field) && !is_no_object && model.partial.strict.is_none();
    may_be_object.then(|| warn_if(model, field, &quote!(true), "codec_may_write_an_object"))?
}

/// Under `strict`: statics that make `cargo build` fail if the codec of a replaced field serializes
/// a map. See patch-core's `probe/codec.rs`.
pub fn codecs_write_no_maps(full: &Target<'_>) -> TokenStream {
    let model = full.model;
    let fields = full.fields.iter().filter(|field| has_unchosen_codec(field));
    let checks = fields.filter(|_| model.partial.strict.is_some()).map(|field| {
        let (ty, codec) = (&field.ty, read::with_functions(full, field));
        let is_merged = if field.is_merged() { strategy::is_via_serde(model, field) } else { quote!(false) };
        let check = quote_spanned!(ty.span()=> __rt::refuse_map_codec::<#codec, #ty>);
        quote! {
            const _: () = {
                #[used]
                static CHECK: __rt::Option<fn(&#ty)> = if #is_merged { __rt::None } else { __rt::Some(#check) };
            };
        }
    });
    checks.collect()
}
