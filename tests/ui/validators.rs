use patch_core::{Error, Partial};

#[derive(Partial)]
#[partial(validate = NotClone::check)]
struct NotClone {}

impl NotClone {
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }
}

#[derive(Partial, Clone)]
#[partial(validate = is_fine)]
struct WrongSignature {}

fn is_fine(_: &WrongSignature) -> bool {
    true
}

fn main() {}
