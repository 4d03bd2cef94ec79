//! What a patch is written as, and what it refuses to be written as.

use std::collections::BTreeMap;

use patch_core::{Partial, Patch};
use serde_json::{Value, json};

use crate::support::{parse, round_trips};

#[derive(Partial)]
struct Sample {
    n: u16,
    ratio: Option<f64>,
    #[allow(clippy::option_option, deprecated)]
    twice: Option<Option<u8>>,
    #[partial(entries)]
    labels: BTreeMap<String, Option<u8>>,
    #[partial(nested)]
    meta: Option<Value>,
}

/// Stored patches must open in every later release, so these bytes may never change.
#[test]
fn the_stored_forms_are_stable() {
    let json = r#"{"n":300,"ratio":null,"labels":{"a":1,"b":null},"meta":{"k":null}}"#;
    let postcard = b"\x04\x01n\xac\x02\x05ratio\x00\x06labels\x02\x01a\x01\x01\x01\x01b\x00\x04meta\x01\x0a{\"k\":null}";
    let message_pack = b"\x84\xa1n\xcd\x01\x2c\xa5ratio\xc0\xa6labels\x82\xa1a\x01\xa1b\xc0\xa4meta\xc4\x0a{\"k\":null}";
    let patch: SamplePatch = parse(json);
    assert_eq!(serde_json::to_string(&patch).unwrap(), json);
    assert_eq!(postcard::to_allocvec(&patch).unwrap(), postcard);
    assert_eq!(rmp_serde::to_vec(&patch).unwrap(), message_pack);
    round_trips(&patch);
}

#[test]
fn message_pack_from_other_writers_is_read() {
    let value = json!({"n": 1, "ratio": null, "meta": {"a": [1.5, null, {"b": true}]}});
    let patch: SamplePatch = rmp_serde::from_slice(&rmp_serde::to_vec(&value).unwrap()).unwrap();
    assert_eq!(patch, parse(&value.to_string()));
}

#[test]
fn floats_keep_every_digit() {
    let awkward = 1.071_566_039_146_582_6e-75;
    round_trips(&SamplePatch::default().with_ratio(awkward).with_meta(json!([awkward])));
}

#[test]
fn a_value_that_would_read_as_clear_is_not_written() {
    let empty = SamplePatch::default;
    let labels = [("a".into(), Patch::Value(None))].into();
    for patch in [
        empty().with_ratio(f64::NAN),
        empty().with_twice(None),
        empty().with_meta(Value::Null),
        empty().with_labels(labels),
    ] {
        let error = serde_json::to_string(&patch).unwrap_err();
        assert!(error.to_string().contains("would be written as null"), "{patch:?}: {error}");
    }
}

#[test]
fn toml_refuses_null_rather_than_dropping_it() {
    assert!(toml::to_string(&SamplePatch::default().clear_ratio()).is_err());
    let patch: SamplePatch = parse(r#"{"n":1,"ratio":0.5,"labels":{"a":1},"meta":{"k":[1]}}"#);
    assert_eq!(toml::from_str::<SamplePatch>(&toml::to_string(&patch).unwrap()).unwrap(), patch);
    assert!(toml::from_str::<SamplePatch>("meta = { k = nan }").is_err());
}

#[test]
fn an_option_behind_an_alias_or_a_parameter_follows_the_same_rules() {
    type Score = Option<f64>;
    #[derive(Partial)]
    struct Row<T> {
        score: Score,
        #[partial(replace)]
        other: T,
    }
    let empty = RowPatch::<Score>::default;
    for patch in [empty().with_score(None), empty().with_other(None)] {
        assert!(toml::to_string(&patch).is_err());
        round_trips(&patch);
    }
    for patch in [empty().with_score(Some(f64::NAN)), empty().with_other(Some(f64::NAN))] {
        assert!(serde_json::to_string(&patch).is_err());
    }
}

#[derive(Partial)]
struct Service {
    name: String,
    tags: Vec<String>,
    note: Option<String>,
    path: std::path::PathBuf,
    #[partial(entries)]
    labels: BTreeMap<String, String>,
}

#[test]
fn yaml_null_is_null_and_quoted_text_is_text() {
    for yaml in ["name: null", "name: ~", "name:", "tags:", "path: null", "labels:"] {
        let error = serde_yaml_ng::from_str::<ServicePatch>(yaml).unwrap_err();
        assert!(error.to_string().contains("null"), "{yaml}: {error}");
    }
    let patch: ServicePatch = serde_yaml_ng::from_str("name: 'null'\nnote: ~\npath: 012").unwrap();
    assert_eq!(patch, parse(r#"{"name":"null","note":null,"path":"012"}"#));
}

#[test]
fn ron_still_takes_a_bare_value() {
    let patch: ServicePatch = ron::from_str(r#"{"name": "a", "tags": ["b"]}"#).unwrap();
    assert_eq!(patch, parse(r#"{"name":"a","tags":["b"]}"#));
}

#[test]
fn cbor_takes_long_values_and_other_writers_maps() {
    let json = json!({"meta": {"text": "x".repeat(5000)}, "ratio": null});
    let patch: SamplePatch = parse(&json.to_string());
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    ciborium::into_writer(&patch, &mut ours).unwrap();
    ciborium::into_writer(&json, &mut theirs).unwrap();
    for bytes in [ours, theirs] {
        assert_eq!(ciborium::from_reader::<SamplePatch, _>(&bytes[..]).unwrap(), patch);
    }
}

#[test]
fn an_empty_input_of_serde_html_form_clears_a_number_or_a_boolean() {
    use std::num::NonZeroU32;

    #[derive(Partial)]
    struct Profile {
        age: Option<u8>,
        score: Option<f64>,
        level: Option<NonZeroU32>,
        public: Option<bool>,
        motto: Option<String>,
        rank: u8,
    }

    let read = |form: &str| serde_html_form::from_str::<ProfilePatch>(form);
    let cleared = r#"{"age":null,"score":null,"level":null,"public":null,"motto":""}"#;
    assert_eq!(read("age=&score=&level=&public=&motto=").unwrap(), parse(cleared));
    assert_eq!(read("age=7&public=on").unwrap(), parse(r#"{"age":7,"public":true}"#));
    assert!(read("rank=").is_err());
}

#[test]
fn serde_ignored_lists_the_keys_that_are_dropped_at_any_depth() {
    #[derive(Partial)]
    #[partial(lenient)]
    struct Server {
        port: u16,
        #[partial(read_only)]
        id: u8,
        #[partial(key = name)]
        peers: Vec<Peer>,
        #[partial(replace)]
        limits: Limits,
    }

    #[derive(Partial)]
    #[partial(lenient)]
    struct Peer {
        name: String,
    }

    #[derive(serde::Deserialize)]
    struct Limits {}

    let file = "id = 1\nlimits.mxa = 2\npeers = [{ name = 'a', prot = [3] }]\nport = 80";
    let json = r#"{"id":1,"limits":{"mxa":2},"peers":[{"name":"a","prot":[3]}],"port":80}"#;
    let mut dropped = Vec::new();
    let mut note = |key: serde_ignored::Path<'_>| dropped.push(key.to_string());
    let patches: [ServerPatch; 2] = [
        serde_ignored::deserialize(toml::Deserializer::parse(file).unwrap(), &mut note).unwrap(),
        serde_ignored::deserialize(&mut serde_json::Deserializer::from_str(json), note).unwrap(),
    ];
    assert_eq!(dropped, ["id", "limits.mxa", "peers.0.prot"].repeat(2));
    assert!(patches.iter().all(|patch| patch.port == Patch::Value(80)));
}
