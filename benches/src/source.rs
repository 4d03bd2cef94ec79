//! Writes the source of the benchmark models, the same for every contender.

use std::fmt::Write;

/// The field types, in rotation, each with a JSON value.
const TYPES: [(&str, &str); 10] = [
    ("String", r#""Ada Lovelace""#),
    ("u64", "1815"),
    ("Option<String>", "null"),
    ("bool", "true"),
    ("Option<u32>", "42"),
    ("f64", "12.5"),
    ("Option<String>", r#""analyst""#),
    ("i32", "-7"),
    ("Option<bool>", "false"),
    ("Vec<String>", r#"["a","b"]"#),
];

const NOUNS: [&str; 20] = [
    "name",
    "id",
    "description",
    "enabled",
    "limit",
    "score",
    "locale",
    "offset",
    "verified",
    "tags",
    "title",
    "created_at",
    "notes",
    "public",
    "retry_count",
    "weight",
    "time_zone",
    "priority",
    "archived",
    "groups",
];
const OWNERS: [&str; 5] = ["", "owner_", "billing_", "last_", "default_"];

/// The name of the field at `index`, of up to 100.
#[must_use]
pub fn name(index: usize) -> String {
    format!("{}{}", OWNERS[index / 20], NOUNS[index % 20])
}

/// The JSON members that set the fields at `indices`.
#[must_use]
pub fn members(indices: impl IntoIterator<Item = usize>) -> String {
    let member = |index| format!(r#""{}":{}"#, name(index), TYPES[index % 10].1);
    indices.into_iter().map(member).collect::<Vec<_>>().join(",")
}

/// A field that holds another model.
pub struct Child<'a> {
    /// The field's name.
    pub field: &'a str,
    /// The model's name.
    pub model: &'a str,
    /// Whether it is flattened rather than nested.
    pub flatten: bool,
}

/// One model.
pub struct Model<'a> {
    /// Its name.
    pub name: &'a str,
    /// Its plain fields, by index.
    pub fields: std::ops::Range<usize>,
    /// Its other fields.
    pub children: &'a [Child<'a>],
}

const DOUBLE_OPTION: &str = r#"serde(default, skip_serializing_if = "Option::is_none", with = "serde_with::rust::double_option")"#;
const SINGLE_OPTION: &str = r#"serde(skip_serializing_if = "Option::is_none")"#;

/// The serde attribute that a peer's patch needs on a field of type `ty`. Without it, null is ignored
/// and an absent field is written as null.
#[must_use]
pub fn option_attribute(ty: &str) -> &'static str {
    if ty.starts_with("Option") { DOUBLE_OPTION } else { SINGLE_OPTION }
}

impl Child<'_> {
    fn attribute(&self) -> &'static str {
        if self.flatten { "serde(flatten)" } else { SINGLE_OPTION }
    }
}

impl Model<'_> {
    fn plain_fields(&self) -> impl Iterator<Item = (String, &'static str)> {
        self.fields.clone().map(|index| (name(index), TYPES[index % 10].0))
    }

    /// The struct, with `derives`, and with the patches `…Patch` and `…Peer` as asked.
    #[must_use]
    pub fn definition(&self, derives: &str, patch_core: bool, struct_patch: bool) -> String {
        let only = |wanted: bool, text: String| if wanted { text } else { String::new() };
        let name = self.name;
        let mut source = format!("#[derive({derives})]\n");
        source += &only(patch_core, "#[derive(patch_core::Partial)]\n".into());
        source += &only(
            struct_patch,
            format!(
                "#[derive(struct_patch::Patch)]\n#[patch(name = \"{name}Peer\")]\n\
                 #[patch(attribute(derive(Default, serde::Serialize, serde::Deserialize)))]\n"
            ),
        );
        let _ = writeln!(source, "pub struct {name} {{");
        for (field, ty) in self.plain_fields() {
            let attribute =
                only(struct_patch, format!("#[patch(attribute({}))]", option_attribute(ty)));
            let _ = writeln!(source, "{attribute} pub {field}: {ty},");
        }
        for child @ Child { field, model, flatten } in self.children {
            let ours = if *flatten { "#[serde(flatten)]" } else { "#[partial(nested)]" };
            let theirs =
                format!("#[patch(name = \"{model}Peer\", attribute({}))]", child.attribute());
            let _ = writeln!(source, "{ours} {} pub {field}: {model},", only(struct_patch, theirs));
        }
        source + "}\n"
    }

    /// The patch `…Manual`, as one writes it without a crate.
    #[must_use]
    pub fn hand_written(&self) -> String {
        let (mut fields, mut steps) = (String::new(), String::new());
        for (field, ty) in self.plain_fields() {
            let _ = writeln!(fields, "#[{}] {field}: Option<{ty}>,", option_attribute(ty));
            let _ =
                writeln!(steps, "if let Some(value) = self.{field} {{ model.{field} = value; }}");
        }
        for child @ Child { field, model, .. } in self.children {
            let _ = writeln!(fields, "#[{}] {field}: Option<{model}Manual>,", child.attribute());
            let _ = writeln!(
                steps,
                "if let Some(value) = self.{field} {{ value.apply(&mut model.{field}); }}"
            );
        }
        let name = self.name;
        format!(
            "#[derive(serde::Serialize, serde::Deserialize)]\npub struct {name}Manual {{\n{fields}}}\n\
             impl {name}Manual {{\n#[inline]\npub fn apply(self, model: &mut {name}) {{\n{steps}}}\n}}\n"
        )
    }
}
