//! `#[serde(flatten)]`.

use std::collections::BTreeMap;

use patch_core::{Diff, Partial, Patch, ViolationKind::*};
use serde_json::{Value, json};

use crate::support::{fails, parse, patched, pointers, refused, round_trips, text};

#[derive(Partial, Clone, Debug, Default, PartialEq)]
struct Audit {
    #[partial(read_only)]
    #[serde(default)]
    created: u8,
    #[partial(redact)]
    pin: Option<u8>,
}

#[derive(Partial, Clone, Debug, Default, PartialEq)]
struct Switches {
    flag: bool,
    #[serde(flatten)]
    audit: Audit,
}

#[derive(Partial, Clone, Debug, Default, PartialEq)]
struct Device {
    name: String,
    #[serde(flatten)]
    switches: Switches,
}

#[derive(Partial, Clone, Debug, Default, PartialEq)]
struct Open {
    #[serde(flatten)]
    switches: Switches,
    #[partial(skip)]
    role: Option<u8>,
    #[serde(flatten)]
    extra: BTreeMap<String, Value>,
}

#[test]
fn flattened_structs_merge_at_any_depth() {
    let json = r#"{"name":"a","flag":true,"pin":1}"#;
    let patch: DevicePatch = parse(json);
    assert_eq!(
        (text(&patch).as_str(), patch.paths()),
        (json, ["/name", "/flag", "/pin"].map(String::from).to_vec())
    );
    round_trips(&patch);
    let device = patched(Device::from_patch(patch).unwrap(), r#"{"pin":null}"#);
    assert_eq!(device.switches, Switches { flag: true, audit: Audit::default() });
}

#[test]
fn errors_have_no_segment_for_the_flattened_field() {
    refused::<DevicePatch>(r#"{"flag":"1"}"#, "/flag", InvalidValue);
    refused::<DevicePatch>(r#"{"created":1}"#, "/created", ReadOnly);
    refused::<DevicePatch>(r#"{"pin":1,"name":"","pin":1}"#, "/pin", Duplicate);
    refused::<DevicePatch>(r#"{"switches":{}}"#, "/switches", UnknownField);
    assert!(refused::<DevicePatch>(r#"{"flga":true}"#, "/flga", UnknownField).ends_with("`flag`?"));
    assert!(!refused::<DevicePatch>(r#"{"pin":4711}"#, "/pin", InvalidValue).contains("4711"));
    assert_eq!(pointers(&Device::from_patch(parse("{}")).unwrap_err()), ["/name", "/flag"]);
}

#[test]
fn a_flattened_field_cannot_be_null() {
    let patch = DevicePatch { switches: Patch::Null, ..DevicePatch::default() };
    assert!(serde_json::to_string(&patch).is_err());
    fails(&Device::default(), patch, &[""]);
}

#[test]
fn a_map_takes_the_remaining_keys_and_merges_their_values() {
    let json = r#"{"flag":true,"a":{"x":1},"b\n":2}"#;
    round_trips(&parse::<OpenPatch>(json));
    let open = patched(patched(Open::default(), json), r#"{"a":{"y":2},"b\n":null}"#);
    assert_eq!(open.extra, [("a".into(), json!({"x": 1, "y": 2}))].into());
    assert!(open.switches.flag);
    refused::<OpenPatch>(r#"{"a":1,"a":2}"#, "/a", Duplicate);
}

#[test]
fn a_map_never_takes_the_key_of_a_field() {
    refused::<OpenPatch>(r#"{"flag":"1"}"#, "/flag", InvalidValue);
    refused::<OpenPatch>(r#"{"created":1}"#, "/created", ReadOnly);
    refused::<OpenPatch>(r#"{"role":1}"#, "/role", UnknownField);
    let smuggled =
        OpenPatch::default().with_extra([("flag".into(), Patch::Value(json!(true)))].into());
    assert!(serde_json::to_string(&smuggled).is_err());
}

#[test]
fn maps_of_plain_values_and_json_values_flatten() {
    #[derive(Partial, Default)]
    struct Counts {
        #[serde(flatten)]
        counts: BTreeMap<u8, u8>,
    }
    #[derive(Partial)]
    struct Raw {
        id: u8,
        #[serde(flatten)]
        rest: Value,
    }
    round_trips(&parse::<CountsPatch>(r#"{"1":2,"3":null}"#));
    assert_eq!(patched(Counts::default(), r#"{"1":2}"#).counts, [(1, 2)].into());
    refused::<CountsPatch>(r#"{"x":null}"#, "/x", UnknownField);
    round_trips(&parse::<RawPatch>(r#"{"id":1,"a":null}"#));
    assert_eq!(
        patched(Raw { id: 0, rest: json!({"a": 1, "b": 2}) }, r#"{"id":1,"a":null}"#).rest,
        json!({"b": 2})
    );
}

#[test]
fn a_flattened_option_is_built_by_its_first_key() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Maybe {
        #[serde(flatten)]
        switches: Option<Switches>,
    }
    let none = Maybe { switches: None };
    assert_eq!(
        Maybe::from_patch(MaybePatch::default().with_switches(SwitchesPatch::default())),
        Ok(none.clone())
    );
    fails(&none, parse(r#"{"pin":1}"#), &["/flag"]);
    let some = patched(none.clone(), r#"{"flag":false}"#);
    assert_eq!(text(&none.diff(&some).unwrap()), r#"{"flag":false}"#);
    assert_eq!(some.diff(&none).unwrap_err().violations()[0].kind(), Unrepresentable);
}

#[test]
fn required_and_read_only_hold_through_flattening() {
    #[derive(Partial, Clone, Debug, Default, PartialEq)]
    struct Versioned {
        #[partial(required)]
        version: u8,
    }
    #[derive(Partial, Clone, Debug, Default, PartialEq)]
    struct Row {
        #[serde(flatten)]
        versioned: Box<Versioned>,
        #[serde(flatten)]
        #[partial(read_only)]
        audit: Audit,
    }
    refused::<RowPatch>("{}", "/version", MissingField);
    refused::<RowPatch>(r#"{"version":1,"pin":1}"#, "/pin", ReadOnly);
    fails(&Row::default(), RowPatch::default(), &["/version"]);
}

#[test]
fn a_tree_can_flatten_its_children() {
    #[derive(Partial, Debug, PartialEq)]
    struct Tree {
        size: Option<u8>,
        #[serde(flatten)]
        children: BTreeMap<String, Tree>,
    }
    let patch: TreePatch = parse(r#"{"a":{"b":{"size":1}}}"#);
    round_trips(&patch);
    assert_eq!(Tree::from_patch(patch).unwrap().children["a"].children["b"].size, Some(1));
}
