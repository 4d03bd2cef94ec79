//! Telling a mask from a format.
//!
//! A field with `serialize_with` and no `deserialize_with` may hide its value, as by writing
//! `"*****"`, or may only format it, as by writing `"EUR"` for `"eur"`. Storing a mask that a client
//! has sent back would destroy a secret, while refusing formatted text would refuse ordinary
//! requests. The derive cannot see what the function does, so the function is tried.

use alloc::format;

use super::{Field, MASKED};

/// The longest text that is tried. The function runs once for each of its characters.
const LONGEST: usize = 256;

impl Field {
    /// Whether `written`, which the model wrote in this field, is a mask. `None` if that cannot be told.
    ///
    /// Formatted text comes back unchanged from the function, and every character of it matters:
    /// `"EUR"` gives `"EUR"`, and `"1UR"` does not. A mask overwrites something, so some other text
    /// gives it too: `"1****"` gives `"*****"`.
    pub(crate) fn is_mask(&self, written: &str) -> Option<bool> {
        let rewrite = self.rewrite.filter(|_| written.len() <= LONGEST)?;
        Some(!rewrite(written)?.contains(written) || self.overwrites_part_of(written)?)
    }

    /// Whether the model may write a mask for this field, where no written text is at hand.
    pub(crate) fn masks_its_value(&self) -> bool {
        let on_a_sample = || {
            let mut samples = ["sample-0123456789", "123456789", "123"].into_iter();
            samples.find_map(|sample| self.overwrites_part_of(sample)) == Some(true)
        };
        self.is(MASKED) && (self.rewrite.is_none() || on_a_sample())
    }

    /// Whether the function writes the same for `text` as for a text with one other character.
    fn overwrites_part_of(&self, text: &str) -> Option<bool> {
        let rewrite = self.rewrite?;
        let written = Some(rewrite(text)?);
        let with_one_change = text.char_indices().map(|(start, letter)| {
            let other = if letter == '1' { '2' } else { '1' };
            format!("{}{other}{}", &text[..start], &text[start + letter.len_utf8()..])
        });
        let mut others = with_one_change.chain(text.is_empty().then(|| "1".into()));
        Some(others.any(|other| rewrite(&other) == written))
    }
}
