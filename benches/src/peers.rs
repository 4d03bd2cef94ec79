//! The README's claims about other crates.

use serde::{Deserialize, Serialize};
use serde_json::{from_str, json};

mod with_struct_patch {
    use struct_patch::Patch;

    use super::*;

    #[derive(Patch, Debug, PartialEq)]
    #[patch(attribute(derive(Deserialize)))]
    struct User {
        name: String,
        bio: Option<String>,
        #[patch(attribute(serde(default, with = "serde_with::rust::double_option")))]
        note: Option<String>,
    }

    #[test]
    fn null_clears_only_with_an_attribute_and_is_otherwise_ignored() {
        let mut user = User { name: "a".into(), bio: Some("b".into()), note: Some("c".into()) };
        user.apply(from_str(r#"{"name":null,"bio":null,"note":null,"nmae":1}"#).unwrap());
        assert_eq!(user, User { name: "a".into(), bio: Some("b".into()), note: None });
    }
}

mod with_optionable {
    use optionable::{Optionable, OptionableConvert};

    use super::*;

    #[derive(Optionable, Debug, PartialEq)]
    #[optionable(derive(Deserialize))]
    struct User {
        name: String,
        bio: Option<String>,
    }

    #[test]
    fn null_is_ignored() {
        let mut user = User { name: "a".into(), bio: Some("b".into()) };
        user.merge(from_str(r#"{"name":null,"bio":null,"nmae":1}"#).unwrap()).unwrap();
        assert_eq!(user, User { name: "a".into(), bio: Some("b".into()) });
    }
}

mod with_json_patch {
    use super::*;

    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct User {
        name: String,
        bio: Option<String>,
        #[serde(skip)]
        cache: u8,
    }

    fn round_trip(patch: &serde_json::Value) -> serde_json::Result<User> {
        let mut value = json!(User { name: "a".into(), bio: Some("b".into()), cache: 1 });
        json_patch::merge(&mut value, patch);
        serde_json::from_value(value)
    }

    #[test]
    fn null_clears_or_fails_and_skipped_fields_are_lost() {
        assert_eq!(
            round_trip(&json!({"bio": null, "nmae": 1})).unwrap(),
            User { name: "a".into(), bio: None, cache: 0 }
        );
        assert!(round_trip(&json!({"name": null})).is_err());
    }
}
