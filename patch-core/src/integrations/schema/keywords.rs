//! Small edits of a JSON Schema that is held as a `serde_json::Value`.
//!
//! A schema is an object of *keywords*, such as `type` and `description`, or is just `true` or
//! `false`.

use alloc::string::String;

use serde_json::{Map, Value, json};

pub(super) type Object = Map<String, Value>;

/// The keywords that describe a value without constraining it.
const ANNOTATIONS: [&str; 6] =
    ["title", "description", "deprecated", "example", "examples", "writeOnly"];

/// The keywords of `schema`, to edit. A schema that is not an object, such as `true`, first becomes
/// `{}`.
pub(super) fn as_object(schema: &mut Value) -> &mut Object {
    match schema {
        Value::Object(keywords) => keywords,
        other => {
            *other = json!({});
            as_object(other)
        }
    }
}

/// Makes `schema` accept null as well. Usually `"null"` is added to its `type`. If another keyword
/// could still refuse null, as `$ref` or `enum` can, the schema becomes a choice between its old
/// self and null.
pub(crate) fn allow_null(schema: &mut Value) {
    let Value::Object(keywords) = schema else { return };
    let composite = ["$ref", "allOf", "anyOf", "oneOf", "not", "if", "const", "enum"];
    if composite.iter().any(|keyword| keywords.contains_key(*keyword)) {
        let mut outer: Object =
            ANNOTATIONS.iter().filter_map(|key| keywords.remove_entry(*key)).collect();
        outer.insert("anyOf".into(), json!([keywords, { "type": "null" }]));
        *keywords = outer;
        return;
    }
    match keywords.get_mut("type") {
        Some(Value::Array(types)) if types.iter().all(|ty| ty != "null") => {
            types.push("null".into());
        }
        Some(one @ Value::String(_)) if *one != "null" => *one = json!([one, "null"]),
        _ => {}
    }
}

/// Removes `keyword` from `schema`. Gives null if there was none.
pub(super) fn take(schema: &mut Value, keyword: &str) -> Value {
    as_object(schema).remove(keyword).unwrap_or_default()
}

/// Replaces the constraints of `schema` with those of `new`. Its annotations, such as the field's
/// description, stay.
pub(super) fn constrain(schema: &mut Value, mut new: Value) {
    let keywords = as_object(schema);
    keywords.retain(|keyword, _| ANNOTATIONS.contains(&keyword.as_str()));
    keywords.append(as_object(&mut new));
}

/// The schema of a string that is one of `names`.
pub(super) fn one_of_names(names: &[&str]) -> Value {
    json!({ "type": "string", "enum": names })
}
