//! k8s-openapi's types, which have hand-written serde impls that ignore unknown keys.

use k8s_openapi::api::core::v1::ResourceRequirements;
use patch_core::{Diff, Partial, ViolationKind};
use serde::Deserialize;

use crate::rows::parse;

#[derive(Partial, Deserialize, Clone, Debug, PartialEq)]
struct Workload {
    #[partial(via_serde)]
    resources: Option<ResourceRequirements>,
}

const STORED: &str = r#"{"resources":{"limits":{"cpu":"2","memory":"1Gi"},"requests":{"cpu":"500m","memory":"256Mi"}}}"#;

#[test]
fn one_limit_is_changed_and_the_rest_is_kept() {
    let (old, json) = (parse::<Workload>(STORED), r#"{"resources":{"limits":{"memory":"2Gi"}}}"#);
    let mut new = old.clone();
    new.apply(parse(json)).unwrap();
    assert_eq!(new, parse(&STORED.replace("1Gi", "2Gi")));
    assert_eq!(old.diff(&new).unwrap(), parse(json));
}

#[test]
fn null_removes_one_limit() {
    let mut workload = parse::<Workload>(STORED);
    workload.apply(parse(r#"{"resources":{"limits":{"cpu":null}}}"#)).unwrap();
    assert_eq!(workload, parse(&STORED.replace(r#""cpu":"2","#, "")));
}

#[test]
fn a_misspelt_key_is_an_error_at_its_pointer() {
    let mut workload = parse::<Workload>(STORED);
    let json = r#"{"resources":{"limts":{"memory":"2Gi"},"requests":{"cpu":"1"}}}"#;
    let error = workload.apply(parse(json)).unwrap_err();
    let [violation] = error.violations() else { panic!("{error}") };
    assert_eq!(violation.pointer(), "/resources/limts");
    assert_eq!(violation.kind(), ViolationKind::UnknownField);
    assert_eq!(workload, parse(STORED));
}
