//! The derive behind `patch-core`. Depend on that crate, which re-exports and documents it.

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
#[proc_macro_derive(Partial, attributes(partial, diesel, serde, schema, schemars, sea_orm, sqlx))]
pub fn derive_partial(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    #[cfg(feature = "sea-orm")]
    if attr::sea_orm::is_copy_with_relations(&input) {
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
