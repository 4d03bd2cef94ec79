//! One field of the model, with its `partial` and `serde` attributes resolved.
//!
//! The patch has a field of type `Patch<T>` for each patchable field of the model. That field of
//! the patch is called a *slot*.

use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Attribute, Index, Member, Type, Visibility, spanned::Spanned};

use super::{Mode, Model, Style};
use crate::attr::partial::FieldAttrs;
use crate::attr::serde::{DefaultFn, SerdeField};
use crate::{errors::Errors, ty};

pub struct Field {
    /// The field's position among all fields of the model, counted across variants.
    pub index: usize,
    /// The position of the field's variant, if the model is an enum.
    pub variant: Option<usize>,
    /// The style of the struct or variant that declares the field.
    pub form: Style,
    /// The field's name, or its position in a tuple.
    pub ident: Member,
    pub vis: Visibility,
    pub ty: Type,
    pub attrs: Vec<Attribute>,
    pub partial: FieldAttrs,
    pub serde: SerdeField,
    pub access: Access,
    pub mode: Mode,
    /// Whether this is the made-up only field of an opaque model, whose value is the model itself.
    pub is_self: bool,
    /// The value that the field gets if a patch that builds a new model leaves it out.
    pub default: Option<FieldDefault>,
    /// Whether the struct has `#[partial(reset)]`, and that attribute applies to this field.
    inherits_reset: bool,
}

/// Whether a patch can set the field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Patchable,
    /// The field is not in the patch, and sending its key is an error that says it is read-only.
    ReadOnly,
    /// The field is not in the patch, and its key is treated like an unknown key.
    Skipped,
}

pub enum FieldDefault {
    /// From the field's `#[serde(default)]`.
    Own(DefaultFn),
    /// The field's value in the struct's `#[serde(default)]`.
    OfStruct,
}

impl Field {
    pub(super) fn parse(
        model: &Model,
        position: usize,
        field: &syn::Field,
        variant: Option<usize>,
        form: Style,
        errors: &mut Errors,
    ) -> Self {
        let before = errors.count();
        let partial = FieldAttrs::parse(&field.attrs, errors);
        let of_variant = variant.map(|variant| &model.variants[variant]);
        let mut serde =
            model.serde.field(position, field, of_variant.map(|variant| &variant.serde), errors);
        // `unmasked` makes the patch serialize the real value, so `take` drops the field's
        // `serialize_with`. The attribute is a mistake if there is no such function.
        if let Some(flag) = partial.unmasked.as_ref().filter(|_| serde.encoder.take().is_none()) {
            errors.at(
                flag,
                "this field has no `serialize_with` that could mask it; remove `unmasked`",
            );
        }
        // As in serde, a marker beside the field of a transparent struct needs no `skip`.
        if model.serde.transparent && ty::is_std(&field.ty, &["PhantomData"]) {
            (serde.skip_deserializing, serde.skip_serializing) = (true, true);
        }
        let access = match (serde.skip_deserializing, serde.skip_serializing) {
            _ if partial.skip.is_some() => Access::Skipped,
            _ if partial.read_only.is_some() => Access::ReadOnly,
            (true, true) => Access::Skipped,
            (true, false) => Access::ReadOnly,
            _ if model.partial.sea_orm.is_some() && is_unmapped_column(&field.attrs) => {
                Access::ReadOnly
            }
            (false, _) => Access::Patchable,
        };
        if form == Style::Newtype && access == Access::Patchable {
            // The field has no key, so error messages use the name of its newtype or variant.
            serde.name = of_variant.map_or_else(
                || model.ident.unraw().to_string(),
                |variant| variant.serde.names[0].clone(),
            );
            serde.serialized_name.clone_from(&serde.name);
            serde.flatten = model.is_internally_tagged();
        }
        let default = match (&serde.default, &model.serde.default) {
            // serde builds a flattened field from the keys that are present, never from a default.
            _ if serde.flatten && access == Access::Patchable => None,
            (Some(default), _) => Some(FieldDefault::Own(default.clone())),
            (None, default) => default.as_ref().map(|_| FieldDefault::OfStruct),
        };
        let unnamed = || Member::Unnamed(Index { span: field.ty.span(), ..position.into() });
        let mut field = Self {
            index: model.fields.len(),
            variant,
            form,
            ident: field.ident.clone().map_or_else(unnamed, Member::Named),
            vis: field.vis.clone(),
            ty: field.ty.clone(),
            attrs: field.attrs.clone(),
            inherits_reset: model.partial.reset.is_some()
                && partial.immutable.is_none()
                && form == Style::Named
                && !serde.flatten
                && access == Access::Patchable,
            partial,
            serde,
            access,
            mode: Mode::Replace,
            is_self: model.opaque.is_some(),
            default,
        };
        field.mode = Mode::of(model, &field, model.has_bad_attribute || errors.count() > before);
        field
    }

    /// The field's name or position in the patch.
    pub fn slot(&self) -> Member {
        match &self.ident {
            Member::Unnamed(index) if self.form == Style::Newtype => {
                Member::Unnamed(Index { index: 0, span: index.span })
            }
            ident => ident.clone(),
        }
    }

    /// The name in Rust, without `r#`.
    pub fn rust_name(&self) -> String {
        match &self.ident {
            Member::Named(ident) => ident.unraw().to_string(),
            unnamed @ Member::Unnamed(_) => unnamed.to_token_stream().to_string(),
        }
    }

    /// The keys that the field is deserialized from: its name, and then its aliases.
    pub fn keys(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.serde.name).chain(&self.serde.aliases)
    }

    /// The field's type without its `Option`: the `T` of `Option<T>`.
    pub fn inner(&self) -> &Type {
        ty::inside(&self.ty, "Option").filter(|_| self.is_option()).unwrap_or(&self.ty)
    }

    /// Whether the field is an `Option` that `Patch::Null` clears. An `Option` with both
    /// `via_serde` and a codec is not: null goes to the codec, which handles the whole `Option`.
    pub fn is_option(&self) -> bool {
        ty::inside(&self.ty, "Option").is_some()
            && !(self.mode == Mode::ViaSerde && self.serde.has_codec())
    }

    /// Whether the field is patched through a *strategy*, a type that implements patch-core's
    /// `Merge`. The compiler may still pick the strategy `Replace`, which replaces the whole value.
    pub fn is_merged(&self) -> bool {
        !matches!(self.mode, Mode::Unspecified | Mode::Replace)
    }

    /// Whether this is the only field of a newtype, which is serialized without a key of its own.
    pub fn is_only(&self) -> bool {
        self.form == Style::Newtype && self.access == Access::Patchable && !self.serde.flatten
    }

    pub fn is_immutable(&self) -> bool {
        self.partial.immutable.is_some()
    }

    /// The type whose keys a flattened field contributes: `Address` for `Option<Box<Address>>`. If
    /// the field holds a map, only the outer `Option` is removed.
    pub fn flattened_type(&self) -> &Type {
        if ty::map_levels(&self.ty) == 0 { ty::core(&self.ty) } else { self.inner() }
    }

    pub fn is_required(&self) -> bool {
        self.partial.required.is_some() || self.form == Style::Tuple
    }

    /// Whether the model serializes or deserializes the field.
    pub fn is_on_the_wire(&self) -> bool {
        !(self.serde.skip_serializing && self.serde.skip_deserializing)
    }

    pub fn is_redacted(&self) -> bool {
        self.partial.redact.is_some()
            || self.partial.unmasked.is_some()
            || self.serde.skip_serializing
    }

    /// Whether the field is an `Option` whose serde default may be `Some`.
    pub fn may_default_to_some(&self) -> bool {
        let custom = !matches!(self.default, None | Some(FieldDefault::Own(DefaultFn::Trait)));
        self.is_option() && custom
    }

    /// Whether null restores a default.
    pub fn resets(&self) -> bool {
        self.partial.reset.is_some() || self.inherits_reset || self.is_removable()
    }

    /// Whether null restores the default although the field has no `reset`.
    ///
    /// With `default` and `skip_serializing_if`, the model itself serializes its default as an
    /// absent key, and null is how RFC 7396 removes a key.
    pub fn is_removable(&self) -> bool {
        self.serde.skips_some
            && self.default.is_some()
            && self.form == Style::Named
            && self.access == Access::Patchable
            && !(self.serde.flatten || self.is_option() || self.is_immutable())
            && !(self.partial.reset.is_some() || self.inherits_reset)
    }

    /// Whether `Patch::Null` is allowed.
    pub fn is_nullable(&self) -> bool {
        !self.serde.flatten && (self.is_option() || self.resets())
    }
}

/// Whether the field has `#[sea_orm(ignore, column_type = …)]`. sea-orm's generator writes that for a
/// column of a type that it cannot map, such as `tsvector`. sea-orm never stores such a field, and
/// generated code cannot be given a `#[partial(read_only)]`.
fn is_unmapped_column(attrs: &[Attribute]) -> bool {
    let items = crate::attr::items(attrs, "sea_orm");
    ["ignore", "column_type"].iter().all(|key| items.iter().any(|item| item.is(&[key])))
}
