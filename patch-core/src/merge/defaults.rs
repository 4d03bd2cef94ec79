//! Finds the value that null resets a field to, if the field has no serde default of its own.
//!
//! That value comes from the model's default: with `Config::default().port == 80`, the patch
//! `{"port":null}` sets `port` to 80.

use core::mem;

/// Builds a model's default when it is first needed, and only once.
pub struct Defaults<M> {
    make: Option<fn() -> M>,
    model: Option<M>,
}

impl<M> Defaults<M> {
    /// `make` is the model's serde default or its `Default`, if it has either.
    #[inline]
    pub fn new(make: Option<fn() -> M>) -> Self {
        Self { make, model: None }
    }

    /// The default model, or `None` if the model has no default.
    pub fn get(&mut self) -> Option<&mut M> {
        let make = self.make?;
        Some(self.model.get_or_insert_with(make))
    }
}

/// A field's default: its value in the default model, or else its type's `default`.
///
/// `in_model` is the field in the default model. `default` and `clone` are the `Default` and
/// `Clone` of the field's type, if the type has them. A field cannot be moved out of a model that
/// implements `Drop`, so the value is cloned, or else exchanged for `default()`. If the type has
/// neither trait, the result is `None`.
pub fn of_field<T>(
    in_model: Option<&mut T>,
    default: Option<fn() -> T>,
    clone: Option<fn(&T) -> T>,
) -> Option<T> {
    match (in_model, default, clone) {
        (Some(value), _, Some(clone)) => Some(clone(value)),
        (Some(value), Some(default), None) => Some(mem::replace(value, default())),
        (_, default, _) => default.map(|default| default()),
    }
}
