//! Typed partial updates: **a patch does exactly what it says, or fails and changes nothing.**
//!
//! [`#[derive(Partial)]`](derive@Partial) on a struct `User` generates `UserPatch`, whose fields
//! are [`Patch`]es: absent, null or a value. On the wire it is a JSON Merge Patch (RFC 7396) that
//! is checked against the model's types.
//!
//! ```
//! use patch_core::{Diff, Partial, Patch};
//!
//! #[derive(Partial, Clone)]
//! #[serde(rename_all = "camelCase")]
//! struct User {
//!     #[partial(read_only)]
//!     id: u64,
//!     display_name: String,
//!     bio: Option<String>,
//! }
//!
//! let old = User { id: 1, display_name: "Ada".into(), bio: Some("hi".into()) };
//! let patch: UserPatch = patch_core::from_slice(br#"{"bio":null}"#)?;
//! assert_eq!((&patch.display_name, &patch.bio), (&Patch::Missing, &Patch::Null));
//!
//! let mut new = old.clone();
//! new.apply(patch)?;
//! assert_eq!(old.diff(&new)?, UserPatch::default().clear_bio());
//! # Ok::<(), patch_core::Error>(())
//! ```
//!
//! # Where to go next
//!
//! - [The walkthrough](manual::walkthrough) goes from a struct to a working PATCH route.
//! - [The manual](manual) has a page for each topic.
//! - [Cargo features](manual::features) add `axum`, `actix-web`, `sqlx`, `diesel`, `sea-orm`,
//!   `schemars`, `utoipa`, `ts-rs`, `garde`, `validator`, `json-patch`, `serde_with` and `indexmap`.
//!   The default `json` feature turns on `serde_json`'s `float_roundtrip` for the whole build.

#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

// Each module uses only those above it.
mod error;
mod patch;

mod guesses;

mod shape;

mod validate;

mod merge;

mod traits;

mod layers;

mod wire;

#[cfg(feature = "json")]
mod json;

#[cfg(feature = "json")]
mod edit;

#[cfg(all(feature = "std", feature = "json"))]
mod text;

mod probe;

mod integrations;

// Its examples need other crates, so the workspace's test package runs them.
#[cfg(all(doc, not(doctest)))]
include!("manual.rs");

#[cfg(feature = "json-patch")]
pub use crate::edit::from_json_patch;
#[cfg(feature = "json")]
pub use crate::edit::{from_document, from_slice_against};
pub use crate::error::{Error, Violation, ViolationKind};
#[cfg(feature = "actix-web")]
pub use crate::integrations::actix_web;
#[cfg(feature = "axum")]
pub use crate::integrations::axum;
#[cfg(feature = "diesel")]
pub use crate::integrations::diesel;
#[cfg(feature = "json")]
pub use crate::integrations::http::Problem;
#[cfg(feature = "sea-orm")]
pub use crate::integrations::sea_orm;
#[cfg(feature = "sqlx")]
pub use crate::integrations::sqlx;
#[cfg(feature = "json")]
pub use crate::json::from_slice;
pub use crate::layers::Layers;
pub use crate::merge::{ListItem, ListPatch};
pub use crate::patch::Patch;
pub use crate::shape::Changes;
#[cfg(all(feature = "std", feature = "json"))]
pub use crate::text::{Env, from_pairs};
pub use crate::traits::{Diff, Partial, PatchOf, PatchOps};
/// Generates the patch type of a struct or an enum, and implements [`trait@Partial`].
///
/// The model's serde attributes carry over. It need not derive anything else.
/// [The manual](manual::attributes) has the rules, with examples. One page says
/// [where each guarantee ends](manual::limits).
///
/// | `#[partial(…)]` on a field | meaning |
/// |---|---|
/// | none | replaced whole; a compile error if the type could be merged, and a warning if it may be an object |
/// | `nested` | merged recursively: a `Partial` type or a map, bare or in an `Option` or a pointer. In a `Vec`, each item is built from a patch |
/// | `entries` | a map, merged by key: null removes the key, and a value replaces it |
/// | `key = field` | a `Vec` of models, merged by that field of its items |
/// | `append` | a list or a set, to which the items that are sent are added. Beside `nested`, each is built from a patch |
/// | `via_serde` | merged through the type's own `Serialize` and `Deserialize` |
/// | `replace` | replaced whole, on purpose; beside `entries`, each value is |
/// | `read_only` | not in the patch; sending it is an error that says so |
/// | `skip` | not in the patch; its key is unknown |
/// | `required` | every patch must carry it |
/// | `reset` | null restores its default: serde's, the model's or the type's |
/// | `immutable` | set when built; after that only an equal value passes |
/// | `unmasked` | the patch writes it without its `serialize_with`, and redacts it |
/// | `redact` | `Debug` and error messages hide its value |
/// | `attr(…)` | puts attributes on the patch's field |
///
/// | `#[partial(…)]` on the struct or enum | meaning |
/// |---|---|
/// | `name = Ident` | names the patch, in place of `FooPatch` |
/// | `derive(…)`, `attr(…)` | adds derives and attributes to the patch and its views |
/// | `crate = path` | finds a renamed patch-core |
/// | `lenient` | ignores unknown and read-only keys |
/// | `nested` | is the choice of every field that can merge and makes none |
/// | `replace` | is the choice of every field that makes none |
/// | `whole` | the type is always sent whole, and a field that holds it needs no attribute |
/// | `via_serde` | the type is merged through its own `Serialize` and `Deserialize` |
/// | `reset` | holds for every field that has a default |
/// | `strict` | makes the derive's warnings errors |
/// | `validate = path` | checks the merged model with `fn(&Self) -> Result<(), Error>` |
/// | `validate_change = path` | checks a change with `fn(old: &Self, new: &Self) -> Result<(), Error>` |
/// | `ratchet` | excuses a violation that was stored already, while its place is unchanged |
/// | `garde`, `validator` | checks the merged model with that crate |
/// | `view(name = Ident, fields(a, b))` | adds a patch type with only those fields |
/// | `schemars`, `utoipa`, `ts_rs`, `sqlx`, `diesel`, `sea_orm` | implements that integration for the patch and its views |
#[cfg(feature = "derive")]
pub use patch_derive::Partial;

/// What generated code calls. Not part of the API: it changes in any release.
#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "json")]
    pub use crate::json::via_serde::{ReplaceFlattened, ViaSerde};
    pub use crate::merge::*;
    pub use crate::probe::*;
    pub use crate::shape::*;
    pub use crate::validate::*;
    pub use crate::wire::*;
    pub use crate::{Error, Partial, Patch, PatchOf};
    pub use alloc::{borrow::Cow, string::String, vec::Vec};
    pub use core::marker::PhantomData;
    pub use core::option::Option::{self, None, Some};
    pub use core::primitive::{bool, str, u8, usize};
    pub use core::result::Result::{self, Ok};
    pub use core::{clone::Clone, cmp::PartialEq, convert::Into, default::Default, fmt, mem};
    pub use serde::{self, de::MapAccess, ser::SerializeMap};
    #[cfg(feature = "json")]
    pub use serde_json::Value;

    /// Short names for what is generated for every field. Each token costs the user build time.
    pub mod short {
        pub use crate::Patch::{Missing as __Missing, Null as __Null, Value as __Value};
        pub use crate::merge::replace::clone as __clone;
        pub use crate::merge::replace::{
            checked as __checked, compare as __compare, compare_option as __compare_option,
            needed as __needed, sent as __sent_value, swap as __swap, swap_option as __swap_option,
            then as __then,
        };
        pub use crate::merge::{
            Always as __Always, FieldKey as __FieldKey, Maybe as __Maybe,
            MergedField as __MergedField, Merging as __Merging,
        };
        pub use crate::probe::plan::Planned as __Planned;
        pub use crate::probe::{
            Contents as __Contents, Fallback as _, FieldLacksTrait as _, NoContents as _,
            NoDocument as _, NoWay as _, Probe as __Probe, SlotLacksTrait as _,
        };
        pub use crate::shape::Field as __Field;
    }

    macro_rules! expose {
        ($($module:ident if $condition:meta;)*) => {$(
            #[cfg($condition)]
            pub mod $module {
                pub use crate::integrations::$module::*;
            }
        )*};
    }

    expose! {
        diesel if feature = "diesel";
        garde if feature = "garde";
        schema if any(feature = "schemars", feature = "utoipa");
        schemars if feature = "schemars";
        sea_orm if feature = "sea-orm";
        storage if any(feature = "diesel", feature = "sea-orm", feature = "sqlx");
        ts_rs if feature = "ts-rs";
        utoipa if feature = "utoipa";
        validator if feature = "validator";
    }

    #[cfg(feature = "sqlx")]
    pub mod sqlx {
        pub use crate::integrations::sqlx::*;
        pub use ::sqlx::{Database, Encode, Type, TypeInfo, error::BoxDynError, types::Json};
    }
}
