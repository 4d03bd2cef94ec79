//! What null restores, and what it keeps.

use std::collections::BTreeMap;

use patch_core::{Diff, Partial, Patch};

use crate::support::{fails, parse, patched, pointers};

#[derive(Partial, Clone, Debug, Default, PartialEq)]
struct Flags {
    #[partial(read_only)]
    banned: bool,
    #[serde(skip)]
    session: u8,
    theme: u8,
}

#[derive(Partial, Clone, Debug, PartialEq)]
struct Settings {
    #[partial(nested)]
    flags: Option<Box<Flags>>,
    #[partial(nested)]
    by_device: BTreeMap<u8, Flags>,
}

impl Default for Settings {
    fn default() -> Self {
        Self::of(&Flags::default())
    }
}

impl Settings {
    fn of(flags: &Flags) -> Self {
        Self { flags: Some(flags.clone().into()), by_device: [(1, flags.clone())].into() }
    }
}

#[test]
fn protected_fields_are_kept_at_every_depth() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct User {
        #[partial(nested, reset)]
        settings: Settings,
        age: u8,
    }
    let user =
        User { settings: Settings::of(&Flags { banned: true, session: 7, theme: 1 }), age: 0 };
    fails(&user, UserPatch { settings: Patch::Null, age: Patch::Null }, &["/age"]);
    let kept = Settings::of(&Flags { banned: true, session: 7, theme: 0 });
    assert_eq!(patched(user, r#"{"settings":null}"#).settings, kept);
}

#[derive(Clone, Debug, PartialEq, serde::Deserialize)]
enum Order {
    Rank,
    Date,
}

#[derive(Partial, Clone, Debug, PartialEq)]
struct Paging {
    #[partial(reset)]
    hits: u32,
    #[partial(reset)]
    timeout: Option<u8>,
    #[partial(reset)]
    order: Order,
    #[partial(reset)]
    #[serde(default)]
    offset: u8,
}

impl Default for Paging {
    fn default() -> Self {
        Self { hits: 1000, timeout: Some(5), order: Order::Rank, offset: 9 }
    }
}

impl Drop for Paging {
    fn drop(&mut self) {}
}

#[test]
fn the_models_default_comes_after_serdes_and_before_the_types() {
    let json = r#"{"hits":null,"timeout":null,"order":null,"offset":null}"#;
    let expected = Paging { hits: 1000, timeout: Some(5), order: Order::Rank, offset: 0 };
    assert_eq!(
        patched(Paging { hits: 1, timeout: None, order: Order::Date, offset: 1 }, json),
        expected
    );
    assert_eq!(Paging::from_patch(parse(json)), Ok(expected));
}

#[test]
fn no_diff_clears_an_option_that_null_would_fill() {
    let mut new = Paging::default();
    new.timeout = None;
    assert_eq!(pointers(&Paging::default().diff(&new).unwrap_err()), ["/timeout"]);
}
