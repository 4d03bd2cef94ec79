//! Serializing a patch, to any format.
//!
//! A patch is written as a map that has an entry for each field that is not `Missing`. What is
//! written must read back as the same patch, so a value that a receiver would misread is an error.
//!
//! | file | job |
//! |---|---|
//! | `object` | the map of a struct's patch, and the [`Writer`] that generated code calls |
//! | `enums` | the tag and the content of an enum's patch |
//! | `keyless` | newtypes and tuple variants, whose fields have no keys |
//! | `lists` | the patches of lists |
//! | `nulls` | writing null, and refusing a value that would look like null |

mod enums;
mod keyless;
mod lists;
mod nulls;
mod object;

pub use self::keyless::WriteInner;
use self::nulls::encode_null;
pub(super) use self::nulls::encode_nullable;
pub use self::nulls::{null, write_skipped_none};
pub use self::object::{Writable, WriteFields, Writer, object};
