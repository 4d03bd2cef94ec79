//! Routes: numbers that name a field through any depth of `#[serde(flatten)]`.
//!
//! The reader turns each key of a patch into a route, and follows the route to the slot that the
//! value goes into. A route is the field's position, plus the number of fields times the route
//! inside that field. If the last of three fields is a flattened struct, the second field of that
//! struct has the route 2 + 3 × 1. A route ends at an enum or a map, with 0 inside it: those look
//! at the key themselves.
//!
//! The generated `Fields::find` gives the route of an ordinary field. It is a `match` on the key,
//! which is faster than a search of the table. This file gives the routes that `find` does not.

use super::{Field, FlattenedKeys, Form, REDACT, REMOVABLE, Shape};

/// The prefix of a key that stands for null, as in `$null:tags`. In formats that mark each `Some`,
/// such as postcard and RON, this is how a [`REMOVABLE`] field is set to null. See
/// `wire/removable.rs`.
pub(crate) const NULL_KEY: &str = "$null:";

impl Shape {
    /// The route to the flattened map, which takes the keys that no field has. `None` if there is
    /// no such map.
    pub(super) const fn route_to_rest(&self) -> Option<usize> {
        let mut position = 0;
        while position < self.fields.len() {
            match self.fields[position].flattened {
                Some(FlattenedKeys::Rest) => return Some(position),
                Some(FlattenedKeys::Struct(Self { rest: Some(inside), .. })) => {
                    return Some(position + self.fields.len() * *inside);
                }
                _ => position += 1,
            }
        }
        None
    }

    /// The route of a `key` for which `Fields::find` has none. In order, the key may be:
    ///
    /// 1. The [`NULL_KEY`] of a field.
    /// 2. A key of a flattened enum, unless another field has that key too.
    /// 3. An entry of the flattened map, unless a field has that key, as a read-only field may.
    pub(crate) fn route_by_name(&self, key: &str) -> Option<usize> {
        if let Some(route) =
            key.strip_prefix(NULL_KEY).and_then(|name| self.route_to_removable(name))
        {
            return Some(route);
        }
        match self.route_to_enum(key) {
            Some(route) => Some(route).filter(|_| !self.is_contested(key)),
            None => self.rest.filter(|_| !self.knows(key)),
        }
    }

    /// The route to the [`REMOVABLE`] field `name`, or to the flattened enum that has one.
    fn route_to_removable(&self, name: &str) -> Option<usize> {
        if let Form::Enum(variants) = self.form {
            return variants
                .beside_the_tag()
                .find_map(|shape| shape.route_to_removable(name))
                .and(Some(0));
        }
        self.fields.iter().enumerate().find_map(|(position, field)| match field.flattened {
            None => (field.is(REMOVABLE) && field.name == name).then_some(position),
            Some(FlattenedKeys::Struct(shape)) => {
                Some(position + self.fields.len() * shape.route_to_removable(name)?)
            }
            Some(_) => None,
        })
    }

    /// The route to the enum that has `key` in any variant. That enum is this shape, or is
    /// flattened into it.
    fn route_to_enum(&self, key: &str) -> Option<usize> {
        if let Form::Enum(variants) = self.form {
            return variants.knows(key).then_some(0);
        }
        let fields = if self.flattens { self.fields } else { &[] };
        fields.iter().enumerate().find_map(|(position, field)| match field.flattened? {
            FlattenedKeys::Struct(shape) => {
                Some(position + fields.len() * shape.route_to_enum(key)?)
            }
            _ => None,
        })
    }

    /// The field at the end of `route`, and whether that field or a flattened field on the way to
    /// it is redacted.
    pub(crate) fn follow(&self, route: usize) -> (&'static Field, bool) {
        let field = &self.fields[route % self.fields.len()];
        let (end, redacted) = match field.flattened {
            Some(FlattenedKeys::Struct(shape)) if !shape.fields.is_empty() => {
                shape.follow(route / self.fields.len())
            }
            _ => (field, false),
        };
        (end, redacted || field.is(REDACT))
    }
}
