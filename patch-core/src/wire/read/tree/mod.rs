//! A *tree*: a value of any format, buffered in memory so that it can be deserialized later or
//! again.
//!
//! [`Buffer`] reads any self-describing format into a [`Node`], and [`Replay`] is the deserializer
//! that reads from one. Trees hold:
//!
//! - the entries that come before an enum's tag;
//! - an item of an `append` list, to see whether it is the directive `{"$patch":"replace"}`;
//! - a JSON body that has failed, which is read again to find all its errors and their pointers;
//! - the *merged document* of a `#[partial(via_serde)]` field, which is the JSON of the stored
//!   value with the patch merged onto it;
//! - environment variables and `key=value` pairs.
//!
//! Unlike a format's deserializer, a `Replay` can continue after a bad entry, knows the position of
//! each error, and can record which values the type skipped.

mod access;
mod deferred;
mod failure;
mod node;
mod replay;

pub(crate) use self::access::EntryQueue;
pub(crate) use self::deferred::{Asked, Deferred};
#[cfg(feature = "json")]
pub(crate) use self::failure::LIMIT;
pub(crate) use self::failure::{Failure, Failures, Misread, is_kept};
pub(crate) use self::node::{Buffer, Node};
pub(crate) use self::replay::{DIRECTIVE_OR_ITEM, POSTPONE, Reading, Replay, is_replay};
