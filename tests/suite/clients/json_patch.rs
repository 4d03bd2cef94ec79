//! `from_json_patch`.

use std::collections::BTreeMap;

use patch_core::{
    Error, Partial, ViolationKind, ViolationKind::*, from_json_patch, from_slice_against,
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

use super::models::{
    AccountPatch, Lenient, LenientPatch, Login, NamePatch, Page, Plan, account, edited,
};
use crate::support::causes;

/// Operations written as `op path [value]` or `op from path`, between semicolons.
fn body(operations: &str) -> Vec<u8> {
    let operations = operations.split("; ").map(|operation| {
        match operation.splitn(3, ' ').collect::<Vec<_>>()[..] {
            [op @ ("move" | "copy"), from, path] => json!({"op": op, "from": from, "path": path}),
            [op, path, value] => {
                json!({"op": op, "path": path, "value": value.parse::<Value>().unwrap()})
            }
            [op, path] => json!({"op": op, "path": path}),
            _ => panic!("{operation}"),
        }
    });
    operations.collect::<Value>().to_string().into()
}

fn run<M: Partial<Patch: DeserializeOwned> + Serialize>(
    mut model: M,
    operations: &str,
) -> Result<M, Error> {
    model.apply(from_json_patch(&body(operations), &model)?)?;
    Ok(model)
}

#[track_caller]
fn assert_refused(cases: &[(&str, &str, ViolationKind)]) {
    for (operations, pointer, kind) in cases {
        let error = run(account(), operations).expect_err(operations);
        assert!(
            causes(&error).iter().all(|cause| *cause == (*pointer, *kind)),
            "{operations}: {error:?}"
        );
    }
}

#[test]
fn an_operation_changes_its_place_and_keeps_every_secret() {
    for (operations, expected) in [
        (r#"add /tags/- "b""#, edited(|new| new.tags.push("b".into()))),
        ("test /id 1; test /score 0.1; copy /tags/0 /name", edited(|new| new.name = "a".into())),
        (r#"replace /newName "b""#, edited(|new| new.name = "b".into())),
        ("replace /main/port 9", edited(|new| new.main.as_mut().unwrap().port = 9)),
        ("remove /main", edited(|new| new.main = None)),
        (
            "replace /hooks/1/port 9; remove /hooks/0",
            edited(|new| {
                new.hooks.remove(0);
                new.hooks[0].port = 9;
            }),
        ),
        ("move /hooks/0 /hooks/1", edited(|new| new.hooks.swap(0, 1))),
        (
            r#"remove /hooks/1; add /hooks/0 {"name":"b","port":1,"calls":5,"token":"*****"}"#,
            edited(|new| new.hooks.swap(0, 1)),
        ),
        ("move /hooks/0 /hooks/1; move /hooks/0 /hooks/1", account()),
        (
            r#"replace /hooks/0 {"name":"a","port":9,"calls":5,"token":"*****"}"#,
            edited(|new| new.hooks[0].port = 9),
        ),
        ("replace /ranges/r/end 9", edited(|new| new.ranges.get_mut("r").unwrap().end = 9)),
        ("replace /extra/n [null]", edited(|new| new.extra["n"] = json!([null]))),
        ("replace /seats 9", edited(|new| new.plan = Plan::Paid { seats: 9, since: 3 })),
    ] {
        assert_eq!(run(account(), operations), Ok(expected), "{operations}");
    }
    let free = edited(|new| new.plan = Plan::Free);
    let paid = run(free, r#"add /seats 1; replace /plan "Paid""#).unwrap();
    assert_eq!(paid.plan, Plan::Paid { seats: 1, since: 0 });
}

#[test]
fn a_field_that_is_never_written_is_set_but_not_read() {
    for (operations, pin) in [
        ("add /pin 1", Some(1)),
        ("replace /pin 1", Some(1)),
        ("remove /pin", None),
        ("copy /id /pin", Some(1)),
    ] {
        assert_eq!(run(account(), operations), Ok(edited(|new| new.pin = pin)));
    }
    assert_eq!(run(account(), "remove /hooks/1/pin"), Ok(edited(|new| new.hooks[1].pin = None)));
    assert_eq!(run(account(), "test /pin 7"), run(account(), "test /pin 8"));
    assert_refused(&[
        ("test /pin 7", "/0/path", InvalidValue),
        ("copy /main/pin /seats", "/0/from", InvalidValue),
        ("add /pin 1; move /pin /seats", "/1/from", InvalidValue),
    ]);
}

#[test]
fn a_merged_field_that_is_never_written_is_set_only_whole() {
    #[derive(Partial, Serialize, Debug)]
    struct Vault {
        #[partial(nested)]
        #[serde(skip_serializing)]
        login: Login,
        #[partial(nested)]
        #[serde(skip_serializing)]
        keys: Value,
    }
    let vault = || Vault { login: account().logins.remove(0), keys: json!({"a": 1}) };
    assert_eq!(
        run(vault(), r#"add /login {"user":"v","password":"q"}"#).unwrap().login.password,
        "q"
    );
    assert_eq!(
        causes(&run(vault(), r#"add /keys {"b":1}"#).unwrap_err()),
        [("/0", Unrepresentable)]
    );
}

#[test]
fn a_forbidden_place_is_an_error_that_names_its_operation() {
    assert_refused(&[
        ("test /id 1; replace /id 1", "/1/path", ReadOnly),
        ("move /id /seats", "/0/from", ReadOnly),
        ("remove /hooks/0/calls", "/0/path", ReadOnly),
        ("add /nmae 1", "/0/path", UnknownField),
        ("add /main/x 1", "/0/path", UnknownField),
        (
            r#"test /id 1; replace /main {"name":"m","port":1,"calls":6,"token":"t"}"#,
            "/1",
            ReadOnly,
        ),
        ("remove /name", "/0", NullNotAllowed),
        ("add /tags/- 1; add /tags/0 \"b\"", "/0", InvalidValue),
        ("remove /tags/1", "/0/path", InvalidValue),
        ("copy /tags/1 /name", "/0/from", InvalidValue),
        ("add /pin 1; test /name 1", "/1", TestFailed),
        ("test /tags/1 1", "/0", TestFailed),
    ]);
    let error =
        run(account(), "replace /hooks/1/port null; remove /id; add /pin true").unwrap_err();
    assert_eq!(
        causes(&error),
        [("/0", NullNotAllowed), ("/1/path", ReadOnly), ("/2", InvalidValue)]
    );
    assert!(error.to_string().starts_with("/0: operation 0, at `/hooks/1/port`"), "{error}");

    let error = from_json_patch::<NamePatch, _>(&body("remove /tags/0"), &account()).unwrap_err();
    assert_eq!(causes(&error), [("/0/path", UnknownField)]);
    let lenient = Lenient { id: 1, labels: [].into() };
    let error =
        from_json_patch::<LenientPatch, _>(&body("replace /id 2; add /x 1"), &lenient).unwrap_err();
    assert_eq!(causes(&error), [("/0/path", ReadOnly), ("/1/path", UnknownField)]);
}

#[test]
fn what_no_patch_can_say_is_refused() {
    assert_refused(&[
        (r#"replace /hooks/0/name "z""#, "/0", Unrepresentable),
        (r#"add /logins/- {"user":"v","password":"q"}"#, "/0", Unrepresentable),
        (r#"replace /logins [{"user":"v","password":"*****"}]"#, "/0", Unrepresentable),
        ("move /by_site/x /by_site/y", "/0", Unrepresentable),
        ("copy /logins/0 /by_site/x", "/0", Unrepresentable),
        ("copy /password /main/token", "/0/from", Unrepresentable),
        ("add /extra/n null", "/0", Unrepresentable),
        ("copy /hooks/0 /hooks/-", "/0", Duplicate),
    ]);
}

#[test]
fn removing_resets_only_where_that_is_the_same() {
    #[derive(Partial, Serialize, Clone, Debug, PartialEq)]
    #[partial(reset)]
    struct Paging {
        #[serde(default)]
        offset: u8,
        hits: u8,
        timeout: Option<u8>,
        cursor: Option<u8>,
    }
    impl Default for Paging {
        fn default() -> Self {
            Self { offset: 0, hits: 10, timeout: Some(5), cursor: None }
        }
    }
    let paging = Paging { offset: 1, hits: 1, timeout: Some(1), cursor: Some(1) };
    let cleared = run(paging.clone(), "remove /offset; replace /cursor null");
    assert_eq!(cleared, Ok(Paging { offset: 0, cursor: None, ..paging }));
    for (operation, kind) in [
        ("remove /hits", Unrepresentable),
        ("replace /offset null", NullNotAllowed),
        ("remove /timeout", Unrepresentable),
        ("replace /timeout null", Unrepresentable),
    ] {
        assert_eq!(causes(&run(paging.clone(), operation).unwrap_err()), [("/0", kind)]);
    }
}

#[test]
fn a_required_field_is_written_or_tested() {
    let send = |operations| run(Page { version: 3, title: 0 }, operations);
    assert_eq!(send("test /version 3; replace /title 1").unwrap().title, 1);
    assert_eq!(send("replace /version 3; replace /title 1").unwrap().title, 1);
    assert_eq!(causes(&send("replace /title 1").unwrap_err()), [("", MissingField)]);
    assert_eq!(causes(&send("replace /version 4").unwrap_err()), [("/version", Immutable)]);
}

#[test]
fn every_malformed_operation_is_reported() {
    let body = br#"[1, {"op":"put","path":""}, {"op":"add","path":"x"}, {"op":"remove","op":"test","path":""},
        {"op":"add","path":"/extra","value":{"a":1,"a":2}}, {"op":"remove","path":"/pin","note":1}]"#;
    let expected = [
        ("/0", Syntax),
        ("/1/op", Syntax),
        ("/2/path", Syntax),
        ("/2/value", Syntax),
        ("/3/op", Syntax),
        ("/4/value/a", Duplicate),
    ];
    assert_eq!(
        causes(&from_json_patch::<AccountPatch, _>(body, &account()).unwrap_err()),
        expected
    );
}

#[test]
fn operations_growth_and_depth_are_limited() {
    let repeat =
        |operation, times| run(json!({"a": [1], "b": []}), &vec![operation; times].join("; "));
    repeat("add /a/- 1", 10_000).unwrap();
    for (operation, times, kind, cause) in [
        ("add /a/- 1", 10_001, InvalidValue, "at most 10000"),
        ("copy /a /a/-", 100, InvalidValue, "copies too much"),
        ("move /a /b/-; move /b /a; add /b []", 300, TooDeep, "too deep"),
    ] {
        let error = repeat(operation, times).unwrap_err();
        assert!(
            error.violations()[0].kind() == kind && error.to_string().contains(cause),
            "{error}"
        );
    }
}

#[derive(Partial, Serialize, serde::Deserialize, Clone, Debug, PartialEq)]
struct Cached {
    size: u8,
    #[serde(skip)]
    cache: u8,
}

#[test]
fn a_replaced_model_is_not_read_back_from_json_that_lacks_part_of_it() {
    #[derive(Partial, Serialize, Debug, PartialEq)]
    struct Whole {
        logins: Vec<Login>,
        #[partial(entries)]
        by_site: BTreeMap<String, Login>,
        #[partial(replace)]
        cached: Cached,
        note: String,
    }
    let whole = || Whole {
        logins: account().logins,
        by_site: account().by_site,
        cached: Cached { size: 1, cache: 3 },
        note: String::new(),
    };
    for operation in [
        r#"add /logins/- {"user":"v","password":"q"}"#,
        r#"replace /by_site/x/user "v""#,
        "move /by_site/x /by_site/y",
        "copy /logins/0/password /note",
        "replace /cached/size 2",
    ] {
        assert_eq!(
            run(whole(), operation).unwrap_err().violations()[0].kind(),
            Unrepresentable,
            "{operation}"
        );
    }
    let new = run(whole(), r#"add /by_site/y {"user":"v","password":"q"}"#).unwrap();
    assert_eq!((&*new.by_site["x"].password, &*new.by_site["y"].password), ("p", "q"));
}

#[test]
fn a_value_that_is_removed_leaves_no_secret_to_the_next() {
    assert_refused(&[
        (
            r#"remove /main; add /main {"name":"n","port":1,"calls":5,"token":"new"}"#,
            "/1",
            Unrepresentable,
        ),
        (
            r#"remove /by_site/x; add /by_site/x {"user":"v","password":"*****"}"#,
            "/1",
            Unrepresentable,
        ),
    ]);
    let new = run(account(), r#"remove /by_site/x; add /by_site/x {"user":"v","password":"q"}"#);
    assert_eq!(new.unwrap().by_site["x"], Login { user: "v".into(), password: "q".into() });
}

#[test]
fn an_item_is_known_by_its_key_and_not_by_how_that_is_written() {
    #[derive(Partial, Serialize, Debug)]
    struct Row {
        id: uuid::Uuid,
    }
    #[derive(Partial, Serialize, Debug)]
    struct Table {
        #[partial(key = id)]
        rows: Vec<Row>,
        #[partial(key = password)]
        logins: Vec<Login>,
    }
    let table =
        || Table { rows: vec![Row { id: uuid::Uuid::from_u128(10) }], logins: account().logins };
    let append = |last: char| run(table(), &format!(r#"add /rows/- {{"id":"{last:0>32}"}}"#));
    assert_eq!(causes(&append('A').unwrap_err()), [("/0", Duplicate)]);
    assert_eq!(append('B').unwrap().rows.len(), 2);
    assert_eq!(causes(&run(table(), "remove /logins/0").unwrap_err()), [("/0", Unrepresentable)]);
    let body = br#"{"logins":[{"user":"v","password":"*****"}]}"#;
    let error = from_slice_against::<TablePatch, _>(body, &table()).unwrap_err();
    assert_eq!(causes(&error), [("/logins/0/password", Unrepresentable)]);
}

#[test]
fn an_edit_is_not_dropped_by_a_switch_of_variant() {
    let error = run(account(), r#"replace /seats 9; replace /plan "Free""#).unwrap_err();
    assert_eq!(causes(&error), [("/0", UnknownField)]);
    assert!(error.to_string().contains("belongs to another variant"), "{error}");
}

#[test]
fn a_secret_is_not_copied_out_with_its_struct() {
    #[derive(Partial, Serialize, Debug)]
    struct Key {
        name: String,
        #[partial(redact)]
        value: Option<String>,
    }
    #[derive(Partial, Serialize, Debug)]
    #[partial(nested)]
    struct Job {
        key: Option<Key>,
        notes: Value,
    }
    let job = |value| Job { key: Some(Key { name: "a".into(), value }), notes: json!({}) };
    for operation in ["copy /key /notes/key", "move /key /notes/key", "move /key /notes"] {
        let error = run(job(Some("hunter2".into())), operation).unwrap_err();
        assert_eq!(causes(&error), [("/0/from", Unrepresentable)], "{operation}");
    }
    let copied = run(job(None), "copy /key/name /notes/name").unwrap();
    assert_eq!(copied.notes, json!({"name": "a"}));
}

#[test]
fn a_mask_does_not_pass_to_another_variant() {
    #[derive(Partial, Serialize, Debug)]
    #[serde(tag = "t")]
    enum Token {
        Hidden {
            #[serde(serialize_with = "super::models::mask")]
            text: String,
        },
        Shown {
            text: String,
        },
    }
    let token = || Token::Hidden { text: "s".into() };
    assert_eq!(
        causes(&run(token(), r#"replace /t "Shown""#).unwrap_err()),
        [("/0", Unrepresentable)]
    );
    let error = from_slice_against::<TokenPatch, _>(br#"{"t":"Shown","text":"*****"}"#, &token())
        .unwrap_err();
    assert_eq!(causes(&error), [("/text", Unrepresentable)]);
}

#[test]
fn secrets_and_numbers_that_json_would_change_are_kept_or_refused() {
    #[derive(Partial, Serialize, Debug)]
    struct Odd {
        #[partial(redact)]
        secret: String,
        big: u128,
        ratio: Option<f64>,
    }
    let odd = || Odd { secret: "s".into(), big: 1 << 70, ratio: Some(f64::INFINITY) };
    assert_eq!(causes(&run(odd(), "copy /secret /big").unwrap_err()), [("/0/from", InvalidValue)]);
    assert_eq!(run(odd(), "remove /ratio").unwrap().ratio, None);
    let body = br#"[{"op":"test","path":"/big","value":1180591620717411303425}]"#;
    assert_eq!(
        causes(&from_json_patch::<OddPatch, _>(body, &odd()).unwrap_err()),
        [("/0/value", InvalidValue)]
    );
}

#[test]
fn a_key_that_was_null_is_another_once_it_is_that_text() {
    #[derive(Partial, Serialize)]
    struct Row {
        id: Option<String>,
        n: u8,
    }

    #[derive(Partial, Serialize)]
    struct Table {
        #[partial(key = id)]
        rows: Vec<Row>,
    }

    let mut table =
        Table { rows: vec![Row { id: None, n: 1 }, Row { id: Some("z".into()), n: 2 }] };
    let body = br#"[{"op":"replace","path":"/rows/0/id","value":"null"}]"#;
    table.apply(from_json_patch(body, &table).unwrap()).unwrap();
    assert_eq!(json!(table.rows), json!([{"id": "null", "n": 1}, {"id": "z", "n": 2}]));
}

#[test]
fn an_enum_cannot_be_replaced_by_an_empty_object() {
    #[derive(Partial, Serialize)]
    enum Mode {
        Off,
        On { level: u8 },
    }

    for stored in [Mode::Off, Mode::On { level: 1 }] {
        let body = br#"[{"op":"replace","path":"","value":{}}]"#;
        let error = from_json_patch::<ModePatch, _>(body, &stored).unwrap_err();
        assert_eq!(causes(&error), [("/0", MissingField)]);
    }
}

#[test]
fn a_diff_library_can_remove_the_first_of_a_thousand_items() {
    #[derive(Partial, Serialize, Clone, Debug, PartialEq)]
    struct Line {
        #[partial(read_only)]
        id: u32,
        #[partial(read_only)]
        price: u32,
        count: u32,
    }
    #[derive(Partial, Serialize, Clone, Debug, PartialEq)]
    struct Order {
        #[partial(key = id)]
        lines: Vec<Line>,
    }
    let order = |ids: std::ops::Range<u32>| Order {
        lines: ids.map(|id| Line { id, price: id * 2, count: id * 3 }).collect(),
    };
    let operations = json_patch::diff(&json!(order(0..1000)), &json!(order(1..1000)));
    assert_eq!(operations.0.len(), 2998);
    let patch: OrderPatch =
        from_json_patch(operations.to_string().as_bytes(), &order(0..1000)).unwrap();
    assert_eq!(json!(patch), json!({"lines": [{"id": 0, "$patch": "delete"}]}));
}

#[test]
fn only_the_outcome_of_a_switch_of_variant_is_judged() {
    let free = edited(|new| new.plan = Plan::Free);
    assert_eq!(run(account(), r#"remove /since; remove /seats; replace /plan "Free""#), Ok(free));
    assert_refused(&[("replace /since 9", "/0/path", ReadOnly)]);
}

#[test]
fn an_operation_cannot_send_a_directive() {
    assert_refused(&[(r#"add /hooks/- {"$patch":"replace"}"#, "/0", UnknownField)]);
}

#[test]
fn the_order_of_an_untouched_map_is_kept() {
    #[derive(Partial, Serialize)]
    struct Line {
        count: u8,
        #[partial(entries)]
        steps: indexmap::IndexMap<String, u8>,
    }
    #[derive(Partial, Serialize)]
    struct Order {
        #[partial(nested)]
        lines: Vec<Line>,
    }
    let steps = [("wash".into(), 1), ("dry".into(), 2)].into();
    let order = Order { lines: vec![Line { count: 1, steps }] };
    let order = run(order, "replace /lines/0/count 2; replace /lines/0/steps/dry 3").unwrap();
    assert_eq!(crate::support::text(&order.lines), r#"[{"count":2,"steps":{"wash":1,"dry":3}}]"#);
}
