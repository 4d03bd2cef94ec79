//! `#[partial(schemars)]` and `#[partial(utoipa)]`.
//!
//! Each crate's own derive describes a stand-in struct with the patch's fields, so every attribute
//! that it knows carries over. The model's schema would not do: it lacks `skip_serializing` fields.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Type, ext::IdentExt, parse_quote};

use crate::ast::Field;
use crate::attr::{self, serde::Decoder};
use crate::expand::{Target, patch::docs, strategy};
use crate::ty;

/// Items about names, presence and defaults, all of which differ in a patch.
const MODEL_ONLY: &[&str] = &[
    "rename",
    "alias",
    "default",
    "required",
    "nullable",
    "read_only",
    "flatten",
    "no_recursion",
    "skip_serializing",
    "skip_serializing_if",
    "skip_deserializing",
];
/// Items that describe the whole value, which the schema of a nested patch replaces.
const WHOLE_ONLY: &[&str] =
    &["with", "schema_with", "value_type", "inline", "additional_properties"];

pub fn impls(target: &Target<'_>) -> TokenStream {
    let attrs = &target.model.partial;
    let schemars = attrs.schemars.is_some().then(|| schemars(target));
    let utoipa = attrs.utoipa.is_some().then(|| utoipa(target));
    quote!(#schemars #utoipa)
}

fn schemars(target: &Target<'_>) -> TokenStream {
    let stand_in = stand_in(target, "schemars", &quote!(#[schemars(skip)]), |field| {
        let rules = field
            .attrs
            .iter()
            .filter(|attr| ["garde", "validate"].iter().any(|name| attr.path().is_ident(name)));
        let with = attr::items(&field.attrs, "serde").into_iter().filter(|item| item.is(&["with"]));
        let with = with.map(|item| item.tokens);
        quote!(#(#rules)* #(#[serde(#with)])*)
    });
    let (ty, this) = (target.ty(), stand_in_ty(target));
    let name = target.ident.unraw().to_string();
    let (steps, bounds) =
        steps(target, &quote!(__library::SchemaGenerator), &quote!(__library::JsonSchema));
    let body = quote! {
        fn schema_name() -> __rt::Cow<'static, __rt::str> {
            __rt::Cow::Borrowed(#name)
        }

        fn schema_id() -> __rt::Cow<'static, __rt::str> {
            __rt::Cow::Borrowed(::core::any::type_name::<Self>())
        }

        fn json_schema(__generator: &mut __library::SchemaGenerator) -> __library::Schema {
            let __stand_in = <#this as __library::JsonSchema>::json_schema(__generator).to_value();
            #steps
            __rt::schemars::finish(__builder)
        }
    };
    let implementation =
        target.implement(None, &quote!(__library::JsonSchema for #ty), &bounds, &body);
    quote! {
        const _: () = {
            use __rt::schemars::library as __library;
            #[derive(__library::JsonSchema)]
            #[schemars(crate = "__library")]
            #stand_in
            #implementation
        };
    }
}

fn utoipa(target: &Target<'_>) -> TokenStream {
    let stand_in =
        stand_in(target, "schema", &quote!(#[schema(ignore, value_type = bool)]), |_| quote!());
    let (ty, this) = (target.ty(), stand_in_ty(target));
    let name = target.ident.unraw().to_string();
    let (steps, bounds) = steps(
        target,
        &quote!(__rt::utoipa::Components),
        &quote!(utoipa::ToSchema + utoipa::__dev::ComposeSchema),
    );
    let schema = quote!(utoipa::openapi::RefOr<utoipa::openapi::Schema>);
    // utoipa's macros reach a generic type through `ComposeSchema`, which also gives `PartialSchema`.
    let compose = quote! {
        fn compose(__arguments: __rt::Vec<#schema>) -> #schema {
            let __stand_in = __rt::utoipa::to_json(&<#this as utoipa::__dev::ComposeSchema>::compose(__arguments));
            let __generator = &mut __rt::utoipa::Components(__rt::Vec::new(), false);
            #steps
            __rt::utoipa::finish(__builder)
        }
    };
    let to_schema = quote! {
        fn name() -> __rt::Cow<'static, __rt::str> {
            __rt::Cow::Borrowed(#name)
        }

        fn schemas(__list: &mut __rt::Vec<__rt::utoipa::Component>) {
            <#this as utoipa::ToSchema>::schemas(__list);
            let __stand_in = __rt::utoipa::to_json(&<#this as utoipa::PartialSchema>::schema());
            let __generator = &mut __rt::utoipa::Components(::core::mem::take(__list), true);
            #steps
            __list.append(&mut __generator.0);
        }
    };
    let compose = target.implement_hidden(
        None,
        &quote!(utoipa::__dev::ComposeSchema for #ty),
        &bounds,
        &compose,
    );
    let to_schema = target.implement(None, &quote!(utoipa::ToSchema for #ty), &bounds, &to_schema);
    quote! {
        const _: () = {
            use __rt::utoipa::library as utoipa;
            #[derive(utoipa::ToSchema)]
            #stand_in
            #compose
            #to_schema
        };
    }
}

fn stand_in_ty(target: &Target<'_>) -> TokenStream {
    target.with_arguments(&format_ident!("__StandIn"))
}

/// The stand-in struct, with the items of each field's `#[attribute(…)]` that hold for a patch.
fn stand_in(
    target: &Target<'_>,
    attribute: &str,
    hide: &TokenStream,
    more: impl Fn(&Field) -> TokenStream,
) -> TokenStream {
    let name = format_ident!("{attribute}");
    let fields = target.fields.iter().map(|field| {
        let is_nested = field.is_merged() && !strategy::is_keyed(field);
        let items = attr::items(&field.attrs, attribute).into_iter();
        let items = items.filter(|item| !(item.is(MODEL_ONLY) || is_nested && item.is(WHOLE_ONLY)));
        let items = items.map(|item| item.tokens);
        let ty = if is_nested { hollow(field.inner()) } else { field.inner().clone() };
        let deprecated = field.attrs.iter().filter(|attr| attr.path().is_ident("deprecated"));
        let (ident, docs, more) = (&field.ident, docs(&field.attrs), more(field));
        quote!(#(#docs)* #(#deprecated)* #more #(#[#name(#items)])* #ident: #ty,)
    });
    let (generics, clause) = (&target.generics, &target.generics.where_clause);
    let (docs, model_ty) = (docs(&target.model.attrs), target.model_ty());
    let marker = (!generics.params.is_empty())
        .then(|| quote!(#hide __marker: __rt::PhantomData<#model_ty>,));
    let (this, idents) = (stand_in_ty(target), target.idents());
    // Nothing else reads the fields, and `dead_code` would say so at the model's.
    let read = quote!(fn mark() { let _ = |__it: &#this| { #(let _ = &__it.#idents;)* }; });
    let read = target.implement_hidden(None, &quote!(__rt::Used<()> for #this), &[], &read);
    quote!(#(#docs)* pub struct __StandIn #generics #clause { #(#fields)* #marker } #read)
}

/// A nested field's maps, around a value of any kind.
fn hollow(ty: &Type) -> Type {
    match (ty::map_value(ty), ty::content(ty)) {
        (Some(value), _) => ty::with_content(ty, hollow(value)),
        (None, Some(content)) => hollow(content),
        (None, None) => parse_quote!(__rt::schema::serde_json::Value),
    }
}

/// The statements that turn `__stand_in` into `__builder`, and the bounds that they need.
fn steps(
    target: &Target<'_>,
    generator: &TokenStream,
    describes: &TokenStream,
) -> (TokenStream, Vec<TokenStream>) {
    let model = target.model;
    let mut steps = quote! {
        let mut __builder = __rt::schema::Builder::new(<Self as __rt::Fields>::SHAPE, __stand_in);
    };
    let mut bounds = Vec::new();
    if model.generics.type_params().next().is_some() {
        let this = stand_in_ty(target);
        bounds.push(quote!(#this: #describes));
    }
    for (position, field) in target.fields.iter().enumerate() {
        if field.is_merged() {
            let strategy = strategy::of(model, field);
            steps.extend(quote!(__builder.merged::<#strategy, _>(#position, __generator);));
            if ty::mentions_type_param(&field.ty, &model.generics)
                && !ty::mentions(&field.ty, &model.ident)
            {
                bounds.push(quote!(#strategy: __rt::schema::Describe<#generator>));
            }
        } else if let Decoder::With(path) = &field.serde.decoder
            && (field.is_option() || !field.resets())
            && !strategy::is_generic(model, field)
        {
            let ty = field.ty.to_token_stream();
            steps.extend(quote!(__builder.null_gave::<#ty>(#position, &#path(__rt::schema::serde_json::Value::Null));));
        }
    }
    (steps, bounds)
}
