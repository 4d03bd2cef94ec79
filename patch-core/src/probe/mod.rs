//! What the derive asks the compiler about a type.

#![allow(
    missing_docs,
    clippy::must_use_candidate,
    clippy::ref_option,
    clippy::unused_self,
    reason = "each inherent item is documented where its fallback is, and has that signature"
)]

#[cfg(feature = "json")]
mod json;
mod questions;
pub mod wipe;

pub use self::questions::{Answer, Fallback, FlattenBy, Level, Pass, Pick, Probe, Unbounded, kind};
