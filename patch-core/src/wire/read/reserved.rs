//! Refuses `serde_json`'s reserved keys in the input.
//!
//! `serde_json::Value` reads the object `{"$serde_json::private::RawValue":"[1]"}` as the list
//! `[1]`. A client could use that to slip a value past our checks, or to store one that cannot be
//! read back. So such a key is refused before a type's own `Deserialize` sees it. `serde_json`
//! itself uses these keys to pass raw values and long numbers, and that has to keep working.

use serde::de::{Error, MapAccess};

use super::refusal::Refuse;
use super::{Depth, Watch};
use crate::guesses::is_serde_jsons_own_key;
use crate::shape::reserved::{MESSAGE, is_reserved};

/// Whether `key` is reserved and comes from the input, rather than from `serde_json` itself.
/// `is_own_key` tells the two apart by the type of the `MapAccess` that gave the key.
#[inline]
fn is_refused(key: &str, is_own_key: fn(&str) -> bool) -> bool {
    is_reserved(key) && !is_own_key(key)
}

/// Fails if the `key` that `map` has just given is reserved. The error is raised while the key's
/// value is read, so that it points to that entry.
#[inline]
pub(crate) fn refuse<'de, A: MapAccess<'de>>(key: &str, map: &mut A) -> Result<(), A::Error> {
    if is_refused(key, is_serde_jsons_own_key::<A>) {
        map.next_value_seed(Refuse(MESSAGE))
    } else {
        Ok(())
    }
}

/// The [`Watch`] for the keys of a map inside a value that is replaced whole. It refuses a reserved
/// key, and keeps counting the depth, since a key can be nested in some formats.
#[derive(Clone, Copy)]
pub(crate) struct AtKey {
    depth: Depth,
    is_own_key: fn(&str) -> bool,
}

impl AtKey {
    /// The watch for a key of the map `A`.
    #[inline]
    pub(super) fn of<'de, A: MapAccess<'de>>(depth: Depth) -> Self {
        Self { depth, is_own_key: is_serde_jsons_own_key::<A> }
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

    fn enter_wrapper<E: Error>(self) -> Result<Self, E> {
        Ok(Self { depth: self.depth.enter_wrapper()?, ..self })
    }
}
