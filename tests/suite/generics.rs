//! Generic models, and unusual ways to write a struct.

use std::collections::{BTreeMap, HashMap};
use std::{hash::Hash, marker::PhantomData};

use patch_core::{Diff, Partial, Patch, from_slice};
use serde::{Serialize, de::DeserializeOwned};

use crate::support::{fails, parse, patched, round_trips, text};

#[derive(Partial, Clone, Debug, PartialEq)]
struct Point {
    x: u8,
    y: u8,
}

#[test]
fn type_and_const_parameters_keep_their_defaults_and_bounds() {
    #[derive(Partial, Debug, PartialEq)]
    struct Grid<T: Copy = u8, const N: usize = 2>
    where
        T: Ord,
    {
        row: [T; N],
        #[serde(default)]
        #[partial(replace)]
        best: Option<T>,
        #[partial(reset, replace)]
        least: T,
    }
    let patch: GridPatch = parse(r#"{"row":[1,2],"least":null}"#);
    round_trips(&patch);
    assert_eq!(Grid::from_patch(patch), Ok(Grid { row: [1, 2], best: None, least: 0 }));
}

#[test]
fn parameters_can_be_nested_keyed_and_flattened() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Envelope<K: Eq + Hash, T, U> {
        #[partial(nested)]
        body: T,
        #[partial(nested)]
        spare: Option<Box<T>>,
        #[partial(nested)]
        many: BTreeMap<String, T>,
        #[partial(entries)]
        notes: HashMap<K, u8>,
        #[serde(flatten)]
        head: U,
    }
    type Concrete = Envelope<u8, Point, Point>;
    let old =
        Concrete::from_patch(parse(r#"{"body":{"x":1,"y":1},"many":{},"notes":{},"x":0,"y":0}"#))
            .unwrap();
    let patch: EnvelopePatch<u8, Point, Point> =
        parse(r#"{"body":{"x":2},"many":{"a":{"x":1,"y":2}},"notes":{"1":1},"y":5}"#);
    round_trips(&patch);
    assert_eq!(patch.body, Patch::Value(PointPatch::default().with_x(2)));
    let mut new = old.clone();
    new.apply(patch.clone()).unwrap();
    assert_eq!(old.diff(&new), Ok(patch));
}

#[test]
fn generic_models_recurse_and_validate() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    #[partial(validate = Self::ascends)]
    struct List<T: PartialOrd> {
        #[partial(replace)]
        value: T,
        #[partial(nested)]
        next: Option<Box<Self>>,
    }
    impl<T: PartialOrd> List<T> {
        fn ascends(&self) -> Result<(), patch_core::Error> {
            match &self.next {
                Some(next) if next.value < self.value => {
                    Err(patch_core::Error::invalid("/next/value", "descends"))
                }
                _ => Ok(()),
            }
        }
    }
    let patch: ListPatch<u8> = parse(r#"{"value":1,"next":{"value":2}}"#);
    round_trips(&patch);
    fails(&List::from_patch(patch).unwrap(), parse(r#"{"value":3}"#), &["/next/value"]);
}

#[test]
fn generic_models_can_contain_each_other() {
    #[derive(Partial, Debug, PartialEq)]
    struct Even<T> {
        #[partial(replace)]
        value: T,
        #[partial(nested)]
        odd: Option<Box<Odd<T>>>,
    }
    #[derive(Partial, Debug, PartialEq)]
    struct Odd<T> {
        #[partial(nested)]
        even: Even<T>,
    }
    let patch: EvenPatch<u8> = parse(r#"{"value":1,"odd":{"even":{"value":2}}}"#);
    round_trips(&patch);
    let even = Even::from_patch(patch).unwrap();
    assert!(even.diff(&even).unwrap().is_empty());
}

#[test]
fn a_nested_model_can_borrow() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Name<'de> {
        first: &'de str,
    }
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Person<'a> {
        #[partial(nested)]
        #[serde(borrow)]
        name: Name<'a>,
        #[partial(entries)]
        #[serde(borrow)]
        notes: BTreeMap<&'a str, &'a str>,
    }
    let old =
        Person::from_patch(from_slice(br#"{"name":{"first":"a"},"notes":{}}"#).unwrap()).unwrap();
    let new = Person { name: Name { first: "b" }, notes: [("k", "v")].into() };
    assert_eq!(text(&old.diff(&new).unwrap()), r#"{"name":{"first":"b"},"notes":{"k":"v"}}"#);
}

#[test]
fn a_parameter_may_appear_only_in_skipped_fields() {
    struct Opaque;
    #[derive(Partial)]
    struct Id<'a, T> {
        value: u8,
        #[partial(skip)]
        kind: PhantomData<&'a T>,
    }
    let patch: IdPatch<'_, Opaque> = parse(r#"{"value":1}"#);
    round_trips(&patch);
    assert_eq!(Id::from_patch(patch).unwrap().value, 1);
}

#[test]
fn serde_bounds_replace_the_inferred_ones() {
    trait Kind {
        type Data;
    }
    impl Kind for () {
        type Data = u8;
    }
    #[derive(Partial)]
    #[serde(bound(serialize = "K::Data: Serialize", deserialize = "K::Data: DeserializeOwned"))]
    struct Typed<K: Kind, T> {
        #[partial(replace)]
        data: K::Data,
        #[serde(with = "serde_with::As::<serde_with::DisplayFromStr>")]
        #[serde(bound(
            serialize = "T: std::fmt::Display",
            deserialize = "T: std::str::FromStr<Err: std::fmt::Display>"
        ))]
        #[partial(replace)]
        shown: T,
    }
    round_trips(&parse::<TypedPatch<(), u8>>(r#"{"data":1,"shown":"2"}"#));
}

#[test]
fn raw_identifiers_cfg_fields_and_clashing_names_work() {
    #[derive(Partial, Debug, PartialEq)]
    struct Odd {
        r#type: Option<u8>,
        #[cfg(any())]
        gone: Unknown,
        #[cfg(test)]
        paths: u8,
        then: u8,
        value: u8,
        other: u8,
    }
    let patch =
        OddPatch::default().clear_type().with_paths(1).with_then(2).with_value(3).with_other(4);
    assert_eq!(text(&patch), r#"{"type":null,"paths":1,"then":2,"value":3,"other":4}"#);
    assert_eq!(
        Odd::from_patch(patch),
        Ok(Odd { r#type: None, paths: 1, then: 2, value: 3, other: 4 })
    );
}

#[test]
fn empty_structs_take_only_the_empty_patch() {
    #[derive(Partial, Debug, PartialEq)]
    struct Braces {}
    #[derive(Partial, Debug, PartialEq)]
    struct Unit;
    assert_eq!((patched(Braces {}, "{}"), Unit::from_patch(parse("{}"))), (Braces {}, Ok(Unit)));
    assert!(from_slice::<UnitPatch>(br#"{"a":1}"#).is_err());
}

#[test]
fn structs_made_by_macros_work() {
    macro_rules! model {
        ($name:ident { $($(#[$meta:meta])* $field:ident: $ty:ty),* }) => {
            #[derive(Partial)]
            struct $name { $($(#[$meta])* $field: $ty),* }
        };
    }
    model!(Made { #[serde(rename = "n")] number: Option<u8>, #[partial(nested)] point: Option<Point>, pair: (u8, u8) });
    let made = patched(
        Made { number: Some(1), point: None, pair: (0, 0) },
        r#"{"n":null,"point":{"x":1,"y":2}}"#,
    );
    assert_eq!((made.number, made.point), (None, Some(Point { x: 1, y: 2 })));
    assert_eq!(MadePatch::default().clear_number().number, Patch::Null);
}
