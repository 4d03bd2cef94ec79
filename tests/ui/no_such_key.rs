use patch_core::Partial;

#[derive(Partial)]
struct Line {
    sku: String,
}

#[derive(Partial)]
struct Order {
    #[partial(key = id)]
    lines: Vec<Line>,
}

fn main() {}
