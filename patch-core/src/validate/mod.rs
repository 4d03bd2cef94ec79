//! Finding the models inside a value, and running their rules.

#[cfg(any(feature = "garde", feature = "validator"))]
pub(crate) mod broken_rules;
mod inspect;

pub use self::inspect::{Inspect, Inspector, Place, verify};
