use patch_core::Partial;

#[derive(Partial)]
#[partial(view(name = A, fields(nmae, id, version)), view(name = B, fields(name)))]
#[partial(view(name = UserPatch, fields()), view(fields(name)))]
struct User {
    #[partial(read_only)]
    id: u8,
    #[partial(required)]
    version: u8,
    name: String,
}

fn main() {}
