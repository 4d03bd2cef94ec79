//! The JSON Schema of a patch, whichever crate describes its fields.
//!
//! The derive hands that crate a stand-in struct with the patch's fields, and their docs and
//! constraints. This module turns the stand-in's schema into one that agrees with the parser.

#![allow(clippy::must_use_candidate, reason = "called only by generated code")]

mod describe;
mod keys;

use alloc::vec::Vec;

pub use serde_json;
use serde_json::{Map, Value, json};

pub use self::describe::{Describe, Refer};
use crate::shape::{Field, NULLABLE, Shape};

type Object = Map<alloc::string::String, Value>;

/// The keywords that describe a value without constraining it.
const ANNOTATIONS: [&str; 6] =
    ["title", "description", "deprecated", "example", "examples", "writeOnly"];

/// The schema of one patch type, under construction.
pub struct Builder {
    shape: &'static Shape,
    description: Option<Value>,
    /// The schema of each field of the shape, unless an attribute hides it.
    fields: Vec<Option<Value>>,
    /// Whether each takes null.
    nullable: Vec<bool>,
}

impl Builder {
    /// Starts from the schema of the stand-in, whose properties have the fields' Rust names.
    pub fn new(shape: &'static Shape, mut stand_in: Value) -> Self {
        let mut take = |field: &Field| Some(stand_in["properties"].get_mut(field.ident)?.take());
        Self {
            shape,
            fields: shape.fields.iter().map(&mut take).collect(),
            nullable: shape.fields.iter().map(|field| field.is(NULLABLE)).collect(),
            description: stand_in.get("description").cloned(),
        }
    }

    /// Describes the field at `position` as merged by the strategy `S`.
    pub fn merged<S: Describe<G>, G>(&mut self, position: usize, generator: &mut G) {
        if let Some(schema) = &mut self.fields[position] {
            S::describe(schema, generator, self.shape.fields[position].flattened.is_some());
        }
    }

    /// Records what a field's `deserialize_with` function made of null.
    pub fn null_gave<T>(&mut self, position: usize, outcome: &Result<T, serde_json::Error>) {
        self.nullable[position] = outcome.is_ok();
    }

    pub(crate) fn finish(self) -> Object {
        let mut schema = Object::from_iter([("type".into(), json!("object"))]);
        schema.extend(self.description.map(|text| ("description".into(), text)));
        let mut properties = Object::new();
        for ((field, own), nullable) in self.shape.fields.iter().zip(self.fields).zip(self.nullable)
        {
            let Some(mut own) = own else { continue };
            if field.flattened.is_some() {
                lift(as_object(&mut own), &mut schema, &mut properties, keys::is_open(field));
                continue;
            }
            if let Some(keywords) = own.as_object_mut() {
                keywords.retain(|keyword, _| keyword != "default" && keyword != "readOnly");
            }
            if nullable {
                allow_null(&mut own);
            }
            for key in keys::of(field) {
                properties.insert(key.into(), own.clone());
            }
        }
        schema.insert("properties".into(), properties.into());
        keys::add_rules(self.shape, &mut schema);
        schema
    }
}

/// Moves what a flattened field says of its members to its parent.
fn lift(flattened: &mut Object, parent: &mut Object, properties: &mut Object, is_open: bool) {
    if let Some(Value::Object(own)) = flattened.remove("properties") {
        properties.extend(own);
    }
    for keyword in ["additionalProperties", "patternProperties"].into_iter().filter(|_| is_open) {
        parent.extend(flattened.remove_entry(keyword));
    }
}

/// The keywords of a schema. The schema `true` has none.
fn as_object(schema: &mut Value) -> &mut Object {
    match schema {
        Value::Object(keywords) => keywords,
        other => {
            *other = json!({});
            as_object(other)
        }
    }
}

/// Makes `schema` accept null as well.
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
