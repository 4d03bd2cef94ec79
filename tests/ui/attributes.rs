use patch_core::Partial;

#[derive(Partial)]
struct Inner {}

#[derive(Partial)]
#[partial(leniant, nested, rename_all = "camelCase", name, attr(serde(default)))]
struct Unknown {
    #[partial(nestd)]
    a: Inner,
    #[partial(lenient, redact = true)]
    b: u8,
    #[partial]
    c: u8,
}

#[derive(Partial)]
struct Conflicts {
    #[partial(nested, replace)]
    a: Inner,
    #[partial(read_only, required)]
    b: u8,
    #[partial(reset, reset)]
    c: u8,
    #[serde(skip_deserializing)]
    #[partial(nested)]
    d: Inner,
    #[serde(flatten)]
    #[partial(replace)]
    e: Inner,
    #[serde(alias = "c")]
    f: u8,
    #[serde(skip)]
    #[partial(key = id)]
    g: Vec<Inner>,
}

fn main() {
    let _ = (UnknownPatch::default().with_b(1), ConflictsPatch::default().with_c(1));
}
