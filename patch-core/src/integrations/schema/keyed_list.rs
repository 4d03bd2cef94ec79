//! The schema of a list that is merged by key.
//!
//! Each item of the patch has one of four forms: the item's patch with its key, the key with
//! `"$patch":"delete"`, `{"$patch":"replace"}`, or the key and some fields with `"$patch":"keep"`.

use alloc::vec::Vec;
use core::cell::Cell;

use serde_json::{Value, json};

use super::keywords::{allow_null, as_object, constrain, one_of_names};
use super::{Coverage, Describe, Described, keys};
use crate::merge::keyed_list::item_shape;
use crate::merge::{ByKey, Item, ItemKey, ItemPatch};
use crate::shape::{Field, NULLABLE, Shape};
use crate::wire::DIRECTIVE;

impl<T, M, const INDEX: usize, G> Describe<G> for ByKey<T, M, INDEX>
where
    T: Item<Strategy: Describe<G>>,
    ItemPatch<T>: Described<G>,
    M: ItemKey<T, INDEX>,
{
    fn describe(schema: &mut Value, generator: &mut G, _: bool) {
        let (shape, field) = (item_shape::<T>(), Self::KEY);
        let (key, mut merge) = if M::IS_READ_ONLY {
            // The patch of the item has no schema for this field.
            let key = json!({ "anyOf": [{ "type": "string" }, { "type": "integer" }] });
            let patch = inline(|| <ItemPatch<T>>::describe(generator, Coverage::Whole).finish());
            (key.clone(), with_optional_key(patch, field, key))
        } else {
            let mut patch = json!({});
            T::Strategy::describe(&mut patch, generator, false);
            let key = <ItemPatch<T>>::describe(generator, Coverage::Replaced).into_field(M::IDENT);
            let key = key.unwrap_or(json!(true));
            let merge = json!({ "allOf": [patch, keyed(field, &key)] });
            (key, merge)
        };
        merge["not"] = json!({ "required": [DIRECTIVE] });
        let delete = directive(shape, "delete", keyed(field, &key));
        let replace = directive(shape, "replace", json!({ "type": "object", "properties": {} }));
        // A reference to the patch cannot be given one more key, so the other fields are left open.
        let mut keep = directive(&const { Shape::new("", &[], &[]) }, "keep", keyed(field, &key));
        keep["additionalProperties"] = true.into();
        // A limit on the length holds for the merged list, not for the items that one patch sends.
        let items = json!({ "anyOf": [merge, delete, replace, keep] });
        constrain(schema, json!({ "type": "array", "items": items }));
    }
}

/// The schema of an object that has the key `field`, under exactly one of its names and not as
/// null. `key` is the schema of the key's value.
fn keyed(field: &Field, key: &Value) -> Value {
    let names: Vec<_> = keys::of(field).collect();
    let mut schema = keys::exactly_one(&names);
    let mut key = key.clone();
    if field.is(NULLABLE) {
        key = json!({ "allOf": [key], "not": { "type": "null" } });
    }
    schema["type"] = json!("object");
    schema["properties"] = names.iter().map(|name| (*name, key.clone())).collect();
    schema
}

/// Calls `describe`, which makes the schema of an item inline instead of as a `$ref`. An item may hold
/// a list of its own type, which would be inlined without end. So after three nested calls, the schema
/// is just "any object".
fn inline(describe: impl FnOnce() -> Value) -> Value {
    const LEVELS: u8 = 3;
    std::thread_local!(static LEVEL: Cell<u8> = const { Cell::new(0) });
    let level = LEVEL.replace(LEVEL.get() + 1);
    let schema = if level < LEVELS { describe() } else { json!({ "type": "object" }) };
    LEVEL.set(level);
    schema
}

/// The schema of an item's `patch`, which may also name a stored item by its read-only key `field`.
fn with_optional_key(mut patch: Value, field: &Field, mut key: Value) -> Value {
    allow_null(&mut key);
    let names: Vec<_> = keys::of(field).collect();
    for name in &names {
        patch["properties"][name] = key.clone();
    }
    // If the item has a flattened map, its schema forbids the read-only keys by name, in a `not` rule.
    // Take the key field out of that rule.
    let is_key = |case: &Value| names.iter().any(|name| *case == json!({ "required": [name] }));
    if let Some(Value::Array(rules)) = patch.get_mut("allOf") {
        rules.retain_mut(|rule| {
            let Some(Value::Array(forbidden)) = rule.pointer_mut("/not/anyOf") else { return true };
            forbidden.retain(|case| !is_key(case));
            !forbidden.is_empty()
        });
    }
    patch
}

/// The schema of an item that has `"$patch": name` and the properties of `schema`, but no other
/// field of `shape`. A lenient item may still have unknown keys.
fn directive(shape: &Shape, name: &str, mut schema: Value) -> Value {
    let ignores = shape.lenient && shape.rest.is_none();
    if ignores {
        let is_other = |key: &&str| schema["properties"].get(key).is_none();
        let others: Vec<_> = keys::taken(shape).into_iter().filter(is_other).collect();
        schema["not"] = keys::any_of(others);
    }
    schema["properties"][DIRECTIVE] = one_of_names(&[name]);
    schema["additionalProperties"] = ignores.into();
    if let Value::Array(required) = as_object(&mut schema).entry("required").or_insert(json!([])) {
        required.push(DIRECTIVE.into());
    }
    schema
}
