//! `#[partial(entries)]`, and `nested` on a map's values.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasherDefault, DefaultHasher};

use indexmap::IndexMap;
use patch_core::{Partial, Patch, ViolationKind::*};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::{fails, parse, patched, refused, round_trips, text};

#[derive(Partial, Clone, Debug, PartialEq)]
struct Item {
    n: u8,
    label: String,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "lowercase")]
enum Stage {
    Test,
    Live,
}

type Labels = BTreeMap<String, String>;

#[derive(Partial, Clone, Debug, Default, PartialEq)]
struct Maps {
    #[partial(nested)]
    m: BTreeMap<String, Item>,
    #[partial(entries)]
    hashed: HashMap<u32, u8, BuildHasherDefault<DefaultHasher>>,
    #[partial(entries)]
    ordered: IndexMap<String, u8>,
    #[partial(entries)]
    json: serde_json::Map<String, Value>,
    #[partial(nested)]
    deep_json: serde_json::Map<String, Value>,
    #[partial(entries)]
    optional: Option<Labels>,
    #[partial(nested)]
    stages: BTreeMap<Stage, BTreeMap<i8, Item>>,
}

fn item(n: u8, label: &str) -> Item {
    Item { n, label: label.into() }
}

fn after(patches: &[&str]) -> Maps {
    patches.iter().fold(Maps::default(), |maps, json| {
        round_trips(&parse::<MapsPatch>(json));
        patched(maps, json)
    })
}

#[test]
fn nested_values_are_merged_removed_and_built() {
    let maps = after(&[
        r#"{"m":{"a":{"n":0,"label":"A"},"b":{"n":0,"label":"B"}}}"#,
        r#"{"m":{"a":{"n":1},"b":null,"c":{"n":3,"label":"C"}}}"#,
    ]);
    assert_eq!(maps.m, [("a".into(), item(1, "A")), ("c".into(), item(3, "C"))].into());
    fails(&maps, parse(r#"{"m":{"a":null,"d":{"n":1}}}"#), &["/m/d/label"]);
}

#[test]
fn pointers_escape_keys() {
    refused::<MapsPatch>(r#"{"ordered":{"a/b~c":"x"}}"#, "/ordered/a~1b~0c", InvalidValue);
    fails(&Maps::default(), parse(r#"{"m":{"a/b~c":{"n":1}}}"#), &["/m/a~1b~0c/label"]);
}

#[test]
fn keys_need_not_be_strings() {
    assert_eq!(
        after(&[r#"{"hashed":{"1":1,"2":2}}"#, r#"{"hashed":{"1":null,"9":null}}"#])
            .hashed
            .into_iter()
            .collect::<Vec<_>>(),
        [(2, 2)]
    );
    refused::<MapsPatch>(r#"{"hashed":{"x":1}}"#, "/hashed/x", InvalidValue);
    refused::<MapsPatch>(r#"{"hashed":{"x":null}}"#, "/hashed/x", InvalidValue);
    fails(
        &Maps::default(),
        parse(r#"{"stages":{"live":{"-1":{"n":1}}}}"#),
        &["/stages/live/-1/label"],
    );
}

#[test]
fn a_key_sent_twice_is_refused() {
    refused::<MapsPatch>(r#"{"ordered":{"a":1,"a":null}}"#, "/ordered/a", Duplicate);
}

#[test]
fn an_index_map_keeps_its_order() {
    let start = r#"{"ordered":{"z":1,"y":2,"x":3,"w":4}}"#;
    assert_eq!(
        text(&after(&[start, r#"{"ordered":{"z":null,"x":9}}"#]).ordered),
        r#"{"y":2,"x":9,"w":4}"#
    );
    assert_eq!(
        text(&after(&[start, r#"{"ordered":{"z":null,"a":0,"y":null}}"#]).ordered),
        r#"{"x":3,"w":4,"a":0}"#
    );
}

#[test]
fn entries_replaces_json_values_where_nested_merges_them() {
    let maps = after(&[
        r#"{"json":{"k":{"a":1}},"deep_json":{"k":{"a":1}}}"#,
        r#"{"json":{"k":{"b":2}},"deep_json":{"k":{"b":2}}}"#,
    ]);
    assert_eq!(
        (&maps.json["k"], &maps.deep_json["k"]),
        (&json!({"b": 2}), &json!({"a": 1, "b": 2}))
    );
}

#[test]
fn an_optional_map_is_created_and_cleared() {
    let create = r#"{"optional":{"a":"1","b":null}}"#;
    assert_eq!(after(&[create]).optional, Some([("a".into(), "1".into())].into()));
    assert_eq!(after(&[create, r#"{"optional":null}"#]).optional, None);
}

#[test]
fn a_missing_entry_says_nothing() {
    let patch = MapsPatch::default()
        .with_ordered([("a".into(), Patch::Missing), ("b".into(), Patch::Null)].into());
    assert_eq!(
        (text(&patch).as_str(), patch.paths()),
        (r#"{"ordered":{"b":null}}"#, vec!["/ordered/b".into()])
    );
    let mut maps = after(&[r#"{"ordered":{"a":1,"b":2}}"#]);
    maps.apply(patch).unwrap();
    assert_eq!(text(&maps.ordered), r#"{"a":1}"#);
}

#[test]
fn one_long_key_above_many_bad_ones_gives_an_error_of_bounded_size() {
    #[derive(Partial, Debug)]
    struct Wide {
        #[partial(nested)]
        m: BTreeMap<String, BTreeMap<i8, Item>>,
    }
    let inner = (i8::MIN..=i8::MAX).map(|key| (key, Patch::Value(ItemPatch::default()))).collect();
    let error = Wide::from_patch(
        WidePatch::default().with_m([("k".repeat(300_000), Patch::Value(inner))].into()),
    )
    .unwrap_err();
    assert!((1..256).contains(&error.violations().len()));
}

#[test]
fn taking_back_a_key_leaves_the_number_that_is_spelled_like_it() {
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
    #[serde(untagged)]
    enum Id {
        Number(u8),
        Text(String),
    }

    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Counts {
        #[partial(entries)]
        by_id: BTreeMap<Id, u8>,
        total: u8,
    }

    let patch = CountsPatch { total: Patch::Null, ..parse(r#"{"by_id":{"1":2}}"#) };
    fails(&Counts { by_id: [(Id::Number(1), 1)].into(), total: 1 }, patch, &["/total"]);
}
