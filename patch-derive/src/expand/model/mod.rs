//! The impls that make the model `Partial`.
//!
//! The main one is `impl Model`, whose methods list the fields for each step of applying a patch.
//! patch-core's `Derived` strategy calls those methods in order. `Nest`, `Item` and `Finite` let
//! other models hold this one.

mod build;
mod merge;
mod overwrite;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{parse_quote, spanned::Spanned};

use super::{Base, Target, strategy};
use crate::ast::{Field, Kind, Mode};
use crate::ty;

/// The most fields for which `swap` is inlined.
const FEW_FIELDS: usize = 8;

pub fn impls(full: &Target<'_>) -> TokenStream {
    let (model_ty, patch_ty) = (full.model_ty(), full.ty());
    let implement = |name: TokenStream, body: TokenStream| {
        full.implement_hidden(None, &quote!(#name for #model_ty), &[], &body)
    };
    let (undo_ty, undo) = merge::undo(full);
    let (target, patch, nothing) = (Base::Model("__target"), Base::Patch("__patch"), &quote!());
    let swap = full.each_variant(&[target, patch], &quote!(true), merge::swap);
    let build = full.each_variant(&[patch], &quote!(__rt::None), build::body);
    let overwrite = full.each_variant(&[patch], nothing, overwrite::body);
    let merge = full.each_variant(&[target, patch], nothing, merge::merge);
    let revert = full.each_variant(&[target, patch], nothing, merge::revert);
    let pair =
        full.each_variant(&[Base::Model("__old"), Base::Model("__new")], nothing, merge::pair);
    let changes = full.each_variant(&[target, patch], nothing, merge::changes);
    let rules = change_rules(full);
    let prepare = full.each_variant(&[patch], nothing, build::prepare_only);
    let is_enum = full.model.kind == Kind::Enum;
    let attrs = &full.model.partial;
    // `ratchet` and `validate_change` run the user's code before any field is swapped.
    let looks_first = attrs.ratchet.is_some() || !attrs.validate_change.is_empty();
    // The stage records how far a merge has come, so that it can be reverted. A struct whose merge
    // begins with the swap has nothing to record.
    let stage = match (is_enum, looks_first) {
        (true, _) => quote!(__rt::EnumStage<Self>),
        (false, true) => quote!(__rt::bool),
        (false, false) => quote!(()),
    };
    let only_swaps = !looks_first
        && !full.model.is_validated()
        && !full.model.fields.iter().any(|field| field.serde.flatten)
        && full.fields.iter().all(|field| merge::is_only_swapped(full, field));
    let only_swaps = only_swaps.then(|| {
        quote!(
            const ONLY_SWAPS: __rt::bool = true;
        )
    });
    let variant =
        is_enum.then(|| full.each_variant(&[target], &quote!(__rt::None), super::fields::position));
    // The trait's default for each of these methods does nothing, so an empty one need not be
    // compiled.
    let unless_empty = |signature: TokenStream, body: TokenStream| {
        (!body.is_empty()).then(|| quote!(#[inline] fn #signature { #body }))
    };
    let both = quote!(__target: &mut Self, __patch: &mut #patch_ty);
    let optional = [
        unless_empty(
            quote!(merge(#both, __undo: &mut #undo_ty, __walk: &mut __rt::Walk<'_>)),
            merge,
        ),
        unless_empty(quote!(revert(#both, __undo: &mut #undo_ty)), revert),
        unless_empty(
            quote!(pair(__old: &mut Self, __new: &mut Self, __step: __rt::Pairing, __at: &__rt::At<'_>)),
            pair,
        ),
        unless_empty(quote!(prepare(__patch: &mut #patch_ty)), prepare),
        unless_empty(
            quote!(variant(__target: &Self) -> __rt::Option<__rt::usize>),
            variant.unwrap_or_default(),
        ),
    ];
    // `swap` is called a second time to undo a merge, and a long body is not worth inlining twice.
    let inline_swap =
        if full.fields.len() > FEW_FIELDS { quote!(inline(never)) } else { quote!(inline) };
    let has_parts = has_parts(full);
    let steps = quote! {
        type Fields = #patch_ty;
        type Undo = #undo_ty;
        type Stage = #stage;
        type HasParts = __rt::Answer<#has_parts>;

        const EQ: __rt::Option<fn(&Self, &Self) -> __rt::bool> = __Probe::<Self>::EQ;
        #only_swaps
        #rules

        #[inline]
        fn changes(__target: &Self, __patch: &#patch_ty, __undo: &#undo_ty, __at: &__rt::At<'_>, __out: &mut __rt::Pointers) { #changes }

        #[#inline_swap]
        fn swap(#both) -> __rt::bool { #swap }

        #[inline]
        fn build(__patch: &mut #patch_ty, __walk: &mut __rt::Walk<'_>) -> __rt::Option<Self> { #build }

        #[inline]
        fn make_overwrite(__patch: &mut #patch_ty, __at: &__rt::At<'_>) { #overwrite }

        #(#optional)*
    };
    let steps = implement(quote!(__rt::Model), steps);
    let strategy = full.strategy();
    let nest =
        quote!(type Strategy = #strategy; type HasPartsToMerge = <Self as __rt::Model>::HasParts;);
    let (nest, item) =
        (implement(quote!(__rt::Nest), nest), implement(quote!(__rt::Item), quote!()));
    let header = quote!(__rt::Partial for #model_ty);
    let partial = full.implement(None, &header, &[], &quote!(type Patch = #patch_ty;));
    let finite = finite(full);
    quote!(#undo #steps #nest #item #[automatically_derived] #partial #finite)
}

/// The constants for `ratchet` and `validate_change`.
fn change_rules(full: &Target<'_>) -> TokenStream {
    let attrs = &full.model.partial;
    let ratchets = attrs.ratchet.as_ref().map(|_| {
        quote!(
            const RATCHETS: __rt::bool = true;
        )
    });
    let rules = attrs.validate_change.first().map(|first| {
        let (arguments, at, model_ty) = (quote!(__old, __new), quote!(__at), full.model_ty());
        let calls = attrs.validate_change.iter().map(|path| quote_spanned!(path.span()=> #at.verdict(#path(#arguments));));
        let copy = quote_spanned!(first.span()=> <#model_ty as ::core::clone::Clone>::clone);
        quote!(const CHANGE_RULES: __rt::Option<__rt::ChangeRules<Self>> = __rt::Some((#copy, |#arguments, #at| { #(#calls)* }));)
    });
    quote!(#ratchets #rules)
}

/// A constant expression that tells whether a patch can send only part of the model. If not, as
/// with an enum of unit variants, a field of this type needs no attribute and is replaced.
fn has_parts(full: &Target<'_>) -> TokenStream {
    match (full.model.kind, full.fields.first()) {
        // Replacing the model would bypass its `validate_change` rules.
        _ if !full.model.partial.validate_change.is_empty() => quote!(true),
        (Kind::Newtype, Some(only)) if only.mode == Mode::NestedIfAble => {
            let ty = ty::with_static(only.inner(), &full.model.generics);
            quote!({ __Probe::<#ty>::NESTS || __Probe::<#ty>::KEYED })
        }
        (Kind::Newtype, Some(only)) if only.mode == Mode::ViaSerdeIfAble => {
            let is_via_serde = strategy::is_via_serde(full.model, only);
            quote!({ #is_via_serde })
        }
        (Kind::Newtype, only) => only.is_some_and(|only| only.is_merged()).to_token_stream(),
        (Kind::Enum, _) => (!full.model.fields.is_empty()).to_token_stream(),
        (Kind::Struct, _) => quote!(true),
    }
}

/// `impl Finite`, by which generated code tells whether the model is recursive. A model is
/// `Finite<N + 1>` if the models in its merged fields are `Finite<N>`, so `N` limits how deep
/// models are nested. A recursive model is not `Finite` for any `N`.
fn finite(full: &Target<'_>) -> TokenStream {
    let model = full.model;
    let may_nest = |field: &&&Field| {
        let is_generic_map = strategy::is_generic(model, field) && strategy::is_keyed(field);
        field.is_merged()
            && !(field.mode == Mode::Entries
                || strategy::appends_whole(field)
                || is_generic_map
                || strategy::may_use_serde(field))
            && !ty::is_plain(ty::core(field.inner()))
    };
    let bounds = full.fields.iter().filter(may_nest).map(|field| {
        let nested = strategy::planned_type(model, field, &quote!(Nested))
            .unwrap_or_else(|| strategy::checked(model, field));
        let nested =
            if field.mode == Mode::Append { strategy::appended_item(model, field) } else { nested };
        quote!(#nested: __rt::Finite<__Levels>)
    });
    let model_ty = full.model_ty();
    let header = quote!(__rt::Finite<__rt::Level<__Levels>> for #model_ty);
    full.implement_hidden(
        Some(parse_quote!(__Levels)),
        &header,
        &bounds.collect::<Vec<_>>(),
        &quote!(),
    )
}
