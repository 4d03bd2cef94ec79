use std::collections::BTreeMap;

use patch_core::{Error, Partial, sqlx::Update};
use sqlx::Sqlite;

#[derive(Partial)]
#[partial(sqlx)]
struct Unstored {
    #[sqlx(skip)]
    cache: u8,
}

#[derive(Partial)]
#[partial(sqlx)]
struct Merged {
    #[partial(entries)]
    #[sqlx(json)]
    labels: BTreeMap<String, u8>,
}

#[derive(Partial, Clone)]
#[partial(sqlx, validate = check)]
struct Validated {
    n: i32,
}

fn check(_: &Validated) -> Result<(), Error> {
    Ok(())
}

fn main() {
    let _ = Update::<Sqlite>::from_patch("t", MergedPatch::default());
    let _ = Update::<Sqlite>::from_patch("t", ValidatedPatch::default());
}
