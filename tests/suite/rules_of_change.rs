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

#[test]
fn a_ratchet_excuses_nothing_once_the_old_violations_fill_the_error() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    #[partial(ratchet, validate = Self::has_old_faults, validate = Self::is_young)]
    struct Legacy {
        old: u8,
        age: u8,
    }
    impl Legacy {
        fn has_old_faults(&self) -> Result<(), Error> {
            Err(Error::invalid("/old", "x".repeat(usize::from(self.old) << 20)))
        }

        fn is_young(&self) -> Result<(), Error> {
            if self.age > 9 { Err(Error::invalid("/age", "is too high")) } else { Ok(()) }
        }
    }
    fails(&Legacy { old: 0, age: 1 }, parse(r#"{"age":10}"#), &["/age"]);
    fails(&Legacy { old: 64, age: 1 }, parse(r#"{"age":10}"#), &[""]);
}

#[test]
fn a_ratchet_follows_an_item_that_a_delete_has_moved() {
    let tag = |id, text: &str| Tag { id, text: text.into(), rank: 0 };
    let row =
        Row { name: String::new(), age: 1, tags: vec![tag(1, "ok"), tag(2, "long"), tag(3, "ok")] };
    for id in [1, 3] {
        patched(row.clone(), &format!(r#"{{"tags":[{{"id":{id},"$patch":"delete"}}]}}"#));
    }
    for body in [
        r#"{"tags":[{"id":2,"$patch":"delete"},{"id":3,"text":"long"}]}"#,
        r#"{"tags":[{"id":1,"$patch":"delete"},{"id":2,"text":"longer"}]}"#,
    ] {
        assert!(row.clone().apply(parse(body)).is_err(), "{body}");
    }
}

#[test]
fn a_ratchet_excuses_no_change_at_a_place_that_the_validator_misnames() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    #[partial(ratchet, validate = Self::is_small)]
    #[serde(rename_all = "camelCase")]
    struct Plan {
        seat_count: u8,
        #[partial(entries)]
        labels: BTreeMap<u8, u8>,
    }
    impl Plan {
        fn is_small(&self) -> Result<(), Error> {
            let seats = (self.seat_count > 9).then(|| Error::invalid("/seat_count", "is large"));
            let labels = self
                .labels
                .iter()
                .filter(|(_, n)| **n > 9)
                .map(|(key, _)| Error::invalid(format!("/labels/{key}"), "is large"));
            labels.chain(seats).reduce(Error::and).map_or(Ok(()), Err)
        }
    }
    let plan = Plan { seat_count: 10, labels: BTreeMap::new() };
    patched(plan.clone(), "{}");
    fails(&plan, parse(r#"{"seatCount":200}"#), &["/seat_count"]);
    let plan = Plan { seat_count: 1, labels: [(1, 10)].into() };
    patched(plan.clone(), r#"{"labels":{"2":2}}"#);
    fails(&plan, parse(r#"{"labels":{"1":11}}"#), &["/labels/1"]);
}

#[test]
fn a_rule_of_change_holds_for_a_model_without_parts() {
    #[derive(Partial, serde::Deserialize, Clone, Debug, PartialEq)]
    #[partial(validate_change = Self::stays_closed)]
    enum Status {
        Open,
        Closed,
    }
    impl Status {
        fn stays_closed(old: &Self, new: &Self) -> Result<(), Error> {
            if (old, new) == (&Self::Closed, &Self::Open) {
                Err(Error::invalid("", "stays closed"))
            } else {
                Ok(())
            }
        }
    }
    #[derive(Partial, Clone, Debug, PartialEq)]
    #[partial(nested)]
    struct Issue {
        status: Status,
    }
    let closed = patched(Issue { status: Status::Open }, r#"{"status":"Closed"}"#);
    fails(&closed, parse(r#"{"status":"Open"}"#), &["/status"]);
}
