use patch_core::Partial;

type Nullable<T> = Option<T>;

#[derive(Partial)]
struct UpdateForm<T> {
    name: Option<String>,
    bio: Option<Option<String>>,
    age: Option<Nullable<u8>>,
    #[partial(replace)]
    extra: Option<Option<T>>,
    #[allow(deprecated)]
    accepted: Option<Option<u8>>,
    #[partial(read_only)]
    unpatched: Option<Option<u8>>,
}

fn main() {}
