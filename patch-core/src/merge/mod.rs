//! How a patch reaches a value: one strategy for each kind of type, with its diff and its `then`.

#![allow(
    clippy::missing_errors_doc,
    clippy::must_use_candidate,
    clippy::ref_option,
    clippy::unused_self,
    reason = "called only by generated code, whose needs set the signatures"
)]

pub(crate) mod attempt;
pub mod defaults;
mod differ;
pub mod fields;
pub mod flatten;
pub mod merged;
mod merged_field;
mod ratchet;
pub mod replace;
pub(crate) mod strategies;
pub(crate) mod strategy;
pub(crate) mod undo;
mod walk;

pub use self::defaults::Defaults;
pub use self::differ::Differ;
pub use self::fields::{Fields, Slot};
pub use self::flatten::Flatten;
pub use self::merged::{Always, Holder, Maybe, Merging};
pub use self::merged_field::{FieldKey, MergedField};
pub use self::strategies::*;
pub use self::strategy::{Answer, Bool, Compare, Equality, Finite, Key, Merge, Nest, Pairing};
pub use self::walk::Walk;
