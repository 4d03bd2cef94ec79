use patch_core::Partial;

struct Foreign {
    _a: u8,
    _b: u8,
}

#[derive(Partial)]
#[partial(strict)]
struct User {
    foreign: Foreign,
    counts: std::sync::Arc<std::collections::BTreeMap<u32, u32>>,
    secret: Secret,
}

struct Secret {
    _name: String,
    _value: String,
}

fn main() {}
