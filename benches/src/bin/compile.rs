//! Debug build times: 50 structs of 20 fields, each parsed, serialized and applied.

use std::{collections::HashSet, fmt::Write};

use patch_benches::source::{Model, members};
use patch_benches::{print_header, subject::Subject};

const STRUCTS: usize = 50;
const ROUNDS: u8 = 9;

struct Contender {
    name: &'static str,
    dependencies: String,
    /// The definition of one model, and an expression that reads its patch from `body`.
    source: fn(&Model<'_>) -> (String, String),
    /// Applies `patch` to `model`.
    apply: &'static str,
}

fn contenders() -> [Contender; 4] {
    let ours = Subject::patch_core();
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

fn source(contender: &Contender) -> String {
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
    format!("{items}fn main() {{ let body = br#\"{{{}}}\"#;\n{calls}}}", members(0..20))
}

fn main() {
    let (contenders, scratch) = (contenders(), tempfile::tempdir().unwrap());
    let (mut subjects, mut once) = (Vec::new(), Vec::new());
    for (index, contender) in contenders.iter().enumerate() {
        let subject = Subject::new(scratch.path().join(index.to_string()), &contender.dependencies);
        subject.write(&source(contender));
        let tree = subject.cargo("tree --prefix none --edges normal,build").1;
        let crates: HashSet<_> =
            tree.lines().skip(1).map(|line| line.trim_end_matches(" (*)")).collect();
        once.push((subject.cargo("build").0, crates.len(), subject.release_size() / 1024));
        subjects.push(subject);
        assert_eq!(
            subjects[index].cargo("run").1,
            subjects[0].cargo("run").1,
            "{} disagrees",
            contender.name
        );
    }

    // A machine that is fast and slow by turns can put two medians in different states, so these are means.
    let mut warm = vec![0.0; contenders.len()];
    for _ in 0..ROUNDS {
        for (subject, mean) in subjects.iter().zip(&mut warm) {
            *mean += subject.rebuild() / f64::from(ROUNDS);
        }
    }
    print_header(&[
        "contender",
        "build (s)",
        "÷ struct-patch",
        "cold build (s)",
        "dependencies",
        "release binary (KiB)",
    ]);
    for ((contender, seconds), (cold, crates, size)) in contenders.iter().zip(&warm).zip(once) {
        println!(
            "| {} | {seconds:.2} | {:.2} | {cold:.1} | {crates} | {size} |",
            contender.name,
            seconds / warm[0]
        );
    }
}
