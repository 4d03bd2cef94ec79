//! `#[partial(nested)]`.

use std::collections::BTreeMap;

use patch_core::{Diff, Partial, Patch, ViolationKind::*};
use patch_tests::shadowed::Room;
use serde_json::{Value, json};

use crate::support::{fails, parse, patched, refused, round_trips};

#[derive(Partial, Clone, Debug, PartialEq)]
pub struct Limits {
    #[serde(default)]
    min: u8,
    #[serde(default)]
    max: u8,
}

#[derive(Partial, Clone, Debug, Default, PartialEq)]
pub struct Address {
    city: String,
    zip: String,
    note: Option<String>,
}

#[derive(Partial, Clone, Debug, PartialEq)]
struct User {
    name: String,
    #[partial(nested)]
    limits: Limits,
    #[partial(nested)]
    address: Option<Address>,
    #[partial(nested)]
    meta: Value,
}

fn user() -> User {
    User {
        name: "Ada".into(),
        limits: Limits { min: 2, max: 4 },
        address: None,
        meta: json!({"a": 1, "b": 2}),
    }
}

#[test]
fn siblings_keep_their_values_despite_defaults() {
    assert_eq!(patched(user(), r#"{"limits":{"max":9}}"#).limits, Limits { min: 2, max: 9 });
}

#[test]
fn an_incomplete_new_value_changes_nothing() {
    let error = fails(
        &user(),
        parse(r#"{"name":"x","limits":{"max":9},"address":{"city":"Oslo"}}"#),
        &["/address/zip"],
    );
    assert_eq!(error.violations()[0].kind(), MissingField);
}

#[test]
fn an_option_is_built_then_merged_then_cleared() {
    let built = patched(user(), r#"{"address":{"city":"Oslo","zip":"1"}}"#);
    let merged = patched(built, r#"{"address":{"note":"up"}}"#);
    assert_eq!(
        merged.address,
        Some(Address { city: "Oslo".into(), zip: "1".into(), note: Some("up".into()) })
    );
    assert_eq!(patched(merged, r#"{"address":null}"#), user());
}

#[test]
fn violations_follow_the_order_of_the_fields() {
    let patch = UserPatch { name: Patch::Null, meta: Patch::Null, ..parse(r#"{"address":{}}"#) };
    let patch = patch.with_limits(LimitsPatch { min: Patch::Null, max: Patch::Value(1) });
    fails(&user(), patch, &["/name", "/limits/min", "/address/city", "/address/zip", "/meta"]);
}

#[test]
fn nested_patches_are_as_strict_as_the_top() {
    refused::<UserPatch>(r#"{"limits":null}"#, "/limits", NullNotAllowed);
    refused::<UserPatch>(r#"{"limits":[1,2]}"#, "/limits", InvalidValue);
    refused::<UserPatch>(r#"{"address":{"ctiy":"x"}}"#, "/address/ctiy", UnknownField);
    refused::<UserPatch>(r#"{"meta":{"x":{"a":1,"a":2}}}"#, "/meta/x/a", Duplicate);
}

#[test]
fn a_json_field_merges() {
    assert_eq!(
        patched(user(), r#"{"meta":{"a":null,"c":{"d":null}}}"#).meta,
        json!({"b": 2, "c": {}})
    );
    assert_eq!(patched(user(), r#"{"meta":null}"#).meta, Value::Null);
}

#[test]
fn paths_are_the_leaves() {
    let patch: UserPatch =
        parse(r#"{"limits":{"max":1},"address":{},"meta":{"a":{"b":null},"c":[1]}}"#);
    assert_eq!(patch.paths(), ["/limits/max", "/address", "/meta/a/b", "/meta/c"]);
}

#[test]
fn a_model_can_contain_itself() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Node {
        n: u8,
        #[partial(nested)]
        next: Option<Box<Self>>,
        #[partial(nested)]
        #[serde(default)]
        kids: BTreeMap<String, Node>,
    }
    let old = Node::from_patch(parse(r#"{"n":1,"next":{"n":2,"kids":{"a":{"n":3}}}}"#)).unwrap();
    let patch: NodePatch = parse(r#"{"next":{"kids":{"a":{"n":4}}}}"#);
    round_trips(&patch);
    let mut new = Box::new(old.clone());
    new.apply(patch.clone()).unwrap();
    assert_eq!(new.next.as_ref().unwrap().kids["a"].n, 4);
    assert_eq!(old.diff(&new), Ok(patch));
}

#[test]
fn models_can_contain_each_other() {
    type MaybeTeam = Option<Box<Team>>;
    #[derive(Partial, Debug, PartialEq)]
    struct Person {
        #[partial(nested)]
        leads: MaybeTeam,
    }
    #[derive(Partial, Debug, PartialEq)]
    struct Team {
        size: u8,
        #[partial(nested)]
        deputy: Person,
    }
    let patch: PersonPatch = parse(r#"{"leads":{"size":2,"deputy":{}}}"#);
    round_trips(&patch);
    let person = Person::from_patch(patch).unwrap();
    assert_eq!(person.leads, Some(Box::new(Team { size: 2, deputy: Person { leads: None } })));
    assert_eq!(patched(person, r#"{"leads":null}"#).leads, None);
}

#[test]
fn a_model_from_another_crate_nests() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Flat {
        #[partial(nested)]
        room: Room,
    }
    let flat = Flat { room: Room { floor: 1, name: None } };
    fails(&flat, parse(r#"{"room":{"floor":0}}"#), &["/room/floor"]);
    assert_eq!(
        patched(flat, r#"{"room":{"title":"den"}}"#).room,
        Room { floor: 1, name: Some("den".into()) }
    );
}

#[test]
fn replace_is_whole_on_a_field_or_for_the_struct() {
    #[derive(Partial)]
    #[partial(replace)]
    struct Generated {
        labels: BTreeMap<String, u8>,
        raw: Value,
        #[partial(nested)]
        limits: Limits,
    }
    let old = Generated {
        labels: [("a".into(), 1)].into(),
        raw: json!({"a": 1}),
        limits: Limits { min: 1, max: 2 },
    };
    let json = r#"{"labels":{"b":2},"raw":{"b":null},"limits":{"max":3}}"#;
    round_trips(&parse::<GeneratedPatch>(json));
    let new = patched(old, json);
    assert_eq!(
        (new.labels, new.raw, new.limits.min),
        ([("b".into(), 2)].into(), json!({"b": null}), 1)
    );
}
