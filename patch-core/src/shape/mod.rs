//! What is known of a patch without its Rust type, and where in a patch something is.
//!
//! The derive describes each patch type by a *shape*: a constant table of its keys and flags. Error
//! messages, `paths` and the schemas work from that table, so they need no generated code.
//!
//! | files | job |
//! |---|---|
//! | `table`, `variants`, `flags` | the [`Shape`] of a struct or an enum |
//! | `keys`, `routes` | which field owns a key, and the way to that field |
//! | `clash` | the compile-time check that flattening gives no key to two fields |
//! | `outline` | a field's strategy as a value, for code that has only JSON or text |
//! | `masks` | whether a `serialize_with` function hides a value |
//! | `report` | the current location in a patch ([`At`]), and the violations found so far |
//! | `pointers`, `changes` | lists of locations, as `paths` and `apply_tracked` give them |
//! | `peek`, `fingerprint`, `scalar_key`, `reserved` | the keys of maps and list items, whatever their type |

#![allow(
    clippy::missing_errors_doc,
    clippy::must_use_candidate,
    reason = "called only by generated code, whose needs set the signatures"
)]

mod changes;
mod clash;
mod fingerprint;
mod flags;
mod keys;
mod masks;
mod outline;
pub(crate) mod peek;
mod pointers;
mod report;
pub(crate) mod reserved;
mod routes;
mod scalar_key;
mod table;
mod variants;

pub use self::changes::Changes;
pub use self::clash::Clash;
pub use self::flags::*;
pub use self::keys::KeyOwner;
pub use self::outline::Outline;
pub use self::peek::KeyName;
pub use self::pointers::Pointers;
pub(crate) use self::pointers::{NamedVariant, Notes};
#[cfg(any(feature = "garde", feature = "validator"))]
pub(crate) use self::report::BUDGET;
pub use self::report::{At, Report};
pub(crate) use self::routes::NULL_KEY;
pub use self::scalar_key::ScalarKey;
pub use self::table::{Field, FlattenedKeys, Form, Shape, null_json};
pub use self::variants::{Tagging, Variant, Variants};
