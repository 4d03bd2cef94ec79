//! Types that are not serialized as their fields.
//!
//! An untagged enum, a type with `#[serde(try_from)]`, and a type with `#[partial(whole)]` or
//! `#[partial(via_serde)]` are *opaque*: a patch cannot set their fields one by one. Such a type is
//! expanded as a newtype whose only field is the value itself. That field is either replaced whole
//! or merged through serde.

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
    /// The type's own fields. A patch cannot name them, but the models in them are validated.
    pub parts: Vec<Part>,
}

/// What an opaque type is serialized as, which decides whether it is merged.
pub enum WireForm {
    /// The type has `#[partial(whole)]`, or is never an object. It is replaced.
    Whole,
    /// The type has `#[partial(via_serde)]`.
    Merged,
    /// Some values of the type are objects.
    Object,
    /// The type is serialized as one of these types, so it may be an object if any of them may.
    OneOf(Vec<Type>),
}

/// One field of an opaque type.
pub struct Part {
    /// A pattern that binds the field to `__value`.
    pub pattern: TokenStream,
    pub ty: Type,
    /// The field's name in Rust, if it has one. The JSON Pointer of an error uses this name, as the
    /// best guess at the field's key.
    pub name: Option<String>,
    /// Whether the field has `redact` or `skip_serializing`.
    pub is_secret: bool,
    /// Whether serializing may lose some of the field: serde skips it, or a function serializes it
    /// that has no counterpart to deserialize it.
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

/// What the type is serialized as. `None` if it is serialized as its fields, and so is not opaque.
fn wire_form(input: &DeriveInput) -> Option<WireForm> {
    // Deserializing decides what a patch can send, so `from` and `try_from` count before `into`.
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
    // An enum is opaque if any variant is untagged, has a codec or skips an unnamed field.
    // `is_object` records that some variant is an object, or has a codec that may make it one.
    // Failing that, the answer depends on `types`, the contents of the untagged newtype variants.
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

/// The form of a value that is serialized as one of `types`. Scalars and lists are never objects.
fn one_of(mut types: Vec<Type>) -> WireForm {
    types.retain(|ty| !ty::is_scalar(ty) && !ty::is_list(ty));
    if types.is_empty() { WireForm::Whole } else { WireForm::OneOf(types) }
}

/// The fields of an opaque type. Reports their `partial` attributes, of which only `redact` has an
/// effect.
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
