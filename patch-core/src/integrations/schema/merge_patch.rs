//! From the schema of a JSON value to the schema of its RFC 7396 merge patches.
//!
//! This is for fields that are merged as JSON, such as those with `via_serde`. If the value must
//! have `{"a": integer}`, a patch may leave `a` out or send null for it. The same holds at every
//! depth of objects.

use alloc::vec::Vec;

use serde_json::{Value, json};

use super::keywords::{allow_null, as_object};
use super::references::{Resolve, absorb, target};

/// The keywords that judge an object as a whole, of which a patch sends only a part.
const WHOLE_ONLY: [&str; 11] = [
    "required",
    "minProperties",
    "maxProperties",
    "dependentRequired",
    "dependentSchemas",
    "unevaluatedProperties",
    "discriminator",
    "not",
    "if",
    "then",
    "else",
];

/// Lets each object in `schema` lack members and have null ones. A list is sent whole, so its
/// schema stays as it is.
///
/// A reference to an object's schema is replaced by a loosened copy, since others still use the
/// original. `open` holds the references that are being followed. A reference that comes up again
/// inside itself is dropped, so that any value is allowed there.
pub(super) fn loosen(schema: &mut Value, generator: &mut dyn Resolve, open: &mut Vec<Value>) {
    if !may_be_object(schema) {
        return;
    }
    if let Some(reference) = as_object(schema).remove("$ref") {
        match target(&reference, generator).filter(|_| !open.contains(&reference)) {
            Some(inner) if may_be_object(&inner) => {
                absorb(schema, inner);
                open.push(reference);
                loosen(schema, generator, open);
                open.pop();
                return;
            }
            Some(_) => {
                schema["$ref"] = reference;
                return;
            }
            None => {}
        }
    }
    let keywords = as_object(schema);
    keywords.retain(|keyword, value| match keyword.as_str() {
        "const" => !value.is_object(),
        "enum" => !value.as_array().is_some_and(|values| values.iter().any(Value::is_object)),
        keyword => !WHOLE_ONLY.contains(&keyword),
    });
    // A patch that sends only some members can fit several of the choices, which `oneOf` would
    // refuse.
    if let Some(choices) = keywords.remove("oneOf") {
        keywords.entry("anyOf").or_insert(choices);
    }
    for (keyword, value) in keywords {
        match (keyword.as_str(), value) {
            ("allOf" | "anyOf", Value::Array(parts)) => {
                for part in parts {
                    loosen(part, generator, open);
                }
            }
            ("properties" | "patternProperties", Value::Object(members)) => {
                members.values_mut().for_each(|member| loosen_member(member, generator, open));
            }
            ("additionalProperties", member) => loosen_member(member, generator, open),
            _ => {}
        }
    }
}

/// Loosens the schema of one member and lets it be null. Even a member that the object forbids may
/// be null, which removes nothing.
fn loosen_member(schema: &mut Value, generator: &mut dyn Resolve, open: &mut Vec<Value>) {
    if *schema == false {
        *schema = json!({ "type": "null" });
    }
    loosen(schema, generator, open);
    allow_null(schema);
}

fn may_be_object(schema: &Value) -> bool {
    match &schema["type"] {
        Value::String(one) => one == "object",
        Value::Array(types) => types.iter().any(|one| one == "object"),
        _ => schema.is_object(),
    }
}
