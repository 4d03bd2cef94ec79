//! How time and memory grow with the size of a map, and with the size of a patch.

use std::collections::{BTreeMap, HashMap};
use std::time::Instant;

use patch_benches::{median, print_header};
use patch_core::{Error, Partial, from_slice};
use serde::de::DeserializeOwned;

#[derive(Partial)]
struct Item {
    n: u32,
}

#[derive(Partial, Default)]
struct Model {
    #[partial(entries)]
    hashed: HashMap<String, u32>,
    #[partial(nested)]
    sorted: BTreeMap<String, Item>,
}

#[derive(Partial, Default)]
#[partial(validate = Self::has_room)]
struct Validated {
    #[partial(entries)]
    hashed: HashMap<String, u32>,
    limit: usize,
}

impl Validated {
    fn has_room(&self) -> Result<(), Error> {
        if self.hashed.len() <= self.limit {
            Ok(())
        } else {
            Err(Error::invalid("/hashed", "is full"))
        }
    }
}

fn body(field: &str, keys: usize, value: &str) -> String {
    let members: Vec<String> = (0..keys).map(|key| format!(r#""key{key}":{value}"#)).collect();
    format!(r#"{{"{field}":{{{}}}}}"#, members.join(","))
}

/// Parses and applies `json`, and returns the number of violations.
fn patch<M: Partial<Patch: DeserializeOwned>>(model: &mut M, json: &str) -> usize {
    let outcome = from_slice(json.as_bytes()).and_then(|patch| model.apply(patch));
    outcome.err().map_or(0, |error| error.violations().len())
}

/// Prints the median microseconds, the allocations and the peak bytes of `work`.
fn report(name: &str, size: usize, rounds: usize, mut work: impl FnMut()) {
    let time = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64() * 1e6
    };
    let micros = median((0..rounds).map(time).collect());
    let memory = allocation_counter::measure(work);
    println!("| {name} | {size} | {micros:.2} | {} | {} |", memory.count_total, memory.bytes_max);
}

fn main() {
    print_header(&["work", "keys", "µs", "allocations", "peak bytes"]);
    for (name, field, value) in [
        ("one key into a `HashMap`", "hashed", "1"),
        ("one key into a nested `BTreeMap`", "sorted", r#"{"n":1}"#),
    ] {
        for size in [1000, 100_000] {
            let (mut model, one) = (Model::default(), body(field, 1, value));
            assert_eq!(patch(&mut model, &body(field, size, value)), 0);
            report(name, size, 10_001, || assert_eq!(patch(&mut model, &one), 0));
        }
    }
    for size in [1000, 100_000] {
        let (mut model, one) =
            (Validated { limit: size, ..Validated::default() }, body("hashed", 1, "1"));
        assert_eq!(patch(&mut model, &body("hashed", size, "1")), 0);
        report("one key into a validated `HashMap`", size, 10_001, || {
            assert_eq!(patch(&mut model, &one), 0);
        });
        let new = one.replace("key", "new");
        report("one new key that its validator refuses", size, 101, || {
            assert_eq!(patch(&mut model, &new), 1);
        });
    }
    for size in [10_000, 100_000] {
        let bad_end = body("hashed", size, "1").replace("}}", r#","last":"x"}}"#);
        for (name, json, violations) in [
            ("a valid patch", body("sorted", size, r#"{"n":1}"#), 0),
            ("every key refused by `apply`", body("sorted", size, "{}"), size),
            ("the last key refused by the parser", bad_end, 1),
        ] {
            report(name, size, 11, || assert_eq!(patch(&mut Model::default(), &json), violations));
        }
    }
}
