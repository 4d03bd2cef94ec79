//! The map visitor behind the `Deserialize` of every struct's patch.
//!
//! It reads one key at a time and turns the key into a *route*, a number that names a field through
//! any flattening. Generated code, in [`ReadFields::read`], matches on the route and reads the
//! value.
//!
//! This loop is the hot path of the library. An optimized build inlines it for each patch, so that
//! comparing a key jumps straight to the code of its field. A debug build compiles it once for each
//! format instead, to keep users' builds short.

use core::{fmt, mem};

use serde::Deserializer;
use serde::de::{self, MapAccess, Visitor};

use super::router::{Find, IGNORED, find_uncontested};
use super::tree::is_kept;
use super::{Depth, Reader, Watch, put, refusal};
use crate::Patch;
use crate::merge::Fields;
use crate::merge::fields::{self, Shaped};
use crate::shape::{Form, Shape};

/// A patch whose fields can be deserialized. The derive implements it.
pub trait ReadFields<'de>: Fields {
    /// Reads the next value into the field at `route`.
    fn read<A: MapAccess<'de>>(
        &mut self,
        route: usize,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error>;
}

/// [`ReadFields`] for one format's map. Without the generic method, it can be a trait object.
trait ReadFrom<'de, A: MapAccess<'de>> {
    fn read_from(&mut self, route: usize, reader: &mut Reader<'de, A>) -> Result<(), A::Error>;
}

impl<'de, P: ReadFields<'de>, A: MapAccess<'de>> ReadFrom<'de, A> for P {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_from(&mut self, route: usize, reader: &mut Reader<'de, A>) -> Result<(), A::Error> {
        self.read(route, reader)
    }
}

/// Makes the visitor that fills `$patch`.
///
/// In an optimized build the visitor holds the patch's own function for finding a key, which can be
/// inlined. In a debug build it holds a function pointer, which has one type for all patches, so
/// the code that reads a key is compiled once. The pointer is to `P::find` itself unless two
/// flattened fields may share a key, so most patches do not compile `find_uncontested` either.
///
/// This is a macro because a function would itself be compiled for each patch.
macro_rules! visitor {
    ($patch:expr, $depth:expr) => {{
        let find = find_uncontested::<P>;
        #[cfg(debug_assertions)]
        let find: fn(&str) -> Option<usize> =
            if const { P::CLASH.needs_check() } { find } else { P::find };
        FieldsVisitor { patch: $patch, find, depth: $depth }
    }};
}

/// `$patch` as an argument of [`read_fields`]. In a debug build it is a trait object, so that the
/// loop is compiled once.
macro_rules! fields {
    ($patch:expr) => {{
        let fields = &mut *$patch;
        #[cfg(debug_assertions)]
        let fields: &mut dyn ReadFrom<'de, A> = fields;
        fields
    }};
}

/// Deserializes the patch of a struct that is nested `depth` deep in the input.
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

/// Like [`object`], but builds the patch inside `slot` to avoid moving it. `slot` must be
/// `Missing`, and is `Missing` again after an error.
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

/// Makes an empty patch, lets `fill` read into it, and returns it.
#[inline]
pub(super) fn filled<P: Default, E>(fill: impl FnOnce(&mut P) -> Result<(), E>) -> Result<P, E> {
    let mut patch = P::default();
    fill(&mut patch)?;
    Ok(patch)
}

/// Reads the fields of a struct or a variant in place, since a large patch is costly to move.
pub(super) struct FieldsVisitor<'a, P, F> {
    pub(super) patch: &'a mut P,
    /// Gives the route of a key.
    pub(super) find: F,
    pub(super) depth: Depth,
}

impl<'de, P: ReadFields<'de>, F: Find> Visitor<'de> for FieldsVisitor<'_, P, F> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        // Most patches are plain: they refuse unknown keys (are not `lenient`), and have no
        // `required` or flattened field. Their code leaves out the steps for those features. An
        // enum has a shape for each variant, so its shape is looked up in the patch rather than
        // taken from the constant.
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

impl<'de, P: ReadFields<'de>, F: Find> FieldsVisitor<'_, P, F> {
    /// Reads a patch that is not plain, and then checks that each `required` key was sent.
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

/// Reads each entry of `map` into `patch`. `IS_PLAIN` is [`Shape::is_plain`].
///
/// An error ends the loop, unless [`go_on`] says that the deserializer has recorded it and can
/// continue.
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
        // Both are `None` here, so there is nothing to drop or to check. Only a flattened field
        // leaves anything in them: `Reader::removable` takes a `$null:` key out of `rest` again.
        mem::forget((reader.rest, reader.enums));
        return Ok(());
    }
    reader.finish()
}

/// Returns `Ok` if reading can continue after the `error` of one entry, and the error otherwise.
///
/// Only the deserializer of a buffered tree can continue. It keeps a copy of each error and fails
/// with all of them at the end of the object, which is how `patch_core::from_slice` reports every
/// bad key of a request body.
#[cold]
pub(crate) fn go_on<E: de::Error>(error: E) -> Result<(), E> {
    if is_kept(&error) { Ok(()) } else { Err(error) }
}
