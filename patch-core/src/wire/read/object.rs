//! The one map visitor behind every patch's `Deserialize`.

use alloc::{borrow::Cow, boxed::Box, vec::Vec};
use core::{fmt, marker::PhantomData, mem};

use serde::Deserializer;
use serde::de::{self, IgnoredAny, MapAccess, Visitor};

use super::enums::Progress;
use super::refusal::{self, Refusal, Refuse};
use super::router::{Find, IGNORED, Router, find_uncontested};
use super::tree::is_kept;
use super::watch::{Watch, Watched};
use crate::Patch;
use crate::merge::fields::{self, Shaped};
use crate::merge::{Fields, Merge};
use crate::shape::{Form, NULLABLE, Shape};
use crate::wire::codec::{Fill, NeverNull, put};
use crate::wire::{Decode, DecodeFlattened, Depth, Direct, Seed};

/// A patch struct that can be read.
pub trait ReadFields<'de>: Fields {
    /// Reads the next value into the field at `route`.
    fn read<A: MapAccess<'de>>(
        &mut self,
        route: usize,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error>;
}

/// [`ReadFields`] for one kind of map, which can be a trait object.
trait ReadFrom<'de, A: MapAccess<'de>> {
    fn read_from(&mut self, route: usize, reader: &mut Reader<'de, A>) -> Result<(), A::Error>;
}

impl<'de, P: ReadFields<'de>, A: MapAccess<'de>> ReadFrom<'de, A> for P {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_from(&mut self, route: usize, reader: &mut Reader<'de, A>) -> Result<(), A::Error> {
        self.read(route, reader)
    }
}

/// The visitor that fills the struct `$patch`. In an optimized build it has the function that finds
/// a field, to inline. In a debug build it has a pointer, which is one type for all patches, so that
/// the code that reads a key is compiled once. A function here would be compiled for each.
macro_rules! visitor {
    ($patch:expr, $depth:expr) => {{
        let find = find_uncontested::<P>;
        #[cfg(debug_assertions)]
        let find: fn(&str) -> Option<usize> =
            if const { P::CLASH.needs_check() } { find } else { P::find };
        PatchVisitor { patch: $patch, find, depth: $depth }
    }};
}

/// `$patch`, as [`read_fields`] takes it. As with `visitor!`, a debug build compiles that loop once.
macro_rules! fields {
    ($patch:expr) => {{
        let fields = &mut *$patch;
        #[cfg(debug_assertions)]
        let fields: &mut dyn ReadFrom<'de, A> = fields;
        fields
    }};
}

/// Reads the patch of a struct that stands at `depth`.
#[inline]
pub fn object<'de, P: ReadFields<'de>, D: Deserializer<'de>>(
    deserializer: D,
    depth: Depth,
) -> Result<P, D::Error> {
    let mut patch = P::default();
    match deserializer.deserialize_map(visitor!(&mut patch, depth)) {
        Ok(()) => Ok(patch),
        Err(error) => Err(error),
    }
}

/// Like [`object`], into a slot that is `Missing`.
#[inline]
pub(crate) fn object_into<'de, P: ReadFields<'de>, D: Deserializer<'de>>(
    deserializer: D,
    depth: Depth,
    slot: &mut Patch<P>,
) -> Result<(), D::Error> {
    put(slot, Patch::Value(P::default()));
    let Patch::Value(patch) = slot else { return Ok(()) };
    let outcome = deserializer.deserialize_map(visitor!(patch, depth));
    if outcome.is_err() {
        *slot = Patch::Missing;
    }
    outcome
}

/// An empty patch, after `fill`.
#[inline]
pub(super) fn filled<P: Default, E>(fill: impl FnOnce(&mut P) -> Result<(), E>) -> Result<P, E> {
    let mut patch = P::default();
    fill(&mut patch)?;
    Ok(patch)
}

/// Reads the fields of a struct or a variant in place, since a large patch is costly to move.
pub(super) struct PatchVisitor<'a, P, F> {
    pub(super) patch: &'a mut P,
    pub(super) find: F,
    pub(super) depth: Depth,
}

impl<'de, P: ReadFields<'de>, F: Find> Visitor<'de> for PatchVisitor<'_, P, F> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        if const { !P::SHAPE.is_plain() } {
            self.read_any(map)
        } else if const { matches!(P::SHAPE.form, Form::Enum(_)) } {
            read_fields::<A, true>(
                map,
                self.patch.shape(),
                self.depth,
                self.find,
                fields!(self.patch),
            )
        } else {
            read_fields::<A, true>(map, P::SHAPE, self.depth, self.find, fields!(self.patch))
        }
    }
}

impl<'de, P: ReadFields<'de>, F: Find> PatchVisitor<'_, P, F> {
    /// [`visit_map`](Visitor::visit_map), with the steps that a plain patch is not compiled with.
    #[inline]
    fn read_any<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        let (shape, Self { patch, find, depth }) = (self.patch.shape(), self);
        read_fields::<A, false>(map, shape, depth, find, fields!(patch))?;
        if shape.requires {
            return refusal::require(&mut |visit| fields::each_lacking(patch, visit));
        }
        Ok(())
    }
}

/// `IS_PLAIN` is [`Shape::is_plain`].
#[inline]
fn read_fields<'de, A: MapAccess<'de>, const IS_PLAIN: bool>(
    map: A,
    shape: &'static Shape,
    depth: Depth,
    find: impl Find,
    patch: &mut (impl ReadFrom<'de, A> + ?Sized),
) -> Result<(), A::Error> {
    let mut reader = Reader::new(map, shape, depth.enter()?);
    loop {
        match reader.next_route(find) {
            Ok(None) => break,
            Ok(Some(IGNORED)) if const { !IS_PLAIN } => reader.skip().or_else(go_on)?,
            Ok(Some(route)) => {
                reader.route = route;
                if let Err(error) = patch.read_from(route, &mut reader) {
                    reader.failed(error)?;
                }
            }
            Err(error) => go_on(error)?,
        }
    }
    if const { IS_PLAIN } {
        // Only a flattened field puts anything there.
        mem::forget((reader.rest, reader.enums));
        return Ok(());
    }
    reader.finish()
}

/// Whether reading can go on after the error of one entry.
#[cold]
pub(crate) fn go_on<E: de::Error>(error: E) -> Result<(), E> {
    if is_kept(&error) { Ok(()) } else { Err(error) }
}

/// The map that a patch is being read from.
pub struct Reader<'de, A> {
    pub(crate) map: A,
    /// The depth of the map's values.
    pub(crate) depth: Depth,
    /// The last key, if it goes to a flattened map or enum.
    pub(crate) rest: Option<Cow<'de, str>>,
    /// That of the struct or the variant whose field is being read.
    pub(crate) shape: &'static Shape,
    pub(crate) route: usize,
    /// Whether the outermost struct ignores unknown keys.
    pub(super) lenient: bool,
    /// The flattened enums that have been sent a key.
    /// It is boxed so that the usual reader, which has none, is quick to drop.
    #[allow(clippy::box_collection)]
    pub(super) enums: Option<Box<Vec<Progress<'de>>>>,
}

impl<'de, A: MapAccess<'de>> Reader<'de, A> {
    #[inline]
    pub(crate) fn new(map: A, shape: &'static Shape, depth: Depth) -> Self {
        Self { map, depth, rest: None, shape, route: 0, lenient: shape.lenient, enums: None }
    }

    /// Reads the next key, as its route.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn next_route(&mut self, find: impl Find) -> Result<Option<usize>, A::Error> {
        self.map.next_key_seed(Router { find, shape: self.shape, rest: &mut self.rest })
    }

    pub(crate) fn skip(&mut self) -> Result<(), A::Error> {
        self.map.next_value_seed(Seed::<Skip, ()>::new(self.depth))
    }

    /// Hides a secret in the error of the field that was being read, and goes on if the format can.
    #[cold]
    pub(crate) fn failed(&mut self, error: A::Error) -> Result<(), A::Error> {
        go_on(refusal::redact(error, self.shape, self.route))
    }

    /// Fails if a flattened enum was sent keys but no variant.
    #[inline]
    pub(crate) fn finish(self) -> Result<(), A::Error> {
        self.enums.map_or(Ok(()), Progress::finish_all)
    }

    /// Reads a field that null resets, if it has a default.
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

    /// Reads a field that cannot nest or be null.
    #[inline]
    pub fn scalar<T>(&mut self, slot: &mut Patch<T>) -> Result<(), A::Error>
    where
        Direct: Decode<'de, T>,
    {
        self.value(slot, PhantomData::<Direct>)
    }

    /// Reads an `Option` of a type that cannot nest.
    #[inline]
    pub fn optional_scalar<T>(&mut self, slot: &mut Patch<T>) -> Result<(), A::Error>
    where
        Direct: Decode<'de, T>,
    {
        self.nullable(slot, PhantomData::<Direct>)
    }

    /// Reads a field whose null goes to the codec.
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

    /// Reads a field whose null is `Patch::Null`.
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

    /// Reads an `Option` field whose codec covers the `Option` too.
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

    /// Reads a member of a flattened field.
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

    /// The outcome for a route that `Fields::find` never gives.
    #[cold]
    pub fn no_field(&self) -> Result<(), A::Error> {
        Err(de::Error::custom("the key was routed to no field"))
    }

    #[cold]
    fn duplicate(&mut self) -> Result<(), A::Error> {
        let (field, _) = self.shape.follow(self.route);
        self.map.next_value_seed(Refuse(Refusal::Duplicate(field.name)))
    }
}

/// Skips a value, under the limit on nesting.
struct Skip;

impl<'de> Decode<'de, ()> for Skip {
    #[inline(never)]
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<(), D::Error> {
        Watched::new(deserializer, depth).deserialize_ignored_any(IgnoredAny).map(drop)
    }
}
