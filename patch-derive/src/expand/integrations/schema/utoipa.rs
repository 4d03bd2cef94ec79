//! `impl ToSchema`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Type, ext::IdentExt};

use super::{Library, Need, described, spelling};
use crate::expand::Target;

pub fn impls(target: &Target<'_>) -> TokenStream {
    let library = Library {
        attribute: "schema",
        derive: quote!(#[derive(utoipa::ToSchema)]),
        hide: quote!(#[schema(ignore, value_type = bool)]),
        traits: quote!(utoipa::ToSchema + utoipa::__dev::ComposeSchema),
        argument_traits: Some(quote!(utoipa::ToSchema)),
        runtime: quote!(__rt::utoipa),
        generator: quote!(__rt::utoipa::Components),
        foreign: |_| quote!(),
        codec: |_| None,
        asks_for,
    };
    let (described, bounds) = described::items(target, &library, &prelude(target));
    let (ty, name) = (target.ty(), target.ident.unraw().to_string());
    let schema = quote!(utoipa::openapi::RefOr<utoipa::openapi::Schema>);
    // utoipa's macros reach a generic type through `ComposeSchema`, which also gives `PartialSchema`.
    let compose = quote! {
        fn compose(__arguments: __rt::Vec<#schema>) -> #schema {
            __rt::utoipa::compose::<Self>(__arguments)
        }
    };
    let to_schema = quote! {
        fn name() -> __rt::Cow<'static, __rt::str> {
            __rt::Cow::Borrowed(#name)
        }

        fn schemas(__list: &mut __rt::Vec<__rt::utoipa::Component>) {
            __rt::utoipa::schemas::<Self>(__list);
        }
    };
    let header = quote!(utoipa::__dev::ComposeSchema for #ty);
    let compose = target.implement_hidden(None, &header, &bounds, &compose);
    let to_schema = target.implement(None, &quote!(utoipa::ToSchema for #ty), &bounds, &to_schema);
    quote! {
        const _: () = {
            use __rt::utoipa::library as utoipa;
            #described
            #compose
            #to_schema
        };
    }
}

/// Tells the generator of the patch's type arguments.
fn prelude(target: &Target<'_>) -> TokenStream {
    let params = target.generics.type_params().map(|param| &param.ident);
    quote!(__generator.default_arguments(&[#(<#params as utoipa::PartialSchema>::schema),*]);)
}

/// Only a type with arguments is composed. Another may implement `PartialSchema` by hand.
fn asks_for(ty: &Type) -> Option<Vec<Need<'_>>> {
    let needs = spelling::paths(ty)?.into_iter().map(|path| {
        let composed =
            spelling::has_arguments(path).then(|| quote!(+ utoipa::__dev::ComposeSchema));
        (path, quote!(utoipa::ToSchema #composed))
    });
    Some(needs.collect())
}
