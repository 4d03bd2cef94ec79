//! The derive behind `patch-core`. Depend on that crate, which re-exports and documents it.
//!
//! For a struct `User`, called the *model*, `#[derive(Partial)]` generates the *patch* type
//! `UserPatch` and the impls for both. The work has four stages:
//!
//! 1. `attr` parses the attributes.
//! 2. `ast` combines them into a `Model`, which says how each field is patched.
//! 3. `valid` reports misuses, and repairs the `Model` so that it can still be expanded.
//! 4. `expand` generates the code, and cannot fail.
//!
//! `ty` answers what can be told from how a type is written.

mod ast;
mod attr;
mod errors;
mod expand;
mod ty;
mod valid;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

use crate::{ast::Model, errors::Errors};

#[allow(missing_docs, reason = "documented where patch-core re-exports it")]
#[proc_macro_derive(
    Partial,
    attributes(partial, diesel, serde, schema, schemars, sea_orm, sqlx, ts)
)]
pub fn derive_partial(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    if is_copy_with_relations(&input) {
        return TokenStream::new();
    }
    let mut errors = Errors::default();
    let mut model = Model::parse(input, &mut errors);
    valid::check(&mut model, &mut errors);
    // The model is expanded even after errors, so that the code that uses it adds none of its own.
    let mut output = errors.into_compile_errors();
    output.extend(expand::model(&model));
    output.into()
}

/// Whether `input` is the `ModelEx` struct that `#[sea_orm::model]` generates: a copy of the model,
/// attributes included, with fields for its relations.
///
/// The copy is not a table row, and its patch types would clash with those of the model, so nothing
/// is generated for it. This holds without the `sea-orm` feature too, since a model may derive
/// `Partial` only to use `apply`.
fn is_copy_with_relations(input: &DeriveInput) -> bool {
    input.ident == "ModelEx"
        && (input.attrs.iter().any(|attr| attr.path().is_ident("sea_orm"))
            || attr::items(&input.attrs, "partial").iter().any(|item| item.is(&["sea_orm"])))
}

/// Generates nothing. It lets a patch type carry `#[serde(…)]` for the derives that are passed to it.
#[doc(hidden)]
#[proc_macro_derive(AllowSerdeAttributes, attributes(serde))]
pub fn allow_serde_attributes(_: TokenStream) -> TokenStream {
    TokenStream::new()
}
