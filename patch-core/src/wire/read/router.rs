//! Reads a key, and finds the field that takes it.
//!
//! The result is a *route*: the field's position, extended to name a field inside flattened structs
//! too. The derive generates `Fields::find`, a `match` from names to routes, which answers for
//! nearly every key. A key that `find` does not know goes to a flattened enum or map if there is
//! one, is ignored if the patch is `#[partial(lenient)]`, and is refused otherwise.

use alloc::borrow::{Cow, ToOwned};
use alloc::string::String;
use core::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, Visitor};

use super::refusal::Refusal;
use super::tree::is_replay;
use crate::merge::Fields;
use crate::shape::Shape;

/// A function from a key to its route, such as a patch's [`Fields::find`].
pub(crate) trait Find: Fn(&str) -> Option<usize> + Copy {}

impl<F: Fn(&str) -> Option<usize> + Copy> Find for F {}

/// Like [`Fields::find`], but gives `None` for a key that flattening has given to two fields. If a
/// patch set one of them, both would have the value once the struct had been serialized and read
/// back.
#[inline]
pub(super) fn find_uncontested<P: Fields>(key: &str) -> Option<usize> {
    if const { P::CLASH.needs_check() } && P::SHAPE.is_contested(key) { None } else { P::find(key) }
}

/// The route of a key that a lenient patch ignores.
pub(crate) const IGNORED: usize = usize::MAX;

/// The seed and the visitor that read a key as its route, without copying the key.
pub(super) struct Router<'a, 'de, F> {
    pub(super) find: F,
    pub(super) shape: &'static Shape,
    /// Receives the text of a key that `find` does not know but that has a route. See `stray`.
    pub(super) rest: &'a mut Option<Cow<'de, str>>,
}

impl<'de, F: Find> Router<'_, 'de, F> {
    /// Returns the route that `find` has `found`, or else asks `stray` for a route. `borrowed` is
    /// `key` again, if the format lends it for as long as the input lives.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn route<E: Error>(
        self,
        found: Option<usize>,
        key: &str,
        borrowed: Option<&'de str>,
    ) -> Result<usize, E> {
        if let Some(route) = found {
            return Ok(route);
        }
        match stray(key, borrowed, self.shape, self.rest) {
            Some(route) => Ok(route),
            None => Err(refuse(key, self.shape)),
        }
    }
}

/// Calls `find` without inlining it. The loop over the keys has one inlined copy, for borrowed
/// keys, and a second would only make the loop larger.
#[inline(never)]
fn find_apart(find: impl Find, key: &str) -> Option<usize> {
    find(key)
}

/// Routes a key that is not the name of a field, and saves its text in `rest`. The key may belong
/// to a flattened enum or map, or be a field's name with the prefix `$null:`. Any other key gives
/// `IGNORED` if the patch is lenient, and otherwise `None`, which means that it is refused.
#[inline(never)]
fn stray<'de>(
    key: &str,
    borrowed: Option<&'de str>,
    shape: &'static Shape,
    rest: &mut Option<Cow<'de, str>>,
) -> Option<usize> {
    let Some(route) = shape.route_by_name(key) else { return shape.lenient.then_some(IGNORED) };
    *rest = Some(borrowed.map_or_else(|| key.to_owned().into(), Cow::Borrowed));
    Some(route)
}

#[cold]
fn refuse<E: Error>(key: &str, shape: &'static Shape) -> E {
    E::custom(Refusal::of_key(key, shape))
}

impl<'de, F: Find> DeserializeSeed<'de> for Router<'_, 'de, F> {
    type Value = usize;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        super::keep_null::read_str(deserializer, self)
    }
}

impl<'de, F: Find> Visitor<'de> for Router<'_, 'de, F> {
    type Value = usize;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a field name")
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn visit_borrowed_str<E: Error>(self, key: &'de str) -> Result<usize, E> {
        // A buffered tree is read only off the usual path, so `find` is not inlined a second time
        // for it.
        let found = if is_replay::<E>() { find_apart(self.find, key) } else { (self.find)(key) };
        self.route(found, key, Some(key))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn visit_str<E: Error>(self, key: &str) -> Result<usize, E> {
        let found = find_apart(self.find, key);
        self.route(found, key, None)
    }

    fn visit_bytes<E: Error>(self, key: &[u8]) -> Result<usize, E> {
        match core::str::from_utf8(key) {
            Ok(key) => self.visit_str(key),
            Err(_) => Err(E::custom(Refusal::Unknown(&String::from_utf8_lossy(key), self.shape))),
        }
    }
}
