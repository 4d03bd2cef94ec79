//! What the derive asks the compiler about a type.

#![allow(
    missing_docs,
    clippy::must_use_candidate,
    clippy::ref_option,
    clippy::unused_self,
    reason = "each inherent item is documented where its fallback is, and has that signature"
)]

mod contents;
#[cfg(feature = "json")]
mod json;
mod keys;
mod questions;
mod reach;
mod warnings;
pub mod wipe;

pub use self::contents::{Contents, NoContents, NoWay, Within, follow, redacts};
pub use self::keys::{KeyOf, NotExact};
pub use self::questions::{Fallback, Pass, Pick, Probe, Unbounded, keys, kind};
pub use self::reach::{BESIDE_THE_TAG, NESTED, Reach, Reaches};
pub use self::warnings::{Check, Used, check};
