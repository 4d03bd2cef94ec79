//! The strategy type of each merged field, and the type that its patches have.
//!
//! For a concrete field these are private aliases, which pass the type through a compile-time
//! check with a message of our own. Aliases cannot depend on the model's parameters, so a generic
//! field names the same types inline, and relies on its bounds.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{Type, parse_quote, spanned::Spanned};

use super::{krate, lints};
use crate::ast::{Field, Form, Mode, Model};
use crate::ty;

pub fn is_generic(model: &Model, field: &Field) -> bool {
    ty::is_generic(&field.ty, &model.generics)
}

fn alias(model: &Model, field: &Field, role: &str) -> Ident {
    format_ident!("__{}_{}_{role}", model.patch, field.index, span = proc_macro2::Span::call_site())
}

/// Whether the field is a map whose values are replaced, as far as its spelling tells.
pub fn is_keyed(field: &Field) -> bool {
    let replaces_values = ty::map_value(field.inner()).is_some_and(|value| !ty::is_json(value));
    field.mode == Mode::Entries || (field.mode == Mode::Flattened && replaces_values)
}

/// How many levels of maps a `nested` field is spelled with, if plain values stand at the bottom.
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

/// The type that implements `ItemKey` for a list. A concrete field's must not name the model's parameters.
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
    let (krate, ty, index) = (krate(model), field.inner(), field.index);
    let (rt, (_, arguments, _)) = (quote!(#krate::__private), model.generics.split_for_impl());
    let (patch, is_generic) = (&model.patch, is_generic(model, field));
    match field.mode {
        Mode::Key => {
            let (item, owner) = (item(model, field), key_owner(model, field));
            quote!(#rt::ByKey<#item, #owner, #index>)
        }
        Mode::ViaSerde => {
            let codec = if field.serde.has_codec() {
                quote!(With<#patch #arguments, #index>)
            } else {
                quote!(Guarded)
            };
            let compares = if is_generic {
                quote!(true)
            } else {
                ask(&rt, &quote!(__Probe::<#ty>::EQ.is_some()))
            };
            quote!(#rt::ViaSerde<#ty, #rt::#codec, #compares>)
        }
        Mode::ReplaceBesideTheTag => quote!(#rt::ReplaceFlattened<#ty>),
        _ if !is_generic => alias(model, field, "strategy").into_token_stream(),
        Mode::NestedIfAble => {
            let probed = ty::with_static(ty, &model.generics);
            let how = ask(&rt, &reach(field, &probed, &rt));
            by_reach(&rt, &how, ty, &quote!(<#rt::Reach<#how> as #rt::Reaches<#probed>>::Bottom))
        }
        _ if is_keyed(field) => {
            quote!(<#ty as #rt::Keyed>::By<#rt::Replace<<#ty as #rt::Keyed>::Entry, { #rt::replace::OPAQUE }>>)
        }
        _ => {
            if let Some(levels) = plain_maps(field) {
                let bottom = ty::core(ty);
                quote!(<#rt::Reach<#levels> as #rt::Reaches<#ty>>::By<#rt::Replace<#bottom, { #rt::replace::OPAQUE }, true>>)
            } else {
                quote!(<#ty as #rt::Nest>::Strategy)
            }
        }
    }
}

/// Whether the field's patch is a JSON value, which its type's own serde impls make sense of.
pub fn is_json(field: &Field) -> bool {
    matches!(field.mode, Mode::ViaSerde | Mode::ReplaceBesideTheTag)
}

/// The strategy that reaches `how` far into `ty`. `probed` is its bottom, as a constant can name it.
fn by_reach(
    rt: &TokenStream,
    how: &TokenStream,
    ty: &impl ToTokens,
    probed: &impl ToTokens,
) -> TokenStream {
    let (reach, probe) =
        (quote!(<#rt::Reach<#how> as #rt::Reaches<#ty>>), quote!(__Probe::<#probed>));
    let kind = ask(
        rt,
        &quote!(#rt::kind(#probe::JSON, #rt::Contents::<#probed>::INSPECTS, #probe::OPTION)),
    );
    let compares = ask(rt, &quote!(#probe::EQ.is_some()));
    quote!(#reach::By<#rt::Replace<#reach::Bottom, #kind, #compares>>)
}

/// A constant expression, with the probes in scope.
fn ask(rt: &TokenStream, question: &TokenStream) -> TokenStream {
    quote!({ use #rt::{Fallback as _, NoContents as _, Probe as __Probe}; #question })
}

/// The `Holder` of a merged field.
pub fn holder(model: &Model, field: &Field) -> TokenStream {
    let strategy = of(model, field);
    if field.is_option() { quote!(__rt::Maybe<#strategy>) } else { quote!(__rt::Always<#strategy>) }
}

/// Whether the strategy of a merged field cannot see the models in it, since no probe chose it.
pub fn is_blind(model: &Model, field: &Field) -> bool {
    let may_be_beside_the_tag =
        field.mode == Mode::NestedIfAble && field.form == Form::Newtype && field.serde.flatten;
    is_json(field) || may_be_beside_the_tag || (is_generic(model, field) && is_keyed(field))
}

/// `T` in the patch's `Patch<T>`.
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
    if !is_generic(model, field) {
        return alias(model, field, "patch").into_token_stream();
    }
    let strategy = of(model, field);
    if field.mode != Mode::Entries && ty::is_param(ty, &model.generics) {
        quote!(<#ty as #krate::Partial>::Patch)
    } else {
        quote!(<#strategy as #krate::__private::Merge>::Patch)
    }
}

/// The aliases of a concrete merged field. The patch struct names them, so they stand beside it.
pub fn aliases(model: &Model, field: &Field) -> TokenStream {
    if !field.is_merged() || is_json(field) || is_generic(model, field) {
        return TokenStream::new();
    }
    let (krate, ty) = (krate(model), field.inner());
    let (rt, allow) = (quote!(#krate::__private), lints::inherited(model));
    let [checked, bottom, strategy, patch] =
        ["checked", "bottom", "strategy", "patch"].map(|role| alias(model, field, role));
    let passed = if let Some((condition, message)) = requirement(field) {
        let refuse = quote_spanned!(ty.span()=> ::core::panic!(#message));
        let check = ask(&rt, &quote!(if !(#condition) { #refuse } true));
        quote!(<#rt::Answer<#check> as #rt::Pass<#ty>>::Passed)
    } else {
        quote!(#ty)
    };
    if field.mode == Mode::Key {
        let owner = key_owner(model, field);
        return quote!(#allow type #checked = #passed; struct #owner;);
    }
    let how = ask(&rt, &reach(field, ty, &rt));
    let chosen = by_reach(&rt, &how, &checked, &bottom);
    let real = parse_quote!(<#strategy as #rt::Merge>::Patch);
    let spelled = spell(ty, field.mode, &krate).unwrap_or(real);
    quote! {
        #allow type #checked = #passed;
        #allow type #bottom = <#rt::Reach<#how> as #rt::Reaches<#checked>>::Bottom;
        #allow type #strategy = #chosen;
        #allow #[cfg(not(doc))] type #patch = <#strategy as #rt::Merge>::Patch;
        #allow #[cfg(doc)] type #patch = #spelled;
    }
}

/// What a merged field replaces whole at the bottom, if anything may be.
pub fn bottom(model: &Model, field: &Field) -> Option<TokenStream> {
    match field.mode {
        Mode::Key | Mode::ViaSerde | Mode::ReplaceBesideTheTag => None,
        Mode::NestedIfAble if is_generic(model, field) => {
            let (ty, rt) = (field.inner(), quote!(__rt));
            let how = ask(&rt, &reach(field, &ty::with_static(ty, &model.generics), &rt));
            Some(quote!(<__rt::Reach<#how> as __rt::Reaches<#ty>>::Bottom))
        }
        _ if is_generic(model, field) => {
            ty::map_value(field.inner()).filter(|_| is_keyed(field)).map(ToTokens::to_token_stream)
        }
        _ => Some(alias(model, field, "bottom").into_token_stream()),
    }
}

/// The `Reach` of a field of type `ty`, as a constant.
fn reach(field: &Field, ty: &impl ToTokens, rt: &TokenStream) -> TokenStream {
    let probe = quote!(__Probe::<#ty>);
    let maps = quote!(#probe::KEYED as #rt::u8 + #probe::MAPS_2 as #rt::u8 + #probe::MAPS_3 as #rt::u8 + #probe::MAPS_4 as #rt::u8);
    let (nests, otherwise) = match field.mode {
        Mode::Entries => return quote!(1),
        Mode::Flattened => {
            (quote!(#probe::MERGES_UNASKED || #probe::NESTS && !#probe::KEYED), quote!(1))
        }
        Mode::NestedIfAble if !field.serde.flatten => (quote!(#probe::HAS_PARTS), maps),
        Mode::NestedIfAble if field.form == Form::Newtype => {
            (quote!(#probe::NESTS), quote!(if #probe::KEYED { #maps } else { #rt::BESIDE_THE_TAG }))
        }
        _ => (quote!(#probe::NESTS), maps),
    };
    quote!(if #nests { #rt::NESTED } else { #otherwise })
}

/// What the field's type must be, and what to say if it is not.
fn requirement(field: &Field) -> Option<(TokenStream, String)> {
    const MAPS: &str = "a `HashMap`, `BTreeMap`, `serde_json::Map` or (with patch-core's `indexmap` \
                        feature) `IndexMap`, whose keys are `Serialize`";
    let (ty, name) = (field.inner(), field.rust_name());
    let fixes = format!(
        "derive `Partial` for the type of `{name}` if it is yours, or else use `#[partial(via_serde)]`"
    );
    let merges = quote!(__Probe::<#ty>::NESTS || __Probe::<#ty>::KEYED);
    Some(match field.mode {
        Mode::Entries if field.partial.entries.is_none() => (
            quote!(__Probe::<#ty>::KEYED),
            "a flattened struct has no key of its own, so it is always merged; remove `replace`"
                .into(),
        ),
        Mode::Entries => (
            quote!(__Probe::<#ty>::KEYED),
            format!(
                "`entries` needs {MAPS}; change the type of `{name}`, or use `nested`, `via_serde` or `replace`"
            ),
        ),
        Mode::Key => (
            quote!(__Probe::<#ty>::LIST),
            format!(
                "`key` needs a `Vec` of structs that derive `Partial`; change the type of `{name}`, or use `replace`"
            ),
        ),
        Mode::Nested => (
            merges,
            format!(
                "`nested` needs a `Partial` type or a map, bare or in an `Option`, a pointer or a `Vec`, and `Clone` \
                 behind an `Arc`, an `Rc` or a `Cow`; {fixes} \
                 to merge it or `#[partial(replace)]` to replace it"
            ),
        ),
        _ if field.serde.flatten && field.form != Form::Newtype => (
            merges,
            format!(
                "only a `Partial` type or a map is flattened into a patch as it is; {fixes}, or add `#[partial(skip)]`"
            ),
        ),
        _ => return None,
    })
}

/// The patch type as a person would write it, for rustdoc, if the spelling of `ty` tells.
fn spell(ty: &Type, mode: Mode, krate: &TokenStream) -> Option<Type> {
    // What these are merged as is not in their spelling.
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

/// The strategy to name in a concrete field's bounds.
pub fn bounded(model: &Model, field: &Field) -> TokenStream {
    alias(model, field, "bounded").into_token_stream()
}

/// Defines [`bounded`]: the field's own strategy, unless that could lead the trait solver back to
/// this model.
pub fn bound_alias(model: &Model, field: &Field) -> TokenStream {
    if !field.is_merged() || is_json(field) || is_generic(model, field) {
        return TokenStream::new();
    }
    let (bounded, strategy, ty) = (alias(model, field, "bounded"), of(model, field), field.inner());
    quote! {
        type #bounded = <
            __rt::Answer<{ !__rt::Probe::<#ty>::INDIRECT || __rt::Probe::<#ty>::FINITE }>
            as __rt::Pick<#strategy, __rt::Unbounded>
        >::Chosen;
    }
}

/// The field's type, or rustc's error type if it failed its check.
pub fn checked(model: &Model, field: &Field) -> TokenStream {
    if is_generic(model, field) {
        field.inner().to_token_stream()
    } else {
        alias(model, field, "checked").into_token_stream()
    }
}
