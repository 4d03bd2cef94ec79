//! `impl Fields`: the patch's shape, key lookup, slots and composition.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::ext::IdentExt;

use super::{Target, contents, defaults, strategy};
use crate::ast::{Access, Field};
use crate::attr::serde::SerdeField;
use crate::ty;

pub fn impl_fields(target: &Target<'_>) -> TokenStream {
    let (shape, find) = (shape(target), find(target));
    let slots = target.fields.iter().map(|field| slot(target, field));
    let compose = target.fields.iter().map(|field| compose(target, field));
    let declare = defaults::declare(target);
    let body = quote! {
        const SHAPE: &'static __rt::Shape = &#shape;

        #[inline]
        fn find(__key: &[__rt::u8]) -> __rt::Option<__rt::usize> { #find }

        #[inline]
        fn slots(&self, __visit: &mut dyn ::core::ops::FnMut(&[&dyn __rt::Slot])) {
            __visit(&[#(#slots),*]);
        }

        #[inline]
        fn compose(&mut self, __later: &mut Self, __at: &__rt::At<'_>) { #declare #(#compose)* }
    };
    let ty = target.ty();
    target.implement_hidden(None, &quote!(__rt::Fields for #ty), &[], &body)
}

fn shape(target: &Target<'_>) -> TokenStream {
    let model = target.model;
    let name = target.ident.unraw().to_string();
    let fields = target.fields.iter().map(|field| patchable_entry(target, field));
    let others = target.others.iter().map(|field| other_entry(field));
    let tag = model.serde.tag.as_ref().map(
        |tag| quote!(__rt::Field::new(#tag, #tag, __rt::TAG | __rt::READ_ONLY | __rt::OMISSIBLE)),
    );
    let lenient = model.partial.lenient.is_some();
    let requires = target.fields.iter().any(|field| field.is_required());
    let flattens =
        model.fields.iter().any(|field| field.serde.flatten).then(|| quote!(.flattening()));
    quote! {
        __rt::Shape {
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
    let (ident, flags) = (field.rust_name(), flags.iter().flatten());
    let aliases = (!aliases.is_empty()).then(|| quote!(.aliases(&[#(#aliases),*])));
    let written = (serialized_name != name).then(|| quote!(.written(#serialized_name)));
    let flattened = flattened.map(|keys| quote!(.flattened(#keys)));
    quote!(__rt::Field::new(#ident, #name, #(#flags |)* 0) #aliases #written #flattened)
}

/// Whether a new value can be built without the field, as a flag.
fn omissible(field: &Field) -> Option<TokenStream> {
    let is_built_anyway = field.serde.flatten && field.access == Access::Patchable;
    if field.is_option() || field.default.is_some() || is_built_anyway {
        return Some(quote!(__rt::OMISSIBLE));
    }
    let absent = defaults::absent(field);
    (field.serde.skip_deserializing || !ty::is_plain(&field.ty))
        .then(|| quote!(__rt::omissible(&#absent)))
}

fn patchable_entry(target: &Target<'_>, field: &Field) -> TokenStream {
    let nullable = match defaults::can_reset(target, field).filter(|_| field.resets()) {
        Some(can_reset) => Some(quote!(__rt::nullable(#can_reset))),
        None => (field.is_option() || field.resets()).then(|| quote!(__rt::NULLABLE)),
    };
    let redact = if field.is_redacted() {
        Some(quote!(__rt::REDACT))
    } else {
        let protected = contents::replaces_protected(target.model, field);
        (!ty::is_plain(field.inner())).then(|| quote!(__rt::redacts(#protected)))
    };
    let flags =
        [nullable, field.is_required().then(|| quote!(__rt::REQUIRED)), redact, omissible(field)];
    let flattened = field.serde.flatten.then(|| {
        let strategy = strategy::of(target.model, field);
        quote!(<#strategy as __rt::Merge>::KEYS)
    });
    entry(field, &flags, flattened)
}

fn other_entry(field: &Field) -> TokenStream {
    let flags = [
        (field.access == Access::ReadOnly).then(|| quote!(__rt::READ_ONLY)),
        field.is_on_the_wire().then(|| quote!(__rt::RESERVED)),
        omissible(field),
    ];
    let probe = field.inner();
    let probe = quote!(__rt::Probe::<#probe>);
    let flattened =
        field.serde.flatten.then(|| quote!(__rt::keys(#probe::KEYS, #probe::KEYED, #probe::READS)));
    entry(field, &flags, flattened)
}

/// The position and the strategy of each flattened field.
fn flattened<'a>(target: &'a Target<'_>) -> impl Iterator<Item = (usize, TokenStream)> + 'a {
    let fields = target.fields.iter().enumerate().filter(|(_, field)| field.serde.flatten);
    fields.map(|(position, field)| (position, strategy::of(target.model, field)))
}

fn find(target: &Target<'_>) -> TokenStream {
    let own = target.fields.iter().enumerate().filter(|(_, field)| !field.serde.flatten);
    let arms = own.map(|(position, field)| {
        let (keys, position) = (field.keys(), Literal::usize_unsuffixed(position));
        quote!(if #(__rt::fields::is(__key, #keys))||* { return __rt::Some(#position); })
    });
    let count = target.fields.len();
    let inside = flattened(target).map(|(position, strategy)| {
        quote! {
            if let __rt::Some(__route) = <#strategy as __rt::Merge>::find(__key) {
                return __rt::Some(#position + #count * __route);
            }
        }
    });
    quote!(#(#arms)* #(#inside)* __rt::None)
}

fn slot(target: &Target<'_>, field: &Field) -> TokenStream {
    let slot = field.in_patch("self");
    if !field.is_merged() {
        return quote!(&#slot);
    }
    let (strategy, is_option) = (strategy::of(target.model, field), field.is_option());
    if field.serde.flatten {
        quote!(&__rt::flatten::AsSlot::<#strategy, #is_option>(&#slot))
    } else {
        quote!(&__rt::merged::AsSlot::<#strategy>(&#slot))
    }
}

fn compose(target: &Target<'_>, field: &Field) -> TokenStream {
    let (first, later) = (field.in_patch("self"), field.in_patch("__later"));
    if !field.is_merged() {
        return quote!(__rt::replace::then(&mut #first, &mut #later););
    }
    let (strategy, place) = (strategy::of(target.model, field), field.place());
    if field.resets() {
        let clears = defaults::clears(target.model, field);
        quote!(__rt::merged::then_reset::<#strategy>(&mut #first, #later.take(), #clears, #place);)
    } else {
        quote!(__rt::merged::then::<#strategy>(&mut #first, #later.take(), #place);)
    }
}
