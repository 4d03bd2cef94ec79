#![deny(warnings)]

use std::collections::BTreeMap;

use patch_core::Partial;

struct Foreign;

#[derive(Partial)]
struct Unknown<T> {
    #[serde(flatten)]
    #[partial(read_only)]
    foreign: Foreign,
    #[serde(flatten)]
    #[partial(skip)]
    generic: T,
    #[serde(flatten)]
    extra: BTreeMap<String, u8>,
}

#[derive(Partial)]
struct Body {
    id: u8,
}

#[derive(Partial)]
struct Contested {
    #[partial(read_only)]
    id: u8,
    #[serde(flatten)]
    body: Body,
}

fn main() {}
