//! The JSON Schema of a patch, whichever crate describes its fields.
//!
//! The derive hands that crate a stand-in struct with the patch's fields, and their docs and
//! constraints. This module turns the stand-in's schema into one that agrees with the parser.

#![allow(clippy::must_use_candidate, reason = "called only by generated code")]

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
