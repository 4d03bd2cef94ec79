//! The attributes of the schema crates, and the types that they see behind a name.

use std::collections::BTreeMap;

use patch_core::Partial;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::{PartialSchema, ToSchema};

use super::{assert_verdicts, from_both, from_utoipa, validators};

#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord, JsonSchema, ToSchema)]
struct Id(u32);

#[test]
fn a_map_behind_a_name_takes_null_entries() {
    type Numbers = BTreeMap<String, i32>;
    type Flags = BTreeMap<u32, bool>;
    type Table = BTreeMap<String, Numbers>;
    #[derive(JsonSchema, ToSchema)]
    struct Named(BTreeMap<String, i32>);
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct User {
        #[partial(entries)]
        numbers: Numbers,
        /// Documented.
        #[partial(entries)]
        #[schema(inline)]
        inlined: Numbers,
        #[partial(entries)]
        flags: Flags,
        #[partial(entries)]
        #[schemars(with = "Option<Named>")]
        #[schema(value_type = Option<Named>)]
        named: Option<Numbers>,
        #[partial(nested)]
        table: Table,
        #[partial(entries)]
        by_id: BTreeMap<Id, i32>,
    }
    let entries = json!({"a": null, "b": 1});
    assert_verdicts::<UserPatch>(
        json!([
            {"numbers": entries, "inlined": entries, "named": entries, "table": {"x": entries, "y": null}},
            {"flags": {"1": true, "2": null}, "named": null, "by_id": {"1": null}},
        ]),
        json!([
            {"numbers": {"a": true}}, {"inlined": {"a": true}}, {"named": {"a": true}}, {"numbers": null},
            {"flags": {"1": 1}}, {"flags": {"a": true}}, {"table": {"x": {"a": true}}},
        ]),
    );
    assert_eq!(from_utoipa::<UserPatch>()["components"]["schemas"], json!({}));
}

#[test]
fn a_hidden_field_is_allowed_but_not_listed() {
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    #[serde(tag = "type")]
    enum Kind {
        One { m: i32 },
    }
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Inner {
        #[schemars(skip)]
        #[schema(ignore)]
        #[serde(alias = "b.c")]
        b: i32,
        #[schemars(skip)]
        #[schema(ignore)]
        #[serde(flatten)]
        kind: Kind,
    }
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Outer {
        #[schemars(skip)]
        #[schema(ignore)]
        a: i32,
        #[serde(flatten)]
        inner: Inner,
    }
    assert_verdicts::<OuterPatch>(
        json!([{"a": 1, "b": 1}, {"b.c": 1}, {"type": "One", "m": 1}]),
        json!([{"bxc": 1}, {"aa": 1}]),
    );
    for schema in from_both::<OuterPatch>() {
        assert!(schema["properties"].as_object().is_none_or(serde_json::Map::is_empty), "{schema}");
    }
}

#[test]
fn the_schema_given_to_a_merged_json_value_is_loosened_for_its_patches() {
    #[derive(Serialize, Deserialize, PartialEq, JsonSchema, ToSchema)]
    struct Settings {
        size: i32,
        list: Vec<Id>,
        #[schema(no_recursion)]
        fallback: Option<Box<Settings>>,
    }
    type Json = serde_json::Value;
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Page {
        #[partial(nested)]
        #[schemars(schema_with = "Settings::json_schema")]
        #[schema(schema_with = Settings::schema)]
        function: serde_json::Value,
        #[partial(nested)]
        #[schemars(with = "Settings")]
        #[schema(value_type = Settings)]
        alias: Option<Json>,
        #[partial(via_serde)]
        #[schemars(with = "Settings")]
        #[schema(value_type = Settings)]
        foreign: Settings,
    }
    for (validator, schema) in validators::<PagePatch>() {
        for key in ["function", "alias", "foreign"] {
            for good in
                [json!({}), json!({"size": null, "list": [1]}), json!({"fallback": {"size": 1}})]
            {
                assert!(validator.is_valid(&json!({ key: good })), "{key}: {good}\n{schema}");
            }
            for bad in [json!(1), json!({"size": "x"}), json!({"list": [null]})] {
                assert!(!validator.is_valid(&json!({ key: bad })), "{key}: {bad}\n{schema}");
            }
        }
    }
}

#[test]
fn self_in_an_attribute_is_the_model() {
    #[derive(Partial, Clone, garde::Validate)]
    #[partial(garde, schemars, utoipa)]
    struct User<T: Clone> {
        #[garde(length(max = Self::MAX))]
        #[schema(example = json!(Self::MAX))]
        name: String,
        #[garde(skip)]
        #[schemars(schema_with = "Self::flag")]
        other: Vec<T>,
    }
    impl<T: Clone> User<T> {
        const MAX: usize = 5;

        fn flag(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
            schemars::json_schema!({"type": "boolean"})
        }
    }
    let [schemars, utoipa] = from_both::<UserPatch<i32>>();
    assert_eq!(schemars["properties"]["name"]["maxLength"], 5);
    assert_eq!(schemars["properties"]["other"]["type"], "boolean");
    assert_eq!(utoipa["properties"]["name"]["example"], 5);
}

#[test]
fn schemars_describes_the_adapters_of_a_model_that_derives_nothing_else() {
    use serde_with::DisplayFromStr;
    #[serde_with::serde_as]
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct User {
        #[serde_as(as = "DisplayFromStr")]
        #[schema(value_type = String)]
        n: u8,
        #[serde_as(as = "Option<Vec<DisplayFromStr>>")]
        #[schema(value_type = Vec<String>)]
        list: Option<Vec<u8>>,
    }
    assert_verdicts::<UserPatch>(
        json!([{"n": "1", "list": ["1"]}, {"list": null}]),
        json!([{"n": 1}, {"n": null}, {"list": [1]}]),
    );
}
