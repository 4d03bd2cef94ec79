//! Lets a [`Patch`] field of a hand-written struct use a `serde_with` adapter.
//!
//! With `#[serde_as(as = "Patch<DisplayFromStr>")]`, a `Patch<u16>` reads `"80"` as `Patch::Value(80)`.
//! The adapter sees only values: null and an absent key are handled as for any `Patch`.

use ::serde_with::{DeserializeAs, SerializeAs, de::DeserializeAsWrap, ser::SerializeAsWrap};
use serde::{Deserializer, Serializer};

use crate::Patch;
use crate::wire::patch::{deserialize_patch, serialize_patch};

/// `#[serde_as(as = "Patch<U>")]` writes a value with the adapter `U`.
impl<T, U: SerializeAs<T>> SerializeAs<Patch<T>> for Patch<U> {
    fn serialize_as<S: Serializer>(patch: &Patch<T>, serializer: S) -> Result<S::Ok, S::Error> {
        serialize_patch(&patch.as_ref().map(SerializeAsWrap::<T, U>::new), serializer)
    }
}

/// `#[serde_as(as = "Patch<U>")]` reads a value with the adapter `U`.
impl<'de, T, U: DeserializeAs<'de, T>> DeserializeAs<'de, Patch<T>> for Patch<U> {
    fn deserialize_as<D: Deserializer<'de>>(deserializer: D) -> Result<Patch<T>, D::Error> {
        Ok(deserialize_patch(deserializer)?.map(DeserializeAsWrap::<T, U>::into_inner))
    }
}
