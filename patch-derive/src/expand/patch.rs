//! The definition of the patch type, and its `Default`, `Clone`, `PartialEq` and `Debug`.
//!
//! Each patchable field `name: T` or `name: Option<T>` becomes `name: Patch<T>`. A merged field
//! holds the patch of `T` instead. The patch of an enum is an enum with the same variants, and a
//! hidden one that changes nothing.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Path};

use super::bounds::{self, Need};
use super::{Base, Target, krate, lints, strategy};
use crate::ast::{Field, Kind, Model, Style};

/// Traits that the patch implements wherever it can, so they are ignored in
/// `#[partial(derive(…))]`.
const BUILT_IN: &[&str] = &["Default", "Debug", "Clone", "PartialEq", "Serialize", "Deserialize"];

pub fn docs(attrs: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attrs.iter().filter(|attr| attr.path().is_ident("doc"))
}

/// The derives that `derive(…)` passes through to the patch.
fn passed_derives(model: &Model) -> impl Iterator<Item = &Path> {
    model.partial.derives.iter().filter(|path| {
        path.segments.last().is_none_or(|last| BUILT_IN.iter().all(|name| last.ident != name))
    })
}

/// `#[serde(item)]`, which tells a derive from `#[partial(derive(…))]` how the patch is serialized.
/// Nothing else reads the attribute, so a patch without such a derive does not get it.
fn serde_attribute(model: &Model, item: &TokenStream) -> Option<TokenStream> {
    passed_derives(model).next().map(|_| quote!(#[serde(#item)]))
}

/// The serde attributes of the patch type itself, after an empty derive that makes them legal. That
/// is needed because a passed derive may read serde attributes without declaring them, as that of
/// ts-rs does.
fn serde_container(model: &Model) -> Option<TokenStream> {
    passed_derives(model).next()?;
    let (krate, serde) = (krate(model), &model.serde);
    let tag = serde.tag.iter().filter(|_| model.kind == Kind::Enum);
    let content = serde.content.iter();
    let transparent = serde.transparent.then(|| quote!(#[serde(transparent)]));
    Some(quote! {
        #[derive(#krate::__private::AllowSerdeAttributes)]
        #(#[serde(tag = #tag)])* #(#[serde(content = #content)])* #transparent
    })
}

/// The serde attribute that gives the field's key, or says that the field is flattened.
fn serde_key(model: &Model, field: &Field) -> Option<TokenStream> {
    let name = &field.serde.name;
    // ts-rs refuses `flatten` beside nearly all of its own attributes.
    let has_ts_attribute = field.partial.forwarded.iter().any(|meta| meta.path().is_ident("ts"));
    match (field.form, field.serde.flatten) {
        (Style::Named, false) => serde_attribute(model, &quote!(rename = #name)),
        (Style::Named, true) if !has_ts_attribute => serde_attribute(model, &quote!(flatten)),
        _ => None,
    }
}

pub fn definition(target: &Target<'_>) -> TokenStream {
    let (model, forwarded) = (target.model, &target.model.partial.forwarded);
    let (derives, serde) = (passed_derives(model), serde_container(model));
    let derives = passed_derives(model).next().map(|_| quote!(#[derive(#(#derives),*)]));
    let non_exhaustive = model.attrs.iter().filter(|attr| attr.path().is_ident("non_exhaustive"));
    let lints = lints::inherited(model);
    let summary = summary(target);
    let item = item(target);
    // A `#[test]` inside the `const _` block of the impls would not be run, so it goes beside the
    // type.
    #[cfg(feature = "ts-rs")]
    let item = [Some(item), super::integrations::ts_rs::export_test(target)]
        .into_iter()
        .flatten()
        .collect::<TokenStream>();
    quote! {
        #[doc = #summary]
        #derives
        #serde
        #(#[#forwarded])*
        #(#non_exhaustive)*
        #lints
        #[allow(rustdoc::broken_intra_doc_links, clippy::all, clippy::pedantic, clippy::nursery)]
        #item
    }
}

fn item(target: &Target<'_>) -> TokenStream {
    let Target { model, ident, generics, .. } = target;
    let (vis, clause, model_ty) = (&model.vis, &generics.where_clause, target.model_ty());
    let marker =
        target.has_marker().then(|| quote!(::core::marker::PhantomData<fn() -> #model_ty>));
    let (marker, skip) = (marker.iter(), serde_attribute(model, &quote!(skip)));
    let fields = |target: &Target<'_>| -> TokenStream {
        target.fields.iter().map(|field| field_definition(target, field)).collect()
    };
    if model.kind != Kind::Enum {
        let fields = fields(target);
        return if target.is_tuple() {
            quote!(#vis struct #ident #generics (#fields #(#[doc(hidden)] #skip #vis #marker)*) #clause;)
        } else {
            quote!(#vis struct #ident #generics #clause { #fields #(#[doc(hidden)] #skip #vis __marker: #marker)* })
        };
    }
    let variants = target.variants().into_iter().filter_map(|target| {
        let ((_, variant), fields) = (target.variant?, fields(&target));
        let (ident, docs) = (
            &variant.ident,
            docs_or(
                &variant.attrs,
                &format!("Merges onto `{}`, or switches to it.", variant.ident),
            ),
        );
        let name = &variant.serde.names[0];
        let rename = serde_attribute(model, &quote!(rename = #name));
        Some(match variant.form {
            Style::Named => quote!(#docs #rename #ident { #fields }),
            Style::Unit => quote!(#docs #rename #ident),
            Style::Newtype | Style::Tuple => quote!(#docs #rename #ident(#fields)),
        })
    });
    quote!(#vis enum #ident #generics #clause { #(#variants,)* #[doc(hidden)] #skip __Empty { #(__marker: #marker)* } })
}

fn docs_or(attrs: &[Attribute], text: &str) -> TokenStream {
    let own: TokenStream = docs(attrs).map(|attr| quote!(#attr)).collect();
    if own.is_empty() { quote!(#[doc = #text]) } else { own }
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
    let docs = docs_or(&field.attrs, &format!("The change to `{}`.", field.rust_name()));
    let name = matches!(ident, syn::Member::Named(_)).then(|| quote!(#ident:));
    let key = serde_key(target.model, field);
    quote! { #docs #key #(#[#forwarded])* #vis #name #krate::Patch<#ty>, }
}

pub fn standard_traits(target: &Target<'_>) -> TokenStream {
    let (ty, this) = (target.ty(), Base::Patch("self"));
    let bounded = |name: TokenStream, need: Need, signature: TokenStream, body: TokenStream| {
        let bounds = bounds::of(target, need);
        target.implement_public(None, &quote!(#name for #ty), &bounds, (&signature, &body))
    };
    let is_probed = |field: &Field| strategy::is_probed(target.model, field);

    let empty = if target.model.kind == Kind::Enum {
        let marker = target.has_marker().then(|| quote!(__marker: __rt::PhantomData));
        quote!(Self::__Empty { #marker })
    } else {
        target.construct(|_| quote!(__Missing))
    };
    let default = quote!(#[inline] fn default() -> Self { #empty });
    let default = target.implement(None, &quote!(__rt::Default for #ty), &[], &default);

    let copy = target.each_variant(&[this], &quote!(__rt::Default::default()), |target| {
        target.construct(|field| {
            let slot = field.in_patch("self");
            if is_probed(field) { quote!(#slot.__clone()) } else { quote!(__clone(&#slot)) }
        })
    });
    let clone = quote!(#[inline] fn clone(&self) -> Self);
    let clone = bounded(quote!(__rt::Clone), Need::Clone, clone, copy);

    let both_empty = quote!(__rt::Fields::variant(self) == __rt::Fields::variant(other));
    let eq = target.each_variant(&[this, Base::Patch("other")], &both_empty, |target| {
        let each = target.fields.iter().map(|field| {
            let (own, other) = (field.in_patch("self"), field.in_patch("other"));
            if is_probed(field) { quote!(#own.__eq(&#other)) } else { quote!(#own == #other) }
        });
        quote!(#(#each &&)* true)
    });
    let signature = quote!(#[inline] fn eq(&self, other: &Self) -> __rt::bool);
    let eq = bounded(quote!(__rt::PartialEq), Need::PartialEq, signature, eq);

    let debug = target.each_variant(
        &[this],
        &quote!(__rt::fields::debug(formatter, self, &[])),
        |target| {
            let shown = target.fields.iter().map(|field| {
                let slot = field.in_patch("self");
                match () {
                    () if field.is_redacted() => quote!(&()),
                    () if is_probed(field) => quote!(#slot.__debug()),
                    () => quote!(&#slot),
                }
            });
            quote!(__rt::fields::debug(formatter, self, &[#(#shown),*]))
        },
    );
    let signature = quote!(#[inline] fn fmt(&self, formatter: &mut __rt::fmt::Formatter<'_>) -> __rt::fmt::Result);
    let debug = bounded(quote!(__rt::fmt::Debug), Need::Debug, signature, debug);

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
