//! The `where` clauses of the generated impls.
//!
//! A patch implements a trait whenever its fields allow. For `secret: SecretString` the derive
//! emits `impl Clone for LoginPatch where for<'__a> SecretString: Clone`. Without the `for<'__a>`,
//! a bound on a concrete type that does not hold is a compile error. With it, the impl merely does
//! not apply.
//!
//! A replaced field is bounded by its type. A merged field is bounded by its *strategy*, the type
//! that implements patch-core's `Merge` for the field: see `strategy.rs`.

use std::collections::{HashMap, HashSet};

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Generics, parse_quote};

use super::{Target, de, defaults, krate, plan, strategy};
use crate::ast::{Field, Mode, Model};
use crate::attr::serde::{self, Decoder};
use crate::ty;

/// The trait that an impl needs from the fields. The names are those of patch-core's `traits`
/// markers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Debug,
    Clone,
    PartialEq,
    Serialize,
    Deserialize,
    Diff,
}

/// The bounds of one impl.
#[derive(Default)]
pub struct Bounds {
    /// Bounds that mean something to a user, which rustdoc shows.
    pub readable: Vec<TokenStream>,
    /// Bounds that name only patch-core's internals, which rustdoc leaves out.
    pub internal: Vec<TokenStream>,
    /// The `MergedFieldsHave` bound, which rustdoc leaves out too.
    pub listed: Option<TokenStream>,
}

impl Bounds {
    pub fn all(&self) -> Vec<TokenStream> {
        [&self.readable[..], &self.internal, self.listed.as_slice()].concat()
    }

    /// The bounds of the hidden impl that lists the fields of `target` for `diff` or `Serialize`.
    ///
    /// The bound `MergedFieldsHave` is left out, because patch-core requires it where the impl is used,
    /// and an impl without bounds is quicker to compile. The exception is a model with a generic or
    /// flattened merged field. Such a field may lead back to the model, and then needs the bound.
    pub fn of_body(&self, target: &Target<'_>) -> Vec<TokenStream> {
        let mut merged = target.fields.iter().filter(|field| field.is_merged());
        if merged.all(|field| strategy::is_probed(target.model, field)) {
            [&self.readable[..], &self.internal].concat()
        } else {
            self.all()
        }
    }
}

/// The model's generics, with the bounds that any patch of it needs. For example,
/// `#[partial(nested)] item: T` adds `T: Partial`.
///
/// Bounds come from four sources: the serde defaults, the strategy of each generic merged field,
/// the comparison of `immutable` fields, and the model's validators.
pub fn base(model: &Model) -> Generics {
    let mut generics = model.generics.clone();
    if generics.type_params().next().is_none() {
        return generics;
    }
    let krate = krate(model);
    let mut bounds = defaults::bounds(model);
    for field in model.patchable().filter(|field| field.is_merged() && !may_recurse(model, field)) {
        let ty = field.inner();
        if strategy::is_json(field) {
            let serde = quote!(#krate::__private::serde);
            let needs = match (field.mode, field.serde.has_codec()) {
                (Mode::ViaSerde, true) => quote!(::core::cmp::PartialEq),
                (Mode::ViaSerde, false) => {
                    quote!(#serde::Serialize + #serde::de::DeserializeOwned + ::core::cmp::PartialEq)
                }
                _ => quote!(#serde::de::DeserializeOwned),
            };
            bounds.extend(ty::mentions_type_param(ty, &generics).then(|| quote!(#ty: #needs)));
            continue;
        } else if plan::exists(model, field) {
            // The compiler picks this field's strategy (see `plan.rs`) from the bounds that the
            // model already declares, so no further bound is needed.
            continue;
        } else if let Some(levels) =
            strategy::plain_maps(field).filter(|_| strategy::is_generic(model, field))
        {
            let bottom = ty::core(ty);
            bounds.push(quote!(#krate::__private::plan::Maps<#levels>: #krate::__private::plan::MapsOf<#ty, Bottom = #bottom>));
        } else if field.mode == Mode::Append {
            let (item, rt) = (strategy::appended_item(model, field), quote!(#krate::__private));
            if ty::mentions_type_param(ty, &generics) {
                bounds.push(quote!(#ty: #rt::Collection<Item = #item>));
                bounds.extend(
                    (!strategy::appends_whole(field)).then(|| quote!(#item: #krate::Partial)),
                );
            }
        } else if field.mode == Mode::Key || ty::inside(ty, "Vec").is_some() {
            let item = ty::inside(ty, "Vec").filter(|item| ty::is_param(item, &generics));
            bounds
                .extend(item.map(|item| quote!(#item: #krate::Partial + #krate::__private::Item)));
        } else if strategy::is_keyed(field) && ty::mentions_type_param(ty, &generics) {
            bounds.push(quote!(#ty: #krate::__private::Keyed));
        } else if ty::is_param(ty, &generics) {
            bounds.push(quote!(#ty: #krate::Partial));
        } else if ty::mentions_type_param(ty, &generics) {
            bounds.push(quote!(#ty: #krate::__private::Nest));
        }
        if field.serde.flatten && ty::mentions_type_param(ty, &generics) {
            let strategy = strategy::of(model, field);
            bounds.push(quote!(#strategy: #krate::__private::Flatten));
        }
    }
    let immutable = model
        .patchable()
        .filter(|field| field.is_immutable() && !field.is_merged())
        .map(Field::inner);
    bounds.extend(
        immutable
            .filter(|ty| ty::mentions_type_param(ty, &generics))
            .map(|ty| quote!(#ty: ::core::cmp::PartialEq)),
    );
    if !model.partial.validate_change.is_empty() {
        let (ident, (_, arguments, _)) = (&model.ident, model.generics.split_for_impl());
        bounds.push(quote!(#ident #arguments: ::core::clone::Clone));
    }
    if model.is_validated() {
        let (ident, (_, arguments, _)) = (&model.ident, model.generics.split_for_impl());
        let this = quote!(#ident #arguments);
        if model.partial.garde.is_some() {
            bounds.push(quote!(#this: #krate::__private::garde::Validate<Context: ::core::default::Default>));
        }
        if model.partial.validator.is_some() {
            bounds.push(quote!(#this: #krate::__private::validator::Validate));
        }
    }
    let predicates = &mut generics.make_where_clause().predicates;
    predicates.extend(bounds.iter().map(|bound| -> syn::WherePredicate { parse_quote!(#bound) }));
    generics
}

/// Whether a generic field may lead back to the model, as `next: Option<Box<Node<T>>>` does. A
/// bound on such a field would be circular, and would overflow the trait solver.
pub fn may_recurse(model: &Model, field: &Field) -> bool {
    let list = ty::inside(field.inner(), "Vec");
    let core = ty::core(list.unwrap_or(field.inner()));
    field.is_merged()
        && (field.mode != Mode::NestedIfAble || ty::mentions(&field.ty, &model.ident))
        && !strategy::is_keyed(field)
        && !strategy::is_json(field)
        && !strategy::appends_whole(field)
        && (list.is_some() || ty::content(field.inner()).is_some())
        && ty::is_generic(core, &model.generics)
        && !ty::is_param(core, &model.generics)
}

/// The bounds under which the fields of `target` have the trait `need`.
///
/// Each field adds its `#[serde(bound)]`, if it has one. Unless that or a codec makes more
/// unnecessary, a replaced field is then bounded by its type, and a merged field by its strategy.
pub fn of(target: &Target<'_>, need: Need) -> Bounds {
    let Target { model, fields, .. } = target;
    let (mut bounds, de) = (Bounds::default(), de(model));
    let mut is_any_listed = false;
    let container = explicit(&model.serde.bounds, need);
    bounds.readable.extend(container.into_iter().flatten().map(ToTokens::to_token_stream));
    for field in fields.iter().filter(|field| {
        (field.is_merged() || !ty::is_plain(field.inner())) && is_involved(field, need)
    }) {
        let own = explicit(&field.serde.bounds, need);
        bounds.readable.extend(own.into_iter().flatten().map(ToTokens::to_token_stream));
        if need == Need::Deserialize {
            bounds
                .readable
                .extend(field.serde.borrowed.iter().map(|lifetime| quote!(#de: #lifetime)));
        }
        if need == Need::Serialize && field.serde.encoder.is_some() && field.is_option() {
            bounds.readable.push(on_type(field.inner(), Need::Clone, model));
        }
        let generic = strategy::is_generic(model, field);
        if strategy::is_json(field) {
            // This field's patch is a JSON value, which has every trait, and `base` has the bounds
            // for merging it. Only `ReplaceBesideTheTag` needs more: merging just deserializes the
            // type, but a diff also serializes and compares it.
            let strategy = (need == Need::Diff && field.mode == Mode::ReplaceBesideTheTag)
                .then(|| field.inner());
            bounds.readable.extend(
                strategy.map(
                    |ty| quote!(for<'__a> #ty: __rt::serde::Serialize + ::core::cmp::PartialEq),
                ),
            );
            continue;
        }
        if has_codec(field, need) || (generic && own.or(container).is_some()) {
            continue;
        }
        match (field.is_merged(), generic) {
            (false, _) => bounds.readable.push(on_type(field.inner(), need, model)),
            (true, false) if need != Need::Deserialize && is_listed(model, field) => {
                is_any_listed = true;
            }
            (true, false) => {
                let bounded = strategy::bounded(model, field);
                bounds.internal.push(on_strategy(&bounded, model, field, need));
            }
            (true, true) if may_recurse(model, field) => {
                bounds.readable.extend(on_params(model, field, need));
            }
            (true, true) => {
                bounds.readable.push(on_strategy(&strategy::of(model, field), model, field, need));
            }
        }
    }
    if is_any_listed {
        let (patch, name) = (target.ty(), format_ident!("{need:?}"));
        bounds.listed = Some(quote!(for<'__a> #patch: __rt::MergedFieldsHave<__rt::traits::#name>));
    }
    bounds.readable = without_twins(bounds.readable);
    bounds
}

/// Whether [`list_merged_fields`] lists the field. That one list bounds five traits at once. So a
/// redacted field is bounded on each impl instead: `Debug` does not print it, and `Diff` skips it
/// if it has `skip_serializing`, so those impls must not depend on it.
fn is_listed(model: &Model, field: &Field) -> bool {
    strategy::is_probed(model, field) && !field.is_redacted()
}

/// `impl MergedFieldsHave`, which bounds the patch's merged fields once for all of its traits.
pub fn list_merged_fields(target: &Target<'_>) -> TokenStream {
    let listed = target.fields.iter().filter(|field| is_listed(target.model, field));
    let strategies = listed.map(|field| strategy::bounded(target.model, field));
    let bounds: Vec<_> = strategies.map(|it| quote!(#it: __rt::StrategyHas<__Trait>)).collect();
    let patch = target.ty();
    let header = quote!(__rt::MergedFieldsHave<__Trait> for #patch);
    target.implement_hidden(Some(parse_quote!(__Trait)), &header, &bounds, &quote!())
}

/// The bounds under which the only field of a newtype can be read or written when the newtype is
/// flattened. `None` if the field is a keyed list, which is no object, or if it names the model
/// itself.
pub fn flattened(model: &Model, field: &Field, need: Need) -> Option<Vec<TokenStream>> {
    let (strategy, de) = (strategy::of(model, field), de(model));
    let patch = strategy::patch_type(model, field);
    let bound = if need == Need::Serialize {
        quote!(for<'__a> #strategy: __rt::EncodeFlattened<#patch>)
    } else {
        quote!(#strategy: __rt::DecodeFlattened<#de, #patch>)
    };
    (!matches!(field.mode, Mode::Key | Mode::Append) && !ty::mentions(&field.ty, &model.ident))
        .then(|| vec![bound])
}

fn explicit(bounds: &serde::SerdeBounds, need: Need) -> Option<&Vec<syn::WherePredicate>> {
    match need {
        Need::Serialize => bounds.serialize.as_ref(),
        Need::Deserialize => bounds.deserialize.as_ref(),
        _ => None,
    }
}

fn is_involved(field: &Field, need: Need) -> bool {
    match need {
        Need::Debug => !field.is_redacted(),
        Need::Diff => !field.serde.skip_serializing,
        _ => true,
    }
}

fn has_codec(field: &Field, need: Need) -> bool {
    match need {
        Need::Serialize => field.serde.encoder.is_some(),
        Need::Deserialize => !matches!(field.serde.decoder, Decoder::Own),
        _ => false,
    }
}

fn on_type(ty: &impl ToTokens, need: Need, model: &Model) -> TokenStream {
    let (krate, de) = (krate(model), de(model));
    let traits = match need {
        Need::Debug => quote!(::core::fmt::Debug),
        Need::Clone => quote!(::core::clone::Clone),
        Need::PartialEq => quote!(::core::cmp::PartialEq),
        Need::Serialize => quote!(#krate::__private::serde::Serialize),
        Need::Deserialize => quote!(#krate::__private::serde::Deserialize<#de>),
        Need::Diff => quote!(::core::clone::Clone + ::core::cmp::PartialEq),
    };
    quote!(for<'__a> #ty: #traits)
}

fn on_strategy(strategy: &TokenStream, model: &Model, field: &Field, need: Need) -> TokenStream {
    let de = de(model);
    let patch = quote!(<#strategy as __rt::Merge>::Patch);
    let target = field.inner();
    match (need, field.serde.flatten) {
        (Need::Serialize, false) => quote!(for<'__a> #strategy: __rt::Encode<#patch>),
        (Need::Serialize, true) => quote!(for<'__a> #strategy: __rt::EncodeFlattened<#patch>),
        (Need::Deserialize, false) => quote!(#strategy: __rt::Decode<#de, #patch>),
        (Need::Deserialize, true) => quote!(#strategy: __rt::DecodeFlattened<#de, #patch>),
        (Need::Diff, _) if strategy::is_generic(model, field) => {
            quote!(#strategy: __rt::Compare<Target = #target>)
        }
        (Need::Diff, _) => quote!(for<'__a> #strategy: __rt::Compare),
        _ => on_type(&patch, need, model),
    }
}

/// Whether a type parameter is a model: it is declared `Partial`, or a field merges it.
pub fn is_partial(model: &Model, param: &syn::TypeParam) -> bool {
    let is_nested = |field: &Field| {
        field.mode == Mode::Nested
            && param.ident == ty::core(&field.ty).to_token_stream().to_string()
    };
    ty::is_declared_partial(param, &model.generics) || model.patchable().any(is_nested)
}

/// For a field that cannot be bounded itself: bounds each type parameter that the field names, as
/// serde's derive does.
fn on_params(model: &Model, field: &Field, need: Need) -> Vec<TokenStream> {
    let (krate, de) = (krate(model), de(model));
    let named = model.generics.type_params().filter(|param| ty::mentions(&field.ty, &param.ident));
    let bound = |param: &syn::TypeParam| {
        let ident = &param.ident;
        if !is_partial(model, param) {
            return on_type(ident, need, model);
        }
        let strategy = quote!(<#ident as #krate::__private::Nest>::Strategy);
        match need {
            Need::Serialize => quote!(#strategy: __rt::Encode<<#ident as #krate::Partial>::Patch>),
            Need::Deserialize => {
                quote!(#strategy: __rt::Decode<#de, <#ident as #krate::Partial>::Patch>)
            }
            Need::Diff => quote!(#ident: #krate::Diff),
            _ => on_type(&quote!(<#ident as #krate::Partial>::Patch), need, model),
        }
    };
    named.map(bound).collect()
}

/// Drops repeated bounds. Also drops all bounds that differ only in their lifetimes, such as
/// `&'a str: Debug` beside `&'b str: Debug`, because rustc reports those as ambiguous.
fn without_twins(bounds: Vec<TokenStream>) -> Vec<TokenStream> {
    let (mut seen, mut twins) = (HashSet::new(), HashMap::<String, usize>::new());
    let mut unique = Vec::new();
    for bound in bounds {
        let text = bound.to_string();
        let outlives = text.starts_with('\'');
        if seen.insert(text) {
            let erased = ty::without_lifetimes(bound.clone());
            *twins.entry(erased.clone()).or_default() += 1;
            unique.push((outlives, erased, bound));
        }
    }
    let kept = unique.into_iter().filter(|(outlives, erased, _)| *outlives || twins[erased] == 1);
    kept.map(|(_, _, bound)| bound).collect()
}
