//! No import in patch-core runs upward.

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
        let text = fs::read_to_string(file).unwrap();
        let code: String =
            text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        for path in code.split("crate::").skip(1) {
            let names = path.strip_prefix('{').map_or(path, |list| list.split('}').next().unwrap());
            let names = names.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            for name in names.take(if path.starts_with('{') { usize::MAX } else { 1 }) {
                assert!(
                    layer(name).is_none_or(|used| used <= own),
                    "{} uses `{name}`",
                    file.display()
                );
                uses += usize::from(layer(name).is_some());
            }
        }
    }
    assert!(uses > 100);
}
