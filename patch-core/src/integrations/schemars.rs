//! `#[partial(schemars)]`: `JsonSchema` for a patch.
//!
//! The `schema` module makes the schema. This file connects it to the generator of schemars, and
//! has the functions that generated code calls.

use alloc::{borrow::Cow, format};

pub use ::schemars as library;
use ::schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::Value;

use super::schema::{Coverage, Described, Refer, Resolve, allow_null};
use crate::Patch;

impl<P: JsonSchema> Refer<P> for SchemaGenerator {
    fn refer(&mut self, inline: bool) -> Value {
        if inline { P::json_schema(self) } else { self.subschema_for::<P>() }.to_value()
    }
}

impl Resolve for SchemaGenerator {
    fn resolve(&mut self, name: &str) -> Option<Value> {
        self.definitions().get(name).cloned()
    }
}

/// The schema of `S` as JSON. `S` is a stand-in: a generated struct with the patch's fields.
pub fn stand_in<S: JsonSchema>(generator: &mut SchemaGenerator) -> Value {
    S::json_schema(generator).to_value()
}

/// `JsonSchema::json_schema` for the patch `P`.
pub fn schema<P: Described<SchemaGenerator>>(generator: &mut SchemaGenerator) -> Schema {
    P::describe(generator, Coverage::Whole).finish().try_into().unwrap_or_default()
}

/// For hand-written structs: `T` or null.
impl<T: JsonSchema> JsonSchema for Patch<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("Patch_of_{}", T::schema_name()).into()
    }

    fn schema_id() -> Cow<'static, str> {
        format!("patch_core::Patch<{}>", T::schema_id()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let mut schema = generator.subschema_for::<T>().to_value();
        allow_null(&mut schema);
        schema.try_into().unwrap_or_default()
    }
}
