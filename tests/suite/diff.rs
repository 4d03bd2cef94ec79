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
