//! Validators and `redact`, through every container.

use std::collections::{BTreeMap, BTreeSet, HashSet, LinkedList, VecDeque};
use std::{borrow::Cow, cell::RefCell, rc::Rc, sync::Arc, sync::Mutex};

use patch_core::{Error, Partial, from_slice};
use serde::Deserialize;
use sqlx::types::Json;
use uuid::Uuid;

use crate::support::{pointers, send};

#[derive(Partial, Deserialize, Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[partial(validate = positive)]
struct Line {
    #[partial(redact)]
    qty: u32,
}

fn positive(line: &Line) -> Result<(), Error> {
    if line.qty == 0 { Err(Error::invalid("/qty", "must be positive")) } else { Ok(()) }
}

#[derive(Partial, Deserialize, Debug)]
struct Page<K, T> {
    #[partial(replace)]
    cursor: Option<K>,
    items: Vec<T>,
}

#[derive(Partial, Deserialize, Debug)]
struct Holder {
    lines: Option<Json<Vec<u8>>>,
    #[partial(replace)]
    line: Line,
}

type Pair = (u8, Line);

/// A test for each field, with a body in which `@` stands for a line, and the line's place.
macro_rules! through {
    ($($name:ident: $choice:ident $ty:ty, $body:literal, $pointer:literal;)*) => {$(
        #[test]
        fn $name() {
            #[derive(Partial)]
            struct Model {
                #[partial($choice)]
                #[allow(deprecated, reason = "a choice that leaves protected fields open is under test")]
                f: Option<$ty>,
            }
            let body = |qty: &str| format!(r#"{{"f":{}}}"#, $body.replace('@', &format!(r#"{{"qty":{qty}}}"#)));
            let mut model = Model { f: None };
            assert_eq!(pointers(&send(&mut model, &body("0")).unwrap_err()), [concat!("/f", $pointer, "/qty")]);
            assert!(model.f.is_none());
            for qty in ["4711", "-4711"] {
                let shown = format!("{:?}", from_slice::<ModelPatch>(body(qty).as_bytes()));
                assert!(shown.contains("<redacted>") && !shown.contains("4711"), "{shown}");
            }
            let error = send(&mut model, &body("-1")).unwrap_err();
            assert_eq!(pointers(&error), [concat!("/f", $pointer, "/qty")]);
            send(&mut model, &body("1")).unwrap();
        }
    )*};
}

through! {
    deque: replace VecDeque<Line>, "[@]", "/0";
    linked_list: replace LinkedList<Line>, "[@]", "/0";
    sorted_set: replace BTreeSet<Line>, "[@]", "/0";
    hash_set: replace HashSet<Line>, "[@]", "/0";
    index_set: replace indexmap::IndexSet<Line>, "[@]", "/0";
    slice: replace Arc<[Line]>, "[@]", "/0";
    array: replace [Rc<Line>; 1], "[@]", "/0";
    cow: replace Cow<'static, [Line]>, "[@]", "/0";
    cells: replace Mutex<RefCell<Line>>, "@", "";
    json_column: replace Json<Vec<Line>>, "[@]", "/0";
    range: replace std::ops::RangeFrom<Line>, r#"{"start":@}"#, "/start";
    bound: replace std::ops::Bound<Line>, r#"{"Included":@}"#, "/Included";
    result: replace Result<Line, String>, r#"{"Ok":@}"#, "/Ok";
    tuple_with_a_foreign_type: replace Vec<(Option<Uuid>, Line)>, "[[null,@]]", "/0/1";
    tuple_behind_an_alias: replace Pair, "[1,@]", "/1";
    another_model: replace Vec<Holder>, r#"[{"line":@}]"#, "/0/line";
    entries_of_lists: entries BTreeMap<u8, Vec<Line>>, r#"{"1":[@]}"#, "/1/0";
    entries_of_tuples: entries BTreeMap<u8, (Option<Uuid>, Line)>, r#"{"1":[null,@]}"#, "/1/1";
    merged_parameter: nested Page<Uuid, Line>, r#"{"items":[@]}"#, "/items/0";
    parameter_of_a_parameter: replace Vec<Page<u8, Page<u8, Line>>>, r#"[{"items":[{"items":[@]}]}]"#, "/0/items/0/items/0";
}

#[test]
fn a_generic_model_validates_a_parameter_that_is_declared_partial() {
    #[derive(Partial)]
    struct Batch<T: Partial> {
        #[partial(replace)]
        items: Vec<T>,
        #[partial(entries, replace)]
        named: BTreeMap<String, T>,
    }
    let mut batch = Batch::<Line> { items: Vec::new(), named: BTreeMap::new() };
    let error = send(&mut batch, r#"{"items":[{"qty":0}],"named":{"a":{"qty":0}}}"#).unwrap_err();
    assert_eq!(pointers(&error), ["/items/0/qty", "/named/a/qty"]);
}

#[test]
fn a_constant_among_the_arguments_is_not_taken_for_a_type() {
    const SIZE: usize = 1;
    #[derive(Deserialize)]
    struct Bounded<T, const N: usize>(Vec<T>);
    impl<'a, T, const N: usize> IntoIterator for &'a Bounded<T, N> {
        type Item = &'a T;
        type IntoIter = std::slice::Iter<'a, T>;
        fn into_iter(self) -> Self::IntoIter {
            self.0[..N].iter()
        }
    }
    #[derive(Partial)]
    struct Order {
        #[partial(replace)]
        lines: Bounded<Line, SIZE>,
    }
    let error =
        send(&mut Order { lines: Bounded(Vec::new()) }, r#"{"lines":[{"qty":0}]}"#).unwrap_err();
    assert_eq!(pointers(&error), ["/lines/0/qty"]);
}

#[test]
fn a_redacted_error_keeps_its_field_and_its_category() {
    assert!(serde_json::from_str::<LinePatch>(r#"{"qty":"#).unwrap_err().is_eof());
    assert!(serde_json::from_str::<LinePatch>(r#"{"qty":tru}"#).unwrap_err().is_syntax());
    let message = serde_yaml_ng::from_str::<LinePatch>("qty: hunter2").unwrap_err().to_string();
    assert!(message.contains("`qty`") && !message.contains("hunter2"), "{message}");
}

#[test]
fn a_key_that_is_a_model_is_validated() {
    #[derive(Partial, serde::Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
    #[partial(validate = Self::is_lowercase)]
    struct Key(String);
    impl Key {
        fn is_lowercase(&self) -> Result<(), Error> {
            if self.0 == self.0.to_lowercase() {
                Ok(())
            } else {
                Err(Error::invalid("", "has capitals"))
            }
        }
    }
    #[derive(Partial, Default)]
    struct Maps {
        #[partial(entries)]
        merged: BTreeMap<Key, u8>,
        #[partial(replace)]
        replaced: Vec<BTreeMap<Key, u8>>,
    }
    let error =
        send(&mut Maps::default(), r#"{"merged":{"a":1,"B":1},"replaced":[{"C":1}]}"#).unwrap_err();
    assert_eq!(pointers(&error), ["/merged/B", "/replaced/0/C"]);
}
