//! The model, with its attributes resolved into what each field does.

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
    /// The name of the full patch.
    pub patch: Ident,
    pub vis: Visibility,
    pub generics: Generics,
    pub attrs: Vec<Attribute>,
    pub partial: StructAttrs,
    pub serde: SerdeStruct,
    pub kind: Kind,
    /// The variants of an enum that a patch can name.
    pub variants: Vec<Variant>,
    /// The fields of a struct, or of all those variants.
    pub fields: Vec<Field>,
    /// Set if a patch cannot name the fields. The model is then a newtype around itself.
    pub opaque: Option<Opaque>,
    /// The input cannot derive `Partial`. It is expanded as a struct without fields.
    pub is_stub: bool,
    /// A misspelt choice of the struct's must not bring an error for each field that relied on it.
    has_bad_attribute: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Struct,
    /// A struct that is written as its only field.
    Newtype,
    Enum,
}

pub struct Variant {
    pub ident: Ident,
    pub attrs: Vec<Attribute>,
    pub serde: SerdeVariant,
    pub form: Style,
}

/// How a struct or a variant is declared.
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

    /// Reports that the type cannot derive `Partial`, and leaves a stub of it.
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
        // These describe the fields, of which the patch has none.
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

    /// Whether it asks for one of the database integrations.
    pub fn is_row(&self) -> bool {
        let StructAttrs { sqlx, diesel, sea_orm, .. } = &self.partial;
        sqlx.is_some() || diesel.is_some() || sea_orm.is_some()
    }

    pub fn is_validated(&self) -> bool {
        let StructAttrs { validate, garde, validator, .. } = &self.partial;
        !validate.is_empty() || garde.is_some() || validator.is_some()
    }

    /// Whether it is an enum whose variants' fields stand beside its tag.
    pub fn is_internally_tagged(&self) -> bool {
        self.kind == Kind::Enum && self.serde.tag.is_some() && self.serde.content.is_none()
    }
}
