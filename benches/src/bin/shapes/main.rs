//! Parse and apply on the shapes of real models, each beside the fastest peer that gives the same model.

mod service;

use std::collections::BTreeMap;

use optionable::{Optionable, OptionableConvert};
use patch_benches::race::{self, Case, Contender};
use patch_core::Partial;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::from_str;

use self::service::{MORE, SOME, Service, ServiceManual};

#[derive(Partial, Optionable, Debug, PartialEq)]
#[optionable(derive(Deserialize))]
enum External {
    Card { number: String, month: u8, year: u16 },
    Bank { iban: String },
}

#[derive(Partial, Debug, PartialEq)]
#[serde(tag = "type")]
enum Internal {
    Card { number: String, month: u8, year: u16 },
    Bank { iban: String },
}

#[derive(Deserialize)]
#[serde(tag = "type")]
enum InternalManual {
    Card { number: Option<String>, month: Option<u8>, year: Option<u16> },
    Bank { iban: String },
}

fn internal_by_hand(model: &mut Internal, body: &str) {
    match (model, from_str(body).unwrap()) {
        (
            Internal::Card { number, month, year },
            InternalManual::Card { number: n, month: m, year: y },
        ) => {
            (*month, *year) = (m.unwrap_or(*month), y.unwrap_or(*year));
            if let Some(n) = n {
                *number = n;
            }
        }
        (model, InternalManual::Card { number, month, year }) => {
            *model = Internal::Card {
                number: number.unwrap(),
                month: month.unwrap(),
                year: year.unwrap(),
            };
        }
        (model, InternalManual::Bank { iban }) => *model = Internal::Bank { iban },
    }
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Resources {
    limits: BTreeMap<String, String>,
    requests: BTreeMap<String, String>,
    class: Option<String>,
}

#[derive(Partial, Serialize, Deserialize, Debug, PartialEq)]
struct Container {
    #[partial(via_serde)]
    resources: Resources,
}

fn container() -> Container {
    let amounts = || [("cpu".into(), "500m".into()), ("memory".into(), "1Gi".into())].into();
    Container {
        resources: Resources {
            limits: amounts(),
            requests: amounts(),
            class: Some("burst".into()),
        },
    }
}

fn ours<M: Partial<Patch: DeserializeOwned>>(model: &mut M, body: &str) {
    model.apply(from_str(body).unwrap()).unwrap();
}

fn through_value<M: Serialize + DeserializeOwned>(model: &mut M, body: &str) {
    let mut value = serde_json::to_value(&*model).unwrap();
    json_patch::merge(&mut value, &from_str(body).unwrap());
    *model = serde_json::from_value(value).unwrap();
}

fn our_operations<M: Partial<Patch: DeserializeOwned> + Serialize>(model: &mut M, body: &str) {
    model.apply(patch_core::from_json_patch(body.as_bytes(), model).unwrap()).unwrap();
}

fn operations_on_value<M: Serialize + DeserializeOwned>(model: &mut M, body: &str) {
    let mut value = serde_json::to_value(&*model).unwrap();
    json_patch::patch(&mut value, &from_str::<json_patch::Patch>(body).unwrap()).unwrap();
    *model = serde_json::from_value(value).unwrap();
}

const OPERATIONS: &str = r#"[{"op":"test","path":"/version","value":0},{"op":"replace","path":"/name","value":"billing"},
    {"op":"add","path":"/labels/key1","value":"blue"},{"op":"replace","path":"/env/5/value","value":"debug"}]"#;

fn main() {
    let by_hand: Contender<Service> =
        |model, body| from_str::<ServiceManual>(body).unwrap().apply(model);
    let optionable: Contender<External> =
        |model, body| model.merge(from_str(body).unwrap()).unwrap();
    let external = || External::Card { number: "4111".into(), month: 1, year: 2020 };
    let internal = || Internal::Card { number: "4111".into(), month: 1, year: 2020 };
    let cases = [
        Case::new(
            "40 fields, 8 sent; hand-written",
            service::stored,
            &format!("{{{SOME}}}"),
            &[ours, by_hand],
        ),
        Case::new(
            "40 fields, 31 sent; hand-written",
            service::stored,
            &format!("{{{SOME},{MORE}}}"),
            &[ours, by_hand],
        ),
        Case::new(
            "externally tagged; optionable",
            external,
            r#"{"Card":{"month":12,"year":2030}}"#,
            &[ours, optionable],
        ),
        Case::new(
            "internally tagged; serde's derive",
            internal,
            r#"{"type":"Card","month":12,"year":2030}"#,
            &[ours, internal_by_hand],
        ),
        Case::new(
            "… with the tag last",
            internal,
            r#"{"month":12,"year":2030,"type":"Card"}"#,
            &[ours, internal_by_hand],
        ),
        Case::new(
            "`via_serde`; `Value`",
            container,
            r#"{"resources":{"limits":{"memory":"2Gi"}}}"#,
            &[ours, through_value],
        ),
        Case::new(
            "JSON Patch, 40 fields; `Value`",
            service::stored,
            OPERATIONS,
            &[our_operations, operations_on_value],
        ),
    ];
    race::run(&cases, &["patch-core", "peer", "÷ peer"], |costs| vec![costs[0] / costs[1]]);
}
