//! The model: the type that derives `Partial`, with its attributes resolved into what each field
//! does.
//!
//! Structs, newtypes and enums share one representation. `Model::fields` lists the fields of all
//! variants, and each field knows its variant.

mod field;
mod mode;
mod opaque;

use proc_macro2::{Ident, Span};
use quote::format_ident;
use syn::{Attribute, Data, DeriveInput, Fields, Generics, Visibility};

pub use self::field::{Access, Field, FieldDefault};
pub use self::mode::Mode;
pub use self::opaque::{Opaque, Part, WireForm};
use crate::attr::partial::StructAttrs;
use crate::attr::serde::{self, SerdeStruct, SerdeVariant};
use crate::errors::Errors;

pub struct Model {
    pub ident: Ident,
    /// The name of the patch type that has all patchable fields, such as `UserPatch`.
    pub patch: Ident,
    pub vis: Visibility,
    pub generics: Generics,
    pub attrs: Vec<Attribute>,
    pub partial: StructAttrs,
    pub serde: SerdeStruct,
    pub kind: Kind,
    /// The variants of an enum, without those that serde does not deserialize.
    pub variants: Vec<Variant>,
    /// The fields of a struct, or of all those variants.
    pub fields: Vec<Field>,
    /// Set if a patch cannot set the fields one by one, as in an untagged enum. The model is then
    /// treated as a newtype whose only field is the whole value.
    pub opaque: Option<Opaque>,
    /// Whether the type cannot derive `Partial`, which has been reported. It is expanded as a
    /// struct without fields, so that the code that uses it adds no more errors.
    pub is_stub: bool,
    /// Whether an attribute on the type was not understood. If that was a misspelt `nested`, the
    /// fields that relied on it must not each add an error.
    has_bad_attribute: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Struct,
    /// A struct that is serialized as its only field: `struct Id(u64)`, or one with
    /// `#[serde(transparent)]`.
    Newtype,
    Enum,
}

pub struct Variant {
    pub ident: Ident,
    pub attrs: Vec<Attribute>,
    pub serde: SerdeVariant,
    pub form: Style,
}

/// How the fields of a struct or a variant are declared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Named,
    Unit,
    Newtype,
    Tuple,
}

impl Model {
    pub fn parse(mut input: DeriveInput, errors: &mut Errors) -> Self {
        serde::replace_self(&mut input);
        let before = errors.count();
        let partial = StructAttrs::parse(&input.attrs, errors);
        let has_bad_attribute = errors.count() > before;
        let mut model = Self {
            has_bad_attribute,
            opaque: Opaque::parse(&input, &partial, errors),
            serde: SerdeStruct::parse(&input, errors),
            patch: partial.name.clone().unwrap_or_else(|| format_ident!("{}Patch", input.ident)),
            ident: input.ident,
            vis: input.vis,
            generics: input.generics,
            attrs: input.attrs,
            partial,
            kind: Kind::Struct,
            variants: Vec::new(),
            fields: Vec::new(),
            is_stub: false,
        };
        match &input.data {
            _ if model.opaque.is_some() => model.add_itself(errors),
            Data::Struct(data) => model.add_struct(&data.fields, errors),
            Data::Enum(data) => {
                model.kind = Kind::Enum;
                data.variants.iter().for_each(|variant| model.add_variant(variant, errors));
            }
            Data::Union(data) => {
                model.refuse(data.union_token.span, "a union cannot derive `Partial`", errors);
            }
        }
        model
    }

    /// Reports that the type cannot derive `Partial`, and turns the model into a stub.
    pub fn refuse(&mut self, span: Span, reason: &str, errors: &mut Errors) {
        const FIX: &str = "remove the derive, and give the fields of this type \
                           `#[partial(via_serde)]` to merge them or `#[partial(replace)]` to replace them";
        errors.push(syn::Error::new(span, format!("{reason}; {FIX}")));
        (self.kind, self.is_stub) = (Kind::Struct, true);
        self.opaque = None;
        self.variants.clear();
        self.fields.clear();
    }

    /// Makes an opaque model a newtype whose only field is the value itself.
    fn add_itself(&mut self, errors: &mut Errors) {
        let (vis, ident, (_, arguments, _)) =
            (&self.vis, &self.ident, self.generics.split_for_impl());
        let lints = self.attrs.iter().filter(|attr| attr.path().is_ident("allow"));
        let field = syn::parse_quote!((#(#lints)* #vis #ident #arguments));
        // These serde attributes describe the type's own fields, which the patch does not have.
        let serde = &mut self.serde;
        (serde.default, serde.tag, serde.content, serde.transparent) = (None, None, None, false);
        self.kind = Kind::Newtype;
        self.add_fields(&Fields::Unnamed(field), None, Style::Newtype, errors);
    }

    fn add_struct(&mut self, fields: &Fields, errors: &mut Errors) {
        let is_newtype = self.serde.transparent || matches!(fields, Fields::Unnamed(_));
        self.kind = if is_newtype { Kind::Newtype } else { Kind::Struct };
        self.add_fields(
            fields,
            None,
            if is_newtype { Style::Newtype } else { Style::Named },
            errors,
        );
    }

    fn add_variant(&mut self, variant: &syn::Variant, errors: &mut Errors) {
        let serde = self.serde.variant(variant, errors);
        let form = match &variant.fields {
            Fields::Named(_) => Style::Named,
            Fields::Unit => Style::Unit,
            Fields::Unnamed(fields) if fields.unnamed.len() == 1 => Style::Newtype,
            Fields::Unnamed(_) => Style::Tuple,
        };
        if !serde.is_skipped {
            self.variants.push(Variant {
                ident: variant.ident.clone(),
                attrs: variant.attrs.clone(),
                serde,
                form,
            });
            self.add_fields(&variant.fields, Some(self.variants.len() - 1), form, errors);
        }
    }

    fn add_fields(
        &mut self,
        fields: &Fields,
        variant: Option<usize>,
        form: Style,
        errors: &mut Errors,
    ) {
        for (position, field) in fields.iter().enumerate() {
            let field = Field::parse(self, position, field, variant, form, errors);
            self.fields.push(field);
        }
    }

    pub fn patchable(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| field.access == Access::Patchable)
    }

    /// Whether the model has the attribute of a database integration.
    pub fn is_row(&self) -> bool {
        let StructAttrs { sqlx, diesel, sea_orm, .. } = &self.partial;
        sqlx.is_some() || diesel.is_some() || sea_orm.is_some()
    }

    pub fn is_validated(&self) -> bool {
        let StructAttrs { validate, garde, validator, .. } = &self.partial;
        !validate.is_empty() || garde.is_some() || validator.is_some()
    }

    /// Whether the model is an enum whose tag and fields are keys of one object, as in
    /// `{"type":"Card","number":"…"}`.
    pub fn is_internally_tagged(&self) -> bool {
        self.kind == Kind::Enum && self.serde.tag.is_some() && self.serde.content.is_none()
    }
}
