//! The schema of an object whose keys may come from several flattened fields.
//!
//! A flattened struct's own schema forbids unknown keys, and so would forbid the keys of its
//! parent. It is the outermost struct that decides what becomes of an unknown key. So only the
//! schemas of the values are taken from a flattened field's schema, and the rules about keys are
//! made anew from the shape.

use alloc::{string::String, vec::Vec};

use serde_json::{Value, json};

use super::keywords::{Object, as_object, one_of_names, take};
use super::{enums, keys};
use crate::shape::{FlattenedKeys, Form, Shape};

/// The schemas of the values in one object.
#[derive(Default)]
pub(super) struct MemberSchemas {
    pub properties: Object,
    /// The keywords of the flattened map, such as `additionalProperties`, which judge the keys that
    /// no field has.
    rest: Option<Object>,
    /// For each of [`keys::enums`], its `oneOf`: a list that begins with a schema for each variant.
    choices: Vec<Value>,
}

/// What else is in the object that some members are part of. The members of a flattened enum's
/// variant share their object with the fields of the outer struct.
#[derive(Clone)]
pub(super) struct Surroundings {
    /// Whether unknown and read-only keys are ignored.
    pub lenient: bool,
    /// Whether the schema of these members also judges the keys that no field has.
    pub has_rest: bool,
    /// The object's other keys, which are judged elsewhere and must be allowed here.
    pub beside: Vec<&'static str>,
}

impl Surroundings {
    /// The surroundings of members that have an object to themselves.
    pub fn alone(lenient: bool) -> Self {
        Self { lenient, has_rest: true, beside: Vec::new() }
    }
}

impl MemberSchemas {
    /// Adds the members of a flattened field, from its `schema`.
    pub fn adopt(&mut self, mut schema: Value, flattened: FlattenedKeys) {
        let is_open = match flattened {
            FlattenedKeys::Struct(shape) => {
                self.adopt_choices(&mut schema, shape);
                shape.rest.is_some()
            }
            _ => true,
        };
        self.properties.append(as_object(&mut take(&mut schema, "properties")));
        if is_open && self.rest.is_none() {
            let keywords =
                ["additionalProperties", "patternProperties", "propertyNames"].into_iter();
            let rest = keywords.filter_map(|keyword| as_object(&mut schema).remove_entry(keyword));
            self.rest = Some(rest.collect());
        }
    }

    /// Takes the variants of each enum in the flattened `shape` from where [`schema`] has put them.
    fn adopt_choices(&mut self, schema: &mut Value, shape: &Shape) {
        if matches!(shape.form, Form::Enum(_)) {
            return self.choices.push(take(schema, "oneOf"));
        }
        let rules = take(schema, "allOf");
        let positions = 0..keys::enums(shape).len();
        self.choices.extend(positions.map(|position| rules[position]["oneOf"].clone()));
    }
}

/// The schema of the object that has the members of `shape`.
///
/// 1. Each flattened enum becomes one rule. These rules come first in `allOf`, where an outer object
///    that flattens this one will look for them.
/// 2. The rules for `required` fields and for aliases follow.
/// 3. The keys that are not properties are allowed or forbidden. That depends on whether the patch is
///    lenient, and on whether a flattened map takes them.
pub(super) fn schema(shape: &Shape, members: MemberSchemas, place: &Surroundings) -> Object {
    let MemberSchemas { mut properties, rest, choices } = members;
    let mut rules = Vec::new();
    // Each flattened enum judges its own keys in its rule, so as properties they may have any
    // value.
    for (flattened, choice) in keys::enums(shape).into_iter().zip(choices) {
        let Value::Array(alternatives) = choice else {
            rules.push(json!({}));
            continue;
        };
        let own = keys::of_enum(flattened.variants);
        let mut beside = [keys::known(shape), place.beside.clone()].concat();
        beside.retain(|key| !own.contains(key));
        let has_rest = place.has_rest && flattened.takes_rest;
        let inside = Surroundings { lenient: place.lenient, has_rest, beside };
        rules.push(enums::flattened(flattened.variants, alternatives, &inside));
        properties.extend(own.into_iter().map(any_value));
    }

    let mut schema = Object::from_iter([("type".into(), json!("object"))]);
    let (required, requirements) = keys::requirements(shape);
    rules.extend(requirements.into_iter().chain(keys::exclusions(shape)));
    if !required.is_empty() {
        schema.insert("required".into(), required.into());
    }

    // An attribute can hide a field from the schema, but not from the parser.
    let mut unlisted = keys::taken(shape);
    unlisted.retain(|key| !properties.contains_key(*key));
    let mut withheld = keys::withheld(shape);
    withheld.retain(|key| !place.beside.contains(key));
    // Withheld keys are those that only the model has, such as read-only fields. A closed object,
    // which has no flattened map, covers them with `additionalProperties`. An open object would let
    // them pass, as entries of its map for example. So there they are forbidden by name or, if the
    // patch is lenient, allowed with any value.
    let is_closed = place.has_rest && shape.rest.is_none();
    match (is_closed, place.lenient) {
        (true, lenient) => drop(schema.insert("additionalProperties".into(), lenient.into())),
        (false, true) => unlisted.extend(withheld),
        (false, false) => rules.extend((!withheld.is_empty()).then(|| keys::none_of(withheld))),
    }
    if place.has_rest {
        for key in &place.beside {
            properties.entry(*key).or_insert(json!(true));
        }
        schema.extend(rest.unwrap_or_default());
        allow_unlisted(&mut schema, &unlisted);
        let names: Vec<_> = properties.keys().map(String::as_str).chain(unlisted).collect();
        allow_names(&mut schema, &names);
    }
    schema.insert("properties".into(), properties.into());
    if !rules.is_empty() {
        schema.insert("allOf".into(), rules.into());
    }
    schema
}

/// Lets `keys` have any value, without making them properties.
fn allow_unlisted(schema: &mut Object, keys: &[&str]) {
    for key in keys {
        let patterns = as_object(schema.entry("patternProperties").or_insert(json!({})));
        patterns.insert(keys::exactly(key), json!(true));
    }
}

/// Exempts the fields' `names` from a flattened map's rule for its keys.
fn allow_names(schema: &mut Object, names: &[&str]) {
    let rule = match schema.remove("propertyNames") {
        Some(rule) if rule == json!({ "type": "string" }) => return,
        Some(rule) if names.is_empty() => rule,
        Some(rule) => json!({ "anyOf": [rule, one_of_names(names)] }),
        None => return,
    };
    schema.insert("propertyNames".into(), rule);
}

/// A property that takes any value.
pub(super) fn any_value(key: &str) -> (String, Value) {
    (key.into(), json!(true))
}
