//! From JSON text to a patch or an error, alone or beside the stored value, and merging a type through
//! its JSON form.

mod against;
pub(crate) mod from_slice;
pub(crate) mod layout;
mod locate;
pub(crate) mod masks;
pub(crate) mod raw;
pub(crate) mod via_serde;

pub use self::against::from_slice_against;
pub use self::from_slice::from_slice;
