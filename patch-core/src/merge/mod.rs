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
pub(crate) mod entries;
pub mod enums;
pub mod fields;
pub mod flatten;
#[cfg(feature = "json")]
pub(crate) mod json;
pub(crate) mod keyed_list;
mod list;
mod list_keys;
mod list_patch;
pub(crate) mod map;
pub mod merged;
mod model;
mod ratchet;
pub mod replace;
pub(crate) mod strategy;
mod undo;
mod walk;
pub(crate) mod wrappers;

pub use self::defaults::Defaults;
pub use self::differ::Differ;
pub use self::entries::Entries;
pub use self::fields::{Fields, Slot};
pub use self::flatten::Flatten;
#[cfg(feature = "json")]
pub use self::json::Json;
pub use self::keyed_list::{ByKey, ItemKey, ItemPatch, List, SendKey};
pub use self::list::{Item, Items};
pub use self::list_patch::{ListItem, ListPatch};
pub use self::map::{Keyed, Map};
pub use self::merged::{Always, Holder, Maybe, Merging};
pub use self::model::{ChangeRules, Derived, Enum, Model, ModelDiff, Newtype, Struct};
pub use self::replace::Replace;
pub use self::strategy::{Answer, Bool, Compare, Equality, Finite, Key, Merge, Nest, Pairing};
pub use self::undo::EnumStage;
pub use self::walk::Walk;
pub use self::wrappers::{Boxed, Optional, Through, Wrapper};
