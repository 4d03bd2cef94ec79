//! Holds other crates to what patch-core's `guesses` module assumes of them.

use std::collections::BTreeMap;

use patch_core::{Partial, ViolationKind::*, from_slice};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json, value::RawValue};

use crate::support::{parse, patched, pointers, refused};

#[test]
fn serdes_messages_tell_their_kinds() {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Foreign {
        #[serde(rename = "a")]
        _a: u8,
    }
    refused::<Foreign>(r#"{"b":1}"#, "/b", UnknownField);
    refused::<Foreign>(r#"{"a":1,"a":1}"#, "", Duplicate);
    refused::<Foreign>("{}", "/a", MissingField);
    refused::<Foreign>(r#"{"a":-1}"#, "/a", InvalidValue);
}

#[test]
fn serdes_messages_end_in_what_was_expected() {
    #[derive(Deserialize)]
    enum Level {
        Low,
    }
    #[derive(Partial)]
    #[allow(dead_code, reason = "only its patch is read")]
    struct Secrets {
        #[partial(redact)]
        number: u8,
        #[partial(redact)]
        pair: (u8, u8),
        #[partial(redact, replace)]
        level: Level,
    }
    for (key, value, expected) in [
        ("number", json!("hunter2"), "u8"),
        ("number", json!(1234), "u8"),
        ("pair", json!([1]), "a tuple of size 2"),
        ("level", json!("hunter2"), "`Low`"),
    ] {
        let body = json!({ key: value }).to_string();
        assert_eq!(
            refused::<SecretsPatch>(&body, &format!("/{key}"), InvalidValue),
            format!("invalid value <redacted> for `{key}`, expected {expected}")
        );
    }
    assert_eq!(refused::<u8>("null", "", NullNotAllowed), "null is not allowed, expected u8");
}

#[test]
fn a_syntax_error_in_a_redacted_field_keeps_its_category() {
    #[derive(Partial)]
    #[allow(dead_code, reason = "only its patch is read")]
    struct Secrets {
        #[partial(redact, replace)]
        any: Value,
        #[partial(redact)]
        one: [u8; 1],
        #[partial(redact, replace)]
        map: BTreeMap<u8, u8>,
    }
    let deep = "[".repeat(200);
    let values = [
        "[",
        "{",
        "\"",
        "",
        "{\"a\" 1",
        "[1 1",
        "{\"a\":1 1",
        "nulx",
        "?",
        r#""\x""#,
        "01",
        "1e999",
        "\"\n\"",
        "{1",
        r#""\ud800\ud800""#,
        "[1,]",
        r#""\ud800x""#,
        &deep,
    ];
    let mut bodies = values.map(|value| format!(r#"{{"any":{value}"#).into_bytes()).to_vec();
    bodies.extend(
        [&br#"{"one":[1,2]}"#[..], br#"{"map":{"1x":1}}"#, b"{\"any\":\"\xFF\"}"].map(Vec::from),
    );
    let mut messages = std::collections::BTreeSet::new();
    for body in bodies {
        let error = serde_json::from_slice::<SecretsPatch>(&body).map(drop).unwrap_err();
        assert!(error.is_syntax() || error.is_eof(), "{}: {error}", body.escape_ascii());
        messages.insert(error.to_string().split(" at line ").next().unwrap().to_owned());
    }
    assert_eq!(messages.len(), 21, "each body must give another message: {messages:?}");
}

#[test]
fn serde_jsons_limit_on_nesting_is_too_deep() {
    let body = "[".repeat(128) + &"]".repeat(128);
    assert_eq!(from_slice::<Value>(body.as_bytes()).unwrap_err().violations()[0].kind(), TooDeep);
}

#[test]
fn serde_json_obeys_the_key_of_a_raw_value() {
    assert_eq!(parse::<Value>(r#"{"$serde_json::private::RawValue":"[1]"}"#), json!([1]));
}

#[test]
fn a_raw_value_is_not_blamed_for_another_fields_error() {
    #[derive(Partial)]
    #[allow(dead_code, reason = "only its patch is read")]
    struct Event {
        #[partial(replace)]
        body: Box<RawValue>,
        count: u8,
    }
    refused::<EventPatch>(r#"{"body":[1],"count":"x"}"#, "/count", InvalidValue);
}

#[test]
fn serde_reads_an_internal_tag_as_an_identifier() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    #[serde(tag = "type")]
    enum Payment {
        Card { number: u8 },
        Cash,
    }
    #[derive(Partial)]
    struct Order {
        #[partial(via_serde)]
        payment: Payment,
    }
    let order = Order { payment: Payment::Card { number: 1 } };
    assert_eq!(patched(order, r#"{"payment":{"type":"Cash"}}"#).payment, Payment::Cash);
}

#[test]
fn validators_own_keys_are_in_no_pointer() {
    use validator::{Validate, ValidationError};

    #[derive(Deserialize, Validate, Debug)]
    struct Cell {
        #[validate(range(min = 1))]
        n: u8,
    }
    #[derive(Partial, Validate, Debug)]
    #[partial(validator)]
    #[validate(schema(function = "never", skip_on_field_errors = false))]
    struct Grid {
        #[validate(nested)]
        #[partial(replace)]
        rows: Vec<Vec<Cell>>,
    }
    fn never(_: &Grid) -> Result<(), ValidationError> {
        Err(ValidationError::new("never"))
    }
    let error = Grid::from_patch(parse(r#"{"rows":[[{"n":1},{"n":0}]]}"#)).unwrap_err();
    assert_eq!(pointers(&error), ["", "/rows/0/1/n"]);
}
