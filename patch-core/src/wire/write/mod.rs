//! Writing a patch to any serde format.

mod enums;
mod object;

pub use self::object::{WriteFields, Writer, null, object, write_skipped_none};
