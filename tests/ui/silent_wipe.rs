use std::collections::{BTreeMap, HashMap};

use patch_core::Partial;

#[derive(Partial)]
struct Address {}

type Labels = BTreeMap<String, String>;

#[derive(Partial)]
struct User<T, P: Partial> {
    address: Address,
    boxed: Option<Box<Address>>,
    labels: Labels,
    generic: HashMap<String, T>,
    json: Option<serde_json::Value>,
    ordered: indexmap::IndexMap<String, u8>,
    declared: P,
    fine: Vec<Address>,
    also_fine: T,
}

fn main() {}
