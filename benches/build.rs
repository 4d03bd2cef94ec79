//! Generates the models of the `runtime` benchmark.

#[allow(dead_code, reason = "the benchmarks use the rest")]
#[path = "src/source.rs"]
mod source;

use std::{env, fs, path::Path};

use source::{Child, Model};

fn main() {
    let nested = |model| [Child { field: "inner", model, flatten: false }];
    let flattened = |field, model| Child { field, model, flatten: true };
    let models = [
        Model { name: "Twenty", fields: 0..20, children: &[] },
        Model { name: "Hundred", fields: 0..100, children: &[] },
        Model { name: "Bottom", fields: 14..20, children: &[] },
        Model { name: "Side", fields: 7..14, children: &[] },
        Model { name: "Middle", fields: 7..14, children: &nested("Bottom") },
        Model { name: "Top", fields: 0..7, children: &nested("Middle") },
        Model {
            name: "Flat",
            fields: 0..7,
            children: &[flattened("a", "Side"), flattened("b", "Bottom")],
        },
    ];
    let derives = "Debug, Default, PartialEq, serde::Serialize, serde::Deserialize";
    let source: String = models
        .iter()
        .map(|model| model.definition(derives, true, true) + &model.hand_written())
        .collect();
    let out = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(Path::new(&out).join("models.rs"), source).expect("OUT_DIR is writable");
    println!("cargo::rerun-if-changed=src/source.rs");
}
