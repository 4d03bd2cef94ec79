//! What every patch struct can do, worked out from its shape and a view of its fields.

use alloc::{format, string::String, vec::Vec};
use core::{fmt, ops::Range};

use crate::shape::{At, Field, NULLABLE, OMISSIBLE, REQUIRED, Report, Shape};
use crate::{Error, Patch, ViolationKind};

/// A generated patch struct: the full patch, or a view.
pub trait Fields: Default {
    /// Its keys.
    const SHAPE: &'static Shape;

    /// The route to the field that takes `key`. See `Shape::rest` for routes.
    fn find(key: &[u8]) -> Option<usize>;

    /// Shows `visit` the fields, in the order of `SHAPE.fields`.
    fn slots(&self, visit: &mut dyn FnMut(&[&dyn Slot]));

    /// See [`Merge::then`](super::Merge::then).
    fn compose(&mut self, later: Self, at: &At<'_>);
}

/// One field of a patch, whatever its type.
pub trait Slot {
    /// Which of the three states it is in.
    fn state(&self) -> Patch<()>;

    /// How many keys it is written as.
    fn keys(&self) -> usize {
        usize::from(!self.state().is_missing())
    }

    /// Adds the pointers of its leaves. `at` is the place of the struct.
    fn paths(&self, field: &Field, at: &At<'_>, out: &mut Vec<String>) {
        if !self.state().is_missing() {
            out.push(at.name(field.name).pointer());
        }
    }

    /// The name of a `required` key that it lacks.
    fn lacks(&self, field: &Field) -> Option<&'static str> {
        (field.is(REQUIRED) && self.state().is_missing()).then_some(field.name)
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

fn each<P: Fields>(patch: &P, visit: &mut dyn FnMut(&'static Field, &dyn Slot)) {
    patch.slots(&mut |slots| pair(P::SHAPE, slots, visit));
}

fn pair(shape: &Shape, slots: &[&dyn Slot], visit: &mut dyn FnMut(&'static Field, &dyn Slot)) {
    for (field, slot) in shape.fields.iter().zip(slots) {
        visit(field, *slot);
    }
}

/// How many keys `patch` is written as.
pub fn keys<P: Fields>(patch: &P) -> usize {
    let mut count = 0;
    each(patch, &mut |_, slot| count += slot.keys());
    count
}

/// The body of `FooPatch::paths`.
pub fn paths<P: Fields>(patch: &P) -> Vec<String> {
    let mut out = Vec::new();
    paths_below(patch, &Report::new().root(), &mut out);
    out
}

pub(crate) fn paths_below<P: Fields>(patch: &P, at: &At<'_>, out: &mut Vec<String>) {
    each(patch, &mut |field, slot| slot.paths(field, at, out));
}

/// The body of `FooPatch::then`.
pub fn then<P: Fields>(mut first: P, later: P) -> Result<P, Error> {
    let report = Report::new();
    first.compose(later, &report.root());
    report.finish().map(|()| first)
}

/// The first `required` key that `patch` lacks.
pub(crate) fn lacks<P: Fields>(patch: &P) -> Option<&'static str> {
    let mut lacking = None;
    each(patch, &mut |field, slot| lacking = lacking.or_else(|| slot.lacks(field)));
    lacking
}

/// Reports the fields in `range` that are wrongly null or absent.
#[cold]
pub fn check_states<P: Fields>(patch: &P, range: Range<usize>, building: bool, at: &At<'_>) {
    each(patch, &mut state_checker(range, building, at));
}

fn state_checker<'a>(
    range: Range<usize>,
    building: bool,
    at: &'a At<'a>,
) -> impl FnMut(&Field, &dyn Slot) + 'a {
    let mut positions = 0..;
    move |field, slot| {
        if positions.next().is_some_and(|position| range.contains(&position)) {
            check_state(field, slot.state(), building, at);
        }
    }
}

fn check_state(field: &Field, state: Patch<()>, building: bool, at: &At<'_>) {
    let Field { name, ident, .. } = field;
    match state {
        Patch::Null if field.flattened.is_some() => {
            let message = format!("`{ident}` is flattened, so it cannot be null");
            at.fail(ViolationKind::NullNotAllowed, &message);
        }
        Patch::Null if !field.is(NULLABLE) => {
            at.name(name).fail(ViolationKind::NullNotAllowed, &format!("`{name}` cannot be null"));
        }
        Patch::Missing if field.is(REQUIRED) => {
            let message = format!("missing field `{name}`: it is required in every patch");
            at.name(name).fail(ViolationKind::MissingField, &message);
        }
        Patch::Missing if building && !field.is(OMISSIBLE) => {
            let message = format!("missing field `{name}`: it is required to build a new value");
            at.name(name).fail(ViolationKind::MissingField, &message);
        }
        _ => {}
    }
}

/// Reports the fields that `make_overwrite` could not send, whose old values would come back.
pub(crate) fn refuse_leftovers<P: Fields>(patch: &P, at: &At<'_>) {
    each(patch, &mut |field, slot| {
        if field.flattened.is_none() && slot.state().is_missing() {
            at.name(field.name).unrepresentable(
                "the first patch clears this field's struct, so the later one must send the field",
            );
        }
    });
}

/// The body of a patch's `Debug`.
pub fn debug(
    formatter: &mut fmt::Formatter<'_>,
    shape: &Shape,
    values: &[&dyn fmt::Debug],
) -> fmt::Result {
    let mut output = formatter.debug_struct(shape.name);
    for (field, value) in shape.fields.iter().zip(values) {
        output.field(field.ident, value);
    }
    output.finish()
}

/// Shows a field's state but not its value.
pub struct Redacted<'a>(pub &'a dyn Slot);

impl fmt::Debug for Redacted<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.state().map(|()| format_args!("<redacted>")).fmt(formatter)
    }
}
