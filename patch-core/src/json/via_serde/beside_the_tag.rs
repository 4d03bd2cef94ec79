//! The strategy of an internally tagged variant's only field, where that field is replaced whole.
//!
//! In `#[serde(tag = "type")] enum Shape { Circle(Foreign) }`, the members of `Foreign` stand beside
//! the tag. The patch collects them in a JSON value, and `Foreign` is read from that.

use core::{marker::PhantomData, mem};

use serde_json::Value;

use super::{json_patch_steps, merged::report};
use crate::merge::json::has_no_reserved_key;
use crate::merge::{Compare, Json, Key, Merge, replace};
use crate::shape::{At, FlattenedKeys, Pointers};
use crate::wire::tree::{Node, Reading, Replay};
use crate::wire::{Decode, Depth, Guarded};

/// Replaces a `T` whose keys stand beside an enum's tag.
pub struct ReplaceFlattened<T>(PhantomData<T>);

impl<T: serde::de::DeserializeOwned> Merge for ReplaceFlattened<T> {
    type Target = T;
    type Patch = Value;
    type Undo = Option<T>;

    json_patch_steps!();

    fn revert(target: &mut T, _: &mut Value, undo: &mut Option<T>) {
        replace::unset(target, undo);
    }

    fn changes(_: &T, _: &Value, undo: &Option<T>, at: &At<'_>, out: &mut Pointers) {
        if undo.is_some() {
            out.push(at);
        }
    }

    // `T` need not be `PartialEq`, so two values are never taken to be the same.
    fn equal(_: &T, _: &T) -> bool {
        false
    }

    fn merge(target: &mut T, patch: &mut Value, undo: &mut Option<T>, at: &At<'_>) {
        *undo = Self::build(patch.take(), at).map(|new| mem::replace(target, new));
    }

    fn build(patch: Value, at: &At<'_>) -> Option<T> {
        has_no_reserved_key(&patch, at).then_some(())?;
        let tree = Node::from(&patch);
        Guarded::decode(Replay::new(&tree, &Reading::default()), Depth::ROOT)
            .map_err(|error| report(error, &tree, at))
            .ok()
    }

    fn then(first: &mut Value, later: &mut Value, _: &At<'_>) {
        mem::swap(first, later);
    }

    fn make_overwrite(_: &mut Value, _: &At<'_>) {}

    fn replaces_all(_: &Value) -> bool {
        true
    }
}

impl<T: serde::de::DeserializeOwned + serde::Serialize + PartialEq> Compare
    for ReplaceFlattened<T>
{
    fn diff(old: Option<&T>, new: &T, at: &At<'_>) -> Value {
        let json = serde_json::to_value(new).unwrap_or_default();
        if old != Some(new) {
            at.note_change();
            let has_keys =
                json.as_object().is_some_and(|members| old.is_none() || !members.is_empty());
            // A patch can only send the value as members beside the tag. Without any, the patch
            // would be the tag alone, which does not change a stored value of the same variant.
            if !has_keys {
                at.unrepresentable(
                    "the new value is not written as members that a patch could send",
                );
            }
        }
        json
    }
}
