//! Names the strategy of each merged field, and the type that the field has in the patch.
//!
//! A *strategy* is a type that implements patch-core's `Merge`, such as `Struct<Address>` for a
//! nested `Address`. For most fields the compiler picks it, through [a plan](super::plan). A plan
//! cannot depend on type parameters, so for most generic fields the strategy is named directly, as
//! in `<T as Nest>::Strategy`, and the model's bounds make that valid.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{Type, parse_quote};

use super::{krate, lints, plan};
use crate::ast::{Field, Mode, Model};
use crate::attr::serde::Decoder;
use crate::ty;

pub fn is_generic(model: &Model, field: &Field) -> bool {
    ty::is_generic(&field.ty, &model.generics)
}

fn alias(model: &Model, field: &Field, role: &str) -> Ident {
    format_ident!("__{}_{}_{role}", model.patch, field.index, span = proc_macro2::Span::call_site())
}

/// Whether the field is a map that is merged by key and whose values are replaced whole, as far as
/// the tokens of its type tell. This is unrelated to a *keyed list*, which has
/// `#[partial(key = …)]`.
pub fn is_keyed(field: &Field) -> bool {
    let replaces_values = ty::map_value(field.inner()).is_some_and(|value| !ty::is_json(value));
    field.mode == Mode::Entries || (field.mode == Mode::Flattened && replaces_values)
}

/// For a `nested` field that is written as maps of scalars: how many levels of maps it has.
pub fn plain_maps(field: &Field) -> Option<u8> {
    let is_plain = field.mode == Mode::Nested && ty::is_plain(ty::core(field.inner()));
    Some(ty::map_levels(field.inner())).filter(|levels| is_plain && *levels > 0)
}

/// The type of the items of a list that is merged by key.
pub fn item(model: &Model, field: &Field) -> TokenStream {
    let (krate, list) = (krate(model), checked(model, field));
    if let Some(item) = ty::inside(field.inner(), "Vec").filter(|_| is_generic(model, field)) {
        item.to_token_stream()
    } else {
        quote!(<#list as #krate::__private::List>::Item)
    }
}

/// The type of the items of an `append` field.
pub fn appended_item(model: &Model, field: &Field) -> TokenStream {
    let (krate, collection) = (krate(model), checked(model, field));
    match ty::only_argument(field.inner()) {
        Some(item) if is_generic(model, field) && ty::is_list(field.inner()) => {
            item.to_token_stream()
        }
        _ => quote!(<#collection as #krate::__private::Collection>::Item),
    }
}

/// Whether the field has `append`, and its items are read by their own type and not built from patches.
pub fn appends_whole(field: &Field) -> bool {
    field.mode == Mode::Append && field.partial.nested.is_none()
}

/// The type that implements `ItemKey` for a keyed list. If the field is not generic, this is a
/// marker struct, because the field's strategy must not name the model's type parameters.
pub fn key_owner(model: &Model, field: &Field) -> TokenStream {
    let (ident, (_, arguments, _)) = (&model.ident, model.generics.split_for_impl());
    if is_generic(model, field) {
        quote!(#ident #arguments)
    } else {
        alias(model, field, "key").into_token_stream()
    }
}

/// The strategy of a merged field.
pub fn of(model: &Model, field: &Field) -> TokenStream {
    if has_aliases(model, field) {
        return alias(model, field, "strategy").into_token_stream();
    }
    if let Some(planned) = planned(model, field) {
        return quote!(#planned::Strategy);
    }
    let (krate, ty, index) = (krate(model), field.inner(), field.index);
    let rt = quote!(#krate::__private);
    match (field.mode, plain_maps(field)) {
        (Mode::Key, _) => {
            let (item, owner) = (item(model, field), key_owner(model, field));
            quote!(#rt::ByKey<#item, #owner, #index>)
        }
        (Mode::Append, _) => {
            let (collection, item) = (checked(model, field), appended_item(model, field));
            if !appends_whole(field) {
                quote!(#rt::Append<#collection, <#item as #rt::Nest>::Strategy>)
            } else if is_generic(model, field) {
                quote!(#rt::AppendWhole<#collection, false>)
            } else {
                quote!(#rt::AppendWhole<#collection, { use #rt::Fallback as _; #rt::Probe::<#item>::EQ.is_some() }>)
            }
        }
        (Mode::ViaSerde, _) => {
            let codec = serde_codec(model, field).unwrap_or_else(|| quote!(#rt::Guarded));
            quote!(#rt::ViaSerde<#ty, #codec, true>)
        }
        (Mode::ReplaceBesideTheTag, _) => quote!(#rt::ReplaceFlattened<#ty>),
        _ if is_keyed(field) => {
            quote!(<#ty as #rt::Keyed>::By<#rt::Replace<<#ty as #rt::Keyed>::Entry, #rt::PlainValue>>)
        }
        (_, Some(levels)) => {
            let bottom = ty::core(ty);
            quote!(<#rt::plan::Maps<#levels> as #rt::plan::MapsOf<#ty>>::By<#rt::Replace<#bottom, #rt::PlainValue, true>>)
        }
        _ => quote!(<#ty as #rt::Nest>::Strategy),
    }
}

/// `<Plan as Planned<T>>`, if the field has a plan.
pub fn planned(model: &Model, field: &Field) -> Option<TokenStream> {
    plan::exists(model, field).then(|| {
        let (krate, plan, ty) = (krate(model), alias(model, field, "plan"), field.inner());
        let codec = serde_codec(model, field);
        quote!(<#plan as #krate::__private::plan::Planned<#ty, #codec>>)
    })
}

/// The associated type `name` of [`planned`]. It uses the short name `__Planned`, and so is valid
/// only inside the `const _` block of the impls.
pub fn planned_type(model: &Model, field: &Field, name: &TokenStream) -> Option<TokenStream> {
    plan::exists(model, field).then(|| {
        let (plan, ty, codec) =
            (alias(model, field, "plan"), field.inner(), serde_codec(model, field));
        quote!(<#plan as __Planned<#ty, #codec>>::#name)
    })
}

/// Whether the field's strategy and patch type have type aliases. An alias cannot name the model's
/// parameters.
fn has_aliases(model: &Model, field: &Field) -> bool {
    plan::exists(model, field) && !is_generic(model, field) && !may_use_serde(field)
}

/// Whether the field's patch is a JSON value, which the field type's own serde impls interpret.
pub fn is_json(field: &Field) -> bool {
    matches!(field.mode, Mode::ViaSerde | Mode::ReplaceBesideTheTag)
}

/// Whether the field is merged through serde, or else replaced whole. In both cases its strategy
/// does not involve the patch of another model.
pub fn may_use_serde(field: &Field) -> bool {
    is_json(field) || field.mode == Mode::ViaSerdeIfAble
}

/// The codec that a merge through serde uses, if the field has a `with` function.
fn serde_codec(model: &Model, field: &Field) -> Option<TokenStream> {
    if !(field.serde.has_codec() && may_use_serde(field)) {
        return None;
    }
    let (krate, with) = (krate(model), with_functions(model, field));
    let half =
        |is_named: bool| if is_named { with.clone() } else { quote!(#krate::__private::Guarded) };
    let (reads, writes) = (
        half(matches!(field.serde.decoder, Decoder::With(_))),
        half(field.serde.encoder.is_some()),
    );
    let codec = quote!(#krate::__private::Halves<#reads, #writes>);
    Some(if field.is_option() { quote!(#krate::__private::InsideOption<#codec>) } else { codec })
}

/// The codec that calls the `with` functions of a field that may be merged through serde. Its impls
/// are on the model, because merging needs them even if the patch cannot be serialized.
pub fn with_functions(model: &Model, field: &Field) -> TokenStream {
    let (ident, (_, arguments, _)) = (&model.ident, model.generics.split_for_impl());
    let (krate, index) = (krate(model), field.index);
    quote!(#krate::__private::With<#ident #arguments, #index>)
}

/// The `Holder` of a merged field: its strategy, wrapped in a type that tells whether the field is
/// an `Option`.
pub fn holder(model: &Model, field: &Field) -> TokenStream {
    let strategy = of(model, field);
    if field.is_option() { quote!(__Maybe<#strategy>) } else { quote!(__Always<#strategy>) }
}

/// Whether the field's strategy does not validate the models inside it, so that generated code
/// must.
pub fn is_blind(model: &Model, field: &Field) -> bool {
    may_use_serde(field) || appends_whole(field) || (is_generic(model, field) && is_keyed(field))
}

/// The `T` of the field's `Patch<T>` in the patch.
pub fn patch_type(model: &Model, field: &Field) -> TokenStream {
    let ty = field.inner();
    if !field.is_merged() {
        return ty.to_token_stream();
    }
    let krate = krate(model);
    if is_json(field) {
        return quote!(#krate::__private::Value);
    }
    if field.mode == Mode::Key {
        let item = item(model, field);
        return quote!(#krate::ListPatch<#krate::PatchOf<#item>>);
    }
    if field.mode == Mode::Append && !is_generic(model, field) {
        let item = appended_item(model, field);
        let item = if appends_whole(field) { item } else { quote!(#krate::PatchOf<#item>) };
        return quote!(#krate::ListPatch<#item>);
    }
    if has_aliases(model, field) {
        return alias(model, field, "patch").into_token_stream();
    }
    // A generic field's bounds name its strategy, and rustc then knows the patch only through `Merge`.
    if let Some(planned) = planned(model, field).filter(|_| !is_generic(model, field)) {
        return quote!(#planned::Patch);
    }
    let strategy = of(model, field);
    if field.mode != Mode::Entries
        && !plan::exists(model, field)
        && ty::is_param(ty, &model.generics)
    {
        quote!(<#ty as #krate::Partial>::Patch)
    } else {
        quote!(<#strategy as #krate::__private::Merge>::Patch)
    }
}

/// Declares the type aliases of a merged field. The patch type uses them, so they are declared
/// beside it and not in the block of the impls.
pub fn aliases(model: &Model, field: &Field) -> TokenStream {
    let (krate, ty) = (krate(model), field.inner());
    let (rt, allow) = (quote!(#krate::__private), lints::inherited(model));
    let [checked, plan, strategy, patch] =
        ["checked", "plan", "strategy", "patch"].map(|role| alias(model, field, role));
    if matches!(field.mode, Mode::Key | Mode::Append) && !is_generic(model, field) {
        let (question, needs) = if field.mode == Mode::Key {
            (quote!(LIST), "`key` needs a `Vec` of structs that derive `Partial`")
        } else {
            (
                quote!(COLLECTION),
                "`append` needs a `Vec`, a `VecDeque`, or a set whose items are `Clone`",
            )
        };
        let message =
            format!("{needs}; change the type of `{}`, or use `replace`", field.rust_name());
        let refuse = plan::panic_at(ty, &message);
        let owner = (field.mode == Mode::Key).then(|| key_owner(model, field)).into_iter();
        let check =
            quote!({ use #rt::Fallback as _; if !#rt::Probe::<#ty>::#question { #refuse } true });
        return quote!(#allow type #checked = <#rt::Answer<#check> as #rt::Pass<#ty>>::Passed; #(struct #owner;)*);
    }
    let Some(planned) = planned(model, field) else { return TokenStream::new() };
    let definition = plan::of(model, field);
    let others = has_aliases(model, field).then(|| {
        let real = quote!(#allow type #patch = #planned::Patch;);
        let patch = match spell(ty, field.mode, &krate) {
            Some(spelled) => {
                quote!(#[cfg(not(doc))] #real #[cfg(doc)] #allow type #patch = #spelled;)
            }
            None => real,
        };
        quote!(#allow type #strategy = #planned::Strategy; #patch)
    });
    quote!(#allow type #plan = #definition; #others)
}

/// The type that a merged field replaces whole, inside any maps. `None` if it certainly replaces
/// nothing.
pub fn replaced(model: &Model, field: &Field) -> Option<TokenStream> {
    match planned_type(model, field, &quote!(Replaced)) {
        Some(replaced) => Some(replaced),
        None if is_keyed(field) => ty::map_value(field.inner()).map(ToTokens::to_token_stream),
        None => None,
    }
}

/// The field's patch type as a person would write it, for rustdoc. `None` if the tokens of `ty` do
/// not tell.
fn spell(ty: &Type, mode: Mode, krate: &TokenStream) -> Option<Type> {
    // For these, only the compiler knows the patch type.
    if mode == Mode::NestedIfAble
        || ty::is_std(ty, &["Arc", "Rc"])
        || (mode == Mode::Nested && ty::map_levels(ty) > 0 && ty::is_plain(ty::core(ty)))
    {
        return None;
    }
    let content = match (ty::map_value(ty), ty::content(ty), mode) {
        (Some(value), _, Mode::Nested) => {
            let value = spell(value, mode, krate)?;
            parse_quote!(#krate::Patch<#value>)
        }
        (Some(value), ..) if mode == Mode::Entries || ty::is_plain(value) || ty::is_json(value) => {
            parse_quote!(#krate::Patch<#value>)
        }
        (Some(_), ..) | (None, None, Mode::Entries) => return None,
        (None, Some(content), _) => spell(content, mode, krate)?,
        (None, None, _) => return Some(parse_quote!(#krate::PatchOf<#ty>)),
    };
    Some(ty::with_content(ty, content))
}

/// Whether the field is merged, is not generic and may hold models. It may then lead to a recursive
/// model, and cannot always be named in a bound: see `bound_alias`.
fn may_be_unbounded(model: &Model, field: &Field) -> bool {
    is_concrete_merge(model, field) && !ty::is_plain(ty::core(field.inner()))
}

fn is_concrete_merge(model: &Model, field: &Field) -> bool {
    field.is_merged() && !may_use_serde(field) && !is_generic(model, field)
}

/// The strategy to name in the bounds of a field that is not generic.
pub fn bounded(model: &Model, field: &Field) -> TokenStream {
    if may_be_unbounded(model, field) {
        alias(model, field, "bounded").into_token_stream()
    } else {
        of(model, field)
    }
}

/// Declares the alias that [`bounded`] returns. It is the field's own strategy, unless the field
/// leads to a recursive model. A bound on that would overflow the trait solver, so the alias is
/// then `Unbounded`.
pub fn bound_alias(model: &Model, field: &Field) -> TokenStream {
    if !may_be_unbounded(model, field) {
        return TokenStream::new();
    }
    let (bounded, strategy, ty) = (alias(model, field, "bounded"), of(model, field), field.inner());
    quote! {
        type #bounded = <
            __rt::Answer<{ !__Probe::<#ty>::INDIRECT || __Probe::<#ty>::FINITE }>
            as __rt::Pick<#strategy, __rt::Unbounded>
        >::Chosen;
    }
}

/// Whether the bodies of the patch's trait impls find the field's traits by probes, and so need no
/// bound on the field. See patch-core's `probe/patch_traits.rs`.
pub fn is_probed(model: &Model, field: &Field) -> bool {
    is_concrete_merge(model, field) && !field.serde.flatten
}

/// The type of a field with `key` or `append`. If the field is not generic, this is an alias that
/// becomes rustc's error type when the type does not fit the attribute. rustc then reports only our
/// message.
pub fn checked(model: &Model, field: &Field) -> TokenStream {
    if is_generic(model, field) {
        field.inner().to_token_stream()
    } else {
        alias(model, field, "checked").into_token_stream()
    }
}

/// A constant expression that tells whether the field's plan merges it through serde.
pub fn is_via_serde(model: &Model, field: &Field) -> TokenStream {
    let plan = alias(model, field, "plan");
    quote!(<#plan>::IS_VIA_SERDE)
}
