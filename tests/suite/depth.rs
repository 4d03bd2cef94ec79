//! The limit on nesting, in every format and through every kind of field.

use patch_core::{Partial, ViolationKind::TooDeep};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::support::refused;

#[derive(Serialize, Deserialize)]
struct List(Vec<List>);

#[derive(Serialize, Deserialize)]
struct Chain(Option<Box<Chain>>);

#[derive(Partial)]
#[partial(lenient)]
struct Node {
    #[partial(nested)]
    n: Option<Box<Node>>,
    #[partial(nested)]
    j: Option<Value>,
    #[partial(replace)]
    l: List,
    #[partial(replace)]
    c: Chain,
}

const HOSTILE: usize = 100_000;

fn is_too_deep(error: impl Into<Box<dyn std::error::Error>>) -> bool {
    error.into().to_string().contains("too deep")
}

#[test]
fn json_is_refused_with_a_pointer() {
    let nodes = |levels: usize| r#"{"n":"#.repeat(levels - 1) + "{}" + &"}".repeat(levels - 1);
    assert!(patch_core::from_slice::<NodePatch>(nodes(127).as_bytes()).is_ok());
    refused::<NodePatch>(&nodes(HOSTILE), &"/n".repeat(127), TooDeep);
    for key in ["j", "l", "ignored"] {
        let json = format!(r#"{{"{key}":{}{}}}"#, "[".repeat(HOSTILE), "]".repeat(HOSTILE));
        refused::<NodePatch>(&json, &format!("/{key}{}", "/0".repeat(126)), TooDeep);
    }
}

#[test]
fn postcard_takes_128_levels_and_no_more() {
    let read = |bytes: &[&[u8]]| postcard::from_bytes::<NodePatch>(&bytes.concat()).map(drop);
    let nodes = |levels: usize| read(&[&b"\x01\x01n\x01".repeat(levels - 1), b"\x00"]);
    let lists = |levels: usize| read(&[b"\x01\x01l", &b"\x01".repeat(levels - 2), b"\x00"]);
    let refusal = Err(postcard::Error::SerdeDeCustom);
    assert_eq!([nodes(128), lists(128)], [Ok(()), Ok(())]);
    for levels in [129, HOSTILE] {
        assert_eq!([nodes(levels), lists(levels)], [refusal.clone(), refusal.clone()]);
    }
    assert_eq!(read(&[b"\x01\x01c", &b"\x01".repeat(HOSTILE), b"\x00"]), refusal);
}

#[test]
fn message_pack_takes_128_levels_and_no_more() {
    let read = |bytes: &[&[u8]]| rmp_serde::from_slice::<NodePatch>(&bytes.concat()).map(drop);
    let nodes = |levels: usize| read(&[&b"\x81\xa1n".repeat(levels - 1), b"\x80"]);
    assert!(nodes(128).is_ok());
    assert!(nodes(129).is_err_and(is_too_deep) && nodes(HOSTILE).is_err_and(is_too_deep));
    for key in [b"j", b"l", b"x"] {
        let lists = |levels: usize| read(&[b"\x81\xa1", key, &b"\x91".repeat(levels - 2), b"\x90"]);
        assert!(lists(128).is_ok());
        assert!(lists(129).is_err_and(is_too_deep) && lists(HOSTILE).is_err_and(is_too_deep));
    }
}

#[test]
fn a_value_tree_is_refused_too() {
    let tree = (0..128).fold(serde_json::json!({}), |inner, _| Value::from_iter([("n", inner)]));
    assert!(NodePatch::deserialize(&tree).is_err_and(is_too_deep));
}

#[test]
fn a_value_that_message_pack_skips_for_serde_ignored_keeps_to_the_limit() {
    let bytes = [&b"\x81\xa1x"[..], &b"\x91".repeat(HOSTILE), b"\x90"].concat();
    let mut reader = rmp_serde::Deserializer::new(&bytes[..]);
    let outcome: Result<NodePatch, _> = serde_ignored::deserialize(&mut reader, |_| ());
    assert!(outcome.is_err_and(is_too_deep));
}
