//! `validate`, `garde` and `validator`.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use patch_core::{Error, Partial, ViolationKind};
use serde::Deserialize;

use crate::support::{fails, parse, patched, pointers};

#[derive(Partial, Deserialize, Clone, Debug, PartialEq)]
#[partial(validate = ordered)]
struct Span {
    start: u8,
    end: u8,
}

fn ordered(span: &Span) -> Result<(), Error> {
    assert!(span.start != 99, "a validator with a bug");
    if span.start <= span.end { Ok(()) } else { Err(Error::invalid("/end", "is before start")) }
}

#[derive(Partial, Clone, Debug, PartialEq)]
struct Plan {
    title: String,
    #[partial(nested)]
    main: Span,
    #[partial(nested)]
    named: BTreeMap<String, Span>,
    #[partial(entries)]
    whole: BTreeMap<String, Span>,
    list: Vec<Span>,
}

fn plan() -> Plan {
    let json = r#"{"title":"","main":{"start":5,"end":9},"named":{"a":{"start":5,"end":9}},"whole":{},"list":[]}"#;
    Plan::from_patch(parse(json)).unwrap()
}

#[test]
fn a_rule_sees_the_merged_model() {
    let span = Span { start: 5, end: 9 };
    assert_eq!(
        fails(&span, parse(r#"{"end":4}"#), &["/end"]).violations()[0].kind(),
        ViolationKind::Invalid
    );
    assert_eq!(patched(span, r#"{"start":1,"end":4}"#), Span { start: 1, end: 4 });
}

#[test]
fn from_patch_validates() {
    assert_eq!(pointers(&Span::from_patch(parse(r#"{"start":2,"end":1}"#)).unwrap_err()), ["/end"]);
    assert_eq!(pointers(&Span::from_patch(parse(r#"{"end":1}"#)).unwrap_err()), ["/start"]);
}

#[test]
fn failures_at_any_depth_are_all_reported_and_change_nothing() {
    let patch =
        parse(r#"{"title":"x","main":{"end":1},"named":{"a":{"end":1},"b":{"start":2,"end":1}}}"#);
    fails(&plan(), patch, &["/main/end", "/named/a/end", "/named/b/end"]);
}

#[test]
fn replacing_a_value_does_not_skip_its_validator() {
    let patch = parse(
        r#"{"whole":{"k":{"start":2,"end":1}},"list":[{"start":1,"end":1},{"start":2,"end":1}]}"#,
    );
    fails(&plan(), patch, &["/whole/k/end", "/list/1/end"]);
}

#[test]
fn a_default_is_validated_when_it_is_used() {
    fn backwards() -> Span {
        Span { start: 2, end: 1 }
    }
    #[derive(Partial, Clone, Debug, PartialEq)]
    struct Job {
        #[partial(nested, reset)]
        #[serde(default = "backwards")]
        span: Span,
    }
    assert_eq!(pointers(&Job::from_patch(parse("{}")).unwrap_err()), ["/span/end"]);
    fails(&Job { span: Span { start: 0, end: 0 } }, parse(r#"{"span":null}"#), &["/span/end"]);
}

#[test]
fn a_validator_that_panics_changes_nothing() {
    let mut model = plan();
    let patch = parse(r#"{"title":"x","main":{"start":99}}"#);
    assert!(catch_unwind(AssertUnwindSafe(|| model.apply(patch))).is_err());
    assert_eq!(model, plan());
}

#[test]
fn a_validator_can_report_several_violations() {
    #[derive(Partial, Clone, Debug, PartialEq)]
    #[partial(validate = Self::never)]
    struct Strict {}
    impl Strict {
        #[allow(clippy::unused_self)]
        fn never(&self) -> Result<(), Error> {
            Err(Error::invalid("a", "one").and(Error::invalid("", "two")))
        }
    }
    assert_eq!(fails(&Strict {}, parse("{}"), &["/a", ""]).to_string(), "/a: one; two");
}

mod with_garde {
    use garde::Validate;

    use super::*;

    #[derive(Partial, Validate, Deserialize, Clone, Debug, PartialEq)]
    #[partial(garde)]
    #[serde(rename_all = "camelCase")]
    struct Address {
        #[garde(length(min = 4))]
        zip_code: String,
    }

    #[derive(Partial, Validate, Clone, Debug, PartialEq)]
    struct Contact {
        #[garde(email)]
        #[serde(rename = "e/mail")]
        r#type: String,
    }

    #[derive(Partial, Validate, Clone, Debug, PartialEq)]
    #[partial(garde)]
    #[serde(rename_all = "camelCase")]
    struct User {
        #[garde(dive)]
        #[partial(nested)]
        home_address: Option<Address>,
        #[garde(inner(length(min = 1)))]
        tags: Vec<String>,
        #[garde(dive)]
        old_homes: Vec<Address>,
        #[garde(dive)]
        #[partial(nested)]
        by_name: BTreeMap<String, Contact>,
        #[garde(dive)]
        #[serde(flatten)]
        contact: Contact,
    }

    #[test]
    fn every_broken_rule_is_reported_once_under_its_wire_name() {
        let user = User::from_patch(parse(
            r#"{"tags":[],"oldHomes":[],"byName":{},"e/mail":"a@example.com"}"#,
        ))
        .unwrap();
        let json = r#"{"homeAddress":{"zipCode":"1"},"tags":["a","b",""],"oldHomes":[{"zipCode":""}],"byName":{"a.b":{"e/mail":""}},"e/mail":""}"#;
        let expected = [
            "/homeAddress/zipCode",
            "/oldHomes/0/zipCode",
            "/byName/a.b/e~1mail",
            "/e~1mail",
            "/tags/2",
        ];
        let mut copy = user.clone();
        let error = copy.apply(parse(json)).unwrap_err();
        let mut found = pointers(&error);
        found.sort_by_key(|pointer| expected.iter().position(|other| other == pointer));
        assert_eq!((found.as_slice(), copy), (&expected[..], user));
    }
}

mod with_validator {
    use validator::{Validate, ValidationError};

    use super::*;

    #[derive(Partial, Validate, Deserialize, Clone, Debug, PartialEq)]
    #[serde(rename_all = "camelCase")]
    struct Address {
        #[validate(length(min = 4))]
        zip_code: String,
    }

    #[derive(Partial, Validate, Clone, Debug, PartialEq)]
    #[partial(validator)]
    #[validate(schema(function = "never_admin", skip_on_field_errors = false))]
    #[serde(rename_all = "camelCase")]
    struct User {
        #[validate(nested)]
        #[partial(nested)]
        by_name: BTreeMap<String, Address>,
        #[validate(nested)]
        #[partial(nested)]
        home_address: Option<Address>,
        #[validate(nested)]
        old_homes: Vec<Address>,
        #[validate(length(min = 8))]
        #[partial(redact)]
        pass_word: String,
    }

    fn never_admin(user: &User) -> Result<(), ValidationError> {
        if user.pass_word == "admin" { Err(ValidationError::new("weak")) } else { Ok(()) }
    }

    #[test]
    fn every_broken_rule_is_reported_under_its_wire_name_without_the_value() {
        let user = User::from_patch(parse(
            r#"{"byName":{"a":{"zipCode":"1234"}},"oldHomes":[],"passWord":"long enough"}"#,
        ))
        .unwrap();
        let json = r#"{"byName":{"b":{"zipCode":""}},"homeAddress":{"zipCode":"1"},"oldHomes":[{"zipCode":""}],"passWord":"admin"}"#;
        let expected =
            ["", "/byName/b/zipCode", "/homeAddress/zipCode", "/oldHomes/0/zipCode", "/passWord"];
        let error = fails(&user, parse(json), &expected);
        assert_eq!(error.violations()[4].message(), "fails the `length` rule (min 8)");
    }
}
