//! How a patch reaches each field, as far as attributes and spelling tell.
//!
//! The modes that end in `IfAble` leave the rest to the compiler: see `expand/plan.rs`.

use syn::Type;

use super::{Field, Model, Style, WireForm};
use crate::attr::{partial::FieldAttrs, serde::Decoder};
use crate::ty;

/// Merging through serde needs JSON.
const HAS_JSON: bool = cfg!(feature = "json");

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// No attribute applies. The field is replaced, which is an error if its type could be merged.
    Unspecified,
    Replace,
    Nested,
    Entries,
    /// A list that is merged by key.
    Key,
    ViaSerde,
    /// Nested if its type allows, and otherwise replaced: under the struct's `nested`, and for an only field.
    NestedIfAble,
    /// Merged through serde if its type calls for that, and otherwise replaced: for a field with a
    /// codec under the struct's `nested`, and for an opaque model.
    ViaSerdeIfAble,
    /// A flattened field with no attribute: a model is nested, and a map is merged by key.
    Flattened,
    /// The only field of an internally tagged variant, which says `replace`.
    ReplaceBesideTheTag,
}

impl Mode {
    /// `is_misspelt` tells that an attribute was not understood. That is reported already, so the
    /// field is then replaced without a second error.
    pub(super) fn of(model: &Model, field: &Field, is_misspelt: bool) -> Self {
        let FieldAttrs { nested, entries, key, via_serde, replace, .. } = &field.partial;
        if let Some(opaque) = &model.opaque {
            return Self::of_opaque(model, &opaque.wire);
        }
        match () {
            () if nested.is_some() => Self::Nested,
            () if entries.is_some() => Self::Entries,
            () if key.is_some() => Self::Key,
            () if via_serde.is_some() => Self::ViaSerde,
            () if field.serde.flatten => Self::of_flattened(model, field),
            () if replace.is_some() || model.partial.replace.is_some() || is_misspelt => {
                Self::Replace
            }
            () if merges_unasked(model, field) => Self::unasked(model, field),
            () => Self::Unspecified,
        }
    }

    fn of_opaque(model: &Model, wire: &WireForm) -> Self {
        let is_generic = model.generics.type_params().next().is_some();
        match wire {
            WireForm::Whole => Self::Replace,
            WireForm::Merged => Self::ViaSerde,
            // No probe can tell what a type parameter is written as.
            WireForm::Object | WireForm::OneOf(_) if is_generic => Self::ViaSerde,
            WireForm::Object | WireForm::OneOf(_) => Self::ViaSerdeIfAble,
        }
    }

    fn of_flattened(model: &Model, field: &Field) -> Self {
        match (&field.partial.replace, field.form) {
            (Some(_), Style::Newtype) => Self::ReplaceBesideTheTag,
            (Some(_), _) => Self::Entries,
            _ if !merges_unasked(model, field) => Self::Flattened,
            _ if field.serde.has_codec() && HAS_JSON => Self::ViaSerde,
            _ if ty::is_polymorphic(&field.ty, &model.generics) => Self::Flattened,
            _ => Self::NestedIfAble,
        }
    }

    /// The mode of a field that is not flattened, and merges if it can.
    fn unasked(model: &Model, field: &Field) -> Self {
        let ty = field.inner();
        match () {
            () if ty::is_plain(ty) || matches!(ty::bare(ty), Type::Reference(_)) => {
                Self::Unspecified
            }
            () if field.serde.has_codec() => Self::through_codec(model, field),
            () if !matches!(field.serde.decoder, Decoder::Own) => Self::Unspecified,
            () if ty::is_polymorphic(ty, &model.generics) => Self::of_generic(model, field),
            () => Self::NestedIfAble,
        }
    }

    /// A codec reads and writes only whole values, so serde is the only way to merge through it.
    fn through_codec(model: &Model, field: &Field) -> Self {
        let (ty, bounds) = (field.inner(), &field.serde.bounds);
        let is_concrete = !ty::is_polymorphic(ty, &model.generics)
            && !ty::has_lifetime(ty)
            && bounds.deserialize.is_none()
            && model.serde.bounds.deserialize.is_none();
        match () {
            () if !HAS_JSON => Self::Unspecified,
            () if ty::map_value(ty).is_some() => Self::ViaSerde,
            () if is_concrete && may_be_model(model, field) => Self::ViaSerdeIfAble,
            () => Self::Unspecified,
        }
    }

    /// A constant cannot name a type parameter, so the spelling decides, or a probe of stand-ins.
    fn of_generic(model: &Model, field: &Field) -> Self {
        let (generics, core) = (&model.generics, ty::core(field.inner()));
        let is_map = ty::map_value(field.inner()).is_some();
        let param = ty::as_param(core, generics);
        let is_model = match param {
            Some(param) => ty::is_declared_partial(param, generics),
            None => ty::is_named(core, &model.ident),
        };
        // A schema's stand-in struct has to know now whether it describes the field's own type.
        let can_probe = model.partial.schemars.is_none()
            && model.partial.utoipa.is_none()
            && ty::stand_ins(generics, &quote::quote!()).is_some();
        match () {
            () if is_model || (is_map && ty::is_plain(core)) => Self::Nested,
            () if is_map => Self::Flattened,
            () if param.is_none() && can_probe && may_be_model(model, field) => Self::NestedIfAble,
            () => Self::Unspecified,
        }
    }
}

/// Whether the field merges without an attribute of its own, if its type allows.
fn merges_unasked(model: &Model, field: &Field) -> bool {
    field.form == Style::Newtype || (field.form == Style::Named && model.partial.nested.is_some())
}

/// Whether it is worth asking the compiler if the field holds a model, bare or in a `Box`.
///
/// The field counts as merged whatever the answer is. So a row is left out, since a merged field
/// would take its `from_patch` away, and so is an `immutable` field, which must be compared.
fn may_be_model(model: &Model, field: &Field) -> bool {
    let ty = ty::inside(field.inner(), "Box").unwrap_or(field.inner());
    let is_other = ty::is_plain(ty) || ty::is_list(ty) || ty::is_std(ty, &["str", "PhantomData"]);
    field.form == Style::Named && !(is_other || model.is_row() || field.is_immutable())
}
