//! The steps for a `#[serde(flatten)]` field, whose keys stand among its parent's.
//!
//! On the wire an empty patch for such a field looks like none, so it has the effect of none.

use alloc::{boxed::Box, string::String, vec::Vec};

use super::{Boxed, Fields, Merge, Model, Slot, Struct, fields, merged};
use crate::Patch;
use crate::shape::{At, Field, FlattenedKeys};

/// A strategy whose patches are objects, and so can be flattened.
#[diagnostic::on_unimplemented(
    message = "this field cannot be flattened into a patch",
    note = "only a `Partial` struct or a map can; spell an `Option` around it without an alias"
)]
pub trait Flatten: Merge {
    /// The keys that it takes.
    const KEYS: FlattenedKeys;

    /// The patch `{}`.
    fn empty() -> Self::Patch;

    /// See [`Fields::find`].
    #[inline]
    fn find(_key: &[u8]) -> Option<usize> {
        None
    }

    /// How many keys `patch` is written as.
    fn keys(patch: &Self::Patch) -> usize;

    /// The name of a `required` key that `patch` lacks.
    fn lacks(_patch: &Self::Patch) -> Option<&'static str> {
        None
    }
}

impl<T: Model> Flatten for Struct<T> {
    const KEYS: FlattenedKeys = FlattenedKeys::Struct(T::Fields::SHAPE);

    #[inline]
    fn empty() -> T::Fields {
        T::Fields::default()
    }

    #[inline]
    fn find(key: &[u8]) -> Option<usize> {
        T::Fields::find(key)
    }

    fn keys(patch: &T::Fields) -> usize {
        fields::keys(patch)
    }

    fn lacks(patch: &T::Fields) -> Option<&'static str> {
        fields::lacks(patch)
    }
}

impl<S: Flatten> Flatten for Boxed<S> {
    const KEYS: FlattenedKeys = S::KEYS;

    fn empty() -> Self::Patch {
        Box::new(S::empty())
    }

    #[inline]
    fn find(key: &[u8]) -> Option<usize> {
        S::find(key)
    }

    fn keys(patch: &Self::Patch) -> usize {
        S::keys(patch)
    }

    fn lacks(patch: &Self::Patch) -> Option<&'static str> {
        S::lacks(patch)
    }
}

/// Checks a flattened field that is not an `Option`.
#[inline]
pub fn check<S: Flatten>(old: Option<&S::Target>, slot: &Patch<S::Patch>, at: &At<'_>) {
    match slot {
        Patch::Value(patch) => S::check(old, patch, at),
        _ if old.is_none() || const { S::KEYS.requires() } => S::check(old, &S::empty(), at),
        _ => {}
    }
}

/// Checks a flattened `Option`.
pub fn check_option<S: Flatten>(old: Option<&S::Target>, slot: &Patch<S::Patch>, at: &At<'_>) {
    if is_sent::<S>(slot) {
        merged::check::<S>(old, slot, at);
    }
}

/// Builds a flattened field that is not an `Option`.
pub fn build<S: Flatten>(slot: Patch<S::Patch>) -> S::Target {
    S::build(slot.unwrap_or_else(S::empty))
}

/// Fills a flattened field that is not an `Option`.
pub fn make_overwrite<S: Flatten>(slot: &mut Patch<S::Patch>, at: &At<'_>) {
    let mut patch = slot.take().unwrap_or_else(S::empty);
    S::make_overwrite(&mut patch, at);
    *slot = sent::<S>(Patch::Value(patch));
}

/// Fills a flattened `Option`.
pub fn make_overwrite_option<S: Flatten>(slot: &mut Patch<S::Patch>, at: &At<'_>) {
    if is_sent::<S>(slot) {
        merged::make_overwrite::<S>(slot, at);
    } else {
        at.unrepresentable(CANNOT_CLEAR);
    }
}

pub(crate) const CANNOT_CLEAR: &str = "no patch can clear a flattened `Option`";

/// `slot`, or `Missing` if it has no keys.
pub fn sent<S: Flatten>(slot: Patch<S::Patch>) -> Patch<S::Patch> {
    if is_sent::<S>(&slot) { slot } else { Patch::Missing }
}

fn is_sent<S: Flatten>(slot: &Patch<S::Patch>) -> bool {
    slot.value().is_some_and(|patch| S::keys(patch) > 0)
}

/// A flattened field as a [`Slot`].
pub struct AsSlot<'a, S: Merge, const OPTION: bool>(pub &'a Patch<S::Patch>);

impl<S: Flatten, const OPTION: bool> Slot for AsSlot<'_, S, OPTION> {
    fn state(&self) -> Patch<()> {
        self.0.state()
    }

    fn keys(&self) -> usize {
        self.0.value().map_or(usize::from(self.0.is_null()), S::keys)
    }

    fn paths(&self, _: &Field, at: &At<'_>, out: &mut Vec<String>) {
        if let Patch::Value(patch) = self.0 {
            S::paths(patch, at, out);
        }
    }

    fn lacks(&self, _: &Field) -> Option<&'static str> {
        match self.0 {
            Patch::Value(patch) => S::lacks(patch),
            _ if OPTION => None,
            _ => S::lacks(&S::empty()),
        }
    }
}
