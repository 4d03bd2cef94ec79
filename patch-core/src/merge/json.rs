//! RFC 7396 on `serde_json::Value`.

use alloc::{collections::BTreeMap, string::String, vec::Vec};

use serde_json::{Map as Object, Value};

use super::differ::CANNOT_SET_NULL;
use super::entries::CANNOT_FORGET;
use super::map::{impl_map, nulls};
use super::replace::{JSON, Kind};
use super::{Compare, Finite, Flatten, Merge, Nest, Replace};
use crate::shape::{At, FlattenedKeys};

/// The strategy and the codec of a JSON value.
pub struct Json;

impl Nest for Value {
    type Strategy = Json;
}

impl<Levels> Finite<Levels> for Value {}

impl_map! {
    impl[] Object<String, Value>, String => Value;
    type With<W> = BTreeMap<String, W>;
    fn remove_nulls(self, patch) {
        for key in nulls(patch) {
            self.remove(key);
        }
    }
}

impl Merge for Json {
    type Target = Value;
    type Patch = Value;

    fn check(_: Option<&Value>, _: &Value, _: &At<'_>) {}

    fn commit(target: &mut Value, patch: Value) {
        match (target, patch) {
            (Value::Object(target), Value::Object(patch)) => merge_members(target, patch),
            (target, patch) => *target = Self::build(patch),
        }
    }

    fn build(patch: Value) -> Value {
        let Value::Object(patch) = patch else { return patch };
        let mut object = Object::new();
        merge_members(&mut object, patch);
        Value::Object(object)
    }

    fn then(first: &mut Value, later: Value, at: &At<'_>) {
        match (first, later) {
            (Value::Object(first), Value::Object(later)) => {
                for (key, later) in later {
                    match first.get_mut(&key) {
                        Some(first) => Self::then(first, later, &at.name(&key)),
                        None => drop(first.insert(key, later)),
                    }
                }
            }
            (first, later) => {
                *first = later;
                Self::make_overwrite(first, at);
            }
        }
    }

    fn make_overwrite(patch: &mut Value, at: &At<'_>) {
        if patch.is_object() {
            at.unrepresentable(CANNOT_FORGET);
        }
    }

    fn paths(patch: &Value, at: &At<'_>, out: &mut Vec<String>) {
        for (key, member) in patch.as_object().into_iter().flatten() {
            match member {
                Value::Object(inner) if !inner.is_empty() => {
                    Self::paths(member, &at.name(key), out);
                }
                _ => out.push(at.name(key).pointer()),
            }
        }
    }

    fn is_null(patch: &Value) -> bool {
        patch.is_null()
    }
}

fn merge_members(target: &mut Object<String, Value>, patch: Object<String, Value>) {
    for (key, member) in patch {
        if member.is_null() {
            target.remove(&key);
        } else {
            Json::commit(target.entry(key).or_insert(Value::Null), member);
        }
    }
}

impl Compare for Json {
    fn diff(old: Option<&Value>, new: &Value, at: &At<'_>) -> Value {
        let Value::Object(new) = new else {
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

impl Flatten for Json {
    const KEYS: FlattenedKeys = FlattenedKeys::Rest;

    fn empty() -> Value {
        Value::Object(Object::new())
    }

    fn keys(patch: &Value) -> usize {
        patch.as_object().map_or(1, Object::len)
    }
}

impl Kind<Value> for Replace<Value, JSON> {
    fn is_null(value: &Value) -> bool {
        value.is_null()
    }
}
