//! Parsing and applying allocate nothing but the values.

use std::collections::BTreeMap;

use patch_core::{Partial, from_slice};

#[derive(Partial, Default)]
struct Inner {
    a: u8,
}

#[derive(Partial, Default)]
struct Side {
    side: Option<f32>,
}

#[derive(Partial, Default)]
struct Item {
    id: u8,
    size: u8,
}

#[derive(Partial)]
enum Mode {
    Fixed { size: u8 },
}

#[derive(Partial, Default)]
struct Model {
    n: u64,
    text: Option<String>,
    #[partial(nested)]
    inner: Inner,
    #[partial(nested)]
    maybe: Option<Inner>,
    #[serde(flatten)]
    flat: Side,
    #[partial(entries)]
    map: BTreeMap<u32, u32>,
    #[partial(key = id)]
    list: Vec<Item>,
    #[partial(nested)]
    mode: Option<Mode>,
}

fn allocations(model: &mut Model, json: &str) -> u64 {
    allocation_counter::measure(|| model.apply(from_slice(json.as_bytes()).unwrap()).unwrap())
        .count_total
}

#[test]
fn a_scalar_patch_allocates_nothing() {
    let json = r#"{"n":1,"text":null,"inner":{"a":1},"maybe":{"a":2},"side":0.5,"mode":{"Fixed":{"size":1}}}"#;
    assert_eq!(allocations(&mut Model::default(), json), 0);
}

#[test]
fn a_string_allocates_once() {
    assert_eq!(allocations(&mut Model::default(), r#"{"text":"hello"}"#), 1);
}

#[test]
fn one_key_into_a_large_map_allocates_only_the_patch() {
    let mut model = Model { map: (0..10_000).map(|n| (n, n)).collect(), ..Model::default() };
    assert_eq!(allocations(&mut model, r#"{"map":{"7":0}}"#), 1);
}

#[test]
fn a_few_items_of_a_keyed_list_allocate_only_the_patch() {
    let list = (0..100).map(|id| Item { id, size: 0 }).collect();
    let json = r#"{"list":[{"id":7,"size":1},{"id":70,"size":2}]}"#;
    assert_eq!(allocations(&mut Model { list, ..Model::default() }, json), 1);
}

#[test]
fn an_error_takes_no_more_memory_than_its_cap() {
    #[derive(Partial)]
    struct Order {
        #[partial(nested)]
        lines: Vec<Inner>,
    }
    let mut lines = Vec::new();
    lines.resize_with(1_000_000, InnerPatch::default);
    let patch = OrderPatch::default().with_lines(lines);
    let used = allocation_counter::measure(|| {
        let error = Order::from_patch(patch).map(|order| order.lines.len()).unwrap_err();
        assert!(error.violations().len() > 250_000);
    });
    assert!(used.bytes_max <= 64 << 20, "{}", used.bytes_max);
}
