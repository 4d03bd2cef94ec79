//! A rule's message shows its limit, unless the limit is a secret.

use patch_core::{Error, Partial, Violation};

use crate::support::parse;

const LOT: &str =
    r#"{"reserve":4242,"code":"4242","floor":7,"bid":1,"offer":1,"step":1,"count":1,"note":""}"#;

fn messages<M: Partial<Patch: serde::de::DeserializeOwned>>(json: &str) -> Vec<String> {
    let error: Error = M::from_patch(parse(json)).err().unwrap();
    let line = |it: &Violation| format!("{} {}", it.pointer(), it.message());
    error.violations().iter().map(line).collect()
}

mod with_validator {
    use validator::Validate;

    use super::*;

    #[derive(Partial, Validate)]
    #[partial(validator)]
    struct Lot {
        #[partial(redact)]
        reserve: u32,
        #[partial(redact)]
        #[validate(length(min = 8))]
        code: String,
        floor: u32,
        #[validate(range(min = "self.reserve"))]
        bid: u32,
        #[validate(range(exclusive_min = self.least()))]
        offer: u32,
        #[validate(range(min = self.floor))]
        step: u32,
        #[validate(range(min = self.reserve, message = "too few"))]
        count: u32,
        #[validate(length(min = 1, code = "reserve"))]
        note: String,
    }

    impl Lot {
        fn least(&self) -> u32 {
            self.reserve
        }
    }

    #[test]
    fn only_a_limit_that_may_be_a_secret_is_left_out() {
        let expected = [
            "/bid fails the `range` rule",
            "/code fails the `length` rule (min 8)",
            "/count too few",
            "/note fails the `reserve` rule (min 1)",
            "/offer fails the `range` rule",
            "/step fails the `range` rule (min 7)",
        ];
        assert_eq!(messages::<Lot>(LOT), expected);
    }

    #[test]
    fn every_field_of_a_redacted_value_is_a_secret() {
        #[derive(serde::Deserialize, Validate)]
        struct Foreign {
            floor: u32,
            #[validate(range(min = self.floor))]
            step: u32,
        }
        #[derive(Partial, Validate)]
        #[partial(validator)]
        struct Sale {
            #[partial(nested, redact)]
            #[validate(nested)]
            lot: Lot,
            #[partial(replace, redact)]
            #[validate(nested)]
            other: Foreign,
        }
        let all = messages::<Sale>(&format!(r#"{{"lot":{LOT},"other":{{"floor":7,"step":1}}}}"#));
        for pointer in ["/lot/step", "/other/step"] {
            assert!(all.contains(&format!("{pointer} fails the `range` rule")), "{all:?}");
        }
        assert!(!all.concat().contains('7') && !all.concat().contains("4242"), "{all:?}");
    }
}

#[test]
fn garde_s_message_is_replaced_where_a_limit_may_be_a_secret() {
    #[derive(Partial, garde::Validate)]
    #[partial(garde)]
    #[garde(allow_unvalidated)]
    struct Lot {
        #[partial(redact)]
        reserve: u32,
        #[serde(skip_serializing)]
        #[garde(length(min = 8))]
        code: String,
        floor: u32,
        #[garde(range(min = self.reserve))]
        bid: u32,
        #[garde(inner(range(min = self.reserve)))]
        offer: Option<u32>,
        #[garde(range(min = self.floor))]
        step: u32,
        #[garde(matches(reserve))]
        count: u32,
        #[garde(prefix(self.code.as_str()))]
        note: String,
    }
    let mut all = messages::<Lot>(LOT);
    all.sort();
    let expected = [
        "/bid fails a rule whose limit is <redacted>",
        "/code length is lower than 8",
        "/count does not match reserve field",
        "/note fails a rule whose limit is <redacted>",
        "/offer fails a rule whose limit is <redacted>",
        "/step lower than 7",
    ];
    assert_eq!(all, expected);
}
