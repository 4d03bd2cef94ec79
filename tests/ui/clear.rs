use patch_core::Partial;

#[derive(Partial)]
struct User {
    name: String,
}

fn main() {
    let _ = UserPatch::default().clear_name();
}
