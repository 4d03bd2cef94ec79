use patch_core::Partial;

#[derive(Partial, Clone)]
#[partial(validate = is_fine)]
struct WrongSignature {}

fn is_fine(_: &WrongSignature) -> bool {
    true
}

struct NoDefault;

#[derive(Partial)]
struct Reset {
    #[partial(reset, replace)]
    field: NoDefault,
}

fn main() {}
