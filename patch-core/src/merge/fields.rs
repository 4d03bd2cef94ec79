//! The operations that all generated patch types share, such as `is_empty`, `paths` and `Debug`.
//!
//! The derive gives each patch type a constant table of its fields (its *shape*), and a method that
//! lists those fields as trait objects (its *slots*). The functions here pair the two up, so their
//! logic is not generated again for each type.

use alloc::{string::String, vec::Vec};
use core::fmt;

use super::Key;
use crate::shape::{
    At, Clash, Field, FlattenedKeys, Form, NamedVariant, Pointers, REDACT, REQUIRED, Report, Shape,
    Tagging, Variants,
};
use crate::{Error, Patch};

/// A generated patch type: a model's full patch, or a *view*, which has only some of its fields.
pub trait Fields: Default {
    /// The table of the patch's fields and their keys.
    const SHAPE: &'static Shape;
    /// Whether `#[serde(flatten)]` has given one key to two fields.
    const CLASH: Clash = Clash::of(Self::SHAPE);

    /// The keys that this patch has in its parent's object, if it is flattened.
    const KEYS: FlattenedKeys = FlattenedKeys::Struct(Self::SHAPE);

    /// For a struct, the *route* of the field that has `key`: a number that gives the field's
    /// position through any depth of flattening. See `shape/routes.rs`.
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

    /// Calls `visit` with a slice of the patch's fields, in the order in which the shape lists
    /// them.
    fn slots(&self, visit: &mut dyn FnMut(&[&dyn Slot]));

    /// See [`Merge::then`](super::Merge::then).
    fn compose(&mut self, later: &mut Self, at: &At<'_>);
}

/// Implemented for a patch if each of its merged fields has the trait that `Trait` names. See
/// `probe/patch_traits.rs`.
pub trait MergedFieldsHave<Trait> {}

/// Marker types that name a trait, as the argument of [`MergedFieldsHave`]. `Deserialize` has no
/// marker: its impl needs a bound for each field, to learn what the field borrows from the input.
#[allow(missing_docs, reason = "each has the name of its trait")]
pub mod traits {
    pub struct Clone;
    pub struct Debug;
    pub struct PartialEq;
    pub struct Serialize;
    pub struct Diff;
}

/// One field of a patch, whatever its type.
pub trait Slot {
    /// Whether the field is `Missing`, `Null` or a `Value`.
    fn state(&self) -> Patch<()>;

    /// Calls `visit` with each key that the field is serialized with. A flattened field can have
    /// many.
    fn each_key(&self, field: &Field, visit: &mut dyn FnMut(Key<'_>)) {
        if !self.state().is_missing() {
            visit(Key::Field(field.name));
        }
    }

    /// Lists the pointers of the innermost values that the field sets, such as `/home/zip` for
    /// `"home":{"zip":null}`. `at` is the field's location.
    fn paths(&self, at: &At<'_>, out: &mut Pointers) {
        if !self.state().is_missing() {
            out.push(at);
        }
    }

    /// Calls `visit` with the field's key if the field is `required` and absent. A flattened field
    /// does so for each field inside it.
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

/// `Fields` as a trait object, so that code which rarely runs is compiled once for all patch types.
///
/// Keep this trait small: its methods are compiled for every patch type, even if they are never
/// called.
pub(crate) trait AnyFields {
    /// The shape of the patch type and, for an enum, the variant that the patch names.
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

/// Helpers built on [`AnyFields::kind`]. They are a trait of their own to stay out of the vtable.
pub(crate) trait Shaped: AnyFields {
    /// The shape of the struct, or of the variant that the patch names.
    #[inline]
    fn shape(&self) -> &'static Shape {
        let (shape, variant) = self.kind();
        shape.variant(variant)
    }

    /// All variants of the enum, and the position of the variant that the patch names. `None` for a
    /// struct, or for a patch that names no variant.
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

/// Lists the pointers of the innermost values that `patch` sets. `at` is the patch's location. A
/// tuple counts as one value.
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

/// Lists the pointers that the patch of an enum sets. `fields` lists those of the variant's fields.
///
/// `{"type":"card","last4":"4242"}` gives `/type` and `/last4`. An externally tagged enum has no
/// tag to list, so `{"Card":{}}` gives `/Card`, and the unit variant `"Cash"` gives the enum's own
/// pointer. If `out` takes notes, the variant is noted too, so that `Layers` can tell when a later
/// layer switches to another variant.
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
