//! `Diff`.

use std::collections::BTreeMap;

use patch_core::{Diff, Partial, ViolationKind};
use serde_json::{Value, json};

use crate::support::{parse, patched, pointers, text};

#[derive(Partial, Clone, Debug, PartialEq)]
struct Address {
    city: String,
    #[serde(default)]
    zip: Option<String>,
    #[serde(default = "ground")]
    floor: Option<u8>,
}

#[allow(clippy::unnecessary_wraps)]
fn ground() -> Option<u8> {
    Some(0)
}

#[derive(Partial, Clone, Debug, Default, PartialEq)]
struct User {
    #[partial(read_only)]
    id: u8,
    name: String,
    #[serde(skip_serializing)]
    password: String,
    #[partial(nested)]
    address: Option<Address>,
    #[partial(entries)]
    labels: BTreeMap<String, Value>,
    #[partial(nested)]
    meta: Option<Value>,
}

#[test]
fn a_diff_is_the_smallest_patch_and_its_reverse_undoes_it() {
    let old = patched(
        User::default(),
        r#"{"address":{"city":"a","zip":"1"},"labels":{"a":1,"b":2},"meta":{"x":{"y":1,"z":2}}}"#,
    );
    let json = r#"{"address":{"zip":null},"labels":{"a":null,"c":3},"meta":{"x":{"y":5}}}"#;
    let new = patched(old.clone(), json);
    assert_eq!(text(&old.diff(&new).unwrap()), json);
    assert_eq!(patched(new.clone(), &text(&new.diff(&old).unwrap())), old);
    assert!(new.diff(&new).unwrap().is_empty());
}

#[test]
fn a_new_value_is_sent_with_only_the_nulls_it_needs() {
    let new = User {
        address: Some(Address { city: "a".into(), zip: None, floor: None }),
        ..User::default()
    };
    assert_eq!(
        text(&User::default().diff(&new).unwrap()),
        r#"{"address":{"city":"a","floor":null}}"#
    );
}

#[test]
fn secrets_and_read_only_fields_stay_out() {
    let new = User { id: 1, password: "hunter2".into(), ..User::default() };
    assert!(User::default().diff(&new).unwrap().is_empty());
}

#[test]
fn setting_a_member_to_null_is_an_error() {
    let base = User::default;
    for (new, pointer) in [
        (User { meta: Some(json!({"a": {"b": null}})), ..base() }, "/meta/a/b"),
        (User { meta: Some(Value::Null), ..base() }, "/meta"),
        (User { labels: [("k".into(), Value::Null)].into(), ..base() }, "/labels/k"),
    ] {
        let error = base().diff(&new).unwrap_err();
        assert_eq!(
            (pointers(&error), error.violations()[0].kind()),
            (vec![pointer], ViolationKind::Unrepresentable)
        );
        assert!(new.diff(&new).unwrap().is_empty());
    }
}

#[test]
fn none_behind_a_pointer_is_not_sent_as_a_removal() {
    #[derive(Partial, Clone, PartialEq, Debug)]
    struct Seat {
        row: u8,
    }
    #[derive(Partial)]
    struct Hall {
        #[partial(entries, replace)]
        seats: BTreeMap<u8, Box<Option<Seat>>>,
    }
    let hall = |seat| Hall { seats: [(1, Box::new(seat))].into() };
    let error = Hall::diff(&hall(Some(Seat { row: 1 })), &hall(None)).unwrap_err();
    assert_eq!(pointers(&error), ["/seats/1"]);
}

#[test]
fn what_no_patch_can_build_or_clear_is_an_error() {
    #[derive(Partial)]
    struct Holder {
        #[partial(nested)]
        user: Option<User>,
        #[partial(reset)]
        #[serde(default = "ground")]
        floor: Option<u8>,
    }
    let old = Holder { user: None, floor: Some(1) };
    let error = old.diff(&Holder { user: Some(User::default()), floor: None }).unwrap_err();
    assert_eq!(pointers(&error), ["/user/id", "/floor"]);
}

#[test]
fn required_fields_are_sent_with_any_change_to_their_struct() {
    #[derive(Partial, Clone)]
    struct Page {
        #[partial(required)]
        version: u8,
        #[partial(nested)]
        next: Option<Box<Page>>,
    }
    let old = Page::from_patch(parse(r#"{"version":1,"next":{"version":2}}"#)).unwrap();
    assert_eq!(text(&old.diff(&old).unwrap()), r#"{"version":1}"#);
    let json = r#"{"version":1,"next":{"version":2,"next":{"version":3}}}"#;
    assert_eq!(text(&old.diff(&patched(old.clone(), json)).unwrap()), json);
}

#[test]
fn a_diff_that_could_not_be_applied_is_an_error() {
    #[derive(Partial, Clone)]
    struct Login {
        #[partial(required)]
        #[serde(skip_serializing)]
        current: u8,
        #[serde(skip_serializing)]
        pin: u8,
    }
    #[derive(Partial, Clone)]
    struct Card {
        #[serde(skip_serializing)]
        pin: u8,
    }
    #[derive(Partial)]
    struct Wallet {
        #[partial(nested)]
        card: Option<Card>,
    }
    let login = Login { current: 1, pin: 2 };
    assert_eq!(pointers(&login.diff(&login).unwrap_err()), ["/current"]);
    let error = Wallet { card: None }.diff(&Wallet { card: Some(Card { pin: 1 }) }).unwrap_err();
    assert_eq!(pointers(&error), ["/card/pin"]);
}

#[test]
fn a_flattened_null_has_no_members() {
    #[derive(Partial)]
    struct Doc {
        #[serde(flatten)]
        extra: Value,
    }
    let (null, some) = (Doc { extra: Value::Null }, Doc { extra: json!({"a": 1}) });
    assert!(null.diff(&null).unwrap().is_empty());
    assert_eq!(text(&some.diff(&null).unwrap()), r#"{"a":null}"#);
    assert!(null.diff(&Doc { extra: json!(1) }).is_err());
}

#[test]
fn no_patch_moves_an_entry_of_an_ordered_map() {
    #[derive(Partial, Clone)]
    struct Chain {
        #[partial(entries)]
        steps: indexmap::IndexMap<u8, u8>,
    }
    let chain = |keys: &[u8]| Chain { steps: keys.iter().map(|key| (*key, 0)).collect() };
    assert_eq!(
        text(&chain(&[1, 2]).diff(&chain(&[2, 0])).unwrap()),
        r#"{"steps":{"0":0,"1":null}}"#
    );
    for moved in [[2, 1], [0, 2]] {
        assert_eq!(pointers(&chain(&[1, 2]).diff(&chain(&moved)).unwrap_err()), ["/steps"]);
    }
    let both = parse::<ChainPatch>(r#"{"steps":{"1":null}}"#).then(parse(r#"{"steps":{"1":3}}"#));
    assert_eq!(pointers(&both.unwrap_err()), ["/steps/1"]);
}
