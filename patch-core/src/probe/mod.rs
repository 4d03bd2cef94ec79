//! The questions that the derive asks the compiler about a type.
//!
//! A derive sees only tokens: it cannot tell whether `Address` is a model, a map or an id. So it
//! emits a *probe*, an expression whose meaning depends on the traits that the type implements. For
//! example, `Probe::<T>::KEYED` is an inherent constant `true` if `T` is a map, and otherwise
//! resolves to a trait's constant `false`.
//!
//! | module | question |
//! |---|---|
//! | `questions` | single facts, such as whether a type is `Default` |
//! | `plan` | which strategy merges a field |
//! | `wipe`, `codec`, `warnings` | whether replacing a field could lose data, and how to say so |
//! | `contents` | which models are inside a value |
//! | `patch_traits` | which standard and serde traits a patch has |
//! | `keys` | how the keys of a list's items are compared |
//! | `documents` | how a field is converted to and from JSON text |
//!
//! `chain` is the tool for questions that have more than two answers.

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
mod documents;
#[cfg(feature = "json")]
mod json;
mod keys;
mod patch_traits;
pub mod plan;
mod questions;
pub mod warnings;
pub mod wipe;

pub use self::codec::refuse_map_codec;
pub use self::contents::{Contents, NoContents, NoWay, Within, follow};
pub use self::documents::NoDocument;
#[cfg(feature = "json")]
pub use self::documents::to_json_with;
pub use self::keys::{AnyKey, KeyOf, KeyType, is_read_only};
pub use self::patch_traits::{FieldLacksTrait, SlotLacksTrait, StrategyHas, Unbounded};
pub use self::questions::{Fallback, Pass, Pick, Probe, keys};
pub use self::warnings::{Check, Used, check};
