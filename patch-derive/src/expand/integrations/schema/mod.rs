//! `#[partial(schemars)]` and `#[partial(utoipa)]`.
//!
//! Each crate's own derive describes a stand-in struct with the patch's fields, so every attribute
//! that it knows carries over. The model's schema would not do: it lacks `skip_serializing` fields.

mod described;
mod receiver;
mod schemars;
mod spelling;
mod stand_in;
mod utoipa;

use proc_macro2::TokenStream;
use quote::quote;
use syn::Type;

use crate::ast::Field;
use crate::expand::Target;

pub fn impls(target: &Target<'_>) -> TokenStream {
    let attrs = &target.model.partial;
    let schemars = attrs.schemars.is_some().then(|| schemars::impls(target));
    let utoipa = attrs.utoipa.is_some().then(|| utoipa::impls(target));
    quote!(#schemars #utoipa)
}

/// What differs between the schema crates.
struct Library {
    /// The name of its attribute.
    attribute: &'static str,
    /// The attributes that derive a stand-in's schema.
    derive: TokenStream,
    /// The attribute that keeps a field out of it.
    hide: TokenStream,
    /// The traits of a type that has a schema.
    traits: TokenStream,
    /// Those that it asks of every type argument.
    argument_traits: Option<TokenStream>,
    /// Its module in patch-core.
    runtime: TokenStream,
    /// The type that patch-core describes with.
    generator: TokenStream,
    /// The attributes of other crates that it reads on a field.
    foreign: fn(&Field) -> TokenStream,
    /// The type that describes a replaced field's codec, if it knows that codec.
    codec: fn(&Field) -> Option<Type>,
    /// What its derive needs to describe a type, unless it cannot read that one.
    asks_for: fn(&Type) -> Option<Vec<SchemaBound<'_>>>,
}

/// A type, and the traits that it must have.
type SchemaBound<'a> = (&'a Type, TokenStream);
