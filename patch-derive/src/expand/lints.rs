//! The lint levels of generated items.
//!
//! An `allow` of our own would be an error in a crate that has `forbid` for the same lint. So
//! generated items allow only the rustc lints that the model allows, and otherwise rely on rustc
//! not linting code from another crate's macro.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Attribute;

use super::Target;
use crate::ast::Model;
use crate::attr;

fn allowed(attrs: &[Attribute]) -> impl Iterator<Item = attr::AttrItem> {
    let items = attr::items(attrs, "allow").into_iter().chain(attr::items(attrs, "expect"));
    items.filter(|item| !item.is(&["reason"]))
}

/// Whether `attrs` allow `lint`.
pub fn allows(attrs: &[Attribute], lint: &str) -> bool {
    allowed(attrs).any(|item| item.is(&[lint]))
}

/// An `#[allow]` for each lint that the model or one of its fields allows. It includes `deprecated`
/// if any of them is deprecated, since generated code must name them all.
pub fn inherited(model: &Model) -> TokenStream {
    let all = || std::iter::once(&model.attrs).chain(model.fields.iter().map(|field| &field.attrs));
    let mut lints: Vec<_> =
        all().flat_map(|attrs| allowed(attrs)).map(|item| item.tokens).collect();
    let is_deprecated = all().flatten().any(|attr| attr.path().is_ident("deprecated"));
    lints.extend(is_deprecated.then(|| quote!(deprecated)));
    lints.sort_by_cached_key(ToString::to_string);
    lints.dedup_by_key(|lint| lint.to_string());
    if lints.is_empty() { quote!() } else { quote!(#[allow(#(#lints),*)]) }
}

/// Code that keeps the `dead_code` lint from reporting the model or its patches, since a program
/// may need only some of them.
///
/// rustc counts whatever the body of a `const _` names as used. A constant cannot name a generic
/// model. So the code then declares and uses a struct `__Used`, and names the model and its patches
/// in a generic impl for that struct, which rustc counts as used too.
pub fn mark_used<'a>(
    full: &Target<'_>,
    targets: impl Iterator<Item = &'a Target<'a>>,
) -> TokenStream {
    let (model_ty, patches) = (full.model_ty(), targets.map(Target::ty));
    let all = quote!((#model_ty, #(#patches),*));
    if full.generics.params.is_empty() {
        return quote!(let _: __rt::PhantomData<#all>;);
    }
    let body = quote!(fn mark() { let _: __rt::PhantomData<#all>; });
    let used = full.implement_hidden(None, &quote!(__rt::Used<#model_ty> for __Used), &[], &body);
    quote!(struct __Used; let _ = __Used; #used)
}
