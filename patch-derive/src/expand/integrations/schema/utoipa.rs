//! `impl ToSchema` for a patch, and what the stand-in struct needs for utoipa's derive.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Path, Type, ext::IdentExt};

use super::{Library, SchemaBound, described, spelling};
use crate::expand::Target;
use crate::{attr, ty};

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
    let (ty, name) = (target.ty(), name(target));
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

/// The name of the patch's `OpenAPI` component. Under `#[schema(as = billing::Address)]` it is
/// `billing.AddressPatch`. A patch with `name = Change` is `billing.Change`.
fn name(target: &Target<'_>) -> String {
    let (model, own) = (target.model, target.ident.unraw().to_string());
    let alias = attr::items(&model.attrs, "schema").into_iter().find(|item| item.is(&["as"]));
    let path =
        alias.and_then(|item| syn::parse2::<Path>(item.tokens.into_iter().skip(2).collect()).ok());
    let mut words: Vec<_> =
        path.iter().flat_map(|path| &path.segments).map(|part| part.ident.to_string()).collect();
    let is_named = target.is_view || model.partial.name.is_some();
    let last = words.pop().filter(|_| !is_named).map_or(own, |model| format!("{model}Patch"));
    words.push(last);
    words.join(".")
}

/// Statements that register with the generator the patch's type arguments, and the type arguments
/// that are written in its fields.
fn prelude(target: &Target<'_>) -> TokenStream {
    let params: Vec<_> = target.generics.type_params().map(|param| &param.ident).collect();
    let merged = target.fields.iter().filter(|field| field.is_merged());
    let paths = merged.filter_map(|field| spelling::paths(&field.ty)).flatten();
    let models = paths.filter(|path| !ty::is_known_container(path));
    let arguments: Vec<_> = models.filter_map(spelling::arguments).flatten().collect();
    let fallback = (!arguments.is_empty()).then(|| {
        quote!(
            use __rt::utoipa::Unnamed as _;
        )
    });
    quote! {
        #fallback
        __generator.default_arguments(&[#(<#params as utoipa::PartialSchema>::schema),*]);
        #(__generator.learn_name(__rt::utoipa::Named::<#params>::names());)*
        #(__generator.learn_name(__rt::utoipa::Named::<#arguments>::names());)*
    }
}

/// The bounds that utoipa's derive needs for `ty`. Only a type with arguments needs
/// `ComposeSchema`. Any other type may implement `PartialSchema` by hand.
fn asks_for(ty: &Type) -> Option<Vec<SchemaBound<'_>>> {
    let needs = spelling::paths(ty)?.into_iter().map(|path| {
        let composed =
            spelling::has_arguments(path).then(|| quote!(+ utoipa::__dev::ComposeSchema));
        (path, quote!(utoipa::ToSchema #composed))
    });
    Some(needs.collect())
}
