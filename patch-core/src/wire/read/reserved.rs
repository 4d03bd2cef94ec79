//! Refuses `serde_json`'s reserved keys in the input, before a type's own `Deserialize` can obey them.

use core::any::type_name;

use serde::de::{Error, MapAccess};

use super::refusal::Refuse;
use super::watch::{Depth, Watch};
use crate::shape::reserved::{MESSAGE, NUMBER, is_reserved};

/// Whether the map `A` may be `serde_json`'s way to pass a `RawValue`, or under `arbitrary_precision` a
/// number: a map with the one reserved `key`.
///
/// Only the type tells. A number can come through a buffer, so for it this rules out the maps that
/// are known to be objects.
fn is_own_key<'de, A: MapAccess<'de>>(key: &str) -> bool {
    const OBJECTS: [&str; 2] = ["serde_json::de::MapAccess", "serde_json::value::de::Map"];
    const CARRY_JSON: [&str; 3] = ["serde_json::", "erased_serde::", "patch_core::"];
    if key != NUMBER {
        return type_name::<A>().contains("serde_json::raw::")
            || type_name::<A::Error>().starts_with("erased_serde::");
    }
    CARRY_JSON.iter().any(|name| type_name::<A::Error>().starts_with(name))
        && !OBJECTS.iter().any(|name| type_name::<A>().contains(name))
}

#[inline]
fn is_refused(key: &str, is_own_key: fn(&str) -> bool) -> bool {
    is_reserved(key) && !is_own_key(key)
}

/// Fails in place of the value, if the `key` that `map` has just given is reserved.
#[inline]
pub(crate) fn refuse<'de, A: MapAccess<'de>>(key: &str, map: &mut A) -> Result<(), A::Error> {
    if is_refused(key, is_own_key::<A>) { map.next_value_seed(Refuse(MESSAGE)) } else { Ok(()) }
}

/// The [`Watch`] over a key of a value that is replaced whole.
#[derive(Clone, Copy)]
pub(crate) struct AtKey {
    depth: Depth,
    is_own_key: fn(&str) -> bool,
}

impl AtKey {
    #[inline]
    pub(super) fn of<'de, A: MapAccess<'de>>(depth: Depth) -> Self {
        Self { depth, is_own_key: is_own_key::<A> }
    }
}

impl Watch for AtKey {
    type Key = Self;

    fn key<'de, A: MapAccess<'de>>(self) -> Self {
        Self::of::<A>(self.depth)
    }

    #[inline]
    fn text<E: Error>(self, text: &str) -> Result<(), E> {
        if is_refused(text, self.is_own_key) { Err(E::custom(MESSAGE)) } else { Ok(()) }
    }

    fn enter<E: Error>(self) -> Result<Self, E> {
        Ok(Self { depth: self.depth.enter()?, ..self })
    }

    fn unwrap<E: Error>(self) -> Result<Self, E> {
        Ok(Self { depth: self.depth.unwrap()?, ..self })
    }
}
