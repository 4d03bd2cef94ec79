//! The way to the models inside a field: to run their validators, and to learn what they protect.
//!
//! The standard containers lead there by their traits. A tuple, a generic model or another crate's
//! container is followed by its spelling.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Generics, Index, Type};

use super::strategy;
use crate::ast::{Field, Mode, Model};
use crate::ty;

/// The types inside `ty` that only its spelling leads to.
fn hidden(ty: &Type, generics: &Generics, is_behind: bool, out: &mut Vec<Type>) {
    let is_behind = is_behind || !ty::is_std_container(ty);
    for (position, part) in ty::parts(ty, generics) {
        let is_behind = is_behind || ty::is_key(ty, position);
        out.extend(is_behind.then(|| ty::named(part, generics)));
        hidden(part, generics, is_behind, out);
    }
}

fn hidden_in(model: &Model, ty: &Type) -> Vec<Type> {
    let mut out = Vec::new();
    hidden(ty, &model.generics, false, &mut out);
    out
}

/// What the models in `ty` protect, as a constant, looking down `levels`.
pub fn protects(model: &Model, ty: &Type, levels: &TokenStream) -> TokenStream {
    let hidden = hidden_in(model, ty);
    quote!(__Contents::<#ty, #levels>::PROTECTS #(| __Contents::<#hidden, #levels>::PROTECTS)*)
}

/// What the models in `field` protect that a patch replaces whole, as a constant.
pub fn replaces_protected(model: &Model, field: &Field) -> TokenStream {
    let all = protects(model, field.inner(), &quote!(__rt::Twelve));
    if !field.is_merged() || strategy::is_json(field) {
        return all;
    }
    let (strategy, behind) = (strategy::of(model, field), behind_parameters(model, field.inner()));
    quote!(if <#strategy as __rt::Merge>::REPLACES { #all } else { #behind })
}

/// What is protected by the arguments of the generic models in `ty` that do not merge them.
fn behind_parameters(model: &Model, ty: &Type) -> TokenStream {
    let parts = ty::parts(ty, &model.generics).into_iter().map(|(position, part)| {
        let behind = behind_parameters(model, part);
        if ty::is_known_container(ty) {
            return behind;
        }
        let part = ty::named(part, &model.generics);
        let all = protects(model, &part, &quote!(__rt::Twelve));
        quote!((if __rt::Within::<#ty, #part, #position>::PARAMETER.is_some() { #all } else { #behind }))
    });
    quote!(#(#parts |)* 0)
}

/// Statements that go from `__value: &ty` at `__at` to each of its parts, for which `step` gives the
/// statements. `__inspected` tells whether `Inspect` has been there.
fn descend(
    ty: &Type,
    generics: &Generics,
    step: &dyn Fn(&Type) -> Option<TokenStream>,
) -> TokenStream {
    let steps = ty::parts(ty, generics).into_iter().filter_map(|(position, part)| {
        let part = &ty::named(part, generics);
        let (inside, index) = (step(part)?, Index::from(position));
        let within = quote!(__rt::Within::<#ty, #part, #position>);
        let ways = if ty::is_key(ty, position) {
            quote!([#within::KEYS, __rt::None, __rt::None, __rt::None])
        } else {
            quote!([#within::PARAMETER, #within::TARGET, #within::ITEMS, #within::VALUES])
        };
        Some(match ty::bare(ty) {
            Type::Tuple(_) => {
                quote!({ let (__value, __at) = (&__value.#index, &__at.index(#position)); #inside })
            }
            _ if ty::inside(ty, "Option").is_some() => {
                quote!(if let __rt::Some(__value) = __value { #inside })
            }
            _ => quote! {
                __rt::follow::<#ty, #part>(
                    #ways,
                    __value,
                    __at,
                    __inspected,
                    &mut |__value, __at, __inspected| { #inside },
                );
            },
        })
    });
    steps.collect()
}

fn verify_parts(ty: &Type, generics: &Generics) -> TokenStream {
    let parts = descend(ty, generics, &|part| {
        let inside = verify_parts(part, generics);
        Some(quote!(if !__inspected { __Contents::<#part>::verify(__value, __at); } #inside))
    });
    quote!(let __inspected = __inspected || __Contents::<#ty>::INSPECTS; #parts)
}

/// Validates the models in `__value: &ty` at `__at` that only its spelling leads to.
pub fn verify_hidden(model: &Model, ty: &Type) -> Option<TokenStream> {
    let hidden = hidden_in(model, ty);
    (!hidden.is_empty()).then(|| {
        let parts = verify_parts(ty, &model.generics);
        quote! {
            if #(__Contents::<#hidden>::INSPECTS)||* { let __inspected = false; #parts }
        }
    })
}

/// Validates every model in `__value: &ty` at `__at`.
pub fn verify(model: &Model, ty: &Type) -> Option<TokenStream> {
    if ty::is_plain(ty::inside(ty, "Option").unwrap_or(ty)) {
        return None;
    }
    if model.opaque.is_some() {
        // The field is the model itself, whose own rules run once its fields are done.
        return Some(quote!(__rt::verify_parts(__value, __at);));
    }
    let hidden = verify_hidden(model, ty);
    let keys = verify_keys(ty).map(|keys| quote!(if !__Contents::<#ty>::INSPECTS { #keys }));
    Some(quote!(__Contents::<#ty>::verify(__value, __at); #hidden #keys))
}

/// Refuses the reserved keys of the maps that `ty` is spelled with, in `__value: &ty` at `__at`.
fn verify_keys(ty: &Type) -> Option<TokenStream> {
    if let Some(content) = ty::inside(ty, "Option") {
        let inside = verify_keys(content)?;
        return Some(quote!(if let __rt::Some(__value) = __value { #inside }));
    }
    let (part, way, inside) = if let Some(value) = ty::map_value(ty) {
        let inside = verify_keys(value);
        (value, quote!(VALUES), quote!(__at.refuse_reserved_key(); #inside))
    } else {
        let item = ty::inside(ty, "Vec")?;
        (item, quote!(ITEMS), verify_keys(item)?)
    };
    Some(quote! {
        if let __rt::Some(__each) = __rt::Within::<#ty, #part, 0>::#way {
            __each(__value, __at, &mut |__value, __at| { #inside });
        }
    })
}

/// Validates the models in the merged field `__value` at `__at` that its strategy has not.
pub fn verify_merged(model: &Model, field: &Field) -> Option<TokenStream> {
    if field.mode == Mode::NestedIfAble && field.serde.flatten {
        let (strategy, all, hidden) =
            (strategy::of(model, field), verify(model, &field.ty), verify_hidden(model, &field.ty));
        Some(quote!(if <#strategy as __rt::Merge>::REPLACES { #all } else { #hidden }))
    } else if strategy::is_blind(model, field) {
        verify(model, &field.ty)
    } else {
        verify_hidden(model, &field.ty)
    }
}

/// Calls `__visit` with each value of the type parameter `param` in `__value: &ty` at `__at`.
pub fn each_argument(ty: &Type, param: &Ident, generics: &Generics) -> Option<TokenStream> {
    if ty::is_param(ty, generics) {
        return ty::mentions(ty, param).then(|| quote!(__visit(__value, __at);));
    }
    ty::mentions(ty, param)
        .then(|| descend(ty, generics, &|part| each_argument(part, param, generics)))
}
