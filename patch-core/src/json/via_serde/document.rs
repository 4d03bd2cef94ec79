//! Merges a patch by RFC 7396 onto a *tree*, the [`Node`] that holds a stored value's JSON.
//!
//! `merge/json.rs` has the same algorithm for a `serde_json::Value`. This one is kept beside it for
//! speed: a tree borrows most of its text, and the deserializer that `via_serde` needs reads only
//! trees. With a `Value` and that merge instead, the `via_serde` case of `benches/src/bin/shapes`
//! took 29,600 instructions under callgrind, against 17,200 with this one.

use alloc::{borrow::Cow, format, string::String, vec::Vec};

use serde_json::Value;

use super::ignored::MAX_KEYS;
use crate::shape::At;
use crate::wire::tree::Node;

/// A tree that borrows the text of a JSON value.
impl<'a> From<&'a Value> for Node<'a> {
    fn from(value: &'a Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Bool(value) => Self::Bool(*value),
            Value::Number(number) => (number.as_u64().map(Self::Unsigned))
                .or_else(|| number.as_i64().map(Self::Signed))
                .or_else(|| number.as_f64().map(Self::Float))
                .unwrap_or_else(|| Self::Text(format!("{number}").into())),
            Value::String(text) => Self::Text(text.into()),
            Value::Array(items) => Self::List(items.iter().map(Self::from).collect()),
            Value::Object(members) => Self::Object(
                members.iter().map(|(key, member)| (Cow::from(key), member.into())).collect(),
            ),
        }
    }
}

/// The keys that a patch has named and the stored value's JSON does not have. Each may be a typo,
/// so [`ignored`](super::ignored) looks into them.
#[derive(Default)]
pub(super) struct NewKeys {
    /// Whether any such key had a value other than null.
    pub(super) added: bool,
    /// The pointers of those that were null. They leave no trace in the merged document.
    pub(super) nulls: Vec<String>,
}

impl<'a> Node<'a> {
    /// Merges `patch` onto this node, and records in `new` the keys that the node did not have.
    /// `at` is the node's place in the value.
    ///
    /// The stored entries are visited first, each looking itself up in the patch, since a tree has
    /// no index of its keys. Only if some of the patch's keys were not found are the stored keys
    /// sorted to tell which.
    pub(super) fn merge(&mut self, patch: &'a Value, at: &At<'_>, new: &mut NewKeys) {
        let Value::Object(sent) = patch else {
            *self = patch.into();
            return;
        };
        let Self::Object(entries) = self else {
            *self = Self::Object(Vec::new());
            return self.merge(patch, at, new);
        };
        let (mut found, mut has_nulls) = (0, false);
        for (key, node) in entries.iter_mut() {
            if let Some(member) = sent.get(&**key) {
                found += 1;
                has_nulls |= member.is_null();
                node.merge(member, &at.name(key), new);
            }
        }
        if found < sent.len() {
            let mut added = Vec::new();
            let mut stored: Vec<&str> = entries.iter().map(|(key, _)| &**key).collect();
            stored.sort_unstable();
            for (key, member) in
                sent.iter().filter(|(key, _)| stored.binary_search(&key.as_str()).is_err())
            {
                let (at, mut node) = (at.name(key), Self::Null);
                node.merge(member, &at, new);
                new.added |= !member.is_null();
                if !member.is_null() {
                    added.push((Cow::from(key), node));
                } else if new.nulls.len() < MAX_KEYS {
                    new.nulls.push(at.pointer());
                }
            }
            entries.append(&mut added);
        }
        if has_nulls {
            entries.retain(|(key, _)| !sent.get(&**key).is_some_and(Value::is_null));
        }
    }

    /// The node at a JSON Pointer.
    pub(super) fn at_mut(&mut self, pointer: &str) -> Option<&mut Self> {
        pointer.split('/').skip(1).try_fold(self, |node, token| match node {
            Self::List(items) => items.get_mut(token.parse::<usize>().ok()?),
            Self::Object(entries) => {
                let wanted = unescape(token);
                entries.iter_mut().find(|(key, _)| *key == wanted).map(|(_, node)| node)
            }
            _ => None,
        })
    }
}

/// The key that a token of a JSON Pointer stands for: `a~1b` is `a/b`.
pub(super) fn unescape(token: &str) -> String {
    token.replace("~1", "/").replace("~0", "~")
}

/// Whether a type that was `sent` one value has `written` the same value back. A number may come
/// back in another form: `1` as `1.0`, and `0.1` as the nearest `f32`, which has more digits.
pub(super) fn is_written_as(sent: &Value, written: &Value) -> bool {
    match (sent, written) {
        #[allow(clippy::cast_possible_truncation, reason = "it is the rounding that is tested for")]
        (Value::Number(sent), Value::Number(written)) if written.is_f64() => {
            let (sent, written) = (sent.as_f64(), written.as_f64());
            sent == written || sent.map(|sent| f64::from(sent as f32)) == written
        }
        (Value::Array(sent), Value::Array(written)) if sent.len() == written.len() => {
            sent.iter().zip(written).all(|(sent, written)| is_written_as(sent, written))
        }
        (Value::Object(sent), Value::Object(written)) if sent.len() == written.len() => sent
            .iter()
            .all(|(key, sent)| written.get(key).is_some_and(|it| is_written_as(sent, it))),
        _ => sent == written,
    }
}
