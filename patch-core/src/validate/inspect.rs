//! A walk over a finished value, which runs the validators of the models inside it.
//!
//! Each model and container shows its *parts* to a visitor: a struct its fields, a list its items,
//! a map its values. [`verify`] validates the parts first, and then the value itself.

use crate::shape::{At, KeyName, Shape};

/// A derived model, or a container of them.
///
/// A bound `T: Partial` brings these methods into scope in users' code, so they have unusual names
/// that will not collide with the users' own methods.
pub trait Inspect {
    /// The shape of its full patch, if it is a model.
    fn inspected_shape(&self) -> Option<&'static Shape> {
        None
    }

    /// Calls `visit` for each part that may hold a model.
    fn inspect_parts(&self, _visit: &mut Visit<'_>) {}

    /// Runs its own validators, but not those of its parts.
    #[inline]
    fn run_own_rules(&self, _at: &At<'_>) {}

    /// Whether it is an `Option` that is `None`, or a pointer to one.
    fn inspects_as_none(&self) -> bool {
        false
    }
}

/// A visitor that is called with each part of a value. It gets `None` for a part that is not known
/// to hold a model.
pub type Visit<'a> = dyn FnMut(PartLocation<'_>, Option<&dyn Inspect>) + 'a;

/// Where a part is in its parent.
#[derive(Clone, Copy)]
pub enum PartLocation<'a> {
    /// A model's field, by its position in `Shape::nth`.
    Field(usize),
    /// A list's item.
    Item(usize),
    /// A map's value, with its position in the map's order.
    Entry(usize, &'a dyn KeyName),
    /// The content of an `Option` or a pointer.
    Inner,
}

impl PartLocation<'_> {
    /// The location of this part for error messages. `at` is what [`inside`] returns for `parent`.
    pub(crate) fn below<'b>(&'b self, parent: &dyn Inspect, at: &'b At<'b>) -> At<'b> {
        match (*self, parent.inspected_shape()) {
            (Self::Field(position), Some(shape)) => at.field(shape.nth(position)),
            (Self::Item(index), _) => at.index(index),
            (Self::Entry(_, key), _) => at.key(key),
            (Self::Field(_) | Self::Inner, _) => *at,
        }
    }
}

/// The location that holds the parts of `value`, which is at `at`. The two differ for an enum
/// variant whose fields are under a key.
pub(crate) fn inside<'a>(value: &dyn Inspect, at: &'a At<'a>) -> At<'a> {
    value.inspected_shape().map_or(*at, |shape| at.inside(shape))
}

/// Runs the validators of every model in `value`.
pub fn verify(value: &dyn Inspect, at: &At<'_>) {
    verify_parts(value, at);
    if at.runs_rules() {
        value.run_own_rules(at);
    }
}

/// Like [`verify`], without the validators of `value` itself.
pub fn verify_parts(value: &dyn Inspect, at: &At<'_>) {
    if !at.runs_rules() {
        return;
    }
    let inside = &inside(value, at);
    value.inspect_parts(&mut |place, part| {
        if let Some(part) = part {
            let at = &place.below(value, inside);
            if let PartLocation::Entry(..) = place {
                at.refuse_reserved_key();
            }
            verify(part, at);
        }
    });
}

/// A value with a generated function that validates the models in it. This lets the walk enter a
/// type that does not implement [`Inspect`], such as another crate's container.
pub struct WithVerifier<'a, T>(pub &'a T, pub fn(&T, &At<'_>));

impl<T> Inspect for WithVerifier<'_, T> {
    fn run_own_rules(&self, at: &At<'_>) {
        self.1(self.0, at);
    }
}

/// Visits the values of a generic model's type argument at `POSITION`.
///
/// `Page<T>` cannot tell whether `T` is a model. A struct with a field `Page<Line>` can, and
/// validates each `Line` through this trait.
pub trait Parameter<T: ?Sized, const POSITION: usize> {
    /// Calls `visit` with each value of that type.
    fn each_argument(&self, at: &At<'_>, visit: &mut dyn FnMut(&T, &At<'_>));
}
