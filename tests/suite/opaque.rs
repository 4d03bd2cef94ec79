//! Types that are patched through their own serde impls, or replaced whole.

use std::collections::BTreeMap;

use patch_core::ViolationKind::{Invalid, UnknownField};
use patch_core::{Diff, Error, Partial, Patch};
use serde::{Deserialize, Deserializer, Serialize};

use crate::support::{causes, fails, parse, patched, pointers, round_trips, send, text};

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(untagged)]
enum Dependency {
    Version(String),
    Detailed {
        version: String,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        features: Vec<String>,
    },
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(untagged)]
enum OneOrMany {
    One(String),
    Many(Vec<String>),
}

#[derive(Partial, Serialize, Deserialize, Clone, Copy, Debug, PartialEq)]
#[serde(from = "u8", into = "u8")]
enum Level {
    Low,
    Other(u8),
}

impl From<u8> for Level {
    fn from(number: u8) -> Self {
        if number == 0 { Self::Low } else { Self::Other(number) }
    }
}

impl From<Level> for u8 {
    fn from(level: Level) -> Self {
        if let Level::Other(number) = level { number } else { 0 }
    }
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(try_from = "Bounds")]
struct Range {
    low: u8,
    high: u8,
}

#[derive(Deserialize)]
struct Bounds {
    low: u8,
    high: u8,
}

impl TryFrom<Bounds> for Range {
    type Error = &'static str;

    fn try_from(Bounds { low, high }: Bounds) -> Result<Self, Self::Error> {
        if low <= high { Ok(Self { low, high }) } else { Err("low is above high") }
    }
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[partial(nested, strict)]
struct Package {
    dependencies: BTreeMap<String, Dependency>,
    authors: OneOrMany,
    level: Level,
    range: Option<Range>,
}

fn package() -> Package {
    parse(
        r#"{"dependencies":{"a":"1","b":{"version":"2","features":["x"]}},"authors":"me",
            "level":0,"range":{"low":1,"high":5}}"#,
    )
}

#[test]
fn an_untagged_enum_merges_by_rfc_7396() {
    let merged =
        patched(package(), r#"{"dependencies":{"a":{"version":"3"},"b":{"version":"4"}}}"#);
    assert_eq!(
        text(&merged.dependencies),
        r#"{"a":{"version":"3"},"b":{"version":"4","features":["x"]}}"#
    );
    let merged = patched(merged, r#"{"dependencies":{"a":null,"b":"5"}}"#);
    assert_eq!(text(&merged.dependencies), r#"{"b":"5"}"#);
}

#[test]
fn a_key_that_no_variant_reads_is_refused() {
    let patch = parse(r#"{"level":7,"dependencies":{"b":{"verison":"4"}}}"#);
    let error = fails(&package(), patch, &["/dependencies/b/verison"]);
    assert_eq!(error.violations()[0].kind(), UnknownField);
}

#[test]
fn a_type_that_is_never_an_object_keeps_its_type_and_needs_no_attribute() {
    #[derive(Partial)]
    #[partial(strict)]
    struct Plain {
        authors: OneOrMany,
        level: Option<Level>,
    }
    let patch: PlainPatch = parse(r#"{"authors":["a","b"],"level":3}"#);
    assert_eq!(patch.level, Patch::Value(Level::Other(3)));
    let patch: PackagePatch = parse(r#"{"authors":["a"],"level":0}"#);
    assert_eq!(patch.authors, Patch::Value(OneOrMany::Many(vec!["a".into()])));
    assert_eq!(patch.level, Patch::Value(Level::Low));
}

#[test]
fn a_conversion_checks_the_merged_value() {
    assert_eq!(patched(package(), r#"{"range":{"low":2}}"#).range, Some(Range { low: 2, high: 5 }));
    let error = fails(&package(), parse(r#"{"range":{"low":9}}"#), &["/range"]);
    assert!(error.to_string().contains("low is above high"), "{error}");
}

#[test]
fn such_a_type_is_patched_on_its_own_too() {
    assert_eq!(patched(Range { low: 1, high: 5 }, r#"{"high":6}"#), Range { low: 1, high: 6 });
    assert_eq!(patched(Level::Low, "4"), Level::Other(4));
    assert_eq!(Range::from_patch(parse(r#"{"low":1,"high":1}"#)).unwrap().high, 1);
}

#[test]
fn a_diff_of_them_applies_and_survives_json() {
    let new = patched(
        package(),
        r#"{"dependencies":{"a":{"version":"1"},"b":{"features":null}},"level":2,"range":{"high":9}}"#,
    );
    let diff = package().diff(&new).unwrap();
    assert_eq!(patched(package(), &text(&diff)), new);
    round_trips(&diff);
}

/// Written as `"1x2"`.
#[derive(Partial, Clone, Debug, PartialEq)]
#[partial(whole, validate = has_area)]
struct Size {
    width: u8,
    height: u8,
}

fn has_area(size: &Size) -> Result<(), Error> {
    if size.width == 0 || size.height == 0 { Err(Error::invalid("", "is empty")) } else { Ok(()) }
}

impl<'de> Deserialize<'de> for Size {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let text = String::deserialize(input)?;
        let numbers = text.split_once('x').and_then(|(w, h)| w.parse().ok().zip(h.parse().ok()));
        let (width, height) = numbers.ok_or_else(|| serde::de::Error::custom("not a size"))?;
        Ok(Self { width, height })
    }
}

/// Read from two bounds, in either order of size.
#[derive(Partial, Serialize, Clone, Debug, PartialEq)]
#[partial(via_serde)]
struct Sorted {
    low: u8,
    high: u8,
}

impl<'de> Deserialize<'de> for Sorted {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let Bounds { low, high } = Bounds::deserialize(input)?;
        Ok(Self { low: low.min(high), high: low.max(high) })
    }
}

#[derive(Partial, Clone, Debug, PartialEq)]
#[partial(nested, strict)]
struct Window {
    size: Size,
    zoom: Sorted,
}

#[test]
fn a_type_with_its_own_deserialize_says_once_how_it_is_patched() {
    let mut window =
        Window { size: Size { width: 1, height: 1 }, zoom: Sorted { low: 1, high: 5 } };
    send(&mut window, r#"{"size":"3x4","zoom":{"low":2}}"#).unwrap();
    assert_eq!(window.size, Size { width: 3, height: 4 });
    assert_eq!(window.zoom, Sorted { low: 2, high: 5 });
    assert_eq!(causes(&send(&mut window, r#"{"size":"0x4"}"#).unwrap_err()), [("/size", Invalid)]);
}

#[test]
fn the_models_inside_an_untagged_enum_are_validated() {
    #[derive(Partial, Serialize, Deserialize, Debug, PartialEq)]
    #[partial(validate = is_open)]
    struct Port {
        number: u16,
    }
    fn is_open(port: &Port) -> Result<(), Error> {
        if port.number == 0 { Err(Error::invalid("/number", "is closed")) } else { Ok(()) }
    }
    #[derive(Partial, Serialize, Deserialize, Debug, PartialEq)]
    #[serde(untagged)]
    enum Listen {
        Name(String),
        Port(Port),
    }
    let mut listen = Listen::Name("http".into());
    assert_eq!(pointers(&send(&mut listen, r#"{"number":0}"#).unwrap_err()), ["/number"]);
    assert_eq!(listen, Listen::Name("http".into()));
}

#[test]
fn a_tuple_struct_and_a_generic_untagged_enum_derive() {
    #[derive(Partial, Deserialize, Debug, PartialEq)]
    struct Point(u8, u8);
    #[derive(Partial, Serialize, Deserialize, Debug, PartialEq)]
    #[serde(untagged)]
    enum OrLink<T> {
        Link { href: String },
        Item(T),
    }
    assert_eq!(patched(Point(1, 2), "[3,4]"), Point(3, 4));
    let item = OrLink::Item(Range { low: 1, high: 5 });
    assert_eq!(patched(item, r#"{"low":3}"#), OrLink::Item(Range { low: 3, high: 5 }));
}
