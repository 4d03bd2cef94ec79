//! Debug build times: 50 structs of 20 fields, each parsed, serialized and applied.

use std::fmt::Write;
use std::{fs, path::Path, process::Command, time::Instant};

use patch_benches::source::{Model, members};
use patch_benches::{median, print_header, root};

const STRUCTS: usize = 50;
const ROUNDS: usize = 7;

struct Contender {
    name: &'static str,
    dependencies: String,
    /// The definition of one model, and an expression that reads its patch from `body`.
    source: fn(&Model<'_>) -> (String, String),
    /// Applies `patch` to `model`.
    apply: &'static str,
}

fn contenders() -> [Contender; 4] {
    let ours = format!("patch-core = {{ path = '{}' }}", root().join("patch-core").display());
    let serde = "serde = { version = '1', features = ['derive'] }\nserde_with = { version = '3', default-features = false }";
    let apply = "patch_core::Partial::apply(&mut model, patch).unwrap()";
    [
        Contender {
            name: "struct-patch",
            dependencies: format!(
                "{serde}\nstruct-patch = {{ version = '0.14', default-features = false }}"
            ),
            source: |model| {
                (
                    model.definition("Debug, Default", false, true),
                    format!("serde_json::from_slice::<{}Peer>", model.name),
                )
            },
            apply: "struct_patch::Patch::apply(&mut model, patch)",
        },
        Contender {
            name: "hand-written",
            dependencies: serde.into(),
            source: |model| {
                (
                    model.definition("Debug, Default", false, false) + &model.hand_written(),
                    format!("serde_json::from_slice::<{}Manual>", model.name),
                )
            },
            apply: "patch.apply(&mut model)",
        },
        Contender {
            name: "patch-core",
            dependencies: ours.clone(),
            source: |model| {
                (
                    model.definition("Debug, Default", true, false),
                    format!("serde_json::from_slice::<{}Patch>", model.name),
                )
            },
            apply,
        },
        Contender {
            name: "patch-core with its `from_slice`",
            dependencies: ours,
            source: |model| {
                (
                    model.definition("Debug, Default", true, false),
                    format!("patch_core::from_slice::<{}Patch>", model.name),
                )
            },
            apply,
        },
    ]
}

fn write_crate(contender: &Contender, folder: &Path) {
    let (mut items, mut calls) = (String::new(), String::new());
    for index in 0..STRUCTS {
        let name = &format!("Model{index}");
        let (definition, parse) = (contender.source)(&Model { name, fields: 0..20, children: &[] });
        let apply = contender.apply;
        let _ = writeln!(
            items,
            "{definition}fn run{index}(body: &[u8]) {{ let mut model = {name}::default(); \
             let patch = {parse}(body).unwrap(); let json = serde_json::to_string(&patch).unwrap(); \
             {apply}; println!(\"{{json}} {{model:?}}\"); }}"
        );
        let _ = writeln!(calls, "run{index}(body);");
    }
    let main = format!("{items}fn main() {{ let body = br#\"{{{}}}\"#;\n{calls}}}", members(0..20));
    let package = "[package]\nname = 'subject'\nedition = '2024'\n[workspace]\n[dependencies]\nserde_json = '1'";
    fs::create_dir_all(folder.join("src")).unwrap();
    fs::write(folder.join("src/main.rs"), main).unwrap();
    fs::write(folder.join("Cargo.toml"), format!("{package}\n{}\n", contender.dependencies))
        .unwrap();
    fs::copy(root().join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
}

/// Runs cargo in `folder`, and returns the seconds it took and what it printed.
fn cargo(folder: &Path, arguments: &str) -> (f64, String) {
    let mut command = Command::new(env!("CARGO"));
    command.args(arguments.split(' ')).arg("--quiet").current_dir(folder);
    let start = Instant::now();
    let output =
        command.env("CARGO_INCREMENTAL", "0").env("CARGO_TARGET_DIR", "target").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stdout).into())
}

fn main() {
    let (contenders, scratch) = (contenders(), tempfile::tempdir().unwrap());
    let folders: Vec<_> =
        (0..contenders.len()).map(|index| scratch.path().join(index.to_string())).collect();
    let mut cold = Vec::new();
    for (contender, folder) in contenders.iter().zip(&folders) {
        write_crate(contender, folder);
        let tree = cargo(folder, "tree --prefix none --edges normal,build").1;
        let crates = tree
            .lines()
            .skip(1)
            .map(|line| line.trim_end_matches(" (*)"))
            .collect::<std::collections::HashSet<_>>()
            .len();
        cold.push((cargo(folder, "build").0, crates));
        assert_eq!(
            cargo(folder, "run").1,
            cargo(&folders[0], "run").1,
            "{} disagrees",
            contender.name
        );
    }

    let mut samples = vec![Vec::new(); contenders.len()];
    for _ in 0..ROUNDS {
        for (folder, samples) in folders.iter().zip(&mut samples) {
            cargo(folder, "clean --package subject");
            samples.push(cargo(folder, "build").0);
        }
    }
    let warm: Vec<f64> = samples.into_iter().map(median).collect();
    print_header(&["contender", "build (s)", "÷ struct-patch", "cold build (s)", "dependencies"]);
    for ((contender, seconds), (cold, crates)) in contenders.iter().zip(&warm).zip(cold) {
        println!(
            "| {} | {seconds:.2} | {:.2} | {cold:.1} | {crates} |",
            contender.name,
            seconds / warm[0]
        );
    }
}
