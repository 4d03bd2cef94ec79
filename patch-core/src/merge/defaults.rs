//! The model's default, as the source of its fields' defaults.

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

    /// The default model.
    pub fn get(&mut self) -> Option<&mut M> {
        let make = self.make?;
        Some(self.model.get_or_insert_with(make))
    }
}

/// A field's default: its value in the default model, or else its type's `default`.
///
/// A model with a destructor cannot be moved out of, so the value is taken or cloned.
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
