//! JSON values against RFC 7396.

use std::{env, fs, path::PathBuf};

use patch_core::Partial;
use serde_json::{Value, json};

use crate::support::patched;

#[derive(Partial)]
struct Holder {
    #[partial(nested)]
    doc: Value,
}

fn assert_merges(target: &Value, patch: &Value, result: &Value) {
    let holder = patched(Holder { doc: target.clone() }, &json!({ "doc": patch }).to_string());
    assert_eq!(&holder.doc, result, "{target} + {patch}");
    assert_eq!(&patched(target.clone(), &patch.to_string()), result, "{target} + {patch}");
}

#[test]
fn objects_merge_and_everything_else_replaces() {
    assert_merges(
        &json!({"k": {"x": 1, "y": 2}}),
        &json!({"k": {"x": null}}),
        &json!({"k": {"y": 2}}),
    );
    assert_merges(&json!(7), &json!({"k": {"x": null}}), &json!({"k": {}}));
    assert_merges(&json!({"k": [1]}), &json!({"k": [null]}), &json!({"k": [null]}));
    assert_merges(&json!({"k": 1}), &Value::Null, &Value::Null);
}

/// The public suites are not part of this repository. `RFC7396_DIR` names a folder with
/// jsoncons's `appendix-a.json` and jsonp-test-suite's `jsonp-suite.json`.
#[test]
#[ignore = "needs the public test files; set RFC7396_DIR"]
fn the_public_suites_pass() {
    let folder = PathBuf::from(env::var_os("RFC7396_DIR").expect("RFC7396_DIR is not set"));
    let mut count = 0;
    for [file, target, cases, result] in [
        ["appendix-a.json", "given", "cases", "result"],
        ["jsonp-suite.json", "source", "tests", "target"],
    ] {
        let groups: Vec<Value> =
            serde_json::from_slice(&fs::read(folder.join(file)).unwrap()).unwrap();
        for group in &groups {
            for case in group[cases].as_array().unwrap() {
                assert_merges(&group[target], &case["patch"], &case[result]);
                count += 1;
            }
        }
    }
    assert_eq!(count, 41);
}
