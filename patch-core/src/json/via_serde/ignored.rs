//! Finds the keys of a `via_serde` patch that have not had their effect.
//!
//! Most types skip an unknown key in plain sight. One with a flattened field, and a tagged or untagged
//! enum, first takes all values as they come. There a key counts as read if its value is written back.
//! If it is not, it is tried with a value that no field takes, and was ignored if that changes nothing.
//!
//! A key can also be another spelling of a stored one, as an alias is, or a UUID in capitals. Its null
//! would remove nothing, and its object would replace the stored one.

use alloc::{string::String, string::ToString, vec, vec::Vec};
use core::cell::OnceCell;

use serde_json::Value;

use super::document::{NewKeys, is_written_as, unescape};
use super::merged::Coded;
use crate::ViolationKind;
use crate::error::push_token;
use crate::wire::refusal::classify;
use crate::wire::tree::{Node, Reading, Replay};

/// How many keys of one patch are reported, and how many are tried.
pub(super) const LIMIT: usize = 32;

const IGNORED: &str = "unknown field: the value's type ignores it";
const RESPELLED: &str = "unknown field: this is another spelling of a stored key, so send that one";

/// The pointer of each such key, with a message. `value` was read from `tree`, onto which `patch` was merged.
pub(super) fn keys<C: Coded>(
    value: &C::Value,
    tree: &Node<'_>,
    reading: &Reading,
    patch: &Value,
    new: NewKeys,
) -> Vec<(String, &'static str)> {
    let [mut skipped, mut untyped] =
        [&reading.ignored, &reading.untyped].map(|it| it.borrow().clone());
    if skipped.is_empty() && untyped.is_empty() && !new.added && new.nulls.is_empty() {
        return Vec::new();
    }
    skipped.sort_unstable();
    untyped.sort_unstable();
    let mut search = Search { skipped, untyped, ..Search::default() };
    search.below(tree, patch, C::write(value).as_ref(), false);
    let tried = search.doubtful.into_iter().map(|pointer| (pointer, false));
    // Null for the keys of another variant is how an enum is switched.
    let nulls = new.nulls.into_iter().filter(|null| {
        !search
            .enums
            .iter()
            .any(|place| null.rsplit_once('/').is_some_and(|(parent, _)| parent == place))
    });
    let tried = tried.chain(nulls.map(|pointer| (pointer, true))).take(LIMIT);
    // Each try reads the document again, so it is made on an abridged one, if the type reads that.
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

/// `node`, with only the first [`LIMIT`] parts of each list and object that was not `sent`.
fn abridged<'de>(node: &Node<'de>, sent: Option<&Value>) -> Node<'de> {
    match (node, sent) {
        (Node::List(items), None) => {
            Node::List(items.iter().take(LIMIT).map(|item| abridged(item, None)).collect())
        }
        (Node::Object(entries), _) => {
            let kept = entries.iter().take(if sent.is_some() { usize::MAX } else { LIMIT });
            let part = |key: &str| sent.and_then(|sent| sent.get(key));
            Node::Object(kept.map(|(key, node)| (key.clone(), abridged(node, part(key)))).collect())
        }
        _ => node.clone(),
    }
}

/// What is wrong with the key at `pointer`, if anything.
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
    entries.push((
        key.clone().into(),
        Node::List(vec![Node::List(vec![Node::Object(Vec::new())]), Node::Null]),
    ));
    match C::read(Replay::new(&copy, &Reading::default())) {
        Ok(other) if C::equal(&other, value) => return Some(IGNORED),
        Err(error) if is_null && classify(&error.to_string()) == ViolationKind::Duplicate => {
            return Some(RESPELLED);
        }
        _ => {}
    }
    // Alone in its object, a key of a map is written back in its usual spelling.
    let alone = own.or_else(|| Some(others.first()?.1.clone()))?;
    *copy.at_mut(parent)? = Node::Object(vec![(key.into(), alone)]);
    let written = C::write(&C::read_tree(&copy)?)?;
    let mut written = written.pointer(parent)?.as_object()?.keys();
    let (usual, None) = (written.next()?, written.next()) else { return None };
    let is_map =
        others.iter().any(|(other, _)| other == usual) && is_gone_without::<C>(&mut copy, parent);
    is_map.then_some(RESPELLED)
}

/// Whether the object at `pointer` is written with no keys if it is read with none, as a map is.
fn is_gone_without<C: Coded>(tree: &mut Node<'_>, pointer: &str) -> bool {
    tree.at_mut(pointer).into_iter().for_each(|node| *node = Node::Object(Vec::new()));
    let written = C::read_tree(tree).and_then(|value| C::write(&value));
    written.is_some_and(|written| {
        written.pointer(pointer).and_then(Value::as_object).is_none_or(serde_json::Map::is_empty)
    })
}

#[derive(Default)]
struct Search {
    skipped: Vec<usize>,
    untyped: Vec<usize>,
    pointer: String,
    ignored: Vec<String>,
    doubtful: Vec<String>,
    /// The objects with a null that were taken as any value.
    enums: Vec<String>,
}

impl Search {
    /// Goes through the parts of `node` that `sent` has. `written` is what the value writes there.
    fn below(&mut self, node: &Node<'_>, sent: &Value, written: Option<&Value>, is_untyped: bool) {
        let is_untyped = is_untyped || self.untyped.binary_search(&node.address()).is_ok();
        let length = self.pointer.len();
        match (node, sent) {
            (Node::Object(entries), Value::Object(sent)) => {
                if is_untyped && self.enums.len() < LIMIT && sent.values().any(Value::is_null) {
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

    fn member(&mut self, node: &Node<'_>, sent: &Value, written: Option<&Value>, is_untyped: bool) {
        let is_in = |addresses: &[usize]| addresses.binary_search(&node.address()).is_ok();
        let differs = (is_untyped || is_in(&self.untyped))
            && !written.is_some_and(|written| is_written_as(sent, written))
            && !(sent.is_object() && written.is_some_and(Value::is_object));
        if is_in(&self.skipped) {
            return self.ignored.extend((self.ignored.len() < LIMIT).then(|| self.pointer.clone()));
        }
        if (written.is_none() || differs) && self.doubtful.len() < LIMIT {
            self.doubtful.push(self.pointer.clone());
        }
        if written.is_some() {
            self.below(node, sent, written, is_untyped);
        }
    }
}
