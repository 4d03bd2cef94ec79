//! The constant description of a patch, the spelling of keys and pointers, and the report.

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
