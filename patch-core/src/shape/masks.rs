//! Telling a mask from a format.
//!
//! A field with `serialize_with` and no `deserialize_with` may hide its value, as by writing
//! `"*****"`, or may only format it, as by writing `"EUR"` for `"eur"`. Storing a mask that a client
//! has sent back would destroy a secret, while refusing formatted text would refuse ordinary
//! requests. The derive cannot see what the function does, so the function is tried.

#[cfg(feature = "json")]
use alloc::vec::Vec;
use alloc::{format, string::String};

use super::{Field, MASKED, REDACT};
use crate::guesses::unless_it_panics;

/// The longest text that is tried. The function runs once for each of its characters.
const LONGEST: usize = 256;

impl Field {
    /// Whether `written`, which the model wrote in this field, is a mask. `None` if that cannot be told.
    ///
    /// Formatted text comes back unchanged from the function, and every character of it matters:
    /// `"EUR"` gives `"EUR"`, and `"1UR"` does not. A mask overwrites something, so some other text
    /// gives it too: `"1****"` gives `"*****"`. A `redact` field is known to be a secret, so its text is
    /// never declared harmless.
    #[cfg(feature = "json")]
    pub(crate) fn is_mask(&self, written: &str) -> Option<bool> {
        let is_mask =
            !self.write(written)?.contains(written) || self.overwritten(written)?.next().is_some();
        (is_mask || !self.is(REDACT)).then_some(is_mask)
    }

    /// Whether `sent` is the mask `written` with an edit to its visible part, as `"****9999"` is for
    /// `"****1234"`. The function is not run on `sent`, which no validator has seen yet.
    #[cfg(feature = "json")]
    pub(crate) fn is_edited_mask(&self, written: &str, sent: &str) -> bool {
        let [written_letters, sent_letters] =
            [written, sent].map(|it| it.chars().collect::<Vec<_>>());
        let hidden: Vec<usize> = self.overwritten(written).into_iter().flatten().collect();
        let is_kept =
            |&position: &usize| sent_letters.get(position) == written_letters.get(position);
        !hidden.is_empty() && hidden.iter().all(is_kept)
    }

    /// Whether the model may write a mask for this field, where no written text is at hand.
    pub(crate) fn masks_its_value(&self) -> bool {
        let on_a_sample = || {
            let mut samples = ["sample-0123456789", "123456789", "123"].into_iter();
            samples
                .find_map(|sample| self.overwritten(sample))
                .and_then(|mut it| it.next())
                .is_some()
        };
        self.is(MASKED) && (self.is(REDACT) || self.rewrite.is_none() || on_a_sample())
    }

    /// The positions of the characters in `text` that can be changed without changing what the function
    /// writes. In empty text a character is added instead. Each position costs a call of the function,
    /// so they are found on demand.
    fn overwritten(&self, text: &str) -> Option<impl Iterator<Item = usize>> {
        let written = Some(self.write(text)?);
        let with_one_change = text.char_indices().map(move |(start, letter)| {
            let other = if letter == '1' { '2' } else { '1' };
            format!("{}{other}{}", &text[..start], &text[start + letter.len_utf8()..])
        });
        let others = with_one_change.chain(text.is_empty().then(|| "1".into())).enumerate();
        Some(
            others
                .filter(move |(_, other)| self.write(other) == written)
                .map(|(position, _)| position),
        )
    }

    /// What the model would write if the field held `text`. `None` if the text is too long to try, or
    /// if the field's type or its function does not take it.
    fn write(&self, text: &str) -> Option<String> {
        let rewrite = self.rewrite.filter(|_| text.len() <= LONGEST)?;
        unless_it_panics(|| rewrite(text))?
    }
}
