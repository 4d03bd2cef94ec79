//! One model of each kind, which `.ci/oldest-rust` compiles and runs with the oldest supported Rust.

#![deny(warnings)]

use std::{collections::BTreeMap, ops::Range, sync::Arc};

use patch_core::{Diff, Error, Layers, Partial, from_slice, from_slice_against};
use serde::{Deserialize, Serialize};

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[partial(nested, validate = has_a_name, view(name = NamePatch, fields(name)))]
struct Service {
    #[partial(read_only)]
    #[serde(default)]
    id: u64,
    name: String,
    note: Option<String>,
    labels: BTreeMap<String, String>,
    #[partial(key = name)]
    ports: Vec<Port>,
    #[partial(via_serde)]
    replicas: Range<u8>,
    fallback: Option<Arc<Page<Port>>>,
    #[serde(flatten)]
    source: Source,
    size: Size,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Port {
    name: String,
    number: u16,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Page<T> {
    items: Vec<T>,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(tag = "source")]
enum Source {
    Image { tag: String },
    Local,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(untagged)]
enum Size {
    Bytes(u64),
    Text(String),
}

fn has_a_name(service: &Service) -> Result<(), Error> {
    if service.name.is_empty() { Err(Error::invalid("/name", "is empty")) } else { Ok(()) }
}

fn main() -> Result<(), Error> {
    let file = br#"{"name":"api","labels":{},"ports":[{"name":"http","number":80}],
        "replicas":{"start":1,"end":2},"source":"Local","size":1}"#;
    let old = Layers::<Service>::new().with("file", from_slice(file)?).build()?;

    let body = br#"{"id":0,"labels":{"a":"b"},"ports":[{"name":"http","number":8080}],
        "replicas":{"end":5},"source":"Image","tag":"1","size":"1Gi"}"#;
    let mut new = old.clone();
    new.apply(from_slice_against(body, &old)?)?;
    assert_eq!((new.ports[0].number, &new.replicas), (8080, &(1..5)));

    let mut copy = old.clone();
    copy.apply(old.diff(&new)?)?;
    assert_eq!(copy, new);

    let error = copy.apply(NamePatch::default().with_name("").into()).unwrap_err();
    assert_eq!(error.to_string(), "/name: is empty");
    Ok(())
}
