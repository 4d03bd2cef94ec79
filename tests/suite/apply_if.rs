//! `apply_if`, and `Changes::is_within`.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use patch_core::{Error, Partial};

use crate::support::{parse, patched, pointers};

#[derive(Partial, Clone, Debug, PartialEq)]
#[partial(nested, validate = has_a_theme)]
struct Settings {
    theme: String,
    theme_url: Option<String>,
    sandbox: Option<Sandbox>,
    labels: BTreeMap<String, u8>,
    #[partial(key = color)]
    spares: Vec<Sandbox>,
}

#[derive(Partial, Clone, Debug, PartialEq)]
struct Sandbox {
    color: String,
    #[serde(skip_serializing, default)]
    token: u8,
}

fn has_a_theme(settings: &Settings) -> Result<(), Error> {
    if settings.theme.is_empty() { Err(Error::invalid("/theme", "is empty")) } else { Ok(()) }
}

fn settings() -> Settings {
    let json =
        r#"{"theme":"dark","sandbox":{"color":"red"},"labels":{"a":1},"spares":[{"color":"red"}]}"#;
    Settings::from_patch(parse(json)).unwrap()
}

const EVERYTHING: &str = r#"{"theme":"light","sandbox":null,"labels":{"a":null,"b":2},
    "spares":[{"color":"red","$patch":"delete"},{"color":"blue"}]}"#;

#[test]
fn the_rule_sees_the_merged_model_and_the_changes_that_are_returned() {
    let (mut model, expected, mut seen) = (settings(), patched(settings(), EVERYTHING), None);
    let changes = model.apply_if(parse(EVERYTHING), |new, changes| {
        seen = Some((new.clone(), changes.clone()));
        Ok::<(), Error>(())
    });
    assert_eq!(changes, settings().apply_tracked(parse(EVERYTHING)));
    assert_eq!(seen, Some((expected.clone(), changes.unwrap())));
    assert_eq!(model, expected);
}

#[test]
fn a_refusal_or_a_panic_takes_everything_back() {
    let mut model = settings();
    let refused = model.apply_if(parse(EVERYTHING), |_, _| Err(Error::invalid("/x", "no")));
    assert_eq!((pointers(&refused.unwrap_err()), &model), (vec!["/x"], &settings()));

    let panics = AssertUnwindSafe(|| model.apply_if::<Error>(parse(EVERYTHING), |_, _| panic!()));
    assert!(catch_unwind(panics).is_err());
    assert_eq!(model, settings());
}

#[test]
fn an_invalid_patch_never_reaches_the_rule() {
    let outcome = settings()
        .apply_if::<Box<dyn std::error::Error>>(parse(r#"{"theme":""}"#), |_, _| unreachable!());
    assert_eq!(outcome.unwrap_err().to_string(), "/theme: is empty");
}

#[test]
fn changes_are_within_pointers_only_at_or_below_them() {
    let allowed = ["/theme", "/sandbox/color", "/labels/a~1b", "/spares"];
    for (json, expected) in [
        ("{}", true),
        (r#"{"theme":"light","sandbox":{"color":"blue"}}"#, true),
        (r#"{"labels":{"a/b":1},"spares":[{"color":"red","token":1}]}"#, true),
        (r#"{"theme_url":null,"sandbox":{"token":0},"labels":{"a":1}}"#, true),
        (r#"{"theme":"light","theme_url":"x"}"#, false),
        (r#"{"sandbox":{"token":1}}"#, false),
        (r#"{"sandbox":null}"#, false),
        (r#"{"labels":{"a":null}}"#, false),
    ] {
        let changes = settings().apply_tracked(parse(json)).unwrap();
        assert_eq!(changes.is_within(allowed), expected, "{json}");
        assert!(changes.is_within([String::new()]), "{json}");
        assert_eq!(changes.is_within([""; 0]), changes.is_empty(), "{json}");
    }
}

#[test]
fn a_parent_that_is_built_is_not_within_its_child() {
    let mut model = Settings { sandbox: None, ..settings() };
    let changes = model.apply_tracked(parse(r#"{"sandbox":{"color":"red"}}"#)).unwrap();
    assert!(!changes.is_within(["/sandbox/color"]) && changes.is_within(["/sandbox"]));
}
