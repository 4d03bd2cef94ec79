//! The model, with its attributes resolved into what each field does.

use proc_macro2::Ident;
use quote::format_ident;
use syn::ext::IdentExt;
use syn::{Attribute, Data, DeriveInput, Fields, Generics, Type, Visibility};

use crate::attr::partial::{FieldAttrs, StructAttrs};
use crate::attr::serde::{self, DefaultFn, SerdeField, SerdeStruct};
use crate::{errors::Errors, ty};

pub struct Model {
    pub ident: Ident,
    /// The name of the full patch.
    pub patch: Ident,
    pub vis: Visibility,
    pub generics: Generics,
    pub attrs: Vec<Attribute>,
    pub partial: StructAttrs,
    pub serde: SerdeStruct,
    pub fields: Vec<Field>,
    /// The input is not a struct with named fields. It is expanded as one that has none.
    pub is_stub: bool,
}

pub struct Field {
    /// Its position among all of the model's fields.
    pub index: usize,
    pub ident: Ident,
    pub vis: Visibility,
    pub ty: Type,
    pub attrs: Vec<Attribute>,
    pub partial: FieldAttrs,
    pub serde: SerdeField,
    pub access: Access,
    pub mode: Mode,
    /// What an absent field is when a new value is built.
    pub default: Option<FieldDefault>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Patchable,
    ReadOnly,
    Skipped,
}

/// How a patch reaches the field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Replaced, which is an error if the type could be merged.
    Unchosen,
    Replace,
    Nested,
    Entries,
    /// A flattened field that makes no choice: merged as deeply as its type allows.
    Deepest,
}

pub enum FieldDefault {
    /// From the field's `#[serde(default)]`.
    Own(DefaultFn),
    /// That field of the struct's `#[serde(default)]`.
    OfStruct,
}

impl Model {
    pub fn parse(mut input: DeriveInput, errors: &mut Errors) -> Self {
        serde::replace_self(&mut input);
        let before = errors.count();
        let partial = StructAttrs::parse(&input.attrs, errors);
        // A misspelt `replace` must not bring an error for each field that relied on it.
        let replace_all = partial.replace.is_some() || errors.count() > before;
        let serde = SerdeStruct::parse(&input, errors);
        let named = named_fields(&input, errors);
        let fields = named.iter().flatten().enumerate();
        let fields =
            fields.filter_map(|(i, field)| Field::parse(i, field, &serde, replace_all, errors));
        Self {
            fields: fields.collect(),
            is_stub: named.is_none(),
            patch: partial.name.clone().unwrap_or_else(|| format_ident!("{}Patch", input.ident)),
            ident: input.ident,
            vis: input.vis,
            generics: input.generics,
            attrs: input.attrs,
            partial,
            serde,
        }
    }

    pub fn patchable(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| field.access == Access::Patchable)
    }

    pub fn is_validated(&self) -> bool {
        let StructAttrs { validate, garde, validator, .. } = &self.partial;
        !validate.is_empty() || garde.is_some() || validator.is_some()
    }
}

fn named_fields(input: &DeriveInput, errors: &mut Errors) -> Option<Vec<syn::Field>> {
    const FIX: &str =
        "remove the derive: as the type of a field it needs none, and is replaced whole";
    match &input.data {
        Data::Struct(data) => match &data.fields {
            Fields::Named(fields) => return Some(fields.named.iter().cloned().collect()),
            Fields::Unit => return Some(Vec::new()),
            Fields::Unnamed(fields) => errors.at(
                fields,
                format!("`Partial` needs named fields, not a tuple struct; name them, or {FIX}"),
            ),
        },
        Data::Enum(data) => errors.at(
            data.enum_token,
            format!("`Partial` needs a struct with named fields, not an enum; {FIX}"),
        ),
        Data::Union(data) => errors.at(
            data.union_token,
            format!("`Partial` needs a struct with named fields, not a union; {FIX}"),
        ),
    }
    None
}

impl Field {
    fn parse(
        index: usize,
        field: &syn::Field,
        container: &SerdeStruct,
        replace_all: bool,
        errors: &mut Errors,
    ) -> Option<Self> {
        let before = errors.count();
        let partial = FieldAttrs::parse(&field.attrs, errors);
        let serde = container.field(index, field, errors);
        let access = match (serde.skip_deserializing, serde.skip_serializing) {
            _ if partial.skip.is_some() => Access::Skipped,
            _ if partial.read_only.is_some() => Access::ReadOnly,
            (true, true) => Access::Skipped,
            (true, false) => Access::ReadOnly,
            (false, _) => Access::Patchable,
        };
        let mode = match () {
            () if partial.nested.is_some() => Mode::Nested,
            () if partial.entries.is_some() => Mode::Entries,
            () if serde.flatten => Mode::Deepest,
            () if partial.replace.is_some() || replace_all || errors.count() > before => {
                Mode::Replace
            }
            () => Mode::Unchosen,
        };
        let default = match (&serde.default, &container.default) {
            // serde builds a flattened field from the keys there are, never from a default.
            _ if serde.flatten && access == Access::Patchable => None,
            (Some(default), _) => Some(FieldDefault::Own(default.clone())),
            (None, default) => default.as_ref().map(|_| FieldDefault::OfStruct),
        };
        Some(Self {
            index,
            ident: field.ident.clone()?,
            vis: field.vis.clone(),
            ty: field.ty.clone(),
            attrs: field.attrs.clone(),
            partial,
            serde,
            access,
            mode,
            default,
        })
    }

    /// The name in Rust, without `r#`.
    pub fn rust_name(&self) -> String {
        self.ident.unraw().to_string()
    }

    /// The keys that the field is read by.
    pub fn keys(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.serde.name).chain(&self.serde.aliases)
    }

    /// The type without its `Option`.
    pub fn inner(&self) -> &Type {
        ty::inside(&self.ty, "Option").unwrap_or(&self.ty)
    }

    pub fn is_option(&self) -> bool {
        ty::inside(&self.ty, "Option").is_some()
    }

    pub fn is_merged(&self) -> bool {
        matches!(self.mode, Mode::Nested | Mode::Entries | Mode::Deepest)
    }

    pub fn is_required(&self) -> bool {
        self.partial.required.is_some()
    }

    /// Whether the model reads or writes the field.
    pub fn is_on_the_wire(&self) -> bool {
        !(self.serde.skip_serializing && self.serde.skip_deserializing)
    }

    pub fn is_redacted(&self) -> bool {
        self.partial.redact.is_some() || self.serde.skip_serializing
    }

    /// Whether the field is an `Option` whose serde default may be `Some`.
    pub fn may_default_to_some(&self) -> bool {
        let custom = !matches!(self.default, None | Some(FieldDefault::Own(DefaultFn::Trait)));
        self.is_option() && custom
    }

    /// Whether null restores a default.
    pub fn resets(&self) -> bool {
        self.partial.reset.is_some()
    }

    /// Whether `Patch::Null` is allowed.
    pub fn is_nullable(&self) -> bool {
        !self.serde.flatten && (self.is_option() || self.resets())
    }
}
