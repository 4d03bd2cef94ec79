//! The laws of patches, over generated models with every kind of field.

use std::collections::BTreeMap;

use patch_core::{Diff, Error, Partial, ViolationKind};
use proptest::{collection, option, prelude::*};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::{for_all, round_trips};

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[partial(validate = Self::is_not_three)]
struct Part {
    n: u8,
    note: Option<u8>,
    #[serde(default)]
    size: u8,
}

impl Part {
    fn is_not_three(&self) -> Result<(), Error> {
        if self.n + self.size == 3 { Err(Error::invalid("/n", "adds up to 3")) } else { Ok(()) }
    }
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Side {
    on: bool,
    list: Option<Vec<u8>>,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Model {
    id: u8,
    #[partial(nested)]
    part: Part,
    #[partial(nested)]
    spare: Option<Box<Part>>,
    #[partial(nested)]
    parts: BTreeMap<String, Part>,
    #[partial(entries)]
    labels: Option<BTreeMap<String, u8>>,
    #[partial(nested)]
    doc: Option<Value>,
    #[serde(flatten)]
    side: Side,
    #[serde(flatten)]
    rest: BTreeMap<String, Value>,
}

type Json = BoxedStrategy<Value>;

fn number() -> Json {
    (0..3_u8).prop_map(Value::from).boxed()
}

fn or_null(value: Json) -> Json {
    prop_oneof![3 => value, 1 => Just(Value::Null)].boxed()
}

fn map(value: Json) -> Json {
    let key = prop_oneof![Just("a"), Just("b/~")];
    collection::btree_map(key, value, 0..3).prop_map(|map| json!(map)).boxed()
}

/// An object that has each member with the probability `chance`.
fn object(chance: f64, members: Vec<(&'static str, Json)>) -> Json {
    let member = |(key, value): (_, Json)| {
        option::weighted(chance, value.prop_map(move |value| (key, value)))
    };
    members
        .into_iter()
        .map(member)
        .collect::<Vec<_>>()
        .prop_map(|sent| sent.into_iter().flatten().collect())
        .boxed()
}

fn document(chance: f64) -> Json {
    let part = || {
        object(
            chance.max(0.8),
            vec![("n", number()), ("note", or_null(number())), ("size", number())],
        )
    };
    let any_json = || {
        or_null(number()).prop_recursive(3, 8, 2, |inner| prop_oneof![3 => map(inner.clone()), 1 => inner.prop_map(|item| json!([item]))]).boxed()
    };
    let members = vec![
        ("id", number()),
        ("part", part()),
        ("spare", or_null(part())),
        ("parts", map(if chance > 0.9 { part() } else { or_null(part()) })),
        ("labels", or_null(map(if chance > 0.9 { number() } else { or_null(number()) }))),
        ("doc", any_json()),
        ("on", any::<bool>().prop_map(Value::from).boxed()),
        ("list", or_null(number().prop_map(|n| json!([n])).boxed())),
        ("x", any_json()),
    ];
    object(chance, members)
}

fn is_valid(model: &Model) -> bool {
    let mut parts = model.parts.values().chain([&model.part]).chain(model.spare.as_deref());
    parts.all(|part| part.is_not_three().is_ok())
}

fn models() -> impl Strategy<Value = Model> {
    document(0.999)
        .prop_filter_map("a valid model", |json| Model::deserialize(json).ok().filter(is_valid))
}

fn patches() -> impl Strategy<Value = ModelPatch> {
    document(0.4).prop_map(|json| ModelPatch::deserialize(json).unwrap())
}

fn after(model: &Model, patch: &ModelPatch) -> Result<Model, Error> {
    let mut copy = model.clone();
    let outcome = copy.apply(patch.clone());
    if outcome.is_err() {
        assert_eq!(copy, *model, "a failed apply changed the model");
    }
    outcome.map(|()| copy)
}

const CASES: u32 = 1000;

#[test]
fn apply_agrees_with_the_json_patch_crate() {
    for_all(CASES, &(models(), document(0.4)), |(model, patch)| {
        let mut merged = json!(model);
        json_patch::merge(&mut merged, &patch);
        let expected = Model::deserialize(merged).ok().filter(is_valid);
        assert_eq!(after(&model, &ModelPatch::deserialize(patch).unwrap()).ok(), expected);
        expected.is_some()
    });
}

#[test]
fn the_empty_patch_is_the_identity() {
    for_all(100, &(models(), patches()), |(model, patch)| {
        assert_eq!(after(&model, &ModelPatch::default()), Ok(model));
        assert_eq!(ModelPatch::default().then(patch.clone()).as_ref(), Ok(&patch));
        assert_eq!(patch.clone().then(ModelPatch::default()), Ok(patch));
        true
    });
}

#[test]
fn applying_twice_is_applying_once() {
    for_all(CASES, &(models(), patches()), |(model, patch)| {
        let Ok(once) = after(&model, &patch) else { return false };
        assert_eq!(after(&once, &patch), Ok(once));
        true
    });
}

#[test]
fn a_failed_apply_changes_nothing() {
    for_all(CASES, &(models(), patches()), |(model, patch)| after(&model, &patch).is_err());
}

#[test]
fn a_diff_leads_from_old_to_new() {
    for_all(CASES, &(models(), models()), |(old, new)| match old.diff(&new) {
        Ok(patch) => {
            round_trips(&patch);
            assert_eq!(patch.is_empty(), old == new);
            assert_eq!(after(&old, &patch), Ok(new));
            true
        }
        Err(error) => {
            for violation in error.violations() {
                assert_eq!(violation.kind(), ViolationKind::Unrepresentable);
                assert_eq!(json!(new).pointer(violation.pointer()), Some(&Value::Null));
            }
            false
        }
    });
}

#[test]
fn then_is_one_patch_after_the_other() {
    for_all(2 * CASES, &(models(), patches(), patches()), |(model, first, later)| {
        let Ok(expected) = after(&model, &first).and_then(|middle| after(&middle, &later)) else {
            return false;
        };
        match first.clone().then(later.clone()) {
            Ok(both) => assert_eq!(after(&model, &both), Ok(expected)),
            // Only an open set of members cannot be forgotten: a map, or a JSON object.
            Err(error) => {
                for pointer in error.violations().iter().map(patch_core::Violation::pointer) {
                    assert!(
                        ["/labels", "/doc", "/x"].iter().any(|open| pointer.starts_with(open)),
                        "{error}"
                    );
                    assert!(json!(first).pointer(pointer).is_some_and(|sent| !sent.is_object()));
                    assert!(json!(later).pointer(pointer).is_some_and(Value::is_object));
                }
            }
        }
        true
    });
}

#[test]
fn a_patch_survives_every_format() {
    for_all(CASES, &document(0.4), |json| {
        let patch = ModelPatch::deserialize(&json).unwrap();
        assert_eq!(json!(patch), json);
        assert!(patch.paths().iter().all(|path| json.pointer(path).is_some()));
        round_trips(&patch);
        true
    });
}
