//! Finds the keys of a `via_serde` patch that the value's type has ignored.
//!
//! Most types skip an unknown key in plain sight. One with a flattened field, and a tagged or untagged
//! enum, first takes all values as they come. There a key counts as read if it is written back.
//! If it is not, it is tried with a value that no field takes, and was ignored if that changes nothing.

use alloc::{string::String, string::ToString, vec::Vec};

use serde_json::{Value, json};

use super::via_serde::Coded;
use crate::error::push_token;
use crate::wire::tree::{Node, Reading};

/// How many keys of one patch are reported, and how many are tried. Each try reads the whole value.
const LIMIT: usize = 32;

/// The pointers of the nulls in `patch` at keys that `stored` does not have. They leave no trace in
/// the merged document.
pub(super) fn absent_nulls(patch: &Value, stored: Option<&Value>) -> Vec<String> {
    fn search(patch: &Value, stored: Option<&Value>, pointer: &mut String, out: &mut Vec<String>) {
        for (key, member) in patch.as_object().into_iter().flatten() {
            let (length, stored) = (pointer.len(), stored.and_then(|stored| stored.get(key)));
            if out.len() < LIMIT && (member.is_object() || member.is_null() && stored.is_none()) {
                push_token(pointer, key);
                out.extend(member.is_null().then(|| pointer.clone()));
                search(member, stored, pointer, out);
                pointer.truncate(length);
            }
        }
    }
    let mut out = Vec::new();
    search(patch, stored, &mut String::new(), &mut out);
    out
}

/// The pointers of the ignored keys. `value` was read from `tree`, which is that of `document`.
pub(super) fn keys<C: Coded>(
    value: &C::Value,
    document: &Value,
    tree: &Node<'_>,
    reading: Reading,
    patch: &Value,
    absent: Vec<String>,
) -> Vec<String> {
    let [mut skipped, mut untyped] =
        [reading.ignored, reading.untyped].map(core::cell::RefCell::into_inner);
    if skipped.is_empty() && untyped.is_empty() && absent.is_empty() {
        return Vec::new();
    }
    skipped.sort_unstable();
    untyped.sort_unstable();
    let written = if untyped.is_empty() { None } else { C::write(value) };
    let mut search = Search {
        skipped,
        untyped,
        pointer: String::new(),
        ignored: Vec::new(),
        doubtful: Vec::new(),
    };
    search.below(tree, patch, written.as_ref(), false);
    let doubtful = search.doubtful.into_iter().chain(absent).take(LIMIT);
    search.ignored.extend(doubtful.filter(|pointer| {
        poisoned(document, pointer)
            .and_then(|json| C::read_json(&json))
            .is_some_and(|other| C::equal(&other, value))
    }));
    search.ignored
}

/// `document` with a value at `pointer` that no field takes.
fn poisoned(document: &Value, pointer: &str) -> Option<Value> {
    let ((parent, token), mut copy) = (pointer.rsplit_once('/')?, document.clone());
    let key = token.replace("~1", "/").replace("~0", "~");
    copy.pointer_mut(parent)?.as_object_mut()?.insert(key, json!([[{ "": null }], 0]));
    Some(copy)
}

struct Search {
    skipped: Vec<usize>,
    untyped: Vec<usize>,
    pointer: String,
    ignored: Vec<String>,
    doubtful: Vec<String>,
}

impl Search {
    /// Goes through the parts of `node` that `sent` has. `written` is what the value writes there.
    fn below(&mut self, node: &Node<'_>, sent: &Value, written: Option<&Value>, is_untyped: bool) {
        let is_untyped = is_untyped || self.untyped.binary_search(&node.address()).is_ok();
        let length = self.pointer.len();
        match (node, sent) {
            (Node::Object(entries), Value::Object(sent)) => {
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

    fn member(&mut self, node: &Node<'_>, sent: &Value, written: Option<&Value>, is_untyped: bool) {
        let is_in = |addresses: &[usize]| addresses.binary_search(&node.address()).is_ok();
        let list = if is_in(&self.skipped) {
            &mut self.ignored
        } else if written.is_none() && (is_untyped || is_in(&self.untyped)) {
            &mut self.doubtful
        } else {
            return self.below(node, sent, written, is_untyped);
        };
        if list.len() < LIMIT {
            list.push(self.pointer.clone());
        }
    }
}
