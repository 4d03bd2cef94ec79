//! Checks that the result of a `via_serde` merge is what the patch asked for. That result is
//! deserialized from the *merged document*: the stored value's JSON with the patch merged onto it.
//!
//! serde can read a document without error and still not keep all of it. Take the patch
//! `{"port":null}` on the stored `{"port":80,"password":"x"}`:
//!
//! - An untagged enum may now be read as a variant that has no `port` and no `password` either, and
//!   a flattened `Option` as `None`. Stored members that were not sent would be gone.
//! - A `port` with a serde default gets that default, although the patch said null.
//!
//! So the new value is serialized once more, and compared with the merged document.

use alloc::{borrow::Cow, collections::BTreeMap, string::String, vec::Vec};
use core::cell::OnceCell;

use serde_json::Value;

use super::document::unescape;
use super::ignored::MAX_KEYS;
use super::merged::Coded;
use crate::ViolationKind;
use crate::shape::{At, Report};
use crate::wire::tree::{Node, Reading};

const DROPPED: &str =
    "the merged value has no place for this stored member; send null to remove it";
const DEFAULTED: &str = "null is not allowed: the value's type would store a default in its place";

/// Returns `value` if it holds all of the document `merged`, and otherwise records violations at
/// `at`.
///
/// `merged` is the JSON of `stored` after `patch`. `value` was deserialized from it, and `reading`
/// recorded how.
pub(super) fn checked<C: Coded>(
    mut value: C::Value,
    stored: Option<&C::Value>,
    mut merged: Node<'_>,
    reading: &Reading,
    patch: &Value,
    at: &At<'_>,
) -> Option<C::Value> {
    let before = OnceCell::new();
    let stored_json = || before.get_or_init(|| stored.and_then(C::write).unwrap_or_default());
    let compare = |value: &C::Value, merged: &Node<'_>| {
        let mut search =
            LossSearch { reading, stored: &stored_json, dropped: Vec::new(), filled: Vec::new() };
        C::with_tree(value, |written| {
            search.compare(merged, &written, Some(patch), &Report::new().root());
        });
        (search.dropped, search.filled)
    };
    let (mut dropped, mut filled) = compare(&value, &merged);

    // An `Option` with a serde default reads an absent key as that default, but an explicit null as
    // `None`. So before a null is refused, the document is read once more with the null left in.
    if dropped.is_empty() && !filled.is_empty() {
        for pointer in &filled {
            put_null(&mut merged, pointer);
        }
        if let Some(cleared) = C::read_tree(&merged) {
            (dropped, filled) = compare(&cleared, &merged);
            value = cleared;
        }
    }
    for pointer in &dropped {
        at.fail_below(ViolationKind::Unrepresentable, pointer, DROPPED);
    }
    for pointer in &filled {
        at.fail_below(ViolationKind::NullNotAllowed, pointer, DEFAULTED);
    }
    (dropped.is_empty() && filled.is_empty()).then_some(value)
}

/// Adds a null member at `pointer`.
fn put_null(tree: &mut Node<'_>, pointer: &str) {
    let Some((parent, token)) = pointer.rsplit_once('/') else { return };
    if let Some(Node::Object(entries)) = tree.at_mut(parent) {
        entries.push((unescape(token).into(), Node::Null));
    }
}

/// Whether a member holds no data, so that leaving it out or filling it in loses nothing.
fn is_empty(node: &Node<'_>) -> bool {
    match node {
        Node::Null => true,
        Node::List(items) => items.is_empty(),
        Node::Object(entries) => entries.is_empty(),
        _ => false,
    }
}

/// The members of an object in a tree.
type TreeMembers<'de> = [(Cow<'de, str>, Node<'de>)];

/// A walk over the merged document and the new value's JSON side by side, which lists what was
/// lost.
struct LossSearch<'a> {
    reading: &'a Reading,
    /// Gives the JSON of the stored value, which is serialized only if it is needed.
    stored: &'a dyn Fn() -> &'a Value,
    /// The pointers of the stored members that are gone.
    dropped: Vec<String>,
    /// The pointers of the nulls that have become values.
    filled: Vec<String>,
}

impl LossSearch<'_> {
    /// Compares one place of the `merged` document with what the new value has `written` there.
    /// `sent` is the patch for that place, if it has one.
    fn compare(
        &mut self,
        merged: &Node<'_>,
        written: &Node<'_>,
        sent: Option<&Value>,
        at: &At<'_>,
    ) {
        match (merged, written) {
            (Node::Object(merged), Node::Object(written)) => {
                self.members(merged, written, sent, at);
            }
            (Node::Object(merged), Node::Null) => self.members(merged, &[], sent, at),
            // A list that was not sent can lose data only if an enum around it is now another
            // variant, which reads the items differently. That takes a node that was read with
            // `deserialize_any`.
            (Node::List(merged), Node::List(written))
                if !self.reading.untyped.borrow().is_empty() =>
            {
                for (index, (merged, written)) in merged.iter().zip(written).enumerate() {
                    self.compare(merged, written, None, &at.index(index));
                }
            }
            _ => {}
        }
    }

    /// Compares the members of one object. A key that was `sent` as null must not be `written` with
    /// data, and a stored member that was not sent must still be written. A member that was
    /// replaced outright is not compared, since a type may normalize what it is sent.
    fn members(
        &mut self,
        merged: &TreeMembers<'_>,
        written: &TreeMembers<'_>,
        sent: Option<&Value>,
        at: &At<'_>,
    ) {
        // A struct writes its members in the same order each time, so a key is first looked for at
        // its old position. Only a large object whose order has changed gets an index.
        let index = OnceCell::<BTreeMap<&str, &Node<'_>>>::new();
        let find = |position: usize, key: &str| match written.get(position) {
            Some((own, node)) if own == key => Some(node),
            _ if written.len() <= MAX_KEYS => {
                written.iter().find(|(own, _)| own == key).map(|(_, node)| node)
            }
            _ => {
                let all = || written.iter().map(|(key, node)| (&**key, node)).collect();
                index.get_or_init(all).get(key).copied()
            }
        };
        let sent = sent.and_then(Value::as_object);
        if sent.is_some() && self.switches_variant(merged, at) {
            return;
        }
        for (key, _) in sent.into_iter().flatten().filter(|(_, member)| member.is_null()) {
            if find(0, key).is_some_and(|node| !is_empty(node)) && self.filled.len() < MAX_KEYS {
                self.filled.push(at.name(key).pointer());
            }
        }
        for (position, (key, node)) in merged.iter().enumerate() {
            let (at, now) = (at.name(key), find(position, key).unwrap_or(&Node::Null));
            match sent.and_then(|sent| sent.get(&**key)) {
                Some(sent) if !sent.is_object() => {}
                None if matches!(now, Node::Null) => {
                    if !is_empty(node) && self.dropped.len() < MAX_KEYS {
                        self.dropped.push(at.pointer());
                    }
                }
                sent => self.compare(node, now, sent, &at),
            }
        }
    }

    /// Whether the object at `at` has a tag that the patch has changed. Naming another variant is a
    /// request to drop the members of the old one.
    fn switches_variant(&self, merged: &TreeMembers<'_>, at: &At<'_>) -> bool {
        let tags = self.reading.tags.borrow();
        !tags.is_empty()
            && merged.iter().any(|(key, node)| {
                let Node::Text(name) = node else { return false };
                tags.contains(&node.address())
                    && (self.stored)()
                        .pointer(&at.name(key).pointer())
                        .is_some_and(|old| old != &**name)
            })
    }
}
