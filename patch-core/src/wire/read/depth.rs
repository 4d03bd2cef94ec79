//! The limit on nesting.
//!
//! Deserializing is recursive, so input such as `[[[[…` could overflow the stack. `serde_json` has
//! a limit of its own, but postcard and other formats have none. So every read is passed a
//! [`Depth`], and each step inward adds to it.

use serde::de::{Error, MapAccess};

use super::refusal::Refusal;
use super::reserved::AtKey;
use super::watch::Watch;

/// How many maps and sequences may be nested in each other.
pub(crate) const MAX_DEPTH: u16 = 128;
/// How many `Option`s and newtypes may be nested in each other. They add no level to the input, but
/// a type can recurse through them alone.
const MAX_WRAPPERS: u16 = 4 * MAX_DEPTH;

/// How deeply a value is nested. As a `Watch`, it fails at the step that would pass a limit.
///
/// The low 16 bits count maps and sequences, and the high 16 bits count `Option`s and newtypes, so
/// that both counts are passed in one register.
#[derive(Clone, Copy)]
pub struct Depth(u32);

impl Depth {
    /// The depth of a whole patch.
    pub const ROOT: Self = Self(0);
}

#[cold]
fn too_deep<E: Error>() -> E {
    E::custom(Refusal::TooDeep)
}

impl Watch for Depth {
    type Key = AtKey;

    #[inline]
    fn key<'de, A: MapAccess<'de>>(self) -> AtKey {
        AtKey::of::<A>(self)
    }

    #[inline]
    fn enter<E: Error>(self) -> Result<Self, E> {
        if self.0 & 0xFFFF == u32::from(MAX_DEPTH) {
            return Err(too_deep());
        }
        Ok(Self(self.0 + 1))
    }

    #[inline]
    fn enter_wrapper<E: Error>(self) -> Result<Self, E> {
        if self.0 >> 16 == u32::from(MAX_WRAPPERS) {
            return Err(too_deep());
        }
        Ok(Self(self.0 + (1 << 16)))
    }
}
