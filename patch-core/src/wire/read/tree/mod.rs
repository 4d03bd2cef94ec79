//! A value held in memory, to be read later or again: the keys that come before an enum's tag, the
//! merged document of `via_serde`, a body whose errors are being placed, and settings given as text.

mod access;
mod deferred;
mod failure;
mod node;
mod replay;

pub(crate) use self::access::Turns;
pub(crate) use self::deferred::{Asked, Deferred};
#[cfg(feature = "json")]
pub(crate) use self::failure::LIMIT;
pub(crate) use self::failure::{Failure, Failures, Misread, is_kept};
pub(crate) use self::node::{Buffer, Node};
pub(crate) use self::replay::{POSTPONE, Reading, Replay, is_replay};
