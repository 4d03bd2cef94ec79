//! `impl ModelDiff`, from which the model gets `Diff`.
//!
//! The body builds a patch with one call for each field, such as
//! `name: __differ.replaced(&__old.name, &__new.name)`.

use proc_macro2::TokenStream;
use quote::quote;

use super::bounds::{self, Need};
use super::{Base, Target, defaults, merged_field, strategy};
use crate::ast::Field;
use crate::ty;

pub fn impl_diff(full: &Target<'_>) -> TokenStream {
    let (model_ty, patch_ty, patch) = (
        full.model_ty(),
        full.ty(),
        full.each_variant(
            &[Base::Model("__old"), Base::Model("__new")],
            &quote!(__rt::Default::default()),
            body,
        ),
    );
    let body = quote! {
        #[inline]
        fn diff(__old: &Self, __new: &Self, __differ: __rt::Differ<'_>) -> #patch_ty { let __at = __differ.at(); #patch }
    };
    let bounds = bounds::of(full, Need::Diff).of_body(full);
    full.implement_hidden(None, &quote!(__rt::ModelDiff for #model_ty), &bounds, &body)
}

fn body(target: &Target<'_>) -> TokenStream {
    // If the old value was `None`, the diff is "fresh": applying it builds a new struct, whose
    // absent fields get the struct's default. So an `Option` that is `None` must be sent as null if
    // its default is `Some`. Any other diff never reads `__default`, which then points at `__new`
    // to save computing the default.
    let is_needed = target
        .fields
        .iter()
        .any(|field| field.may_default_to_some() && defaults::own(field).is_none());
    let default = defaults::of_struct(target.model).filter(|_| is_needed).map(|default| {
        quote! {
            let __built = if __differ.is_fresh() { __rt::Some(#default) } else { __rt::None };
            let __default = __built.as_ref().unwrap_or(__new);
        }
    });
    let (declare, patch) =
        (defaults::declare(target), target.construct(|field| slot(target, field)));
    quote!(#default #declare #patch)
}

/// An expression for one field of the patch. It compares the old value with the new, and is then
/// wrapped in a step for each rule that may correct or refuse the result: null, `immutable`,
/// defaults and `reset`.
fn slot(full: &Target<'_>, field: &Field) -> TokenStream {
    if field.serde.skip_serializing {
        return quote!(__rt::Patch::Missing);
    }
    let (old, new) = (field.in_model("__old"), field.in_model("__new"));
    let (name, ty) = (field.place(), field.inner());
    let differ = if field.is_required() || field.is_only() {
        quote!(__differ.always())
    } else {
        quote!(__differ)
    };
    let is_simple =
        ty::is_plain(ty) && !field.is_merged() && !field.is_immutable() && !field.resets();
    if is_simple && field.may_default_to_some() && defaults::own(field).is_none() {
        let default = field.in_model("__default");
        return quote!(#differ.defaulted_option(&#old, &#new, &#default));
    }
    let pair = if field.is_option() && field.serde.flatten {
        quote!(#old.as_ref(), #new.as_ref())
    } else {
        quote!(&#old, &#new)
    };
    let strategy = field.is_merged().then(|| strategy::of(full.model, field));
    let constant = field.is_merged().then(|| merged_field::of(full.model, field));
    let mut slot = match (&strategy, field.serde.flatten, field.is_option()) {
        (None, _, false) => quote!(#differ.replaced(#pair)),
        (None, _, true) => quote!(#differ.replaced_option(#pair)),
        (Some(strategy), true, false) => quote!(#differ.flattened::<#strategy>(#pair)),
        (Some(strategy), true, true) => quote!(#differ.flattened_option::<#strategy>(#pair)),
        (Some(_), false, _) => quote!(#constant.diff(#pair, #differ)),
    };
    if field.is_nullable() && !field.is_removable() && !ty::is_plain(ty) {
        slot = if field.is_merged() {
            quote!(#constant.not_null(#slot, __differ))
        } else {
            quote!(__differ.not_null(#slot, __Probe::<#ty>::is_null, #name))
        };
    }
    if field.is_immutable() {
        slot = quote!(__differ.immutable(__differ.changes(), #slot, #name));
    }
    if field.may_default_to_some() {
        slot = if let Some(own) = defaults::own(field) {
            quote!(__differ.against_default(#slot, &#new, &if __differ.is_fresh() { #own } else { __rt::None }))
        } else {
            let default = field.in_model("__default");
            quote!(__differ.against_default(#slot, &#new, &#default))
        };
    }
    if field.resets() && field.is_option() {
        let clears = defaults::clears(full.model, field);
        slot = quote!(__differ.against_reset(#slot, #clears, #name));
    }
    slot
}
