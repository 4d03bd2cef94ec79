//! The schema of an enum's patch.
//!
//! It is a `oneOf` with one alternative for each variant, in the variants' order. After them come
//! the other forms that the patch can have: the bare name of a unit variant, and `{}`. When the
//! enum is flattened into an object, [`flattened`] finds each variant's schema again by that order.

use alloc::vec::Vec;

use serde_json::{Value, json};

use super::keys;
use super::keywords::{Object, as_object, constrain, one_of_names, take};
use super::object::{self, MemberSchemas, Surroundings, any_value};
use crate::shape::{FlattenedKeys, Form, Tagging, Variant, Variants};

/// The schema of the enum's patch where it is not flattened. `alternatives` has the schema of each
/// variant.
pub(super) fn whole(variants: &Variants, mut alternatives: Vec<Value>) -> Value {
    let units = variants.list.iter().filter(|variant| matches!(variant.shape.form, Form::Unit));
    let names: Vec<_> = units.flat_map(|variant| variant.names).copied().collect();
    if variants.tag().is_none() && !names.is_empty() {
        alternatives.push(one_of_names(&names));
    }
    alternatives.push(json!({ "type": "object", "additionalProperties": false }));
    json!({ "oneOf": alternatives })
}

/// The rule for an object that the enum is flattened into: the object names one variant, or has
/// none of the enum's keys. `alternatives` is the `oneOf` that [`whole`] made. Each variant is
/// changed to allow the object's other keys.
pub(super) fn flattened(
    variants: &'static Variants,
    alternatives: Vec<Value>,
    place: &Surroundings,
) -> Value {
    let moved = variants.list.iter().zip(alternatives).map(|(variant, mut schema)| {
        if let Tagging::Internal(tag) = variants.tagging {
            let mut members = MemberSchemas::default();
            members.adopt(schema.clone(), FlattenedKeys::Struct(&variant.shape));
            constrain(&mut schema, beside_the_tag(variants, variant, tag, members, place));
        } else {
            take(&mut schema, "additionalProperties");
        }
        schema
    });
    let unsent = if place.has_rest {
        let beside: Object = place.beside.iter().copied().map(any_value).collect();
        json!({ "properties": beside, "additionalProperties": false })
    } else {
        keys::none_of(keys::of_enum(variants).into_iter().chain(keys::only_written(variants)))
    };
    json!({ "oneOf": moved.chain([unsent]).collect::<Vec<_>>() })
}

/// The schema of a variant of an internally tagged enum: an object with the `tag` and the variant's
/// fields. A client that switches variants sends null for the old variant's keys, so those may be
/// null.
pub(super) fn beside_the_tag(
    variants: &Variants,
    variant: &Variant,
    tag: &'static str,
    mut members: MemberSchemas,
    place: &Surroundings,
) -> Value {
    let shape = &variant.shape;
    for key in keys::of_enum(variants).into_iter().filter(|key| !shape.knows(key)) {
        members.properties.remove(key);
        if !place.lenient && shape.rest.is_none() {
            members.properties.insert(key.into(), json!({ "type": "null" }));
        }
    }
    members.properties.insert(tag.into(), one_of_names(variant.names));
    let mut place = place.clone();
    place.beside.push(tag);
    let mut schema = object::schema(shape, members, &place);
    if let Value::Array(required) = schema.entry("required").or_insert(json!([])) {
        required.insert(0, tag.into());
    }
    schema.into()
}

/// Lets each object that the schema of a variant's `content` describes have null at `keys`.
pub(super) fn allow_null_at(content: &mut Value, keys: &[&str]) {
    if let Some(Value::Object(properties)) = content.get_mut("properties") {
        properties.extend(keys.iter().map(|key| ((*key).into(), json!({ "type": "null" }))));
    }
    for keyword in ["anyOf", "oneOf"] {
        let choices = content.get_mut(keyword).and_then(Value::as_array_mut);
        choices.into_iter().flatten().for_each(|choice| allow_null_at(choice, keys));
    }
}

/// The schema of a variant of an externally or adjacently tagged enum, whose fields are described
/// by `content`.
pub(super) fn under_a_key(
    variants: &Variants,
    variant: &Variant,
    content: Value,
    lenient: bool,
) -> Value {
    let mut properties = Object::new();
    let mut schema = if let Tagging::Adjacent(tag, key) = variants.tagging {
        properties.extend([(tag.into(), one_of_names(variant.names)), (key.into(), content)]);
        keys::exactly_one(&[tag])
    } else {
        // The keys of the other variants may be null, as a client sends them when it switches.
        // `{"A":null,"B":null}` may then fit the schemas of two variants. `oneOf` refuses that, as
        // the patch does.
        for key in keys::of_enum(variants) {
            let is_own = variant.names.contains(&key);
            let value = if is_own { content.clone() } else { json!({ "type": "null" }) };
            properties.insert(key.into(), value);
        }
        let mut schema = keys::exactly_one(variant.names);
        let others = variants.list.iter().filter(|other| other.names != variant.names);
        let rules: Vec<_> = others.filter_map(|other| keys::at_most_one(other.names)).collect();
        as_object(&mut schema).extend((!rules.is_empty()).then(|| ("allOf".into(), rules.into())));
        schema
    };
    schema["type"] = json!("object");
    schema["properties"] = properties.into();
    schema["additionalProperties"] = lenient.into();
    schema
}
