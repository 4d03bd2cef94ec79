//! The schema of a list that is merged by key.

use alloc::vec::Vec;

use serde_json::{Value, json};

use super::keywords::{as_object, constrain, one_of_names};
use super::{Describe, Described, Extent, keys};
use crate::merge::{ByKey, Item, ItemKey, ItemPatch, Merge};
use crate::shape::{Field, FlattenedKeys, NULLABLE, Shape};
use crate::wire::DIRECTIVE;

impl<T, M, const INDEX: usize, G> Describe<G> for ByKey<T, M, INDEX>
where
    T: Item<Strategy: Describe<G>>,
    ItemPatch<T>: Described<G>,
    M: ItemKey<T, INDEX>,
{
    fn describe(schema: &mut Value, generator: &mut G, _: bool) {
        let mut items = json!({});
        T::Strategy::describe(&mut items, generator, false);
        let key = <ItemPatch<T>>::describe(generator, Extent::Replaced).into_field(M::IDENT);
        if let (FlattenedKeys::Struct(shape), Some((field, key))) = (T::Strategy::KEYS, key) {
            items = item(shape, field, &key, &items);
        }
        // A limit on the length holds for the merged list, not for the items that one patch sends.
        constrain(schema, json!({ "type": "array", "items": items }));
    }
}

/// One item: a `patch` with its key, or a directive. `key` is the schema of the key's `field`.
fn item(shape: &Shape, field: &Field, key: &Value, patch: &Value) -> Value {
    let names: Vec<_> = keys::of(field).collect();
    let keyed = || {
        let mut schema = keys::exactly_one(&names);
        let mut key = key.clone();
        if field.is(NULLABLE) {
            key = json!({ "allOf": [key], "not": { "type": "null" } });
        }
        schema["type"] = json!("object");
        schema["properties"] = names.iter().map(|name| (*name, key.clone())).collect();
        schema
    };
    let merge = json!({ "allOf": [patch, keyed()], "not": { "required": [DIRECTIVE] } });
    let delete = directive(shape, "delete", keyed());
    let replace = directive(shape, "replace", json!({ "type": "object", "properties": {} }));
    json!({ "anyOf": [merge, delete, replace] })
}

/// An item that has the directive `name`, and no other field than those of `schema`.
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
