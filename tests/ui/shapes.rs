use patch_core::Partial;

#[derive(Partial)]
enum Choice {
    A,
}

#[derive(Partial)]
struct Pair<T>(T, u8);

#[derive(Partial)]
#[serde(try_from = "String")]
struct Email {
    text: String,
}

#[derive(Partial)]
#[repr(C, packed)]
struct Packed {
    n: u32,
}

fn main() {
    let _ = Choice::A.apply(ChoicePatch::default());
}
