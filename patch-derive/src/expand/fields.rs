//! `impl Fields`: the patch's shape, key lookup, slots and composition.

use proc_macro2::{Literal, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;

use super::{Target, strategy};
use crate::ast::{Access, Field};
use crate::ty;

pub fn impl_fields(target: &Target<'_>) -> TokenStream {
    let (shape, find) = (shape(target), find(target));
    let slots = target.fields.iter().map(|field| slot(target, field));
    let compose = target.fields.iter().map(|field| compose(target, field));
    let body = quote! {
        const SHAPE: &'static __rt::Shape = &#shape;

        #[inline]
        fn find(__key: &[__rt::u8]) -> __rt::Option<__rt::usize> { #find }

        #[inline]
        fn slots(&self, __visit: &mut dyn ::core::ops::FnMut(&[&dyn __rt::Slot])) {
            __visit(&[#(#slots),*]);
        }

        #[inline]
        fn compose(&mut self, __later: Self, __at: &__rt::At<'_>) { #(#compose)* }
    };
    let ty = target.ty();
    let mut output = target.implement_hidden(None, &quote!(__rt::Fields for #ty), &[], &body);
    output.extend(refuse_ambiguity(target));
    output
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
    let flattened: Vec<_> = flattened(target).map(|(_, strategy)| strategy).collect();
    quote! {
        __rt::Shape {
            name: #name,
            fields: &[#(#fields),*],
            others: &[#(#others,)* #tag],
            lenient: #lenient,
            requires: #requires #(|| <#flattened as __rt::Flatten>::KEYS.requires())*,
        }
    }
}

fn entry(
    field: &Field,
    flags: &[(bool, TokenStream)],
    aliases: &[&String],
    flattened: Option<TokenStream>,
) -> TokenStream {
    let (ident, name) = (field.rust_name(), &field.serde.name);
    let flags = flags.iter().filter(|(set, _)| *set).map(|(_, flag)| flag);
    let aliases = (!aliases.is_empty()).then(|| quote!(.aliases(&[#(#aliases),*])));
    let flattened = flattened.map(|flattened| quote!(.flattened(#flattened)));
    quote!(__rt::Field::new(#ident, #name, #(#flags |)* 0) #aliases #flattened)
}

/// Whether a new value can be built without the field, as a flag.
fn omissible(field: &Field) -> (bool, TokenStream) {
    let ty = &field.ty;
    if field.is_option()
        || field.default.is_some()
        || (field.serde.flatten && field.access == Access::Patchable)
    {
        (true, quote!(__rt::OMISSIBLE))
    } else if field.serde.skip_deserializing {
        (true, quote!(__rt::omissible(&__rt::Probe::<#ty>::DEFAULT)))
    } else {
        (!ty::is_plain(ty), quote!(__rt::omissible(&__rt::Probe::<#ty>::ABSENT)))
    }
}

fn patchable_entry(target: &Target<'_>, field: &Field) -> TokenStream {
    let flags = [
        (field.is_option() || field.resets(), quote!(__rt::NULLABLE)),
        (field.is_required(), quote!(__rt::REQUIRED)),
        (field.is_redacted(), quote!(__rt::REDACT)),
        omissible(field),
    ];
    let flattened = field.serde.flatten.then(|| {
        let strategy = strategy::of(target.model, field);
        quote!(<#strategy as __rt::Flatten>::KEYS)
    });
    entry(field, &flags, &field.serde.aliases.iter().collect::<Vec<_>>(), flattened)
}

fn other_entry(field: &Field) -> TokenStream {
    let serde = &field.serde;
    let is_on_the_wire = !(serde.skip_serializing && serde.skip_deserializing);
    let flags = [
        (field.access == Access::ReadOnly, quote!(__rt::READ_ONLY)),
        (is_on_the_wire, quote!(__rt::RESERVED)),
        omissible(field),
    ];
    // A client that sends back what it fetched uses the name that the model is written with.
    let written = Some(&serde.serialized_name).filter(|name| **name != serde.name);
    let inner = field.inner();
    let flattened = serde.flatten.then(|| quote!(__rt::Probe::<#inner>::KEYS));
    entry(field, &flags, &serde.aliases.iter().chain(written).collect::<Vec<_>>(), flattened)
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
            if let __rt::Some(__route) = <#strategy as __rt::Flatten>::find(__key) {
                return __rt::Some(#position + #count * __route);
            }
        }
    });
    quote!(#(#arms)* #(#inside)* __rt::None)
}

fn slot(target: &Target<'_>, field: &Field) -> TokenStream {
    let ident = &field.ident;
    if !field.is_merged() {
        return quote!(&self.#ident);
    }
    let (strategy, is_option) = (strategy::of(target.model, field), field.is_option());
    if field.serde.flatten {
        quote!(&__rt::flatten::AsSlot::<#strategy, #is_option>(&self.#ident))
    } else {
        quote!(&__rt::merged::AsSlot::<#strategy>(&self.#ident))
    }
}

/// The place of `field`, below the place `__at` of its struct.
pub fn place(field: &Field) -> TokenStream {
    let name = &field.serde.name;
    if field.serde.flatten { quote!(__at) } else { quote!(&__at.name(#name)) }
}

fn compose(target: &Target<'_>, field: &Field) -> TokenStream {
    let ident = &field.ident;
    if !field.is_merged() {
        return quote!(__rt::replace::then(&mut self.#ident, __later.#ident););
    }
    let (strategy, place) = (strategy::of(target.model, field), place(field));
    let step = if field.resets() { quote!(then_reset) } else { quote!(then) };
    quote!(__rt::merged::#step::<#strategy>(&mut self.#ident, __later.#ident, #place);)
}

/// Only the compiler knows the keys of a flattened type, so this rule is a constant assertion.
fn refuse_ambiguity(target: &Target<'_>) -> Option<TokenStream> {
    let field = target.fields.iter().rfind(|field| field.serde.flatten)?;
    if target.is_view || !target.generics.params.is_empty() {
        return None;
    }
    let refuse = quote_spanned! {field.ident.span()=>
        ::core::panic!(
            "flattening gives two fields the same key, or two maps the remaining keys; rename or skip one"
        )
    };
    let ty = target.ty();
    Some(quote!(const _: () = if <#ty as __rt::Fields>::SHAPE.is_ambiguous() { #refuse };))
}
