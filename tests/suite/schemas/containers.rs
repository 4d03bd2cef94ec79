//! Newtypes, wrappers, maps, lists, `via_serde`, and the struct's own choices.

use std::collections::{BTreeMap, BTreeSet};
use std::{borrow::Cow, marker::PhantomData, rc::Rc, sync::Arc};

use patch_core::Partial;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sqlx::types::Json;
use utoipa::ToSchema;

use super::{assert_agrees_on_all, assert_verdicts, from_both, from_utoipa};

/// It has no schema of its own.
#[derive(Partial, Clone, Default)]
#[partial(schemars, utoipa)]
struct Pair {
    a: i32,
    b: i32,
}

/// It has no patch.
#[derive(Serialize, Deserialize, Clone, JsonSchema, ToSchema)]
struct Whole {
    a: i32,
}

#[derive(Partial, Clone)]
#[partial(schemars, utoipa)]
struct Labels(#[partial(entries)] BTreeMap<String, i32>);

#[derive(Partial, Clone)]
#[partial(schemars, utoipa)]
#[serde(transparent)]
struct Typed<T> {
    inner: Pair,
    kind: PhantomData<T>,
}

/// An address.
#[derive(Partial, Deserialize, JsonSchema, ToSchema)]
#[partial(schemars, utoipa)]
struct Email(String);

/// A test for each field, which must take `{"a":9}` and `{}`.
macro_rules! takes_a_part {
    ($($name:ident: $choice:ident $ty:ty;)*) => {$(
        #[test]
        fn $name() {
            #[derive(Partial)]
            #[partial(schemars, utoipa)]
            struct Model {
                #[partial($choice)]
                f: $ty,
            }
            assert_verdicts::<ModelPatch>(json!([{"f": {"a": 9}}, {"f": {}}]), json!([{"f": {"a": "x"}}]));
            assert_agrees_on_all::<ModelPatch>(&json!({"f": [null, 1, [], {}, {"a": null}, {"c": 1}]}));
        }
    )*};
}

takes_a_part! {
    newtype: nested Labels;
    transparent: nested Typed<()>;
    arc: nested Arc<Pair>;
    rc_of_a_map: entries Rc<BTreeMap<String, i32>>;
    cow: nested Cow<'static, Pair>;
    json_column: nested Option<Json<Pair>>;
    json_column_of_a_map: entries Json<BTreeMap<String, i32>>;
    map_of_numbers: nested BTreeMap<String, i32>;
}

#[test]
fn a_newtype_is_described_as_its_value_at_the_top_and_flattened() {
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct User {
        #[serde(flatten)]
        pair: Typed<i32>,
        #[serde(flatten)]
        labels: Labels,
    }
    assert_verdicts::<EmailPatch>(json!(["a"]), json!([null, {}, 1]));
    assert_eq!(from_utoipa::<EmailPatch>()["description"], "An address.");
    assert_agrees_on_all::<UserPatch>(&json!({"a": [1, null], "x": [1, null, "x"]}));
}

#[test]
fn maps_of_maps_take_null_at_every_level() {
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Sheet<K: Ord + Serialize> {
        #[partial(nested)]
        cells: BTreeMap<String, Arc<BTreeMap<u32, Whole>>>,
        #[partial(nested)]
        named: BTreeMap<K, BTreeMap<K, i32>>,
    }
    assert_verdicts::<SheetPatch<Key>>(
        json!([{"cells": {"a": null, "b": {"1": null, "2": {"a": 1}}}}]),
        json!([{"cells": {"b": {"x": null}}}, {"cells": {"b": {"2": {}}}}, {"named": 1}]),
    );
}

#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord, JsonSchema, ToSchema)]
struct Key(String);

#[test]
fn a_list_of_models_is_a_list_of_patches_and_keeps_its_limits() {
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Order {
        #[partial(nested)]
        #[schemars(length(max = 3))]
        #[schema(max_items = 3)]
        lines: Vec<Pair>,
        #[partial(nested)]
        grid: Vec<Vec<Option<Pair>>>,
    }
    assert_verdicts::<OrderPatch>(
        json!([{"lines": [{"a": 1}, {}]}, {"grid": [[null, {"b": 1}]]}]),
        json!([{"lines": [null]}, {"lines": [{"c": 1}]}, {"lines": {}}, {"grid": [{}]}]),
    );
    for schema in from_both::<OrderPatch>() {
        assert_eq!(schema["properties"]["lines"]["maxItems"], 3);
    }
}

#[test]
fn a_keyed_list_takes_patches_with_their_keys_and_directives() {
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Tree {
        #[serde(rename = "id", alias = "key")]
        name: Option<String>,
        value: i32,
        #[partial(key = name)]
        #[schemars(length(min = 2))]
        #[schema(min_items = 2)]
        children: Vec<Tree>,
        #[partial(key = id)]
        hooks: Option<Vec<Arc<Hook>>>,
    }
    #[derive(Partial, Clone)]
    #[partial(schemars, utoipa, lenient)]
    struct Hook {
        id: String,
        #[partial(required)]
        value: i32,
    }
    let (delete, replace) = (json!("delete"), json!("replace"));
    let items = json!([
        {}, null, {"id": "a"}, {"key": "a"}, {"id": "a", "key": "a"}, {"id": null}, {"id": 1}, {"value": 1},
        {"id": "a", "value": 1}, {"id": "a", "typo": 1}, {"id": "a", "value": 1, "$patch": "merge"},
        {"$patch": delete}, {"id": "a", "$patch": delete}, {"key": "a", "$patch": delete},
        {"id": 1, "$patch": delete}, {"id": null, "$patch": delete},
        {"id": "a", "value": 1, "$patch": delete}, {"id": "a", "typo": 1, "$patch": delete},
        {"$patch": replace}, {"id": "a", "$patch": replace}, {"typo": 1, "$patch": replace},
        {"id": "a", "children": [{"id": "b"}]}, {"id": "a", "children": [{}]},
    ]);
    let lists: Vec<_> = items.as_array().unwrap().iter().map(|item| json!([item])).collect();
    assert_agrees_on_all::<TreePatch>(&json!({ "children": lists }));
    assert_agrees_on_all::<TreePatch>(&json!({ "hooks": lists }));
}

#[test]
fn a_read_only_key_names_a_stored_item_or_is_left_out() {
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Line {
        #[partial(read_only)]
        id: Option<u64>,
        count: i32,
        #[partial(key = id)]
        parts: Vec<Line>,
    }
    let lists = json!([
        [{}], [{"id": 7}], [{"id": null, "count": 1}], [{"id": [7]}], [{"id": 7, "count": "x"}],
        [{"id": 7, "typo": 1}], [{"id": 7, "$patch": "delete"}], [{"$patch": "delete"}],
        [{"id": 7, "count": 1, "$patch": "keep"}], [{"$patch": "keep"}], [{"parts": [{"id": 7}]}],
    ]);
    assert_agrees_on_all::<LinePatch>(&json!({ "parts": lists, "id": [7] }));
}

#[test]
fn an_append_list_takes_items_and_the_directive() {
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Policy {
        #[partial(append)]
        #[schemars(length(min = 2))]
        #[schema(min_items = 2)]
        deny: std::collections::BTreeSet<String>,
        #[partial(append, nested)]
        rules: Vec<Rule>,
    }
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Rule {
        port: i32,
    }
    let lists = json!([
        [], ["a"], ["a", "a"], [1], [null], [{"port": 1}], [{"typo": 1}], [{"$patch": "replace"}],
        [{"$patch": "delete"}], [{"$patch": "replace", "port": 1}], null,
    ]);
    assert_agrees_on_all::<PolicyPatch>(&json!({ "deny": lists, "rules": lists }));
}

#[test]
fn via_serde_takes_any_part_of_a_type_that_has_no_schema() {
    #[derive(Serialize, Deserialize, PartialEq)]
    struct Foreign {
        a: i32,
        b: i32,
    }
    #[serde_with::serde_as]
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Service {
        id: i32,
        #[partial(via_serde)]
        one: Foreign,
        #[partial(via_serde)]
        #[serde_as(as = "Option<BTreeMap<_, serde_with::DisplayFromStr>>")]
        ports: Option<BTreeMap<String, u16>>,
        #[partial(via_serde)]
        #[serde(flatten)]
        rest: Foreign,
    }
    assert_verdicts::<ServicePatch>(
        json!([{"one": {"a": 1}}, {"ports": {"x": null, "y": "1"}}, {"ports": null}, {"b": 1}]),
        json!([{"id": "x"}]),
    );
}

#[test]
fn under_the_structs_nested_a_replaced_field_keeps_its_own_schema() {
    type Alias = Pair;
    #[derive(Partial)]
    #[partial(schemars, utoipa, nested)]
    struct Config {
        pair: Option<Box<Alias>>,
        typed: Typed<i32>,
        pairs: Vec<Pair>,
        by_name: BTreeMap<String, Pair>,
        whole: Option<Whole>,
        wholes: BTreeMap<String, Whole>,
        list: Vec<Whole>,
        set: BTreeSet<(i32, i32)>,
        email: Email,
        doc: Value,
        #[schemars(with = "String")]
        #[schema(value_type = String)]
        id: uuid::Uuid,
    }
    assert_verdicts::<ConfigPatch>(
        json!([
            {"pair": {}, "typed": {}, "pairs": [{}], "by_name": {"x": {}, "y": null}, "doc": {"a": null}},
            {"whole": {"a": 1}, "wholes": {"x": {"a": 1}, "y": null}, "list": [{"a": 1}]},
            {"whole": null, "set": [[1, 2]], "email": "a", "id": uuid::Uuid::nil()},
        ]),
        json!([
            {"pair": {"c": 1}}, {"typed": {"c": 1}}, {"pairs": [{"c": 1}]}, {"by_name": {"x": {"c": 1}}},
            {"whole": {}}, {"wholes": {"x": {}}}, {"list": [{}]}, {"set": [1]}, {"email": 1}, {"id": 1},
        ]),
    );
    let schema = from_utoipa::<ConfigPatch>();
    let names: Vec<_> = schema["components"]["schemas"].as_object().unwrap().keys().collect();
    assert_eq!(names, ["Email", "PairPatch", "TypedPatch_i32", "Whole"]);
}

#[test]
fn under_the_structs_reset_null_is_for_the_fields_that_have_a_default() {
    #[derive(Partial)]
    #[partial(schemars, utoipa, nested, reset)]
    struct Config {
        port: i32,
        pair: Pair,
        whole: Whole,
        labels: Labels,
    }
    assert_verdicts::<ConfigPatch>(
        json!([{"port": null, "pair": null}]),
        json!([{"whole": null}, {"labels": null}]),
    );
}

#[test]
fn a_flattened_map_keeps_the_rule_for_its_keys() {
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Numbered {
        name: String,
        #[serde(flatten)]
        rest: BTreeMap<u32, i32>,
    }
    #[derive(Partial)]
    #[partial(schemars, utoipa, lenient)]
    struct Outer {
        #[partial(read_only)]
        id: i32,
        n: i32,
        #[serde(flatten)]
        numbered: Numbered,
    }
    let members = json!({"name": ["x"], "id": [1], "n": [1], "7": [1, null, "x"], "b": [1]});
    assert_agrees_on_all::<NumberedPatch>(&members);
    assert_agrees_on_all::<OuterPatch>(&members);
}
