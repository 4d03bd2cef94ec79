//! Finds the keys of a `via_serde` patch that had no effect, such as the typo in `{"memroy":4}`.
//!
//! Most types skip an unknown key with `deserialize_ignored_any`, which our deserializer records.
//! But a struct with a flattened field, and a tagged or untagged enum, first buffer all their
//! values, and drop the unknown ones unseen. There a key counts as read if the new value writes it
//! back. If it does not, the document is read again with a nonsense value at that key, and the key
//! was ignored if that changes nothing. The same test finds a bad value that a codec has swallowed,
//! as `T::deserialize(input).unwrap_or_default()` does.
//!
//! A key can also be another spelling of a stored key, as an alias or a UUID in capitals is. Its
//! null would remove nothing, and its object would replace the stored one instead of merging. So it
//! is refused too.

use alloc::{string::String, string::ToString, vec, vec::Vec};
use core::cell::OnceCell;

use serde_json::Value;

use super::document::{NewKeys, is_written_as, unescape};
use super::merged::Coded;
use crate::ViolationKind;
use crate::error::push_token;
use crate::wire::refusal::classify;
use crate::wire::tree::{Node, Reading, Replay};

/// The most keys of one patch that are reported, and the most that are tested by reading the
/// document again.
pub(super) const MAX_KEYS: usize = 32;

const IGNORED: &str =
    "unknown field or value: the type ignores it, or would store a default in its place";
const RESPELLED: &str = "unknown field: this is another spelling of a stored key, so send that one";

/// The pointer of each key of `patch` that had no effect, with a message.
///
/// `tree` is the merged document: the stored value's JSON with `patch` merged onto it. `value` was
/// deserialized from `tree`, and `reading` recorded how. `new` describes the patch's keys that the
/// stored value did not have. `is_written_back` tells that `value` serializes as `tree`.
///
/// A `KeySearch` first finds the keys that the type certainly skipped, and the doubtful ones. Each
/// doubtful key, and each null for a key that was not stored, is then tested by `verdict`.
pub(super) fn keys<C: Coded>(
    value: &C::Value,
    tree: &Node<'_>,
    reading: &Reading,
    patch: &Value,
    new: NewKeys,
    is_written_back: bool,
) -> Vec<(String, &'static str)> {
    let [mut skipped, mut untyped] =
        [&reading.ignored, &reading.untyped].map(|it| it.borrow().clone());
    // The usual case: the type read and kept every value, and the patch named only stored keys.
    let has_new_keys = new.added || !new.nulls.is_empty();
    if is_written_back && skipped.is_empty() && untyped.is_empty() && !has_new_keys {
        return Vec::new();
    }
    skipped.sort_unstable();
    untyped.sort_unstable();
    let mut search = KeySearch { skipped, untyped, ..KeySearch::default() };
    search.below(tree, patch, C::write(value).as_ref(), false);
    let tried = search.doubtful.into_iter().map(|pointer| (pointer, false));
    // A null for a key that is not stored is tested too, unless it is in an object that may be an
    // enum. There it may be the key of another variant, which is how an enum is switched.
    let nulls = new.nulls.into_iter().filter(|null| {
        !search
            .enums
            .iter()
            .any(|place| null.rsplit_once('/').is_some_and(|(parent, _)| parent == place))
    });
    let tried = tried.chain(nulls.map(|pointer| (pointer, true))).take(MAX_KEYS);
    // Each test reads the whole document again, so a shortened copy is used if the type accepts
    // that.
    let short = OnceCell::new();
    let tried = tried.filter_map(|(pointer, is_null)| {
        let short = short.get_or_init(|| {
            let short = abridged(tree, Some(patch));
            C::read_tree(&short).map(|value| (value, short))
        });
        let (value, tree) = short.as_ref().map_or((value, tree), |(value, tree)| (value, tree));
        verdict::<C>(value, tree, &pointer, is_null).map(|message| (pointer, message))
    });
    search.ignored.into_iter().map(|pointer| (pointer, IGNORED)).chain(tried).collect()
}

/// A copy of `node` in which each list and object that the patch has not `sent` is cut to its first
/// [`MAX_KEYS`] children.
fn abridged<'de>(node: &Node<'de>, sent: Option<&Value>) -> Node<'de> {
    match (node, sent) {
        (Node::List(items), None) => {
            Node::List(items.iter().take(MAX_KEYS).map(|item| abridged(item, None)).collect())
        }
        (Node::Object(entries), _) => {
            let kept = entries.iter().take(if sent.is_some() { usize::MAX } else { MAX_KEYS });
            let part = |key: &str| sent.and_then(|sent| sent.get(key));
            Node::Object(kept.map(|(key, node)| (key.clone(), abridged(node, part(key)))).collect())
        }
        _ => node.clone(),
    }
}

/// `[[{}],null]`, which hardly any type accepts.
fn nonsense() -> Node<'static> {
    Node::List(vec![Node::List(vec![Node::Object(Vec::new())]), Node::Null])
}

/// Whether `value` is what the type makes of any input that it cannot read.
pub(super) fn is_fallback<C: Coded>(value: &C::Value) -> bool {
    C::read_tree(&nonsense()).is_some_and(|fallback| C::equal(&fallback, value))
}

/// Tests the key at `pointer` by deserializing changed copies of `tree`, from which `value` was
/// read. Returns the message if the key is ignored or is another spelling of a stored key.
/// `is_null` tells whether the patch sent null for it.
fn verdict<C: Coded>(
    value: &C::Value,
    tree: &Node<'_>,
    pointer: &str,
    is_null: bool,
) -> Option<&'static str> {
    let ((parent, token), mut copy) = (pointer.rsplit_once('/')?, tree.clone());
    let Node::Object(entries) = copy.at_mut(parent)? else { return None };
    let key = unescape(token);
    let own = entries.iter().position(|(other, _)| *other == key).map(|own| entries.remove(own).1);
    let others = entries.clone();
    // The first test gives the key a nonsense value. If the result is the same, the type does not look
    // at the key. If serde finds a duplicate, the key is an alias of a stored one.
    entries.push((key.clone().into(), nonsense()));
    match C::read(Replay::new(&copy, &Reading::default())) {
        Ok(other) if C::equal(&other, value) => return Some(IGNORED),
        Err(error) if is_null && classify(&error.to_string()) == ViolationKind::Duplicate => {
            return Some(RESPELLED);
        }
        _ => {}
    }
    // The second test removes all other keys from the object. If the object is a map, it then
    // writes this key back in its usual spelling, such as a UUID in small letters, which may be one
    // of the stored keys. A key that was sent as null has no value in the tree, so it borrows the
    // value of another entry.
    let alone = own.or_else(|| Some(others.first()?.1.clone()))?;
    *copy.at_mut(parent)? = Node::Object(vec![(key.into(), alone)]);
    let written = C::write(&C::read_tree(&copy)?)?;
    let mut written = written.pointer(parent)?.as_object()?.keys();
    let (usual, None) = (written.next()?, written.next()) else { return None };
    let is_map =
        others.iter().any(|(other, _)| other == usual) && is_gone_without::<C>(&mut copy, parent);
    is_map.then_some(RESPELLED)
}

/// Whether the object at `pointer` is a map: read with no keys, it is written with none. A struct
/// would fail, or write its defaults.
fn is_gone_without<C: Coded>(tree: &mut Node<'_>, pointer: &str) -> bool {
    tree.at_mut(pointer).into_iter().for_each(|node| *node = Node::Object(Vec::new()));
    let written = C::read_tree(tree).and_then(|value| C::write(&value));
    written.is_some_and(|written| {
        written.pointer(pointer).and_then(Value::as_object).is_none_or(serde_json::Map::is_empty)
    })
}

/// A walk over the keys that a patch has sent, which sorts out the ignored and the doubtful ones.
#[derive(Default)]
struct KeySearch {
    /// The sorted addresses of the nodes that the type skipped.
    skipped: Vec<usize>,
    /// The sorted addresses of the nodes that the type read with `deserialize_any`, and may have
    /// dropped later.
    untyped: Vec<usize>,
    /// Where the walk is.
    pointer: String,
    /// The pointers of the keys that were certainly ignored.
    ignored: Vec<String>,
    /// The pointers of the keys that were not written back as sent, and need a [`verdict`].
    doubtful: Vec<String>,
    /// The pointers of the objects that may be enums, since they were read untyped, and were sent a
    /// null.
    enums: Vec<String>,
}

impl KeySearch {
    /// Visits the children of the merged `node` that the patch has `sent`. `written` is the new
    /// value's JSON at this place, and `is_untyped` tells whether a node above was read with
    /// `deserialize_any`.
    fn below(&mut self, node: &Node<'_>, sent: &Value, written: Option<&Value>, is_untyped: bool) {
        let is_untyped = is_untyped || self.untyped.binary_search(&node.address()).is_ok();
        let length = self.pointer.len();
        match (node, sent) {
            (Node::Object(entries), Value::Object(sent)) => {
                if is_untyped && self.enums.len() < MAX_KEYS && sent.values().any(Value::is_null) {
                    self.enums.push(self.pointer.clone());
                }
                for (key, node) in entries {
                    let Some(sent) = sent.get(&**key) else { continue };
                    push_token(&mut self.pointer, key);
                    self.member(
                        node,
                        sent,
                        written.and_then(|written| written.get(&**key)),
                        is_untyped,
                    );
                    self.pointer.truncate(length);
                }
            }
            (Node::List(items), Value::Array(sent)) => {
                for (index, (node, sent)) in items.iter().zip(sent).enumerate() {
                    push_token(&mut self.pointer, &index.to_string());
                    self.below(
                        node,
                        sent,
                        written.and_then(|written| written.get(index)),
                        is_untyped,
                    );
                    self.pointer.truncate(length);
                }
            }
            _ => {}
        }
    }

    /// Judges the key that the walk has reached, and then visits its children. The arguments are
    /// those of [`below`](Self::below).
    ///
    /// The key is ignored if the type skipped its value. It is doubtful if the new value does not
    /// write the key back, or writes back something other than what was sent. Two objects are not
    /// compared here, since their keys are judged one by one.
    fn member(&mut self, node: &Node<'_>, sent: &Value, written: Option<&Value>, is_untyped: bool) {
        let is_kept = written.is_some_and(|written| {
            sent.is_object() && written.is_object() || is_written_as(sent, written)
        });
        if self.skipped.binary_search(&node.address()).is_ok() {
            return self
                .ignored
                .extend((self.ignored.len() < MAX_KEYS).then(|| self.pointer.clone()));
        }
        if !is_kept && self.doubtful.len() < MAX_KEYS {
            self.doubtful.push(self.pointer.clone());
        }
        if written.is_some() {
            self.below(node, sent, written, is_untyped);
        }
    }
}
