//! The impls by which a value that holds this model can look into it.
//!
//! `Inspect` runs the model's validators and visits the models in its fields. `Protects` tells at
//! compile time whether the model has fields that a patch must not set or reveal. `Parameter`
//! visits the values of a type parameter.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{GenericParam, Type, parse_quote, spanned::Spanned};

use super::{Base, Target, bounds, contents, shape};
use crate::ast::{Access, Field, Model, Part};
use crate::ty;

pub fn impls(full: &Target<'_>) -> TokenStream {
    let (model_ty, patch_ty) = (full.model_ty(), full.ty());
    let (parts, rules) = (parts(full), rules(full));
    let body = quote! {
        #[inline]
        fn inspected_shape(&self) -> __rt::Option<&'static __rt::Shape> {
            __rt::Some(<#patch_ty as __rt::Fields>::SHAPE.variant(<Self as __rt::Model>::variant(self)))
        }
        #parts
        #rules
    };
    let inspect = full.implement_hidden(None, &quote!(__rt::Inspect for #model_ty), &[], &body);
    let (protects, parameters) = (protects(full), parameters(full));
    quote!(#inspect #protects #parameters)
}

fn may_hold_model(field: &Field) -> bool {
    !ty::is_plain(field.inner())
}

fn parts(full: &Target<'_>) -> Option<TokenStream> {
    let body = if full.model.opaque.is_some() {
        each_part(full.model, |part| {
            let place =
                part.name.as_ref().map_or_else(|| quote!(Inner), |name| quote!(Entry(0, &#name)));
            Some(visit(
                full.model,
                &part.ty,
                &quote!(*__value),
                &quote!(__rt::PartLocation::#place),
            ))
        })
    } else {
        full.each_variant(&[Base::Model("self")], &quote!(), visits)
    };
    full.model.fields.iter().any(may_hold_model).then(|| {
        quote! {
            #[inline]
            fn inspect_parts(&self, __visit: &mut __rt::Visit<'_>) { #body }
        }
    })
}

fn visits(target: &Target<'_>) -> TokenStream {
    let fields = target.fields.iter().chain(&target.others).enumerate();
    let visits = fields.filter(|(_, field)| may_hold_model(field)).map(|(position, field)| {
        visit(
            target.model,
            &field.ty,
            &field.in_model("self"),
            &quote!(__rt::PartLocation::Field(#position)),
        )
    });
    visits.collect()
}

/// Statements that call `__visit` with `value`, whose type is `ty` and whose `PartLocation` is
/// `place`. A second call covers the models in it that `Inspect` cannot reach: see `contents.rs`.
fn visit(model: &Model, ty: &Type, value: &impl ToTokens, place: &TokenStream) -> TokenStream {
    let hidden = contents::verify_hidden(model, ty).map(|verify| {
        quote!(__visit(#place, __rt::Some(&__rt::WithVerifier::<#ty>(&#value, |__value, __at| { #verify })));)
    });
    quote!(__visit(#place, __Contents::<#ty>::inspect(&#value)); #hidden)
}

/// The fields of an opaque model that may hold other models. A model is *opaque* if a patch cannot
/// set its fields one by one, as in an untagged enum.
fn opaque_parts(model: &Model) -> impl Iterator<Item = &Part> {
    let parts = model.opaque.iter().flat_map(|opaque| &opaque.parts);
    parts.filter(|part| !ty::is_plain(ty::inside(&part.ty, "Option").unwrap_or(&part.ty)))
}

/// For each of the [`opaque_parts`] that the variant of `self` has: binds the field to `__value`,
/// and runs the statements that `step` returns for it.
fn each_part(model: &Model, step: impl Fn(&Part) -> Option<TokenStream>) -> TokenStream {
    let steps = opaque_parts(model).filter_map(|part| {
        let (pattern, step) = (&part.pattern, step(part)?);
        Some(quote!(match self { #pattern => { #step } _ => {} }))
    });
    steps.collect()
}

fn rules(full: &Target<'_>) -> Option<TokenStream> {
    let attrs = &full.model.partial;
    let (rt, this, at) = (quote!(__rt), quote!(self), quote!(__at));
    let crates = [&attrs.garde, &attrs.validator].into_iter().flatten();
    let crates = crates.map(|name| quote_spanned!(name.span()=> #rt::#name::validate(#this, #at);));
    let functions =
        attrs.validate.iter().map(|path| quote_spanned!(path.span()=> #at.verdict(#path(#this));));
    full.model.is_validated().then(|| {
        quote! {
            fn run_own_rules(&self, #at: &__rt::At<'_>) { #(#crates)* #(#functions)* }
        }
    })
}

/// `impl Protects`, and `impl ProtectsFields` if the fields may hold other models.
///
/// The impls give three bits. A model *withholds* if a patch must not freely set some part of it,
/// *hides* if it has a secret field, and *obscures* if its JSON lacks some of its value because a
/// field is masked or skipped.
fn protects(full: &Target<'_>) -> TokenStream {
    let (model, model_ty) = (full.model, full.model_ty());
    let withholds = !model.partial.validate_change.is_empty()
        || model.fields.iter().any(|field| {
            field.is_immutable()
                || field.access != Access::Patchable && !ty::is_std(&field.ty, &["PhantomData"])
        });
    let parts = || model.opaque.iter().flat_map(|opaque| &opaque.parts);
    let hides = model.patchable().any(Field::is_redacted) || parts().any(|part| part.is_secret);
    let obscures = parts().any(|part| part.is_obscure)
        || model.fields.iter().any(|field| {
            shape::may_be_masked(field)
                || !field.is_on_the_wire() && !ty::is_std(&field.ty, &["PhantomData"])
        });
    // The bits are patch-core's `WITHHOLDS`, `HIDES` and `OBSCURES`. As a literal they are quicker
    // to compile than as a constant expression.
    let own = u8::from(withholds) | u8::from(hides) << 1;
    let bits = own | u8::from(obscures) << 2;
    let inside = model.patchable().filter(|field| may_hold_model(field) && !field.is_self);
    let inside = inside.map(Field::inner).chain(opaque_parts(model).map(|part| &part.ty));
    let inside: Vec<_> =
        inside.map(|ty| contents::protects(model, ty, &quote!(__Levels))).collect();
    let (all, fields) = if inside.is_empty() {
        (quote!(__rt::Bits<#bits>), None)
    } else {
        let header = quote!(__rt::ProtectsFields<__Levels> for #model_ty);
        let body = quote!(const BITS: __rt::u8 = #bits #(| #inside)*;);
        let fields =
            full.implement_hidden(Some(parse_quote!(__Levels: __rt::Levels)), &header, &[], &body);
        (quote!(__rt::OfFields<Self, __Levels>), Some(fields))
    };
    let body = quote! {
        type OwnProtection = __rt::Bits<#own>;
        type Protection<__Levels: __rt::Levels> = #all;
    };
    let protects = full.implement_hidden(None, &quote!(__rt::Protects for #model_ty), &[], &body);
    quote!(#protects #fields)
}

/// `impl Parameter`, for each type parameter that is not known to be a model.
fn parameters(full: &Target<'_>) -> TokenStream {
    let (model, model_ty, patch_ty) = (full.model, full.model_ty(), full.ty());
    let params =
        model.generics.params.iter().filter(|param| !matches!(param, GenericParam::Lifetime(_)));
    let impls = params.enumerate().filter_map(|(position, param)| {
        let GenericParam::Type(param) = param else { return None };
        let ident = Some(&param.ident).filter(|_| !bounds::is_partial(model, param))?;
        let steps = |target: &Target<'_>| -> TokenStream {
            let steps = target.fields.iter().filter_map(|field| {
                let (value, place) = (field.in_model("self"), field.place());
                let each = contents::each_argument(&field.ty, ident, &model.generics)?;
                Some(quote!({ let (__value, __at, __inspected) = (&#value, #place, false); #each }))
            });
            steps.collect()
        };
        let inside = quote!(let __at = &__at.inside(<#patch_ty as __rt::Fields>::SHAPE.variant(<Self as __rt::Model>::variant(self))););
        let steps = if model.opaque.is_some() {
            each_part(model, |part| {
                let place = part.name.iter().map(|name| quote!(let __at = &__at.name(#name);));
                let each = contents::each_argument(&part.ty, ident, &model.generics)?;
                Some(quote!(#(#place)* let __inspected = false; #each))
            })
        } else {
            full.each_variant(&[Base::Model("self")], &quote!(), steps)
        };
        let body = quote! {
            fn each_argument(&self, __at: &__rt::At<'_>, __visit: &mut dyn ::core::ops::FnMut(&#ident, &__rt::At<'_>)) {
                #inside #steps
            }
        };
        Some(full.implement_hidden(None, &quote!(__rt::Parameter<#ident, #position> for #model_ty), &[], &body))
    });
    impls.collect()
}
