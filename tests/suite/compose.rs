//! `then`.

use std::collections::BTreeMap;

use patch_core::{Error, Partial};
use serde_json::Value;

use crate::support::{parse, patched, pointers, text};

#[derive(Partial, Clone, Debug, Default, PartialEq)]
struct Address {
    city: String,
    zip: Option<String>,
    #[serde(default)]
    floor: u8,
}

#[derive(Partial, Clone, Debug, Default, PartialEq)]
struct Stamped {
    #[partial(read_only)]
    at: Option<u8>,
}

#[derive(Partial, Clone, Debug, Default, PartialEq)]
struct User {
    #[partial(nested)]
    address: Option<Address>,
    #[partial(entries)]
    labels: Option<BTreeMap<String, u8>>,
    #[partial(nested)]
    meta: Value,
    #[partial(nested)]
    stamped: Option<Stamped>,
    #[partial(nested, reset)]
    office: Address,
}

fn then(first: &str, later: &str) -> Result<String, Error> {
    parse::<UserPatch>(first).then(parse(later)).map(|patch| text(&patch))
}

#[test]
fn null_then_an_object_never_brings_old_members_back() {
    let old = patched(User::default(), r#"{"address":{"city":"Oslo","zip":"1","floor":3}}"#);
    let both = then(r#"{"address":null}"#, r#"{"address":{"city":"Rome"}}"#).unwrap();
    assert_eq!(
        patched(old, &both).address,
        Some(Address { city: "Rome".into(), zip: None, floor: 0 })
    );
}

#[test]
fn the_later_patch_wins_in_a_nested_field() {
    let both = then(
        r#"{"address":{"city":"a","zip":"1"},"labels":{"k":1,"l":1}}"#,
        r#"{"address":{"city":"b"},"labels":{"k":null}}"#,
    );
    assert_eq!(both.unwrap(), r#"{"address":{"city":"b","zip":"1"},"labels":{"k":null,"l":1}}"#);
}

#[test]
fn what_no_single_patch_can_do_is_an_error() {
    for (first, later, pointer) in [
        (r#"{"address":null}"#, r#"{"address":{"zip":"1"}}"#, "/address/city"),
        (r#"{"labels":null}"#, r#"{"labels":{"a":1}}"#, "/labels"),
        (r#"{"meta":{"a":null}}"#, r#"{"meta":{"a":{}}}"#, "/meta/a"),
        (r#"{"meta":1}"#, r#"{"meta":{"a":1}}"#, "/meta"),
        (r#"{"stamped":null}"#, r#"{"stamped":{}}"#, "/stamped/at"),
        (r#"{"office":null}"#, r#"{"office":{"floor":1}}"#, "/office"),
    ] {
        assert_eq!(pointers(&then(first, later).unwrap_err()), [pointer]);
    }
}
