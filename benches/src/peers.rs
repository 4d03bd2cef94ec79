//! The README's comparison: each crate gets the same model and the same bodies.

use std::collections::BTreeMap;

use optionable::OptionableConvert;
use serde::{Deserialize, Serialize};
use serde_json::{Value, from_str, json};

/// Defines `User` with these attributes, and `outcome`, which applies a body to one with `$apply`.
macro_rules! contender {
    ($(#[$attribute:meta])* $(, note: #[$note:meta])? $(, labels: #[$labels:meta])?; $apply:expr) => {
        use super::*;

        #[derive(Serialize, Deserialize, Debug)]
        $(#[$attribute])*
        struct User {
            name: String,
            bio: Option<String>,
            $(#[$note])?
            note: Option<String>,
            $(#[$labels])?
            labels: BTreeMap<String, u8>,
            #[serde(skip)]
            cache: u8,
        }

        /// The field at `key` after `body`, or `"error"`.
        fn outcome(body: &str, key: &str) -> Value {
            let (some, labels) = (Some(String::from("old")), [("a".into(), 1)].into());
            let mut user = User { name: "old".into(), bio: some.clone(), note: some, labels, cache: 1 };
            let apply: fn(&mut User, &str) -> Option<()> = $apply;
            match (apply(&mut user, body), key) {
                (None, _) => json!("error"),
                (_, "cache") => json!(user.cache),
                _ => json!(user)[key].take(),
            }
        }

        /// The outcome of each of [`ROWS`].
        fn column() -> Value {
            ROWS.iter().map(|(body, key)| outcome(body, key)).collect()
        }
    };
}

/// Each body, and the field to look at.
const ROWS: [(&str, &str); 6] = [
    (r#"{"bio":null}"#, "bio"),
    (r#"{"name":null}"#, "name"),
    (r#"{"nmae":"new"}"#, "name"),
    (r#"{"labels":{"b":2}}"#, "labels"),
    (r#"{"labels":{"a":null}}"#, "labels"),
    (r#"{"name":"new"}"#, "cache"),
];

mod with_patch_core {
    use patch_core::Partial;

    contender!(#[derive(Partial)], labels: #[partial(entries)]; |user, body| user.apply(from_str(body).ok()?).ok());

    #[test]
    fn each_body_has_its_effect_or_is_an_error() {
        assert_eq!(column(), json!([null, "error", "error", {"a": 1, "b": 2}, {}, 1]));
    }
}

mod with_struct_patch {
    use struct_patch::Patch;

    contender!(
        #[derive(Patch)] #[patch(attribute(derive(Deserialize)))],
        note: #[patch(attribute(serde(default, with = "serde_with::rust::double_option")))];
        |user, body| from_str(body).ok().map(|patch| user.apply(patch))
    );

    #[test]
    fn null_clears_only_with_an_attribute_and_a_map_is_replaced() {
        assert_eq!(column(), json!(["old", "old", "old", {"b": 2}, "error", 1]));
        assert_eq!(outcome(r#"{"note":null}"#, "note"), Value::Null);
    }
}

mod with_optionable {
    contender!(
        #[derive(optionable::Optionable)] #[optionable(derive(Deserialize))];
        |user, body| user.merge(from_str(body).ok()?).ok()
    );

    #[test]
    fn null_is_ignored_and_a_map_is_replaced() {
        assert_eq!(column(), json!(["old", "old", "old", {"b": 2}, "error", 1]));
    }
}

mod with_json_patch {
    contender!(; |user, body| {
        let mut value = json!(user);
        json_patch::merge(&mut value, &from_str(body).ok()?);
        serde_json::from_value(value).ok().map(|new| *user = new)
    });

    #[test]
    fn unknown_keys_are_ignored_and_skipped_fields_are_lost() {
        assert_eq!(column(), json!([null, "error", "old", {"a": 1, "b": 2}, {}, 0]));
    }
}
