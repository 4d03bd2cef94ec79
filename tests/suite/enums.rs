//! Enums in each of serde's taggings.

use std::collections::BTreeMap;

use patch_core::{Diff, Error, Partial, Patch, ViolationKind::*};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::{causes, fails, parse, patched, pointers, refused, round_trips, send, text};

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Card {
    number: u8,
    note: Option<u8>,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Foreign {
    a: u8,
    b: Option<u8>,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(rename_all = "snake_case", rename_all_fields = "camelCase")]
enum External {
    #[serde(alias = "none")]
    Free,
    Card(Card),
    Bank {
        sort_code: u8,
        #[partial(read_only)]
        #[serde(default)]
        checked: bool,
    },
    Pair(u8, Option<u8>),
    Count(Option<u8>),
    #[serde(skip)]
    Hidden,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(tag = "type")]
enum Internal {
    Free,
    Card(Card),
    Bank {
        code: u8,
        #[partial(redact)]
        pin: Option<u16>,
    },
    Other(#[partial(replace)] Foreign),
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(tag = "t", content = "c")]
enum Adjacent {
    Free,
    Card(Card),
    Count(u8),
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Holder<T> {
    #[partial(nested)]
    f: T,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Flat<T> {
    id: u8,
    #[serde(flatten)]
    f: T,
}

const CARD: Card = Card { number: 1, note: Some(2) };

/// Asserts that the body leads from `old` to `new`, as their diff does, in every format.
macro_rules! leads {
    ($old:expr, $body:expr, $new:expr) => {{
        let (old, new) = (Holder { f: $old }, Holder { f: $new });
        let (mut model, patch) = (old.clone(), parse(&format!(r#"{{"f":{}}}"#, $body)));
        model.apply(Clone::clone(&patch)).unwrap();
        assert_eq!(model, new);
        round_trips(&patch);
        assert_eq!(patched(old.clone(), &text(&old.diff(&new).unwrap())), new);
    }};
}

#[test]
fn the_same_variant_merges() {
    let merged = Card { number: 9, ..CARD };
    leads!(External::Card(CARD), r#"{"card":{"number":9}}"#, External::Card(merged.clone()));
    leads!(Internal::Card(CARD), r#"{"type":"Card","number":9}"#, Internal::Card(merged.clone()));
    leads!(Adjacent::Card(CARD), r#"{"t":"Card","c":{"number":9}}"#, Adjacent::Card(merged));
    leads!(Adjacent::Count(1), r#"{"t":"Count"}"#, Adjacent::Count(1));
    let bank = |sort_code| External::Bank { sort_code, checked: true };
    leads!(bank(1), r#"{"bank":{"sortCode":2}}"#, bank(2));
}

#[test]
fn another_variant_is_built_and_keeps_nothing() {
    leads!(External::Card(CARD), r#""none""#, External::Free);
    leads!(External::Free, r#"{"pair":[1,null]}"#, External::Pair(1, None));
    leads!(External::Free, r#"{"count":null}"#, External::Count(None));
    leads!(External::Hidden, r#"{"count":1}"#, External::Count(Some(1)));
    leads!(
        Internal::Card(CARD),
        r#"{"type":"Bank","code":1}"#,
        Internal::Bank { code: 1, pin: None }
    );
    leads!(Internal::Free, r#"{"type":"Other","a":1}"#, Internal::Other(Foreign { a: 1, b: None }));
    leads!(Adjacent::Card(CARD), r#"{"t":"Free"}"#, Adjacent::Free);
    fails(
        &Holder { f: External::Free },
        parse(r#"{"f":{"card":{"note":1}}}"#),
        &["/f/card/number"],
    );
    fails(&Holder { f: Internal::Free }, parse(r#"{"f":{"type":"Bank"}}"#), &["/f/code"]);
    fails(&Holder { f: Adjacent::Free }, parse(r#"{"f":{"t":"Count"}}"#), &["/f/c"]);
    assert!(Holder { f: External::Free }.diff(&Holder { f: External::Hidden }).is_err());
}

#[test]
fn the_tag_is_required_in_any_position() {
    let merged = Card { number: 9, ..CARD };
    leads!(Internal::Card(CARD), r#"{"number":9,"type":"Card"}"#, Internal::Card(merged.clone()));
    leads!(Adjacent::Card(CARD), r#"{"c":{"number":9},"t":"Card"}"#, Adjacent::Card(merged));
    for body in [r#"{"f":{}}"#, r#"{"f":{"number":9}}"#] {
        refused::<HolderPatch<Internal>>(body, "/f/type", MissingField);
    }
    refused::<HolderPatch<Adjacent>>(r#"{"f":{"c":1}}"#, "/f/t", MissingField);
    refused::<InternalPatch>(r#"{"type":"Crad"}"#, "/type", InvalidValue);
    refused::<InternalPatch>(r#"{"type":"Free","type":"Card"}"#, "/type", Duplicate);
}

#[test]
fn an_error_before_the_tag_has_its_own_pointer() {
    refused::<InternalPatch>(r#"{"nmber":1,"type":"Card"}"#, "/nmber", UnknownField);
    refused::<InternalPatch>(r#"{"code":null,"type":"Bank"}"#, "/code", NullNotAllowed);
    refused::<AdjacentPatch>(r#"{"c":{"note":"x"},"t":"Card"}"#, "/c/note", InvalidValue);
    refused::<FlatPatch<Internal>>(
        r#"{"code":1,"code":1,"id":1,"type":"Bank"}"#,
        "/code",
        Duplicate,
    );
    let secret = r#"{"pin":471100,"type":"Bank"}"#;
    assert!(!refused::<InternalPatch>(secret, "/pin", InvalidValue).contains("4711"));
    assert!(
        !serde_json::from_str::<InternalPatch>(secret).unwrap_err().to_string().contains("4711")
    );
}

#[test]
fn null_for_another_variants_key_is_how_a_plain_client_switches() {
    leads!(
        External::Card(CARD),
        r#"{"card":null,"count":1,"free":null}"#,
        External::Count(Some(1))
    );
    leads!(External::Card(CARD), r#"{"card":null,"free":null}"#, External::Free);
    leads!(Internal::Card(CARD), r#"{"number":null,"type":"Free","note":null}"#, Internal::Free);
    leads!(Adjacent::Count(1), r#"{"t":"Free","c":null}"#, Adjacent::Free);
    refused::<InternalPatch>(r#"{"type":"Free","number":1}"#, "/number", UnknownField);
    refused::<InternalPatch>(r#"{"type":"Free","nmber":null}"#, "/nmber", UnknownField);
    refused::<ExternalPatch>(r#"{"card":{},"count":1}"#, "/count", InvalidValue);
    refused::<ExternalPatch>(r#"{"crad":null,"count":1}"#, "/crad", UnknownField);
    for body in [r#"{"card":null}"#, r#"{"free":null,"count":null}"#, r#""card""#] {
        refused::<ExternalPatch>(body, "", InvalidValue);
    }
}

#[test]
fn a_variants_fields_keep_their_rules() {
    refused::<ExternalPatch>(r#"{"bank":{"checked":true}}"#, "/bank/checked", ReadOnly);
    refused::<ExternalPatch>(r#"{"pair":[1]}"#, "/pair", InvalidValue);
    refused::<ExternalPatch>(r#"{"pair":[1,2,3]}"#, "/pair", InvalidValue);
    refused::<ExternalPatch>(r#""hidden""#, "", InvalidValue);
    let patch = InternalPatch::Bank { code: Patch::Missing, pin: Patch::Value(4711) };
    assert_eq!(format!("{patch:?}"), "Bank { code: Missing, pin: Value(<redacted>) }");
}

#[test]
fn every_tagging_flattens() {
    fn check<T>(old: T, body: &str, new: T)
    where
        T: Diff + Clone + std::fmt::Debug + PartialEq,
        Flat<T>: Diff<Patch: Serialize + serde::de::DeserializeOwned + std::fmt::Debug + PartialEq>,
    {
        let (old, new) = (Flat { id: 0, f: old }, Flat { id: 1, f: new });
        assert_eq!(patched(old.clone(), body), new);
        round_trips(&parse::<<Flat<T> as Partial>::Patch>(body));
        assert_eq!(patched(old.clone(), &text(&old.diff(&new).unwrap())), new);
        assert_eq!(text(&old.diff(&patched(old.clone(), r#"{"id":1}"#)).unwrap()), r#"{"id":1}"#);
    }
    let merged = Card { number: 9, ..CARD };
    check(
        Internal::Card(CARD),
        r#"{"number":9,"id":1,"type":"Card"}"#,
        Internal::Card(merged.clone()),
    );
    check(Adjacent::Free, r#"{"c":2,"id":1,"t":"Count"}"#, Adjacent::Count(2));
    check(External::Card(CARD), r#"{"card":{"number":9},"id":1}"#, External::Card(merged));
    check(External::Card(CARD), r#"{"card":null,"id":1,"free":null}"#, External::Free);
    refused::<FlatPatch<Adjacent>>(r#"{"c":1}"#, "/t", MissingField);
    assert_eq!(pointers(&Flat::<Adjacent>::from_patch(parse(r#"{"id":1}"#)).unwrap_err()), ["/t"]);
}

#[test]
fn a_flattened_map_takes_no_key_of_any_variant() {
    #[derive(Partial)]
    struct Open {
        #[serde(flatten)]
        kind: Adjacent,
        #[serde(flatten)]
        #[partial(read_only)]
        plan: External,
        #[serde(flatten)]
        extra: BTreeMap<String, Value>,
    }
    refused::<OpenPatch>(r#"{"bank":{}}"#, "/bank", ReadOnly);
    assert_eq!(parse::<OpenPatch>(r#"{"x":1,"t":"Free"}"#).paths(), ["/t", "/x"]);
}

#[test]
fn paths_name_the_tag_and_the_leaves() {
    assert_eq!(parse::<InternalPatch>(r#"{"type":"Card","note":1}"#).paths(), ["/type", "/note"]);
    assert_eq!(parse::<AdjacentPatch>(r#"{"t":"Card","c":{"note":1}}"#).paths(), ["/t", "/c/note"]);
    for (body, path) in
        [(r#""free""#, "/f"), (r#"{"bank":{}}"#, "/f/bank"), (r#"{"pair":[1,2]}"#, "/f/pair")]
    {
        assert_eq!(parse::<HolderPatch<External>>(&format!(r#"{{"f":{body}}}"#)).paths(), [path]);
    }
}

#[test]
fn the_empty_patch_of_an_enum_changes_nothing() {
    let patch = Internal::Free.diff(&Internal::Free).unwrap();
    assert!(patch.is_empty() && patch == InternalPatch::default());
    round_trips(&patch);
    assert!(External::Pair(1, None).diff(&External::Pair(1, None)).unwrap().is_empty());
    assert_eq!(patched(Internal::Card(CARD), "{}"), Internal::Card(CARD));
    assert_eq!(pointers(&Internal::from_patch(patch).unwrap_err()), ["/type"]);
}

#[test]
fn then_does_not_bring_a_variant_back_that_was_left() {
    let then = |first: &str, later: &str| {
        parse::<InternalPatch>(first).then(parse(later)).map(|both| text(&both))
    };
    let card = r#"{"type":"Card","number":9}"#;
    assert_eq!(
        then(r#"{"type":"Free"}"#, card).unwrap(),
        r#"{"type":"Card","number":9,"note":null}"#
    );
    assert_eq!(
        then(card, r#"{"type":"Card","note":1}"#).unwrap(),
        r#"{"type":"Card","number":9,"note":1}"#
    );
    assert_eq!(pointers(&then(card, r#"{"type":"Bank"}"#).unwrap_err()), ["/code"]);
}

#[test]
fn a_recursive_enum_merges_and_validates_at_every_level() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    #[serde(tag = "op", content = "of")]
    #[partial(validate = Self::is_small)]
    enum Expr {
        Number(u8),
        Not(Box<Expr>),
        All(Vec<Expr>),
    }
    impl Expr {
        fn is_small(&self) -> Result<(), Error> {
            if *self == Self::Number(0) { Err(Error::invalid("/of", "is zero")) } else { Ok(()) }
        }
    }
    let body = |n: u8| {
        json!({"op": "Not", "of": {"of": [{"op": "Number", "of": n}], "op": "All"}}).to_string()
    };
    let mut expr = Expr::Number(1);
    assert_eq!(causes(&send(&mut expr, &body(0)).unwrap_err()), [("/of/of/0/of", Invalid)]);
    assert_eq!(expr, Expr::Number(1));
    round_trips(&parse::<ExprPatch>(&body(2)));
    assert_eq!(patched(expr, &body(2)), Expr::Not(Expr::All(vec![Expr::Number(2)]).into()));
}

#[test]
fn generic_enums_merge_and_unit_enums_need_no_choice() {
    #[derive(Partial, Deserialize, Clone, Debug, PartialEq)]
    enum Mode {
        On,
        Off,
    }
    #[derive(Partial, Debug, PartialEq)]
    enum Either<L: Partial, R> {
        Left(L),
        Right {
            #[partial(replace)]
            value: R,
            mode: Mode,
        },
    }
    type Both = Either<Card, u8>;
    assert_eq!(
        patched(Both::Left(CARD), r#"{"Left":{"note":null}}"#),
        Both::Left(Card { note: None, ..CARD })
    );
    assert_eq!(
        patched(Both::Right { value: 1, mode: Mode::On }, r#"{"Right":{"mode":"Off"}}"#),
        Both::Right { value: 1, mode: Mode::Off }
    );
}

#[test]
fn yaml_and_toml_name_variants_in_their_own_ways() {
    let expected: HolderPatch<External> = parse(r#"{"f":{"card":{"note":1}}}"#);
    assert_eq!(
        serde_yaml_ng::from_str::<HolderPatch<External>>("f: !card {note: 1}").unwrap(),
        expected
    );
    assert_eq!(
        toml::from_str::<HolderPatch<External>>(&toml::to_string(&expected).unwrap()).unwrap(),
        expected
    );
}

#[test]
fn a_merge_diff_switches_between_adjacently_tagged_variants() {
    #[derive(Partial, Serialize, Clone, Debug, PartialEq)]
    struct Hook {
        url: String,
    }
    #[derive(Partial, Serialize, Clone, Debug, PartialEq)]
    #[serde(tag = "type", content = "data")]
    enum Channel {
        Off,
        Mail { to: String },
        Sms { number: String },
        Hook(Hook),
    }
    let all = [
        Channel::Off,
        Channel::Mail { to: "a".into() },
        Channel::Sms { number: "1".into() },
        Channel::Hook(Hook { url: "u".into() }),
    ];
    for (old, new) in all.iter().flat_map(|old| all.iter().map(move |new| (old, new))) {
        // The diff writes `data` before `type`, so the content is buffered.
        let body = json!(old).diff(&json!(new)).unwrap().to_string();
        assert_eq!(patched(old.clone(), &body), *new, "{body}");
        round_trips(&parse::<ChannelPatch>(&body));
    }
    let hook = |data: &str| format!(r#"{{"type":"Hook","data":{{{data}}}}}"#);
    let sent: ChannelPatch = serde_yaml_ng::from_str(&hook(r#""to":null,"url":"u""#)).unwrap();
    assert_eq!(sent, parse(&hook(r#""url":"u""#)));
    refused::<ChannelPatch>(&hook(r#""to":null,"to":null"#), "/data/to", Duplicate);
    let error = patch_core::from_slice::<ChannelPatch>(hook(r#""to":"a","x":null"#).as_bytes());
    assert_eq!(
        causes(&error.unwrap_err()),
        [("/data/to", UnknownField), ("/data/x", UnknownField)]
    );
}
