//! What `from_slice` refuses, and what it says.

use patch_core::{Partial, Patch, ViolationKind::*, from_slice};
use serde::{Deserialize, Serialize};

use crate::support::{causes, parse, refused};

#[derive(Serialize, Deserialize, Debug, PartialEq)]
enum Role {
    Admin,
    Guest { until: u32 },
}

#[derive(Partial)]
#[serde(rename_all = "camelCase")]
#[allow(dead_code)]
struct User {
    #[partial(read_only)]
    id: u64,
    #[serde(alias = "nick")]
    name: String,
    home_town: Option<String>,
    tags: Vec<u8>,
    #[partial(replace)]
    role: Role,
}

#[test]
fn a_refused_key_is_not_suggested_for_itself() {
    #[derive(Partial)]
    struct Inner {
        commands: u8,
    }
    #[derive(Partial)]
    struct Outer {
        #[partial(skip)]
        #[allow(dead_code)]
        commands: u8,
        #[serde(flatten)]
        #[allow(deprecated)]
        inner: Inner,
    }
    let message = refused::<OuterPatch>(r#"{"commands":2}"#, "/commands", UnknownField);
    assert_eq!(message, "unknown field `commands`");
}

#[test]
fn an_unknown_key_suggests_the_nearest_name() {
    assert_eq!(
        refused::<UserPatch>(r#"{"nmae":"x"}"#, "/nmae", UnknownField),
        "unknown field `nmae`, did you mean `name`?"
    );
    assert!(
        refused::<UserPatch>(r#"{"home_town":"x"}"#, "/home_town", UnknownField)
            .ends_with("`homeTown`?")
    );
    assert!(
        refused::<UserPatch>(r#"{"zzz":1}"#, "/zzz", UnknownField)
            .ends_with("`name`, `homeTown`, `tags`, `role`")
    );
}

#[test]
fn a_read_only_key_says_so() {
    assert!(refused::<UserPatch>(r#"{"id":9}"#, "/id", ReadOnly).contains("read-only"));
    refused::<UserPatch>(r#"{"id":null}"#, "/id", ReadOnly);
}

#[test]
fn a_key_sent_twice_is_refused_under_any_name() {
    refused::<UserPatch>(r#"{"name":"a","name":"a"}"#, "/name", Duplicate);
    refused::<UserPatch>(r#"{"name":"a","nick":"b"}"#, "/nick", Duplicate);
    refused::<UserPatch>(r#"{"homeTown":null,"home\u0054own":null}"#, "/homeTown", Duplicate);
}

#[test]
fn a_body_that_is_not_an_object_is_refused() {
    for json in [r#"["x"]"#, "[]", "7", r#""x""#, "true"] {
        assert!(refused::<UserPatch>(json, "", InvalidValue).ends_with("expected an object"));
    }
    refused::<UserPatch>("null", "", NullNotAllowed);
}

#[test]
fn the_pointer_reaches_inside_replaced_values() {
    refused::<UserPatch>(r#"{"name":"a","tags":[1,2,300]}"#, "/tags/2", InvalidValue);
    refused::<UserPatch>(r#"{"tags":[1e999]}"#, "/tags/0", InvalidValue);
    refused::<UserPatch>(r#"{"role":{"Guest":{"until":"x"}}}"#, "/role/Guest/until", InvalidValue);
    refused::<UserPatch>(r#"{"role":{"Guest":{}}}"#, "/role/Guest/until", MissingField);
    refused::<UserPatch>(r#"{"role":null}"#, "/role", NullNotAllowed);
    assert!(refused::<UserPatch>(r#"{"role":3}"#, "/role", InvalidValue).contains("variants"));
}

#[test]
fn bad_syntax_anywhere_comes_before_a_bad_patch() {
    for json in ["", " ", "{", r#"{"nmae":1,"#, "{} {}", r#"{"name":'x'}"#] {
        refused::<UserPatch>(json, "", Syntax);
    }
}

#[test]
fn a_malformed_key_is_refused_however_it_is_compared() {
    #[derive(Partial)]
    #[partial(lenient)]
    struct Lenient {}
    for json in [&b"{\"na\xffme\":1}"[..], b"{\"a\\t\nb\":1}", br#"{"\ud800":1}"#] {
        assert!(serde_json::from_slice::<UserPatch>(json).is_err());
        assert!(serde_json::from_slice::<LenientPatch>(json).is_err());
    }
    let escaped: UserPatch = serde_json::from_slice(br#"{"n\u0061me":"a"}"#).unwrap();
    assert_eq!(escaped, UserPatch::default().with_name("a"));
    let error = serde_json::from_slice::<UserPatch>(br#"{"id":1}"#).unwrap_err();
    assert!(error.to_string().starts_with("read-only field `id`"));
}

#[test]
fn a_byte_order_mark_is_skipped() {
    assert_eq!(parse::<UserPatch>("\u{feff}{\"homeTown\":null}").home_town, Patch::Null);
}

#[test]
fn other_encodings_are_told_to_be_utf8() {
    let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
    for bytes in [
        little("{}"),
        little("\u{feff}{}"),
        big("{}"),
        big("\u{feff}{}"),
        b"{\"name\":\"\xE9\"}".to_vec(),
    ] {
        let error = from_slice::<UserPatch>(&bytes).unwrap_err();
        assert_eq!(error.violations()[0].kind(), Syntax);
        assert!(error.to_string().contains("must be UTF-8"), "{error}");
    }
}

#[test]
fn a_message_repeats_little_of_the_input() {
    let long = "é".repeat(50_000);
    assert!(
        refused::<UserPatch>(&format!(r#"{{"tags":"{long}"}}"#), "/tags", InvalidValue).len() < 500
    );
    assert!(
        refused::<UserPatch>(&format!(r#"{{"{long}":1}}"#), &format!("/{long}"), UnknownField)
            .len()
            < 500
    );
}

#[test]
fn a_control_character_in_a_key_is_bad_syntax_to_every_reader() {
    let json = "{\"a\nb\":1}";
    assert!(serde_json::from_str::<UserPatch>(json).unwrap_err().is_syntax());
    assert!(serde_json::from_slice::<UserPatch>(json.as_bytes()).unwrap_err().is_syntax());
    refused::<UserPatch>(json, "", Syntax);
}

#[derive(Partial)]
struct Item {
    #[partial(required)]
    id: u8,
    #[partial(required)]
    version: u8,
    #[partial(redact)]
    pin: u8,
}

#[derive(Partial)]
#[serde(tag = "type")]
enum Shape {
    Circle { radius: u8, size: u8 },
}

#[derive(Partial)]
struct Page {
    title: String,
    #[partial(nested)]
    items: std::collections::BTreeMap<u8, Item>,
    #[partial(key = id)]
    list: Vec<Item>,
    #[partial(nested)]
    shape: Shape,
}

#[test]
fn every_mistake_is_reported_in_the_order_sent() {
    let error =
        from_slice::<UserPatch>(br#"{"name":null,"tags":["x","y"],"nmae":1,"id":1,"homeTown":""}"#)
            .unwrap_err();
    assert_eq!(
        causes(&error),
        [
            ("/name", NullNotAllowed),
            ("/tags/0", InvalidValue),
            ("/nmae", UnknownField),
            ("/id", ReadOnly)
        ]
    );

    let json = r#"{"shape":{"radius":"x","type":"Circle","size":-1},"items":{"x":{},"1":{"id":"x","pin":4711},"2":{}},
        "list":[{"version":1},{"id":1,"version":1,"$patch":1,"pni":1}],"title":1}"#;
    let error = from_slice::<PagePatch>(json.as_bytes()).unwrap_err();
    let expected = [
        ("/shape/radius", InvalidValue),
        ("/shape/size", InvalidValue),
        ("/items/x", InvalidValue),
        ("/items/1/id", InvalidValue),
        ("/items/1/pin", InvalidValue),
        ("/items/1/version", MissingField),
        ("/items/2/id", MissingField),
        ("/items/2/version", MissingField),
        ("/list/0/id", MissingField),
        ("/list/1/$patch", InvalidValue),
        ("/list/1/pni", UnknownField),
        ("/title", InvalidValue),
    ];
    assert_eq!(causes(&error), expected);
    assert!(!error.to_string().contains("4711"));
}

#[test]
fn a_hundred_mistakes_are_reported_and_no_value_is_read_more_than_twice() {
    thread_local!(static READ: std::cell::Cell<u32> = const { std::cell::Cell::new(0) });
    fn counted<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<u8, D::Error> {
        READ.set(READ.get() + 1);
        u8::deserialize(deserializer)
    }
    #[derive(Partial)]
    struct Counted {
        #[serde(deserialize_with = "counted")]
        n: u8,
    }
    let typos: Vec<_> = (0..1000).map(|n| format!(r#""k{n}":1"#)).collect();
    let error = from_slice::<CountedPatch>(format!(r#"{{"n":1,{}}}"#, typos.join(",")).as_bytes())
        .unwrap_err();
    assert_eq!(
        (error.violations().len(), error.violations()[99].pointer(), READ.take()),
        (100, "/k99", 2)
    );
    parse::<CountedPatch>(r#"{"n":1}"#);
    assert_eq!(READ.get(), 1);
}

#[test]
fn a_value_that_only_the_text_can_give_is_no_second_mistake() {
    #[derive(Partial)]
    struct Exact {
        big: u128,
        #[partial(replace)]
        raw: Box<serde_json::value::RawValue>,
        n: u8,
    }
    refused::<ExactPatch>(r#"{"big":100000000000000000000,"raw":[1],"n":"x"}"#, "/n", InvalidValue);
    refused::<ExactPatch>(r#"{"big":1e40}"#, "/big", InvalidValue);
}

#[test]
fn a_mistake_is_reported_before_a_later_value_that_cannot_be_read_at_all() {
    let deep = format!("{}{}", "[".repeat(10_000), "]".repeat(10_000));
    refused::<UserPatch>(&format!(r#"{{"tags":{deep}}}"#), "/tags/0", InvalidValue);
    refused::<UserPatch>(&format!(r#"{{"nmae":1,"tags":{deep}}}"#), "/nmae", UnknownField);
    refused::<UserPatch>(r#"{"name":null,"tags":[1e999]}"#, "/name", NullNotAllowed);
    refused::<UserPatch>(r#"{"tags":[1e999],"name":null}"#, "/tags/0", InvalidValue);
}
