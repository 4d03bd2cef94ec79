//! Enums in each of serde's taggings.

use std::collections::BTreeMap;

use patch_core::Partial;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{assert_agrees_on_all, assert_verdicts, from_both};

#[derive(Partial)]
#[partial(schemars, utoipa)]
struct Card {
    number: i32,
    note: Option<i32>,
}

#[derive(Deserialize)]
struct Foreign {
    a: i32,
}

#[derive(Partial)]
#[partial(schemars, utoipa)]
#[serde(rename_all = "snake_case", rename_all_fields = "camelCase")]
enum External {
    #[serde(alias = "none")]
    Free,
    /// Paid by card.
    Card(Card),
    #[serde(rename(serialize = "BANK"))]
    Bank {
        sort_code: i32,
        #[partial(read_only)]
        checked: bool,
    },
    Pair(i32, Option<i32>),
    Count(Option<i32>),
    #[serde(skip)]
    Hidden,
}

#[derive(Partial)]
#[partial(schemars, utoipa)]
#[serde(tag = "type")]
enum Internal {
    #[serde(alias = "None")]
    Free,
    Card(Card),
    Bank {
        #[partial(required)]
        #[serde(alias = "sort")]
        code: i32,
        #[partial(read_only)]
        checked: bool,
    },
}

#[derive(Partial)]
#[partial(schemars, utoipa)]
#[serde(tag = "type")]
enum Open {
    Free,
    Card(Card),
    Bank(BTreeMap<String, i32>),
    None(#[partial(replace)] Foreign),
    Other(Foreign),
}

#[derive(Partial)]
#[partial(schemars, utoipa)]
#[serde(tag = "t", content = "c")]
enum Adjacent {
    Free,
    Card(Card),
    Count(i32),
    Pair(i32, bool),
    Bank { number: Option<i32> },
}

#[derive(Partial)]
#[partial(schemars, utoipa, lenient)]
#[serde(tag = "type")]
enum Tolerant {
    Free,
    Card(Card),
    Bank { code: i32 },
}

/// `Holder`, `Flat` and others around one enum, each of which must agree with the parser.
macro_rules! agrees_everywhere {
    ($($test:ident: $ty:ident, $members:expr;)*) => {$(
        #[test]
        fn $test() {
            #[derive(Partial)]
            #[partial(schemars, utoipa)]
            struct Flat {
                id: i32,
                #[serde(flatten)]
                f: $ty,
            }
            #[derive(Partial)]
            #[partial(schemars, utoipa, lenient)]
            struct Lenient {
                #[serde(flatten)]
                flat: Option<Flat>,
            }
            #[derive(Partial)]
            #[partial(schemars, utoipa)]
            struct Newtype(#[partial(nested)] $ty);
            #[derive(Partial)]
            #[partial(schemars, utoipa)]
            #[serde(tag = "outer")]
            enum Outer {
                Inner(Newtype),
                Other { id: i32 },
            }
            let mut members = $members;
            members["id"] = json!([1, null]);
            members["typo"] = json!([1, "x", null]);
            assert_agrees_on_all::<patch_core::PatchOf<$ty>>(&members);
            assert_agrees_on_all::<NewtypePatch>(&members);
            assert_agrees_on_all::<FlatPatch>(&members);
            assert_agrees_on_all::<LenientPatch>(&members);
            members["outer"] = json!(["Inner", "Other"]);
            assert_agrees_on_all::<OuterPatch>(&members);
        }
    )*};
}

fn external() -> Value {
    json!({
        "free": [null, 1], "none": [null], "card": [null, {}, {"number": null}], "BANK": [null],
        "bank": [{"sortCode": 1}, {"checked": true}], "count": [null, 1], "hidden": [null],
    })
}

fn internal() -> Value {
    json!({
        "type": ["Free", "None", "Card", "Bank", "Crad", null],
        "number": [1, "x", null], "code": [1, null], "sort": [1], "checked": [true, null],
    })
}

fn adjacent() -> Value {
    json!({
        "t": ["Free", "Card", "Count", "Pair", "Bank", "Crad", null],
        "c": [null, 1, {}, {"number": null}, {"note": 1}, {"note": null}, {"typo": null}, [1, true], [1]],
    })
}

agrees_everywhere! {
    external_tagging_agrees_with_the_parser: External, external();
    internal_tagging_agrees_with_the_parser: Internal, internal();
    variants_that_take_any_key_agree_with_the_parser: Open, internal();
    adjacent_tagging_agrees_with_the_parser: Adjacent, adjacent();
    a_lenient_enum_agrees_with_the_parser: Tolerant, internal();
}

#[test]
fn a_variant_is_a_name_a_list_or_an_object_as_in_serde() {
    assert_verdicts::<ExternalPatch>(
        json!(["free", "none", {"pair": [1, null]}, {"card": null, "count": 1, "free": null}]),
        json!(["card", "hidden", null, [], {"pair": [1]}, {"pair": [1, 2, 3]}, {"pair": [null, 1]}]),
    );
    assert_verdicts::<InternalPatch>(json!([{"type": "Free", "note": null}]), json!(["Free"]));
}

#[test]
fn adjacent_content_takes_null_for_the_keys_of_other_variants() {
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Wrapped(#[partial(nested)] Card);
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    #[serde(tag = "t", content = "c")]
    enum Channel {
        Mail { to: i32 },
        Card(Card),
        Maybe(Option<Box<Card>>),
        Wrapped(Wrapped),
        Internal(Internal),
        External(External),
        Map(BTreeMap<String, i32>),
    }
    let body = |variant: &str, content: Value| json!({"t": variant, "c": content});
    assert_verdicts::<ChannelPatch>(
        json!([
            body("Mail", json!({"to": 1, "number": null, "type": null, "checked": null})),
            body("Card", json!({"to": null, "number": 1})),
            body("Maybe", json!({"to": null, "number": 1})),
            body("Maybe", json!(null)),
            body("Wrapped", json!({"to": null, "number": 1})),
            body("Internal", json!({"to": null, "type": "Free"})),
            body("External", json!({"to": null, "count": 1})),
            body("External", json!("free")),
            body("Map", json!({"to": null})),
        ]),
        json!([
            body("Mail", json!({"number": 1})),
            body("Mail", json!({"typo": null})),
            body("Mail", json!({"to": null})),
            body("Card", json!({"to": 1})),
            body("Card", json!({"typo": null})),
            body("Wrapped", json!({"to": 1})),
            body("Internal", json!({"to": null})),
            body("External", json!({"to": null})),
        ]),
    );
}

#[test]
fn adjacent_content_that_is_the_enum_itself_agrees_with_the_parser() {
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    #[serde(tag = "t", content = "c")]
    enum Expr {
        Not(Box<Expr>),
        Name { id: i32 },
    }
    assert_verdicts::<ExprPatch>(
        json!([{"t": "Name", "c": {"id": 1, "t": null, "c": null}}]),
        json!([{"t": "Not", "c": {"id": null, "t": "Name"}}]),
    );
}

#[test]
fn only_a_whole_document_may_name_no_variant() {
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Holder {
        #[partial(nested)]
        one: Option<External>,
        #[partial(nested)]
        list: Vec<Adjacent>,
        #[partial(nested)]
        map: BTreeMap<String, Internal>,
    }
    assert_verdicts::<ExternalPatch>(json!([{}]), json!([]));
    assert_verdicts::<HolderPatch>(
        json!([{"one": "free"}, {"one": null}, {"list": [{"t": "Free"}]}, {"map": {"a": null}}]),
        json!([{"one": {}}, {"list": [{}]}, {"map": {"a": {}}}]),
    );
}

#[test]
fn flattened_enums_share_an_object_with_each_other_and_with_a_map() {
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    struct Many {
        #[serde(flatten)]
        kind: Adjacent,
        #[serde(flatten)]
        payment: Option<Internal>,
        #[serde(flatten)]
        #[partial(read_only)]
        plan: External,
        #[serde(flatten)]
        extra: BTreeMap<String, i32>,
    }
    assert_agrees_on_all::<ManyPatch>(&json!({
        "t": ["Count"], "c": [1, "x"], "type": ["Free", "Card"], "number": [1, null],
        "count": [1], "BANK": [1], "other": [1, "x"],
    }));
}

#[test]
fn recursive_and_generic_enums_are_described() {
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    #[serde(tag = "op", content = "of")]
    enum Expr {
        Number(i32),
        Not(Box<Expr>),
        All(Vec<Expr>),
    }
    #[derive(Partial, schemars::JsonSchema, utoipa::ToSchema)]
    #[partial(schemars, utoipa)]
    struct Point {
        x: i32,
    }
    #[derive(Partial)]
    #[partial(schemars, utoipa)]
    enum Tree<L: Partial> {
        Leaf(L),
        Inner(Box<Tree<L>>),
    }
    let not_all = |item: Value| json!({"op": "Not", "of": {"op": "All", "of": [item]}});
    assert_verdicts::<ExprPatch>(
        json!([not_all(json!({"op": "Number", "of": 1}))]),
        json!([not_all(json!({"op": "Number", "of": "x"})), not_all(json!({}))]),
    );
    assert_verdicts::<TreePatch<Point>>(
        json!([{"Inner": {"Leaf": {}}}]),
        json!([{"Inner": {}}, {"Inner": {"Leaf": {"y": 1}}}]),
    );
}

#[test]
fn a_variant_keeps_its_docs() {
    for schema in from_both::<ExternalPatch>() {
        assert_eq!(schema["oneOf"][1]["description"], "Paid by card.");
    }
}
