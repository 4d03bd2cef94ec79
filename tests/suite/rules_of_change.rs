//! `immutable`, `validate_change` and `ratchet`.

use std::collections::BTreeMap;

use patch_core::{Diff, Error, Partial, ViolationKind::*};

use crate::support::{causes, fails, parse, patched, pointers, refused};

#[derive(Partial, Clone, Debug, Default, PartialEq)]
#[partial(validate_change = Self::does_not_shrink)]
struct Disk {
    #[partial(immutable)]
    class: Option<u8>,
    size: u8,
}

impl Disk {
    fn does_not_shrink(old: &Self, new: &Self) -> Result<(), Error> {
        if new.size < old.size { Err(Error::invalid("/size", "may not shrink")) } else { Ok(()) }
    }
}

#[derive(Partial, Clone, Debug, PartialEq)]
struct Server {
    #[partial(nested, reset)]
    boot: Disk,
    #[partial(nested)]
    disks: BTreeMap<u8, Disk>,
    #[partial(entries, immutable)]
    selector: BTreeMap<u8, u8>,
}

fn server() -> Server {
    Server::from_patch(parse(
        r#"{"boot":{"class":1,"size":0},"disks":{"1":{"size":5}},"selector":{"1":1}}"#,
    ))
    .unwrap()
}

#[test]
fn an_immutable_field_is_set_when_built_and_then_takes_only_its_value() {
    let same = r#"{"boot":{"class":1},"disks":{"1":{"class":null},"2":{"class":7,"size":0}},"selector":{"1":1,"2":null}}"#;
    assert_eq!(patched(server(), same).disks[&2].class, Some(7));
    let other = parse(r#"{"boot":{"class":null},"disks":{"1":{"class":2}},"selector":{"2":2}}"#);
    let error = fails(&server(), other, &["/boot/class", "/disks/1/class", "/selector"]);
    assert!(causes(&error).iter().all(|(_, kind)| *kind == Immutable));
    assert_eq!(patched(server(), r#"{"boot":null}"#), server());
}

#[test]
fn neither_diff_nor_then_changes_an_immutable_field() {
    let mut new = server();
    new.boot.class = None;
    assert_eq!(pointers(&server().diff(&new).unwrap_err()), ["/boot/class"]);
    let both = parse::<ServerPatch>(r#"{"disks":{"1":null}}"#)
        .then(parse(r#"{"disks":{"1":{"class":2,"size":9}}}"#));
    assert_eq!(pointers(&both.unwrap_err()), ["/disks/1/class"]);
}

#[test]
fn required_and_immutable_check_a_version() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Page<V> {
        #[partial(required, immutable, replace)]
        version: V,
        title: u8,
    }
    let page = Page { version: 3_u8, title: 0 };
    refused::<PagePatch<u8>>(r#"{"title":1}"#, "/version", MissingField);
    fails(&page, parse(r#"{"version":2,"title":1}"#), &["/version"]);
    assert_eq!(patched(page, r#"{"version":3,"title":1}"#).title, 1);
}

#[test]
fn a_rule_of_change_sees_both_values_on_a_merge_and_a_reset_but_not_on_a_build() {
    fails(&server(), parse(r#"{"disks":{"1":{"size":4}}}"#), &["/disks/1/size"]);
    let grown = patched(server(), r#"{"boot":{"size":1},"disks":{"1":null}}"#);
    fails(&grown, parse(r#"{"boot":null}"#), &["/boot/size"]);
    assert_eq!(patched(grown, r#"{"disks":{"1":{"size":0}}}"#).disks[&1].size, 0);
}

#[derive(Partial, garde::Validate, Clone, Debug, PartialEq)]
#[partial(garde)]
struct Tag {
    #[garde(skip)]
    id: u8,
    #[garde(length(max = 2))]
    text: String,
    #[garde(skip)]
    rank: u8,
}

#[derive(Partial, garde::Validate, Clone, Debug, PartialEq)]
#[partial(garde, ratchet)]
#[garde(allow_unvalidated)]
struct Row {
    #[garde(length(max = 2))]
    name: String,
    #[garde(range(max = 9))]
    age: u8,
    #[garde(dive)]
    #[partial(key = id)]
    tags: Vec<Tag>,
}

#[test]
fn a_ratchet_excuses_an_old_violation_while_its_place_is_unchanged() {
    let tag = |id, text: &str| Tag { id, text: text.into(), rank: 0 };
    let row = Row { name: "long".into(), age: 1, tags: vec![tag(1, "long"), tag(2, "ok")] };
    for body in [
        "{}",
        r#"{"name":"long","age":2}"#,
        r#"{"name":"ok"}"#,
        r#"{"tags":[{"id":2,"text":""},{"id":1,"rank":1}]}"#,
    ] {
        patched(row.clone(), body);
    }
    fails(&row, parse(r#"{"name":"longer"}"#), &["/name"]);
    fails(&row, parse(r#"{"age":10}"#), &["/age"]);
    let mut copy = row.clone();
    assert!(copy.apply(parse(r#"{"tags":[{"id":2,"text":"long"}]}"#)).is_err());
    assert_eq!(copy, row);
    assert!(Row::from_patch(parse(r#"{"name":"long","age":1,"tags":[]}"#)).is_err());
    fails(&row.tags[0], parse("{}"), &["/text"]);
}
