//! What a column's type or a row's type can do, for generated code that cannot know.
//!
//! `Abilities::<T>::ITEM` finds an inherent constant if the bounds of its impl hold for `T`, and
//! otherwise the `None` of the same name in [`Unable`].

use alloc::string::{String, ToString};
use core::marker::PhantomData;

use serde::{Serialize, de::DeserializeOwned};

use crate::merge::{Compare, Nest};
use crate::shape::Report;

/// How a value becomes JSON text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Via {
    /// Directly.
    Text,
    /// Through a `serde_json::Value`, which holds no integer beyond 64 bits.
    Value,
}

/// Writes a value as JSON text.
pub type Write<T> = Option<fn(&T, Via) -> serde_json::Result<String>>;
/// Reads it back.
pub type Read<T> = Option<fn(&str) -> Option<T>>;
/// Compares two values.
pub type Equal<T> = Option<fn(&T, &T) -> bool>;

/// Stands for the type `T`, and for a type `U` that it may convert to.
pub struct Abilities<T, U = ()>(PhantomData<(T, U)>);

/// The answers for a type that lacks the traits.
pub trait Unable<T, U> {
    /// Its `Serialize`.
    const WRITE: Write<T> = None;
    /// Its `Deserialize`.
    const READ: Read<T> = None;
    /// Whether a diff between two values finds nothing.
    const EQUAL_FIELDS: Equal<T> = None;
    /// Its `Clone`, followed by its `Into<U>`.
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
