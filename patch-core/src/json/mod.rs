//! From JSON text to a patch, or to an error.

mod from_slice;
mod locate;

pub use self::from_slice::from_slice;
