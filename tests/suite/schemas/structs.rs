//! Structs with named fields.

use std::collections::{BTreeMap, HashMap};

use patch_core::{Partial, Patch};
use proptest::{collection, prelude::*, sample::select};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::{from_schemars, from_utoipa};
use crate::support::{for_all, parse, patched};

/// Somewhere.
#[derive(Partial, Serialize, Deserialize, JsonSchema, ToSchema)]
#[partial(schemars, utoipa)]
struct Place {
    n: i32,
    #[serde(default)]
    s: String,
}

#[derive(Partial)]
#[partial(schemars, utoipa)]
struct Versioned {
    #[partial(required)]
    v: i32,
    #[serde(alias = "on")]
    flag: bool,
}

/// Someone.
#[derive(Partial)]
#[serde(rename_all(serialize = "UPPERCASE", deserialize = "camelCase"))]
#[partial(schemars, utoipa, view(name = NamePatch, fields(full_name, home)))]
struct User {
    #[partial(read_only)]
    id: i32,
    /// What they are called.
    #[schemars(length(max = 9))]
    #[schema(max_length = 9, default = "x")]
    full_name: String,
    #[serde(skip_serializing)]
    s: Option<String>,
    #[partial(reset)]
    n: i32,
    /// Where they live.
    #[partial(nested)]
    home: Option<Place>,
    visits: Vec<Place>,
    #[partial(nested)]
    places: HashMap<String, Place>,
    #[partial(entries)]
    scores: Option<BTreeMap<u32, i32>>,
    #[partial(nested)]
    boss: Option<Box<User>>,
    #[partial(nested)]
    doc: Value,
    #[serde(with = "serde_with::As::<serde_with::NoneAsEmptyString>")]
    #[schemars(with = "String")]
    text: Option<String>,
    #[serde(flatten)]
    versioned: Option<Versioned>,
}

#[derive(Partial)]
#[partial(schemars, utoipa)]
struct Open {
    #[partial(read_only)]
    id: i32,
    #[serde(flatten)]
    place: Place,
    #[serde(flatten)]
    rest: BTreeMap<String, i32>,
}

#[derive(Partial)]
#[partial(schemars, utoipa, lenient)]
struct Lenient<T> {
    #[partial(read_only)]
    id: i32,
    #[partial(required)]
    #[serde(alias = "v")]
    n: i32,
    #[partial(nested)]
    home: T,
}

#[derive(Partial)]
#[partial(schemars, utoipa, lenient)]
struct LenientOpen {
    #[partial(read_only)]
    id: i32,
    #[serde(flatten)]
    open: BTreeMap<String, i32>,
}

/// Objects over `keys`, so that most bodies are nearly valid.
fn bodies(keys: &'static [&'static str]) -> impl Strategy<Value = Value> {
    let leaf = select(vec![json!(null), json!(1), json!("x"), json!(true), json!([]), json!({})]);
    let inner_keys = || select(&["n", "s", "7", "id"][..]);
    let inner = leaf.clone().prop_recursive(2, 4, 1, move |inner| {
        prop_oneof![
            4 => collection::btree_map(inner_keys(), inner.clone(), 1..2).prop_map(|map| json!(map)),
            1 => inner.prop_map(|item| json!([item])).prop_filter("serde reads structs from lists", |list| !list[0].is_array()),
        ]
    });
    collection::btree_map(select(keys), prop_oneof![Just(json!(1)), leaf, inner], 0..3)
        .prop_map(|map| json!(map))
}

fn assert_agrees<P: DeserializeOwned + JsonSchema + ToSchema>(keys: &'static [&'static str]) {
    for schema in [from_schemars::<P>(), from_utoipa::<P>()] {
        let validator = jsonschema::draft202012::new(&schema).unwrap();
        for_all(4000, &bodies(keys), |body| {
            let parsed = P::deserialize(&body).map(drop);
            assert_eq!(validator.is_valid(&body), parsed.is_ok(), "{body}: {parsed:?}\n{schema}");
            parsed.is_ok()
        });
    }
}

#[test]
fn schema_and_parser_agree() {
    assert_agrees::<UserPatch>(&[
        "id",
        "fullName",
        "FULL_NAME",
        "s",
        "n",
        "home",
        "visits",
        "places",
        "scores",
        "boss",
        "doc",
        "text",
    ]);
    assert_agrees::<UserPatch>(&["v", "flag", "on"]);
    assert_agrees::<NamePatch>(&["fullName", "home", "n"]);
    assert_agrees::<OpenPatch>(&["id", "n", "s", "other"]);
    assert_agrees::<LenientOpenPatch>(&["id", "other"]);
    assert_agrees::<LenientPatch<Place>>(&["id", "n", "v", "home"]);
}

#[test]
fn an_alias_excludes_its_name() {
    for schema in [from_schemars::<VersionedPatch>(), from_utoipa::<VersionedPatch>()] {
        assert!(jsonschema::is_valid(&schema, &json!({"v": 1, "on": true})));
        assert!(!jsonschema::is_valid(&schema, &json!({"v": 1, "on": true, "flag": true})));
    }
}

#[test]
fn docs_and_constraints_carry_over_and_defaults_do_not() {
    for schema in [from_schemars::<UserPatch>(), from_utoipa::<UserPatch>()] {
        let properties = &schema["properties"];
        assert_eq!(schema["description"], "Someone.");
        assert_eq!(
            properties["fullName"],
            json!({"type": "string", "maxLength": 9, "description": "What they are called."})
        );
        assert_eq!(properties["home"]["description"], "Where they live.");
        assert!(properties["home"]["anyOf"][0]["$ref"].as_str().unwrap().ends_with("/PlacePatch"));
        assert!(properties["visits"]["items"]["$ref"].as_str().unwrap().ends_with("/Place"));
        assert_eq!((properties.get("id"), schema.get("required")), (None, None));
    }
}

#[test]
fn an_openapi_document_lists_nested_patches_under_plain_names() {
    #[derive(utoipa::OpenApi)]
    #[openapi(components(schemas(UserPatch)))]
    struct Api;
    let components = <Api as utoipa::OpenApi>::openapi().components.unwrap().schemas;
    assert_eq!(components.keys().collect::<Vec<_>>(), ["Place", "PlacePatch", "UserPatch"]);
}

#[test]
fn a_bare_patch_is_its_value_or_null() {
    assert_eq!(from_schemars::<Patch<bool>>()["type"], json!(["boolean", "null"]));
}

#[allow(missing_docs, clippy::all, clippy::pedantic)]
mod generated {
    typify::import_types!(
        schema = "suite/pet.schema.json",
        patch = { Pet = { attrs = [#[derive(patch_core::Partial)] #[partial(replace)]] } },
    );
}

#[test]
fn a_model_that_typify_generates_derives_partial() {
    let pet: generated::Pet = parse(r#"{"petName":"Rex","kind":"dog","age":3,"notes":{"a":"b"}}"#);
    let pet = patched(pet, r#"{"age":null,"kind":"cat"}"#);
    assert_eq!(json!(pet), json!({"petName": "Rex", "kind": "cat", "notes": {"a": "b"}}));
    assert!(patch_core::from_slice::<generated::PetPatch>(br#"{"petName":""}"#).is_err());
}

#[test]
fn rules_of_the_validation_crates_reach_the_schema() {
    #[derive(Partial, Clone, garde::Validate)]
    #[partial(schemars, utoipa, garde)]
    struct Garde<'a, T: Clone> {
        #[garde(length(min = 2), ascii)]
        r#type: &'a str,
        #[garde(skip)]
        any: Vec<T>,
    }
    #[derive(Partial, Clone, validator::Validate)]
    #[partial(schemars, validator)]
    struct Validator {
        #[validate(range(max = 9))]
        n: Option<u8>,
    }
    assert_eq!(from_schemars::<GardePatch<'_, u8>>()["properties"]["type"]["minLength"], 2);
    assert_eq!(from_utoipa::<GardePatch<'_, u8>>()["properties"]["type"]["type"], "string");
    assert_eq!(from_schemars::<ValidatorPatch>()["properties"]["n"]["maximum"], 9);
}
