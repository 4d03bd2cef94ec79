//! How time and memory grow with the size of a map, and with the size of a patch.

use std::collections::{BTreeMap, HashMap};
use std::time::Instant;

use patch_benches::{median, print_header};
use patch_core::{Partial, from_slice};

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

fn body(field: &str, keys: usize, value: &str) -> String {
    let members: Vec<String> = (0..keys).map(|key| format!(r#""key{key}":{value}"#)).collect();
    format!(r#"{{"{field}":{{{}}}}}"#, members.join(","))
}

/// Parses and applies `json`, and returns the number of violations.
fn patch(model: &mut Model, json: &str) -> usize {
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
