use patch_core::Partial;

struct Foreign {
    _a: u8,
    _b: u8,
}

#[derive(Partial)]
#[partial(strict)]
struct User {
    foreign: Foreign,
}

fn main() {}
