//! Refuses `serde_json`'s reserved keys in the input, before a type's own `Deserialize` can obey them.

use serde::de::{Error, MapAccess};

use super::refusal::Refuse;
use super::watch::{Depth, Watch};
use crate::guesses::is_serde_jsons_own_key;
use crate::shape::reserved::{MESSAGE, is_reserved};

#[inline]
fn is_refused(key: &str, is_own_key: fn(&str) -> bool) -> bool {
    is_reserved(key) && !is_own_key(key)
}

/// Fails in place of the value, if the `key` that `map` has just given is reserved.
#[inline]
pub(crate) fn refuse<'de, A: MapAccess<'de>>(key: &str, map: &mut A) -> Result<(), A::Error> {
    if is_refused(key, is_serde_jsons_own_key::<A>) {
        map.next_value_seed(Refuse(MESSAGE))
    } else {
        Ok(())
    }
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

    fn unwrap<E: Error>(self) -> Result<Self, E> {
        Ok(Self { depth: self.depth.unwrap()?, ..self })
    }
}
