//! Typed partial updates: **a patch does exactly what it says, or fails and changes nothing.**
//!
//! [`#[derive(Partial)]`](derive@Partial) on a struct `User` generates `UserPatch`, whose fields
//! are [`Patch`]es: absent, null or a value. In JSON, a `UserPatch` is a JSON Merge Patch (RFC 7396)
//! that is checked against the types of the struct's fields.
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
//!
//! // Null clears `bio`. `displayName` is absent, so it is kept.
//! let patch: UserPatch = patch_core::from_slice(br#"{"bio":null}"#)?;
//! assert_eq!((&patch.display_name, &patch.bio), (&Patch::Missing, &Patch::Null));
//!
//! let mut new = old.clone();
//! new.apply(patch)?;
//! assert_eq!((new.display_name.as_str(), &new.bio), ("Ada", &None));
//!
//! // `diff` finds the patch between two values.
//! assert_eq!(old.diff(&new)?, UserPatch::default().clear_bio());
//! # Ok::<(), patch_core::Error>(())
//! ```
//!
//! # Where to go next
//!
//! - [The walkthrough](manual::walkthrough) goes from a struct to a working PATCH route.
//! - [Merging](manual::merging) says which attribute to write for each kind of field.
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
/// For a struct `User`, called the *model*, the patch type is [`UserPatch`](manual::patch_type). The
/// model need not derive anything else, and [its serde attributes](manual::serde_attributes) apply to
/// the patch too.
///
/// ```
/// use patch_core::{Error, Partial, from_slice};
///
/// #[derive(Partial)]
/// #[partial(validate = has_name)]
/// struct User {
///     #[partial(read_only)]
///     id: u64,
///     name: String,
///     #[partial(nested)]
///     address: Address,
/// }
///
/// #[derive(Partial)]
/// struct Address {
///     street: String,
///     city: String,
/// }
///
/// fn has_name(user: &User) -> Result<(), Error> {
///     if user.name.is_empty() { Err(Error::invalid("/name", "must not be empty")) } else { Ok(()) }
/// }
///
/// let address = Address { street: "Via Roma 1".into(), city: "Turin".into() };
/// let mut user = User { id: 1, name: "Ada".into(), address };
///
/// // `nested` keeps the street.
/// user.apply(from_slice(br#"{"address":{"city":"Milan"}}"#)?)?;
/// assert_eq!((&*user.address.street, &*user.address.city), ("Via Roma 1", "Milan"));
///
/// // `read_only` and the validator refuse these.
/// assert!(from_slice::<UserPatch>(br#"{"id":2}"#).is_err());
/// assert!(user.apply(UserPatch::default().with_name("")).is_err());
/// # Ok::<(), Error>(())
/// ```
///
/// Most models need only those three attributes. [Merging](manual::merging) says what to write for each
/// kind of field, and [one page](manual::limits) lists where each guarantee ends.
///
/// # Attributes on a field
///
/// | `#[partial(…)]` | who may change the field |
/// |---|---|
/// | [`read_only`](manual::protecting) | The field is not in the patch. Sending its key is a `ReadOnly` error. |
/// | [`skip`](manual::protecting) | The field is not in the patch. Sending its key is an `UnknownField` error. |
/// | [`immutable`](manual::protecting) | A patch sets the field when it builds a new value. After that it may send only the stored value. |
/// | [`required`](manual::protecting) | Every patch must send the field. |
///
/// | `#[partial(…)]` | how the field is updated |
/// |---|---|
/// | none | The value is replaced whole. That is a compile error for a map or a `Partial` type, and a warning for any other type that may be a JSON object. |
/// | [`nested`](manual::merging) | A model or a map is merged, at every depth. **A `Vec` is not merged:** it is replaced, and each item is built from a patch. |
/// | [`entries`](manual::merging) | A map is merged by key: null removes an entry, and a value replaces it. |
/// | [`key = field`](manual::lists) | A `Vec` of models is merged item by item. Items are matched by that field. |
/// | [`append`](manual::lists) | The items that are sent are added to a list or a set. With `nested` too, each is built from a patch. |
/// | [`via_serde`](manual::via_serde) | The value is merged through its type's own `Serialize` and `Deserialize`. |
/// | [`replace`](manual::merging) | The value is replaced whole, with no warning. With `entries` or `append`, it says that of each entry or item. |
/// | [`reset`](manual::applying) | Null restores the field's default. |
///
/// | `#[partial(…)]` | secrets, and the generated field |
/// |---|---|
/// | [`redact`](manual::protecting) | The patch's `Debug` output and error messages hide the value. |
/// | [`unmasked`](manual::clients) | The patch serializes the real value, without the field's `serialize_with`. It implies `redact`. |
/// | `attr(…)` | Puts the given attributes on the patch's field. |
///
/// # Attributes on the struct or enum
///
/// | `#[partial(…)]` | validation and access |
/// |---|---|
/// | [`validate = path`](manual::validation) | Checks the merged model with a `fn(&Self) -> Result<(), Error>`. Repeatable. |
/// | [`garde`, `validator`](manual::validation) | Checks the merged model with that crate's rules. |
/// | [`validate_change = path`](manual::validation) | Checks a change with a `fn(old: &Self, new: &Self) -> Result<(), Error>`. Repeatable. |
/// | [`ratchet`](manual::validation) | A rule that the stored value already breaks does not block a patch to other fields. |
/// | [`view(name = Ident, fields(a, b))`](manual::protecting) | Generates another patch type with only those fields. Repeatable. |
/// | [`lenient`](manual::reading) | Unknown and read-only keys are ignored instead of refused. |
///
/// | `#[partial(…)]` | how the type is updated |
/// |---|---|
/// | [`nested`](manual::merging) | Merges every field that can be merged and has no attribute of its own. |
/// | [`replace`](manual::merging) | Replaces every field that has no attribute of its own. |
/// | [`reset`](manual::applying) | Null restores the default of every field that has one. |
/// | [`strict`](manual::merging) | Turns the derive's warnings into errors. |
/// | [`whole`](manual::via_serde) | The type is always sent whole, and read by its own `Deserialize`. A field that holds it needs no attribute. |
/// | [`via_serde`](manual::via_serde) | The type is merged through its own `Serialize` and `Deserialize`. |
///
/// | `#[partial(…)]` | the generated patch and its views |
/// |---|---|
/// | [`sqlx`](manual::sqlx), [`diesel`](manual::diesel), [`sea_orm`](manual::sea_orm) | Gives an UPDATE of only the sent columns. |
/// | [`schemars`, `utoipa`](manual::schemas) | Gives a JSON Schema, or an `OpenAPI` schema. |
/// | [`ts_rs`](manual::typescript) | Gives a TypeScript declaration. |
/// | `name = Ident` | Names the patch: `name = UserUpdate` in place of `UserPatch`. |
/// | `derive(…)`, `attr(…)` | Adds derives and attributes, as in `derive(Eq, Hash)`. |
/// | `crate = path` | Gives the path of patch-core, if you have renamed or re-exported it. |
///
/// An attribute that is named after a crate needs [the cargo feature](manual::features) for that crate.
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
