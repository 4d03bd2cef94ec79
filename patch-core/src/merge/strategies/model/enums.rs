//! The parts of a model's strategy that only enums need.
//!
//! A patch that names the stored variant is merged onto it field by field. A patch that names
//! another variant builds that variant from nothing.

use super::{Enum, Model};
use crate::ViolationKind;
use crate::merge::Key;
use crate::merge::fields::{self, AnyFields, Shaped};
use crate::merge::strategy::then_anew;
use crate::shape::{At, Form, Shape, Tagging, Variants};

/// `Fields::compose` for patches that name different variants, or none.
pub fn compose_across<T: Model>(first: &mut T::Fields, later: &mut T::Fields, at: &At<'_>) {
    match (first.named(), later.named()) {
        (_, None) => {}
        (None, Some(_)) => core::mem::swap(first, later),
        // Say that `first` switches to variant `B`, and `later` back to `A`. If the stored value is
        // an `A`, `later` alone would merge onto it and keep fields that the switch to `B`
        // discards. So `later` must overwrite every field.
        (Some(_), Some(_)) => then_anew::<Enum<T>>(first, later, at),
    }
}

/// Reports that a value cannot be built from a patch that names no variant.
pub(super) fn refuse_empty(shape: &Shape, at: &At<'_>) {
    const MESSAGE: &str = "a variant must be named to build a new value";
    match shape.form {
        Form::Enum(Variants {
            tagging: Tagging::Internal(tag) | Tagging::Adjacent(tag, _),
            ..
        }) => {
            at.name(tag).fail(
                ViolationKind::MissingField,
                &alloc::format!("missing field `{tag}`: {MESSAGE}"),
            );
        }
        _ => at.fail(ViolationKind::MissingField, MESSAGE),
    }
}

/// Whether the patch of an adjacently tagged enum is serialized with its content key, which is so
/// if it sends any field.
pub(crate) fn has_content(patch: &dyn AnyFields) -> bool {
    let mut any = false;
    fields::each(patch, &mut |_, slot| any |= !slot.state().is_missing());
    any
}

/// Calls `visit` with each key that the patch of an enum is written as.
pub(crate) fn each_key(patch: &dyn AnyFields, visit: &mut dyn FnMut(Key<'_>)) {
    let Some((variants, variant)) = patch.named() else { return };
    visit(Key::Field(variants.tag().unwrap_or(variants.list[variant].names[0])));
    match variants.tagging {
        Tagging::Internal(_) => fields::each_key(patch, visit),
        Tagging::Adjacent(_, content) if has_content(patch) => visit(Key::Field(content)),
        _ => {}
    }
}
