//! Reading and writing patches through serde, in any format.
//!
//! A patch is a map with string keys in every format. `{"name":"Ada","bio":null}` sets `name`,
//! clears `bio` and leaves the other fields alone. The structs of serde's data model would not do:
//! formats may read them by position, and cannot leave a field out.
//!
//! Generated code only lists a patch's fields, with one call to a [`Reader`] or a [`Writer`] for
//! each. The rest is here. `read/` deserializes, `write/` serializes, and the files beside this one
//! hold what both directions share.
//!
//! # Terms
//!
//! - A *model* is a struct or an enum that derives `Partial`. The derive generates its patch type.
//! - A *slot* is a field of a patch struct. It is a `Patch<T>`: `Missing`, `Null` or a `Value`.
//! - A *shape* is the constant table of a patch's keys and flags, from `crate::shape`.
//! - A *strategy* is a type from `crate::merge` that says how a field is merged.
//! - A *codec* is a type that says how a value is deserialized ([`Decode`]) and serialized
//!   ([`Encode`]). It is never instantiated. One Rust type can be read in several ways, for example
//!   by its own `Deserialize` or by a `deserialize_with` function, so the derive names a codec for
//!   each field. A strategy is the codec of its own patches.
//! - A *route* is a number that names the field for a key, through any depth of
//!   `#[serde(flatten)]`. It is the field's position, counted from 0, plus the number of fields
//!   times the route inside that field. If the last of three fields is a flattened struct, the
//!   second field of that struct has the route 2 + 3 × 1 = 5.
//! - A *tree* is a value of any format that is buffered in memory, so that it can be deserialized
//!   later or again. See [`tree`].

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
pub(crate) mod patch;
mod read;
pub(crate) mod removable;
mod replaced;
mod write;

#[cfg(feature = "derive")]
pub use patch_derive::AllowSerdeAttributes;

pub use self::codec::{Decode, DecodeFlattened, Encode, EncodeFlattened};
pub(crate) use self::codec::{Encoded, Nullable};
#[cfg(feature = "json")]
pub(crate) use self::read::refusal::{self, Refusal, Refuse};
pub use self::read::{Depth, ReadFields, ReadInner, Reader, object as read_object, whole_enum};
pub(crate) use self::read::{Seed, Watch, from_key_text, keys_read_by, tree};
#[cfg(feature = "json")]
pub(crate) use self::read::{Watched, depth::MAX_DEPTH, redact::without_value};
pub use self::replaced::{
    BorrowedCow, DecodeField, Direct, EncodeField, Guarded, Halves, InsideOption, With,
};
pub use self::write::{
    Writable, WriteFields, WriteInner, Writer, null, object as write_object, write_skipped_none,
};

/// The key of a directive in a list, as in `{"$patch":"replace"}`. Kubernetes uses the same key.
pub(crate) const DIRECTIVE: &str = "$patch";
