//! From JSON text to a patch or an error, and merging a type through its JSON form.

mod from_slice;
mod ignored;
mod locate;
pub(crate) mod via_serde;

pub use self::from_slice::from_slice;
