//! Generates a `MergedField` constant for each merged field. The constant has the field's position
//! and key, and its type names the field's *strategy*, the type that implements `Merge` for it.
//!
//! The constant names the field's strategy once. The impls then call its methods, as in
//! `__FIELD_1.then(&mut __this.home, &mut __later.home, __at)`, which is quicker to compile than
//! naming the strategy in each of them.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::{Target, contents, defaults, strategy};
use crate::ast::{Field, Model, Style};

fn name(field: &Field) -> Ident {
    format_ident!("__FIELD_{}", field.index)
}

/// An expression for the constant of `field`.
pub fn of(model: &Model, field: &Field) -> TokenStream {
    let name = name(field);
    if model.generics.params.is_empty() {
        return name.into_token_stream();
    }
    let (patch, (_, arguments, _)) = (&model.patch, model.generics.split_for_impl());
    quote!(<#patch #arguments>::#name)
}

/// Declares the constants. A free constant cannot have type parameters, so those of a generic model
/// are associated constants of its patch.
pub fn declare_all(full: &Target<'_>) -> TokenStream {
    let constants = |target: &Target<'_>| -> TokenStream {
        let merged = target.fields.iter().enumerate().filter(|(_, field)| field.is_merged());
        merged.map(|(position, field)| declare(target.model, field, position)).collect()
    };
    let all = if full.model.variants.is_empty() {
        constants(full)
    } else {
        full.variants().iter().map(constants).collect()
    };
    if full.generics.params.is_empty() || all.is_empty() {
        return all;
    }
    full.implement_hidden(None, &full.ty(), &[], &all)
}

fn declare(model: &Model, field: &Field, position: usize) -> TokenStream {
    let (name, holder, key) = (name(field), strategy::holder(model, field), &field.serde.name);
    let key = match (field.serde.flatten, field.form) {
        (true, _) => quote!(Flattened),
        (false, Style::Newtype) => quote!(Only),
        (false, _) => quote!(Named(#key)),
    };
    let (absent, protects) = (defaults::absent(field), contents::replaces_protected(model, field));
    quote! {
        const #name: __MergedField<#holder> = __MergedField {
            position: #position,
            key: __FieldKey::#key,
            absent: #absent,
            protects: #protects,
        };
    }
}
