#![forbid(dead_code, deprecated, non_snake_case, non_camel_case_types, unused_variables, unused_mut, unused_imports)]

use std::collections::BTreeMap;

use patch_core::Partial;

#[derive(Partial)]
#[partial(schemars, utoipa, view(name = NamePatch, fields(name)))]
struct User {
    name: String,
    #[partial(nested, reset)]
    home: Option<Box<User>>,
    #[partial(entries)]
    labels: BTreeMap<String, u8>,
}

#[derive(Partial)]
struct Page<T> {
    #[partial(replace)]
    items: Vec<T>,
}

fn main() {}
