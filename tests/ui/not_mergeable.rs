use patch_core::Partial;

struct Plain;

#[derive(Partial)]
struct Named {
    name: String,
}

#[derive(Partial)]
#[partial(schemars, utoipa)]
struct Described {
    #[partial(nested)]
    a: Plain,
}

#[derive(Partial)]
struct User {
    #[partial(nested)]
    a: Option<Box<Plain>>,
    #[partial(entries)]
    b: Vec<u8>,
    #[serde(flatten)]
    c: Plain,
    #[partial(nested)]
    d: String,
    #[partial(entries)]
    e: Vec<Named>,
}

#[derive(Partial)]
struct Clash {
    name: String,
    #[serde(flatten)]
    named: Named,
}

fn main() {
    let _: UserPatch = serde_json::from_str("{}").unwrap();
}

#[derive(patch_core::Partial)]
struct Appended {
    #[partial(append)]
    text: String,
}
