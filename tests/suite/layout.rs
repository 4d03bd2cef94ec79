//! No import in patch-core runs upward: not between its layers, and not from the merge engine
//! to a strategy.

use std::{fs, path::Path, path::PathBuf};

/// From the bottom up, each with what the crate's root exports of it.
const LAYERS: &[&[&str]] = &[
    &["error", "patch", "Error", "Violation", "ViolationKind", "Patch"],
    &["guesses"],
    &["shape", "Changes"],
    &["validate"],
    &["merge", "ListItem", "ListPatch"],
    &["traits", "Diff", "Partial", "PatchOf", "PatchOps"],
    &["layers", "Layers"],
    &["wire"],
    &["json", "from_slice"],
    &["edit", "from_document", "from_json_patch", "from_slice_against"],
    &["text", "Env", "from_pairs"],
    &["probe"],
    &["integrations"],
];

fn layer(name: &str) -> Option<usize> {
    LAYERS.iter().position(|names| names.contains(&name))
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

/// The text of `file` without its comment lines.
fn code(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// The names that follow `prefix` in `code`: `a` for `prefix::a::b`, `a` and `B` for
/// `prefix::{a, B}`, and `*` for a glob.
fn names_after<'a>(prefix: &'a str, code: &'a str) -> impl Iterator<Item = &'a str> {
    code.split(prefix).skip(1).flat_map(|path| {
        let names = path.strip_prefix('{').map_or(path, |list| list.split('}').next().unwrap());
        let names = names.split(|letter: char| !letter.is_alphanumeric() && !"_*".contains(letter));
        names.filter(|name| !name.is_empty()).take(if path.starts_with('{') {
            usize::MAX
        } else {
            1
        })
    })
}

#[test]
fn each_layer_uses_only_those_below_it() {
    let (root, mut uses) = (Path::new("../patch-core/src"), 0);
    for file in sources(root).iter().filter(|file| file.extension().is_some_and(|it| it == "rs")) {
        let top =
            Path::new(file.strip_prefix(root).unwrap().iter().next().unwrap()).file_stem().unwrap();
        let Some(own) = layer(top.to_str().unwrap()) else {
            assert!(top == "lib" || top == "manual", "{} is in no layer", file.display());
            continue;
        };
        for name in names_after("crate::", &code(file)) {
            assert!(layer(name).is_none_or(|used| used <= own), "{} uses `{name}`", file.display());
            uses += usize::from(layer(name).is_some());
        }
    }
    assert!(uses > 100);
}

/// The files of the merge engine, from the bottom up. The first two use each other, since the
/// default of `Merge::apply` is the function in `attempt`.
const ENGINE: &[&[&str]] = &[
    &["strategy", "attempt"],
    &["defaults", "fields", "ratchet", "undo"],
    &["replace", "walk"],
    &["merged"],
    &["flatten"],
    &["differ"],
    &["merged_field"],
];

#[test]
fn the_engine_names_no_strategy_and_each_of_its_files_uses_only_those_below() {
    let (folder, mut uses) = (Path::new("../patch-core/src/merge"), 0);
    let exports = code(&folder.join("mod.rs"));
    // The row of the engine's file that is called `name`, or that `mod.rs` exports `name` from.
    let row = |name: &str| {
        ENGINE.iter().position(|files| {
            files.iter().any(|file| {
                *file == name
                    || names_after(&format!("self::{file}::"), &exports).any(|it| it == name)
            })
        })
    };
    for file in sources(folder) {
        if file.starts_with(folder.join("strategies")) || file == folder.join("mod.rs") {
            continue;
        }
        let stem = file.file_stem().unwrap().to_str().unwrap();
        let own = row(stem).unwrap_or_else(|| panic!("`{stem}` is not listed in `ENGINE`"));
        let code = code(&file);
        for name in names_after("super::", &code).chain(names_after("merge::", &code)) {
            let other = row(name)
                .unwrap_or_else(|| panic!("`{stem}` uses `{name}`, which is not of the engine"));
            assert!(other < own || other == 0, "`{stem}` uses `{name}`, which is not below it");
            uses += 1;
        }
        // The crate's root exports strategies too.
        for name in names_after("crate::", &code).filter(|name| *name != "merge") {
            assert!(layer(name) != layer("merge") && name != "__private", "`{stem}` uses `{name}`");
        }
    }
    assert!(uses > 30);
}
