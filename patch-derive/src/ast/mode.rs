//! How each field is patched, as far as its attributes and the tokens of its type tell.
//!
//! For example, `#[partial(entries)] tags: Tags` has the mode `Entries`. In a struct with
//! `#[partial(nested)]`, `home: Address` has the mode `NestedIfAble`, because only the compiler
//! knows whether `Address` is a model. `expand/plan.rs` generates the code that asks it.
//!
//! That code is a constant expression made of *probes*: expressions whose value depends on the
//! traits that a type implements.

use syn::Type;

use super::{Field, Model, Style, WireForm};
use crate::attr::{partial::FieldAttrs, serde::Decoder};
use crate::ty;

/// Whether patch-core has its `json` feature, without which nothing can be merged through serde.
const HAS_JSON: bool = cfg!(feature = "json");

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// No attribute applies. The field is replaced, and it is a compile error if its type could be
    /// merged.
    Unspecified,
    Replace,
    Nested,
    Entries,
    /// A list that is merged by key.
    Key,
    /// A list or a set that is added to. Its items are built from patches if it also has `nested`.
    Append,
    ViaSerde,
    /// Merged if its type is a model or a map, and otherwise replaced. This is the mode under the
    /// struct's `nested`, and that of a newtype's only field.
    NestedIfAble,
    /// Merged through serde if its type may be an object, and otherwise replaced. This is the mode
    /// of a field with a codec under the struct's `nested`, and that of an opaque model.
    ViaSerdeIfAble,
    /// A flattened field with no `partial` attribute. A model is merged recursively, and a map by
    /// key. `of_generic` also gives this mode to some generic maps that are not flattened.
    Flattened,
    /// `replace` on the only field of an internally tagged variant, whose keys are in one object
    /// with the tag.
    ReplaceBesideTheTag,
}

impl Mode {
    /// The mode of `field`. `is_misspelt` tells that an attribute was not understood. That has been
    /// reported already, so the field is then replaced without a second error.
    pub(super) fn of(model: &Model, field: &Field, is_misspelt: bool) -> Self {
        let FieldAttrs { nested, entries, key, via_serde, replace, .. } = &field.partial;
        if let Some(opaque) = &model.opaque {
            return Self::of_opaque(model, &opaque.wire);
        }
        match () {
            () if field.partial.append.is_some() => Self::Append,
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
            // No probe can tell whether a type parameter is serialized as an object.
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

    /// The mode of a field that has no attribute and is not flattened, but should be merged if its
    /// type allows.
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

    /// The part of `unasked` for a field with a codec (`#[serde(with)]`). A codec handles only
    /// whole values, so the only way to merge is to serialize the stored value and merge onto that
    /// JSON.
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

    /// The part of `unasked` for a field whose type has a type parameter, such as `Page<T>`.
    ///
    /// The constant that probes a type cannot name `T`. So the tokens decide where they can: for a
    /// map, for the model itself, and for a parameter that is declared `Partial`. Another type may
    /// be probed with a dummy struct in place of `T`: see `ty/stand_in.rs`.
    fn of_generic(model: &Model, field: &Field) -> Self {
        let (generics, core) = (&model.generics, ty::core(field.inner()));
        let is_map = ty::map_value(field.inner()).is_some();
        let param = ty::as_param(core, generics);
        let is_model = match param {
            Some(param) => ty::is_declared_partial(param, generics),
            None => ty::is_named(core, &model.ident),
        };
        // The code for a schema must know now, without a probe, whether it describes the field's
        // own type.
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

/// Whether the field should be merged, if its type allows, without an attribute of its own.
fn merges_unasked(model: &Model, field: &Field) -> bool {
    field.form == Style::Newtype || (field.form == Style::Named && model.partial.nested.is_some())
}

/// Whether to ask the compiler if the field holds a model, bare or in a `Box`.
///
/// A field that is asked about counts as merged, whatever the answer is. So the fields of a
/// database row are not asked about, since a row with a merged field has no SQL `from_patch`. Nor
/// is an `immutable` field, which must be compared with the stored value.
fn may_be_model(model: &Model, field: &Field) -> bool {
    let ty = ty::inside(field.inner(), "Box").unwrap_or(field.inner());
    let is_other = ty::is_plain(ty) || ty::is_list(ty) || ty::is_std(ty, &["str", "PhantomData"]);
    field.form == Style::Named && !(is_other || model.is_row() || field.is_immutable())
}
