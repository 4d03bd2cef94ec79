//! The logic behind the derive. Generated code only lists fields and calls into this.

#![allow(
    clippy::missing_errors_doc,
    clippy::must_use_candidate,
    clippy::ref_option,
    clippy::unused_self,
    reason = "called only by generated code, whose needs set the signatures"
)]

pub(crate) mod differ;
pub(crate) mod entries;
pub mod fields;
#[cfg(any(feature = "garde", feature = "validator"))]
pub(crate) mod findings;
pub mod flat;
mod inspect;
pub mod leaf;
pub(crate) mod map;
pub mod merged;
mod model;
#[allow(missing_docs, reason = "the inherent items are documented in `Fallback`")]
mod probe;
mod report;
mod shape;
mod strategy;
pub mod whole;
#[allow(missing_docs, reason = "the inherent items are documented in `Acquit`")]
pub mod wipe;

pub use self::differ::Differ;
pub use self::entries::Entries;
pub use self::fields::{Fields, Slot};
pub use self::flat::Members;
pub use self::inspect::{Inspect, Inspector, Place, verify};
pub use self::map::{Keyed, Map};
pub use self::model::{Model, ModelDiff, Struct, validate};
pub use self::probe::{Answer, Fallback, Flatten, Level, Pass, Pick, Probe, Unbounded, kind};
pub use self::report::{At, Report};
pub use self::shape::{
    Field, Flat, NULLABLE, OMISSIBLE, READ_ONLY, REDACT, REQUIRED, RESERVED, Shape, TAG, omissible,
};
pub use self::strategy::{Boxed, Compare, Finite, Merge, Nest, Optional};
pub use self::whole::Whole;
