//! `#[partial(ts_rs)]`: `impl TS` for a patch or a view.
//!
//! The impl lists the type and the docs of each field, and patch-core writes the declaration. Of
//! ts-rs's own attributes it reads `type`, `as` and `skip` on a field, and `export` and `export_to` on
//! the model.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{Attribute, Expr, ExprLit, Lit, ext::IdentExt};

use crate::ast::Field;
use crate::attr::{self, serde::Decoder};
use crate::expand::{Target, krate, patch, strategy};
use crate::ty;

pub fn impls(target: &Target<'_>) -> Option<TokenStream> {
    let (model, ty) = (target.model, target.ty());
    model.partial.ts_rs.as_ref()?;
    let (mut fields, mut bounds) = (Vec::new(), vec![quote!(Self: 'static)]);
    for field in &target.fields {
        let ((text, bound), docs) = (field_type(target, field), docs(&field.attrs));
        fields.push(quote!((#text, #docs)));
        // A bound on a merged field that holds the model itself would send the trait solver in circles.
        let is_recursive = field.is_merged() && ty::mentions(&field.ty, &model.ident);
        if strategy::is_generic(model, field) && !is_recursive {
            bounds.extend(bound);
        }
    }
    let docs = docs(&model.attrs);
    let export_to =
        value(&model.attrs, "export_to").map_or(quote!(""), ToTokens::into_token_stream);
    let body = quote! {
        type WithoutGenerics = Self;
        type OptionInnerType = Self;

        fn docs() -> __rt::Option<__rt::String> {
            __ts::comment(#docs)
        }

        fn name(_: &__ts::Config) -> __rt::String {
            __ts::name::<Self>()
        }

        fn inline(mut __config: &__ts::Config) -> __rt::String {
            let __types = &mut __config;
            __ts::inline::<Self>(__rt::Into::into([#(#fields),*]))
        }

        fn inline_flattened(__config: &__ts::Config) -> __rt::String {
            ::std::format!("({})", <Self as __ts::TS>::inline(__config))
        }

        fn decl(__config: &__ts::Config) -> __rt::String {
            ::std::format!("type {} = {};", __ts::name::<Self>(), <Self as __ts::TS>::inline(__config))
        }

        fn decl_concrete(__config: &__ts::Config) -> __rt::String {
            <Self as __ts::TS>::decl(__config)
        }

        fn visit_dependencies(__visitor: &mut impl __ts::TypeVisitor) {
            let __types = &mut __ts::Imports(__visitor);
            let _: &[__ts::FieldDeclaration] = &[#(#fields),*];
        }

        fn output_path() -> __rt::Option<::std::path::PathBuf> {
            __ts::output_path::<Self>(&::std::format!("{}", #export_to))
        }
    };
    let implementation = target.implement(None, &quote!(__ts::TS for #ty), &bounds, &body);
    Some(quote!(const _: () = { use __rt::ts_rs as __ts; #implementation };))
}

/// The test that writes the declaration to its file, which ts-rs generates for `#[ts(export)]`. A
/// generic patch has no declaration until its arguments are known.
pub fn export_test(target: &Target<'_>) -> Option<TokenStream> {
    let (model, ident, krate) = (target.model, target.ident, krate(target.model));
    let is_generic = model.generics.lifetimes().count() < model.generics.params.len();
    let name = format_ident!("export_bindings_{}", ident.unraw().to_string().to_lowercase());
    (model.partial.ts_rs.is_some() && has(&model.attrs, "export") && !is_generic).then(|| {
        quote! {
            #[cfg(test)]
            #[test]
            fn #name() {
                use #krate::__private::ts_rs as __ts;
                <#ident as __ts::TS>::export_all(&__ts::Config::from_env()).expect("could not export the patch");
            }
        }
    })
}

/// An expression for the field's type in TypeScript, and the bound that this expression needs. Null is
/// added later, where the patch accepts it.
fn field_type(target: &Target<'_>, field: &Field) -> (TokenStream, Option<TokenStream>) {
    let mention = |ty: TokenStream| {
        (quote!(__ts::Mention::mention::<#ty>(__types)), Some(quote!(#ty: __ts::TS + 'static)))
    };
    let is_skipped = has(&field.attrs, "skip");
    // `type` and `as` describe the whole value, but a merged field holds a patch of that value, so
    // its strategy declares the type. The exception is a codec under the struct's `nested`: that
    // field gets its `type` or `as` below, or else `unknown`.
    if field.is_merged() && !is_skipped && (strategy::is_json(field) || !field.serde.has_codec()) {
        let strategy = strategy::of(target.model, field);
        let text = quote!(<#strategy as __ts::Declare>::declare(__types));
        return (text, Some(quote!(#strategy: __ts::Declare)));
    }
    if let Some(text) = value(&field.attrs, "type") {
        return (quote!(__ts::without_null(#text)), None);
    }
    if let Some(Expr::Lit(ExprLit { lit: Lit::Str(other), .. })) = value(&field.attrs, "as") {
        let other = other.parse().unwrap_or_else(syn::Error::into_compile_error);
        let (text, bound) = mention(fill_in(other, &field.ty.to_token_stream()));
        return (quote!(__ts::without_null(&#text)), bound);
    }
    // The field's own type says nothing about what a `with` module reads.
    let is_coded = matches!(field.serde.decoder, Decoder::With(_)) && field.serde.encoder.is_some();
    if is_skipped || is_coded || field.is_merged() {
        return (quote!(__rt::Into::into("unknown")), None);
    }
    mention(field.inner().to_token_stream())
}

/// The type of a `#[ts(as = "…")]`, in which `_` is the field's `own` type.
fn fill_in(tokens: TokenStream, own: &TokenStream) -> TokenStream {
    let filled = tokens.into_iter().map(|token| match token {
        TokenTree::Ident(ident) if ident == "_" => own.clone(),
        TokenTree::Group(group) => {
            Group::new(group.delimiter(), fill_in(group.stream(), own)).into_token_stream()
        }
        other => other.into_token_stream(),
    });
    filled.collect()
}

/// The lines of a doc comment, as a slice.
fn docs(attrs: &[Attribute]) -> TokenStream {
    let lines = patch::docs(attrs).filter_map(|attr| attr.meta.require_name_value().ok());
    let lines = lines.map(|line| &line.value);
    quote!(&[#(#lines),*] as &[&__rt::str])
}

/// Whether there is a `#[ts(key)]`.
fn has(attrs: &[Attribute], key: &str) -> bool {
    attr::items(attrs, "ts").iter().any(|item| item.is(&[key]))
}

/// The value of a `#[ts(key = value)]`.
fn value(attrs: &[Attribute], key: &str) -> Option<Expr> {
    let item = attr::items(attrs, "ts").into_iter().find(|item| item.is(&[key]))?;
    syn::parse2(item.tokens.into_iter().skip(2).collect()).ok()
}
