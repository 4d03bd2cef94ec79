//! Peak memory for two request bodies of 10 MB that are made of many tiny values.
//!
//! The figures are bytes on the heap, beyond the body and the stored model, as counted by the allocator.

use std::hint::black_box;

use patch_benches::print_header;
use patch_core::{Partial, from_slice, from_slice_against};
use serde::Serialize;
use serde_json::Value;

const BODY_BYTES: usize = 10_000_000;
/// The 64 MiB that the manual allows one error.
const ERROR_CAP_MB: f64 = 67.1;

#[derive(Partial, Serialize)]
struct Series {
    points: Vec<u8>,
}

#[derive(Partial)]
struct Line {
    sku: String,
}

#[derive(Partial)]
struct Order {
    #[partial(nested)]
    lines: Vec<Line>,
}

/// `{"key":[item,item,…]}`, and the number of its items.
fn body(key: &str, item: &str) -> (String, usize) {
    let count = BODY_BYTES / (item.len() + 1);
    (format!(r#"{{"{key}":[{}]}}"#, vec![item; count].join(",")), count)
}

/// The most megabytes that `work` has allocated at one time, including its result.
#[allow(clippy::cast_precision_loss, reason = "far fewer than 2^52 bytes")]
fn peak<T>(work: impl FnOnce() -> T) -> f64 {
    allocation_counter::measure(|| drop(black_box(work()))).bytes_max as f64 / 1e6
}

fn print_row(work: &str, ours: f64, yardstick: &str, theirs: f64) {
    println!("| {work} | {ours:.1} | {yardstick} | {theirs:.1} | {:.2} |", ours / theirs);
}

/// A document is sent back in which every number differs from the stored one.
fn small_numbers() {
    let (body, count) = body("points", "2");
    let stored = Series { points: vec![1; count] };
    let ours = peak(|| {
        let patch: SeriesPatch = from_slice_against(body.as_bytes(), &stored).unwrap();
        assert_eq!(patch.points.value().map(Vec::len), Some(count));
    });
    let values = peak(|| {
        (serde_json::to_value(&stored).unwrap(), serde_json::from_str::<Value>(&body).unwrap())
    });
    print_row("`from_slice_against` on small numbers", ours, "both documents as `Value`s", values);
}

/// A model is built from items that each lack their only field, so each is a violation.
fn incomplete_items() {
    let (body, _) = body("lines", "{}");
    let parse = || from_slice::<OrderPatch>(body.as_bytes()).unwrap();
    let ours = peak(|| {
        let error = Order::from_patch(parse()).err().expect("every item lacks `sku`");
        assert_eq!(error.violations()[0].pointer(), "/lines/0/sku");
    });
    let allowed = peak(parse) + ERROR_CAP_MB;
    print_row("parsing and building `{}` items", ours, "parsing alone, and the cap", allowed);
}

fn main() {
    print_header(&["work", "peak MB", "yardstick", "its peak MB", "ratio"]);
    small_numbers();
    incomplete_items();
}
