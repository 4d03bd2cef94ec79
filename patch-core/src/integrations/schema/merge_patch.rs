//! From the schema of a JSON value to that of its merge patches.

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

/// Lets each object in `schema` lack members and have null ones. A list is sent whole, so it stays.
/// `open` holds the references that are being followed; one that recurs takes any value.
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
    // A part can fit several of the choices.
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
