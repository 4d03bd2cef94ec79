//! Turns the schema of a field into the schema of its patch, for each strategy. A *strategy* is a type
//! that says how a field is merged, such as `Entries` for a map or `Optional` for an `Option`.
//!
//! The schema starts as that of the field's value. A strategy edits it into the schema of the
//! field's patch, and passes the parts on to the strategies inside it. `Entries`, for example, lets
//! each value of the map be null, and has its inner strategy describe the values.

use alloc::vec::Vec;

use serde_json::{Value, json};

use super::keywords::{allow_null, as_object, constrain};
use super::merge_patch::loosen;
use super::references::{expose, target};
use super::{Coverage, Described, Resolve};
use crate::json::via_serde::{ByEntry, ReplaceFlattened, ViaSerde};
use crate::merge::{
    Boxed, Entries, Enum, Items, Json, Model, Newtype, Optional, Replace, Struct, Through,
};

/// A schema generator that can describe the patch struct `P`.
pub trait Refer<P> {
    /// A reference to the schema of `P` or, with `inline`, that schema itself.
    fn refer(&mut self, inline: bool) -> Value;
}

/// A strategy whose patches the generator `G` can describe.
pub trait Describe<G> {
    /// Turns the schema of a value into that of its patches. With `inline`, a nested patch is
    /// written out instead of referred to, because the caller will add to its keys.
    fn describe(schema: &mut Value, generator: &mut G, inline: bool);
}

impl<T: Model, G: Refer<T::Fields>> Describe<G> for Struct<T> {
    fn describe(schema: &mut Value, generator: &mut G, inline: bool) {
        constrain(schema, generator.refer(inline));
    }
}

impl<T: Model, G: Refer<T::Fields>> Describe<G> for Enum<T> {
    fn describe(schema: &mut Value, generator: &mut G, inline: bool) {
        constrain(schema, generator.refer(inline));
        // The enum's own schema allows `{}`, the empty patch. As the value of a field, it must name
        // a variant.
        as_object(schema).insert("minProperties".into(), 1.into());
    }
}

impl<T: Model<Fields: Described<G>>, G: Refer<T::Fields>> Describe<G> for Newtype<T> {
    fn describe(schema: &mut Value, generator: &mut G, inline: bool) {
        let patch = if inline {
            T::Fields::describe(generator, Coverage::Flattened).finish()
        } else {
            generator.refer(false)
        };
        constrain(schema, patch);
    }
}

impl<S: Describe<G>, G> Describe<G> for Items<S> {
    fn describe(schema: &mut Value, generator: &mut G, _: bool) {
        let list = as_object(schema);
        list.entry("type").or_insert(json!("array"));
        S::describe(list.entry("items").or_insert(json!(true)), generator, false);
    }
}

impl<S: Describe<G>, G> Describe<G> for Boxed<S> {
    fn describe(schema: &mut Value, generator: &mut G, inline: bool) {
        S::describe(schema, generator, inline);
    }
}

impl<W, S: Describe<G>, G> Describe<G> for Through<W, S> {
    fn describe(schema: &mut Value, generator: &mut G, inline: bool) {
        S::describe(schema, generator, inline);
    }
}

impl<S: Describe<G>, G> Describe<G> for Optional<S> {
    fn describe(schema: &mut Value, generator: &mut G, inline: bool) {
        S::describe(schema, generator, inline);
        allow_null(schema);
    }
}

impl<T, K, const EQ: bool, G> Describe<G> for Replace<T, K, EQ> {
    fn describe(_: &mut Value, _: &mut G, _: bool) {}
}

impl<G: Resolve> Describe<G> for Json {
    fn describe(schema: &mut Value, generator: &mut G, _: bool) {
        loosen(schema, generator, &mut Vec::new());
    }
}

impl<T, C, const EQ: bool, G: Resolve> Describe<G> for ViaSerde<T, C, EQ> {
    fn describe(schema: &mut Value, generator: &mut G, inline: bool) {
        Json::describe(schema, generator, inline);
    }
}

impl<M, const EQ: bool, G: Resolve> Describe<G> for ByEntry<M, EQ> {
    fn describe(schema: &mut Value, generator: &mut G, inline: bool) {
        Json::describe(schema, generator, inline);
    }
}

impl<T, G> Describe<G> for ReplaceFlattened<T> {
    fn describe(_: &mut Value, _: &mut G, _: bool) {}
}

impl<M, S: Describe<G>, G: Resolve> Describe<G> for Entries<M, S> {
    fn describe(schema: &mut Value, generator: &mut G, _: bool) {
        expose(schema, generator);
        let map = as_object(schema);
        // These hold for the merged map, not for the keys that one patch sends.
        map.retain(|key, _| {
            !["required", "minProperties", "maxProperties"].contains(&key.as_str())
        });
        map.entry("type").or_insert(json!("object"));
        map.entry("additionalProperties").or_insert(json!(true));
        if let Some(keys) = map.get_mut("propertyNames") {
            as_text(keys, generator);
        }
        let mut describe = |value: &mut Value| {
            S::describe(value, generator, false);
            allow_null(value);
        };
        for (keyword, value) in map {
            match keyword.as_str() {
                "additionalProperties" if *value != false => describe(value),
                "properties" | "patternProperties" => {
                    as_object(value).values_mut().for_each(&mut describe);
                }
                _ => {}
            }
        }
    }
}

/// Corrects the schema of a map's `keys`. In JSON a key is always a string, so an integer key is a
/// string of digits.
fn as_text(keys: &mut Value, generator: &mut dyn Resolve) {
    let own = target(&keys["$ref"], generator).unwrap_or_else(|| keys.clone());
    if own["type"] == "integer" {
        let pattern = if own["minimum"] == 0 { r"^\d+$" } else { r"^-?\d+$" };
        *keys = json!({ "type": "string", "pattern": pattern });
    }
}
