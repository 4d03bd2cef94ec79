//! Generates the code for a model that has passed the checks. Nothing here can fail.
//!
//! The output is the patch type and its views, a few private type aliases, and one `const _` block
//! with every impl. In that block `__rt` is patch-core's hidden `__private` module, and the other
//! names that begin with `__` are local variables or come from `__private::short`.
//!
//! A *view* is a further patch type with only some of the fields, from `#[partial(view(…))]`. The
//! patch type with all of the fields is called the *full* patch.
//!
//! The generated code only lists the fields, and the logic is in patch-core. docs/architecture.md
//! shows the output for a small struct.

mod bounds;
mod checks;
mod contents;
mod defaults;
mod diff;
mod documents;
mod fields;
mod inspect;
mod integrations;
mod lints;
mod list_key;
mod merged_field;
mod methods;
mod model;
mod patch;
mod places;
mod plan;
mod read;
mod shape;
mod strategy;
mod target;
mod wipe;
mod write;

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Lifetime;

use self::target::{Base, Target};
use crate::ast::Model;

pub fn model(model: &Model) -> TokenStream {
    let krate = krate(model);
    let full = Target::full(model);
    let views: Vec<Target<'_>> =
        model.partial.views.iter().map(|view| Target::view(model, view)).collect();
    let targets = || std::iter::once(&full).chain(&views);

    let aliases = model.patchable().map(|field| strategy::aliases(model, field));
    let structs = targets().map(patch::definition);
    let bound_aliases = model.patchable().map(|field| strategy::bound_alias(model, field));
    let model_impls = [
        merged_field::declare_all(&full),
        model::impls(&full),
        diff::impl_diff(&full),
        inspect::impls(&full),
        list_key::impls(&full),
        checks::all(&full),
    ];
    let patch_impls = targets().map(patch_impls);
    let used = lints::mark_used(&full, targets());
    let lints = lints::inherited(model);
    let impls = quote!(#(#bound_aliases)* #(#model_impls)* #(#patch_impls)* #used);
    let parts = model.opaque.iter().flat_map(|opaque| &opaque.parts).map(|part| &part.ty);
    let types = model.fields.iter().map(|field| &field.ty).chain(parts);
    let impls = crate::ty::type_names(types, &model.generics, impls);
    quote! {
        #(#aliases)*
        #(#structs)*

        #lints
        #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
        const _: () = {
            use #krate::__private::{self as __rt, short::*};
            #impls
        };
    }
}

fn patch_impls(target: &Target<'_>) -> TokenStream {
    let mut impls = patch::standard_traits(target);
    impls.extend([
        bounds::list_merged_fields(target),
        fields::impl_fields(target),
        methods::inherent(target),
    ]);
    impls.extend([read::impls(target), write::impls(target)]);
    impls.extend(integrations::impls(target));
    impls
}

/// The lifetime of the input in `Deserialize`: `'de`, unless the model has a lifetime of that name.
fn de(model: &Model) -> Lifetime {
    let is_taken = model.generics.lifetimes().any(|param| param.lifetime.ident == "de");
    Lifetime::new(if is_taken { "'__de" } else { "'de" }, Span::call_site())
}

/// The path of patch-core.
fn krate(model: &Model) -> TokenStream {
    model.partial.krate.as_ref().map_or_else(|| quote!(::patch_core), |path| quote!(#path))
}
