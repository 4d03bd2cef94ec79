//! Finds which of a set of JSON Pointers exist in a value, such as `/lines/2/sku` in an order with
//! three lines.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;

use super::inspect::inside;
use super::{Inspect, PartLocation};
use crate::shape::{At, FlattenedKeys, Report};

/// `pointer`, and each pointer above it up to the root.
pub(crate) fn upward(pointer: &str) -> impl Iterator<Item = &str> {
    core::iter::successors(Some(pointer), |pointer| Some(pointer.rsplit_once('/')?.0))
}

/// The pointers among `wanted` that exist in `value`, each with whether it is *open*. With each
/// pointer, `wanted` must contain all of that pointer's ancestors.
///
/// A location is open if the walk cannot tell what exists below it. That is so for a value in which
/// it finds no model, such as a `Vec<String>` or an empty list, and for a model with a flattened
/// map.
pub(crate) fn among(value: &dyn Inspect, wanted: &BTreeSet<&str>) -> BTreeMap<String, bool> {
    let mut found = BTreeMap::new();
    search(Some(value), &Report::new().root(), wanted, &mut found);
    found
}

fn search(
    value: Option<&dyn Inspect>,
    at: &At<'_>,
    wanted: &BTreeSet<&str>,
    found: &mut BTreeMap<String, bool>,
) {
    let pointer = at.pointer();
    if !wanted.contains(pointer.as_str()) {
        return;
    }
    let mut is_open = true;
    if let Some(value) = value {
        let at = &inside(value, at);
        if let Some(shape) = value.inspected_shape() {
            is_open = shape
                .fields
                .iter()
                .any(|field| matches!(field.flattened, Some(FlattenedKeys::Rest)));
            let keyed =
                shape.fields.iter().chain(shape.others).filter(|field| field.flattened.is_none());
            keyed.for_each(|field| search(None, &at.field(field), wanted, found));
        }
        value.inspect_parts(&mut |place, part| {
            is_open &= value.inspected_shape().is_some() || matches!(place, PartLocation::Inner);
            if part.is_some() {
                search(part, &place.below(value, at), wanted, found);
            }
        });
    }
    // Several values share one pointer if one is the content of another, as in a `Box`, or is
    // flattened into it.
    *found.entry(pointer).or_insert(true) &= is_open;
}
