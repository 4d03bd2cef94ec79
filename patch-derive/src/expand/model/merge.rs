//! The methods of `Model` that apply a patch in place, and the undo struct that they share.
//!
//! A *slot* is a field of the patch. The *undo* struct keeps the old values that a slot cannot
//! hold. A *violation* is an error that is found while applying, such as a failed validator.
//!
//! 1. `swap` exchanges each replaced field with its slot in the patch, which then holds the old
//!    value.
//! 2. `merge` handles the fields that are merged or reset, and keeps their old values in the undo.
//! 3. After a violation, `revert` and a second `swap` restore the model. Otherwise `changes` can
//!    list what differs.
//!
//! `pair` serves `reset`: it walks a stored model and its default together, so that protected
//! fields keep their stored values.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use crate::ast::Field;
use crate::expand::{Target, contents, defaults, merged_field, strategy};
use crate::ty;

/// Whether the field needs a field in the undo struct. The old value of any other field is kept in
/// its slot.
fn has_undo(field: &Field) -> bool {
    field.is_merged() || field.resets()
}

/// Whether [`swap`] is the field's only step.
pub fn is_only_swapped(target: &Target<'_>, field: &Field) -> bool {
    !has_undo(field) && replaced(target, field).is_none()
}

/// Whether the field's strategy does all that the field needs: the field is not reset or
/// `immutable`, and holds no model that the strategy would not validate.
pub fn is_only_merged(target: &Target<'_>, field: &Field) -> bool {
    field.is_merged()
        && !field.resets()
        && !field.is_immutable()
        && contents::verify_merged(target.model, field).is_none()
}

/// The type of the undo, and its definition if it needs one.
pub fn undo(full: &Target<'_>) -> (TokenStream, TokenStream) {
    let fields: Vec<_> = full.fields.iter().filter(|field| has_undo(field)).collect();
    if fields.is_empty() {
        return (quote!(()), quote!());
    }
    let names: Vec<_> = fields.iter().map(|field| field.local()).collect();
    let types = fields.iter().map(|field| {
        let (ty, holder) =
            (&field.ty, field.is_merged().then(|| strategy::holder(full.model, field)));
        holder.map_or_else(|| quote!(__rt::Option<#ty>), |holder| quote!(__Merging<#holder>))
    });
    let untouched = fields
        .iter()
        .map(|field| if field.is_merged() { quote!(__Merging::NEW) } else { quote!(__rt::None) });
    let (generics, clause) = (&full.generics, &full.generics.where_clause);
    let (ty, model_ty) = (full.with_arguments(&quote::format_ident!("__Undo")), full.model_ty());
    let default = quote! {
        #[inline]
        fn default() -> Self {
            Self { #(#names: #untouched,)* __model: __rt::PhantomData }
        }
    };
    let default = full.implement(None, &quote!(__rt::Default for #ty), &[], &default);
    let vis = &full.model.vis;
    let definition = quote! {
        #[doc(hidden)]
        #vis struct __Undo #generics #clause { #(#names: #types,)* __model: __rt::PhantomData<fn() -> #model_ty> }
        #default
    };
    (ty, definition)
}

/// The body of `Model::swap`. It evaluates to whether any field may be wrongly null or absent.
pub fn swap(target: &Target<'_>) -> TokenStream {
    let steps = target.fields.iter().map(|field| {
        let (value, slot) = (field.in_model("__target"), field.in_patch("__patch"));
        let required = field.is_required().then(|| quote!(__wrong |= #slot.is_missing();));
        let step = match (has_undo(field), field.is_option()) {
            (true, true) if !field.serde.flatten => quote!(),
            (true, _) => quote!(if let __Null = #slot { __wrong = true }),
            (false, true) => quote!(__swap_option(&mut #value, &mut #slot);),
            (false, false) => quote!(__swap(&mut #value, &mut #slot, &mut __wrong);),
        };
        quote!(#step #required)
    });
    quote!(let mut __wrong = false; #(#steps)* __wrong)
}

pub fn merge(target: &Target<'_>) -> TokenStream {
    let steps = target.fields.iter().enumerate().filter_map(|(position, field)| {
        let (slot, prepare) = (field.in_patch("__patch"), prepare(target, field, false));
        if is_only_merged(target, field) {
            let (value, undo) = (field.in_model("__target"), field.local());
            let constant = merged_field::of(target.model, field);
            return Some(quote!(#prepare #constant.merge(&mut #value, &mut #slot, &mut __undo.#undo, __walk);));
        }
        let step = if field.is_merged() { merged(target, field) } else { replaced(target, field)? };
        Some(quote!(#prepare if !#slot.is_missing() { let __at = &__walk.field(#position); #step }))
    });
    let declare = defaults::declare(target);
    quote!(#declare #(#steps)*)
}

/// The statement that readies the slot of a flattened field, for which an empty patch and no patch
/// mean the same.
pub fn prepare(target: &Target<'_>, field: &Field, building: bool) -> Option<TokenStream> {
    field.serde.flatten.then(|| {
        let (strategy, slot) = (strategy::of(target.model, field), field.in_patch("__patch"));
        let step = if field.is_option() { quote!(prepare_option) } else { quote!(prepare) };
        quote!(__rt::flatten::#step::<#strategy>(&mut #slot, #building);)
    })
}

/// A block that runs the statements `verify` with `__value` bound to the field of the variable
/// `base`.
pub fn on_field(field: &Field, base: &str, verify: Option<TokenStream>) -> Option<TokenStream> {
    let value = field.in_model(base);
    verify.map(|verify| quote!({ let __value = &#value; #verify }))
}

/// What `merge` must still do for a replaced field: reset it, refuse a change if it is `immutable`,
/// and validate the models in it. `None` if there is nothing to do.
fn replaced(target: &Target<'_>, field: &Field) -> Option<TokenStream> {
    let mut verify = on_field(field, "__target", contents::verify(target.model, &field.ty));
    if let Some(flag) = &field.partial.immutable {
        let ty = field.inner();
        let differs = differs(
            field,
            &quote_spanned!(flag.span()=> ::core::option::Option::Some(<#ty as ::core::cmp::PartialEq>::eq)),
        );
        verify = Some(quote!({ __rt::replace::refuse_change(#differs, __at); #verify }));
    }
    if !field.resets() {
        let slot = field.in_patch("__patch");
        // A null in a field that is not an `Option` is refused and leaves the old value, which
        // needs no validation.
        return verify.map(|verify| {
            if field.is_option() { verify } else { quote!(if #slot.is_value() #verify) }
        });
    }
    let (value, undo, sent) =
        (field.in_model("__target"), field.local(), defaults::sent(target.model, field));
    Some(quote!(__undo.#undo = __rt::replace::set(&mut #value, #sent); #verify))
}

fn merged(target: &Target<'_>, field: &Field) -> TokenStream {
    let (model, undo) = (target.model, field.local());
    let (value, slot) = (field.in_model("__target"), field.in_patch("__patch"));
    let verify = on_field(field, "__target", contents::verify_merged(model, field));
    let immutable =
        field.is_immutable().then(|| quote!(__undo.#undo.refuse_change(&#value, &#slot, __at);));
    let merge = quote!(__undo.#undo.merge(&mut #value, &mut #slot, __at); #immutable #verify);
    if !field.resets() {
        return merge;
    }
    let default = defaults::reset(model, field);
    let verify = on_field(field, "__target", contents::verify(model, &field.ty));
    quote!(if #slot.is_null() { __undo.#undo.reset(&mut #value, #default, __at); #verify } else { #merge })
}

pub fn revert(target: &Target<'_>) -> TokenStream {
    let steps = target.fields.iter().filter(|field| has_undo(field)).map(|field| {
        let (value, slot, undo) =
            (field.in_model("__target"), field.in_patch("__patch"), field.local());
        if field.is_merged() {
            let revert = if field.resets() { quote!(revert_reset) } else { quote!(revert) };
            quote!(__undo.#undo.#revert(&mut #value, &mut #slot);)
        } else {
            quote!(__rt::replace::unset(&mut #value, &mut __undo.#undo);)
        }
    });
    steps.collect()
}

/// An expression that tells whether `swap` or `merge` has changed a replaced field. `eq` is an
/// expression for the type's `PartialEq::eq`, in an `Option`.
fn differs(field: &Field, eq: &TokenStream) -> TokenStream {
    let (value, slot, undo) =
        (field.in_model("__target"), field.in_patch("__patch"), field.local());
    match (field.resets(), field.is_option()) {
        (true, false) => quote!(__rt::replace::differs(&#value, __undo.#undo.as_ref(), #eq)),
        (true, true) => {
            let old = quote!(__undo.#undo.as_ref().map(__rt::Option::as_ref).into());
            quote!(__rt::replace::differs_option(#value.as_ref(), #old, #eq))
        }
        (false, false) => quote!(__rt::replace::differs(&#value, #slot.value(), #eq)),
        (false, true) => {
            quote!(__rt::replace::differs_option(#value.as_ref(), #slot.as_ref(), #eq))
        }
    }
}

pub fn changes(target: &Target<'_>) -> TokenStream {
    let mut position = 0_usize;
    // Replaced fields are listed by one call for each run of them, which is quicker to compile.
    let runs = target.fields.chunk_by(|left, right| !left.is_merged() && !right.is_merged());
    let steps = runs.map(|run| {
        let first = position;
        position += run.len();
        if let Some(field) = run.first().filter(|field| field.is_merged()) {
            let (value, slot, undo, constant) = (
                field.in_model("__target"),
                field.in_patch("__patch"),
                field.local(),
                merged_field::of(target.model, field),
            );
            return quote!(#constant.changes(&#value, &#slot, &__undo.#undo, __at, __out););
        }
        let differ = run.iter().map(|field| has_changed(field));
        quote!(__rt::replace::note_changes(__patch, #first, &[#(#differ),*], __at, __out);)
    });
    steps.collect()
}

/// [`differs`], by the `PartialEq` of the field's type if it has one.
fn has_changed(field: &Field) -> TokenStream {
    let (value, slot, ty) = (field.in_model("__target"), field.in_patch("__patch"), field.inner());
    match (ty::is_plain(ty) && !field.resets(), field.is_option()) {
        (true, true) => quote!(__compare_option(&#value, &#slot)),
        (true, false) => quote!(__compare(&#value, &#slot)),
        (false, _) => differs(field, &quote!(__Probe::<#ty>::EQ)),
    }
}

pub fn pair(target: &Target<'_>) -> TokenStream {
    let both = |field: &Field| {
        let (old, new) = (field.in_model("__old"), field.in_model("__new"));
        quote!(&mut #old, &mut #new)
    };
    let immutable = target.fields.iter().filter(|field| field.is_immutable());
    let protected = target.others.iter().chain(immutable).map(|field| both(field));
    let merged =
        target.fields.iter().filter(|field| field.is_merged() && !field.is_immutable()).map(
            |field| {
                let (constant, both) = (merged_field::of(target.model, field), both(field));
                quote!(#constant.pair(#both, __step, __at);)
            },
        );
    quote!(#(__step.protected(#protected);)* #(#merged)*)
}
