//! Under the struct's `nested`, each field merges in the only way that its type allows.

use std::collections::BTreeMap;

use patch_core::{Diff, Error, Partial};
use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};

use crate::support::{fails, parse, patched, pointers, send, text};

#[derive(Partial, Serialize, Deserialize, Clone, Debug, Default, PartialEq)]
struct Font {
    family: String,
    size: u8,
}

/// Has no derive.
#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Margins {
    top: u8,
    left: u8,
}

fn or_default<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Font, D::Error> {
    Option::deserialize(input).map(Option::unwrap_or_default)
}

#[test]
fn a_map_or_a_model_with_a_codec_merges_through_it() {
    #[serde_as]
    #[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
    #[partial(nested, strict)]
    struct Editor {
        #[serde_as(as = "BTreeMap<_, DisplayFromStr>")]
        limits: BTreeMap<String, u8>,
        #[serde(deserialize_with = "or_default")]
        font: Font,
    }
    let old: Editor = parse(r#"{"limits":{"a":"1"},"font":{"family":"mono","size":9}}"#);
    let new = patched(old.clone(), r#"{"limits":{"b":"2"},"font":{"size":10}}"#);
    assert_eq!(text(&new), r#"{"limits":{"a":"1","b":"2"},"font":{"family":"mono","size":10}}"#);
    assert_eq!(text(&old.diff(&new).unwrap()), r#"{"limits":{"b":"2"},"font":{"size":10}}"#);
    fails(&old, parse(r#"{"limits":{"b":2}}"#), &["/limits/b"]);
}

#[test]
fn a_flattened_map_with_a_codec_merges_through_it() {
    #[serde_as]
    #[derive(Partial, Serialize, Deserialize, Debug, PartialEq)]
    #[partial(nested, strict)]
    struct Scores {
        name: String,
        #[serde(flatten)]
        #[serde_as(as = "BTreeMap<_, DisplayFromStr>")]
        rest: BTreeMap<String, u8>,
    }
    let scores: Scores = patched(parse(r#"{"name":"n","a":"1","b":"2"}"#), r#"{"a":null,"c":"3"}"#);
    assert_eq!(text(&scores), r#"{"name":"n","b":"2","c":"3"}"#);
}

#[test]
fn a_flattened_type_without_the_derive_merges_through_serde() {
    #[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
    #[partial(nested)]
    struct Page {
        title: String,
        #[serde(flatten)]
        margins: Margins,
    }
    let page: Page = patched(parse(r#"{"title":"t","top":1,"left":2}"#), r#"{"top":3}"#);
    assert_eq!(page.margins, Margins { top: 3, left: 2 });
    fails(&page, parse(r#"{"title":"u","tpo":4}"#), &["/tpo"]);
}

#[test]
fn a_generic_model_merges() {
    #[derive(Partial, Debug, PartialEq)]
    struct Tagged<T> {
        #[partial(replace)]
        value: T,
        label: String,
    }
    #[derive(Partial, Debug, PartialEq)]
    #[partial(nested)]
    struct Holder<T> {
        tagged: Tagged<T>,
    }
    let holder = Holder { tagged: Tagged { value: 1_u8, label: "a".into() } };
    let holder = patched(holder, r#"{"tagged":{"value":2}}"#);
    assert_eq!(holder.tagged, Tagged { value: 2, label: "a".into() });
}

#[test]
fn a_recursive_model_needs_no_partial_eq() {
    #[derive(Deserialize)]
    enum Colour {
        Red,
    }
    #[derive(Partial)]
    #[partial(nested)]
    struct Node {
        colour: Option<Colour>,
        children: BTreeMap<String, Node>,
    }
    let node = Node { colour: None, children: BTreeMap::new() };
    let node = patched(node, r#"{"children":{"a":{"colour":"Red","children":{}}}}"#);
    assert!(matches!(node.children["a"].colour, Some(Colour::Red)));
}

#[test]
#[allow(clippy::upper_case_acronyms, reason = "the name is what is tested")]
fn a_model_named_in_capitals_keeps_its_rules() {
    #[derive(Partial, Deserialize, Debug)]
    #[partial(validate = is_long)]
    struct PIN {
        #[partial(redact)]
        digits: String,
    }
    fn is_long(pin: &PIN) -> Result<(), Error> {
        if pin.digits.len() < 4 { Err(Error::invalid("/digits", "is short")) } else { Ok(()) }
    }
    #[derive(Partial, Deserialize, Debug)]
    struct Many<T> {
        #[partial(replace)]
        items: Vec<T>,
    }
    #[derive(Partial, Debug)]
    struct Safe {
        #[partial(replace)]
        pins: Many<PIN>,
    }
    let (mut safe, body) =
        (Safe { pins: Many { items: Vec::new() } }, r#"{"pins":{"items":[{"digits":"987"}]}}"#);
    assert_eq!(pointers(&send(&mut safe, body).unwrap_err()), ["/pins/items/0/digits"]);
    assert!(!format!("{:?}", parse::<SafePatch>(body)).contains("987"));
}
