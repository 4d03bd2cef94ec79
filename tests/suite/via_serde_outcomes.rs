//! A merge through serde gives what RFC 7396 gives, or is refused.

use std::cell::Cell;
use std::collections::BTreeMap;

use patch_core::{Diff, Partial};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

use crate::support::{fails, parse, patched, text};

#[derive(Partial, Clone, Debug, PartialEq)]
struct Holder<T> {
    #[partial(via_serde)]
    it: T,
}

fn holder<T: DeserializeOwned>(json: &str) -> Holder<T> {
    Holder { it: parse(json) }
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(untagged)]
enum Source {
    Git { git: String, branch: String },
    Path { path: String },
    Pinned { git: String },
}

#[test]
fn a_stored_member_that_is_not_sent_is_not_dropped() {
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    #[serde(untagged)]
    enum Target {
        Path { path: String },
        Url { url: String },
    }
    let stored = holder::<Target>(r#"{"url":"u"}"#);
    fails(&stored, parse(r#"{"it":{"path":"p"}}"#), &["/it/url"]);
    assert_eq!(text(&patched(stored, r#"{"it":{"path":"p","url":null}}"#).it), r#"{"path":"p"}"#);
}

#[test]
fn null_does_not_store_a_default_that_is_written() {
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    struct Retry {
        #[serde(default)]
        times: u8,
    }
    fails(&holder::<Retry>(r#"{"times":3}"#), parse(r#"{"it":{"times":null}}"#), &["/it/times"]);
}

#[test]
fn every_diff_between_variants_applies() {
    let all = [r#"{"git":"g","branch":"b"}"#, r#"{"path":"p"}"#, r#"{"git":"h"}"#];
    for (old, new) in all.iter().flat_map(|old| all.map(|new| (old, new))) {
        let (old, new) = (holder::<Source>(old), holder::<Source>(new));
        assert_eq!(patched(old.clone(), &text(&old.diff(&new).unwrap())), new);
    }
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Pool {
    size: u8,
    #[serde(skip)]
    open: u8,
}

#[test]
fn a_diff_that_apply_would_refuse_is_an_error() {
    let [old, new] = [1, 2].map(|size| Holder { it: Pool { size, open: 3 } });
    assert_eq!(old.diff(&new).unwrap_err().violations()[0].pointer(), "/it");
}

#[test]
fn a_bad_value_that_a_codec_swallows_does_not_store_its_default() {
    fn or_default<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Pool, D::Error> {
        Pool::deserialize(input).or(Ok(Pool { min: 0, max: 0 }))
    }
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    struct Pool {
        min: u32,
        max: u32,
    }
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Server {
        #[partial(via_serde)]
        #[serde(deserialize_with = "or_default")]
        pool: Pool,
    }
    let stored = Server { pool: Pool { min: 1, max: 16 } };
    fails(&stored, parse(r#"{"pool":{"min":"x"}}"#), &["/pool/min"]);
    fails(&stored, parse(r#"{"pool":{"max":-1}}"#), &["/pool/max"]);
    fails(&stored, parse(r#"{"pool":7}"#), &["/pool"]);
    assert_eq!(patched(stored, r#"{"pool":{"min":0}}"#).pool, Pool { min: 0, max: 16 });
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(untagged)]
enum Labels {
    List(Vec<String>),
    Map(BTreeMap<String, Option<String>>),
}

#[test]
fn a_diff_removes_an_entry_that_is_null() {
    let (mut old, new) = (parse::<Labels>(r#"{"a":null,"b":null}"#), parse(r#"{"b":null}"#));
    let patch = old.diff(&new).unwrap();
    assert_eq!(text(&patch), r#"{"a":null}"#);
    old.apply(patch).unwrap();
    assert_eq!(old, new);
}

#[test]
fn null_restores_the_default_of_an_untagged_enum_that_the_model_leaves_out() {
    fn none() -> Labels {
        Labels::List(Vec::new())
    }
    #[derive(Partial, Debug, PartialEq)]
    struct Service {
        #[partial(nested)]
        #[serde(default = "none", skip_serializing_if = "is_none")]
        labels: Labels,
    }
    let stored = Service { labels: parse(r#"{"a":"b"}"#) };
    assert_eq!(patched(stored, r#"{"labels":null}"#).labels, none());
}

#[test]
fn a_map_merges_entry_by_entry() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Pools {
        #[partial(via_serde)]
        all: BTreeMap<String, Pool>,
    }
    let pool = |size, open| Pool { size, open };
    let pools = Pools { all: [("busy".into(), pool(1, 1)), ("idle".into(), pool(1, 0))].into() };
    let merged = patched(pools.clone(), r#"{"all":{"idle":{"size":2}}}"#);
    assert_eq!((&merged.all["busy"], &merged.all["idle"]), (&pool(1, 1), &pool(2, 0)));
    fails(&pools, parse(r#"{"all":{"idle":null,"busy":{"size":2}}}"#), &["/all/busy"]);
}

#[test]
fn an_f32_that_is_sent_again_is_no_change() {
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    struct Light {
        level: f32,
        on: bool,
    }
    let mut light = holder::<Light>(r#"{"level":0.1,"on":false}"#);
    let changes = light.apply_tracked(parse(r#"{"it":{"level":0.1,"on":true}}"#)).unwrap();
    assert_eq!(changes.paths(), ["/it/on"]);
}

#[test]
fn integers_for_floats_do_not_make_the_value_be_read_again_for_each() {
    thread_local!(static READS: Cell<u32> = const { Cell::new(0) });
    fn counted<'de, D: serde::Deserializer<'de>>(input: D) -> Result<u8, D::Error> {
        READS.set(READS.get() + 1);
        u8::deserialize(input)
    }
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    struct Weights {
        #[serde(deserialize_with = "counted")]
        version: u8,
        #[serde(flatten)]
        by_name: BTreeMap<String, f64>,
    }
    let reads = [1, 30].map(|keys| {
        let mut weights = holder::<Weights>(r#"{"version":1}"#);
        let sent: Value = (0..keys).map(|key| (format!("k{key}"), json!(1))).collect();
        READS.set(0);
        weights.apply(HolderPatch::default().with_it(sent)).unwrap();
        READS.get()
    });
    assert_eq!(reads[0], reads[1]);
}

#[test]
fn text_of_any_length_and_keys_of_any_scalar_type_are_kept() {
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    struct Notes {
        by_title: BTreeMap<String, String>,
        by_year: BTreeMap<i16, char>,
        count: u8,
    }
    for length in [0, 1, 127, 128, 129, 255, 256, 257, 5000] {
        let by_title = ["é", "b", "c"].map(|it| (it.repeat(length), it.repeat(length))).into();
        let stored = Notes { by_title, by_year: [(-1, 'x')].into(), count: 1 };
        let merged = patched(Holder { it: stored.clone() }, r#"{"it":{"count":2}}"#);
        assert_eq!(merged.it, Notes { count: 2, ..stored });
    }
}

#[test]
fn a_dropped_member_is_found_in_any_position() {
    /// Forgets the member that `drop` names.
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    #[serde(from = "BTreeMap<String, String>")]
    struct Forgetful(BTreeMap<String, String>);
    impl From<BTreeMap<String, String>> for Forgetful {
        fn from(mut members: BTreeMap<String, String>) -> Self {
            members.remove(&members["drop"].clone());
            Self(members)
        }
    }
    let stored = holder::<Forgetful>(r#"{"a":"","drop":"","m":"","z":""}"#);
    for key in ["a", "m", "z"] {
        let patch = HolderPatch::default().with_it(json!({ "drop": key }));
        fails(&stored, patch, &[&format!("/it/{key}")]);
    }
}
