//! `from_document`.

use std::collections::{BTreeMap, HashSet};

use patch_core::{Error, Partial, ViolationKind::*, from_document, from_slice_against};
use serde::{Serialize, Serializer, de::DeserializeOwned};
use serde_json::{Value, json};

use super::models::{Account, AccountPatch, NamePatch, Plan, account, edited, mask};
use crate::support::{causes, text};

fn put<M: Partial<Patch: DeserializeOwned> + Serialize>(
    mut model: M,
    body: &Value,
) -> Result<M, Error> {
    model.apply(from_document(body.to_string().as_bytes(), &model)?)?;
    Ok(model)
}

/// The stored account after a PUT of the fetched one, which `edit` has changed.
fn put_edited(edit: impl FnOnce(&mut Value)) -> Result<Account, Error> {
    let mut document = text(&account()).parse().unwrap();
    edit(&mut document);
    put(account(), &document)
}

fn remove(object: &mut Value, key: &str) {
    object.as_object_mut().unwrap().remove(key).unwrap();
}

#[test]
fn the_stored_document_is_the_empty_patch() {
    let body = text(&account());
    assert!(from_document::<AccountPatch, _>(body.as_bytes(), &account()).unwrap().is_empty());
    assert!(from_document::<NamePatch, _>(body.as_bytes(), &account()).unwrap().is_empty());
}

#[test]
fn what_is_left_out_is_removed_but_secrets_and_read_only_fields_stay() {
    let new = put_edited(|doc| {
        for key in ["id", "password", "main", "since"] {
            remove(doc, key);
        }
        doc["hooks"] = json!([{"name": "c", "port": 3, "token": "new"}, {"name": "b", "port": 2}]);
        (doc["by_site"], doc["extra"]) = (json!({}), json!({"gap": null}));
    });
    let expected = edited(|new| {
        (new.main, new.by_site, new.extra) = (None, [].into(), json!({"gap": null}));
        new.hooks[1].port = 2;
        let first = &mut new.hooks[0];
        (first.name, first.port, first.calls) = ("c".into(), 3, 0);
        (first.token, first.pin) = ("new".into(), None);
    });
    assert_eq!(new, Ok(expected));
}

#[test]
fn a_variant_is_switched_by_its_tag() {
    let free = put_edited(|doc| {
        doc["plan"] = json!("Free");
        remove(doc, "seats");
        remove(doc, "since");
    });
    assert_eq!(free, Ok(edited(|new| new.plan = Plan::Free)));
}

#[test]
fn each_refusal_names_its_place_in_the_body() {
    type Case = (fn(&mut Value), &'static str, patch_core::ViolationKind);
    let cases: [Case; 9] = [
        (|doc| remove(doc, "tags"), "/tags", MissingField),
        (|doc| remove(&mut doc["hooks"][1], "port"), "/hooks/1/port", MissingField),
        (|doc| remove(doc, "plan"), "/plan", MissingField),
        (|doc| doc["id"] = json!(9), "/id", ReadOnly),
        (|doc| doc["hooks"][1]["port"] = json!("x"), "/hooks/1/port", InvalidValue),
        (|doc| doc["hooks"][1]["$patch"] = json!("delete"), "/hooks/1", UnknownField),
        (|doc| doc["hooks"][1]["name"] = json!("a"), "/hooks/1/name", Duplicate),
        (|doc| doc["extra"]["n"] = Value::Null, "/extra/n", Unrepresentable),
        (|doc| doc["logins"][0]["user"] = json!("v"), "/logins/0/password", Unrepresentable),
    ];
    for (edit, pointer, kind) in cases {
        assert_eq!(causes(&put_edited(edit).unwrap_err()), [(pointer, kind)]);
    }
}

#[test]
fn an_absent_field_takes_its_serde_default() {
    fn ten() -> u8 {
        10
    }
    type Alias = Option<u8>;
    #[derive(Partial, Serialize, Debug, PartialEq)]
    #[serde(default)]
    struct Pool {
        size: u8,
        #[partial(read_only)]
        used: u8,
    }
    impl Default for Pool {
        fn default() -> Self {
            Self { size: 4, used: 0 }
        }
    }
    #[derive(Partial, Serialize, Debug, PartialEq)]
    #[partial(nested)]
    struct Config {
        #[serde(default = "ten")]
        limit: u8,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        tags: Vec<u8>,
        #[serde(default)]
        labels: BTreeMap<String, u8>,
        #[serde(default)]
        main: Pool,
        spare: Pool,
        aliased: Alias,
    }
    let pool = |size| Pool { size, used: 3 };
    let labels = [("a".into(), 1)].into();
    let old =
        Config { limit: 1, tags: vec![1], labels, main: pool(9), spare: pool(9), aliased: Some(1) };
    let labels = [].into();
    let new =
        Config { limit: 10, tags: vec![], labels, main: pool(4), spare: pool(4), aliased: None };
    assert_eq!(put(old, &json!({"spare": {}})), Ok(new));
}

#[test]
fn a_read_only_field_is_compared_by_its_type() {
    #[derive(Partial, Serialize, Debug)]
    struct User {
        #[partial(read_only)]
        roles: HashSet<u8>,
        #[partial(read_only)]
        steps: Vec<u8>,
    }
    let user = || User { roles: [1, 2].into(), steps: vec![1, 2] };
    for roles in [[1, 2], [2, 1]] {
        put(user(), &json!({ "roles": roles })).unwrap();
    }
    let error = put(user(), &json!({"roles": [1], "steps": [2, 1]})).unwrap_err();
    assert_eq!(causes(&error), [("/roles", ReadOnly), ("/steps", ReadOnly)]);
}

#[test]
fn an_ordered_map_is_not_reordered_in_silence() {
    #[derive(Partial, Serialize)]
    struct Recipe {
        #[partial(entries)]
        steps: indexmap::IndexMap<String, u8>,
    }
    let recipe = Recipe { steps: [("wash".into(), 1), ("dry".into(), 2)].into() };
    let read = |body: &str| from_document::<RecipePatch, _>(body.as_bytes(), &recipe);
    assert_eq!(
        read(r#"{"steps":{"dry":2,"fold":3}}"#).unwrap().paths(),
        ["/steps/fold", "/steps/wash"]
    );
    let error = read(r#"{"steps":{"dry":2,"wash":1}}"#).unwrap_err();
    assert_eq!(causes(&error), [("/steps", Unrepresentable)]);
}

#[test]
fn a_format_is_not_taken_for_a_mask() {
    fn upper<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&text.to_uppercase())
    }
    fn last_four<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
        let shown = text.get(text.len().saturating_sub(4)..).unwrap_or_default();
        serializer.serialize_str(&format!("****{shown}"))
    }
    fn each_masked<S: Serializer>(list: &[String], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(list.iter().map(|_| "***"))
    }
    #[derive(Partial, Serialize, Debug)]
    struct Card {
        #[serde(serialize_with = "upper")]
        currency: String,
        #[serde(serialize_with = "last_four")]
        number: String,
    }
    #[derive(Partial, Serialize, Debug)]
    struct Wallet {
        #[partial(nested)]
        cards: BTreeMap<String, Card>,
        #[serde(serialize_with = "each_masked")]
        codes: Vec<String>,
    }
    let send = |body: Value| {
        let card = Card { currency: "eur".into(), number: "11112222".into() };
        let wallet = Wallet { cards: [("a".into(), card)].into(), codes: vec!["c".into()] };
        from_slice_against::<WalletPatch, _>(body.to_string().as_bytes(), &wallet)
    };
    send(json!({"cards": {"b": {"currency": "EUR", "number": "33334444"}}, "codes": ["d"]}))
        .unwrap();
    let error = send(
        json!({"cards": {"b": {"currency": "EUR", "number": "****2222"}}, "codes": ["d", "***"]}),
    );
    let expected = [("/cards/b/number", Unrepresentable), ("/codes/1", Unrepresentable)];
    assert_eq!(causes(&error.unwrap_err()), expected);
}

/// Two card numbers, of which only the last four digits are shown.
#[derive(Partial, Serialize, Debug)]
struct Cards {
    #[serde(serialize_with = "hide_twelve")]
    main: String,
    #[serde(serialize_with = "hide_twelve")]
    spare: String,
}

fn hide_twelve<S: Serializer>(number: &str, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&format!("************{}", &number[12..]))
}

#[test]
fn a_mask_that_is_edited_or_copied_onto_another_secret_is_not_stored() {
    let send = |main: &str| {
        let cards = Cards { main: "1111222233334444".into(), spare: "5555666677778888".into() };
        put(cards, &json!({ "main": main })).map(|cards| cards.main)
    };
    assert_eq!(send("************4444").unwrap(), "1111222233334444");
    assert_eq!(send("9999000011114444").unwrap(), "9999000011114444");
    for mask in ["************8888", "************9999"] {
        assert_eq!(causes(&send(mask).unwrap_err()), [("/main", Unrepresentable)]);
    }
}

#[test]
fn a_mask_of_a_redacted_field_is_not_stored_either() {
    fn each_masked<S: Serializer>(list: &[String], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(list.iter().map(|_| "***"))
    }
    #[derive(Partial, Serialize, Debug)]
    struct Vault {
        #[partial(redact)]
        #[serde(serialize_with = "hide_twelve")]
        card: String,
        #[partial(redact)]
        #[serde(serialize_with = "each_masked")]
        codes: Vec<String>,
    }
    let vault = || Vault { card: "1111222233334444".into(), codes: vec!["a".into()] };
    let error = put(vault(), &json!({"card": "************9999", "codes": ["***", "b"]}));
    let expected = [("/card", Unrepresentable), ("/codes/0", Unrepresentable)];
    assert_eq!(causes(&error.unwrap_err()), expected);

    let new = put(vault(), &json!({"card": "************4444", "codes": ["b"]})).unwrap();
    assert_eq!((new.card, new.codes), (vault().card, vec!["b".into()]));
}

#[test]
fn a_number_does_not_name_the_item_whose_key_is_that_text() {
    #[derive(Partial, Serialize, Debug)]
    struct Slot {
        name: String,
    }
    #[derive(Partial, Serialize, Debug)]
    struct Rack {
        #[partial(key = name)]
        slots: Vec<Slot>,
    }
    let rack = Rack { slots: vec![Slot { name: "1".into() }] };
    let error = put(rack, &json!({"slots": [{"name": 1}]})).unwrap_err();
    assert_eq!(causes(&error), [("/slots/0/name", InvalidValue)]);
}

#[test]
fn a_mask_that_panics_on_its_own_output_is_a_mask() {
    fn last_four<S: Serializer>(number: &str, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&format!("*{}", &number[12..]))
    }
    #[derive(Partial, Serialize, Debug)]
    struct Card {
        #[serde(serialize_with = "last_four")]
        number: String,
    }
    for body in [json!({}), json!({"number": "*4444"})] {
        let card = Card { number: "1111222233334444".into() };
        assert_eq!(put(card, &body).unwrap().number, "1111222233334444");
    }
}

#[test]
fn a_list_without_a_key_is_not_rebuilt_at_a_loss() {
    #[derive(Partial, Serialize, serde::Deserialize, Debug)]
    struct Mirror {
        url: String,
        #[serde(serialize_with = "mask")]
        password: String,
    }
    #[derive(Partial, Serialize, Debug)]
    struct Step {
        #[partial(nested)]
        input: Value,
        #[partial(read_only)]
        took: Option<u8>,
    }
    #[derive(Partial, Serialize, Debug)]
    struct Flow {
        mirrors: Vec<Mirror>,
        #[partial(nested)]
        steps: Vec<Step>,
    }
    let send = |took, body: Value| {
        let mirrors = vec![Mirror { url: "a".into(), password: "p".into() }];
        let flow = Flow { mirrors, steps: vec![Step { input: json!({"a": null}), took }] };
        from_slice_against::<FlowPatch, _>(body.to_string().as_bytes(), &flow)
    };
    send(Some(1), json!({"mirrors": [{"url": "b", "password": "q"}], "steps": []})).unwrap();
    send(None, json!({"steps": [{"input": 1, "took": null}]})).unwrap();
    for (took, body, pointer) in [
        (None, json!({"mirrors": [{"url": "b", "password": "*****"}]}), "/mirrors/0/password"),
        (Some(1), json!({"steps": [{"input": 1}]}), "/steps/0/took"),
    ] {
        let error = send(took, body).unwrap_err();
        assert_eq!(causes(&error), [(pointer, Unrepresentable)]);
        assert!(error.to_string().contains("#[partial(key = …)]"), "{error}");
    }
    let error = send(None, json!({"steps": [{"input": {"a": null}}, {"input": 2}]})).unwrap_err();
    assert_eq!(causes(&error), [("/steps/0/input/a", Unrepresentable)]);
}
