//! The schemas of schemars and utoipa, against the parser.

#![allow(dead_code, reason = "most of these models are only described")]

mod attributes;
mod components;
mod containers;
mod enums;
mod structs;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use utoipa::ToSchema;

fn from_schemars<P: JsonSchema>() -> Value {
    schemars::schema_for!(P).to_value()
}

fn from_utoipa<P: ToSchema>() -> Value {
    let mut components = Vec::new();
    P::schemas(&mut components);
    let mut schema = json!(P::schema());
    schema["components"] = json!({ "schemas": BTreeMap::from_iter(components) });
    schema
}

fn from_both<P: JsonSchema + ToSchema>() -> [Value; 2] {
    [from_schemars::<P>(), from_utoipa::<P>()]
}

#[track_caller]
fn assert_references_resolve(root: &Value) {
    for rest in root.to_string().split(r##""$ref":"#"##).skip(1) {
        let pointer = rest.split('"').next().unwrap();
        assert!(root.pointer(pointer).is_some(), "{pointer} is not in {root}");
    }
}

/// Both schemas of `P`, ready to judge bodies.
#[track_caller]
fn validators<P: JsonSchema + ToSchema>() -> [(jsonschema::Validator, Value); 2] {
    from_both::<P>().map(|schema| {
        assert_references_resolve(&schema);
        (jsonschema::draft202012::new(&schema).unwrap(), schema)
    })
}

/// Asserts that the parser and both schemas take each body in the list `good`, and none in `bad`.
#[track_caller]
fn assert_verdicts<P: DeserializeOwned + JsonSchema + ToSchema>(good: Value, bad: Value) {
    let validators = validators::<P>();
    for (bodies, verdict) in [(good, true), (bad, false)] {
        for body in bodies.as_array().unwrap() {
            let parsed = patch_core::from_slice::<P>(body.to_string().as_bytes()).map(drop);
            assert_eq!(parsed.is_ok(), verdict, "{body}: {parsed:?}");
            for (validator, schema) in &validators {
                assert_eq!(validator.is_valid(body), verdict, "{body}\n{schema}");
            }
        }
    }
}

/// Asserts that both schemas agree with the parser on every object of up to three members. `members`
/// has a list of values for each key.
#[track_caller]
fn assert_agrees_on_all<P: DeserializeOwned + JsonSchema + ToSchema>(members: &Value) {
    let mut bodies = vec![serde_json::Map::new()];
    for (key, values) in members.as_object().unwrap() {
        for body in bodies.clone().into_iter().filter(|body| body.len() < 3) {
            for value in values.as_array().unwrap() {
                bodies
                    .push(body.clone().into_iter().chain([(key.clone(), value.clone())]).collect());
            }
        }
    }
    let parses = |body: &Value| P::deserialize(body).is_ok();
    let (good, bad): (Vec<_>, Vec<_>) = bodies.into_iter().map(Value::from).partition(parses);
    assert!(good.len() > 1 && !bad.is_empty());
    assert_verdicts::<P>(good.into(), bad.into());
}
