//! A value held in memory, to be read later or again: the keys that come before an enum's tag, the
//! merged document of `via_serde`, and a body whose errors are being placed.

mod failure;
mod node;
mod replay;

pub(crate) use self::failure::{Failure, Failures, Misread, unless_kept};
pub(crate) use self::node::{Buffer, Node};
pub(crate) use self::replay::{Entries, POSTPONE, Reading, is_replay};
#[cfg(feature = "json")]
pub(crate) use self::{failure::LIMIT, replay::Replay};
