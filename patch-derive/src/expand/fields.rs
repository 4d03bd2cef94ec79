//! Generates `impl Fields` for a patch type. The impl gives patch-core:
//!
//! - `SHAPE`, the constant table of the patch's keys;
//! - `find`, which looks up the field of a key;
//! - `slots`, which lists the patch's fields as trait objects;
//! - `compose`, the body of `first.then(later)`, which combines two patches into one.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::{Base, Target, defaults, merged_field, shape, strategy};
use crate::ast::{Field, Kind};

pub fn impl_fields(target: &Target<'_>) -> TokenStream {
    let (this, model_ty) = (Base::Patch("__this"), target.model_ty());
    let (shape, keys) = (shape::of(target), keys(target));
    let slots = target.each_variant(&[this], &quote!(), |target| {
        let slots = target.fields.iter().map(|field| slot(target, field));
        quote!(__visit(&[#(#slots),*]);)
    });
    let compose = target.each_variant(&[this, Base::Patch("__later")], &quote!(), |target| {
        let (declare, steps) =
            (defaults::declare(target), target.fields.iter().map(|field| compose(target, field)));
        quote!(#declare #(#steps)*)
    });
    let across = (target.model.kind == Kind::Enum).then(|| quote! {
        if __rt::Fields::variant(self) != __rt::Fields::variant(__later) {
            return __rt::enums::compose_across::<#model_ty>(self, __later, __at);
        }
        let __at = &__at.inside(<Self as __rt::Fields>::SHAPE.variant(__rt::Fields::variant(self)));
    });
    let body = quote! {
        const SHAPE: &'static __rt::Shape = &#shape;

        #keys

        #[inline]
        fn slots(&self, __visit: &mut dyn ::core::ops::FnMut(&[&dyn __rt::Slot])) { let __this = self; #slots }

        #[inline]
        fn compose(&mut self, __later: &mut Self, __at: &__rt::At<'_>) { #across let __this = self; #compose }
    };
    let ty = target.ty();
    target.implement_hidden(None, &quote!(__rt::Fields for #ty), &[], &body)
}

/// An expression for the position of the variant, in a `Some`.
pub fn position(variant: &Target<'_>) -> TokenStream {
    let position = variant.variant.map(|(position, _)| position);
    quote!(__rt::Some(#position))
}

/// The items of the impl that find a field by its key, and for an enum those that deal with its
/// variants.
fn keys(target: &Target<'_>) -> TokenStream {
    let find_with = |body: TokenStream| quote!(#[inline] fn find(__key: &__rt::str) -> __rt::Option<__rt::usize> { #body });
    match (target.model.kind, target.fields.first()) {
        (Kind::Struct, _) => find_with(find(target)),
        (Kind::Newtype, Some(only)) if only.is_merged() && !only.is_option() => {
            let strategy = strategy::of(target.model, only);
            let find = find_with(quote!(<#strategy as __rt::Merge>::find(__key)));
            quote!(const KEYS: __rt::FlattenedKeys = <#strategy as __rt::Merge>::KEYS; #find)
        }
        (Kind::Newtype, _) => quote!(
            const KEYS: __rt::FlattenedKeys = __rt::FlattenedKeys::NoObject;
        ),
        (Kind::Enum, _) => {
            let (variants, variant) = (
                target.variants(),
                target.each_variant(&[Base::Patch("self")], &quote!(__rt::None), position),
            );
            let positions: Vec<_> = (0..variants.len()).collect();
            let empty =
                variants.iter().map(|variant| variant.construct(|_| quote!(__rt::Patch::Missing)));
            let finds = variants.iter().map(find);
            quote! {
                #[inline]
                fn variant(&self) -> __rt::Option<__rt::usize> { #variant }

                #[inline]
                fn of_variant(__variant: __rt::usize) -> Self {
                    match __variant { #(#positions => #empty,)* _ => __rt::Default::default() }
                }

                #[inline]
                fn find_in(__variant: __rt::usize, __key: &__rt::str) -> __rt::Option<__rt::usize> {
                    match __variant { #(#positions => { #finds })* _ => __rt::None }
                }
            }
        }
    }
}

/// The position and the strategy of each flattened field.
fn flattened<'a>(target: &'a Target<'_>) -> impl Iterator<Item = (usize, TokenStream)> + 'a {
    let fields = target.fields.iter().enumerate().filter(|(_, field)| field.serde.flatten);
    fields.map(|(position, field)| (position, strategy::of(target.model, field)))
}

/// The body of `Fields::find`, which turns `__key` into a *route*. The route of the struct's own
/// field is its position. For a key of a flattened field it is that field's position, plus the
/// number of fields times the route inside the flattened field.
fn find(target: &Target<'_>) -> TokenStream {
    let own = target.fields.iter().enumerate().filter(|(_, field)| !field.serde.flatten);
    let arms = own.map(|(position, field)| {
        let (keys, position) = (field.keys(), Literal::usize_unsuffixed(position));
        quote!(#(#keys)|* => #position,)
    });
    let count = target.fields.len();
    let inside = flattened(target).map(|(position, strategy)| {
        quote! {
            if let __rt::Some(__route) = <#strategy as __rt::Merge>::find(__key) {
                return __rt::Some(#position + #count * __route);
            }
        }
    });
    let otherwise = quote!(#(#inside)* __rt::None);
    if target.fields.iter().all(|field| field.serde.flatten) {
        return otherwise;
    }
    quote!(__rt::Some(match __key { #(#arms)* _ => return { #otherwise } }))
}

/// An expression for one field of the patch as a `&dyn Slot`.
fn slot(target: &Target<'_>, field: &Field) -> TokenStream {
    let slot = field.in_patch("__this");
    if !field.is_merged() {
        return quote!(&#slot);
    }
    let (strategy, is_option) = (strategy::of(target.model, field), field.is_option());
    if field.serde.flatten {
        quote!(&__rt::flatten::FlattenedSlot::<#strategy, #is_option>(&#slot))
    } else if field.is_only() && field.variant.is_none() && !is_option {
        quote!(&__rt::merged::OnlySlot::<#strategy>(&#slot))
    } else {
        let constant = merged_field::of(target.model, field);
        quote!(&#constant.slot(&#slot))
    }
}

/// The statement of `then` that adds one field of `__later` to `__this`.
fn compose(target: &Target<'_>, field: &Field) -> TokenStream {
    let (first, later) = (field.in_patch("__this"), field.in_patch("__later"));
    if !field.is_merged() {
        return quote!(__then(&mut #first, &mut #later););
    }
    if field.resets() {
        let (strategy, place) = (strategy::of(target.model, field), field.place());
        let clears = defaults::clears(target.model, field);
        quote!(__rt::merged::then_reset::<#strategy>(&mut #first, &mut #later, #clears, #place);)
    } else {
        let constant = merged_field::of(target.model, field);
        quote!(#constant.then(&mut #first, &mut #later, __at);)
    }
}
