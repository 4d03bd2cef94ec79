//! `impl Described`, which builds the schema of the patch. It starts from the schema of the
//! stand-in struct (see `stand_in.rs`), and adjusts each field that is merged or has a codec.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Library, stand_in};
use crate::ast::{Field, Mode};
use crate::attr::serde::Decoder;
use crate::expand::{Target, strategy};
use crate::ty;

/// Returns the stand-in structs with the impl, and the impl's bounds. The impl's method begins with
/// the statements `prelude`.
pub fn items(
    target: &Target<'_>,
    library: &Library,
    prelude: &TokenStream,
) -> (TokenStream, Vec<TokenStream>) {
    let Library { runtime, generator, .. } = library;
    let (mut items, main) = stand_in::main(target, library);
    let mut steps = TokenStream::new();
    for (position, field) in target.fields.iter().enumerate() {
        if let Some((definition, ty)) = stand_in::alternative(target, library, position) {
            items.extend(definition);
            steps.extend(
                quote!(__builder.prefer(#position, #runtime::stand_in::<#ty>(__generator));),
            );
        }
        steps.extend(step(target, position, field));
    }
    let body = quote! {
        fn describe(__generator: &mut #generator, __coverage: __rt::schema::Coverage) -> __rt::schema::Builder {
            #prelude
            let __stand_in = #runtime::stand_in::<#main>(__generator);
            let mut __builder = __rt::schema::Builder::new(<Self as __rt::Fields>::SHAPE, __coverage, __stand_in);
            #steps
            __builder
        }
    };
    let (ty, bounds) = (target.ty(), bounds(target, library, &main));
    let header = quote!(__rt::schema::Described<#generator> for #ty);
    items.extend(target.implement_hidden(None, &header, &bounds, &body));
    (items, bounds)
}

/// The statements that adjust the schema of one field. A merged field gets the schema of its patch.
/// A field with `deserialize_with` is nullable if that function accepts null, which the generated
/// code finds out by calling it.
fn step(target: &Target<'_>, position: usize, field: &Field) -> Option<TokenStream> {
    let merged = field.is_merged().then(|| {
        let strategy = strategy::of(target.model, field);
        quote!(__builder.merged::<#strategy, _>(#position, __generator);)
    });
    let (Decoder::With(path), false) = (&field.serde.decoder, strategy::is_json(field)) else {
        return merged;
    };
    let (ty, sees_null) = (&field.ty, field.is_option() || !field.resets());
    let null = (sees_null && !strategy::is_generic(target.model, field)).then(|| {
        quote!(__builder.null_gave::<#ty>(#position, &#path(__rt::schema::serde_json::Value::Null));)
    });
    Some(quote!(#merged #null))
}

fn bounds(target: &Target<'_>, library: &Library, main: &TokenStream) -> Vec<TokenStream> {
    let (model, Library { traits, argument_traits, generator, .. }) = (target.model, library);
    let own = model.generics.type_params().next().map(|_| quote!(#main: #traits));
    let params = model.generics.type_params().map(|param| &param.ident);
    let params =
        params.filter_map(|param| argument_traits.as_ref().map(|traits| quote!(#param: #traits)));
    // A bound on a field that holds the model itself would send the trait solver in circles.
    let bounded = target.fields.iter().filter(|field| {
        field.is_merged()
            && field.mode != Mode::ViaSerde
            && ty::mentions_type_param(&field.ty, &model.generics)
            && !ty::mentions(&field.ty, &model.ident)
    });
    let strategies = bounded.map(|field| strategy::of(model, field));
    let fields = strategies.map(|strategy| quote!(#strategy: __rt::schema::Describe<#generator>));
    own.into_iter().chain(params).chain(fields).collect()
}
