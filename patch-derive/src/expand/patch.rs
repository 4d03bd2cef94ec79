//! The patch struct and its standard traits.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Attribute;

use super::bounds::{self, Need};
use super::{Target, krate, lints, strategy};
use crate::ast::Field;

/// Asking for one of these in `derive(…)` is harmless: the patch has it wherever it can.
const BUILT_IN: &[&str] = &["Default", "Debug", "Clone", "PartialEq", "Serialize", "Deserialize"];

pub fn docs(attrs: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attrs.iter().filter(|attr| attr.path().is_ident("doc"))
}

pub fn definition(target: &Target<'_>) -> TokenStream {
    let Target { model, ident, generics, .. } = target;
    let (vis, clause, forwarded) = (&model.vis, &generics.where_clause, &model.partial.forwarded);
    let derives = model.partial.derives.iter().filter(|path| {
        path.segments.last().is_none_or(|last| BUILT_IN.iter().all(|name| last.ident != name))
    });
    let non_exhaustive = model.attrs.iter().filter(|attr| attr.path().is_ident("non_exhaustive"));
    let lints = lints::inherited(model);
    let summary = summary(target);
    let fields = target.fields.iter().map(|field| field_definition(target, field));
    let marker = target.has_marker().then(|| {
        let model_ty = target.model_ty();
        quote!(#[doc(hidden)] #vis __marker: ::core::marker::PhantomData<fn() -> #model_ty>,)
    });
    quote! {
        #[doc = #summary]
        #[derive(#(#derives),*)]
        #(#[#forwarded])*
        #(#non_exhaustive)*
        #lints
        #[allow(rustdoc::broken_intra_doc_links, clippy::all, clippy::pedantic, clippy::nursery)]
        #vis struct #ident #generics #clause { #(#fields)* #marker }
    }
}

fn summary(target: &Target<'_>) -> String {
    let (model, full) = (&target.model.ident, &target.model.patch);
    if target.is_view {
        format!(
            "A partial update to some fields of [`{model}`].\n\n\
             It refuses the other fields. To apply it, convert it into [`{full}`]."
        )
    } else {
        format!(
            "A partial update to [`{model}`].\n\n\
             Each field is absent, null or a value. The default patch changes nothing."
        )
    }
}

fn field_definition(target: &Target<'_>, field: &Field) -> TokenStream {
    let Field { ident, vis, .. } = field;
    let (krate, forwarded) = (krate(target.model), &field.partial.forwarded);
    let ty = strategy::patch_type(target.model, field);
    let mut docs: Vec<_> = docs(&field.attrs).map(|attr| quote!(#attr)).collect();
    if docs.is_empty() {
        let text = format!("The change to `{}`.", field.rust_name());
        docs.push(quote!(#[doc = #text]));
    }
    quote! { #(#docs)* #(#[#forwarded])* #vis #ident: #krate::Patch<#ty>, }
}

pub fn standard_traits(target: &Target<'_>) -> TokenStream {
    let (ty, idents) = (target.ty(), target.idents());
    let bounded = |name: TokenStream, need: Need, body: TokenStream| {
        let bounds = bounds::of(target.model, &target.fields, need);
        target.implement_public(None, &quote!(#name for #ty), &bounds, &body)
    };

    let empty = target.construct(|_| quote!(__rt::Patch::Missing));
    let default = quote!(#[inline] fn default() -> Self { #empty });
    let default = target.implement(None, &quote!(__rt::Default for #ty), &[], &default);

    let copy = target.construct(|field| {
        let slot = field.in_patch("self");
        quote!(__rt::Clone::clone(&#slot))
    });
    let clone = quote!(#[inline] fn clone(&self) -> Self { #copy });
    let clone = bounded(quote!(__rt::Clone), Need::Clone, clone);

    let eq = quote! {
        #[inline]
        fn eq(&self, other: &Self) -> __rt::bool { #(self.#idents == other.#idents &&)* true }
    };
    let eq = bounded(quote!(__rt::PartialEq), Need::PartialEq, eq);

    let shown = target.fields.iter().map(|field| {
        let ident = &field.ident;
        if field.is_redacted() { quote!(&()) } else { quote!(&self.#ident) }
    });
    let debug = quote! {
        #[inline]
        fn fmt(&self, formatter: &mut __rt::fmt::Formatter<'_>) -> __rt::fmt::Result {
            __rt::fields::debug(formatter, self, &[#(#shown),*])
        }
    };
    let debug = bounded(quote!(__rt::fmt::Debug), Need::Debug, debug);

    let widen = target.is_view.then(|| widen(target));
    quote!(#[automatically_derived] #default #clone #eq #debug #widen)
}

/// `From<View> for FullPatch`.
fn widen(view: &Target<'_>) -> TokenStream {
    let (ty, full, idents) = (view.ty(), view.with_arguments(&view.model.patch), view.idents());
    let body = quote! {
        fn from(view: #ty) -> Self {
            let mut __patch = <Self as __rt::Default>::default();
            #(__patch.#idents = view.#idents;)*
            __patch
        }
    };
    view.implement(None, &quote!(::core::convert::From<#ty> for #full), &[], &body)
}
