//! The laws of patches, over generated models with every kind of field.

use std::{collections::BTreeMap, fmt::Debug, sync::Arc};

use patch_core::{Diff, Error, Partial, PatchOps, ViolationKind};
use proptest::{collection, option, prelude::*};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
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
enum External {
    A(Part),
    B { b: u8, more: Option<u8> },
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(tag = "type")]
enum Internal {
    A(Part),
    B { b: u8, more: Option<u8> },
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(tag = "t", content = "c")]
enum Adjacent {
    A(Part),
    B { b: u8, more: Option<u8> },
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Table(BTreeMap<String, BTreeMap<String, u8>>);

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Foreign {
    b: u8,
    more: Option<u8>,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Var {
    name: u8,
    b: u8,
    more: Option<u8>,
}

/// Each of the other shapes. They are optional, so that a patch which builds one need not build all.
#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[partial(nested)]
struct Shapes {
    external: Option<External>,
    internal: Option<Arc<Internal>>,
    table: Option<Table>,
    list: Option<Vec<Part>>,
    #[partial(via_serde)]
    foreign: Option<Foreign>,
    #[partial(key = name)]
    #[serde(default)]
    vars: Vec<Var>,
    #[serde(flatten)]
    adjacent: Adjacent,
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

fn part(chance: f64) -> Json {
    object(chance.max(0.8), vec![("n", number()), ("note", or_null(number())), ("size", number())])
}

fn document(chance: f64) -> Json {
    let part = || part(chance);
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

/// A model that the laws are tried on.
trait Subject:
    Diff<Patch: Serialize + DeserializeOwned + Clone + Debug + PartialEq>
    + Serialize
    + DeserializeOwned
    + Clone
    + Debug
    + PartialEq
{
    /// A document that has each member with the probability `chance`.
    fn document(chance: f64) -> Json;

    /// What `patch` makes of `document`, by other code than the library's.
    fn oracle(document: &mut Value, patch: &Value) {
        json_patch::merge(document, patch);
    }

    /// Whether a patch is written as it was sent, so without nulls that only another variant has.
    const IS_VERBATIM: bool;

    /// Checks that `diff` has a reason to give up at `pointer`.
    fn cannot_diff(new: &Self, pointer: &str);

    /// Checks that `then` has.
    fn cannot_compose(first: &Value, later: &Value, pointer: &str);
}

impl Subject for Model {
    const IS_VERBATIM: bool = true;

    fn document(chance: f64) -> Json {
        document(chance)
    }

    fn cannot_diff(new: &Self, pointer: &str) {
        assert_eq!(json!(new).pointer(pointer), Some(&Value::Null));
    }

    /// Only an open set of members cannot be forgotten: a map, or a JSON object.
    fn cannot_compose(first: &Value, later: &Value, pointer: &str) {
        assert!(
            ["/labels", "/doc", "/x"].iter().any(|open| pointer.starts_with(open)),
            "{pointer}"
        );
        assert!(first.pointer(pointer).is_some_and(|sent| !sent.is_object()));
        assert!(later.pointer(pointer).is_some_and(Value::is_object));
    }
}

impl Subject for Shapes {
    const IS_VERBATIM: bool = false;

    fn document(chance: f64) -> Json {
        let is_patch = chance < 0.9;
        let removable = |value: Json| if is_patch { or_null(value) } else { value };
        let b = || object(chance.max(0.8), vec![("b", number()), ("more", or_null(number()))]);
        let variant = || prop_oneof![(Just("A"), part(chance)), (Just("B"), b())];
        // A plain client switches an externally tagged enum by removing the other variant.
        let external = variant().prop_map(move |(name, content)| {
            let mut both = if is_patch { json!({"A": null, "B": null}) } else { json!({}) };
            both[name] = content;
            both
        });
        let internal = variant().prop_map(|(name, mut content)| {
            content["type"] = name.into();
            content
        });
        let var = prop_oneof![3 => b(), u32::from(is_patch) => Just(json!({"$patch": "delete"}))];
        let vars = collection::btree_map(0..3_u8, var, 0..3)
            .prop_map(Vec::from_iter)
            .prop_shuffle()
            .prop_map(|vars| {
                vars.into_iter()
                    .map(|(name, mut var)| {
                        var["name"] = name.into();
                        var
                    })
                    .collect()
            });
        let members = vec![
            ("external", or_null(external.boxed())),
            ("internal", or_null(internal.boxed())),
            ("table", or_null(map(removable(map(removable(number())))))),
            ("list", or_null(collection::vec(part(chance), 0..2).prop_map(Value::from).boxed())),
            ("foreign", or_null(b())),
            ("vars", vars.boxed()),
        ];
        let all = (object(chance, members), option::weighted(chance, variant()));
        all.prop_map(|(mut document, adjacent)| {
            if let Some((name, content)) = adjacent {
                (document["t"], document["c"]) = (name.into(), content);
            }
            document
        })
        .boxed()
    }

    fn oracle(document: &mut Value, patch: &Value) {
        let mut vars = document["vars"].as_array().unwrap().clone();
        for sent in patch["vars"].as_array().into_iter().flatten() {
            if vars.iter().all(|var| var["name"] != sent["name"]) {
                vars.push(json!({"name": sent["name"]}));
            }
            vars.iter_mut()
                .filter(|var| var["name"] == sent["name"])
                .for_each(|var| json_patch::merge(var, sent));
        }
        json_patch::merge(document, patch);
        document["vars"] = vars.into_iter().filter(|var| var["$patch"].is_null()).collect();
    }

    fn cannot_diff(_: &Self, pointer: &str) {
        panic!("every change to these has a patch, but not at {pointer}");
    }

    fn cannot_compose(first: &Value, _: &Value, pointer: &str) {
        let field = pointer.split('/').nth(1).unwrap();
        assert!(
            ["table", "foreign", "vars"].contains(&field) && first.get(field).is_some(),
            "{pointer}"
        );
    }
}

/// Whether no `Part` in `json` breaks its rule.
fn is_valid(json: &Value) -> bool {
    match json {
        Value::Array(items) => items.iter().all(is_valid),
        Value::Object(members) => {
            Part::deserialize(json).ok().is_none_or(|part| part.is_not_three().is_ok())
                && members.values().all(is_valid)
        }
        _ => true,
    }
}

fn read<M: Subject>(json: Value) -> Option<M> {
    M::deserialize(json).ok().filter(|model| is_valid(&json!(model)))
}

fn models<M: Subject>() -> impl Strategy<Value = M> {
    M::document(0.999).prop_filter_map("a valid model", read)
}

fn patches<M: Subject>() -> impl Strategy<Value = M::Patch> {
    M::document(0.4).prop_map(|json| M::Patch::deserialize(json).unwrap())
}

fn after<M: Subject>(model: &M, patch: &M::Patch) -> Result<M, Error> {
    let mut copy = model.clone();
    let outcome = copy.apply_tracked(patch.clone());
    let (old, new) = (json!(model), json!(copy));
    match &outcome {
        Err(_) => assert_eq!(copy, *model, "a failed apply changed the model"),
        Ok(changes) => {
            assert_eq!(changes.is_empty(), copy == *model);
            for key in [&old, &new].into_iter().flat_map(|json| json.as_object().unwrap().keys()) {
                assert!(old[key] == new[key] || changes.contains(&format!("/{key}")), "{key}");
            }
        }
    }
    outcome.map(|_| copy)
}

const CASES: u32 = 400;

/// Each law, as a test for each subject.
macro_rules! laws {
    ($($law:ident)*) => {
        laws!(@ structs_and_maps Model: $($law)*);
        laws!(@ enums_wrappers_and_lists Shapes: $($law)*);
    };
    (@ $module:ident $subject:ident: $($law:ident)*) => {
        mod $module {
            $(#[test] fn $law() { super::$law::<super::$subject>(); })*
        }
    };
}

laws! {
    apply_agrees_with_the_json_patch_crate
    the_empty_patch_is_the_identity
    applying_twice_is_applying_once
    a_failed_apply_changes_nothing
    a_diff_leads_from_old_to_new
    then_is_one_patch_after_the_other
    a_patch_survives_every_format
}

fn apply_agrees_with_the_json_patch_crate<M: Subject>() {
    for_all(CASES, &(models::<M>(), M::document(0.4)), |(model, patch)| {
        let mut merged = json!(model);
        M::oracle(&mut merged, &patch);
        let expected = read::<M>(merged);
        assert_eq!(after(&model, &M::Patch::deserialize(patch).unwrap()).ok(), expected);
        expected.is_some()
    });
}

fn the_empty_patch_is_the_identity<M: Subject>() {
    for_all(100, &(models::<M>(), patches::<M>()), |(model, patch)| {
        assert_eq!(after(&model, &M::Patch::default()), Ok(model));
        assert_eq!(M::Patch::default().then(patch.clone()).as_ref(), Ok(&patch));
        assert_eq!(patch.clone().then(M::Patch::default()), Ok(patch));
        true
    });
}

fn applying_twice_is_applying_once<M: Subject>() {
    for_all(CASES, &(models::<M>(), patches::<M>()), |(model, patch)| {
        let Ok(once) = after(&model, &patch) else { return false };
        assert_eq!(after(&once, &patch), Ok(once));
        true
    });
}

fn a_failed_apply_changes_nothing<M: Subject>() {
    for_all(CASES, &(models::<M>(), patches::<M>()), |(model, patch)| {
        after(&model, &patch).is_err()
    });
}

fn a_diff_leads_from_old_to_new<M: Subject>() {
    for_all(CASES, &(models::<M>(), models::<M>()), |(old, new)| match old.diff(&new) {
        Ok(patch) => {
            round_trips(&patch);
            assert_eq!(patch.is_empty(), old == new);
            assert_eq!(after(&old, &patch), Ok(new));
            true
        }
        Err(error) => {
            for violation in error.violations() {
                assert_eq!(violation.kind(), ViolationKind::Unrepresentable);
                M::cannot_diff(&new, violation.pointer());
            }
            false
        }
    });
}

fn then_is_one_patch_after_the_other<M: Subject>() {
    for_all(
        2 * CASES,
        &(models::<M>(), patches::<M>(), patches::<M>()),
        |(model, first, later)| {
            let Ok(expected) = after(&model, &first).and_then(|middle| after(&middle, &later))
            else {
                return false;
            };
            match first.clone().then(later.clone()) {
                Ok(both) => assert_eq!(after(&model, &both), Ok(expected)),
                Err(error) => {
                    for violation in error.violations() {
                        M::cannot_compose(&json!(first), &json!(later), violation.pointer());
                    }
                }
            }
            true
        },
    );
}

fn a_patch_survives_every_format<M: Subject>() {
    for_all(CASES, &M::document(0.4), |json| {
        let patch = M::Patch::deserialize(&json).unwrap();
        assert!(json!(patch) == json || !M::IS_VERBATIM);
        assert!(patch.paths().iter().all(|path| json.pointer(path).is_some()));
        round_trips(&patch);
        true
    });
}
