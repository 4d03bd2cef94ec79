//! Newtypes, pointers, maps of maps, lists of models, and the struct's own choices.

use std::collections::BTreeMap;
use std::{borrow::Cow, marker::PhantomData, rc::Rc, sync::Arc};

use patch_core::{Diff, Error, Partial, Patch, ViolationKind::*};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sqlx::types::Json;

use crate::support::{fails, parse, patched, refused, round_trips, text};

#[derive(Partial, Serialize, Deserialize, Clone, Debug, Default, PartialEq)]
struct Pair {
    a: u8,
    b: u8,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Labels(#[partial(entries)] BTreeMap<String, u8>);

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(transparent)]
struct Typed<T> {
    inner: Pair,
    kind: PhantomData<T>,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[partial(validate = Self::has_at)]
struct Email(String);

impl Email {
    fn has_at(&self) -> Result<(), Error> {
        if self.0.contains('@') { Ok(()) } else { Err(Error::invalid("", "needs an @")) }
    }
}

/// A test for each field, in which `{"a":9}` must keep `b`.
macro_rules! keeps_b {
    ($($name:ident: $choice:ident $ty:ty;)*) => {$(
        #[test]
        fn $name() {
            #[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
            struct Model {
                #[partial($choice)]
                f: $ty,
                n: u8,
            }
            let (old, body) = (parse::<Model>(r#"{"f":{"a":1,"b":2},"n":0}"#), r#"{"f":{"a":9}}"#);
            let new = patched(old.clone(), body);
            assert_eq!((json!(old.f), json!(new.f)), (json!({"a": 1, "b": 2}), json!({"a": 9, "b": 2})));
            let patch = old.diff(&new).unwrap();
            assert_eq!((text(&patch).as_str(), patch.paths()), (body, vec!["/f/a".into()]));
            round_trips(&patch);
            assert_eq!(text(&patch.clone().then(parse(r#"{"f":{"b":3}}"#)).unwrap()), r#"{"f":{"a":9,"b":3}}"#);
            fails(&old, ModelPatch { n: Patch::Null, ..patch }, &["/n"]);
            refused::<ModelPatch>(r#"{"f":{"a":"x"}}"#, "/f/a", InvalidValue);
            assert_eq!(Model::from_patch(parse(&text(&new))), Ok(new));
        }
    )*};
}

keeps_b! {
    newtype: nested Labels;
    transparent: nested Typed<()>;
    arc: nested Arc<Pair>;
    rc_of_a_map: entries Rc<BTreeMap<String, u8>>;
    cow: nested Cow<'static, Pair>;
    json_column: nested Option<Json<Pair>>;
    json_column_of_a_map: entries Json<BTreeMap<String, u8>>;
    map_of_numbers: nested BTreeMap<String, u8>;
}

#[test]
fn other_holders_of_a_pointer_never_see_a_change() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Node {
        n: u8,
        #[partial(nested)]
        next: Option<Arc<Node>>,
    }
    let shared = Arc::new(Node { n: 1, next: None });
    let mut node = Node { n: 0, next: Some(shared.clone()) };
    let patch = NodePatch::default().with_next(NodePatch::default().with_n(2));
    assert!(node.apply(NodePatch { n: Patch::Null, ..patch.clone() }).is_err());
    assert!(Arc::ptr_eq(node.next.as_ref().unwrap(), &shared));
    node.apply(patch).unwrap();
    assert_eq!((node.next.unwrap().n, shared.n), (2, 1));
}

#[test]
fn a_newtype_is_patched_as_its_value_at_the_top_and_flattened() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct User {
        email: Email,
        #[serde(flatten)]
        labels: Labels,
    }
    let labels = Labels([("a".into(), 1)].into());
    assert_eq!(patched(labels.clone(), r#"{"a":null,"b":2}"#).0, [("b".into(), 2)].into());
    let same = labels.diff(&labels).unwrap();
    assert!(same.is_empty() && text(&same) == "{}");
    fails(&Email("a@b".into()), parse(r#""a""#), &[""]);

    let user = User::from_patch(parse(r#"{"email":"a@b"}"#)).unwrap();
    fails(&user, parse(r#"{"email":"a","x":1}"#), &["/email"]);
    round_trips(&parse::<UserPatch>(r#"{"x":1,"y":null}"#));
    assert_eq!(patched(user, r#"{"a":1}"#).labels, labels);
}

#[test]
fn maps_of_maps_merge_at_every_level() {
    type Table = BTreeMap<String, BTreeMap<u8, Vec<u8>>>;
    #[derive(Partial, Serialize, Deserialize, Clone)]
    struct Sheet<K: Ord + Serialize> {
        #[partial(nested)]
        cells: Table,
        #[partial(nested)]
        named: BTreeMap<K, BTreeMap<K, u8>>,
    }
    let old: Sheet<u8> = parse(r#"{"cells":{"a":{"1":[1],"2":[2]}},"named":{"1":{"1":1}}}"#);
    let body = r#"{"cells":{"a":{"1":null,"3":[]}},"named":{"1":{"2":2}}}"#;
    let new = patched(old.clone(), body);
    assert_eq!(
        json!(new),
        json!({"cells": {"a": {"2": [2], "3": []}}, "named": {"1": {"1": 1, "2": 2}}})
    );
    assert_eq!(text(&old.diff(&new).unwrap()), body);
}

#[test]
fn a_list_of_models_is_replaced_by_items_built_from_patches() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Line {
        qty: u8,
        #[partial(read_only)]
        price: Option<u8>,
    }
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Order {
        #[partial(nested)]
        lines: Vec<Line>,
    }
    let old = Order { lines: vec![Line { qty: 1, price: Some(5) }; 2] };
    refused::<OrderPatch>(r#"{"lines":[{"qty":1,"price":1}]}"#, "/lines/0/price", ReadOnly);
    refused::<OrderPatch>(r#"{"lines":[{"qty":1},{"qyt":1}]}"#, "/lines/1/qyt", UnknownField);
    fails(&old, parse(r#"{"lines":[{},{"qty":1},{}]}"#), &["/lines/0/qty", "/lines/2/qty"]);
    let new = patched(old.clone(), r#"{"lines":[{"qty":2}]}"#);
    assert_eq!(new.lines, [Line { qty: 2, price: None }]);
    assert_eq!(old.diff(&new).unwrap().paths(), ["/lines"]);
    assert!(old.diff(&old).unwrap().is_empty());
}

#[test]
fn a_flattened_map_keeps_replacing_the_values_that_it_always_has() {
    #[derive(Partial)]
    struct Groups {
        #[serde(flatten)]
        groups: BTreeMap<String, Vec<Pair>>,
    }
    let _: Patch<BTreeMap<String, Patch<Vec<Pair>>>> = GroupsPatch::default().groups;
}

#[test]
fn the_structs_nested_is_the_choice_of_every_field_that_can_merge() {
    #[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
    #[partial(nested)]
    struct Config {
        pair: Option<Box<Pair>>,
        env: BTreeMap<String, BTreeMap<String, String>>,
        doc: Value,
        list: Vec<Value>,
        email: Email,
        id: Option<uuid::Uuid>,
        #[partial(replace)]
        whole: BTreeMap<String, u8>,
    }
    let stored = json!({"pair": {"a": 1, "b": 2}, "env": {"x": {"a": "1"}}, "doc": {"a": 1}, "list": [], "email": "a@b", "id": null, "whole": {"a": 1}});
    let old = Config::deserialize(&stored).unwrap();
    let body = json!({"pair": {"a": 9}, "env": {"x": {"b": "2"}}, "doc": {"b": 2}, "list": [{"a": null}], "whole": {"b": 2}});
    let mut expected = stored;
    json_patch::merge(&mut expected, &body);
    expected["whole"] = json!({"b": 2});
    assert_eq!(json!(patched(old.clone(), &body.to_string())), expected);
    fails(
        &old,
        ConfigPatch::default().with_email(Email("a".into())).with_id(uuid::Uuid::nil()),
        &["/email"],
    );
}

#[test]
fn the_structs_reset_is_that_of_every_field_that_has_a_default() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    #[partial(nested, reset)]
    struct Config {
        #[serde(default = "eighty")]
        port: u8,
        pair: Pair,
        address: std::net::Ipv4Addr,
    }
    fn eighty() -> u8 {
        80
    }
    let old = Config { port: 1, pair: Pair { a: 1, b: 2 }, address: [0; 4].into() };
    assert_eq!(
        patched(old.clone(), r#"{"port":null,"pair":null}"#),
        Config { port: 80, pair: Pair::default(), ..old }
    );
    refused::<ConfigPatch>(r#"{"address":null}"#, "/address", NullNotAllowed);
    fails(&old, ConfigPatch { address: Patch::Null, ..ConfigPatch::default() }, &["/address"]);
}

#[test]
fn a_lifetime_keeps_no_field_from_merging() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Var<'a> {
        name: Cow<'a, str>,
        a: u8,
        b: u8,
    }
    #[derive(Partial, Clone, Debug, PartialEq)]
    enum Source<'a> {
        Var(Var<'a>),
        Text(Cow<'a, str>),
        Not(Box<Source<'a>>),
    }
    #[derive(Partial, Clone, Debug, PartialEq)]
    #[partial(nested)]
    struct Job<'a> {
        title: &'a str,
        words: Vec<&'a str>,
        named: BTreeMap<String, Var<'a>>,
        source: Source<'a>,
        #[partial(key = name)]
        keyed: Vec<Var<'a>>,
    }
    let all = br#"{"title":"t","words":["w"],"named":{"k":{"name":"n","a":1,"b":2}},
        "source":{"Not":{"Var":{"name":"n","a":1,"b":2}}},"keyed":[{"name":"n","a":1,"b":2}]}"#;
    let old = Job::from_patch(patch_core::from_slice(all).unwrap()).unwrap();
    let body =
        r#"{"named":{"k":{"a":9}},"source":{"Not":{"Var":{"a":9}}},"keyed":[{"name":"n","a":9}]}"#;
    let mut new = old.clone();
    new.apply(patch_core::from_slice(body.as_bytes()).unwrap()).unwrap();
    assert_eq!(text(&old.diff(&new).unwrap()), body);
}
