//! The strategy of a `serde_json::Value`: a JSON Merge Patch exactly as RFC 7396 defines it.
//!
//! `{"a":null,"b":{"c":1}}` on `{"a":0,"b":{"d":2}}` gives `{"b":{"c":1,"d":2}}`. An object is
//! merged member by member, null removes a member, and any other patch replaces the value. Unlike
//! the RFC's algorithm, this one records an undo, and refuses the two keys that `serde_json`
//! reserves.
//!
//! The file also lets a `serde_json::Map` be merged as any other map.

use alloc::{collections::BTreeMap, string::String, vec::Vec};
use core::mem;

use serde_json::{Map, Value};

use super::entries::CANNOT_FORGET;
use super::entries::map::{self, Added, Removed, impl_map, nulls};
use super::replace::{JsonValue, ValueKind};
use crate::merge::differ::CANNOT_SET_NULL;
use crate::merge::undo::pushed;
use crate::merge::{Answer, Compare, Finite, Flatten, Key, Merge, Nest};
use crate::shape::{At, FlattenedKeys, Outline, Pointers};
use crate::validate::{Bits, Inspect, Levels, Protects};
use crate::{Patch, ViolationKind};

type Object = Map<String, Value>;

/// The strategy of a JSON value. The `wire` module also serializes and deserializes the value's
/// patches through this type.
pub struct Json;

impl Nest for Value {
    type Strategy = Json;
    type HasPartsToMerge = Answer<true>;
}

impl<L> Finite<L> for Value {}

impl Inspect for Value {
    fn run_own_rules(&self, at: &At<'_>) {
        has_no_reserved_key(self, at);
    }
}

/// Reports each key in `value` that `serde_json` keeps for itself, and tells whether there is none.
pub(crate) fn has_no_reserved_key(value: &Value, at: &At<'_>) -> bool {
    let breaks = at.breaks();
    for (key, member) in value.as_object().into_iter().flatten() {
        check_member(member, &at.name(key));
    }
    for (index, item) in value.as_array().into_iter().flatten().enumerate() {
        has_no_reserved_key(item, &at.index(index));
    }
    at.breaks() == breaks
}

fn check_member(member: &Value, at: &At<'_>) {
    at.refuse_reserved_key();
    has_no_reserved_key(member, at);
}

impl Protects for Value {
    type OwnProtection = Bits<0>;
    type Protection<L: Levels> = Bits<0>;
}

impl_map! {
    impl[] Object, String => Value;
    type With<W> = BTreeMap<String, W>;
    use serde_json::map::Entry;

    fn remove_nulls<P>(&mut self, patch: &Self::With<Patch<P>>, removed: &mut Removed<Self>) {
        remove(self, nulls(patch), |key| patch.get(key).is_some_and(Patch::is_null), removed);
    }

    fn remove_added(&mut self, added: &Added) {
        remove_added(self, added);
    }
}

/// Moves the members at `keys` into `removed`, and leaves the rest in their order. `goes` tells
/// whether a key is among `keys`. An object that keeps its order is rebuilt in one pass, but only
/// if it has one of the keys.
fn remove<'a>(
    object: &mut Object,
    keys: impl Iterator<Item = &'a String>,
    goes: impl Fn(&String) -> bool,
    removed: &mut Removed<Object>,
) {
    let mut keys = keys.peekable();
    while keys.next_if(|key| !object.contains_key(*key)).is_some() {}
    if keys.peek().is_some() && keeps_order() {
        map::remove_in_order(object, goes, removed);
    } else {
        let entries = keys.filter_map(|key| object.remove_entry(key));
        removed.extend(entries.map(|(key, value)| (None, key, value)));
    }
}

/// Whether any crate in the build has turned on `serde_json`'s `preserve_order`, under which
/// `remove` moves the last member into the gap.
fn keeps_order() -> bool {
    let object: Object = ["b", ""].into_iter().map(|key| (key.into(), Value::Null)).collect();
    object.keys().next().is_some_and(|key| key == "b")
}

/// Removes the members that a merge has added. They come last, so removing them moves no other
/// member.
fn remove_added(object: &mut Object, added: &Added) {
    added.spellings().for_each(|key| drop(object.remove(key)));
}

/// The undo of a JSON value: the old value if it was replaced, or else what was done to each
/// member.
#[derive(Default)]
pub struct JsonUndo {
    replaced: Option<Value>,
    removed: Removed<Object>,
    added: Added,
    merged: Vec<(String, JsonUndo)>,
}

/// What `patch` gives when there is no object to merge it onto: itself, without its null members at
/// any depth of objects.
pub(crate) fn without_nulls(patch: Value) -> Value {
    let Value::Object(members) = patch else { return patch };
    let members = members.into_iter().filter(|(_, member)| !member.is_null());
    Value::Object(members.map(|(key, member)| (key, without_nulls(member))).collect())
}

/// Reports a `patch` that is not an object where the value is flattened, since only an object has
/// members to put among its parent's. Tells whether the patch is fine.
fn fits(patch: &Value, at: &At<'_>) -> bool {
    let fits = patch.is_object() || !at.flattened;
    if !fits {
        at.fail(ViolationKind::InvalidValue, "a flattened JSON value must be an object");
    }
    fits
}

impl Merge for Json {
    type Target = Value;
    type Patch = Value;
    type Undo = JsonUndo;

    const KEYS: FlattenedKeys = FlattenedKeys::Rest;

    fn outline() -> Outline {
        Outline::Json(None)
    }

    fn merge(target: &mut Value, patch: &mut Value, undo: &mut JsonUndo, at: &At<'_>) {
        let (target, patch) = match (target, patch.take()) {
            (Value::Object(target), Value::Object(patch)) if !at.is_sent_whole => (target, patch),
            (target, patch) => {
                undo.replaced = Self::build(patch, at).map(|new| mem::replace(target, new));
                return;
            }
        };
        let nulls = patch.iter().filter(|(_, member)| member.is_null()).map(|(key, _)| key);
        remove(target, nulls, |key| patch.get(key).is_some_and(Value::is_null), &mut undo.removed);
        for (key, mut member) in patch.into_iter().filter(|(_, member)| !member.is_null()) {
            if let Some(value) = target.get_mut(&key) {
                let (key, undo) = pushed(&mut undo.merged, (key, JsonUndo::default()));
                Self::merge(value, &mut member, undo, &at.name(key));
            } else if undo.added.note(&key) {
                let member = without_nulls(member);
                check_member(&member, &at.name(&key));
                target.insert(key, member);
            }
        }
    }

    fn revert(target: &mut Value, _: &mut Value, undo: &mut JsonUndo) {
        if let Some(old) = undo.replaced.take() {
            *target = old;
        } else if let Value::Object(object) = target {
            remove_added(object, &undo.added);
            for (key, undo) in &mut undo.merged {
                if let Some(value) = object.get_mut(key) {
                    Self::revert(value, &mut Value::Null, undo);
                }
            }
            map::restore(object, mem::take(&mut undo.removed));
        }
    }

    fn changes(target: &Value, _: &Value, undo: &JsonUndo, at: &At<'_>, out: &mut Pointers) {
        crate::merge::strategy::replaced::<Self>(target, undo.replaced.as_ref(), at, out);
        for (key, undo) in &undo.merged {
            let at = &at.name(key);
            out.below(at, |out| Self::changes(&target[key], &Value::Null, undo, at, out));
        }
        undo.added.list(at, out);
        undo.removed.iter().for_each(|(_, key, _)| out.push(&at.name(key)));
    }

    fn equal(left: &Value, right: &Value) -> bool {
        left == right
    }

    fn build(patch: Value, at: &At<'_>) -> Option<Value> {
        fits(&patch, at).then(|| without_nulls(patch)).filter(|new| has_no_reserved_key(new, at))
    }

    fn then(first: &mut Value, later: &mut Value, at: &At<'_>) {
        match (first, later) {
            (Value::Object(first), Value::Object(later)) => {
                for (key, mut member) in mem::take(later) {
                    let Some(earlier) = first.get_mut(&key) else {
                        first.insert(key, member);
                        continue;
                    };
                    if !at.passes(|| Self::then(earlier, &mut member, &at.name(&key))) {
                        later.insert(key, member);
                    }
                }
            }
            (first, later) => crate::merge::strategy::then_anew::<Self>(first, later, at),
        }
    }

    fn make_overwrite(patch: &mut Value, at: &At<'_>) {
        if patch.is_object() && !at.is_sent_whole {
            at.unrepresentable(CANNOT_FORGET);
        }
    }

    fn patch_of(value: Value) -> Option<Value> {
        (!value.is_object()).then_some(value)
    }

    fn paths(patch: &Value, at: &At<'_>, out: &mut Pointers) {
        for (key, member) in patch.as_object().into_iter().flatten() {
            let at = at.name(key);
            if !(out.below(&at, |out| Self::paths(member, &at, out))
                || out.skips_empty && member.is_object())
            {
                out.push(&at);
            }
        }
    }

    fn replaces_all(patch: &Value) -> bool {
        !patch.is_object()
    }

    fn empty() -> Option<Value> {
        Some(Value::Object(Object::new()))
    }

    fn each_key(patch: &Value, visit: &mut dyn FnMut(Key<'_>)) {
        match patch {
            Value::Object(members) => members.keys().for_each(|key| visit(Key::Entry(key))),
            // A patch that is not an object has no keys, but must not pass for an empty patch and
            // be dropped. So it gets a dummy key, and is refused when it is serialized or applied.
            _ => visit(Key::Field("")),
        }
    }

    fn is_null(patch: &Value) -> bool {
        patch.is_null()
    }
}

impl Compare for Json {
    fn diff(old: Option<&Value>, new: &Value, at: &At<'_>) -> Value {
        // A flattened null is written as no members.
        let empty = Value::Object(Object::new());
        let as_written = |value| if at.flattened && Value::is_null(value) { &empty } else { value };
        let (old, new) = (old.map(as_written), as_written(new));
        let Value::Object(new) = new else {
            if at.flattened {
                at.unrepresentable("a flattened JSON value must be an object");
            }
            if old != Some(new) {
                at.note_change();
            }
            return new.clone();
        };
        let old = old.and_then(Value::as_object);
        let mut patch = Object::new();
        for (key, member) in new {
            let (before, at) = (at.changes(), at.name(key));
            let member = Self::diff(old.and_then(|old| old.get(key)), member, &at);
            if at.changes() > before {
                if member.is_null() {
                    at.unrepresentable(CANNOT_SET_NULL);
                }
                patch.insert(key.clone(), member);
            }
        }
        let removed = old.into_iter().flat_map(Object::keys).filter(|key| !new.contains_key(*key));
        patch.extend(removed.map(|key| (key.clone(), Value::Null)));
        if old.is_none() || !patch.is_empty() {
            at.note_change();
        }
        Value::Object(patch)
    }
}

impl Flatten for Json {}

impl ValueKind<Value> for JsonValue {
    fn inspect(value: &Value) -> Option<&dyn Inspect> {
        Some(value)
    }

    fn is_null(value: &Value) -> bool {
        value.is_null()
    }
}
