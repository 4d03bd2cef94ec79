//! What every patch type can do, worked out from its shape and a view of its fields.

use alloc::{string::String, vec::Vec};
use core::fmt;

use super::Key;
use crate::shape::{
    At, Clash, Field, FlattenedKeys, Form, NamedVariant, Pointers, REDACT, REQUIRED, Report, Shape,
    Tagging, Variants,
};
use crate::{Error, Patch};

/// A generated patch type: the full patch, or a view.
pub trait Fields: Default {
    /// Its keys.
    const SHAPE: &'static Shape;
    /// What is wrong with them.
    const CLASH: Clash = Clash::of(Self::SHAPE);

    /// The keys that it takes when flattened.
    const KEYS: FlattenedKeys = FlattenedKeys::Struct(Self::SHAPE);

    /// The route to the field of a struct that takes `key`. See `Shape::route_to_rest` for routes.
    #[inline]
    fn find(_key: &str) -> Option<usize> {
        None
    }

    /// The variant that the patch of an enum names, unless it is empty.
    #[inline]
    fn variant(&self) -> Option<usize> {
        None
    }

    /// The patch that names `variant` and sends none of its fields.
    fn of_variant(_variant: usize) -> Self {
        Self::default()
    }

    /// Like [`find`](Fields::find), for the fields of `variant`.
    fn find_in(_variant: usize, _key: &str) -> Option<usize> {
        None
    }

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

/// A patch of any type, so that the cold paths are compiled once. Each method is compiled for each patch.
pub(crate) trait AnyFields {
    /// The shape of its type, and the variant that it names.
    fn kind(&self) -> (&'static Shape, Option<usize>);
    fn show(&self, visit: &mut dyn FnMut(&[&dyn Slot]));
}

impl<P: Fields> AnyFields for P {
    #[inline]
    fn kind(&self) -> (&'static Shape, Option<usize>) {
        (
            P::SHAPE,
            if const { matches!(P::SHAPE.form, Form::Enum(_)) } { self.variant() } else { None },
        )
    }

    fn show(&self, visit: &mut dyn FnMut(&[&dyn Slot])) {
        self.slots(visit);
    }
}

/// What follows from [`AnyFields::kind`].
pub(crate) trait Shaped: AnyFields {
    /// The shape of the struct, or of the variant that it names.
    #[inline]
    fn shape(&self) -> &'static Shape {
        let (shape, variant) = self.kind();
        shape.variant(variant)
    }

    /// The variants of an enum, and the one that it names.
    fn named(&self) -> Option<(&'static Variants, usize)> {
        let (Shape { form: Form::Enum(variants), .. }, variant) = self.kind() else { return None };
        Some((variants, variant?))
    }
}

impl<P: AnyFields + ?Sized> Shaped for P {}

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
    patch.variant().is_none() && keys(patch) == 0
}

/// The body of `FooPatch::paths`.
pub fn paths<P: Fields>(patch: &P) -> Vec<String> {
    let mut out = Pointers::default();
    paths_below(patch, &Report::new().root(), &mut out);
    out.into_list()
}

pub(crate) fn paths_below(patch: &dyn AnyFields, at: &At<'_>, out: &mut Pointers) {
    let inside = at.inside(patch.shape());
    let fields = &mut |out: &mut Pointers| match patch.shape().form {
        Form::Tuple => out.push(&inside),
        _ => each(patch, &mut |field, slot| slot.paths(&inside.field(field), out)),
    };
    match patch.named() {
        Some((variants, variant)) => variant_paths(variants, variant, fields, at, out),
        None => fields(out),
    }
}

/// Lists the tag, and the leaves that `fields` lists.
fn variant_paths(
    variants: &Variants,
    variant: usize,
    fields: &mut dyn FnMut(&mut Pointers),
    at: &At<'_>,
    out: &mut Pointers,
) {
    let shape = &variants.list[variant].shape;
    let (inside, start) = (at.inside(shape), out.len());
    match variants.tagging {
        Tagging::External if matches!(shape.form, Form::Unit) && !at.flattened => out.push(at),
        Tagging::External if !out.below(&inside, &mut *fields) => out.push(&inside),
        Tagging::External => {}
        Tagging::Internal(tag) | Tagging::Adjacent(tag, _) => {
            out.push(&at.name(tag));
            out.below(&inside, fields);
        }
    }
    let leaves = start..out.len();
    if let Some(notes) = &mut out.notes {
        let place = (at.pointer(), variants.tag().unwrap_or(variants.list[0].names[0]));
        notes.variants.push(NamedVariant { place, variant, leaves });
    }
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
    let (shape, mut states) = (patch.shape(), Vec::new());
    each(patch, &mut |_, slot| states.push(slot.state().map(|()| format_args!("<redacted>"))));
    let shown = shape.fields.iter().zip(values).zip(&states).map(|((field, value), state)| {
        (field.ident, if field.is(REDACT) { state } else { *value })
    });
    if shape.fields.first().is_some_and(|field| field.ident == "0") {
        let output = &mut formatter.debug_tuple(shape.name);
        shown.fold(output, |output, (_, value)| output.field(value)).finish()
    } else {
        let output = &mut formatter.debug_struct(shape.name);
        shown.fold(output, |output, (name, value)| output.field(name, value)).finish()
    }
}
