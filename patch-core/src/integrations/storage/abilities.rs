//! Lets generated code use a trait of a column's type, if the type implements that trait.
//!
//! A derive cannot see which traits a field's type implements, and must not require `Serialize` of
//! every column. So it writes `Abilities::<T>::WRITE`, and the compiler picks one of two constants:
//!
//! - If `T: Serialize`, the inherent constant applies. It is `Some` function that serializes a `T`.
//! - Otherwise the constant of the same name in the trait [`Unable`] applies. It is `None`.
//!
//! This works because an inherent item takes precedence over a trait's item. The other constants
//! work in the same way.

use alloc::string::{String, ToString};
use core::marker::PhantomData;

use serde::{Serialize, de::DeserializeOwned};

use crate::merge::{Compare, Nest};
use crate::shape::Report;

/// How a database crate serializes a value to JSON text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Via {
    /// With `serde_json::to_string`.
    Text,
    /// Through a `serde_json::Value`, which holds no integer beyond 64 bits.
    Value,
}

/// A function that serializes a `T` to JSON text, or `None` if `T` is not `Serialize`.
pub type Write<T> = Option<fn(&T, Via) -> serde_json::Result<String>>;
/// A function that deserializes a `T` from JSON text, or `None` if `T` is not `DeserializeOwned`.
pub type Read<T> = Option<fn(&str) -> Option<T>>;
/// A function that tells whether two values are equal, or `None` if `T` cannot be compared.
pub type Equal<T> = Option<fn(&T, &T) -> bool>;

/// Holds the constants for the type `T`. Only `CLONE_INTO` uses `U`, as the type to convert to.
pub struct Abilities<T, U = ()>(PhantomData<(T, U)>);

/// The fallback for each constant of [`Abilities`], used when `T` lacks the trait that it needs.
pub trait Unable<T, U> {
    /// Serializes a `T`.
    const WRITE: Write<T> = None;
    /// Deserializes a `T`. The function returns `None` if the text is not a valid `T`.
    const READ: Read<T> = None;
    /// Compares two values by diffing their patchable fields, which needs no `PartialEq` on `T`.
    const EQUAL_FIELDS: Equal<T> = None;
    /// Clones a `T`, and converts the clone to a `U`.
    const CLONE_INTO: Option<fn(&T) -> U> = None;
}

impl<T, U> Unable<T, U> for Abilities<T, U> {}

impl<T: Serialize> Abilities<T> {
    /// See [`Unable::WRITE`].
    pub const WRITE: Write<T> = Some(|value, via| match via {
        Via::Text => serde_json::to_string(value),
        Via::Value => serde_json::to_value(value).map(|json| json.to_string()),
    });
}

impl<T: DeserializeOwned> Abilities<T> {
    /// See [`Unable::READ`].
    pub const READ: Read<T> = Some(|text| serde_json::from_str(text).ok());
}

impl<T: Nest<Strategy: Compare>> Abilities<T> {
    /// See [`Unable::EQUAL_FIELDS`].
    pub const EQUAL_FIELDS: Equal<T> = Some(|left, right| {
        let report = Report::new();
        T::Strategy::diff(Some(left), right, &report.root());
        report.root().changes() == 0
    });
}

impl<T: Clone + Into<U>, U> Abilities<T, U> {
    /// See [`Unable::CLONE_INTO`].
    pub const CLONE_INTO: Option<fn(&T) -> U> = Some(|value| value.clone().into());
}
