//! Reads the input as a JSON patch and as a postcard patch, and holds each to the promise.

#![no_main]

use std::{collections::BTreeMap, sync::Arc};

use libfuzzer_sys::fuzz_target;
use patch_core::{Diff, Error, Partial, from_slice};
use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct List(Vec<List>);

#[derive(Partial, Clone, Debug, PartialEq)]
struct Side {
    #[serde(default, alias = "up")]
    on: bool,
    #[partial(replace)]
    list: Option<List>,
}

#[derive(Partial, Clone, Debug, PartialEq)]
enum External {
    U,
    N(Box<Node>),
    T(u8, Option<u8>),
}

#[derive(Partial, Clone, Debug, PartialEq)]
#[serde(tag = "t", content = "c")]
enum Adjacent {
    U,
    N(External),
}

#[derive(Partial, Clone, Debug, PartialEq)]
#[serde(tag = "k")]
enum Internal {
    U,
    N(Adjacent),
    S { a: u8, b: Option<u8> },
}

#[derive(Partial, Clone, Debug, PartialEq)]
struct Table(BTreeMap<String, BTreeMap<String, u8>>);

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(untagged)]
enum Foreign {
    Number(u8),
    Pair { a: u8, b: Option<u8> },
}

#[derive(Partial, Clone, Debug, PartialEq)]
#[partial(validate = not_seven)]
struct Node {
    #[partial(read_only)]
    id: Option<u8>,
    n: u8,
    #[partial(redact)]
    s: Option<String>,
    #[partial(nested)]
    next: Option<Box<Node>>,
    #[partial(nested)]
    #[serde(default)]
    kids: BTreeMap<String, Node>,
    #[partial(entries)]
    map: Option<BTreeMap<i8, u8>>,
    #[partial(nested)]
    doc: Option<Value>,
    #[partial(nested)]
    shape: Option<Arc<Internal>>,
    #[partial(nested)]
    table: Option<Table>,
    #[partial(key = n)]
    #[serde(default)]
    keyed: Vec<Node>,
    #[partial(nested)]
    all: Option<Vec<External>>,
    #[partial(via_serde)]
    via: Option<Foreign>,
    #[serde(flatten)]
    side: Side,
}

#[derive(Partial, Clone, Debug, PartialEq)]
struct Open {
    #[serde(flatten)]
    node: Node,
    #[serde(flatten)]
    kind: Option<Adjacent>,
    #[serde(flatten)]
    rest: BTreeMap<String, Value>,
}

fn not_seven(node: &Node) -> Result<(), Error> {
    if node.n == 7 { Err(Error::invalid("/n", "is seven")) } else { Ok(()) }
}

fn check(patch: OpenPatch) {
    const START: &[u8] =
        br#"{"n":1,"s":"s","next":{"n":2},"kids":{"a":{"n":3}},"doc":{"a":1},"t":"U","shape":{"k":"S","a":1},"table":{"a":{"a":1}},"keyed":[{"n":1},{"n":2}],"via":{"a":1,"b":2},"a":{"a":1}}"#;
    let old = Open::from_patch(from_slice(START).unwrap()).unwrap();
    let mut new = old.clone();
    let Ok(changes) = new.apply_tracked(patch.clone()) else { return assert_eq!(new, old) };
    assert!(old == new || !changes.is_empty());
    if let Ok(diff) = old.diff(&new) {
        let mut again = old;
        again.apply(diff).unwrap();
        assert_eq!(again, new);
    }
    if let Ok(bytes) = postcard::to_allocvec(&patch) {
        assert_eq!(postcard::from_bytes::<OpenPatch>(&bytes).unwrap(), patch);
    }
}

fuzz_target!(|bytes: &[u8]| {
    // `from_slice` reads a body that fails a second time, to place its errors.
    if !bytes.starts_with(b"\xEF\xBB\xBF") {
        assert_eq!(serde_json::from_slice::<NodePatch>(bytes).ok(), from_slice(bytes).ok());
    }
    from_slice(bytes).into_iter().chain(postcard::from_bytes(bytes)).for_each(check);
});
