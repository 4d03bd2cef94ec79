//! Expressions for a field's default value.
//!
//! A default is needed in two cases. When a patch builds a new model, a field that it leaves out
//! gets its serde default: see [`absent`]. And null sets a field with `reset` to a default: see
//! [`reset`].

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::Target;
use crate::ast::{Field, FieldDefault, Kind, Model};
use crate::attr::serde::DefaultFn;
use crate::ty;

fn call(default: &DefaultFn, ty: &impl quote::ToTokens) -> TokenStream {
    match default {
        DefaultFn::Trait => {
            quote_spanned!(ty.span()=> <#ty as ::core::default::Default>::default())
        }
        DefaultFn::Path(path) => quote_spanned!(path.span()=> #path()),
    }
}

/// An expression for the model that the struct's `#[serde(default)]` gives.
pub fn of_struct(model: &Model) -> Option<TokenStream> {
    let (ident, (_, arguments, _)) = (&model.ident, model.generics.split_for_impl());
    model.serde.default.as_ref().map(|default| call(default, &quote!(#ident #arguments)))
}

/// The default from the field's own `#[serde(default)]`.
pub fn own(field: &Field) -> Option<TokenStream> {
    match &field.default {
        Some(FieldDefault::Own(default)) => Some(call(default, &field.ty)),
        _ => None,
    }
}

/// An expression of type `Option<fn() -> T>` that makes the value of a field which the patch leaves
/// out, in a struct without `#[serde(default)]`. It is `None` if the field must be sent.
pub fn absent(field: &Field) -> TokenStream {
    let ty = &field.ty;
    match own(field) {
        Some(own) => quote!(__rt::Some(|| #own)),
        None if field.serde.skip_deserializing => quote!(__Probe::<#ty>::DEFAULT),
        None => quote!(__Probe::<#ty>::ABSENT),
    }
}

/// Declares the variable `__defaults`, which builds the model's default on first use, if [`reset`]
/// needs it for a field of `target`.
pub fn declare(target: &Target<'_>) -> Option<TokenStream> {
    let model_ty = target.model_ty();
    let make = if let Some(default) = of_struct(target.model) {
        quote!(__rt::Some(|| #default))
    } else {
        quote!(__Probe::<#model_ty>::DEFAULT)
    };
    let is_needed = target.model.kind != Kind::Enum
        && target.fields.iter().any(|field| field.resets() && own(field).is_none());
    is_needed.then(|| quote!(let __defaults = &mut __rt::Defaults::<#model_ty>::new(#make);))
}

/// An expression of type `Option<T>` for the value that null resets the field to. That is the
/// field's serde default, or else its value in the model's default, or else its type's `Default`.
pub fn reset(model: &Model, field: &Field) -> TokenStream {
    if let Some(own) = own(field) {
        return quote!(__rt::Some(#own));
    }
    let (ty, value) = (&field.ty, field.in_model("__model"));
    // An enum's default may be another variant, so it cannot supply this field.
    let in_model = if field.variant.is_some() {
        quote!(__rt::None)
    } else {
        quote!(match __defaults.get() { __rt::Some(__model) => __rt::Some(&mut #value), _ => __rt::None })
    };
    let found = quote!(__rt::defaults::of_field::<#ty>(#in_model, __Probe::<#ty>::DEFAULT, __Probe::<#ty>::CLONE));
    match of_struct(model).filter(|_| moves_out(field)) {
        Some(whole) => quote!(#found.or_else(|| { let __model = #whole; __rt::Some(#value) })),
        None => found,
    }
}

/// Whether the field can, as a last resort, be moved out of a new `#[serde(default)]` value of the
/// struct. That serves a type that is neither `Clone` nor `Default`.
fn moves_out(field: &Field) -> bool {
    field.partial.reset.is_some()
        && matches!(field.default, Some(FieldDefault::OfStruct))
        && !field.is_option()
        && !ty::is_plain(&field.ty)
}

/// A constant expression that tells whether [`reset`] finds a value. `None` if it always does.
pub fn can_reset(target: &Target<'_>, field: &Field) -> Option<TokenStream> {
    if own(field).is_some() || field.is_option() || ty::is_plain(&field.ty) || moves_out(field) {
        return None;
    }
    let (ty, model_ty) = (&field.ty, target.model_ty());
    if field.variant.is_some() {
        return Some(quote!(__Probe::<#ty>::DEFAULT.is_some()));
    }
    let has_default = target.model.serde.default.is_some();
    Some(quote! {
        (__Probe::<#ty>::DEFAULT.is_some()
            || (#has_default || __Probe::<#model_ty>::DEFAULT.is_some()) && __Probe::<#ty>::CLONE.is_some())
    })
}

/// A closure that tells whether resetting the field makes it `None`.
pub fn clears(model: &Model, field: &Field) -> TokenStream {
    let reset = reset(model, field);
    if field.is_option() {
        quote!(&mut || #reset.flatten().is_none())
    } else {
        quote!(&mut || false)
    }
}

/// An expression of type `Option<T>` for the new value of a replaced field: the value that is sent,
/// or the default if null resets the field. It moves the value out of the patch.
pub fn sent(model: &Model, field: &Field) -> TokenStream {
    let slot = field.in_patch("__patch");
    let take = if field.is_option() { quote!(sent_option) } else { quote!(sent) };
    let sent = quote!(__rt::replace::#take(&mut #slot));
    if !field.resets() {
        return sent;
    }
    let reset = reset(model, field);
    quote!(if #slot.is_null() { #reset } else { #sent })
}

/// The `Default` bounds that this module's expressions need on generic types.
pub fn bounds(model: &Model) -> Vec<TokenStream> {
    let uses_trait = |field: &&Field| match &field.default {
        Some(default) => matches!(default, FieldDefault::Own(DefaultFn::Trait)),
        None => field.partial.reset.is_some() && !field.is_option(),
    };
    let types = model.fields.iter().filter(uses_trait).map(|field| &field.ty);
    let types = types.filter(|ty| ty::mentions_type_param(ty, &model.generics));
    let mut bounds: Vec<_> = types.map(|ty| quote!(#ty: ::core::default::Default)).collect();
    if matches!(model.serde.default, Some(DefaultFn::Trait)) {
        let (ident, (_, arguments, _)) = (&model.ident, model.generics.split_for_impl());
        bounds.push(quote!(#ident #arguments: ::core::default::Default));
    }
    bounds
}
