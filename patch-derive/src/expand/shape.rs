//! The patch's *shape*: a constant table of its keys, with flags such as `NULLABLE` or `READ_ONLY`.
//!
//! patch-core works out error messages, `paths` and schemas from this table, so those need no
//! generated code of their own.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;

use super::{Target, contents, defaults, documents, merged_field, strategy};
use crate::ast::{Access, Field, Kind, Style};
use crate::attr::rules::{self, Limits};
use crate::attr::serde::{Decoder, SerdeField};
use crate::ty;

pub fn of(target: &Target<'_>) -> TokenStream {
    let model = target.model;
    if model.kind != Kind::Enum {
        return of_fields(target, &target.ident.unraw().to_string());
    }
    let tagging = match (&model.serde.tag, &model.serde.content) {
        (Some(tag), Some(content)) => quote!(Adjacent(#tag, #content)),
        (Some(tag), None) => quote!(Internal(#tag)),
        (None, _) => quote!(External),
    };
    let variants = target.variants().into_iter().filter_map(|target| {
        let (_, variant) = target.variant?;
        let (names, written) = (&variant.serde.names, &variant.serde.serialized_name);
        let shape = of_fields(&target, &variant.ident.unraw().to_string());
        Some(quote!(__rt::Variant { names: &[#(#names),*], written: #written, shape: #shape }))
    });
    let (name, lenient) = (target.ident.unraw().to_string(), model.partial.lenient.is_some());
    quote!(const { &__rt::Variants { tagging: __rt::Tagging::#tagging, list: const { &[#(#variants),*] } } }.shape(#name, #lenient))
}

/// The `form` and `under` fields of a `Shape`: what the struct or variant is serialized as, and the
/// key that a variant's content is under. Empty where the defaults are right.
fn form(target: &Target<'_>) -> TokenStream {
    let (model, variant) = (target.model, target.variant.map(|(_, variant)| variant));
    let form = match variant.map(|variant| variant.form) {
        _ if model.is_internally_tagged() => return quote!(),
        None if model.kind == Kind::Struct => return quote!(),
        None | Some(Style::Newtype) => quote!(Newtype),
        Some(Style::Named) => quote!(Object),
        Some(Style::Unit) => quote!(Unit),
        Some(Style::Tuple) => quote!(Tuple),
    };
    let under = variant
        .iter()
        .map(|variant| model.serde.content.as_ref().unwrap_or(&variant.serde.names[0]));
    quote!(form: __rt::Form::#form, #(under: __rt::Some(#under),)*)
}

fn of_fields(target: &Target<'_>, name: &str) -> TokenStream {
    let model = target.model;
    let fields = target.fields.iter().map(|field| patchable_entry(target, field));
    let others = target.others.iter().map(|field| other_entry(target, field));
    let tag = model.serde.tag.as_ref().filter(|_| model.serde.content.is_none()).map(
        |tag| quote!(__rt::Field::new(#tag, #tag, __rt::TAG | __rt::READ_ONLY | __rt::OMISSIBLE)),
    );
    let lenient = model.partial.lenient.is_some();
    let requires = target.fields.iter().any(|field| field.is_required());
    let flattens = target
        .fields
        .iter()
        .chain(&target.others)
        .any(|field| field.serde.flatten)
        .then(|| quote!(.flattening()));
    let (form, documents) = (form(target), documents::of_struct(model));
    quote! {
        __rt::Shape {
            #form
            #documents
            lenient: #lenient,
            requires: #requires,
            ..__rt::Shape::new(#name, const { &[#(#fields),*] }, const { &[#(#others,)* #tag] })
        }
        #flattens
    }
}

fn entry(
    field: &Field,
    flags: &[Option<TokenStream>],
    flattened: Option<TokenStream>,
) -> TokenStream {
    let SerdeField { name, aliases, serialized_name, .. } = &field.serde;
    let unwritten = field.serde.skip_serializing && field.is_on_the_wire();
    let unwritten = unwritten.then(|| quote!(__rt::WRITE_ONLY));
    let (ident, flags) = (field.rust_name(), flags.iter().flatten().chain(&unwritten));
    let none = flags.clone().next().is_none().then(|| quote!(0));
    let aliases = (!aliases.is_empty()).then(|| quote!(.aliases(&[#(#aliases),*])));
    let written = (serialized_name != name).then(|| quote!(.written(#serialized_name)));
    let flattened = flattened.map(|keys| quote!(.flattened(#keys)));
    quote!(__Field::new(#ident, #name, #(#flags)|* #none) #aliases #written #flattened)
}

/// The flag `OMISSIBLE`, if a new model can be built without the field.
fn omissible(field: &Field, is_in_patch: bool) -> Option<TokenStream> {
    let is_built_anyway = field.serde.flatten && field.access == Access::Patchable;
    if field.is_option() || field.default.is_some() || is_built_anyway {
        return Some(quote!(__rt::OMISSIBLE));
    }
    // `MergedField::describe` adds this flag for a merged field of the patch.
    let is_described = field.is_merged() && is_in_patch;
    let absent = (!is_described && (field.serde.skip_deserializing || !ty::is_plain(&field.ty)))
        .then(|| defaults::absent(field));
    absent.map(|absent| quote!(__rt::omissible(&#absent)))
}

/// The flag that tells whether a limit in the field's validation rules comes from another field.
fn limits(target: &Target<'_>, field: &Field) -> Option<TokenStream> {
    match rules::limits(target.model, field) {
        Limits::Constant => None,
        Limits::Shown => Some(quote!(__rt::LIMITED_BY_FIELD)),
        Limits::Hidden => Some(quote!(__rt::LIMITED_BY_SECRET)),
    }
}

fn patchable_entry(target: &Target<'_>, field: &Field) -> TokenStream {
    let nullable = match defaults::can_reset(target, field).filter(|_| field.resets()) {
        Some(can_reset) => Some(quote!(__rt::nullable(#can_reset))),
        None if field.is_option() => Some(quote!(__rt::OPTIONAL)),
        None => field.resets().then(|| quote!(__rt::NULLABLE)),
    };
    let redact = field.is_redacted().then(|| quote!(__rt::REDACT));
    let flags = [
        nullable,
        field.is_required().then(|| quote!(__rt::REQUIRED)),
        field.is_immutable().then(|| quote!(__rt::IMMUTABLE)),
        redact,
        (!field.is_option()).then(|| omissible(field, true)).flatten(),
        field.is_only().then(|| quote!(__rt::ONLY)),
        limits(target, field),
        field.resets().then(|| quote!(__rt::RESETS)),
        (field.resets() && field.default.is_some()).then(|| quote!(__rt::DEFAULTED)),
        may_be_masked(field).then(|| quote!(__rt::MASKED)),
        field.serde.skips_some.then(|| quote!(__rt::SPARSE)),
        field.is_removable().then(|| quote!(__rt::REMOVABLE)),
    ];
    let flattened = field.serde.flatten.then(|| {
        let strategy = strategy::of(target.model, field);
        quote!(<#strategy as __rt::Merge>::KEYS)
    });
    let clears = (field.resets() && field.is_option()).then(|| {
        let (declare, clears) = (defaults::declare(target), defaults::clears(target.model, field));
        quote!(.clears(|| { #declare let __clears = #clears; __clears() }))
    });
    let entry = entry(field, &flags, flattened);
    let (ty, documents) = (field.inner(), documents::of_patchable(target, field));
    let (entry, contents) = (quote!(#entry #clears #documents), quote!(__Probe::<#ty>::OUTLINE));
    if field.is_merged() {
        let constant = merged_field::of(target.model, field);
        quote!(#constant.describe(#entry, #contents))
    } else if ty::is_plain(ty) {
        entry
    } else {
        let protected = contents::replaces_protected(target.model, field);
        quote!(#entry.replacing(#protected, #contents))
    }
}

/// Whether the model may serialize something other than the field's value, such as `"***"`. That is
/// so if it has `serialize_with` but no function that deserializes it, or if it is a secret whose
/// function or type may hide it.
pub fn may_be_masked(field: &Field) -> bool {
    let has_encoder = field.serde.encoder.is_some();
    field.partial.unmasked.is_some()
        || has_encoder && !matches!(field.serde.decoder, Decoder::With(_))
        || field.is_redacted() && (has_encoder || !ty::is_plain(field.inner()))
}

/// The table entry of a field that the model has and the patch does not.
fn other_entry(target: &Target<'_>, field: &Field) -> TokenStream {
    let flags = [
        (field.access == Access::ReadOnly).then(|| quote!(__rt::READ_ONLY)),
        field.is_on_the_wire().then(|| quote!(__rt::RESERVED)),
        field.serde.skip_deserializing.then(|| quote!(__rt::UNREAD)),
        ty::is_std(&field.ty, &["PhantomData"]).then(|| quote!(__rt::MARKER)),
        limits(target, field),
        omissible(field, false),
    ];
    // A probe of a generic type sees only the declared bounds. For a flattened `Box<T>` those may
    // be on `Box<T>` or on `T`, so both types are asked for their keys.
    let [probe, core] = [field.inner(), field.flattened_type()].map(|ty| quote!(__Probe::<#ty>));
    let flattened = field
        .serde
        .flatten
        .then(|| quote!(__rt::keys([#probe::KEYS, #core::KEYS], #probe::KEYED, #probe::READS)));
    let (entry, documents) = (entry(field, &flags, flattened), documents::of_other(field));
    quote!(#entry #documents)
}
