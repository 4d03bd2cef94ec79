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

/// Fields that the model leaves out of its JSON when they have their default.
mod left_out {
    use std::collections::BTreeMap;

    use patch_core::{Diff, Partial, Patch, ViolationKind};
    use serde::Serialize;
    use serde_json::{Value, json};

    use crate::support::{parse, patched, refused, round_trips, text};

    type Alias = Option<u8>;

    #[allow(clippy::unnecessary_wraps)]
    fn five() -> Alias {
        Some(5)
    }

    #[derive(Partial, Serialize, Clone, Debug, Default, PartialEq)]
    #[partial(nested, schemars)]
    struct Note {
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        tags: Vec<String>,
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        labels: BTreeMap<String, u8>,
        #[serde(default = "five", skip_serializing_if = "Option::is_none")]
        limit: Alias,
        #[serde(default)]
        written: u8,
    }

    #[derive(Partial)]
    #[serde(tag = "type")]
    enum Tagged {
        Note(Note),
    }

    #[derive(Partial)]
    struct Outer {
        n: u8,
        #[serde(flatten)]
        tagged: Tagged,
    }

    const FULL: &str = r#"{"tags":["a"],"labels":{"b":1},"limit":1}"#;

    #[test]
    fn null_restores_the_default_and_the_schema_allows_it() {
        let note = Note::from_patch(parse(FULL)).unwrap();
        let body = json!(note).diff(&json!(Note::default())).unwrap();
        assert_eq!(body, json!({"tags": null, "labels": null, "limit": null}));
        // `limit` has null among its values, so it is cleared rather than set to five.
        assert_eq!(patched(note, &body.to_string()), Note::default());
        assert!(jsonschema::is_valid(schemars::schema_for!(NotePatch).as_value(), &body));
        refused::<NotePatch>(r#"{"written":null}"#, "/written", ViolationKind::NullNotAllowed);
    }

    #[test]
    fn null_round_trips_in_every_format() {
        let patch = NotePatch::default().clear_tags().clear_labels();
        assert_eq!(text(&patch), r#"{"tags":null,"labels":null}"#);
        round_trips(&patch);
        round_trips(&parse::<OuterPatch>(r#"{"type":"Note","tags":null,"n":1}"#));
        assert_eq!(ron::from_str::<NotePatch>(&ron::to_string(&patch).unwrap()).unwrap(), patch);
        let foreign = rmp_serde::to_vec(&json!({"tags": null, "labels": null})).unwrap();
        assert_eq!(rmp_serde::from_slice::<NotePatch>(&foreign).unwrap(), patch);
        assert!(patch_core::from_slice::<NotePatch>(br#"{"$null:tags":null}"#).is_err());
    }

    #[test]
    fn values_are_stored_without_an_option_around_them() {
        let patch = NotePatch::default().with_tags(vec!["a".into()]);
        assert_eq!(postcard::to_allocvec(&patch).unwrap(), b"\x01\x04tags\x01\x01a");
        assert_eq!(ron::from_str::<NotePatch>(r#"{"tags":["a"]}"#).unwrap(), patch);
        round_trips(&patch);
    }

    #[test]
    fn a_type_whose_null_is_a_value_keeps_that_value() {
        #[derive(Partial, Clone, Debug, PartialEq)]
        struct Form {
            #[serde(default, skip_serializing_if = "Patch::is_missing")]
            #[partial(replace)]
            bio: Patch<Value>,
        }
        let (unset, null) = (Form { bio: Patch::Missing }, Form { bio: Patch::Null });
        assert_eq!(patched(unset, r#"{"bio":null}"#), null);
        // A reader would take this null for the value, so it is not written.
        assert!(serde_json::to_string(&FormPatch::default().clear_bio()).is_err());
    }
}
