//! JSON Patch on a JSON value, against the public cases of RFC 6902.

use std::{env, fs, path::PathBuf};

use patch_core::{Error, Partial, from_json_patch};
use serde_json::Value;

#[derive(Partial, serde::Serialize)]
struct Holder {
    #[partial(replace)]
    doc: Value,
}

/// `doc` after `operations`, whose pointers are led into the field.
fn patched(doc: &Value, operations: &Value) -> Result<Value, Error> {
    let (mut holder, mut operations) = (Holder { doc: doc.clone() }, operations.clone());
    for operation in operations.as_array_mut().unwrap() {
        for member in ["path", "from"] {
            if let Some(Value::String(pointer)) = operation.get_mut(member)
                && (pointer.is_empty() || pointer.starts_with('/'))
            {
                pointer.insert_str(0, "/doc");
            }
        }
    }
    holder.apply(from_json_patch(operations.to_string().as_bytes(), &holder)?)?;
    Ok(holder.doc)
}

/// The public suite is not part of this repository. `RFC6902_DIR` names a folder with
/// json-patch-tests' `tests.json` and `spec_tests.json`.
#[test]
#[ignore = "needs the public test files; set RFC6902_DIR"]
fn the_public_suite_passes() {
    let folder = PathBuf::from(env::var_os("RFC6902_DIR").expect("RFC6902_DIR is not set"));
    let mut count = 0;
    for file in ["tests.json", "spec_tests.json"] {
        let cases: Vec<Value> =
            serde_json::from_slice(&fs::read(folder.join(file)).unwrap()).unwrap();
        for case in cases.iter().filter(|case| case["disabled"] != true) {
            assert_eq!(
                patched(&case["doc"], &case["patch"]).ok().as_ref(),
                case.get("expected"),
                "{case}"
            );
            count += 1;
        }
    }
    assert_eq!(count, 108);
}
