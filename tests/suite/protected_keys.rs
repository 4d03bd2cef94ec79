//! A flattened field never takes the key of another.

use std::collections::BTreeMap;

use patch_core::{Diff, Partial, Patch, ViolationKind::*};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::support::{causes, parse, refused};

type Extra = BTreeMap<String, Value>;

#[derive(Partial, Clone, Default)]
struct Rights {
    role: String,
}

#[derive(Partial, Clone, Default)]
struct Open {
    #[serde(flatten)]
    extra: Extra,
}

fn entry(key: &str) -> BTreeMap<String, Patch<Value>> {
    [(key.into(), Patch::Value(json!(1)))].into()
}

#[test]
fn a_type_without_the_derive_is_asked_for_its_keys() {
    #[derive(Deserialize)]
    struct Audit {
        #[serde(rename = "owner", alias = "by")]
        _owner: String,
    }
    #[derive(Deserialize)]
    #[serde(tag = "plan")]
    enum Plan {
        Free,
    }
    #[derive(Partial)]
    struct Doc {
        #[serde(flatten)]
        #[partial(read_only)]
        #[allow(deprecated)]
        audit: Option<Box<Audit>>,
        #[serde(flatten)]
        #[partial(skip)]
        #[allow(deprecated)]
        plan: Plan,
        #[serde(flatten)]
        extra: Extra,
    }
    refused::<DocPatch>(r#"{"owner":1}"#, "/owner", ReadOnly);
    refused::<DocPatch>(r#"{"by":1}"#, "/by", ReadOnly);
    refused::<DocPatch>(r#"{"plan":"Pro"}"#, "/plan", UnknownField);
    assert_eq!(parse::<DocPatch>(r#"{"other":1}"#).paths(), ["/other"]);
}

#[test]
fn a_view_keeps_the_keys_that_it_leaves_out_however_they_are_wrapped() {
    #[derive(Partial)]
    #[partial(view(name = Narrow, fields(open)))]
    struct Doc<T> {
        #[serde(flatten)]
        rights: Option<Box<T>>,
        #[serde(flatten)]
        open: Open,
    }
    refused::<Narrow<Rights>>(r#"{"role":"admin"}"#, "/role", UnknownField);
}

#[test]
fn a_read_only_parameter_keeps_its_keys_behind_a_pointer() {
    #[derive(Partial)]
    struct Doc<T: Partial> {
        #[serde(flatten)]
        #[partial(read_only)]
        rights: Option<std::sync::Arc<T>>,
        #[serde(flatten)]
        extra: Extra,
    }
    refused::<DocPatch<Rights>>(r#"{"role":"admin"}"#, "/role", ReadOnly);
}

#[test]
fn a_patch_built_in_code_is_held_to_the_same_keys() {
    #[derive(Partial, Clone, Default)]
    struct Doc {
        #[partial(read_only)]
        #[serde(default)]
        id: u8,
        #[serde(default, rename(serialize = "shown"))]
        name: u8,
        #[serde(flatten)]
        open: Open,
    }
    refused::<DocPatch>(r#"{"shown":1}"#, "/shown", UnknownField);
    for (key, kind) in [("id", ReadOnly), ("name", UnknownField), ("shown", UnknownField)] {
        let patch = DocPatch::default().with_open(OpenPatch::default().with_extra(entry(key)));
        let pointer = format!("/{key}");
        let (mut doc, expected) = (Doc::default(), [(&*pointer, kind)]);
        assert_eq!(causes(&doc.apply(patch.clone()).unwrap_err()), expected);
        assert_eq!(causes(&Doc::from_patch(patch).err().unwrap()), expected);
        assert!(doc.open.extra.is_empty());
        doc.open.extra.insert(key.into(), json!(1));
        assert_eq!(Doc::default().diff(&doc).unwrap_err().violations()[0].kind(), Unrepresentable);
    }
}

#[test]
fn a_key_that_two_structs_have_is_refused() {
    #[derive(Partial, Default)]
    struct Row<T> {
        #[partial(read_only)]
        role: u8,
        #[serde(flatten)]
        body: T,
    }
    refused::<RowPatch<Rights>>(r#"{"role":"admin"}"#, "/role", ReadOnly);
    let patch = RowPatch::default().with_body(RightsPatch::default().with_role("admin"));
    assert_eq!(causes(&Row::<Rights>::default().apply(patch).unwrap_err()), [("/role", ReadOnly)]);
}

#[test]
fn a_flattened_number_key_has_one_spelling() {
    #[derive(Partial)]
    struct Counts {
        #[serde(flatten)]
        counts: BTreeMap<i8, u8>,
    }
    for key in ["+1", "01", "-0"] {
        refused::<CountsPatch>(&format!(r#"{{"{key}":1}}"#), &format!("/{key}"), UnknownField);
    }
}
