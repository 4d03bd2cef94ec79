//! JSON text: reading it as a patch or an error, stepping through it, and merging a type through its
//! JSON form.

pub(crate) mod from_slice;
pub(crate) mod raw;
pub(crate) mod via_serde;

pub use self::from_slice::from_slice;
