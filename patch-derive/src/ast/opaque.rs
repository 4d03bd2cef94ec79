//! Types whose fields are not what they are written as.
//!
//! An untagged enum, a type with `try_from`, and one that says `whole` or `via_serde` are *opaque*:
//! a patch cannot set their fields one by one. Such a type is expanded as a newtype whose only field
//! is the value itself, and that field is replaced whole or merged through serde.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Data, DeriveInput, Fields, LitStr, Member, Type, ext::IdentExt};

use crate::attr::partial::{FieldAttrs, StructAttrs};
use crate::attr::{self, AttrItem};
use crate::{errors::Errors, ty};

const CONVERSIONS: &[&str] = &["from", "try_from", "into"];
const CODECS: &[&str] = &["with", "serialize_with", "deserialize_with"];
const SKIPS: &[&str] = &["skip", "skip_deserializing"];

pub struct Opaque {
    pub wire: WireForm,
    /// The type's own fields. No patch names them, but the models in them are validated.
    pub parts: Vec<Part>,
}

/// What an opaque type is written as.
pub enum WireForm {
    /// It says `whole`, or it is never an object.
    Whole,
    /// It says `via_serde`.
    Merged,
    /// It is an object for some values.
    Object,
    /// It is one of these types, so it may be an object if one of them may.
    OneOf(Vec<Type>),
}

/// One field of an opaque type.
pub struct Part {
    /// A pattern that binds the field to `__value`.
    pub pattern: TokenStream,
    pub ty: Type,
    /// Its name in Rust, if it has one. That is the best guess at its key, for the pointer of an error.
    pub name: Option<String>,
    pub is_secret: bool,
    /// Whether what is written of it may not be all of it.
    pub is_obscure: bool,
}

impl Opaque {
    /// `None` if the type is patched field by field.
    pub fn parse(input: &DeriveInput, attrs: &StructAttrs, errors: &mut Errors) -> Option<Self> {
        let found = wire_form(input);
        let wire = match (&attrs.whole, &attrs.via_serde) {
            (Some(_), _) => WireForm::Whole,
            (_, Some(_)) => WireForm::Merged,
            _ if attrs.replace.is_some() => found.and(Some(WireForm::Whole))?,
            _ => found?,
        };
        Some(Self { wire, parts: parts(input, errors) })
    }
}

fn find(attrs: &[Attribute], keys: &[&str]) -> Option<AttrItem> {
    attr::items(attrs, "serde").into_iter().find(|item| item.is(keys))
}

fn has(attrs: &[Attribute], keys: &[&str]) -> bool {
    find(attrs, keys).is_some()
}

/// What the type is written as, unless that is simply its fields.
fn wire_form(input: &DeriveInput) -> Option<WireForm> {
    // What is read decides what a patch can send, so `from` comes before `into`.
    if let Some(item) = find(&input.attrs, &CONVERSIONS[..2]).or(find(&input.attrs, CONVERSIONS)) {
        let other = syn::parse2::<LitStr>(item.tokens.into_iter().skip(2).collect());
        return Some(
            other.and_then(|it| it.parse()).map_or(WireForm::Object, |it| one_of(vec![it])),
        );
    }
    let variants = match &input.data {
        Data::Enum(data) => data.variants.iter().filter(|variant| !has(&variant.attrs, SKIPS)),
        Data::Struct(data) => {
            let is_list = matches!(data.fields, Fields::Unnamed(_))
                && data.fields.len() != 1
                && !has(&input.attrs, &["transparent"]);
            return is_list.then_some(WireForm::Whole);
        }
        Data::Union(_) => return None,
    };
    let has_tag = has(&input.attrs, &["tag"]);
    let (mut is_opaque, mut is_object, mut types) = (false, false, Vec::new());
    for variant in variants {
        let is_untagged = has(&input.attrs, &["untagged"]) || has(&variant.attrs, &["untagged"]);
        let has_codec = has(&variant.attrs, CODECS);
        let skips_keyless =
            variant.fields.iter().any(|field| field.ident.is_none() && has(&field.attrs, SKIPS));
        is_opaque |= is_untagged || has_codec || skips_keyless;
        match &variant.fields {
            _ if has_codec => is_object = true,
            Fields::Unit => is_object |= has_tag && !is_untagged,
            Fields::Unnamed(fields) if is_untagged && fields.unnamed.len() == 1 => {
                is_object |= has(&fields.unnamed[0].attrs, CODECS);
                types.push(fields.unnamed[0].ty.clone());
            }
            Fields::Unnamed(_) if is_untagged => {}
            _ => is_object = true,
        }
    }
    is_opaque.then(|| if is_object { WireForm::Object } else { one_of(types) })
}

/// The form of a value that is written as one of `types`.
fn one_of(mut types: Vec<Type>) -> WireForm {
    types.retain(|ty| !ty::is_scalar(ty) && !ty::is_list(ty));
    if types.is_empty() { WireForm::Whole } else { WireForm::OneOf(types) }
}

fn parts(input: &DeriveInput, errors: &mut Errors) -> Vec<Part> {
    let is_packed = attr::items(&input.attrs, "repr").iter().any(|item| item.is(&["packed"]));
    let groups: Vec<(TokenStream, &Fields)> = match &input.data {
        Data::Struct(data) if !is_packed => vec![(quote!(Self), &data.fields)],
        Data::Enum(data) => (data.variants.iter())
            .map(|syn::Variant { ident, fields, .. }| (quote!(Self::#ident), fields))
            .collect(),
        _ => Vec::new(),
    };
    let mut parts = Vec::new();
    for (path, fields) in groups {
        for (member, field) in fields.members().zip(fields) {
            let others = attr::items(&field.attrs, "partial").into_iter();
            for item in others.filter(|item| !item.is(&["redact"])) {
                errors.at(
                    item.tokens,
                    "this type is patched through its own serde impls, which do not know this \
                     attribute; remove it",
                );
            }
            let redact = FieldAttrs::parse(&field.attrs, &mut Errors::default()).redact;
            parts.push(Part {
                pattern: quote!(#path { #member: __value, .. }),
                ty: field.ty.clone(),
                name: match member {
                    Member::Named(name) => Some(name.unraw().to_string()),
                    Member::Unnamed(_) => None,
                },
                is_secret: redact.is_some() || has(&field.attrs, &["skip_serializing"]),
                is_obscure: has(&field.attrs, &["skip"])
                    || has(&field.attrs, &["serialize_with"])
                        && !has(&field.attrs, &["deserialize_with"]),
            });
        }
    }
    parts
}
