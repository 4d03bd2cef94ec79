//! Random edits of a model of every shape, against the json-patch crate on its JSON.

use std::collections::BTreeMap;

use patch_core::{Partial, ViolationKind, from_json_patch, from_slice, from_slice_against};
use proptest::{collection::vec, prelude::any, sample::Index};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::for_all;

macro_rules! models {
    ($($item:item)*) => {$(
        #[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
        $item
    )*};
}

models! {
    struct Leaf { a: u8, b: Option<u8> }
    struct Wrapped(Leaf);
    enum External { Unit, One(Leaf), Pair(u8, u8), Named { a: u8 } }
    #[serde(tag = "t")]
    enum Internal { Unit, One(Leaf), Named { a: u8 }, Whole(#[partial(replace)] Foreign) }
    #[serde(tag = "k", content = "c")]
    enum Adjacent { Unit, One(Leaf), Pair(u8, u8), Count(u8) }
    struct Open {
        #[serde(flatten)] kind: Adjacent,
        #[serde(flatten)] leaf: Leaf,
    }
    struct Rest {
        a: u8,
        #[serde(flatten)] rest: BTreeMap<String, u8>,
    }
    struct Model {
        #[serde(default, skip_serializing_if = "Option::is_none")] a: Option<u8>,
        list: Vec<u8>,
        #[partial(nested)] leaf: Option<Wrapped>,
        #[partial(replace)] whole: Leaf,
        #[partial(entries)] entries: BTreeMap<String, Foreign>,
        #[partial(nested)] items: Vec<Leaf>,
        #[partial(key = a)] keyed: Vec<Leaf>,
        #[partial(nested)] json: Value,
        #[partial(via_serde)] foreign: Foreign,
        #[partial(nested)] external: BTreeMap<String, External>,
        #[partial(nested)] internal: BTreeMap<String, Internal>,
        #[partial(nested)] open: BTreeMap<String, Open>,
        #[partial(nested)] rest: Rest,
    }
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Foreign {
    a: u8,
    b: Option<u8>,
}

fn document() -> Value {
    let leaf = |a: u8| json!({"a": a, "b": 2});
    json!({
        "list": [1, 2], "leaf": leaf(1), "whole": leaf(2), "entries": {"a": leaf(3)},
        "items": [leaf(1), leaf(2)], "keyed": [leaf(1), leaf(2), leaf(3)],
        "json": {"a": {"b": null}, "b": [1]}, "foreign": leaf(4), "rest": {"a": 1, "c": 2},
        "external": {"a": "Unit", "b": {"One": leaf(1)}, "c": {"Pair": [1, 2]}, "d": {"Named": {"a": 1}}},
        "internal": {
            "a": {"t": "Unit"}, "b": {"t": "One", "a": 1, "b": 2},
            "c": {"t": "Named", "a": 1}, "d": {"t": "Whole", "a": 1, "b": 2},
        },
        "open": {
            "a": {"k": "Unit", "a": 1, "b": 2}, "b": {"k": "One", "c": leaf(1), "a": 1, "b": null},
            "c": {"k": "Pair", "c": [1, 2], "a": 1, "b": 2}, "d": {"k": "Count", "c": 1, "a": 1, "b": 2},
        },
    })
}

/// The pointer of each value below `pointer`.
fn places(value: &Value, pointer: &str, out: &mut Vec<String>) {
    let items =
        value.as_array().into_iter().flatten().enumerate().map(|(at, item)| (at.to_string(), item));
    let members =
        value.as_object().into_iter().flatten().map(|(key, member)| (key.clone(), member));
    for (token, part) in items.chain(members) {
        out.push(format!("{pointer}/{token}"));
        places(part, &format!("{pointer}/{token}"), out);
    }
}

/// The operations that `choices` stand for, and the document after them if they all run.
fn edit(choices: &[[Index; 5]]) -> (Value, Option<Value>) {
    let (mut doc, mut operations) = (document(), Vec::new());
    let fields: Vec<String> = doc.as_object().unwrap().keys().cloned().collect();
    let field = choices[0][4].get(&fields);
    for [op, path, from, value, _] in choices {
        let mut all = vec![format!("/{field}")];
        places(&doc[field], &format!("/{field}"), &mut all);
        let (mut path, from) = (path.get(&all).clone(), from.get(&all));
        let (op, beside) = *op.get(&[
            ("replace", false),
            ("replace", false),
            ("add", false),
            ("add", true),
            ("remove", false),
            ("copy", false),
            ("copy", true),
            ("move", false),
            ("move", true),
            ("test", false),
        ]);
        if beside {
            path = format!(
                "{}/{}",
                path.rsplit_once('/').unwrap().0,
                value.get(&["-", "a", "b", "e"])
            );
        }
        let values = [
            json!(7),
            json!(1),
            Value::Null,
            json!({"a": 8}),
            json!("Named"),
            json!(doc.pointer(from)),
        ];
        let operation = json!({"op": op, "path": path, "from": from, "value": value.get(&values)});
        let ran =
            json_patch::patch(&mut doc, &[serde_json::from_value(operation.clone()).unwrap()]);
        operations.push(operation);
        if ran.is_err() {
            return (operations.into(), None);
        }
    }
    (operations.into(), Some(doc))
}

/// Whether `written` has all that `sent` has, so that serde has ignored nothing of it.
fn covers(written: &Value, sent: &Value) -> bool {
    match (written, sent) {
        (Value::Object(written), Value::Object(sent)) => (sent.iter())
            .all(|(key, sent)| written.get(key).is_some_and(|written| covers(written, sent))),
        (Value::Array(written), Value::Array(sent)) => {
            written.iter().zip(sent).all(|(a, b)| covers(a, b))
        }
        _ => written == sent,
    }
}

fn stored() -> Model {
    serde_json::from_value(document()).unwrap()
}

#[test]
fn a_json_patch_has_the_effect_that_it_has_on_the_json_or_none_can() {
    for_all(3000, &vec(any::<[Index; 5]>(), 1..4), |choices| {
        let ((operations, doc), mut model) = (edit(&choices), stored());
        let expected = doc.as_ref().and_then(|doc| Model::deserialize(doc).ok());
        let outcome = from_json_patch(operations.to_string().as_bytes(), &model)
            .and_then(|patch| model.apply(patch));
        let Err(error) = outcome else {
            assert_eq!(Some(model), expected, "{operations}");
            return true;
        };
        // serde takes more than a patch does: unknown keys, and two items with one key.
        let is_exact =
            expected.zip(doc).is_some_and(|(expected, doc)| covers(&json!(expected), &doc));
        let is_stricter = error.violations().iter().any(|violation| {
            matches!(violation.kind(), ViolationKind::Duplicate | ViolationKind::UnknownField)
                || violation.message().contains("null would remove it")
        });
        assert!(!is_exact || is_stricter, "{operations}: {error}");
        false
    });
}

#[test]
fn without_protected_fields_a_whole_document_is_the_merge_patch_that_it_spells() {
    for_all(1000, &vec(any::<[Index; 5]>(), 1..3), |choices| {
        let Some(mut doc) = edit(&choices).1 else { return false };
        // As a plain merge patch, the stored null in it would remove its member.
        doc.as_object_mut().unwrap().remove("json");
        let (body, mut plain, mut against) = (doc.to_string(), stored(), stored());
        let expected = from_slice(body.as_bytes()).and_then(|patch| plain.apply(patch));
        let outcome =
            from_slice_against(body.as_bytes(), &against).and_then(|patch| against.apply(patch));
        assert!(expected.is_err() || (outcome.is_ok() && against == plain), "{body}: {outcome:?}");
        expected.is_ok()
    });
}
