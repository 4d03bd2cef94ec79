//! Recognizes the two keys that `serde_json` reserves: `$serde_json::private::Number` and
//! `$serde_json::private::RawValue`.
//!
//! Under its `raw_value` or `arbitrary_precision` feature, an object that begins with one of them is
//! read as another value, or not at all. Any crate in a build can turn those on, and so can the next
//! program that reads what was stored, so no build lets a patch add such a key.

use core::fmt::{Error, Write};

pub(crate) use crate::guesses::{NUMBER, RAW_VALUE};

pub(crate) const MESSAGE: &str =
    "serde_json reserves this key, and could not read back an object that has it";

#[inline]
pub(crate) fn is_reserved(key: &str) -> bool {
    key == NUMBER || key == RAW_VALUE
}

/// Whether `write` writes a reserved key. It allocates nothing, and most keys fail at their first byte.
pub(super) fn is_written_by(write: impl FnOnce(&mut dyn Write) -> bool) -> bool {
    let mut rests = Rests([Some(NUMBER), Some(RAW_VALUE)]);
    write(&mut rests) && rests.0.contains(&Some(""))
}

/// A writer that matches its input against both reserved keys. For each key it holds the part that
/// is still to come, or `None` once the input has differed.
struct Rests([Option<&'static str>; 2]);

impl Write for Rests {
    fn write_str(&mut self, text: &str) -> Result<(), Error> {
        self.0 = self.0.map(|rest| rest?.strip_prefix(text));
        if self.0 == [None, None] { Err(Error) } else { Ok(()) }
    }
}
