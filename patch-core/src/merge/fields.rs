//! What every patch type can do, worked out from its shape and a view of its fields.

use alloc::{string::String, vec::Vec};
use core::fmt;

use super::Key;
use crate::shape::{At, Clash, Field, Pointers, REDACT, REQUIRED, Report, Shape};
use crate::{Error, Patch};

/// A generated patch type: the full patch, or a view.
pub trait Fields: Default {
    /// Its keys.
    const SHAPE: &'static Shape;
    /// What is wrong with them.
    const CLASH: Clash = Clash::of(Self::SHAPE);

    /// The route to the field that takes `key`. See `Shape::route_to_rest` for routes.
    fn find(key: &[u8]) -> Option<usize>;

    /// Shows `visit` the fields, in the order of the shape's.
    fn slots(&self, visit: &mut dyn FnMut(&[&dyn Slot]));

    /// See [`Merge::then`](super::Merge::then).
    fn compose(&mut self, later: &mut Self, at: &At<'_>);
}

/// One field of a patch, whatever its type.
pub trait Slot {
    /// Which of the three states it is in.
    fn state(&self) -> Patch<()>;

    /// Calls `visit` with each key that it is written as.
    fn each_key(&self, field: &Field, visit: &mut dyn FnMut(Key<'_>)) {
        if !self.state().is_missing() {
            visit(Key::Field(field.name));
        }
    }

    /// Lists its leaves.
    fn paths(&self, at: &At<'_>, out: &mut Pointers) {
        if !self.state().is_missing() {
            out.push(at);
        }
    }

    /// Calls `visit` with each `required` key that it lacks.
    fn each_lacking(&self, field: &Field, visit: &mut dyn FnMut(&'static str)) {
        if field.is(REQUIRED) && self.state().is_missing() {
            visit(field.name);
        }
    }
}

impl<T> Slot for Patch<T> {
    fn state(&self) -> Patch<()> {
        match self {
            Self::Missing => Patch::Missing,
            Self::Null => Patch::Null,
            Self::Value(_) => Patch::Value(()),
        }
    }
}

/// Whether `key` is `name`. This compiles to word comparisons, where a byte-string pattern would
/// test one byte at a time.
#[inline]
pub fn is(key: &[u8], name: &str) -> bool {
    key == name.as_bytes()
}

/// A patch of any type, so that the cold paths are compiled once.
pub(crate) trait AnyFields {
    fn shape(&self) -> &'static Shape;
    fn show(&self, visit: &mut dyn FnMut(&[&dyn Slot]));
}

impl<P: Fields> AnyFields for P {
    fn shape(&self) -> &'static Shape {
        P::SHAPE
    }

    fn show(&self, visit: &mut dyn FnMut(&[&dyn Slot])) {
        self.slots(visit);
    }
}

/// Calls `visit` with each field of `patch`.
pub(crate) fn each(patch: &dyn AnyFields, visit: &mut dyn FnMut(&'static Field, &dyn Slot)) {
    patch.show(&mut |slots| {
        for (field, slot) in patch.shape().fields.iter().zip(slots) {
            visit(field, *slot);
        }
    });
}

/// See [`Merge::each_key`](super::Merge::each_key).
pub(crate) fn each_key(patch: &dyn AnyFields, visit: &mut dyn FnMut(Key<'_>)) {
    each(patch, &mut |field, slot| slot.each_key(field, visit));
}

/// See [`Merge::each_lacking`](super::Merge::each_lacking).
pub(crate) fn each_lacking(patch: &dyn AnyFields, visit: &mut dyn FnMut(&'static str)) {
    each(patch, &mut |field, slot| slot.each_lacking(field, visit));
}

/// How many keys `patch` is written as.
pub(crate) fn keys(patch: &dyn AnyFields) -> usize {
    let mut count = 0;
    each_key(patch, &mut |_| count += 1);
    count
}

/// The body of `FooPatch::is_empty`.
pub fn is_empty<P: Fields>(patch: &P) -> bool {
    keys(patch) == 0
}

/// The body of `FooPatch::paths`.
pub fn paths<P: Fields>(patch: &P) -> Vec<String> {
    let mut out = Pointers::default();
    paths_below(patch, &Report::new().root(), &mut out);
    out.into_list()
}

pub(crate) fn paths_below(patch: &dyn AnyFields, at: &At<'_>, out: &mut Pointers) {
    each(patch, &mut |field, slot| slot.paths(&at.field(field), out));
}

/// The body of `FooPatch::then`.
pub fn then<P: Fields>(mut first: P, mut later: P) -> Result<P, Error> {
    let report = Report::new();
    first.compose(&mut later, &report.root());
    report.finish().map(|()| first)
}

/// The body of a patch's `Debug`. Of a redacted field it shows only the state.
pub fn debug<P: Fields>(
    formatter: &mut fmt::Formatter<'_>,
    patch: &P,
    values: &[&dyn fmt::Debug],
) -> fmt::Result {
    debug_any(formatter, patch, values)
}

fn debug_any(
    formatter: &mut fmt::Formatter<'_>,
    patch: &dyn AnyFields,
    values: &[&dyn fmt::Debug],
) -> fmt::Result {
    let (mut output, mut values) = (formatter.debug_struct(patch.shape().name), values.iter());
    each(patch, &mut |field, slot| {
        let hidden = slot.state().map(|()| format_args!("<redacted>"));
        output.field(
            field.ident,
            values.next().filter(|_| !field.is(REDACT)).map_or(&hidden, |value| value),
        );
    });
    output.finish()
}
