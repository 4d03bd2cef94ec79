//! Applying, composing and diffing patches.
//!
//! A field of a model is either *replaced* whole or *merged*. A merged field has a *strategy*: a
//! type that implements [`Merge`], and says what the field's patch is and what that patch does.
//! Strategies nest as the field's type does, and are never instantiated.
//!
//! ```
//! use patch_core::Partial;
//! use std::collections::BTreeMap;
//!
//! #[derive(Partial)]
//! struct Limit {
//!     soft: u32,
//!     hard: u32,
//! }
//!
//! #[derive(Partial)]
//! struct Plan {
//!     // This field is replaced.
//!     name: String,
//!     // This one is merged, by `Entries<BTreeMap<String, Limit>, Struct<Limit>>`.
//!     #[partial(nested)]
//!     limits: BTreeMap<String, Limit>,
//! }
//!
//! let limits = BTreeMap::from([("cpu".into(), Limit { soft: 1, hard: 2 })]);
//! let mut plan = Plan { name: "free".into(), limits };
//!
//! // `name` and `cpu` are merged in place. `disk` is new and cannot be built, so both are reverted.
//! let body = r#"{"name":"pro","limits":{"cpu":{"soft":2},"disk":{"soft":5}}}"#;
//! let error = plan.apply(serde_json::from_str(body).unwrap()).unwrap_err();
//! assert_eq!(error.violations()[0].pointer(), "/limits/disk/hard");
//! assert_eq!((&*plan.name, plan.limits["cpu"].soft), ("free", 1));
//! ```
//!
//! The strategies are in `strategies/`. The files beside this one are the *engine*: what the
//! strategies and the generated code share. The engine names no strategy, and this file only
//! re-exports both.
//!
//! | files | job |
//! |---|---|
//! | `strategy` | the [`Merge`] trait. Read this first |
//! | `attempt`, `undo` | all-or-nothing: the guard that reverts a merge, and the pieces of an undo |
//! | `fields`, `walk` | going over the fields of any generated patch |
//! | `replace` | the steps for a field that is replaced |
//! | `merged`, `merged_field`, `flatten` | the steps for a field that is merged, and for one that is flattened |
//! | `defaults`, `differ`, `ratchet` | a field's default, the steps of a diff, and `#[partial(ratchet)]` |
//!
//! # Terms
//!
//! - A *slot* is a field of a patch. It is a `Patch<T>`: `Missing`, `Null` or a `Value`.
//! - A *step* is one operation on one field, such as merging or diffing it. Generated code calls the
//!   steps field by field.
//! - To *build* is to make a new value from a patch, where there is no stored value to merge onto.
//! - An *undo* is what a merge records so that it can be reverted.
//! - `at` is the current location in the patch, where violations are reported. See
//!   `shape/report.rs`.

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
pub use self::fields::{Fields, MergedFieldsHave, Slot, traits};
pub use self::flatten::Flatten;
pub use self::merged::{Always, Holder, Maybe, Merging};
pub use self::merged_field::{FieldKey, MergedField};
pub use self::strategies::*;
pub use self::strategy::{Answer, Bool, Compare, Equality, Finite, Key, Merge, Nest, Pairing};
pub use self::walk::Walk;
