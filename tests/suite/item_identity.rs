//! An item of a keyed list whose key stays is the same item, wherever it moves.

use std::collections::BTreeMap;

use patch_core::{Diff, Error, ListPatch, Partial, ViolationKind::*, from_document};
use serde::Serialize;
use serde_json::{Value, json};

use crate::support::{causes, parse, patched, pointers, round_trips, send, text};

#[derive(Partial, Serialize, Clone, Debug, PartialEq, Default)]
#[partial(validate_change = never_shrinks)]
struct Disk {
    name: String,
    size: u8,
    note: Option<u8>,
    #[partial(entries)]
    #[serde(default)]
    labels: BTreeMap<String, u8>,
    #[partial(immutable)]
    zone: u8,
    #[partial(read_only)]
    price: u8,
    #[serde(skip_serializing)]
    secret: Option<u8>,
}

fn never_shrinks(old: &Disk, new: &Disk) -> Result<(), Error> {
    if new.size < old.size { Err(Error::invalid("/size", "may not shrink")) } else { Ok(()) }
}

#[derive(Partial, Serialize, Clone, Debug, PartialEq)]
struct Machine {
    #[partial(key = name)]
    disks: Vec<Disk>,
}

fn disk(name: char) -> Disk {
    let labels = [("x".into(), 1), ("y".into(), 1)].into();
    Disk { name: name.into(), size: 5, note: Some(1), labels, zone: 2, price: 3, secret: Some(4) }
}

fn machine(names: &str) -> Machine {
    Machine { disks: names.chars().map(disk).collect() }
}

fn replacing(items: &Value) -> String {
    let items = items.as_array().unwrap().iter().cloned().chain([json!({"$patch": "replace"})]);
    json!({ "disks": items.collect::<Value>() }).to_string()
}

#[test]
fn an_item_that_is_sent_whole_keeps_only_its_protected_fields_and_secrets() {
    let items = json!([{"name": "c", "size": 6, "labels": {"y": 2}}, {"name": "a", "size": 5}]);
    let expected = [
        Disk { size: 6, note: None, labels: [("y".into(), 2)].into(), ..disk('c') },
        Disk { note: None, labels: [].into(), ..disk('a') },
    ];
    assert_eq!(patched(machine("abc"), &replacing(&items)).disks, expected);
}

#[test]
fn an_item_that_sends_only_its_key_or_says_keep_keeps_the_rest() {
    let body = replacing(&json!([{"name": "c"}, {"name": "a", "size": 6, "$patch": "keep"}]));
    round_trips(&parse::<MachinePatch>(&body));
    assert_eq!(patched(machine("abc"), &body).disks, [disk('c'), Disk { size: 6, ..disk('a') }]);
}

#[test]
fn the_rules_of_change_hold_on_an_item_that_moves() {
    for (item, pointer, kind) in [
        (json!({"name": "a", "size": 5, "zone": 9}), "/disks/1/zone", Immutable),
        (json!({"name": "a", "size": 1}), "/disks/1/size", Invalid),
        (json!({"name": "a", "note": 1}), "/disks/1/size", MissingField),
    ] {
        let mut model = machine("abc");
        let error = send(&mut model, &replacing(&json!([{"name": "c", "size": 9}, item])));
        assert_eq!(causes(&error.unwrap_err()), [(pointer, kind)]);
        assert_eq!(model, machine("abc"));
    }
}

#[test]
fn only_a_new_order_counts_as_a_change_of_the_list() {
    let changes = |items| machine("ab").apply_tracked(parse(&replacing(&items))).unwrap().paths();
    assert_eq!(changes(json!([{"name": "b"}, {"name": "a"}])), ["/disks"]);
    assert_eq!(
        changes(json!([{"name": "a"}, {"name": "b", "size": 6, "$patch": "keep"}])),
        ["/disks/1/size"]
    );
}

#[test]
fn diffs_that_reorder_compose() {
    let (first, mut second, mut third) = (machine("abc"), machine("cab"), machine("bc"));
    second.disks[0].size = 6;
    (third.disks[1].size, third.disks[1].note) = (6, None);
    let both = first.diff(&second).unwrap().then(second.diff(&third).unwrap()).unwrap();
    assert_eq!(patched(first, &text(&both)), third);
}

#[test]
fn then_does_not_bring_back_what_a_removal_has_dropped() {
    let later = parse(r#"{"disks":[{"name":"a","size":1,"zone":1}]}"#);
    let error = parse::<MachinePatch>(&replacing(&json!([]))).then(later).unwrap_err();
    assert_eq!(causes(&error), [("/disks/0", Unrepresentable)]);
}

#[derive(Partial, Serialize, Clone, Debug, PartialEq)]
struct Line {
    #[partial(read_only)]
    #[serde(default)]
    id: u64,
    count: u8,
}

#[derive(Partial, Serialize, Clone, Debug, PartialEq)]
struct Order {
    #[partial(key = id)]
    lines: Vec<Line>,
}

fn order(lines: &[(u64, u8)]) -> Order {
    Order { lines: lines.iter().map(|&(id, count)| Line { id, count }).collect() }
}

#[test]
fn a_read_only_key_finds_its_item_and_an_item_without_one_is_new() {
    let body =
        r#"{"lines":[{"id":7,"count":2},{"id":8,"$patch":"delete"},{"count":3},{"count":4}]}"#;
    let count = |count| LinePatch::default().with_count(count);
    let lines =
        ListPatch::default().with_key(7, count(2)).without_key(8).with(count(3)).with(count(4));
    assert_eq!(parse::<OrderPatch>(body), OrderPatch::default().with_lines(lines));
    round_trips(&parse::<OrderPatch>(body));
    assert_eq!(patched(order(&[(7, 1), (8, 1)]), body), order(&[(7, 2), (0, 3), (0, 4)]));

    let pairs: OrderPatch = patch_core::from_pairs([("lines.7.count", "2")]).unwrap();
    assert_eq!(patched(order(&[(7, 1)]), &text(&pairs)), order(&[(7, 2)]));
}

#[test]
fn an_unknown_read_only_key_is_refused_on_every_route() {
    for (item, kind) in [
        (r#"{"id":9,"count":1}"#, InvalidValue),
        (r#"{"id":9,"$patch":"delete"}"#, InvalidValue),
        (r#"{"$patch":"delete"}"#, MissingField),
        (r#"{"id":7,"id":7}"#, Duplicate),
        (r#"{"id":[7]}"#, InvalidValue),
    ] {
        let error = send(&mut order(&[(7, 1)]), &format!(r#"{{"lines":[{item}]}}"#)).unwrap_err();
        assert_eq!(causes(&error), [("/lines/0/id", kind)], "{item}");
    }
    let (old, new) = (order(&[(7, 1)]), order(&[(9, 1)]));
    assert_eq!(pointers(&old.diff(&new).unwrap_err()), ["/lines/0/id"]);
    let error = from_document::<OrderPatch, _>(text(&new).as_bytes(), &old).unwrap_err();
    assert_eq!(causes(&error), [("/lines/0/id", InvalidValue)]);
}

#[test]
fn a_read_only_key_is_read_by_its_type_and_may_be_null() {
    #[derive(Partial, Serialize, Debug, PartialEq)]
    struct Row {
        #[partial(read_only)]
        id: Option<uuid::Uuid>,
        count: u8,
    }
    #[derive(Partial, Serialize, Debug, PartialEq)]
    struct Table {
        #[partial(key = id)]
        rows: Vec<Row>,
    }
    let row = |id: Option<u128>, count| Row { id: id.map(uuid::Uuid::from_u128), count };
    let body =
        json!({"rows": [{"id": format!("{:0>32}", 'A'), "count": 2}, {"id": null, "count": 3}]});
    let (body, old) = (body.to_string(), || Table { rows: vec![row(Some(10), 1)] });
    let expected = Table { rows: vec![row(Some(10), 2), row(None, 3)] };
    assert_eq!(patched(old(), &body), expected);
    assert_eq!(
        patched(old(), &text(&from_document::<TablePatch, _>(body.as_bytes(), &old()).unwrap())),
        expected
    );
}
