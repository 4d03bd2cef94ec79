//! Which keys a patch's object may have, and the rules about them as JSON Schema.
//!
//! The first half of the file lists keys from a shape, by way of `Shape::walk_keys`. A key is
//! *taken* if the patch reads it, and *withheld* if only the model has it, as with a read-only
//! field. Together those are the *known* keys. The second half writes rules such as "at most one of
//! these keys", which a field with aliases needs.

use alloc::{format, string::String, vec::Vec};

use serde_json::{Value, json};

use crate::shape::{
    Field, FlattenedKeys, Form, KeyOwner, NULLABLE, REQUIRED, Shape, Tagging, Variants,
};

/// The name and the aliases of `field`.
pub(super) fn of(field: &Field) -> impl Iterator<Item = &'static str> + use<> {
    core::iter::once(field.name).chain(field.aliases.iter().copied())
}

/// Calls `visit` with each field that has a key, through flattened structs but not enums.
fn each_field(shape: &Shape, visit: &mut dyn FnMut(&'static Field)) {
    shape.walk_keys(&|_| &[], &mut |owner| {
        if let KeyOwner::Field(field, _) = owner {
            visit(field);
        }
    });
}

/// The keys of the fields, apart from those of flattened enums.
pub(super) fn of_fields(shape: &Shape) -> Vec<&'static str> {
    let mut keys = Vec::new();
    each_field(shape, &mut |field| keys.extend(of(field)));
    keys
}

/// The keys that the enum's object can have in any variant, including those that a patch may send only
/// as null. They are sorted, and each comes once.
pub(super) fn of_enum(variants: &Variants) -> Vec<&'static str> {
    let mut keys: Vec<_> = match variants.tagging {
        Tagging::External => variants.list.iter().flat_map(|it| it.names).copied().collect(),
        Tagging::Internal(tag) => variants.beside_the_tag().flat_map(known).chain([tag]).collect(),
        Tagging::Adjacent(tag, content) => [tag, content].into(),
    };
    keys.sort_unstable();
    keys.dedup();
    keys
}

/// For an adjacently tagged enum: the keys of other variants that may be null in the content of the
/// variant at `position`. A client that switches from `{"t":"A","c":{"x":1}}` to `B` sends `"x":null`
/// in `c`.
pub(super) fn left_over(variants: &Variants, position: usize) -> Vec<&'static str> {
    let Some(content) = variants.closed_content(position) else { return Vec::new() };
    variants.contents().flat_map(known).filter(|key| variants.is_left_over(key, content)).collect()
}

/// For an externally tagged enum: the names that the model serializes a variant with, but does not
/// deserialize it from.
pub(super) fn only_written(variants: &Variants) -> impl Iterator<Item = &'static str> {
    let written = variants.list.iter().map(|variant| variant.written);
    written.filter(|key| variants.tag().is_none() && variants.find(key).is_none())
}

/// The keys that the patch reads: those of its fields and of its flattened enums.
pub(super) fn taken(shape: &Shape) -> Vec<&'static str> {
    let of_enums = enums(shape).into_iter().flat_map(|flattened| of_enum(flattened.variants));
    of_fields(shape).into_iter().chain(of_enums).collect()
}

/// The keys that are taken or withheld. A flattened map gets none of them.
pub(super) fn known(shape: &Shape) -> Vec<&'static str> {
    [taken(shape), withheld(shape)].concat()
}

/// An enum whose keys stand among those of an object.
pub(super) struct FlattenedEnum {
    pub variants: &'static Variants,
    /// Whether the keys that no field has go to this enum, because a variant has a flattened map.
    pub takes_rest: bool,
}

/// The enums that `shape` is or flattens, in the order of their fields. This does not use
/// `Shape::walk_keys`, which does not tell which field leads to the flattened map.
pub(super) fn enums(shape: &Shape) -> Vec<FlattenedEnum> {
    if let Form::Enum(variants) = shape.form {
        return [FlattenedEnum { variants, takes_rest: shape.rest.is_some() }].into();
    }
    let mut found = Vec::new();
    for (position, field) in shape.fields.iter().enumerate() {
        let Some(FlattenedKeys::Struct(inner)) = field.flattened else { continue };
        // `rest` encodes the path to the flattened map. Its remainder by the number of fields is the
        // position of the first field on that path.
        let has_rest = shape.rest.is_some_and(|route| route % shape.fields.len() == position);
        let inside = enums(inner).into_iter();
        found
            .extend(inside.map(|it| FlattenedEnum { takes_rest: has_rest && it.takes_rest, ..it }));
    }
    found
}

/// The rules that a field is sent by only one of its names.
pub(super) fn exclusions(shape: &Shape) -> Vec<Value> {
    let mut rules = Vec::new();
    each_field(shape, &mut |field| rules.extend(at_most_one(&of(field).collect::<Vec<_>>())));
    rules
}

/// The keys of the `required` fields, and rules for the requirements that a plain list of keys
/// cannot express, such as "this name or its alias".
pub(super) fn requirements(shape: &Shape) -> (Vec<&'static str>, Vec<Value>) {
    let (mut required, mut rules) = (Vec::new(), Vec::new());
    for field in shape.fields {
        match field.flattened {
            None if field.is(REQUIRED) && field.aliases.is_empty() => required.push(field.name),
            None if field.is(REQUIRED) => rules.push(any_of(of(field))),
            Some(FlattenedKeys::Struct(inner)) if inner.requires => {
                let (inner_required, mut inner_rules) = requirements(inner);
                if field.is(NULLABLE) {
                    // A flattened `Option` has requirements only once one of its keys is sent.
                    let keys = taken(inner);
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

/// The keys that the model has and the patch does not take.
pub(super) fn withheld(shape: &Shape) -> Vec<&'static str> {
    let mut keys = Vec::new();
    shape.walk_keys(&|_| &[], &mut |owner| match owner {
        KeyOwner::Field(field, own) => keys.extend(written(field).filter(|key| !reads(own, key))),
        KeyOwner::Withheld(field) => match field.flattened {
            None => keys.extend(of(field).chain(written(field))),
            Some(FlattenedKeys::Struct(inner)) => keys.extend(known(inner)),
            Some(FlattenedKeys::Foreign(foreign)) => keys.extend(foreign()),
            Some(_) => {}
        },
        _ => {}
    });
    keys.extend(enums(shape).iter().flat_map(|flattened| only_written(flattened.variants)));
    keys
}

/// The name that the model writes `field` by, if it is not read by it too.
fn written(field: &Field) -> Option<&'static str> {
    field.written.filter(|written| of(field).all(|key| key != *written))
}

/// Whether a field that `shape` itself declares is read by `key`.
fn reads(shape: &Shape, key: &str) -> bool {
    shape.fields.iter().flat_map(of).any(|own| own == key)
}

/// For each of `keys`, the rule that it is sent.
fn each_present(keys: impl IntoIterator<Item = &'static str>) -> Vec<Value> {
    keys.into_iter().map(|key| json!({ "required": [key] })).collect()
}

/// The rule that one of `keys` is sent, or more.
pub(super) fn any_of(keys: impl IntoIterator<Item = &'static str>) -> Value {
    match each_present(keys) {
        none if none.is_empty() => json!(false),
        choices => json!({ "anyOf": choices }),
    }
}

/// The rule that none of `keys` is sent.
pub(super) fn none_of(keys: impl IntoIterator<Item = &'static str>) -> Value {
    json!({ "not": any_of(keys) })
}

/// The rule that no two of `keys` are sent, if there are two.
pub(super) fn at_most_one(keys: &[&'static str]) -> Option<Value> {
    let mut choices = each_present(keys.iter().copied());
    choices.push(none_of(keys.iter().copied()));
    (keys.len() > 1).then(|| json!({ "oneOf": choices }))
}

/// The rules that exactly one of `keys` is sent, as a schema.
pub(super) fn exactly_one(keys: &[&'static str]) -> Value {
    match keys {
        [key] => json!({ "required": [key] }),
        _ => json!({ "oneOf": each_present(keys.iter().copied()) }),
    }
}

/// A regular expression that matches only `key`.
pub(super) fn exactly(key: &str) -> String {
    let escape = |letter: char| {
        r"\^$.*+?()[]{}|".contains(letter).then_some('\\').into_iter().chain([letter])
    };
    format!("^{}$", key.chars().flat_map(escape).collect::<String>())
}
