//! `impl JsonSchema` for a patch, and what the stand-in struct needs for schemars' derive.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{PathArguments, Type, ext::IdentExt, parse_quote};

use super::{Library, described};
use crate::ast::Field;
use crate::attr::{self, serde::Decoder};
use crate::expand::{Target, strategy};

pub fn impls(target: &Target<'_>) -> TokenStream {
    let library = Library {
        attribute: "schemars",
        derive: quote!(#[derive(__library::JsonSchema)] #[schemars(crate = "__library")]),
        hide: quote!(#[schemars(skip)]),
        traits: quote!(__library::JsonSchema),
        argument_traits: None,
        runtime: quote!(__rt::schemars),
        generator: quote!(__library::SchemaGenerator),
        foreign,
        codec: adapter,
        asks_for: |ty| Some(vec![(ty, quote!(__library::JsonSchema))]),
    };
    let (described, bounds) = described::items(target, &library, &quote!());
    let (ty, name) = (target.ty(), target.ident.unraw().to_string());
    let body = quote! {
        fn schema_name() -> __rt::Cow<'static, __rt::str> {
            __rt::Cow::Borrowed(#name)
        }

        fn schema_id() -> __rt::Cow<'static, __rt::str> {
            __rt::Cow::Borrowed(::core::any::type_name::<Self>())
        }

        fn json_schema(__generator: &mut __library::SchemaGenerator) -> __library::Schema {
            __rt::schemars::schema::<Self>(__generator)
        }
    };
    let implementation =
        target.implement(None, &quote!(__library::JsonSchema for #ty), &bounds, &body);
    quote! {
        const _: () = {
            use __rt::schemars::library as __library;
            #described
            #implementation
        };
    }
}

/// The field's attributes of other crates that schemars reads: the rules of garde and validator,
/// and serde's `with`, which schemars treats as the name of a type.
fn foreign(field: &Field) -> TokenStream {
    let rules = field
        .attrs
        .iter()
        .filter(|attr| ["garde", "validate"].iter().any(|name| attr.path().is_ident(name)));
    let with = attr::items(&field.attrs, "serde").into_iter();
    let with = with
        .filter(|item| item.is(&["with"]) && !strategy::is_json(field) && adapter(field).is_none())
        .map(|item| item.tokens);
    quote!(#(#rules)* #(#[serde(#with)])*)
}

/// `serde_with::Schema<T, A>`, for a field that is read `with` `serde_with::As<A>`. `#[serde_as]`
/// names that type itself only if the model derives `JsonSchema`.
fn adapter(field: &Field) -> Option<Type> {
    let has = |name, keys| attr::items(&field.attrs, name).iter().any(|item| item.is(keys));
    let Decoder::With(function) = &field.serde.decoder else { return None };
    let segments: Vec<_> = function.path.segments.iter().collect();
    let [module @ .., codec, _] = &segments[..] else { return None };
    let PathArguments::AngleBracketed(arguments) = &codec.arguments else { return None };
    let (root, ty, adapter) = (function.path.leading_colon, &field.ty, &arguments.args);
    let is_described =
        !has("serde", &["with"]) || has("schemars", &["with", "schema_with", "skip"]);
    (codec.ident == "As" && !module.is_empty() && !is_described && !strategy::is_json(field))
        .then(|| parse_quote!(#root #(#module::)* Schema<#ty, #adapter>))
}
