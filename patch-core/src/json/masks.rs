//! The texts that a stored value writes in place of its secrets.
//!
//! A value that is built has nothing stored to be compared with. A mask in it was copied from
//! elsewhere in the document, and would become the secret.

use alloc::{collections::BTreeSet, string::String};
use core::cell::OnceCell;

use super::layout::{Layout, Place, Role};
use super::raw::{Parts, Raw};
use crate::shape::Outline;

/// Why a mask is refused.
pub(crate) const WOULD_STORE_MASK: &str =
    "this value has to be sent, and what the stored one is written as may be a mask";

/// The masks of one document, which are found when first asked for.
pub(crate) struct Masks<'a> {
    place: Place,
    write: &'a dyn Fn() -> Option<String>,
    found: OnceCell<Option<BTreeSet<String>>>,
}

impl<'a> Masks<'a> {
    /// Those of the document that `write` gives.
    pub(crate) fn new(place: Place, write: &'a dyn Fn() -> Option<String>) -> Self {
        Self { place, write, found: OnceCell::new() }
    }

    /// Whether `text` may be one. Any text may, if the document cannot be written.
    pub(crate) fn contains(&self, text: &str) -> bool {
        let found = self.found.get_or_init(|| {
            let (stored, mut found) = ((self.write)()?, BTreeSet::new());
            each_masked(self.place, &Raw::of(&stored), &mut |value| {
                found.extend(value.as_str().map(String::from));
            });
            Some(found)
        });
        found.as_ref().is_none_or(|found| found.contains(text))
    }
}

/// Calls `visit` with each value in `value` that is replaced whole and may be a mask.
pub(super) fn each_masked<'a>(place: Place, value: &Raw<'a>, visit: &mut dyn FnMut(&Raw<'a>)) {
    match &value.parts {
        Parts::Object(members) if place.merges_keys() => {
            let layout = Layout::new(place, value, None);
            for member in members {
                if let Some(slot) =
                    layout.slot(&member.key).filter(|slot| !matches!(slot.role, Role::Tag(_)))
                {
                    each_masked(slot.place, &member.value, visit);
                }
            }
        }
        Parts::List(items) if !matches!(place.outline, Outline::Whole) => {
            for (index, item) in items.iter().enumerate() {
                each_masked(place.item(index), item, visit);
            }
        }
        _ if place.is_masked => visit(value),
        _ => {}
    }
}
