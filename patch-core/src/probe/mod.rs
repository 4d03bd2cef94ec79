//! What the derive asks the compiler about a type.

#![allow(
    missing_docs,
    clippy::must_use_candidate,
    clippy::ref_option,
    clippy::unused_self,
    reason = "each inherent item is documented where its fallback is, and has that signature"
)]

mod chain;
mod codec;
mod contents;
#[cfg(feature = "json")]
mod json;
mod keys;
pub mod plan;
mod questions;
mod recursion;
pub mod warnings;
pub mod wipe;

pub use self::codec::refuse_map_codec;
pub use self::contents::{Contents, NoContents, NoWay, Within, follow, redacts};
pub use self::keys::{KeyOf, NotExact};
pub use self::questions::{Fallback, Pass, Pick, Probe, keys};
pub use self::recursion::{LacksTrait, Traits, Unbounded};
pub use self::warnings::{Check, Used, check};
