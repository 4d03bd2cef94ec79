//! The attributes of a flat struct, and the methods of its patch.

use std::collections::HashSet;

use patch_core::{Partial, Patch, ViolationKind::*};
use patch_tests::renamed::{Counter, CounterUpdate};
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};

use crate::support::{fails, parse, patched, pointers, refused, round_trips, text};

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(rename_all = "camelCase")]
#[partial(derive(Eq, Hash, Clone), attr(must_use))]
struct Account {
    display_name: String,
    #[serde(rename = "a/b~c")]
    odd: Option<u64>,
    #[serde(default = "ten", skip_serializing_if = "Option::is_none")]
    quota: Option<u8>,
    #[serde(skip)]
    cache: Vec<u8>,
    #[serde(skip_serializing)]
    pin: u32,
    #[serde(skip_deserializing)]
    created: u32,
}

#[allow(clippy::unnecessary_wraps)]
fn ten() -> Option<u8> {
    Some(10)
}

fn account() -> Account {
    Account {
        display_name: "Ada".into(),
        odd: Some(1),
        quota: Some(3),
        cache: vec![1],
        pin: 1234,
        created: 5,
    }
}

#[test]
fn the_empty_patch_keeps_skipped_fields_and_leaks_no_default() {
    assert_eq!(parse::<AccountPatch>("{}"), AccountPatch::default());
    assert_eq!(patched(account(), "{}"), account());
}

#[test]
fn serde_skips_carry_over() {
    refused::<AccountPatch>(r#"{"cache":[]}"#, "/cache", UnknownField);
    refused::<AccountPatch>(r#"{"created":1}"#, "/created", ReadOnly);
    assert_eq!(patched(account(), r#"{"pin":7}"#).pin, 7);
    assert_eq!(
        text(&AccountPatch::default().clear_quota().with_pin(7)),
        r#"{"quota":null,"pin":7}"#
    );
}

#[test]
fn setters_take_str_and_bare_integers() {
    let patch =
        AccountPatch::default().with_display_name("Grace").with_odd(5_000_000_000).clear_quota();
    assert_eq!(patch.paths(), ["/displayName", "/a~1b~0c", "/quota"]);
    assert!(!patch.is_empty() && AccountPatch::default().is_empty());
    round_trips(&patch);
    assert!(HashSet::from([patch.clone()]).contains(&patch));
}

#[test]
fn apply_reports_every_violation() {
    let patch = AccountPatch {
        display_name: Patch::Null,
        pin: Patch::Null,
        ..AccountPatch::default().clear_odd()
    };
    let error = fails(&account(), patch, &["/displayName", "/pin"]);
    assert!(error.violations().iter().all(|violation| violation.kind() == NullNotAllowed));
}

#[test]
fn from_patch_uses_defaults_and_lists_what_is_missing() {
    assert_eq!(pointers(&Account::from_patch(parse("{}")).unwrap_err()), ["/displayName", "/pin"]);
    let json = r#"{"displayName":"Ada","pin":1}"#;
    assert_eq!(Account::from_patch(parse(json)).unwrap(), parse::<Account>(json));
    assert_eq!(
        Account::from_patch(parse(r#"{"displayName":"","pin":1,"quota":null}"#)).unwrap().quota,
        None
    );
}

#[test]
fn from_patch_invents_no_read_only_value() {
    #[derive(Partial, Default, Debug)]
    #[allow(dead_code)]
    struct Row {
        #[partial(read_only)]
        id: u64,
        #[partial(skip)]
        note: Option<u8>,
    }
    let error = Row::from_patch(RowPatch::default()).unwrap_err();
    assert_eq!(pointers(&error), ["/id"]);
    assert!(error.to_string().contains("has no default"));
}

#[test]
fn a_struct_default_fills_absent_fields_and_resets() {
    #[derive(Partial, Debug, PartialEq)]
    #[serde(default)]
    struct Server {
        host: String,
        #[partial(reset)]
        port: u16,
        #[partial(read_only)]
        id: u8,
    }
    impl Default for Server {
        fn default() -> Self {
            Self { host: "localhost".into(), port: 80, id: 1 }
        }
    }
    let server = Server::from_patch(parse(r#"{"port":1}"#)).unwrap();
    assert_eq!(server, Server { port: 1, ..Server::default() });
    assert_eq!(patched(server, r#"{"port":null}"#), Server::default());
}

#[test]
fn reset_restores_the_default() {
    #[derive(Partial, Debug, PartialEq)]
    struct Settings {
        #[partial(reset)]
        retries: u8,
        #[partial(reset)]
        #[serde(default = "ten")]
        quota: Option<u8>,
    }
    let json = r#"{"retries":null,"quota":null}"#;
    let patch = SettingsPatch::default().clear_retries().clear_quota();
    assert_eq!(text(&patch), json);
    round_trips(&patch);
    let restored = Settings { retries: 0, quota: Some(10) };
    assert_eq!(patched(Settings { retries: 3, quota: None }, json), restored);
    assert_eq!(Settings::from_patch(patch).unwrap(), restored);
}

#[test]
fn a_required_field_is_in_every_patch() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Page {
        #[partial(required)]
        version: u32,
        title: String,
    }
    let page = Page { version: 1, title: "a".into() };
    refused::<PagePatch>(r#"{"title":"b"}"#, "/version", MissingField);
    fails(&page, PagePatch::default().with_title("b"), &["/version"]);
    assert_eq!(patched(page, r#"{"version":2}"#).version, 2);
}

#[test]
fn redacted_values_reach_neither_debug_nor_errors() {
    #[derive(Partial)]
    struct Login {
        #[partial(redact)]
        code: Option<u16>,
        #[serde(skip_serializing)]
        address: std::net::Ipv4Addr,
    }
    let patch = LoginPatch::default().with_code(4711);
    assert_eq!(format!("{patch:?}"), "LoginPatch { code: Value(<redacted>), address: Missing }");
    for json in [
        r#"{"code":"hunter2, expected hunter2"}"#,
        r#"{"code":4711000}"#,
        r#"{"address":["hunter2"]}"#,
    ] {
        let ours = patch_core::from_slice::<LoginPatch>(json.as_bytes()).unwrap_err().to_string();
        let theirs = serde_json::from_str::<LoginPatch>(json).unwrap_err().to_string();
        for message in [ours, theirs] {
            assert!(
                message.contains("<redacted>")
                    && !message.contains("hunter2")
                    && !message.contains("4711"),
                "{message}"
            );
        }
    }
}

#[test]
fn lenient_takes_back_what_was_fetched() {
    #[derive(Partial, Debug, PartialEq)]
    #[partial(lenient)]
    struct Note {
        #[partial(read_only)]
        id: u8,
        text: String,
    }
    let note =
        patched(Note { id: 1, text: "a".into() }, r#"{"id":9,"links":{"x":[1]},"text":"b"}"#);
    assert_eq!(note, Note { id: 1, text: "b".into() });
    refused::<NotePatch>(r#"{"id":9,"text":null}"#, "/text", NullNotAllowed);
}

#[test]
fn a_patch_is_written_with_the_names_it_is_read_by() {
    #[derive(Partial)]
    #[serde(rename_all(serialize = "UPPERCASE", deserialize = "kebab-case"), tag = "type")]
    struct Split {
        first_name: u8,
        #[serde(rename(serialize = "out", deserialize = "in"))]
        other: u8,
    }
    assert_eq!(
        text(&SplitPatch::default().with_first_name(1).with_other(2)),
        r#"{"first-name":1,"in":2}"#
    );
    refused::<SplitPatch>(r#"{"out":1}"#, "/out", UnknownField);
    refused::<SplitPatch>(r#"{"type":"Split"}"#, "/type", ReadOnly);
}

#[test]
fn name_and_crate_are_honoured() {
    assert_eq!(
        Counter::from_patch(CounterUpdate::default().with_count(2)),
        Ok(Counter { count: 2 })
    );
}

#[test]
fn an_alias_of_option_clears() {
    type Maybe = Option<u8>;
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Aliased {
        n: Maybe,
    }
    assert_eq!(patched(Aliased { n: Some(1) }, r#"{"n":null}"#).n, None);
    assert_eq!(Aliased::from_patch(parse("{}")), Ok(Aliased { n: None }));
    fails(&Aliased { n: Some(1) }, AliasedPatch { n: Patch::Null }, &["/n"]);
}

#[test]
fn a_secret_does_not_stop_the_derive_at_any_depth() {
    #[derive(Partial)]
    struct Database {
        password: SecretString,
    }
    #[derive(Partial)]
    struct Config {
        #[partial(nested)]
        main: Option<Box<Database>>,
        #[partial(nested)]
        others: std::collections::HashMap<String, Database>,
    }
    let config =
        Config::from_patch(parse(r#"{"main":{"password":"a"},"others":{"x":{"password":"b"}}}"#))
            .unwrap();
    assert_eq!(config.main.unwrap().password.expose_secret(), "a");
    assert_eq!(config.others["x"].password.expose_secret(), "b");
}

#[test]
fn a_model_needs_no_traits_and_may_have_a_destructor() {
    struct Handle(u8);
    #[derive(Partial)]
    struct Guard {
        handle: Handle,
        #[serde(skip)]
        other: Handle,
    }
    impl Drop for Guard {
        fn drop(&mut self) {}
    }
    let mut guard = Guard { handle: Handle(1), other: Handle(2) };
    guard.apply(GuardPatch::default().with_handle(Handle(3))).unwrap();
    assert_eq!((guard.handle.0, guard.other.0), (3, 2));
}

#[test]
fn a_passed_derive_sees_the_wire_names() {
    use schemars::{JsonSchema, schema_for};
    use ts_rs::{Config, TS};

    #[derive(Partial)]
    #[partial(derive(TS, JsonSchema), view(name = NameView, fields(full_name)))]
    #[serde(rename_all = "camelCase")]
    struct Person {
        full_name: String,
        #[serde(flatten)]
        contact: Contact,
    }

    #[derive(Partial)]
    #[partial(derive(TS, JsonSchema))]
    #[serde(tag = "via", rename_all = "snake_case", rename_all_fields = "UPPERCASE")]
    enum Contact {
        ByPhone { number: u32 },
    }

    #[derive(Partial)]
    #[partial(derive(JsonSchema))]
    #[serde(transparent)]
    struct Nickname {
        text: String,
    }

    assert!(NameView::inline(&Config::new()).ends_with("\nfullName: string | null, }"));
    let declared = PersonPatch::inline(&Config::new());
    let parts = ["\nfullName: ", r#"} & ({ "via": "by_phone","#, "\nNUMBER: "];
    assert!(parts.iter().all(|part| declared.contains(part)), "{declared}");

    let schema = text(&schema_for!(PersonPatch));
    assert!(
        ["fullName", "by_phone", "NUMBER"].iter().all(|name| schema.contains(name)),
        "{schema}"
    );
    assert!(!schema.contains("__Empty") && !schema.contains(r#""contact""#), "{schema}");
    assert!(schema_for!(NicknamePatch).get("properties").is_none());
}
