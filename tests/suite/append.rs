//! `#[partial(append)]`.

use std::collections::{BTreeSet, HashSet, VecDeque};

use patch_core::{
    Diff, Env, Error, Layers, ListPatch, Partial, ViolationKind::*, from_document, from_json_patch,
    from_slice_against,
};
use proptest::{collection::vec, prelude::*};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::{causes, fails, for_all, parse, patched, refused, round_trips, send, text};

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq, Default)]
#[partial(validate = has_no_zero)]
#[serde(default)]
struct Policy {
    #[partial(append)]
    deny: Vec<String>,
    #[partial(append)]
    ports: BTreeSet<u16>,
    #[partial(append)]
    queue: Option<VecDeque<u8>>,
    #[partial(append)]
    hashed: HashSet<u8>,
    #[partial(append)]
    ordered: indexmap::IndexSet<u8>,
}

fn has_no_zero(policy: &Policy) -> Result<(), Error> {
    if policy.ports.contains(&0) { Err(Error::invalid("/ports", "has port 0")) } else { Ok(()) }
}

fn policy() -> Policy {
    parse(r#"{"deny":["a"],"ports":[80],"queue":[1],"hashed":[1],"ordered":[2,1]}"#)
}

#[test]
fn a_list_gains_every_item_and_a_set_only_new_ones() {
    let body = r#"{"deny":["a","b"],"ports":[80,22],"queue":[1],"hashed":[1],"ordered":[1,0]}"#;
    round_trips(&parse::<PolicyPatch>(body));
    let mut new = policy();
    let changes = new.apply_tracked(parse(body)).unwrap();
    assert_eq!(changes.paths(), ["/deny/1", "/deny/2", "/ports", "/queue/1", "/ordered/2"]);
    let expected =
        r#"{"deny":["a","a","b"],"ports":[22,80],"queue":[1,1],"hashed":[1],"ordered":[2,1,0]}"#;
    assert_eq!(text(&new), expected);
}

#[test]
fn the_directive_starts_anew() {
    let patch = PolicyPatch::default().with_deny(ListPatch::replacing().with("b".into()));
    assert_eq!(text(&patch), r#"{"deny":[{"$patch":"replace"},"b"]}"#);
    round_trips(&patch);
    assert_eq!(patched(policy(), &text(&patch)).deny, ["b"]);
    assert_eq!(
        toml::from_str::<PolicyPatch>(r#"deny = [{ "$patch" = "replace" }, "b"]"#),
        Ok(patch)
    );
}

#[test]
fn a_refused_patch_takes_its_items_back() {
    let body = r#"{"deny":["b"],"ports":[80,0],"queue":[{"$patch":"replace"}],"hashed":[1,2],"ordered":[3]}"#;
    fails(&policy(), parse(body), &["/ports"]);
    refused::<PolicyPatch>(r#"{"ports":[1,"x"]}"#, "/ports/1", InvalidValue);
    refused::<PolicyPatch>(r#"{"deny":[{"$patch":"delete"}]}"#, "/deny/0", InvalidValue);
    let deletes = ListPatch::default().without("a".into());
    fails(&policy(), PolicyPatch::default().with_deny(deletes), &["/deny/0"]);
}

#[test]
fn layers_add_up() {
    let variables = [("APP_DENY", "007,12"), ("APP_PORTS", r#"[{"$patch":"replace"},22]"#)];
    let layers = Layers::<Policy>::new()
        .with("user", parse(r#"{"deny":["a"],"ports":[80]}"#))
        .with("env", Env::prefixed("APP_").read_from(variables).unwrap());
    let Policy { deny, ports, .. } = layers.build().unwrap();
    assert_eq!(json!([deny, ports]), json!([["a", "007", "12"], [22]]));
}

#[test]
fn every_route_gives_the_new_value_and_then_follows_the_sequence() {
    let items = || vec(1..4_u8, 0..4);
    let policies =
        (items(), items(), prop::option::of(items())).prop_map(|(deny, ports, queue)| Policy {
            deny: deny.iter().map(u8::to_string).collect(),
            ports: ports.iter().copied().map(u16::from).collect(),
            queue: queue.map(VecDeque::from),
            ..Policy::default()
        });
    for_all(500, &[policies.clone(), policies.clone(), policies], |[old, new, last]| {
        let operations = json_patch::diff(&json!(old), &json!(new)).to_string();
        let patches: [PolicyPatch; 3] = [
            old.diff(&new).unwrap(),
            from_document(text(&new).as_bytes(), &old).unwrap(),
            from_json_patch(operations.as_bytes(), &old).unwrap(),
        ];
        for patch in patches {
            assert_eq!(patch.is_empty(), old == new);
            assert_eq!(patched(old.clone(), &text(&patch)), new);
            let both = patch.then(new.diff(&last).unwrap()).unwrap();
            assert_eq!(patched(old.clone(), &text(&both)), last);
        }
        true
    });
}

#[test]
fn a_list_that_is_sent_back_unchanged_adds_nothing() {
    let read =
        |body: &str| from_slice_against::<PolicyPatch, _>(body.as_bytes(), &policy()).unwrap();
    assert!(read(&text(&policy())).is_empty());
    assert_eq!(text(&read(r#"{"deny":["b"]}"#)), r#"{"deny":["b"]}"#);
}

#[test]
fn an_edit_to_a_wide_integer_in_an_item_of_a_set_is_not_lost() {
    #[derive(Partial, Serialize)]
    struct Ranges {
        #[partial(append)]
        all: BTreeSet<(u128, u8)>,
    }
    let mut ranges = Ranges { all: [(1 << 70, 0)].into() };
    let new = Ranges { all: [((1 << 70) + 1, 0), (1, 1)].into() };
    let outcome = from_document(text(&new).as_bytes(), &ranges).and_then(|it| ranges.apply(it));
    // An appended item cannot hold so wide an integer, so the edit is refused.
    assert_eq!(causes(&outcome.unwrap_err())[0].1, InvalidValue);
}

#[test]
fn under_nested_each_item_is_checked_as_a_patch() {
    #[derive(Partial, Serialize, Clone, Debug, PartialEq)]
    struct Note {
        text: String,
        #[partial(read_only)]
        seen: Option<bool>,
        #[partial(append, nested)]
        #[serde(default)]
        replies: Vec<Note>,
    }
    let note = |text: &str, seen| Note { text: text.into(), seen, replies: vec![] };
    let old = Note { replies: vec![note("a", Some(true))], ..note("", None) };
    let new = patched(old.clone(), r#"{"replies":[{"text":"b"}]}"#);
    assert_eq!(new.replies, [note("a", Some(true)), note("b", None)]);
    let error = send(&mut old.clone(), r#"{"replies":[{"text":"b","seen":true}]}"#).unwrap_err();
    assert_eq!(causes(&error), [("/replies/0/seen", ReadOnly)]);

    let mut swapped = new.clone();
    swapped.replies.swap(0, 1);
    assert_eq!(causes(&new.diff(&swapped).unwrap_err()), [("/replies", Unrepresentable)]);
    let error = from_document::<NotePatch, _>(text(&swapped).as_bytes(), &new).unwrap_err();
    assert_eq!(causes(&error), [("/replies/0/seen", Unrepresentable)]);
}

#[test]
fn an_item_is_never_written_as_the_directive() {
    #[derive(Partial)]
    struct Log<T> {
        #[partial(append)]
        events: Vec<T>,
    }
    let patch = |event: Value| LogPatch::default().with_events(ListPatch::default().with(event));
    assert_eq!(text(&patch(json!({"a": null}))), r#"{"events":[{"a":null}]}"#);
    assert!(serde_json::to_string(&patch(json!({"$patch": "replace"}))).is_err());
}

#[test]
fn an_optional_item_is_never_written_as_the_directive_either() {
    #[derive(Partial)]
    struct Log {
        #[partial(append, replace)]
        entries: Vec<Option<std::collections::BTreeMap<String, String>>>,
    }
    let item = Some([("$patch".into(), "replace".into())].into());
    let patch = LogPatch::default().with_entries(ListPatch::default().with(item));
    assert!(serde_json::to_string(&patch).is_err());
}
