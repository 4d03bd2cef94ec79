//! A value held in memory, to be read later or again: the keys that come before an enum's tag, the
//! merged document of `via_serde`, and a body whose errors are being placed.

mod access;
mod failure;
mod node;
mod replay;

pub(crate) use self::access::Turns;
#[cfg(feature = "json")]
pub(crate) use self::failure::LIMIT;
pub(crate) use self::failure::{Failure, Failures, Misread, is_kept};
pub(crate) use self::node::{Buffer, Node};
pub(crate) use self::replay::{POSTPONE, Reading, Replay, is_replay};
