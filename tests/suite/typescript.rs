//! TypeScript declarations. `.ci/typescript` has `tsc` check them against `tests/typescript/patches.ts`,
//! whose bodies are sent to the parser here.

use std::collections::BTreeMap;
use std::{env, fs, path::PathBuf, sync::Arc};

use patch_core::{Partial, Patch};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::{Config, TS};

/// A thing to do.
#[derive(Partial)]
#[partial(ts_rs, nested, view(name = Rename, fields(title)))]
#[serde(rename_all = "camelCase")]
struct Task {
    #[partial(read_only)]
    id: u32,
    /// What to do, as in `*/`.
    title: String,
    due_at: Option<u32>,
    #[partial(reset)]
    #[serde(rename = "x-rank")]
    rank: u8,
    tags: Vec<Priority>,
    parent: Option<Box<Task>>,
    place: Arc<Address>,
    scores: BTreeMap<Priority, u8>,
    sites: BTreeMap<String, Address>,
    #[partial(key = name)]
    steps: Vec<Checkpoint>,
    #[partial(append)]
    watchers: Vec<String>,
    #[partial(nested)]
    stops: Vec<Address>,
    state: State,
    repeat: Repeat,
    alarm: Alarm,
    page: Page<Address>,
    #[partial(nested)]
    note: Note,
    flat: Flat,
    open: Open,
    extra: Value,
}

#[derive(TS, Serialize, Deserialize, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Priority {
    Low,
    High,
}

#[derive(Partial, TS, Clone)]
#[partial(ts_rs)]
#[ts(export_to = "places/")]
struct Address {
    city: String,
    zip: Option<String>,
}

#[derive(Partial)]
#[partial(ts_rs)]
struct Checkpoint {
    name: String,
    #[partial(required)]
    done: bool,
}

#[derive(Partial)]
#[partial(ts_rs)]
#[serde(tag = "type", rename_all = "lowercase")]
enum State {
    Open,
    Done { by: Option<String> },
    Moved(Address),
}

#[derive(Partial)]
#[partial(ts_rs)]
enum Repeat {
    Never,
    Days(u8),
    Between(u8, u8),
    Weekly { day: u8 },
}

#[derive(Partial)]
#[partial(ts_rs)]
#[serde(tag = "t", content = "c")]
enum Alarm {
    Off,
    At { hour: u8 },
}

#[derive(Partial)]
#[partial(ts_rs)]
struct Page<T: Partial> {
    #[partial(nested)]
    first: T,
    #[partial(nested)]
    next: Option<Box<Page<T>>>,
}

#[derive(Partial)]
#[partial(ts_rs)]
struct Note(Option<String>);

#[derive(Partial)]
#[partial(ts_rs)]
struct Flat {
    own: u8,
    #[serde(flatten)]
    address: Address,
    #[serde(flatten)]
    alarm: Alarm,
    #[serde(flatten)]
    repeat: Repeat,
}

#[derive(Partial)]
#[partial(ts_rs)]
struct Open {
    own: String,
    #[serde(flatten)]
    rest: BTreeMap<String, u8>,
}

fn inline<T: TS>() -> String {
    T::inline(&Config::new())
}

#[test]
fn a_view_has_only_its_fields_and_their_docs() {
    let expected = "type Rename = { \n/**\n * What to do, as in `*\\/`.\n */\ntitle?: string, };";
    assert_eq!(Rename::decl(&Config::new()), expected);
    assert_eq!(TaskPatch::docs().unwrap(), "/**\n * A thing to do.\n */\n");
}

#[test]
fn a_key_is_optional_unless_required_and_null_only_if_it_clears() {
    assert_eq!(inline::<AddressPatch>(), "{ city?: string, zip?: string | null, }");
    assert_eq!(inline::<CheckpointPatch>(), "{ name?: string, done: boolean, }");
}

#[test]
fn each_instance_of_a_generic_patch_has_its_own_declaration() {
    #[derive(Partial)]
    #[partial(ts_rs)]
    struct Borrowed<'a, T> {
        name: &'a str,
        items: Vec<T>,
    }

    assert_eq!(
        PagePatch::<Address>::decl(&Config::new()),
        "type PagePatch_Address = { first?: AddressPatch, next?: PagePatch_Address | null, };"
    );
    assert_eq!(
        BorrowedPatch::<Option<u8>>::decl(&Config::new()),
        "type BorrowedPatch_Option_u8 = { name?: string, items?: Array<number | null>, };"
    );
}

#[test]
fn a_field_follows_its_ts_attributes() {
    #[derive(Partial, TS)]
    #[partial(ts_rs)]
    struct Event {
        #[ts(type = "string")]
        id: Option<uuid::Uuid>,
        #[ts(as = "Option<String>")]
        link: Option<url::Url>,
        #[ts(as = "Option<_>", optional)]
        count: u8,
        #[ts(skip)]
        hidden: uuid::Uuid,
    }

    #[derive(Partial)]
    #[partial(ts_rs)]
    struct Coded {
        #[serde(with = "time::serde::rfc3339")]
        at: time::OffsetDateTime,
        #[ts(type = "string")]
        id: uuid::Uuid,
    }

    let expected =
        "{ id?: string | null, link?: string | null, count?: number, hidden?: unknown, }";
    assert_eq!(inline::<EventPatch>(), expected);
    assert_eq!(inline::<CodedPatch>(), "{ at?: unknown, id?: string, }");
}

#[test]
fn a_patch_in_a_hand_written_struct_may_be_null() {
    #[derive(TS, Serialize)]
    struct Edit {
        #[serde(default, skip_serializing_if = "Patch::is_missing")]
        bio: Patch<String>,
        #[ts(flatten)]
        address: AddressPatch,
    }

    let expected = "{ bio?: string | null, } & ({ city?: string, zip?: string | null, })";
    assert_eq!(inline::<Edit>(), expected);
}

#[test]
fn exporting_a_patch_writes_what_it_imports() {
    let scratch = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("typescript");
    let folder = env::var_os("TS_RS_EXPORT_DIR").map_or(scratch, PathBuf::from);
    TaskPatch::export_all(&Config::new().with_out_dir(&folder)).unwrap();

    let task = fs::read_to_string(folder.join("TaskPatch.ts")).unwrap();
    let imports = task.lines().filter_map(|line| line.strip_prefix("import ")?.split('"').nth(1));
    let imports: Vec<_> = imports.collect();
    assert!(
        imports.contains(&"./places/AddressPatch") && imports.contains(&"./Priority"),
        "{task}"
    );
    assert!(imports.iter().all(|path| folder.join(format!("{path}.ts")).is_file()), "{task}");
}

#[test]
fn the_parser_takes_and_refuses_the_bodies_that_tsc_does() {
    let (mut is_refused, mut bodies) = (false, 0);
    for line in include_str!("../typescript/patches.ts").lines().map(str::trim) {
        if let Some(body) = line.strip_suffix(',').filter(|body| body.starts_with('{')) {
            let outcome = patch_core::from_slice::<TaskPatch>(body.as_bytes());
            assert_eq!(outcome.is_err(), is_refused, "{body}");
            bodies += 1;
        }
        is_refused = line.starts_with("// @ts-expect-error");
    }
    assert!(bodies > 30);
}

#[derive(Partial, TS)]
#[partial(ts_rs)]
#[ts(export, export_to = concat!(env!("CARGO_TARGET_TMPDIR"), "/exported/"))]
struct Exported {
    size: u8,
}

#[test]
fn an_exported_model_has_a_test_that_exports_its_patch() {
    export_bindings_exportedpatch();
    let file = concat!(env!("CARGO_TARGET_TMPDIR"), "/exported/ExportedPatch.ts");
    let text = fs::read_to_string(file).unwrap();
    assert!(text.ends_with("export type ExportedPatch = { size?: number, };\n"), "{text}");
}
