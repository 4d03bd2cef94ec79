//! Under `arbitrary_precision`, `serde_json` passes a number as a map with a reserved key.

use patch_core::{Partial, from_slice};
use serde_json::{Value, json};

#[derive(Partial, Default)]
struct Doc {
    #[partial(nested)]
    merged: Value,
    #[partial(replace)]
    list: Vec<Value>,
    #[partial(nested)]
    tagged: Option<Tagged>,
}

#[derive(Partial)]
#[serde(tag = "type")]
enum Tagged {
    A {
        #[partial(nested)]
        merged: Value,
        #[partial(replace)]
        list: Vec<Value>,
    },
}

#[test]
fn a_number_keeps_every_digit() {
    for number in
        ["0.10000000000000000000000001", "123456789012345678901234567890123456789012", "1.50"]
    {
        let fields = format!(r#""merged":{{"a":{{"b":[{number}]}}}},"list":[{number}]"#);
        let body = format!(r#"{{{fields},"tagged":{{{fields},"type":"A"}}}}"#);
        let doc = Doc::from_patch(from_slice(body.as_bytes()).unwrap()).unwrap();
        let Some(Tagged::A { merged, list }) = &doc.tagged else { panic!("{body}") };
        for value in [&doc.merged["a"]["b"][0], &doc.list[0], &merged["a"]["b"][0], &list[0]] {
            assert_eq!(value.to_string(), number);
        }
    }
}

#[test]
fn an_object_with_a_reserved_key_is_refused_and_not_taken_for_a_number() {
    for key in ["$serde_json::private::Number", "$serde_json::private::RawValue"] {
        let object = json!({key: "7"});
        for body in [
            json!({"merged": object}),
            json!({"list": [object]}),
            json!({"tagged": {"list": [object], "merged": 1, "type": "A"}}),
        ] {
            assert!(from_slice::<DocPatch>(body.to_string().as_bytes()).is_err(), "{body}");
            assert!(serde_json::from_value::<DocPatch>(body).is_err());
        }
        assert!(Doc::default().apply(DocPatch::default().with_merged(object)).is_err());
    }
}

#[test]
fn a_typed_number_is_read_before_its_tag() {
    #[derive(Partial, Debug, PartialEq)]
    #[serde(tag = "type")]
    enum Circle {
        Plain { radius: f64 },
    }
    let patch = from_slice(br#"{"radius":1.5,"type":"Plain"}"#).unwrap();
    assert_eq!(Circle::from_patch(patch), Ok(Circle::Plain { radius: 1.5 }));
}
