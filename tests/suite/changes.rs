//! `apply_tracked`, and code that is generic over models.

use std::collections::BTreeMap;

use patch_core::{Error, Partial, Patch, PatchOps};
use secrecy::SecretString;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::{parse, text};

#[derive(Partial, Serialize, Deserialize, Default, PartialEq)]
struct Item {
    id: u8,
    n: Option<u8>,
}

#[derive(Partial)]
#[serde(tag = "type")]
enum Plan {
    Free,
    Paid { seats: u8 },
}

#[derive(Serialize, Deserialize, PartialEq)]
struct Foreign {
    a: u8,
    b: u8,
}

#[derive(Partial)]
struct Account {
    name: String,
    bio: Option<String>,
    #[serde(skip_serializing)]
    key: String,
    token: Option<SecretString>,
    #[partial(reset)]
    limit: Option<u8>,
    #[partial(nested, reset)]
    main: Item,
    #[partial(nested)]
    spare: Option<Box<Item>>,
    #[partial(entries)]
    labels: BTreeMap<String, u8>,
    #[partial(nested)]
    doc: Value,
    #[partial(key = id)]
    keyed: Vec<Item>,
    #[partial(nested)]
    list: Vec<Item>,
    #[partial(via_serde)]
    foreign: Foreign,
    #[serde(flatten)]
    plan: Plan,
}

fn stored() -> Value {
    json!({
        "name": "a", "bio": null, "key": "k", "limit": null, "main": {"id": 0}, "spare": null, "labels": {"a": 1, "b": 2},
        "doc": {"x": {"y": 1}}, "keyed": [{"id": 1}, {"id": 2}], "list": [{"id": 1}], "foreign": {"a": 1, "b": 2}, "type": "Free",
    })
}

fn changes(body: &Value) -> patch_core::Changes {
    Account::from_patch(parse(&stored().to_string()))
        .unwrap()
        .apply_tracked(parse(&body.to_string()))
        .unwrap()
}

#[test]
fn what_is_sent_as_it_was_is_no_change() {
    assert!(changes(&stored()).is_empty());
    assert!(changes(&json!({"main": null, "token": null, "labels": {"z": null}, "keyed": [{"id": 9, "$patch": "delete"}]})).is_empty());
}

#[test]
fn each_change_has_its_path_and_no_value() {
    for (body, paths) in [
        (json!({"name": "b", "bio": "c", "limit": 1}), &["/name", "/bio", "/limit"][..]),
        (json!({"key": "hunter2", "token": "hunter2"}), &["/key", "/token"]),
        (json!({"main": {"id": 0, "n": 1}, "spare": {"id": 1}}), &["/main/n", "/spare"]),
        (
            json!({"labels": {"a": 9, "b": null, "c/": 1}}),
            &["/labels/a", "/labels/c~1", "/labels/b"],
        ),
        (json!({"doc": {"x": {"y": 1, "z": {"deep": 1}}}}), &["/doc/x/z"]),
        (json!({"keyed": [{"id": 3}, {"id": 2, "n": 1}]}), &["/keyed/1/n", "/keyed/2"]),
        (json!({"keyed": [{"id": 1, "$patch": "delete"}], "list": []}), &["/keyed", "/list"]),
        (json!({"foreign": {"a": 1, "b": 3}}), &["/foreign/b"]),
        (json!({"type": "Paid", "seats": 1}), &["/type", "/seats"]),
    ] {
        let changes = changes(&body);
        assert_eq!(changes.paths(), paths);
        assert!(!format!("{changes:?}").contains("hunter2"));
    }
}

#[test]
fn contains_looks_at_below_and_above_a_pointer() {
    let changes = changes(&json!({"main": {"n": 1}, "spare": {"id": 1}}));
    for pointer in ["", "/main", "/main/n", "/spare/id"] {
        assert!(changes.contains(pointer), "{pointer}");
    }
    for pointer in ["/main/id", "/mai", "/main/nn", "/name", "/"] {
        assert!(!changes.contains(pointer), "{pointer}");
    }
}

#[test]
fn one_function_serves_every_model() {
    fn save<T: Partial>(model: &mut T, patches: Vec<T::Patch>) -> Result<Vec<String>, Error> {
        let patch = patches.into_iter().try_fold(T::Patch::default(), PatchOps::then)?;
        let paths = if patch.is_empty() { vec!["nothing".into()] } else { patch.paths() };
        model.apply(patch).map(|()| paths)
    }
    let null = ItemPatch { n: Patch::value_or_null(None), id: Patch::value_or_null(Some(1)) };
    assert_eq!(text(&null), r#"{"id":1,"n":null}"#);
    assert_eq!(
        save(&mut Item::default(), vec![null, ItemPatch::default()]).unwrap(),
        ["/id", "/n"]
    );
    assert_eq!(save(&mut Plan::Free, vec![]).unwrap(), ["nothing"]);
    assert_eq!(json!({"a": {"b": 1}}).then(json!({"c": null})).unwrap().paths(), ["/a/b", "/c"]);
}

#[test]
fn an_unmasked_secret_is_written_plainly_in_its_patch() {
    fn stars<S: serde::Serializer>(_: &str, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str("*****")
    }
    #[derive(Partial)]
    struct Login {
        #[serde(serialize_with = "stars")]
        #[partial(unmasked)]
        password: String,
        #[serde(serialize_with = "stars")]
        masked: String,
    }
    let patch = LoginPatch::default().with_password("hunter2").with_masked("a");
    assert_eq!(text(&patch), r#"{"password":"hunter2","masked":"*****"}"#);
    assert!(!format!("{patch:?}").contains("hunter2"));
}
