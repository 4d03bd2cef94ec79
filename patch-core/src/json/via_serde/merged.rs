//! One merge through serde: write the stored value, merge the patch, read the result, and check it.

use serde_json::Value;

use super::document::NewKeys;
use super::{ignored, outcome};
use crate::ViolationKind;
use crate::merge::json::has_no_reserved_key;
use crate::shape::{At, Report};
use crate::wire::refusal::without_value;
use crate::wire::tree::{Misread, Node, Reading, Replay};

/// A type, with the codec that reads and writes it and with its equality.
pub(super) trait Coded {
    type Value;

    fn write(value: &Self::Value) -> Option<Value>;
    /// Calls `then` with the tree that `value` is written as, if it can be written.
    fn with_tree<R>(value: &Self::Value, then: impl FnOnce(Node<'_>) -> R) -> Option<R>;
    /// Whether `value` is certain to be written as `tree`. This is quicker than comparing trees.
    fn serializes_as(value: &Self::Value, tree: &Node<'_>) -> bool;
    fn read(tree: Replay<'_, '_>) -> Result<Self::Value, Misread>;
    fn equal(left: &Self::Value, right: &Self::Value) -> bool;

    fn read_tree(tree: &Node<'_>) -> Option<Self::Value> {
        Self::read(Replay::new(tree, &Reading::default())).ok()
    }

    fn read_json(json: &Value) -> Option<Self::Value> {
        Self::read_tree(&json.into())
    }
}

/// The value that `patch` makes of `stored`, or builds if there is none. `None` follows a violation.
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

/// Merges `patch` onto `tree`, which is the JSON of `stored`, and reads the result.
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

    let ignored = ignored::keys::<C>(&value, &tree, &reading, patch, new_keys);
    for (pointer, message) in &ignored {
        at.fail_below(ViolationKind::UnknownField, pointer, message);
    }
    ignored.is_empty().then_some(())?;
    if !patch.is_object() || C::serializes_as(&value, &tree) {
        return Some(value);
    }
    outcome::checked::<C>(value, stored, tree, &reading, patch, at)
}

/// Reports what a type has refused of `tree`, which stands at `at`.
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
