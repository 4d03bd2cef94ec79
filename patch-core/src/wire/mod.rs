//! Reading and writing patches through serde.
//!
//! A patch is a map with string keys in every format. The structs of serde's data model would not
//! do: formats may read them by position, and cannot leave a field out.

#![allow(
    clippy::missing_errors_doc,
    clippy::must_use_candidate,
    reason = "called only by generated code, and the errors are the format's"
)]
#![allow(
    clippy::inline_always,
    reason = "only then does a key's comparison jump straight to its field"
)]

mod codec;
mod containers;
#[cfg(feature = "json")]
mod json;
mod keyless;
mod lists;
pub(crate) mod patch;
mod read;
pub(crate) mod removable;
mod replaced;
mod write;

#[cfg(feature = "derive")]
pub use patch_derive::AllowSerdeAttributes;

pub use self::codec::{Decode, DecodeFlattened, Encode, EncodeFlattened};
pub(crate) use self::codec::{Encoded, Nullable, Seed};
pub use self::keyless::{ReadInner, WriteInner};
#[cfg(all(feature = "std", feature = "json"))]
pub(crate) use self::lists::DIRECTIVE;
#[cfg(feature = "json")]
pub(crate) use self::read::refusal::{Refusal, Refuse};
#[cfg(feature = "json")]
pub(crate) use self::read::watch::{MAX_DEPTH, Watched};
pub use self::read::{Depth, ReadFields, Reader, object as read_object, whole_enum};
pub(crate) use self::read::{Watch, keys_read_by, refusal, tree};
pub use self::replaced::{
    BorrowedCow, DecodeField, Direct, EncodeField, Guarded, Halves, InsideOption, With,
};
pub use self::write::{WriteFields, Writer, null, object as write_object, write_skipped_none};
