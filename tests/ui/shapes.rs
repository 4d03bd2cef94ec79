use patch_core::Partial;

#[derive(Partial)]
#[serde(untagged)]
enum Choice {
    A(#[partial(read_only)] u8),
}

#[derive(Partial)]
#[partial(view(name = Narrow, fields()))]
enum Viewed {
    #[partial(nested)]
    A(u8),
}

#[derive(Partial)]
struct Id(u8);

#[derive(Partial)]
struct FlattensNoObject {
    #[serde(flatten)]
    id: Id,
}

#[derive(Partial)]
struct Keyed {
    #[partial(key = name)]
    numbers: Vec<u8>,
}

#[derive(Partial)]
#[partial(via_serde)]
struct Email {
    text: String,
}

#[derive(Partial)]
#[repr(C, packed)]
struct Packed {
    n: u32,
}

fn main() {
    let _ = Choice::A(0).apply(ChoicePatch::default());
}
