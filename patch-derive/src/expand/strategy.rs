//! The strategy type of each merged field, and the type that its patches have.
//!
//! For a concrete field these are private aliases, which pass the type through a compile-time
//! check with a message of our own. Aliases cannot depend on the model's parameters, so a generic
//! field names the same types inline, and relies on its bounds.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{Type, parse_quote, spanned::Spanned};

use super::{krate, lints};
use crate::ast::{Field, Mode, Model};
use crate::ty;

pub fn is_generic(model: &Model, field: &Field) -> bool {
    ty::is_generic(&field.ty, &model.generics)
}

fn alias(model: &Model, field: &Field, role: &str) -> Ident {
    format_ident!(
        "__{}_{}_{role}",
        model.patch,
        field.rust_name(),
        span = proc_macro2::Span::call_site()
    )
}

/// Whether the field is merged by key, as far as its spelling tells.
pub fn is_keyed(field: &Field) -> bool {
    let replaces_values = ty::map_value(field.inner()).is_some_and(|value| !ty::is_json(value));
    field.mode == Mode::Entries || (field.mode == Mode::Deepest && replaces_values)
}

/// The strategy of a merged field.
pub fn of(model: &Model, field: &Field) -> TokenStream {
    if !is_generic(model, field) {
        return alias(model, field, "strategy").into_token_stream();
    }
    let (krate, ty) = (krate(model), field.inner());
    let rt = quote!(#krate::__private);
    if is_keyed(field) {
        quote!(<#ty as #rt::Keyed>::By<#rt::Replace<<#ty as #rt::Keyed>::Entry, { #rt::replace::OPAQUE }>>)
    } else {
        quote!(<#ty as #rt::Nest>::Strategy)
    }
}

/// The `Holder` of a merged field.
pub fn holder(model: &Model, field: &Field) -> TokenStream {
    let strategy = of(model, field);
    if field.is_option() { quote!(__rt::Maybe<#strategy>) } else { quote!(__rt::Always<#strategy>) }
}

/// Whether the strategy of a merged field cannot see the models in it, since no probe chose it.
pub fn is_blind(model: &Model, field: &Field) -> bool {
    is_generic(model, field) && is_keyed(field)
}

/// `T` in the patch's `Patch<T>`.
pub fn patch_type(model: &Model, field: &Field) -> TokenStream {
    let ty = field.inner();
    if !field.is_merged() {
        return ty.to_token_stream();
    }
    if !is_generic(model, field) {
        return alias(model, field, "patch").into_token_stream();
    }
    let (krate, strategy) = (krate(model), of(model, field));
    if field.mode != Mode::Entries && ty::is_param(ty, &model.generics) {
        quote!(<#ty as #krate::Partial>::Patch)
    } else {
        quote!(<#strategy as #krate::__private::Merge>::Patch)
    }
}

/// The aliases of a concrete merged field. The patch struct names them, so they stand beside it.
pub fn aliases(model: &Model, field: &Field) -> TokenStream {
    if !field.is_merged() || is_generic(model, field) {
        return TokenStream::new();
    }
    let (krate, ty) = (krate(model), field.inner());
    let rt = quote!(#krate::__private);
    let [checked, strategy, patch] =
        ["checked", "strategy", "patch"].map(|role| alias(model, field, role));
    let ask = |question: TokenStream| quote!({ use #rt::{Fallback as _, NoContents as _, Probe as __Probe}; #question });

    let (condition, message) = requirement(field);
    let refuse = quote_spanned!(ty.span()=> ::core::panic!(#message));
    let check = ask(quote!(if !(#condition) { #refuse } true));
    let how = match field.mode {
        Mode::Entries => quote!(1),
        Mode::Deepest => ask(quote!(if __Probe::<#ty>::NESTS { #rt::NESTED } else { 1 })),
        _ => quote!(),
    };
    let chosen = if how.is_empty() {
        quote!(<#checked as #rt::Nest>::Strategy)
    } else {
        let reach = quote!(<#rt::Reach<#how> as #rt::Reaches<#checked>>);
        let bottom = quote!(#reach::Bottom);
        let probe = quote!(__Probe::<#bottom>);
        let kind = ask(
            quote!(#rt::kind(#probe::JSON, #rt::Contents::<#bottom>::INSPECTS, #probe::OPTION)),
        );
        quote!(#reach::By<#rt::Replace<#bottom, #kind>>)
    };
    let real = parse_quote!(<#strategy as #rt::Merge>::Patch);
    let spelled = spell(ty, field.mode, &krate).unwrap_or(real);
    let allow = lints::inherited(model);
    quote! {
        #allow type #checked = <#rt::Answer<#check> as #rt::Pass<#ty>>::Passed;
        #allow type #strategy = #chosen;
        #allow #[cfg(not(doc))] type #patch = <#strategy as #rt::Merge>::Patch;
        #allow #[cfg(doc)] type #patch = #spelled;
    }
}

/// What the field's type must be, and what to say if it is not.
fn requirement(field: &Field) -> (TokenStream, String) {
    const MAPS: &str = "a `HashMap`, `BTreeMap`, `serde_json::Map` or (with patch-core's `indexmap` \
                        feature) `IndexMap`, whose keys are `Serialize`";
    let (ty, name) = (field.inner(), field.rust_name());
    match field.mode {
        Mode::Entries => (
            quote!(__Probe::<#ty>::KEYED),
            format!(
                "`entries` needs {MAPS}; change the type of `{name}`, or use `nested` or `replace`"
            ),
        ),
        Mode::Deepest => (
            quote!(__Probe::<#ty>::NESTS || __Probe::<#ty>::KEYED),
            format!(
                "only a `Partial` struct or a map can be flattened into a patch; \
                 derive `Partial` for the type of `{name}`, or add `#[partial(skip)]`"
            ),
        ),
        _ => (
            quote!(__Probe::<#ty>::NESTS),
            format!(
                "`nested` needs a `Partial` type, bare or in an `Option`, a `Box` or a map with \
                 `Serialize` keys; add `#[derive(Partial)]` to the type of `{name}`, or use `entries` \
                 or `replace`"
            ),
        ),
    }
}

/// The patch type as a person would write it, for rustdoc, if the spelling of `ty` tells.
fn spell(ty: &Type, mode: Mode, krate: &TokenStream) -> Option<Type> {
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
pub fn bounded(model: &Model, field: &Field) -> Ident {
    alias(model, field, "bounded")
}

/// Defines [`bounded`]: the field's own strategy, unless that could lead the trait solver back to
/// this model.
pub fn bound_alias(model: &Model, field: &Field) -> TokenStream {
    if !field.is_merged() || is_generic(model, field) {
        return TokenStream::new();
    }
    let (bounded, strategy, ty) = (bounded(model, field), of(model, field), field.inner());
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
