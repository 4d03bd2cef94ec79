//! `#[partial(key = …)]`.

use patch_core::{Diff, Error, ListPatch, Partial, Patch, ViolationKind::*};
use serde::Serialize;
use serde_json::{Value, json};

use crate::support::{causes, fails, parse, patched, pointers, refused, round_trips, send, text};

#[derive(Partial, Serialize, Clone, Debug, PartialEq)]
#[partial(validate = Self::is_small)]
struct Var {
    #[serde(rename = "id")]
    name: String,
    value: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<u8>,
}

impl Var {
    fn is_small(&self) -> Result<(), Error> {
        if self.value < 100 { Ok(()) } else { Err(Error::invalid("/value", "is too large")) }
    }
}

#[derive(Partial, Serialize, Clone, Debug, PartialEq)]
struct Job {
    #[partial(key = name)]
    env: Vec<Var>,
}

fn job(names: &str) -> Job {
    Job {
        env: names.chars().map(|name| Var { name: name.into(), value: 1, note: Some(1) }).collect(),
    }
}

fn body(items: &Value) -> String {
    json!({ "env": items }).to_string()
}

#[test]
fn a_known_key_merges_a_new_one_is_appended_and_the_others_keep_their_place() {
    let items = json!([{"id": "z", "value": 3}, {"id": "c", "value": 2}, {"$patch": "delete", "id": "a"}, {"id": "gone", "$patch": "delete"}]);
    round_trips(&parse::<JobPatch>(&body(&items)));
    let expected = json!([{"id": "b", "value": 1, "note": 1}, {"id": "c", "value": 2, "note": 1}, {"id": "z", "value": 3}]);
    assert_eq!(json!(patched(job("abc"), &body(&items)).env), expected);
    assert_eq!(patched(job("abc"), r#"{"env":[]}"#), job("abc"));
}

#[test]
fn replace_makes_the_rest_the_whole_list() {
    let items = json!([{"id": "b", "value": 2}, {"$patch": "replace"}]);
    round_trips(&parse::<JobPatch>(&body(&items)));
    assert_eq!(json!(patched(job("abc"), &body(&items)).env), json!([{"id": "b", "value": 2}]));
    assert_eq!(
        patched(job("abc"), &text(&JobPatch::default().with_env(ListPatch::replacing()))),
        job("")
    );
}

#[test]
fn a_bad_item_is_an_error_at_its_place_in_the_body() {
    for (item, pointer, kind) in [
        (json!({"value": 1}), "/env/1/id", MissingField),
        (json!({"$patch": "delete"}), "/env/1/id", MissingField),
        (json!({"id": "a"}), "/env/1/id", Duplicate),
        (json!({"id": "z"}), "/env/1/value", MissingField),
        (json!({"id": "c", "value": 100}), "/env/1/value", Invalid),
        (json!({"id": "c", "valeu": 1}), "/env/1/valeu", UnknownField),
        (json!({"id": "c", "$patch": "merge"}), "/env/1/$patch", InvalidValue),
        (json!({"id": "c", "value": 1, "$patch": "delete"}), "/env/1", InvalidValue),
        (json!({"id": "c", "$patch": "replace"}), "/env/1", InvalidValue),
    ] {
        let items = json!([{"id": "a", "$patch": "delete"}, item, {"id": "y", "value": 1}, {"id": "d", "note": null}, {"id": "b", "$patch": "delete"}]);
        let mut model = job("abcd");
        assert_eq!(causes(&send(&mut model, &body(&items)).unwrap_err()), [(pointer, kind)]);
        assert_eq!(model, job("abcd"));
    }
    refused::<JobPatch>(r#"{"env":null}"#, "/env", NullNotAllowed);
    fails(
        &job("a"),
        JobPatch::default().with_env(ListPatch::default().with(VarPatch::default())),
        &["/env/0/id"],
    );
    fails(&job("aa"), parse(r#"{"env":[{"id":"a","value":2}]}"#), &["/env/0/id"]);
}

#[test]
fn a_diff_patches_items_where_the_order_allows_and_otherwise_replaces() {
    let mut new = job("bcz");
    new.env[1].note = None;
    let expected = r#"{"env":[{"id":"c","note":null},{"id":"z","value":1,"note":1},{"id":"a","$patch":"delete"}]}"#;
    assert_eq!(text(&job("abc").diff(&new).unwrap()), expected);
    for (old, new) in [("abc", "cab"), ("ab", "zab"), ("aa", "a"), ("a", ""), ("aa", "aa")] {
        assert_eq!(patched(job(old), &text(&job(old).diff(&job(new)).unwrap())), job(new));
    }
    assert_eq!(pointers(&job("a").diff(&job("aa")).unwrap_err()), ["/env"]);
}

#[test]
fn a_diff_that_reorders_keeps_the_secrets() {
    #[derive(Partial, Clone)]
    struct Hook {
        id: Option<u8>,
        #[serde(skip_serializing)]
        secret: Option<u8>,
    }
    #[derive(Partial)]
    struct Repo<T> {
        #[partial(key = id)]
        #[allow(clippy::vec_box)]
        hooks: Option<Vec<Box<Hook>>>,
        #[partial(replace)]
        other: T,
    }
    let repo = |ids: [u8; 2]| Repo {
        hooks: Some(ids.map(|id| Hook { id: Some(id), secret: Some(1) }.into()).into()),
        other: (),
    };
    let mut moved = repo([1, 2]);
    moved.apply(moved.diff(&repo([2, 1])).unwrap()).unwrap();
    let hooks: Vec<_> = moved.hooks.unwrap().iter().map(|hook| (hook.id, hook.secret)).collect();
    assert_eq!(hooks, [(Some(2), Some(1)), (Some(1), Some(1))]);
}

#[test]
fn then_follows_the_sequence_or_refuses() {
    let then =
        |first: Value, later: Value| parse::<JobPatch>(&body(&first)).then(parse(&body(&later)));
    let (set, delete) = (json!({"id": "a", "value": 2}), json!({"id": "a", "$patch": "delete"}));
    let both = then(json!([set]), json!([{"id": "a", "note": null}])).unwrap();
    assert_eq!(text(&both), r#"{"env":[{"id":"a","value":2,"note":null}]}"#);
    let both = then(json!([{"$patch": "replace"}, set]), json!([delete])).unwrap();
    assert_eq!(both.env, Patch::Value(ListPatch::replacing()));
    assert_eq!(pointers(&then(json!([delete]), json!([set])).unwrap_err()), ["/env/0"]);
}

#[test]
fn a_tree_can_key_its_children() {
    #[derive(Partial, Debug, PartialEq)]
    struct Tree {
        id: u8,
        #[partial(key = id)]
        #[serde(default)]
        children: Vec<Tree>,
    }
    let patch: TreePatch = parse(r#"{"id":0,"children":[{"id":1,"children":[{"id":2}]}]}"#);
    round_trips(&patch);
    let tree = patched(
        Tree::from_patch(patch).unwrap(),
        r#"{"children":[{"id":1,"children":[{"id":3}]}]}"#,
    );
    assert_eq!(tree.children[0].children.len(), 2);
}

#[test]
fn a_number_and_its_text_are_two_keys() {
    #[derive(Partial, Serialize)]
    struct Row {
        #[partial(replace)]
        id: Value,
        n: u8,
    }

    #[derive(Partial, Serialize)]
    struct Table {
        #[partial(key = id)]
        rows: Vec<Row>,
    }

    for (stored, sent) in
        [(json!(1), json!("1")), (json!("true"), json!(true)), (json!([1]), json!(["1"]))]
    {
        let table = Table { rows: vec![Row { id: stored.clone(), n: 1 }] };
        let table = patched(table, &json!({"rows": [{"id": sent, "n": 2}]}).to_string());
        assert_eq!(json!(table.rows), json!([{"id": stored, "n": 1}, {"id": sent, "n": 2}]));
    }
}

#[test]
fn an_optional_compound_key_finds_its_item() {
    #[derive(Partial, Debug, PartialEq)]
    struct Seat {
        place: Option<(u8, u8)>,
        price: u8,
    }
    #[derive(Partial)]
    struct Hall {
        #[partial(key = place)]
        seats: Vec<Seat>,
    }
    let mut hall = Hall { seats: vec![Seat { place: Some((1, 2)), price: 0 }] };
    hall.apply(parse(r#"{"seats":[{"place":[1,2],"price":5}]}"#)).unwrap();
    assert_eq!(hall.seats, [Seat { place: Some((1, 2)), price: 5 }]);
}
