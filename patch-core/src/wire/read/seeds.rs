//! The seeds that hand one value to a codec.
//!
//! A codec is a type that says how a value is deserialized. serde's `next_value_seed` knows nothing
//! of codecs, so these adapters carry the codec and the nesting depth through it.

use core::{fmt, marker::PhantomData, mem};

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, Visitor};

use super::KeepNull;
use crate::wire::{Decode, Depth};
use crate::{Patch, guesses};

/// Stores `sent` in a slot that is `Missing`. A plain assignment would compile the code to drop an
/// old value, of which there is none.
#[inline]
pub(crate) fn put<T>(slot: &mut Patch<T>, sent: Patch<T>) {
    mem::forget(mem::replace(slot, sent));
}

/// Reads a `T` with the codec `C`, and returns it.
pub(crate) struct Seed<C, T>(Depth, PhantomData<(C, T)>);

impl<C, T> Seed<C, T> {
    #[inline]
    pub(crate) fn new(depth: Depth) -> Self {
        Self(depth, PhantomData)
    }
}

impl<'de, C: Decode<'de, T>, T> DeserializeSeed<'de> for Seed<C, T> {
    type Value = T;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        C::decode(deserializer, self.0)
    }
}

/// Reads a `T` with the codec `C` straight into a field of a patch, which must be `Missing`.
///
/// If `NULLABLE`, null becomes `Patch::Null`. Otherwise null is passed to the codec like any other
/// value.
///
/// A nullable value is read with `deserialize_option`. A small value is returned as an `Option<T>`,
/// which some formats need. For a large value `Fill` is itself the visitor, and writes to the field
/// directly, so that the value is not moved through each caller.
pub(crate) struct Fill<'a, C, T, const NULLABLE: bool>(&'a mut Patch<T>, Depth, PhantomData<C>);

impl<'a, C, T, const NULLABLE: bool> Fill<'a, C, T, NULLABLE> {
    #[inline]
    pub(crate) fn new(slot: &'a mut Patch<T>, depth: Depth) -> Self {
        Self(slot, depth, PhantomData)
    }
}

impl<'de, C: Decode<'de, T>, T, const NULLABLE: bool> DeserializeSeed<'de>
    for Fill<'_, C, T, NULLABLE>
{
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        if const { !NULLABLE } {
            C::fill(KeepNull(deserializer), self.1, self.0)
        } else if const { guesses::is_returned_as_option::<T>() } {
            match deserializer.deserialize_option(NullOr(Seed::<C, T>::new(self.1)))? {
                Some(value) => put(self.0, Patch::Value(value)),
                None => put(self.0, Patch::Null),
            }
            Ok(())
        } else {
            deserializer.deserialize_option(self)
        }
    }
}

impl<'de, C: Decode<'de, T>, T, const NULLABLE: bool> Visitor<'de> for Fill<'_, C, T, NULLABLE> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(VALUE_OR_NULL)
    }

    #[inline]
    fn visit_none<E: de::Error>(self) -> Result<(), E> {
        put(self.0, Patch::Null);
        Ok(())
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.visit_none()
    }

    #[inline]
    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<(), D::Error> {
        C::fill(inner, self.1, self.0)
    }
}

const VALUE_OR_NULL: &str = "a value or null";

/// The visitor for `deserialize_option` that gives `None` for null, and otherwise runs the seed
/// `S`.
pub(crate) struct NullOr<S>(pub S);

impl<'de, S: DeserializeSeed<'de>> Visitor<'de> for NullOr<S> {
    type Value = Option<S::Value>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(VALUE_OR_NULL)
    }

    #[inline]
    fn visit_none<E: de::Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_unit<E: de::Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    #[inline]
    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<Self::Value, D::Error> {
        self.0.deserialize(inner).map(Some)
    }
}
