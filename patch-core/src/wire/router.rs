//! From a key to the route of the field that takes it.

use alloc::borrow::{Cow, ToOwned};
use alloc::string::String;
use core::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, Visitor};

use super::refusal::Refusal;
use crate::merge::Fields;
use crate::shape::Shape;

/// A patch's [`Fields::find`].
pub(super) trait Find: Fn(&[u8]) -> Option<usize> + Copy {}

impl<F: Fn(&[u8]) -> Option<usize> + Copy> Find for F {}

/// An optimized build gets the function itself, to inline. A debug build gets a pointer, which is
/// one type for all patches, so that the code that reads a key is compiled once.
#[inline]
pub(super) fn finder<P: Fields>() -> impl Find {
    let find = |key: &[u8]| {
        if const { P::CLASH.needs_check() } && is_contested(P::SHAPE, key) {
            None
        } else {
            P::find(key)
        }
    };
    #[cfg(debug_assertions)]
    let find: fn(&[u8]) -> Option<usize> = find;
    find
}

pub(super) fn is_contested(shape: &Shape, key: &[u8]) -> bool {
    str::from_utf8(key).is_ok_and(|key| shape.is_contested(key))
}

/// The route of a key that a lenient patch ignores.
pub(super) const IGNORED: usize = usize::MAX;

/// Reads a key as a route.
pub(super) struct Router<'a, 'de, F> {
    pub(super) find: F,
    pub(super) shape: &'static Shape,
    /// Receives a key that goes to a flattened map.
    pub(super) rest: &'a mut Option<Cow<'de, str>>,
}

impl<'de, F> Router<'_, 'de, F> {
    /// Routes a key that no field takes.
    #[inline(never)]
    fn stray<E: Error>(self, key: &str, borrowed: Option<&'de str>) -> Result<usize, E> {
        match self.shape.route_by_name(key) {
            Some(route) => {
                *self.rest = Some(borrowed.map_or_else(|| key.to_owned().into(), Cow::Borrowed));
                Ok(route)
            }
            None if self.shape.lenient => Ok(IGNORED),
            None => Err(E::custom(Refusal::of_key(key, self.shape))),
        }
    }

    #[cold]
    fn stray_bytes<E: Error>(self, key: &[u8]) -> Result<usize, E> {
        match str::from_utf8(key) {
            Ok(key) => self.stray(key, None),
            Err(_) => Err(E::custom(Refusal::Unknown(&String::from_utf8_lossy(key), self.shape))),
        }
    }
}

impl<'de, F: Find> DeserializeSeed<'de> for Router<'_, 'de, F> {
    type Value = usize;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        super::formats::read_str(deserializer, self)
    }
}

impl<'de, F: Find> Visitor<'de> for Router<'_, 'de, F> {
    type Value = usize;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a field name")
    }

    #[inline]
    fn visit_borrowed_str<E: Error>(self, key: &'de str) -> Result<usize, E> {
        match (self.find)(key.as_bytes()) {
            Some(route) => Ok(route),
            None => self.stray(key, Some(key)),
        }
    }

    fn visit_str<E: Error>(self, key: &str) -> Result<usize, E> {
        match (self.find)(key.as_bytes()) {
            Some(route) => Ok(route),
            None => self.stray(key, None),
        }
    }

    #[inline]
    fn visit_bytes<E: Error>(self, key: &[u8]) -> Result<usize, E> {
        match (self.find)(key) {
            Some(route) => Ok(route),
            None => self.stray_bytes(key),
        }
    }
}
