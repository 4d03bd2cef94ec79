//! The JSON Schema of a patch, for both schemars and utoipa.
//!
//! The schema must accept what the patch deserializes, and keep the docs and constraints that the
//! user wrote for the schema crate. So the derive declares a *stand-in*: a private struct that has
//! the patch's fields, named `field0`, `field1` and so on, with the model's schema attributes. The
//! schema crate describes the stand-in. This module takes each field's schema from there, and puts
//! the patch's schema together by its shape.
//!
//! For `name: String` and `bio: Option<String>` the result is an object that requires no key and
//! allows no other, in which `bio` may be null.
//!
//! | files | job |
//! |---|---|
//! | `builder` | the entry point: gathers the fields' schemas, and finishes the patch's |
//! | `describe`, `keyed_list`, `append`, `merge_patch` | what each strategy does to a field's schema |
//! | `object`, `enums`, `keys` | the rules for an object's keys, through flattening and tags |
//! | `bottom` | which stand-in describes a field |
//! | `keywords`, `references` | small edits of a schema that is held as JSON |

#![allow(clippy::must_use_candidate, reason = "called only by generated code")]

mod append;
mod bottom;
mod builder;
mod describe;
mod enums;
mod keyed_list;
mod keys;
mod keywords;
mod merge_patch;
mod object;
mod references;

pub use serde_json;

pub use self::bottom::{Bottom, Unless};
pub use self::builder::{Builder, Coverage, Described};
pub use self::describe::{Describe, Refer};
#[cfg(feature = "schemars")]
pub(crate) use self::keywords::allow_null;
pub use self::references::Resolve;
