//! The parts of the library that work on JSON alone.
//!
//! - `from_slice` parses a request body into a patch, or into an error that lists its mistakes.
//! - `raw` walks over JSON text without building a `Value`.
//! - `via_serde` merges a patch into a value by way of the value's JSON form.

pub(crate) mod from_slice;
pub(crate) mod raw;
pub(crate) mod via_serde;

pub use self::from_slice::from_slice;
