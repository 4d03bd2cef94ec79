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
pub use self::patch_traits::{
    FieldLacksTrait, MergedFieldsHave, SlotLacksTrait, StrategyHas, Unbounded, traits,
};
pub use self::questions::{Fallback, Pass, Pick, Probe, keys};
pub use self::warnings::{Check, Used, check};
