//! Each short path gives what the general one does.

use std::fmt::Debug;

use patch_core::{Error, Partial, from_slice};
use proptest::prelude::*;
use serde::de::DeserializeOwned;

use crate::support::for_all;

#[derive(Partial, Clone, Debug, Default, PartialEq)]
struct Plain {
    a: u8,
    b: Option<String>,
    #[partial(required)]
    c: bool,
    d: String,
}

#[derive(Partial, Clone, Debug, PartialEq)]
enum Shape {
    Dot,
    Label(Option<String>),
    Line { from: u8, to: Option<u8> },
    Ring { size: u8 },
}

#[derive(Partial, Clone, Debug, PartialEq)]
struct Flat {
    #[serde(flatten)]
    shape: Shape,
}

fn slot<T: Arbitrary>() -> impl Strategy<Value = patch_core::Patch<T>> {
    any::<Option<Option<T>>>().prop_map(Into::into)
}

/// `apply` has no undo for a model that only swaps, and `apply_tracked` has.
fn applies_alike<M: Partial<Patch: Clone> + Clone + PartialEq + Debug>(
    model: &M,
    patch: M::Patch,
) -> bool {
    let (mut short, mut general) = (model.clone(), model.clone());
    let outcome = short.apply(patch.clone());
    assert_eq!(outcome, general.apply_tracked(patch).map(drop));
    assert_eq!(short, general);
    assert!(outcome.is_ok() || short == *model);
    outcome.is_err()
}

#[test]
fn a_plain_struct_applies_as_it_does_with_an_undo() {
    for_all(256, &(slot(), slot(), slot(), slot()), |(a, b, c, d)| {
        applies_alike(
            &Plain { b: Some("old".into()), ..Plain::default() },
            PlainPatch { a, b, c, d },
        )
    });
}

#[test]
fn a_plain_enum_applies_as_it_does_with_an_undo() {
    let stored = [Shape::Dot, Shape::Line { from: 1, to: Some(2) }, Shape::Ring { size: 3 }];
    for_all(256, &(0..stored.len(), slot(), slot()), |(position, from, to)| {
        applies_alike(&stored[position], ShapePatch::default());
        applies_alike(&stored[position], ShapePatch::Line { from, to })
    });
}

fn after<M: Partial<Patch: DeserializeOwned>>(mut model: M, json: &str) -> Result<M, Error> {
    model.apply(from_slice(json.as_bytes())?).map(|()| model)
}

/// A flattened enum is read one key at a time, with no path for the usual object.
#[test]
fn an_enum_reads_alone_as_it_does_flattened() {
    const MEMBERS: [&str; 10] = [
        r#""Dot":null"#,
        r#""Label":null"#,
        r#""Label":"new""#,
        r#""Line":null"#,
        r#""Line":{"to":null}"#,
        r#""L\u0069ne":{"from":5}"#,
        r#""Line":{"from":"x"}"#,
        r#""Ring":null"#,
        r#""Ring":{"size":9}"#,
        r#""Ring":{}"#,
    ];
    let stored = Shape::Line { from: 1, to: Some(2) };
    for_all(512, &prop::collection::vec(prop::sample::select(&MEMBERS[..]), 0..4), |members| {
        let json = format!("{{{}}}", members.join(","));
        let alone = after(stored.clone(), &json);
        assert_eq!(
            alone,
            after(Flat { shape: stored.clone() }, &json).map(|flat| flat.shape),
            "{json}"
        );
        alone.is_ok()
    });
}
