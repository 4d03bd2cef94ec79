//! Generates the constant by which the compiler picks a field's *strategy*, the type that
//! implements patch-core's `Merge` for the field.
//!
//! The derive cannot see whether `Address` in `home: Address` is a model, a map or neither. So it
//! emits `type __UserPatch_1_plan = Plan<{ … }>`, in which a constant expression probes the type
//! and gives a number, the field's *plan*. patch-core's `probe/plan.rs` turns that number into the
//! strategy.
//!
//! If the field's attribute does not fit its type, the constant panics with our own message. The
//! strategy is then rustc's error type, about which rustc reports nothing more.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Type, spanned::Spanned};

use super::{krate, wipe};
use crate::ast::{Field, Mode, Model, Style, WireForm};
use crate::attr::serde::Decoder;
use crate::ty;

/// Whether the field has a plan. The strategy of any other merged field follows from the tokens of
/// its type.
pub fn exists(model: &Model, field: &Field) -> bool {
    match field.mode {
        Mode::Unspecified
        | Mode::Replace
        | Mode::Key
        | Mode::Append
        | Mode::ReplaceBesideTheTag => false,
        Mode::NestedIfAble | Mode::ViaSerdeIfAble => true,
        _ => !ty::is_generic(&field.ty, &model.generics),
    }
}

/// The field's `Plan` type.
pub fn of(model: &Model, field: &Field) -> TokenStream {
    let (krate, generics) = (krate(model), &model.generics);
    let is_polymorphic = ty::is_polymorphic(&field.ty, generics);
    if field.mode == Mode::NestedIfAble && !field.serde.flatten && !is_polymorphic {
        // Most fields come here. Their one expression needs no import, which is quicker to compile.
        let (plan, ty) =
            (quote!(#krate::__private::plan), ty::with_static(field.inner(), generics));
        return quote!(#plan::Plan<{ #plan::tested(|| #plan::HasParts::<#ty>::NEW.maps().kind().compares()) }>);
    }
    let code = ty::with_static(&code(model, field), generics);
    let stand_ins =
        ty::stand_ins(generics, &krate).filter(|_| ty::mentions_type_param(&field.ty, generics));
    quote! {
        #krate::__private::plan::Plan<{
            use #krate::__private::{self as __rt, Fallback as _};
            #stand_ins
            #code
        }>
    }
}

/// A constant expression for the plan's number.
///
/// `Probe::<T>::NESTS` is true if `nested` can merge `T`, and `KEYED` if `T` is a map. `through`
/// counts levels of maps, and gives the plan that merges those by key and replaces the innermost
/// values. Its argument limits the count: `FourMaps`, `OneMap` or `NoMap`. `HasParts` is like
/// `FourMaps`, but first tests for a model that can be merged.
fn code(model: &Model, field: &Field) -> TokenStream {
    let ty = field.inner();
    let (probe, nested) = (quote!(__rt::Probe::<#ty>), quote!(__rt::plan::NESTED));
    let through = |first_test: TokenStream| quote!(__rt::plan::tested(|| __rt::plan::#first_test::<#ty>::NEW.maps().kind().compares()));
    let (all_maps, one_map) = (through(quote!(FourMaps)), through(quote!(OneMap)));
    let refuse = refusal(field);
    match field.mode {
        Mode::ViaSerde => via_serde(field),
        Mode::ViaSerdeIfAble => via_serde_if_able(model, field),
        Mode::Entries => quote!(if #probe::KEYED { #one_map } else { #refuse }),
        Mode::Flattened => quote! {
            if #probe::MERGES_UNASKED || #probe::NESTS && !#probe::KEYED { #nested }
            else if #probe::KEYED { #one_map }
            else { #refuse }
        },
        // A generic field is merged only if its type is a model, a map or a JSON value, which the
        // wipe check (see `wipe.rs`) does not allow to be replaced silently. Any other generic
        // field is replaced, and so keeps its own type in the patch.
        Mode::NestedIfAble if ty::is_polymorphic(ty, &model.generics) => {
            let (verdict, whole) = (wipe::verdict(ty), through(quote!(NoMap)));
            let merged = through(quote!(HasParts));
            quote!(if __rt::wipe::must_choose(|| #verdict) { #merged } else { #whole })
        }
        _ => {
            // The mode is `Nested`, or `NestedIfAble` on a flattened field. `otherwise` is the plan
            // for a type that is neither a model nor a map.
            let otherwise = match field.mode {
                Mode::Nested => refuse,
                _ if field.form == Style::Newtype => quote!(__rt::plan::BESIDE_THE_TAG),
                _ if ty::has_lifetime(ty) || !cfg!(feature = "json") => refuse,
                _ => {
                    let (has_serde, plan) = (has_serde(field), through_serde(ty));
                    quote!(if #has_serde { #plan } else { #refuse })
                }
            };
            quote!(if #probe::NESTS { #nested } else if #probe::KEYED { #all_maps } else { #otherwise })
        }
    }
}

fn compares(ty: &Type) -> TokenStream {
    quote!(__rt::Probe::<#ty>::EQ.is_some())
}

fn through_serde(ty: &Type) -> TokenStream {
    let compares = compares(ty);
    quote!(__rt::plan::VIA_SERDE + #compares as __rt::u8)
}

/// A constant expression that tells whether the field can be serialized and deserialized, by its
/// codec or by its type.
fn has_serde(field: &Field) -> TokenStream {
    let ty = field.inner();
    let writes = field.serde.encoder.is_none().then(|| quote!(&& __rt::Probe::<#ty>::SERIALIZES));
    let reads = (!matches!(field.serde.decoder, Decoder::With(_)))
        .then(|| quote!(&& __rt::Probe::<#ty>::DESERIALIZES));
    quote!((true #writes #reads))
}

fn via_serde(field: &Field) -> TokenStream {
    let (ty, has_serde, refuse) = (field.inner(), has_serde(field), refusal(field));
    let (whole, compares) = (through_serde(ty), compares(ty));
    let by_entry = (!field.serde.has_codec()).then(|| {
        quote!(else if __rt::Probe::<#ty>::VIA_SERDE_BY_ENTRY { __rt::plan::VIA_SERDE_BY_ENTRY + #compares as __rt::u8 })
    });
    quote!(if !#has_serde { #refuse } #by_entry else { #whole })
}

/// The plan of a field that is merged through serde if it may be an object, and is replaced if not.
fn via_serde_if_able(model: &Model, field: &Field) -> TokenStream {
    let (ty, has_serde, compares) = (field.inner(), has_serde(field), compares(field.inner()));
    let should_merge = if field.is_self {
        // A value that borrows cannot be deserialized from the temporary document that a merge
        // makes.
        let can_merge = model.generics.params.is_empty();
        let may_be_object = may_be_object(model);
        if can_merge { quote!(#may_be_object && #has_serde) } else { quote!(false) }
    } else {
        let verdict = wipe::verdict(ty);
        // The codec of an `Option` field needs a `&Option<T>`, which is made from a clone of the
        // `T`.
        let copies = field.is_option().then(|| quote!(&& __rt::Probe::<#ty>::CLONE.is_some()));
        quote!(__rt::wipe::must_choose(|| #verdict) && #has_serde #copies)
    };
    let merged = if cfg!(feature = "json") {
        through_serde(ty)
    } else {
        panic_at(
            ty,
            "this type may be an object; turn on patch-core's `json` feature to merge it, or add `#[partial(whole)]`",
        )
    };
    let whole = if model.generics.const_params().next().is_some() && field.is_self {
        quote!(0)
    } else {
        quote!(__rt::plan::replaced(0, __rt::Probe::<#ty>::OPTION as __rt::u8 * __rt::plan::OPTION, #compares))
    };
    quote!(if #should_merge { #merged } else { #whole })
}

/// A constant expression that tells whether an opaque model may be serialized as an object.
pub fn may_be_object(model: &Model) -> TokenStream {
    let Some(WireForm::OneOf(types)) = model.opaque.as_ref().map(|opaque| &opaque.wire) else {
        return quote!(true);
    };
    let each = types.iter().map(|ty| {
        // Asking about the model itself would make its plan depend on itself.
        if ty::mentions(ty, &model.ident) || ty::is_polymorphic(ty, &model.generics) {
            return quote!(true);
        }
        let (verdict, core) = (wipe::verdict(ty), ty::core(ty));
        quote!(__rt::wipe::may_be_object(|| #verdict, __rt::Contents::<#core>::IS_ONE_SCALAR))
    });
    ty::with_static(&quote!(({ use __rt::NoContents as _; #(#each)||* })), &model.generics)
}

/// A `panic!` whose error points at `place`.
pub fn panic_at(place: &impl ToTokens, message: &str) -> TokenStream {
    quote_spanned!(place.span()=> ::core::panic!(#message))
}

/// The panic for a field whose attribute cannot merge its type. The message names a fix.
fn refusal(field: &Field) -> TokenStream {
    let (ty, name) = (field.inner(), field.rust_name());
    let is_list = ty::is_list(ty);
    let message = match field.mode {
        Mode::ViaSerde if field.is_self => {
            "`via_serde` needs this type to be `Serialize` and `Deserialize`; implement both, or use `whole`".into()
        }
        Mode::ViaSerde => format!(
            "merging through serde needs the type of `{name}` to be `Serialize` and `Deserialize`; \
             implement both, or use `#[partial(replace)]`"
        ),
        Mode::Entries if field.partial.entries.is_none() => {
            "a flattened struct has no key of its own, so it is always merged; remove `replace`".into()
        }
        Mode::Nested | Mode::Entries if ty::is_plain(ty::core(ty)) => {
            let attribute = if field.mode == Mode::Nested { "nested" } else { "entries" };
            format!("`{name}` has no parts to merge, so a patch replaces it whole; remove `{attribute}`")
        }
        Mode::Entries if is_list => format!(
            "`entries` merges a map, and `{name}` is a list; remove `entries` to replace the list whole, \
             or use `key = …` to merge a `Vec` of `Partial` structs by one of their fields"
        ),
        Mode::Entries => format!(
            "`entries` needs a `HashMap`, `BTreeMap`, `serde_json::Map` or (with patch-core's `indexmap` \
             feature) `IndexMap`, whose keys are `Serialize`; use `via_serde` to merge `{name}` through \
             serde, or `replace`"
        ),
        Mode::Nested if is_list => format!(
            "`nested` on a list needs a `Vec` of a `Partial` type; derive `Partial` for the items of \
             `{name}`, or use `#[partial(replace)]`"
        ),
        Mode::Nested => format!(
            "`nested` needs a `Partial` type or a map, bare or in an `Option` or a pointer, and `Clone` \
             behind an `Arc`, an `Rc` or a `Cow`; derive `Partial` for the type of `{name}` if it is \
             yours, or else use `#[partial(via_serde)]` to merge it or `#[partial(replace)]` to replace it"
        ),
        _ => format!(
            "only a `Partial` type or a map is flattened into a patch as it is; derive `Partial` for the \
             type of `{name}` if it is yours, or else use `#[partial(via_serde)]`, or add `#[partial(skip)]`"
        ),
    };
    panic_at(ty, &message)
}
