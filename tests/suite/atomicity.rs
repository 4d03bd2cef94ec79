//! What a refusal or a panic takes back.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};

use indexmap::IndexMap;
use patch_core::{Error, Partial, Patch};
use serde::Serialize;
use serde_json::{Value, json};

use crate::support::{parse, pointers, send, text};

#[derive(Partial, Serialize)]
#[partial(validate = Self::is_allowed)]
struct Shelf {
    refuse: bool,
    note: Option<String>,
    #[partial(entries)]
    ordered: IndexMap<String, u8>,
    #[partial(entries)]
    sorted: BTreeMap<String, u8>,
    #[partial(entries)]
    object: serde_json::Map<String, Value>,
    #[partial(nested)]
    doc: Value,
}

impl Shelf {
    fn is_allowed(&self) -> Result<(), Error> {
        if self.refuse { Err(Error::invalid("", "refused")) } else { Ok(()) }
    }
}

#[test]
fn a_refusal_restores_every_map_in_its_order_without_a_clone() {
    let map = r#"{"d":1,"c":2,"b":3,"a":4}"#;
    let all = |map: &str, refuse: bool| {
        format!(
            r#"{{"refuse":{refuse},"note":null,"ordered":{map},"sorted":{map},"object":{map},"doc":{{"in":{map}}}}}"#
        )
    };
    let mut shelf = Shelf::from_patch(parse(&all(map, false))).unwrap();
    shelf.note = Some("kept".into());
    let before = text(&shelf);
    for change in [r#"{"c":null}"#, r#"{"z":1,"d":null,"c":9,"b":null,"":2,"gone":null}"#] {
        assert_eq!(pointers(&send(&mut shelf, &all(change, true)).unwrap_err()), [""]);
        assert_eq!(text(&shelf), before);
    }
}

#[test]
fn added_keys_are_taken_back_though_they_are_compound_and_not_clone() {
    #[derive(Serialize, Debug, PartialEq, Eq, Hash)]
    struct Pair(String, String);
    #[derive(Partial)]
    struct Grid {
        #[partial(entries)]
        cells: HashMap<Pair, u8>,
        size: u8,
    }
    let pair = |a: &str, b: &str| Pair(a.into(), b.into());
    let mut grid = Grid { cells: [(pair("a", "bc"), 1)].into(), size: 0 };
    let patch = GridPatch::default().with_cells([(pair("ab", "c"), Patch::Value(2))].into());
    assert!(grid.apply(GridPatch { size: Patch::Null, ..patch }).is_err());
    assert_eq!(grid.cells, [(pair("a", "bc"), 1)].into());
}

#[test]
fn taking_an_added_key_back_spares_a_stored_key_that_only_looks_like_it() {
    #[derive(Serialize, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[allow(clippy::option_option)]
    struct Cell {
        #[serde(skip_serializing_if = "Option::is_none")]
        row: Option<u8>,
        #[serde(skip_serializing_if = "Option::is_none")]
        column: Option<u8>,
        sheet: Option<Option<u8>>,
    }
    #[derive(Partial)]
    struct Grid {
        #[partial(entries)]
        cells: HashMap<Cell, u8>,
        size: u8,
    }
    let stored = Cell { row: Some(1), ..Cell::default() };
    let lookalikes =
        [Cell { column: Some(1), ..Cell::default() }, Cell { sheet: Some(None), ..stored }];
    for added in lookalikes {
        let mut grid = Grid { cells: [(stored, 1)].into(), size: 0 };
        let patch = GridPatch::default().with_cells([(added, Patch::Value(2))].into());
        assert!(grid.apply(GridPatch { size: Patch::Null, ..patch }).is_err());
        assert_eq!(grid.cells, [(stored, 1)].into());
    }
}

#[test]
fn a_default_that_panics_changes_nothing() {
    fn unset() -> String {
        panic!("the variable is not set")
    }
    #[derive(Partial, Serialize)]
    struct Database {
        #[serde(default = "unset")]
        url: String,
    }
    #[derive(Partial, Serialize)]
    struct Config {
        name: String,
        #[partial(nested)]
        databases: BTreeMap<String, Database>,
        #[partial(reset)]
        #[serde(default = "unset")]
        home: String,
    }
    let mut config = Config { name: "old".into(), databases: BTreeMap::new(), home: "/".into() };
    for body in
        [r#"{"name":"new","databases":{"a":{"url":""},"b":{}}}"#, r#"{"name":"new","home":null}"#]
    {
        assert!(catch_unwind(AssertUnwindSafe(|| send(&mut config, body))).is_err());
        assert_eq!(json!(config), json!({"name": "old", "databases": {}, "home": "/"}));
    }
}

#[test]
fn a_default_runs_once_and_is_the_value_that_was_validated() {
    thread_local!(static NEXT: Cell<u8> = const { Cell::new(0) });
    fn next() -> u8 {
        NEXT.replace(NEXT.get() + 1)
    }
    fn is_first(seat: &Seat) -> Result<(), Error> {
        if seat.number == 0 { Ok(()) } else { Err(Error::invalid("/number", "sold out")) }
    }
    #[derive(Partial)]
    #[partial(validate = is_first, validate = is_first)]
    struct Seat {
        #[serde(default = "next")]
        number: u8,
    }
    #[derive(Partial)]
    struct Ticket {
        #[partial(nested)]
        seat: Option<Seat>,
    }
    let mut ticket = Ticket { seat: None };
    send(&mut ticket, r#"{"seat":{}}"#).unwrap();
    assert_eq!((ticket.seat.unwrap().number, NEXT.get()), (0, 1));
}
