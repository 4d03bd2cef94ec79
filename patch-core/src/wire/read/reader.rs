//! Reads the value of one field into a patch. Generated code calls one method here for each field.
//!
//! For `struct User { name: String, bio: Option<String> }` the derive emits:
//!
//! ```text
//! match route {
//!     0 => reader.scalar(&mut self.name),
//!     1 => reader.optional_scalar(&mut self.bio),
//!     _ => reader.no_field(),
//! }
//! ```
//!
//! A *route* is the number of the field that takes the current key, and a *slot* is that field in
//! the patch. Each method refuses a key that is sent twice. They differ in what null means. Most
//! take a *codec*, a type that says how the value is deserialized.

use alloc::{borrow::Cow, boxed::Box, vec::Vec};
use core::marker::PhantomData;

use serde::Deserializer;
use serde::de::{self, IgnoredAny, MapAccess};

use super::enums::Progress;
use super::redact::redact;
use super::refusal::{Refusal, Refuse};
use super::router::{Find, Router};
use super::{Fill, Seed, Watched, go_on, put};
use crate::Patch;
use crate::merge::Merge;
use crate::shape::{NULLABLE, Shape};
use crate::wire::codec::NeverNull;
use crate::wire::{Decode, DecodeFlattened, Depth, Direct};

/// The map that a patch is being read from, and the state of that reading.
pub struct Reader<'de, A> {
    pub(crate) map: A,
    /// How deep the map's values are nested.
    pub(crate) depth: Depth,
    /// The text of the current key, for the readers that need more than its route: a flattened map,
    /// a flattened enum, and `removable`, which looks for the prefix `$null:`.
    pub(crate) rest: Option<Cow<'de, str>>,
    /// The shape of the struct or the variant whose field is being read.
    pub(crate) shape: &'static Shape,
    /// The route of that field in `shape`.
    pub(crate) route: usize,
    /// Whether the outermost struct ignores unknown keys.
    pub(super) lenient: bool,
    /// The state of each flattened enum that has been sent a key. The list is boxed so that the
    /// usual reader, which has none, is quick to drop.
    #[allow(clippy::box_collection)]
    pub(super) enums: Option<Box<Vec<Progress<'de>>>>,
}

impl<'de, A: MapAccess<'de>> Reader<'de, A> {
    #[inline]
    pub(crate) fn new(map: A, shape: &'static Shape, depth: Depth) -> Self {
        Self { map, depth, rest: None, shape, route: 0, lenient: shape.lenient, enums: None }
    }

    /// Reads the next key and returns its route, or `None` at the end of the map.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn next_route(&mut self, find: impl Find) -> Result<Option<usize>, A::Error> {
        self.map.next_key_seed(Router { find, shape: self.shape, rest: &mut self.rest })
    }

    /// Skips the value of a key that a lenient patch ignores.
    pub(crate) fn skip(&mut self) -> Result<(), A::Error> {
        self.map.next_value_seed(Seed::<Skip, ()>::new(self.depth))
    }

    /// Handles an error in the current field's value. If the field is redacted, the value is taken
    /// out of the message. The result is `Ok` if reading can continue, as [`go_on`] explains.
    #[cold]
    pub(crate) fn failed(&mut self, error: A::Error) -> Result<(), A::Error> {
        go_on(redact(error, self.shape, self.route))
    }

    /// Fails if a flattened enum was sent keys but no variant.
    #[inline]
    pub(crate) fn finish(self) -> Result<(), A::Error> {
        self.enums.map_or(Ok(()), Progress::finish_all)
    }

    /// Reads a `#[partial(reset)]` field, whose null restores its default, where the derive cannot
    /// see whether there is a default. Null is allowed only if the shape says that there is.
    pub fn resettable<C: Decode<'de, T>, T>(
        &mut self,
        slot: &mut Patch<T>,
        codec: PhantomData<C>,
    ) -> Result<(), A::Error> {
        if self.shape.follow(self.route).0.is(NULLABLE) {
            return self.nullable(slot, codec);
        }
        if !slot.is_missing() {
            return self.duplicate();
        }
        *slot = Patch::Value(self.map.next_value_seed(Seed::<NeverNull<C>, T>::new(self.depth))?);
        Ok(())
    }

    /// Reads a scalar field that is not an `Option`.
    #[inline]
    pub fn scalar<T>(&mut self, slot: &mut Patch<T>) -> Result<(), A::Error>
    where
        Direct: Decode<'de, T>,
    {
        self.value(slot, PhantomData::<Direct>)
    }

    /// Reads a field that is an `Option` of a scalar.
    #[inline]
    pub fn optional_scalar<T>(&mut self, slot: &mut Patch<T>) -> Result<(), A::Error>
    where
        Direct: Decode<'de, T>,
    {
        self.nullable(slot, PhantomData::<Direct>)
    }

    /// Reads a field that cannot be cleared. Null is passed to the codec, which refuses it for most
    /// types.
    #[inline]
    pub fn value<C: Decode<'de, T>, T>(
        &mut self,
        slot: &mut Patch<T>,
        _codec: PhantomData<C>,
    ) -> Result<(), A::Error> {
        if !slot.is_missing() {
            return self.duplicate();
        }
        self.map.next_value_seed(Fill::<C, T, false>::new(slot, self.depth))
    }

    /// Reads a field that can be cleared. Null becomes `Patch::Null`, and the codec sees only other
    /// values.
    #[inline]
    pub fn nullable<C: Decode<'de, T>, T>(
        &mut self,
        slot: &mut Patch<T>,
        _codec: PhantomData<C>,
    ) -> Result<(), A::Error> {
        if !slot.is_missing() {
            return self.duplicate();
        }
        self.map.next_value_seed(Fill::<C, T, true>::new(slot, self.depth))
    }

    /// Reads an `Option` field whose `deserialize_with` function returns the whole `Option`. Its
    /// `None` becomes `Patch::Null`.
    #[inline]
    pub fn option<C: Decode<'de, Option<T>>, T>(
        &mut self,
        slot: &mut Patch<T>,
        _codec: PhantomData<C>,
    ) -> Result<(), A::Error> {
        if !slot.is_missing() {
            return self.duplicate();
        }
        match self.map.next_value_seed(Seed::<C, Option<T>>::new(self.depth))? {
            Some(value) => put(slot, Patch::Value(value)),
            None => put(slot, Patch::Null),
        }
        Ok(())
    }

    /// Reads the current key's value into the patch of a flattened field, and creates that patch at
    /// its first key. `route` is the route inside that field.
    #[inline]
    pub fn flattened<S: Merge + DecodeFlattened<'de, S::Patch>>(
        &mut self,
        slot: &mut Patch<S::Patch>,
        route: usize,
    ) -> Result<(), A::Error> {
        if !slot.is_value() {
            *slot = S::empty().map(Some).into();
        }
        match slot {
            Patch::Value(patch) => S::decode_flattened(patch, route, self),
            Patch::Missing | Patch::Null => self.no_field(),
        }
    }

    /// The error for a route that names no field. `Fields::find` gives no such route, but a `match`
    /// needs a last arm.
    #[cold]
    pub fn no_field(&self) -> Result<(), A::Error> {
        Err(de::Error::custom("the key was routed to no field"))
    }

    /// Refuses the current key, whose field has been read already.
    #[cold]
    fn duplicate(&mut self) -> Result<(), A::Error> {
        let (field, _) = self.shape.follow(self.route);
        self.map.next_value_seed(Refuse(Refusal::Duplicate(field.name)))
    }
}

/// The codec that reads a value and discards it, under the limit on nesting.
struct Skip;

impl<'de> Decode<'de, ()> for Skip {
    #[inline(never)]
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<(), D::Error> {
        Watched::new(deserializer, depth).deserialize_ignored_any(IgnoredAny).map(drop)
    }
}
