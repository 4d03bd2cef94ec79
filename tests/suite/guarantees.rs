//! The promise as a table: each guarantee against each way to hold a value.
//!
//! A row that is `merged` or `built` holds every guarantee. One that is `replaced` goes through the
//! value's own serde impls, which know no protected field and no unknown key. That draws a warning
//! (`ui/no_choice.rs`) unless it is asked for, and is a limit in the manual.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use patch_core::{Error, Partial, Patch, ViolationKind::*, from_slice};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::{causes, parse, send};

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[partial(validate = is_positive)]
struct Line {
    id: u8,
    qty: u8,
    #[partial(read_only)]
    price: Option<u8>,
    #[partial(skip)]
    cost: Option<u8>,
    #[partial(redact)]
    pin: Option<u16>,
}

fn is_positive(line: &Line) -> Result<(), Error> {
    if line.qty == 0 { Err(Error::invalid("/qty", "must be positive")) } else { Ok(()) }
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
enum External {
    V(Line),
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(tag = "t")]
enum Internal {
    V {
        line: Option<u8>,
        #[serde(flatten)]
        rest: Line,
    },
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Newtype(Line);

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Merges<T> {
    #[partial(nested)]
    v: T,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Lists<T> {
    v: Vec<T>,
}

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Merged,
    Built,
    Replaced,
}

/// One row. In `template`, `@` stands for the members of the line at `place`.
struct Row {
    way: Way,
    template: &'static str,
    place: &'static str,
}

impl Row {
    fn body(&self, members: &str) -> String {
        format!(r#"{{"n":1,{}}}"#, self.template.replace('@', &format!(r#""id":1,{members}"#)))
    }

    fn at(&self, key: &str) -> String {
        format!("{}/{key}", self.place)
    }

    /// `through` reads a body as the full patch or as a view that has the field.
    fn check<M>(&self, through: fn(&str) -> Result<M::Patch, Error>)
    where
        M: Partial<Patch: std::fmt::Debug> + Serialize + serde::de::DeserializeOwned,
    {
        let stored: Value = parse(
            &self.body(r#""qty":1,"price":5,"cost":5,"pin":5"#).replace(r#""n":1"#, r#""n":0"#),
        );
        let after = |members: &str| {
            let mut model = M::deserialize(&stored).unwrap();
            let before = json!(model);
            let outcome = through(&self.body(members)).and_then(|patch| model.apply(patch));
            assert!(outcome.is_ok() || json!(model) == before, "not atomic");
            outcome.map(|()| json!(model))
        };
        assert_eq!(causes(&after(r#""qty":0"#).unwrap_err()), [(&*self.at("qty"), Invalid)]);

        let error = after(r#""qty":1,"pin":471100"#).unwrap_err();
        assert_eq!(causes(&error), [(&*self.at("pin"), InvalidValue)]);
        let shown = format!("{error} {:?}", through(&self.body(r#""qty":1,"pin":4711"#)).unwrap());
        assert!(!shown.contains("4711"), "{shown}");

        if self.way == Way::Replaced {
            return assert_eq!(
                after(r#""qty":1,"price":9"#).unwrap().pointer(&self.at("price")),
                Some(&json!(9))
            );
        }
        for (key, kind) in [("price", ReadOnly), ("cost", UnknownField), ("qyt", UnknownField)] {
            assert_eq!(
                causes(&after(&format!(r#""qty":1,"{key}":9"#)).unwrap_err()),
                [(&*self.at(key), kind)]
            );
        }
        let kept = if self.way == Way::Merged { json!(5) } else { Value::Null };
        let model = after(r#""qty":2"#).unwrap();
        for key in ["price", "cost", "pin"] {
            assert_eq!(model.pointer(&self.at(key)), Some(&kept));
        }
    }
}

macro_rules! table {
    ($($name:ident: $way:ident $(#[$attribute:meta])* $ty:ty, $template:literal, $place:literal;)*) => {$(
        #[test]
        fn $name() {
            #[derive(Partial, Serialize, Deserialize)]
            #[partial(view(name = With, fields(f, n)), view(name = Without, fields(n)))]
            struct Model {
                $(#[$attribute])*
                f: $ty,
                n: u8,
            }
            let row = Row { way: Way::$way, template: $template, place: $place };
            row.check::<Model>(|body| from_slice(body.as_bytes()));
            row.check::<Model>(|body| from_slice::<With>(body.as_bytes()).map(Into::into));

            let body = row.body(r#""qty":2"#);
            let error = from_slice::<Without>(body.as_bytes()).unwrap_err();
            assert!(causes(&error).iter().all(|(_, kind)| *kind == UnknownField));

            // A good change to the field is taken back when its neighbour is refused.
            let mut model: Model = parse(&row.body(r#""qty":1"#));
            let before = json!(model);
            assert!(model.apply(ModelPatch { n: Patch::Null, ..parse(&body) }).is_err());
            assert_eq!(json!(model), before);
            send(&mut model, &body).unwrap();
        }
    )*};
}

table! {
    direct: Merged #[partial(nested)] Line, r#""f":{@}"#, "/f";
    option: Merged #[partial(nested)] Option<Line>, r#""f":{@}"#, "/f";
    boxed: Merged #[partial(nested)] Box<Line>, r#""f":{@}"#, "/f";
    arc: Merged #[partial(nested)] Arc<Line>, r#""f":{@}"#, "/f";
    list: Built #[partial(nested)] Vec<Line>, r#""f":[{@}]"#, "/f/0";
    keyed_list: Merged #[partial(key = id)] Vec<Line>, r#""f":[{@}]"#, "/f/0";
    map: Merged #[partial(nested)] BTreeMap<String, Line>, r#""f":{"k":{@}}"#, "/f/k";
    map_of_lists: Built #[partial(nested)] BTreeMap<String, Vec<Arc<Line>>>, r#""f":{"k":[{@}]}"#, "/f/k/0";
    flattened: Merged #[serde(flatten)] Line, "@", "";
    flattened_arc: Merged #[serde(flatten)] Arc<Line>, "@", "";
    flattened_map: Merged #[serde(flatten)] BTreeMap<String, Line>, r#""k":{@}"#, "/k";
    variant: Merged #[partial(nested)] External, r#""f":{"V":{@}}"#, "/f/V";
    variant_before_its_tag: Merged #[partial(nested)] Internal, r#""f":{@,"t":"V"}"#, "/f";
    flattened_variant: Merged #[serde(flatten)] Internal, r#"@,"t":"V""#, "";
    newtype: Merged #[partial(nested)] Newtype, r#""f":{@}"#, "/f";
    flattened_newtype: Merged #[serde(flatten)] Newtype, "@", "";
    type_parameter: Merged #[partial(nested)] Merges<Line>, r#""f":{"v":{@}}"#, "/f/v";
    listed_type_parameter: Replaced #[partial(nested)] #[allow(deprecated)] Lists<Line>, r#""f":{"v":[{@}]}"#, "/f/v/0";
    replaced_list: Replaced #[partial(replace)] Vec<Line>, r#""f":[{@}]"#, "/f/0";
    set: Replaced #[partial(replace)] BTreeSet<Line>, r#""f":[{@}]"#, "/f/0";
    tuple: Replaced #[partial(replace)] (u8, Line), r#""f":[0,{@}]"#, "/f/1";
    entries: Replaced #[partial(entries, replace)] BTreeMap<String, Line>, r#""f":{"k":{@}}"#, "/f/k";
    via_serde: Replaced #[partial(via_serde)] #[allow(deprecated)] Line, r#""f":{@}"#, "/f";
}
