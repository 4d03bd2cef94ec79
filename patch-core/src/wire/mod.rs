//! Reading and writing patches through serde.
//!
//! A patch is a map with string keys in every format. The structs of serde's data model would not
//! do: formats may read them by position, and cannot leave a field out.

#![allow(
    clippy::missing_errors_doc,
    clippy::must_use_candidate,
    reason = "called only by generated code, and the errors are the format's"
)]

mod codec;
mod containers;
mod formats;
mod introspect;
#[cfg(feature = "json")]
mod json;
mod key;
pub(crate) mod patch;
mod read;
mod refusal;
mod replaced;
mod router;
mod watch;
mod write;

pub use self::codec::{Decode, DecodeFlattened, Encode, EncodeFlattened};
pub(crate) use self::codec::{Encoded, Nullable, Seed};
pub(crate) use self::introspect::keys_read_by;
pub use self::read::{ReadFields, Reader, deserialize};
#[cfg(feature = "json")]
pub(crate) use self::refusal::{Refusal, Refuse, classify};
pub use self::replaced::{BorrowedCow, DecodeField, Direct, EncodeField, Guarded, With};
pub use self::watch::Depth;
#[cfg(feature = "json")]
pub(crate) use self::watch::{Watch, Watched};
pub use self::write::{WriteFields, Writer, null, serialize, write_skipped_none};
