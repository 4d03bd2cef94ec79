//! Writes a JSON text and its index together, so that the text need not be scanned afterwards.

use alloc::{borrow::Cow, string::String};

use super::index::Indexer;
use super::raw::{Raw, push_string};

/// A JSON text that is being written. It puts in the commas and colons.
pub(crate) struct RawWriter {
    text: String,
    index: Indexer,
}

impl RawWriter {
    /// A writer with room for this many bytes.
    pub(crate) fn new(bytes: usize) -> Self {
        Self { text: String::with_capacity(bytes), index: Indexer::new(bytes) }
    }

    /// Begins a list with `[`, or an object with `{`.
    pub(crate) fn open(&mut self, bracket: char) {
        self.index.open(self.text.len(), bracket == '{');
        self.text.push(bracket);
    }

    /// Ends the innermost list or object with its `bracket`.
    pub(crate) fn close(&mut self, bracket: char) {
        if self.text.ends_with(',') {
            self.text.pop();
        }
        self.index.close(self.text.len());
        self.text.push(bracket);
        self.text.push(',');
    }

    /// Writes the key of the next member. A borrowed key must come from JSON text in which it had no
    /// escapes, as those of `Raw::members` do.
    #[allow(clippy::ptr_arg, reason = "the variant matters")]
    #[inline]
    pub(crate) fn key(&mut self, key: &Cow<'_, str>) {
        let start = self.text.len();
        if let Cow::Borrowed(plain) = key {
            self.text.push('"');
            self.text.push_str(plain);
            self.text.push('"');
        } else {
            push_string(&mut self.text, key);
        }
        let length = self.text.len() - start;
        self.index.scalar(start, length, length > key.len() + 2);
        self.text.push(':');
    }

    /// Writes a whole value from another text.
    #[inline]
    pub(crate) fn value(&mut self, value: Raw<'_>) {
        if value.is_scalar() {
            self.index.scalar(self.text.len(), value.text.len(), false);
        } else {
            self.index.copy(self.text.len(), value.text.len(), value.extents);
        }
        self.text.push_str(value.text);
        self.text.push(',');
    }

    /// The value that has been written.
    pub(crate) fn root(&self) -> Raw<'_> {
        Raw::first_of(&self.text, &self.index.extents)
    }
}
