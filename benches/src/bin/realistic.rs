//! Build times on models as real crates have them: 60 structs that hold enums, ids, lists, maps and
//! each other. Each patch is parsed and applied.
//!
//! The figure is the time that a derive adds to the same models without it.
//! `realistic FOLDER` only writes the three crates into that folder, for a profiler.

use std::{fmt::Write, path::PathBuf};

use patch_benches::{median, print_header, source::option_attribute, subject::Subject};

const MODELS: usize = 60;
const ROUNDS: usize = 5;

/// What each model derives, and struct-patch's patch too. Our patches have the same traits.
const DERIVES: &str = "serde::Serialize, serde::Deserialize, Clone, Debug, PartialEq";
const SERDE: &str = "serde = { version = '1', features = ['derive'] }";
/// The members of a stored model that holds no other.
const STORED: &str = r#""name":"Grace","title":"Dr","count":1,"state":"Open","owner":1,"items":[],"members":[2],"labels":{}"#;
/// The members of a patch of such a model.
const SENT: &str = r#""name":"Ada","note":"hi","state":"Closed","owner":7,"items":[{"sku":"a","count":2}],"labels":{"a":"b"}"#;

/// The fields that every model has. The upper half of the models also holds two of the lower half.
const FIELDS: [(&str, &str); 10] = [
    ("name", "String"),
    ("title", "String"),
    ("note", "Option<String>"),
    ("limit", "Option<u32>"),
    ("count", "u64"),
    ("state", "State"),
    ("owner", "Id"),
    ("items", "Vec<Item>"),
    ("members", "Vec<Id>"),
    ("labels", "std::collections::BTreeMap<String, String>"),
];

#[derive(Clone, Copy, PartialEq)]
enum Contender {
    /// The models alone. Each is parsed, as the application would parse it without any patch.
    Bare,
    StructPatch,
    PatchCore,
}

impl Contender {
    const ALL: [Self; 3] = [Self::Bare, Self::StructPatch, Self::PatchCore];

    fn name(self) -> &'static str {
        match self {
            Self::Bare => "bare",
            Self::StructPatch => "struct-patch",
            Self::PatchCore => "patch-core",
        }
    }

    fn dependencies(self) -> String {
        let own = match self {
            Self::Bare => String::new(),
            Self::StructPatch => "struct-patch = { version = '0.14', default-features = false }\n\
                 serde_with = { version = '3', default-features = false }"
                .into(),
            Self::PatchCore => Subject::patch_core(),
        };
        format!("{SERDE}\n{own}")
    }

    /// The attributes of the model `name`.
    fn attributes(self, name: &str) -> String {
        let own = match self {
            Self::Bare => String::new(),
            Self::StructPatch => format!(
                "#[derive(struct_patch::Patch)] #[patch(name = \"{name}Patch\")] \
                 #[patch(attribute(derive({DERIVES})))]"
            ),
            Self::PatchCore => "#[derive(patch_core::Partial)] #[partial(nested)]".into(),
        };
        format!("#[derive({DERIVES})] {own}")
    }

    /// The attributes of a field of type `ty`.
    fn field_attributes(self, ty: &str) -> String {
        match self {
            Self::StructPatch => format!("#[patch(attribute({}))]", option_attribute(ty)),
            Self::Bare | Self::PatchCore => String::new(),
        }
    }

    /// The statements that patch `model`, whose type is `name`, with `body`.
    fn patch(self, name: &str) -> String {
        let parse = format!("let patch: {name}Patch = serde_json::from_str(body).unwrap();");
        match self {
            Self::Bare => String::new(),
            Self::StructPatch => format!("{parse} struct_patch::Patch::apply(&mut model, patch);"),
            Self::PatchCore => {
                format!("{parse} patch_core::Partial::apply(&mut model, patch).unwrap();")
            }
        }
    }

    fn source(self) -> String {
        // struct-patch has nothing to derive for these three types.
        let ours = if self == Self::PatchCore { "#[derive(patch_core::Partial)]" } else { "" };
        let mut items = format!(
            "#[derive({DERIVES})] {ours} pub enum State {{ Open, Closed, Archived }}\n\
             #[derive({DERIVES})] {ours} pub struct Id(pub u64);\n\
             #[derive({DERIVES})] {ours} pub struct Item {{ pub sku: String, pub count: u32 }}\n"
        );
        let mut calls = String::new();
        for index in 0..MODELS {
            let name = format!("Model{index}");
            let _ = writeln!(items, "{} pub struct {name} {{", self.attributes(&name));
            for (field, ty) in FIELDS {
                let _ = writeln!(items, "{} pub {field}: {ty},", self.field_attributes(ty));
            }
            if let Some(first) = index.checked_sub(MODELS / 2) {
                for (field, child) in [("first", first), ("second", (first + 1) % (MODELS / 2))] {
                    if self == Self::StructPatch {
                        let _ = write!(items, "#[patch(name = \"Model{child}Patch\")] ");
                    }
                    let attributes = self.field_attributes("Model");
                    let _ = writeln!(items, "{attributes} pub {field}: Model{child},");
                }
            }
            let _ = writeln!(
                items,
                "}}\n#[allow(unused)] fn run{index}(stored: &str, body: &str) {{ \
                 let mut model: {name} = serde_json::from_str(stored).unwrap(); {} \
                 println!(\"{{model:?}}\"); }}",
                self.patch(&name)
            );
            let arguments = if index < MODELS / 2 { "stored, body" } else { "outer, outer_body" };
            let _ = writeln!(calls, "run{index}({arguments});");
        }
        let (stored, body) = (format!("{{{STORED}}}"), format!("{{{SENT}}}"));
        let outer = format!(r#"{{{STORED},"first":{stored},"second":{stored}}}"#);
        let outer_body = format!(r#"{{{SENT},"first":{body}}}"#);
        format!(
            "{items}fn main() {{ let (stored, body, outer, outer_body) = \
             ({stored:?}, {body:?}, {outer:?}, {outer_body:?});\n{calls}}}"
        )
    }
}

fn main() {
    let (scratch, kept) =
        (tempfile::tempdir().unwrap(), std::env::args().nth(1).map(PathBuf::from));
    let root = kept.as_deref().unwrap_or(scratch.path());
    let subjects = Contender::ALL.map(|contender| {
        let subject = Subject::new(root.join(contender.name()), &contender.dependencies());
        subject.write(&contender.source());
        subject
    });
    if kept.is_some() {
        return;
    }
    let [_, theirs, ours] = subjects.each_ref().map(|subject| subject.cargo("run").1);
    assert_eq!(ours, theirs, "the contenders disagree");

    print_header(&[
        "work",
        "bare (s)",
        "struct-patch adds (s)",
        "patch-core adds (s)",
        "÷ struct-patch",
    ]);
    for command in ["check", "build"] {
        let time = |subject: &Subject| {
            subject.cargo("clean --package subject");
            subject.cargo(command).0
        };
        for subject in &subjects {
            // Compiles the dependencies.
            subject.cargo(command);
        }
        let rounds: Vec<[f64; 3]> = (0..ROUNDS).map(|_| subjects.each_ref().map(time)).collect();
        let column = |of: fn([f64; 3]) -> f64| median(rounds.iter().copied().map(of).collect());
        println!(
            "| `cargo {command}` | {:.2} | {:.2} | {:.2} | {:.2} |",
            column(|[bare, ..]| bare),
            column(|[bare, theirs, _]| theirs - bare),
            column(|[bare, _, ours]| ours - bare),
            column(|[bare, theirs, ours]| (ours - bare) / (theirs - bare)),
        );
    }
}
