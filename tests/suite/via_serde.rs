//! `#[partial(via_serde)]`.

use std::collections::BTreeMap;

use patch_core::{Diff, Partial, ViolationKind::*};
use serde::{Deserialize, Serialize};
use serde_json::json;
use serde_with::{DisplayFromStr, serde_as};

use crate::support::{causes, fails, parse, patched, round_trips, send, text};

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Plain {
    a: u8,
    b: Option<u8>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    list: Vec<Plain>,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(untagged)]
enum Untagged {
    Text(String),
    Plain(Plain),
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Flattening {
    #[serde(flatten)]
    plain: Plain,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(try_from = "Plain", into = "Plain")]
struct Ordered(u8, u8);

impl TryFrom<Plain> for Ordered {
    type Error = &'static str;

    fn try_from(plain: Plain) -> Result<Self, Self::Error> {
        plain.b.filter(|b| *b != 0).map(|b| Self(plain.a, b)).ok_or("b must not be zero")
    }
}

impl From<Ordered> for Plain {
    fn from(Ordered(a, b): Ordered) -> Self {
        Self { a, b: Some(b), list: Vec::new() }
    }
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Holder<T> {
    #[partial(via_serde)]
    f: T,
}

const STORED: &str = r#"{"f":{"a":1,"b":2}}"#;

/// A test for each type: it keeps what is not sent, and refuses each of the typos.
macro_rules! merges {
    ($($name:ident: $ty:ty, [$($typo:literal at $pointer:literal),*];)*) => {$(
        #[test]
        fn $name() {
            let (old, body) = (parse::<Holder<$ty>>(STORED), r#"{"f":{"a":9}}"#);
            let new = patched(old.clone(), body);
            assert_eq!(json!(new.f), json!({"a": 9, "b": 2}));
            let patch = old.diff(&new).unwrap();
            assert_eq!((text(&patch).as_str(), patch.paths()), (body, vec!["/f/a".into()]));
            round_trips(&patch);
            assert_eq!(Holder::from_patch(parse(STORED)), Ok(old.clone()));
            send(&mut old.clone(), r#"{"f":{"list":[]}}"#).unwrap();
            $(
                let error = fails(&old, parse(concat!(r#"{"f":"#, $typo, "}")), &[$pointer]);
                assert_eq!(error.violations()[0].kind(), UnknownField);
            )*
        }
    )*};
}

merges! {
    a_struct_without_the_derive: Plain, [r#"{"c":1}"# at "/f/c", r#"{"c":null}"# at "/f/c", r#"{"list":[{"a":1,"c":1}]}"# at "/f/list/0/c"];
    an_untagged_enum: Untagged, [r#"{"c":1}"# at "/f/c", r#"{"list":[{"a":1,"c":[]}]}"# at "/f/list/0/c"];
    a_struct_that_flattens: Flattening, [r#"{"c":{}}"# at "/f/c"];
    a_conversion: Ordered, [r#"{"c":1}"# at "/f/c"];
    a_toml_value: toml::Value, [];
}

#[test]
fn the_types_own_checks_run_and_errors_carry_pointers() {
    let mut plain: Holder<Plain> = parse(STORED);
    for (body, cause) in [
        (r#"{"f":{"a":"x"}}"#, ("/f/a", InvalidValue)),
        (r#"{"f":{"a":null}}"#, ("/f/a", MissingField)),
        (r#"{"f":null}"#, ("/f", NullNotAllowed)),
    ] {
        assert_eq!(causes(&send(&mut plain, body).unwrap_err()), [cause]);
    }
    let error = fails(&parse::<Holder<Ordered>>(STORED), parse(r#"{"f":{"b":0}}"#), &["/f"]);
    assert_eq!(error.to_string(), "/f: b must not be zero");
    assert_eq!(
        patched(parse::<Holder<Untagged>>(STORED), r#"{"f":"x"}"#).f,
        Untagged::Text("x".into())
    );
}

#[test]
fn a_value_that_does_not_survive_its_round_trip_is_an_error() {
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    struct Lossy {
        a: u8,
        #[serde(skip)]
        cache: u8,
    }
    let [kept, lost] = [0, 1].map(|cache| Holder { f: Lossy { a: 1, cache } });
    assert_eq!(patched(kept.clone(), r#"{"f":{"a":2}}"#).f.a, 2);
    assert_eq!(
        fails(&lost, parse(r#"{"f":{"a":2}}"#), &["/f"]).violations()[0].kind(),
        Unrepresentable
    );
    assert!(kept.diff(&lost).is_err());
}

#[test]
fn it_merges_through_a_codec_flattens_and_redacts() {
    #[serde_as]
    #[derive(Partial, Clone, Debug, PartialEq)]
    #[partial(view(name = PortsPatch, fields(ports)))]
    struct Service {
        #[partial(via_serde, redact)]
        #[serde_as(as = "Option<BTreeMap<_, DisplayFromStr>>")]
        ports: Option<BTreeMap<String, u16>>,
        #[partial(via_serde)]
        #[serde(flatten)]
        rest: Untagged,
    }
    let old = Service::from_patch(parse(r#"{"ports":{"x":"1"},"a":1,"b":2}"#)).unwrap();
    let new = patched(old.clone(), r#"{"ports":{"y":"2"},"b":null}"#);
    assert_eq!(new.ports, Some([("x".into(), 1), ("y".into(), 2)].into()));
    assert_eq!(text(&old.diff(&new).unwrap()), r#"{"ports":{"y":"2"},"b":null}"#);
    assert_eq!(patched(new, r#"{"ports":null}"#).ports, None);
    fails(&old, parse(r#"{"typo":1}"#), &["/typo"]);
    let patch = parse::<PortsPatch>(r#"{"ports":{"x":4711}}"#);
    assert!(!fails(&old, patch.into(), &["/ports/x"]).to_string().contains("4711"));
}

#[test]
fn a_key_that_would_have_no_effect_is_an_error() {
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    struct Odd {
        #[serde(default, skip_deserializing)]
        id: u8,
        #[serde(alias = "old")]
        new: Option<u8>,
        #[serde(rename(serialize = "maxN"))]
        max_n: Option<u8>,
        #[serde(skip_serializing)]
        secret: Option<u8>,
        by_id: BTreeMap<uuid::Uuid, Plain>,
    }
    const ID: &str = "67e55044-10b1-426f-9247-bb680e5fe0c8";
    let stored: Holder<Odd> =
        parse(&json!({"f": {"new": 1, "by_id": {ID: {"a": 1, "b": 2}}}}).to_string());
    let (loud, at_loud) = (ID.to_uppercase(), format!("/f/by_id/{}", ID.to_uppercase()));
    for (members, pointer) in [
        (json!({"id": 3}), "/f/id"),
        (json!({"old": null}), "/f/old"),
        (json!({"maxN": 3}), "/f/maxN"),
        (json!({"by_id": {&loud: null}}), &at_loud),
        (json!({"by_id": {&loud: {"a": 9}}}), &at_loud),
        (json!([7]), "/f"),
    ] {
        fails(&stored, parse(&json!({ "f": members }).to_string()), &[pointer]);
    }
    let other = loud.replace('6', "A");
    let new = patched(
        stored,
        &json!({"f": {"secret": 1, "by_id": {&other: {"a": 1}, uuid::Uuid::nil(): null}}})
            .to_string(),
    );
    assert_eq!((new.f.secret, new.f.by_id.len()), (Some(1), 2));
}

#[test]
fn null_for_a_key_of_another_variant_is_no_typo() {
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    #[serde(tag = "t")]
    enum Tagged {
        A { x: u8 },
        B { y: u8 },
    }
    let (a, b) = (Holder { f: Tagged::A { x: 1 } }, Holder { f: Tagged::B { y: 1 } });
    let there_and_back = a.diff(&b).unwrap().then(b.diff(&a).unwrap()).unwrap();
    assert_eq!(patched(a.clone(), &text(&there_and_back)), a);
}
