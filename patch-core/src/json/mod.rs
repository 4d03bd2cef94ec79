//! The parts of the library that work on JSON alone.
//!
//! - `from_slice` parses a request body into a patch, or into an error that lists its mistakes.
//! - `raw` walks over JSON text without building a `Value`, with the help of `index`. `raw_writer`
//!   puts a new text together from pieces of others.
//! - `via_serde` merges a patch into a value by way of the value's JSON form.

pub(crate) mod from_slice;
mod index;
pub(crate) mod raw;
#[cfg(feature = "json-patch")]
pub(crate) mod raw_writer;
pub(crate) mod via_serde;

pub use self::from_slice::from_slice;
