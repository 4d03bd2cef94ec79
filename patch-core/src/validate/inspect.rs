//! A walk over a finished value, to run the validators of the models inside it.

use alloc::{boxed::Box, collections::VecDeque, vec::Vec};

use crate::shape::{At, KeyName, Shape};

/// A derived model, or a container of them.
pub trait Inspect {
    /// The shape of its full patch, if it is a struct.
    fn shape(&self) -> Option<&'static Shape> {
        None
    }

    /// Calls `visit` for each part that may hold a model.
    fn children(&self, _visit: &mut dyn FnMut(Place<'_>, Option<&dyn Inspect>)) {}

    /// Runs its own validators, but not those of its parts.
    fn validate(&self, _at: &At<'_>) {}

    /// Whether it is an `Option` that is `None`.
    fn is_none(&self) -> bool {
        false
    }
}

/// Gives a value as [`Inspect`], if its type is.
pub type Inspector<T> = fn(&T) -> Option<&dyn Inspect>;

/// Where a part stands in its parent.
#[derive(Clone, Copy)]
pub enum Place<'a> {
    /// A struct's field, by its position in `Shape::nth`.
    Field(usize),
    /// A list's item.
    Item(usize),
    /// A map's value, with its position in the map's order.
    Entry(usize, &'a dyn KeyName),
    /// The content of an `Option` or a `Box`.
    Inner,
}

impl Place<'_> {
    /// This place below `at`, which is the place of `parent`.
    pub(crate) fn below<'b>(&'b self, parent: &dyn Inspect, at: &'b At<'b>) -> At<'b> {
        match (*self, parent.shape()) {
            (Self::Field(position), Some(shape)) if shape.nth(position).flattened.is_none() => {
                at.name(shape.nth(position).name)
            }
            (Self::Item(index), _) => at.index(index),
            (Self::Entry(_, key), _) => at.key(key),
            (Self::Field(_) | Self::Inner, _) => *at,
        }
    }
}

/// Runs the validators of every model in `value`.
pub fn verify(value: &dyn Inspect, at: &At<'_>) {
    value.children(&mut |place, child| {
        if let Some(child) = child {
            verify(child, &place.below(value, at));
        }
    });
    value.validate(at);
}

impl<T: Inspect> Inspect for Option<T> {
    fn children(&self, visit: &mut dyn FnMut(Place<'_>, Option<&dyn Inspect>)) {
        if let Some(value) = self {
            visit(Place::Inner, Some(value));
        }
    }

    fn is_none(&self) -> bool {
        Option::is_none(self)
    }
}

impl<T: Inspect> Inspect for Box<T> {
    fn children(&self, visit: &mut dyn FnMut(Place<'_>, Option<&dyn Inspect>)) {
        visit(Place::Inner, Some(&**self));
    }
}

macro_rules! inspect_items {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        impl<T: Inspect, $($generics)*> Inspect for $list {
            fn children(&self, visit: &mut dyn FnMut(Place<'_>, Option<&dyn Inspect>)) {
                for (index, item) in self.iter().enumerate() {
                    visit(Place::Item(index), Some(item));
                }
            }
        }
    )*};
}

inspect_items!([] Vec<T>, [] VecDeque<T>, [const N: usize] [T; N]);
