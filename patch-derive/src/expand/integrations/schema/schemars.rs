//! `impl JsonSchema`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;

use super::{Library, described};
use crate::ast::Field;
use crate::attr;
use crate::expand::Target;

pub fn impls(target: &Target<'_>) -> TokenStream {
    let library = Library {
        attribute: "schemars",
        derive: quote!(#[derive(__library::JsonSchema)] #[schemars(crate = "__library")]),
        hide: quote!(#[schemars(skip)]),
        traits: quote!(__library::JsonSchema),
        runtime: quote!(__rt::schemars),
        generator: quote!(__library::SchemaGenerator),
        foreign,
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

/// The rules of the validation crates, and serde's `with`, which schemars takes for a type.
fn foreign(field: &Field) -> TokenStream {
    let rules = field
        .attrs
        .iter()
        .filter(|attr| ["garde", "validate"].iter().any(|name| attr.path().is_ident(name)));
    let with = attr::items(&field.attrs, "serde").into_iter();
    let with = with.filter(|item| item.is(&["with"]) && !field.is_merged()).map(|item| item.tokens);
    quote!(#(#rules)* #(#[serde(#with)])*)
}
