//! The texts that a stored value writes in place of its secrets.
//!
//! A value that is built has nothing stored to be compared with. A mask in it was copied from
//! elsewhere in the document, and would become the secret.

use alloc::{borrow::Cow, collections::BTreeSet};
use core::cell::OnceCell;

use super::layout::{Layout, Place, Role};
use super::raw::{Parts, Raw};
use crate::shape::Outline;

/// Why a mask is refused.
pub(crate) const WOULD_STORE_MASK: &str =
    "this value has to be sent, and what the stored one is written as may be a mask";

/// The masks of one document, which are found when first asked for.
pub(crate) struct Masks<'a> {
    root: (Place, &'a str),
    found: OnceCell<BTreeSet<Cow<'a, str>>>,
}

impl<'a> Masks<'a> {
    pub(crate) fn new(place: Place, stored: &'a str) -> Self {
        Self { root: (place, stored), found: OnceCell::new() }
    }

    pub(crate) fn contains(&self, text: &str) -> bool {
        let found = self.found.get_or_init(|| {
            let mut found = BTreeSet::new();
            each_masked(self.root.0, &Raw::of(self.root.1), &mut |value| {
                found.extend(value.as_str())
            });
            found
        });
        found.contains(text)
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
