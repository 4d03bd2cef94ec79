//! No patch adds a key that `serde_json` would read back as something else.

use std::collections::BTreeMap;

use patch_core::{Partial, Patch, ViolationKind, from_slice};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json, value::RawValue};

use crate::support::{causes, fails, parse, patched, send};

const KEYS: [&str; 2] = ["$serde_json::private::RawValue", "$serde_json::private::Number"];

#[derive(Serialize, Deserialize, Clone, Debug, Default, PartialEq)]
struct Foreign {
    any: Value,
    #[serde(flatten)]
    rest: BTreeMap<String, String>,
}

#[derive(Partial, Clone, Debug, PartialEq)]
#[serde(tag = "type")]
enum Tagged {
    A {
        #[partial(replace)]
        list: Vec<Value>,
    },
}

#[derive(Partial, Clone, Debug, Default, PartialEq)]
struct Doc {
    #[partial(nested)]
    merged: Value,
    #[partial(replace)]
    replaced: Option<Value>,
    #[partial(replace)]
    list: Vec<Value>,
    #[partial(replace)]
    object: Map<String, Value>,
    #[partial(replace)]
    maps: Option<Vec<BTreeMap<String, String>>>,
    #[partial(entries)]
    labels: Option<BTreeMap<String, String>>,
    #[partial(entries, replace)]
    values: BTreeMap<String, Value>,
    #[partial(replace)]
    foreign: Foreign,
    #[partial(via_serde)]
    via: Foreign,
    #[partial(nested)]
    tagged: Option<Tagged>,
    #[serde(flatten)]
    rest: BTreeMap<String, Value>,
}

fn docs() -> [Doc; 2] {
    [Doc::default(), patched(Doc::default(), r#"{"merged":{"x":{}},"labels":{"a":"b"}}"#)]
}

#[test]
fn a_sent_key_is_refused_at_its_pointer_wherever_it_stands() {
    for (body, parent) in [
        (r#"{"merged":@}"#, "/merged"),
        (r#"{"merged":{"x":[@]}}"#, "/merged/x/0"),
        (r#"{"replaced":@}"#, "/replaced"),
        (r#"{"list":[1,@]}"#, "/list/1"),
        (r#"{"object":@}"#, "/object"),
        (r#"{"maps":[@]}"#, "/maps/0"),
        (r#"{"labels":@}"#, "/labels"),
        (r#"{"values":{"k":@}}"#, "/values/k"),
        (r#"{"foreign":{"any":@}}"#, "/foreign/any"),
        (r#"{"foreign":@}"#, "/foreign"),
        (r#"{"via":{"any":@}}"#, "/via/any"),
        (r#"{"tagged":{"list":[@],"type":"A"}}"#, "/tagged/list/0"),
        (r#"{"other":@}"#, "/other"),
        ("@", ""),
    ] {
        for key in KEYS {
            let escaped = key.replace('$', r"\u0024");
            for object in [format!(r#"{{"{key}":"7"}}"#), format!(r#"{{"z":"","{escaped}":"["}}"#)]
            {
                for before in docs() {
                    let (mut doc, body) = (before.clone(), body.replace('@', &object));
                    let error = send(&mut doc, &body).expect_err(&body);
                    let pointer = format!("{parent}/{key}");
                    assert_eq!(
                        causes(&error),
                        [(&*pointer, ViolationKind::InvalidValue)],
                        "{body}"
                    );
                    assert_eq!(doc, before);
                }
            }
        }
    }
}

#[test]
fn a_key_that_is_built_in_code_is_refused() {
    for key in KEYS {
        let (object, patch) = (|| json!({key: "7"}), DocPatch::default);
        let entry = |name: &str| [(name.to_owned(), Patch::Value(object()))].into();
        for (patch, parent) in [
            (patch().with_merged(object()), "/merged"),
            (patch().with_merged(json!({"x": {"y": [object()]}})), "/merged/x/y/0"),
            (patch().with_replaced(object()), "/replaced"),
            (patch().with_list(vec![object()]), "/list/0"),
            (patch().with_object(Map::from_iter([(key.into(), json!(1))])), "/object"),
            (patch().with_maps(vec![[(key.into(), String::new())].into()]), "/maps/0"),
            (patch().with_labels([(key.into(), Patch::Value(String::new()))].into()), "/labels"),
            (patch().with_values(entry("k")), "/values/k"),
            (patch().with_via(json!({"any": object()})), "/via/any"),
            (patch().with_rest(entry("k")), "/k"),
        ] {
            for doc in docs() {
                fails(&doc, patch.clone(), &[&format!("{parent}/{key}")]);
            }
        }
        assert!(Value::from_patch(object()).is_err());
    }
}

#[test]
fn other_formats_refuse_it_too() {
    for key in KEYS {
        let body = json!({"list": [{key: "7"}]});
        assert!(rmp_serde::from_slice::<DocPatch>(&rmp_serde::to_vec(&body).unwrap()).is_err());
        assert!(serde_json::from_value::<DocPatch>(body).is_err());
    }
}

#[test]
fn the_same_text_is_fine_as_a_value_or_in_a_longer_key() {
    for key in KEYS {
        let value = json!({"a": key, format!("{key}s"): 1, &key[..10]: 2});
        let body = json!({"merged": value, "list": [value], "values": value}).to_string();
        let doc = patched(Doc::default(), &body);
        assert_eq!([&doc.merged, &doc.list[0], &json!(doc.values)], [&value; 3]);
    }
}

#[test]
fn a_raw_value_is_still_read() {
    #[derive(Partial)]
    struct Event {
        #[partial(replace)]
        body: Box<RawValue>,
    }
    let event = Event::from_patch(parse(r#"{"body":[1, 2]}"#)).unwrap();
    assert_eq!(event.body.get(), "[1, 2]");
    assert!(from_slice::<EventPatch>(br#"{"body":[}"#).is_err());
}
