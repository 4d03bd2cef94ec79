use std::collections::BTreeMap;

use patch_core::Partial;
use serde::Deserialize;
use serde_with::{DisplayFromStr, serde_as};

#[derive(Partial)]
#[serde_as]
#[derive(Deserialize)]
struct Above {
    #[serde_as(as = "DisplayFromStr")]
    port: u16,
}

#[serde_as]
#[derive(Partial, Deserialize)]
struct Conditional {
    #[cfg_attr(all(), serde_as(as = "DisplayFromStr"))]
    port: u16,
}

#[serde_as]
#[derive(Partial, Deserialize)]
struct Merged {
    #[serde_as(as = "BTreeMap<_, DisplayFromStr>")]
    #[partial(entries)]
    ports: BTreeMap<String, u16>,
}

fn main() {}
