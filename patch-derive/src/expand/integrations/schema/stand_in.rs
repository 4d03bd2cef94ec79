//! The private structs that a schema crate's derive describes in place of the patch.
//!
//! The main stand-in has every field of the patch. A model that is merged need not have a schema,
//! so there its field accepts a value of any kind. For some fields only the compiler knows whether
//! they are merged or replaced. Such a field gets a second stand-in with its own type, and a
//! constant picks one of the two.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::{Generics, parse_quote};

use super::{Library, receiver, spelling};
use crate::ast::{Field, Mode};
use crate::expand::{Target, patch::docs, strategy};
use crate::{attr, ty};

/// Attributes about names, presence and defaults. All of those differ in a patch, so these are not
/// copied.
const MODEL_ONLY: &[&str] = &[
    "rename",
    "alias",
    "default",
    "required",
    "nullable",
    "read_only",
    "flatten",
    "no_recursion",
    "skip_serializing",
    "skip_serializing_if",
    "skip_deserializing",
];
/// Attributes that describe the whole value. They are not copied for a field that is merged
/// recursively.
const WHOLE_ONLY: &[&str] =
    &["with", "schema_with", "value_type", "inline", "additional_properties"];

/// The type that a field has in a stand-in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum DescribedAs {
    /// The field's own type.
    Own,
    /// The field's type with `serde_json::Value` inside its maps and lists.
    Hollow,
    /// `Own` if the compiler finds that the field is replaced, and otherwise `Hollow`.
    Either,
}

/// Whether an attribute gives the field another schema than that of its type.
fn names_a_schema(library: &Library, field: &Field) -> bool {
    let items = attr::items(&field.attrs, library.attribute);
    items.iter().any(|item| item.is(&["with", "schema_with", "value_type"]))
}

fn role(target: &Target<'_>, library: &Library, field: &Field) -> DescribedAs {
    let is_generic = strategy::is_generic(target.model, field);
    match field.mode {
        // In a stand-in of its own, the field's schema references cannot be confused with another
        // field's.
        Mode::Entries
            if !is_generic
                && (names_a_schema(library, field) || ty::map_value(field.inner()).is_none()) =>
        {
            DescribedAs::Either
        }
        Mode::Unspecified | Mode::Replace | Mode::Entries => DescribedAs::Own,
        Mode::ViaSerdeIfAble if !field.is_self => DescribedAs::Own,
        Mode::ViaSerde if names_a_schema(library, field) => DescribedAs::Own,
        Mode::Append if strategy::appends_whole(field) => DescribedAs::Own,
        Mode::Key | Mode::Append | Mode::ViaSerde | Mode::ReplaceBesideTheTag => {
            DescribedAs::Hollow
        }
        _ if strategy::plain_maps(field).is_some() => DescribedAs::Own,
        _ if is_generic && strategy::is_keyed(field) => DescribedAs::Own,
        _ if is_generic => DescribedAs::Hollow,
        _ if names_a_schema(library, field) => DescribedAs::Either,
        // If a flattened map is behind an alias, its values are not required to have a schema.
        Mode::Flattened if !strategy::is_keyed(field) => DescribedAs::Hollow,
        Mode::Nested if spelling::is_generic_model(&spelling::own(field)) => DescribedAs::Hollow,
        _ => DescribedAs::Either,
    }
}

/// The definition and the type of the stand-in that has every field, and each variant's docs.
pub fn main(target: &Target<'_>, library: &Library) -> (TokenStream, TokenStream) {
    let fields = target.fields.iter().enumerate();
    let fields = fields
        .map(|(position, field)| member(library, position, field, role(target, library, field)));
    let variants = target.model.variants.iter().enumerate().map(|(position, variant)| {
        let (docs, ident) = (docs(&variant.attrs), format_ident!("variant{position}"));
        quote!(#(#docs)* #ident: __rt::schema::serde_json::Value,)
    });
    let (ident, docs) = (format_ident!("__StandIn"), docs(&target.model.attrs));
    let members = quote!(#(#fields)* #(#variants)*);
    let definition =
        define(target, library, &ident, &target.generics, &quote!(#(#docs)*), &members);
    (definition, target.with_arguments(&ident))
}

/// The definition of a field's second stand-in, and a type that resolves to that stand-in only if
/// the field is replaced.
///
/// The stand-in must compile even if it is not picked and the field's type has no schema. So its
/// schema impl is bounded on `__Assumed…` aliases. If the stand-in is not picked, they name the
/// types in the field, and the impl simply may not apply. If it is picked they name `bool`, and a
/// missing schema is a compile error.
pub fn alternative(
    target: &Target<'_>,
    library: &Library,
    position: usize,
) -> Option<(TokenStream, TokenStream)> {
    let field = Some(target.fields[position])
        .filter(|field| role(target, library, field) == DescribedAs::Either)?;
    let own = spelling::own(field);
    let (needed, traits): (Vec<_>, Vec<_>) = (library.asks_for)(&own)?.into_iter().unzip();
    let (ident, applies) =
        (format_ident!("__StandIn{position}"), format_ident!("__Applies{position}"));
    let assumed: Vec<_> =
        (0..needed.len()).map(|index| format_ident!("__Assumed{position}x{index}")).collect();

    // Without `for<'__any>`, a false bound on a concrete type would be a compile error.
    let bounds = quote!(#(for<'__any> #assumed: #traits),*).to_string();
    let (name, member) = (
        format_ident!("{}", library.attribute),
        member(library, position, field, DescribedAs::Own),
    );
    // schemars gives `bound` only to a struct that has a parameter.
    let mut generics = target.generics.clone();
    generics.params.push(parse_quote!(const __UNUSED: __rt::bool = true));
    let definition =
        define(target, library, &ident, &generics, &quote!(#[#name(bound = #bounds)]), &member);
    let (strategy, ty) = (strategy::of(target.model, field), target.with_arguments(&ident));
    let bottom = quote!(<#strategy as __rt::schema::Bottom>);
    let or_json = names_a_schema(library, field).then(|| quote!(|| #bottom::IS_JSON));
    let items = quote! {
        type #applies = __rt::Answer<{ #bottom::IS_REPLACED #or_json }>;
        #(type #assumed = <#applies as __rt::schema::Unless<#needed>>::Assumed;)*
        #definition
    };
    Some((items, quote!(<#applies as __rt::Pick<#ty, __rt::bool>>::Chosen)))
}

fn define(
    target: &Target<'_>,
    library: &Library,
    ident: &Ident,
    generics: &Generics,
    attrs: &TokenStream,
    members: &TokenStream,
) -> TokenStream {
    let clause = &generics.where_clause;
    let (Library { derive, hide, .. }, model_ty) = (library, target.model_ty());
    let marker = (!target.generics.params.is_empty())
        .then(|| quote!(#hide __marker: __rt::PhantomData<#model_ty>,));
    let members = receiver::replace(target, members.clone());
    quote!(#derive #attrs pub struct #ident #generics #clause { #members #marker })
}

/// One field of a stand-in, with those of its schema attributes that also hold for a patch.
fn member(library: &Library, position: usize, field: &Field, role: DescribedAs) -> TokenStream {
    let is_hollow = role != DescribedAs::Own;
    let items = attr::items(&field.attrs, library.attribute).into_iter();
    let items = items.filter(|item| !(item.is(MODEL_ONLY) || is_hollow && item.is(WHOLE_ONLY)));
    let (name, items) = (format_ident!("{}", library.attribute), items.map(|item| item.tokens));
    let ty = if is_hollow || strategy::is_json(field) {
        spelling::hollow(field)
    } else {
        (library.codec)(field).unwrap_or_else(|| spelling::own(field))
    };
    let deprecated = field.attrs.iter().filter(|attr| attr.path().is_ident("deprecated"));
    let (docs, foreign) = (docs(&field.attrs), (library.foreign)(field));
    let ident = format_ident!("field{position}");
    quote!(#(#docs)* #(#deprecated)* #foreign #(#[#name(#items)])* #ident: #ty,)
}
