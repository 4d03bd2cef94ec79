//! The steps of one `via_serde` merge: serialize the stored value, merge the patch onto that JSON,
//! deserialize the result, and check that nothing was lost on the way.
//!
//! The JSON is held as a *tree*, a [`Node`]. Each function that returns `None` has first recorded a
//! violation at `at`.

use serde_json::Value;

use super::document::NewKeys;
use super::{ignored, outcome};
use crate::ViolationKind;
use crate::merge::json::has_no_reserved_key;
use crate::shape::{At, Report};
use crate::wire::tree::{Misread, Node, Reading, Replay};
use crate::wire::without_value;

/// How the values of one type are serialized, deserialized and compared. It spares the functions of
/// this folder the type parameters and bounds of `ViaSerde`, which implements it.
pub(super) trait Coded {
    /// The type that is merged.
    type Value;

    /// The JSON of `value`, or `None` if it cannot be written as JSON.
    fn write(value: &Self::Value) -> Option<Value>;
    /// Calls `then` with the tree that `value` is written as, if it can be written.
    fn with_tree<R>(value: &Self::Value, then: impl FnOnce(Node<'_>) -> R) -> Option<R>;
    /// Whether `value` is certain to be written as `tree`. This is quicker than comparing trees.
    fn serializes_as(value: &Self::Value, tree: &Node<'_>) -> bool;
    /// Deserializes a value.
    fn read(tree: Replay<'_, '_>) -> Result<Self::Value, Misread>;
    /// Compares by `PartialEq` if the type has that, and otherwise by JSON.
    fn equal(left: &Self::Value, right: &Self::Value) -> bool;

    /// Deserializes a value from a tree, where the reason for a failure is of no interest.
    fn read_tree(tree: &Node<'_>) -> Option<Self::Value> {
        Self::read(Replay::new(tree, &Reading::default())).ok()
    }

    /// Like [`read_tree`](Self::read_tree), from a JSON value.
    fn read_json(json: &Value) -> Option<Self::Value> {
        Self::read_tree(&json.into())
    }
}

/// The value that `patch` makes of `stored`, or builds from nothing if there is no stored value.
pub(super) fn onto<C: Coded>(
    stored: Option<&C::Value>,
    patch: &Value,
    at: &At<'_>,
) -> Option<C::Value> {
    // By RFC 7396, a patch that is not an object replaces the value, so the old one does not matter.
    let Some(stored) = stored.filter(|_| patch.is_object()) else {
        return read::<C>(None, Node::Null, patch, at);
    };
    let merged = C::with_tree(stored, |tree| {
        // A skipped or masked field does not come back from JSON, and the merge would overwrite it.
        let survives = C::read_tree(&tree).is_some_and(|copy| C::equal(&copy, stored));
        survives.then(|| read::<C>(Some(stored), tree, patch, at))
    });
    merged.flatten().unwrap_or_else(|| {
        at.unrepresentable(
            "the stored value does not survive being serialized and read back, so merging would \
             lose part of it",
        );
        None
    })
}

/// Merges `patch` onto `tree`, which is the JSON of `stored`, deserializes the result, and checks
/// it.
fn read<'a, C: Coded>(
    stored: Option<&C::Value>,
    mut tree: Node<'a>,
    patch: &'a Value,
    at: &At<'_>,
) -> Option<C::Value> {
    has_no_reserved_key(patch, at).then_some(())?;
    let (mut new_keys, mut reading) = (NewKeys::default(), Reading::default());
    tree.merge(patch, &Report::new().root(), &mut new_keys);
    reading.takes_notes = true;
    let value =
        C::read(Replay::new(&tree, &reading)).map_err(|error| report(error, &tree, at)).ok()?;

    let is_written_back = C::serializes_as(&value, &tree);
    if !patch.is_object() && !is_written_back && ignored::is_fallback::<C>(&value) {
        at.fail(
            ViolationKind::InvalidValue,
            "invalid value: a default would be stored in its place",
        );
        return None;
    }
    let ignored = ignored::keys::<C>(&value, &tree, &reading, patch, new_keys, is_written_back);
    for (pointer, message) in &ignored {
        at.fail_below(ViolationKind::UnknownField, pointer, message);
    }
    ignored.is_empty().then_some(())?;
    // Nothing can have been lost if the patch replaces the value, or if the value is written as it
    // was read.
    if !patch.is_object() || is_written_back {
        return Some(value);
    }
    outcome::checked::<C>(value, stored, tree, &reading, patch, at)
}

/// Records a violation for each failure in `error`, which came from deserializing `tree`, the value
/// at `at`.
#[cold]
pub(super) fn report(error: Misread, tree: &Node<'_>, at: &At<'_>) {
    for mut failure in error.into_failures() {
        if let Some(message) =
            without_value(&failure.message, &"this field").filter(|_| at.redacted)
        {
            failure.message = message;
        }
        let violation = failure.violation_in(tree);
        at.fail_below(violation.kind(), violation.pointer(), violation.message());
    }
}
