//! `from_slice_against`.

use patch_core::{Error, Partial, ViolationKind::*, from_slice_against};
use serde::Serialize;
use serde_json::{Value, json};

use super::models::{
    AccountPatch, Lenient, LenientPatch, NamePatch, Page, PagePatch, Plan, PlanPatch, account,
    edited, mask,
};
use crate::support::{causes, text};

fn read(body: &str) -> Result<AccountPatch, Error> {
    from_slice_against(body.as_bytes(), &account())
}

/// The fetched account after `edit`.
fn fetched(edit: impl FnOnce(&mut Value)) -> String {
    let mut document = serde_json::from_str(&text(&account())).unwrap();
    edit(&mut document);
    format!("{document:#}")
}

#[test]
fn what_is_sent_back_unchanged_is_the_empty_patch() {
    let body = fetched(|_| ());
    assert!(read(&body).unwrap().is_empty());
    assert!(from_slice_against::<NamePatch, _>(body.as_bytes(), &account()).unwrap().is_empty());
    let respelled = r#"{"id":1.0,"score":1e-1,"\u006eame":"\u0041da","extra":{"n":1}}"#;
    assert!(read(respelled).unwrap().is_empty());
    for plan in [Plan::Free, account().plan] {
        assert!(
            from_slice_against::<PlanPatch, _>(text(&plan).as_bytes(), &plan).unwrap().is_empty()
        );
    }
}

#[test]
fn an_edit_at_any_depth_changes_nothing_else() {
    for (pointer, expected) in [
        ("/main/port", edited(|new| new.main.as_mut().unwrap().port = 9)),
        ("/hooks/1/port", edited(|new| new.hooks[1].port = 9)),
        ("/ranges/r/end", edited(|new| new.ranges.get_mut("r").unwrap().end = 9)),
        ("/extra/n", edited(|new| new.extra["n"] = json!(9))),
        ("/seats", edited(|new| new.plan = Plan::Paid { seats: 9, since: 3 })),
    ] {
        let mut model = account();
        model
            .apply(read(&fetched(|doc| *doc.pointer_mut(pointer).unwrap() = json!(9))).unwrap())
            .unwrap();
        assert_eq!(model, expected, "{pointer}");
    }
    assert_eq!(
        read(&fetched(|doc| doc["password"] = json!("new"))).unwrap().paths(),
        ["/password"]
    );
}

#[test]
fn every_other_member_is_read_strictly() {
    let body = fetched(|doc| {
        (doc["id"], doc["hooks"][1]["calls"], doc["nmae"]) = (json!(9), json!(9), json!(9));
    });
    let error = read(&body).unwrap_err();
    let mut found = causes(&error);
    found.sort_by_key(|(pointer, _)| *pointer);
    assert_eq!(found, [("/hooks/1/calls", ReadOnly), ("/id", ReadOnly), ("/nmae", UnknownField)]);
    for (body, cause) in [
        (r#"{"id":1,"id":1}"#, ("/id", Duplicate)),
        (r#"{"name":"Ada","newName":"b"}"#, ("/newName", Duplicate)),
        (r#"{"ranges":{"r":{"start":1,"end":"2"}}}"#, ("/ranges/r/end", InvalidValue)),
        (r#"{"extra":{"n":1,"n":1}}"#, ("/extra/n", Duplicate)),
        (r#"{"plan":"Free","seats":2}"#, ("/seats", UnknownField)),
        (r#"{"id":1"#, ("", Syntax)),
    ] {
        assert_eq!(causes(&read(body).unwrap_err()), [cause], "{body}");
    }
    let error = from_slice_against::<NamePatch, _>(br#"{"tags":[]}"#, &account()).unwrap_err();
    assert_eq!(causes(&error), [("/tags", UnknownField)]);
    let deep = format!(r#"{{"extra":{}{}}}"#, "[".repeat(100_000), "]".repeat(100_000));
    assert_eq!(read(&deep).unwrap_err().violations()[0].kind(), TooDeep);
}

#[test]
fn a_keyed_list_is_still_merged() {
    let mut model = account();
    model.apply(read(&fetched(|doc| doc["hooks"] = json!([doc["hooks"][1]]))).unwrap()).unwrap();
    assert_eq!(model, account());
    model
        .apply(read(&fetched(|doc| doc["hooks"][0]["$patch"] = json!("delete"))).unwrap())
        .unwrap();
    assert_eq!(model.hooks, account().hooks[1..]);

    let body = r#"{"hooks":[{"name":"a","port":1,"token":"*****"},{"$patch":"replace"}]}"#;
    let mut model = account();
    model.apply(read(body).unwrap()).unwrap();
    assert_eq!(model.hooks, account().hooks[..1]);
}

#[test]
fn a_value_that_is_built_neither_stores_a_mask_nor_loses_a_secret() {
    for (body, pointer) in [
        (fetched(|doc| doc["logins"][0]["user"] = json!("v")), "/logins/0/password"),
        (fetched(|doc| doc["by_site"]["y"] = doc["by_site"]["x"].clone()), "/by_site/y/password"),
    ] {
        assert_eq!(causes(&read(&body).unwrap_err()), [(pointer, Unrepresentable)]);
    }
    read(r#"{"logins":[{"user":"v","password":"q"}]}"#).unwrap();
}

#[test]
fn a_required_field_counts_as_sent_unless_it_is_a_mask() {
    #[derive(Partial, Serialize)]
    struct Guarded {
        #[partial(required)]
        #[serde(serialize_with = "mask")]
        code: String,
    }
    let mut page = Page { version: 3, title: 0 };
    page.apply(from_slice_against(br#"{"version":3,"title":1}"#, &page).unwrap()).unwrap();
    let error = from_slice_against::<PagePatch, _>(br#"{"title":1}"#, &page).unwrap_err();
    assert_eq!(causes(&error), [("/version", MissingField)]);
    let error = from_slice_against::<GuardedPatch, _>(
        br#"{"code":"*****"}"#,
        &Guarded { code: "c".into() },
    );
    assert_eq!(causes(&error.unwrap_err()), [("/code", Unrepresentable)]);
}

#[test]
fn only_the_form_that_is_passed_can_be_guessed() {
    let guess = |id: u8| {
        from_slice_against::<AccountPatch, _>(text(&json!({"id": id})).as_bytes(), &json!({}))
    };
    assert_eq!(guess(1).unwrap_err(), guess(2).unwrap_err());
}

#[test]
fn a_lenient_patch_still_ignores_other_keys() {
    let model = Lenient { id: 1, labels: [].into() };
    assert!(
        from_slice_against::<LenientPatch, _>(br#"{"id":2,"x":1}"#, &model).unwrap().is_empty()
    );
}

#[test]
fn every_digit_of_a_large_number_counts() {
    #[derive(Partial, Serialize)]
    struct Large {
        n: u128,
    }
    let mut large = Large { n: u128::MAX };
    large
        .apply(from_slice_against(text(&Large { n: u128::MAX - 1 }).as_bytes(), &large).unwrap())
        .unwrap();
    assert_eq!(large.n, u128::MAX - 1);
}

#[test]
fn an_equal_required_number_is_read_however_it_is_spelled() {
    let patch = from_slice_against(br#"{"version":3.0}"#, &Page { version: 3, title: 0 });
    assert_eq!(patch, Ok(PagePatch::default().with_version(3)));
}
