//! `#[partial(schemars)]` and `#[partial(utoipa)]`.
//!
//! The derive declares a *stand-in*: a private struct with the patch's fields and the model's
//! schema attributes. The schema crate's own derive describes that struct, so every attribute that
//! it knows carries over, and patch-core turns the result into the schema of a patch. The model's
//! own schema could not be used, since it lacks `skip_serializing` fields.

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
    /// The name of the crate's attribute.
    attribute: &'static str,
    /// The attributes that derive a stand-in's schema.
    derive: TokenStream,
    /// The attribute that keeps a field out of a schema.
    hide: TokenStream,
    /// The traits of a type that has a schema.
    traits: TokenStream,
    /// The traits that the crate requires of every type argument.
    argument_traits: Option<TokenStream>,
    /// The crate's module in patch-core.
    runtime: TokenStream,
    /// The type that collects the schemas while patch-core describes a patch.
    generator: TokenStream,
    /// Returns the attributes of other crates that this crate reads on a field.
    foreign: fn(&Field) -> TokenStream,
    /// Returns the type that describes a replaced field's codec, if the crate knows that codec.
    codec: fn(&Field) -> Option<Type>,
    /// Returns the bounds that the crate's derive needs to describe a type, or `None` if it cannot
    /// parse that type.
    asks_for: fn(&Type) -> Option<Vec<SchemaBound<'_>>>,
}

/// A type, and the traits that it must have.
type SchemaBound<'a> = (&'a Type, TokenStream);
