//! Following a `$ref`, and copying what it refers to.
//!
//! A field's schema may be only `{"$ref":"#/$defs/Labels"}`. The patch of that field has other
//! rules than `Labels`, and other schemas still use `Labels` itself. So its keywords are copied
//! into the field's schema, and edited there.

use serde_json::{Value, json};

use super::keywords::{as_object, take};

/// A schema generator that can follow its own references.
pub trait Resolve {
    /// The schema called `name`, unless it is unknown or still being made.
    fn resolve(&mut self, name: &str) -> Option<Value>;
}

/// The schema that `reference` leads to.
pub(super) fn target(reference: &Value, generator: &mut dyn Resolve) -> Option<Value> {
    generator.resolve(reference.as_str()?.rsplit_once('/')?.1)
}

/// Adds the keywords of `inner` that `schema` lacks.
pub(super) fn absorb(schema: &mut Value, mut inner: Value) {
    for (keyword, value) in core::mem::take(as_object(&mut inner)) {
        as_object(schema).entry(keyword).or_insert(value);
    }
}

/// Brings the keywords of a map to the top of `schema`, from behind references, `allOf` and a
/// choice of null. A reference that cannot be followed is dropped.
pub(super) fn expose(schema: &mut Value, generator: &mut dyn Resolve) {
    // Schemas can refer to each other without end.
    const MOST_STEPS: usize = 16;
    for _ in 0..MOST_STEPS {
        let keywords = as_object(schema);
        if let Some(reference) = keywords.remove("$ref") {
            absorb(schema, target(&reference, generator).unwrap_or_default());
        } else if let Some(Value::Array(parts)) = keywords.remove("allOf") {
            for part in parts {
                absorb(schema, part);
            }
        } else if let Some(inner) = take_non_null(schema) {
            absorb(schema, inner);
        } else {
            return;
        }
    }
    take(schema, "$ref");
}

/// Removes a choice between null and one other schema, and gives that one.
fn take_non_null(schema: &mut Value) -> Option<Value> {
    ["anyOf", "oneOf"].into_iter().find_map(|keyword| {
        let choices = schema[keyword].as_array().filter(|choices| choices.len() == 2)?;
        let null = choices.iter().position(|choice| choice["type"] == json!("null"))?;
        Some(take(schema, keyword)[1 - null].take())
    })
}
