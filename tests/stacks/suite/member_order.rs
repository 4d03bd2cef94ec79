//! JSON objects under `serde_json`'s `preserve_order`, which this package turns on.

use patch_core::{Error, Partial};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::rows::parse;

#[derive(Partial, Serialize, Deserialize)]
#[partial(validate = is_open)]
struct Doc {
    #[partial(nested)]
    value: Value,
    #[partial(nested)]
    merged: Map<String, Value>,
    #[partial(entries, replace)]
    entries: Map<String, Value>,
    closed: bool,
}

fn is_open(doc: &Doc) -> Result<(), Error> {
    if doc.closed { Err(Error::invalid("/closed", "must be false")) } else { Ok(()) }
}

const STORED: &str = r#"{"z":1,"y":2,"x":{"q":1,"p":2,"o":3,"n":4},"w":4,"v":5,"u":6}"#;
const SENT: &str = r#"{"w":null,"b":7,"z":null,"x":{"q":null,"m":5},"a":8,"gone":null}"#;

fn doc([value, merged, entries]: [&str; 3], closed: bool) -> String {
    format!(r#"{{"value":{value},"merged":{merged},"entries":{entries},"closed":{closed}}}"#)
}

#[test]
fn removing_members_keeps_the_order_of_the_rest() {
    let mut stored: Doc = parse(&doc([STORED; 3], false));
    stored.apply(parse(&doc([SENT; 3], false))).unwrap();
    let merged = r#"{"y":2,"x":{"p":2,"o":3,"n":4,"m":5},"v":5,"u":6,"b":7,"a":8}"#;
    // The patch of a `Map` is sorted, and so are the members that it adds.
    let sorted = merged.replace(r#""b":7,"a":8"#, r#""a":8,"b":7"#);
    let replaced = r#"{"y":2,"x":{"q":null,"m":5},"v":5,"u":6,"a":8,"b":7}"#;
    assert_eq!(serde_json::to_string(&stored).unwrap(), doc([merged, &sorted, replaced], false));
}

#[test]
fn a_refused_patch_restores_the_order() {
    let mut stored: Doc = parse(&doc([STORED; 3], false));
    stored.apply(parse(&doc([SENT; 3], true))).unwrap_err();
    assert_eq!(serde_json::to_string(&stored).unwrap(), doc([STORED; 3], false));
}
