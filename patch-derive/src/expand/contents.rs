//! Code that finds the models inside a field, to run their validators and to learn what they
//! protect.
//!
//! For `lines: Vec<Line>`, patch-core's `Inspect` trait finds each `Line`. But `Inspect` is not
//! implemented for every tuple, generic model or container of another crate. So for `(Url, Line)`,
//! `Page<Line>` or `SmallVec<Line>`, the derive reads `Line` from the tokens of the type and
//! generates the way to it. Such a type is called *hidden* here.
//!
//! A model *protects* a field that a patch must not set or reveal: one that is `read_only`, `skip`,
//! `immutable` or `redact`.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Generics, Index, Type};

use super::strategy;
use crate::ast::{Field, Mode, Model};
use crate::ty;

/// A hidden type, and where it stands in the type around it.
struct Hidden<'a> {
    ty: Type,
    container: &'a Type,
    position: usize,
}

impl Hidden<'_> {
    /// A constant expression that tells whether this is a model that `Inspect` does not reach. The
    /// tokens cannot tell: a bare `HashMap` is most likely the standard one, but need not be.
    fn is_missed(&self) -> TokenStream {
        let Self { ty, container, position } = self;
        let way = if ty::is_key(container, *position) { quote!(KEYS) } else { quote!(PARAMETER) };
        let is_passed_over = quote!(__rt::Within::<#container, #ty, #position>::#way.is_some());
        quote!(__Contents::<#ty>::INSPECTS && (!__Contents::<#container>::INSPECTS || #is_passed_over))
    }
}

/// Adds the hidden types inside `ty` to `out`: `Line` for `Vec<Page<Line>>`, and nothing for
/// `Vec<Line>`. `is_behind` tells that `ty` itself is inside a type that `Inspect` may not enter.
/// `Inspect` never enters the keys of a map.
fn hidden<'a>(ty: &'a Type, generics: &Generics, is_behind: bool, out: &mut Vec<Hidden<'a>>) {
    let is_behind = is_behind || !ty::is_std_container(ty);
    for (position, part) in ty::parts(ty, generics) {
        let is_behind = is_behind || ty::is_key(ty, position);
        if is_behind {
            out.push(Hidden { ty: ty::named(part, generics), container: ty, position });
        }
        hidden(part, generics, is_behind, out);
    }
}

fn hidden_in<'a>(model: &Model, ty: &'a Type) -> Vec<Hidden<'a>> {
    let mut out = Vec::new();
    hidden(ty, &model.generics, false, &mut out);
    out
}

/// A constant expression for the `Protection` bits of the models in `ty`. The bits tell which kinds
/// of protected fields those models have. `levels` is a type, such as `Twelve`, that says how many
/// levels of nested models are searched.
pub fn protects(model: &Model, ty: &Type, levels: &TokenStream) -> TokenStream {
    let hidden = hidden_in(model, ty).into_iter().map(|hidden| hidden.ty);
    quote!(__Contents::<#ty, #levels>::PROTECTS #(| __Contents::<#hidden, #levels>::PROTECTS)*)
}

/// A constant expression for the `Protection` bits of those models in `field` that a patch replaces
/// whole. A model that is merged is not counted, since its own patch enforces its protection.
pub fn replaces_protected(model: &Model, field: &Field) -> TokenStream {
    let all = protects(model, field.inner(), &quote!(__rt::Twelve));
    if !field.is_merged() || strategy::is_json(field) {
        return all;
    }
    let (strategy, behind) = (strategy::of(model, field), behind_parameters(model, field.inner()));
    quote!(if <#strategy as __rt::Merge>::REPLACES { #all } else { #behind })
}

/// The `Protection` bits of the type arguments that a generic model in `ty` replaces whole. Merging
/// a `Page<Line>` still replaces each `Line` if `Page<T>` does not know that `T` is a model.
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

/// Statements that go from the variable `__value: &ty`, whose location is `__at`, to each part of
/// it. They rebind both variables to the part, and run the statements that `step` returns for the
/// part's type. The variable `__inspected` tells whether `Inspect` has already visited the part.
fn descend(
    ty: &Type,
    generics: &Generics,
    step: &dyn Fn(&Type) -> Option<TokenStream>,
) -> TokenStream {
    let steps = ty::parts(ty, generics).into_iter().filter_map(|(position, part)| {
        let part = &ty::named(part, generics);
        let (inside, index) = (step(part)?, Index::from(position));
        let within = quote!(__rt::Within::<#ty, #part, #position>);
        // The tokens do not tell whether `ty` is a generic model, a pointer, a list or a map. Each
        // of these constants is a function that visits the parts if `ty` is of that kind, and
        // `follow` calls the first that is `Some`.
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

/// Statements that validate the hidden models in the variable `__value: &ty`, whose location is
/// `__at`. They go over the whole stored value, so they run only if they can find such a model.
pub fn verify_hidden(model: &Model, ty: &Type) -> Option<TokenStream> {
    let hidden = hidden_in(model, ty);
    (!hidden.is_empty()).then(|| {
        let (parts, missed) =
            (verify_parts(ty, &model.generics), hidden.iter().map(Hidden::is_missed));
        quote! {
            if #(#missed)||* { let __inspected = false; #parts }
        }
    })
}

/// Statements that validate every model in the variable `__value: &ty`, whose location is `__at`.
/// `None` if `ty` cannot hold a model.
pub fn verify(model: &Model, ty: &Type) -> Option<TokenStream> {
    if ty::is_plain(ty::inside(ty, "Option").unwrap_or(ty)) {
        return None;
    }
    if model.opaque.is_some() {
        // The field is the model itself. Its own rules run later, after all of its fields.
        return Some(quote!(__rt::verify_parts(__value, __at);));
    }
    let hidden = verify_hidden(model, ty);
    let keys = verify_keys(ty).map(|keys| quote!(if !__Contents::<#ty>::INSPECTS { #keys }));
    Some(quote!(__Contents::<#ty>::verify(__value, __at); #hidden #keys))
}

/// Statements that refuse the keys which `serde_json` reserves, such as
/// `$serde_json::private::RawValue`, in each map that the tokens of `ty` show.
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

/// Statements that validate the models in the merged field `__value` that its strategy does not
/// validate.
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

/// Statements that call `__visit` with each value of the type parameter `param` inside
/// `__value: &ty`.
pub fn each_argument(ty: &Type, param: &Ident, generics: &Generics) -> Option<TokenStream> {
    if ty::is_param(ty, generics) {
        return ty::mentions(ty, param).then(|| quote!(__visit(__value, __at);));
    }
    ty::mentions(ty, param)
        .then(|| descend(ty, generics, &|part| each_argument(part, param, generics)))
}
