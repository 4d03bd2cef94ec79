//! The parser's rules about keys, as JSON Schema.

use alloc::{format, string::String, vec::Vec};

use serde_json::{Value, json};

use super::{Object, as_object};
use crate::shape::{Field, FlattenedKeys, NULLABLE, REQUIRED, Shape};

/// The keys that `field` is read by.
pub(super) fn of(field: &Field) -> impl Iterator<Item = &'static str> + use<> {
    core::iter::once(field.name).chain(field.aliases.iter().copied())
}

/// Whether a flattened field takes the keys that remain.
pub(super) fn is_open(field: &Field) -> bool {
    match field.flattened {
        Some(FlattenedKeys::Struct(shape)) => shape.rest.is_some(),
        flattened => flattened.is_some(),
    }
}

/// Adds what is required, what excludes what, and what becomes of other keys.
pub(super) fn add_rules(shape: &Shape, schema: &mut Object) {
    let (required, mut rules) = requirements(shape);
    if !required.is_empty() {
        schema.insert("required".into(), required.into());
    }
    shape.each_keyed(&mut |field| {
        if !field.aliases.is_empty() {
            let mut choices = each_present(of(field));
            choices.push(none_of(of(field)));
            rules.push(json!({ "oneOf": choices }));
        }
    });

    let mut withheld = Vec::new();
    withheld_keys(shape, &mut withheld);
    match (shape.rest.is_some(), shape.lenient) {
        (false, lenient) => drop(schema.insert("additionalProperties".into(), lenient.into())),
        _ if withheld.is_empty() => {}
        (true, false) => rules.push(none_of(withheld)),
        (true, true) => {
            let ignored = withheld.into_iter().map(|key| (exactly(key), json!(true)));
            as_object(schema.entry("patternProperties").or_insert(json!({}))).extend(ignored);
        }
    }
    if !rules.is_empty() {
        schema.insert("allOf".into(), rules.into());
    }
}

/// The keys that must be sent, and the requirements that a list of keys cannot express.
fn requirements(shape: &Shape) -> (Vec<&'static str>, Vec<Value>) {
    let (mut required, mut rules) = (Vec::new(), Vec::new());
    for field in shape.fields {
        match field.flattened {
            None if field.is(REQUIRED) && field.aliases.is_empty() => required.push(field.name),
            None if field.is(REQUIRED) => rules.push(json!({ "anyOf": each_present(of(field)) })),
            Some(FlattenedKeys::Struct(inner)) if inner.requires => {
                let (inner_required, mut inner_rules) = requirements(inner);
                if field.is(NULLABLE) {
                    // A flattened `Option` has requirements only once one of its keys is sent.
                    let mut keys = Vec::new();
                    inner.each_keyed(&mut |field| keys.extend(of(field)));
                    inner_rules.push(json!({ "required": inner_required }));
                    rules.push(json!({ "anyOf": [none_of(keys), { "allOf": inner_rules }] }));
                } else {
                    required.extend(inner_required);
                    rules.extend(inner_rules);
                }
            }
            _ => {}
        }
    }
    (required, rules)
}

fn withheld_keys(shape: &Shape, out: &mut Vec<&'static str>) {
    for field in shape.protected() {
        match field.flattened {
            None => out.extend(of(field).chain(written(field))),
            Some(FlattenedKeys::Struct(inner)) => {
                inner.each_keyed(&mut |field| out.extend(of(field)));
                withheld_keys(inner, out);
            }
            Some(FlattenedKeys::Foreign(keys)) => out.extend(keys()),
            Some(_) => {}
        }
    }
    out.extend(shape.fields.iter().filter_map(written).filter(|key| !reads(shape, key)));
    shape.flattened().for_each(|inner| withheld_keys(inner, out));
}

/// The name that the model writes `field` by, if it is not read by it too.
fn written(field: &Field) -> Option<&'static str> {
    field.written.filter(|written| of(field).all(|key| key != *written))
}

fn reads(shape: &Shape, key: &str) -> bool {
    shape.fields.iter().flat_map(of).any(|own| own == key)
}

fn each_present(keys: impl IntoIterator<Item = &'static str>) -> Vec<Value> {
    keys.into_iter().map(|key| json!({ "required": [key] })).collect()
}

fn none_of(keys: impl IntoIterator<Item = &'static str>) -> Value {
    json!({ "not": { "anyOf": each_present(keys) } })
}

/// A regular expression that matches only `key`.
fn exactly(key: &str) -> String {
    let escape = |letter: char| {
        r"\^$.*+?()[]{}|".contains(letter).then_some('\\').into_iter().chain([letter])
    };
    format!("^{}$", key.chars().flat_map(escape).collect::<String>())
}
