#![deny(warnings, deprecated)]

use std::collections::{BTreeMap, BTreeSet};
use std::{borrow::Cow, path::PathBuf, sync::Arc};

use patch_core::Partial;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Foreign {
    a: u8,
    b: u8,
}

#[derive(Serialize, Deserialize)]
enum Tagged {
    A { a: u8, b: u8 },
}

#[derive(Serialize, Deserialize)]
struct Labels(BTreeMap<String, String>);

#[derive(Partial, Serialize, Deserialize, Clone, PartialEq)]
struct Line {
    #[partial(read_only)]
    price: u8,
}

#[derive(Partial)]
struct Order {
    #[partial(nested)]
    line: Line,
}

#[derive(Partial)]
struct Open {
    n: u8,
}

#[derive(Partial)]
struct Secret<T> {
    #[partial(redact, replace)]
    value: T,
}

#[derive(Partial)]
struct Warns<T> {
    foreign: Option<Foreign>,
    tagged: Tagged,
    labels: Labels,
    shared: Arc<Open>,
    column: sqlx::types::Json<Foreign>,
    toml: toml::Value,
    parameter: T,
    lines: Vec<Line>,
    orders: Box<[(u8, Order)]>,
    secrets: Vec<Secret<T>>,
    #[partial(entries)]
    named: BTreeMap<String, Line>,
    #[partial(entries)]
    tables: BTreeMap<String, BTreeMap<String, u8>>,
    #[partial(nested)]
    deep: BTreeMap<String, Foreign>,
    #[partial(via_serde)]
    through: Line,
    #[partial(via_serde)]
    no_eq: Foreign,
    #[serde(flatten)]
    rest: BTreeMap<String, Foreign>,
}

#[derive(Partial)]
struct Declared<T: Partial> {
    items: Vec<T>,
}

#[derive(Partial)]
#[serde(tag = "type")]
enum OnlyField {
    Foreign(Foreign),
    Open(Open),
}

#[derive(Clone, Copy)]
#[repr(i32)]
enum Wide {
    A,
    B,
}

struct Id(u64);

#[derive(Partial)]
struct Key(uuid::Uuid);

type Name = Option<String>;

#[derive(Partial)]
#[partial(strict)]
struct Quiet<'a> {
    text: (Name, u8),
    alias: Name,
    borrowed: &'a str,
    cow: Cow<'a, str>,
    shared: Arc<str>,
    path: PathBuf,
    wide: Option<Wide>,
    id: Id,
    key: Key,
    uuid: uuid::Uuid,
    url: url::Url,
    date: time::Date,
    at: Option<time::OffsetDateTime>,
    span: time::Duration,
    offset: time::UtcOffset,
    timeout: std::time::Duration,
    moment: chrono::DateTime<chrono::Utc>,
    delta: chrono::TimeDelta,
    price: rust_decimal::Decimal,
    password: secrecy::SecretString,
    bytes: secrecy::SecretBox<[u8; 4]>,
    urls: BTreeSet<url::Url>,
    models: Vec<Open>,
    column: sqlx::types::Json<Vec<Foreign>>,
    #[partial(replace)]
    lines: Vec<Line>,
    #[partial(entries, replace)]
    named: BTreeMap<String, Line>,
    #[partial(entries)]
    foreign: BTreeMap<String, Foreign>,
    #[partial(replace)]
    #[serde(flatten)]
    rest: BTreeMap<String, Line>,
}

fn main() {
    let _ = (Wide::A, Wide::B, Id(0).0);
}
