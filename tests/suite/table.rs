//! Absent, null and value, on required and `Option` fields, onto set and unset values.

use patch_core::{Partial, Patch, ViolationKind};

use crate::support::{fails, parse, patched, refused, round_trips, text};

macro_rules! table {
    ($module:ident: $ty:ty, stored $stored:expr, sent $json:literal = $sent:expr) => {
        mod $module {
            use super::*;

            #[derive(Partial, Clone, Debug, PartialEq)]
            struct Row {
                required: $ty,
                optional: Option<$ty>,
            }

            fn rows() -> [Row; 2] {
                [Some($stored), None].map(|optional| Row { required: $stored, optional })
            }

            fn check(json: &str, expected: &RowPatch, after: impl Fn(Row) -> Row) {
                assert_eq!(&parse::<RowPatch>(json), expected);
                assert_eq!(text(expected), json);
                round_trips(expected);
                for row in rows() {
                    assert_eq!(patched(row.clone(), json), after(row));
                }
            }

            #[test]
            fn absent_keeps() {
                check(
                    "{}",
                    &RowPatch { required: Patch::Missing, optional: Patch::Missing },
                    |row| row,
                );
            }

            #[test]
            fn null_clears_an_option() {
                let patch = RowPatch { required: Patch::Missing, optional: Patch::Null };
                check(r#"{"optional":null}"#, &patch, |row| Row { optional: None, ..row });
            }

            #[test]
            fn null_on_a_required_field_fails_at_every_stage() {
                refused::<RowPatch>(
                    r#"{"required":null}"#,
                    "/required",
                    ViolationKind::NullNotAllowed,
                );
                let patch = RowPatch { required: Patch::Null, optional: Patch::Value($sent) };
                assert!(serde_json::to_string(&patch).is_err());
                for row in rows() {
                    fails(&row, patch.clone(), &["/required"]);
                }
            }

            #[test]
            fn a_value_sets_a_required_field() {
                let patch = RowPatch { required: Patch::Value($sent), optional: Patch::Missing };
                check(concat!(r#"{"required":"#, $json, "}"), &patch, |row| Row {
                    required: $sent,
                    ..row
                });
            }

            #[test]
            fn a_value_sets_an_option() {
                let patch = RowPatch { required: Patch::Missing, optional: Patch::Value($sent) };
                let after = |row| Row { optional: Some($sent), ..row };
                check(concat!(r#"{"optional":"#, $json, "}"), &patch, after);
            }
        }
    };
}

table!(string: String, stored String::from("old"), sent r#""new""# = String::from("new"));
table!(empty_string: String, stored String::from("old"), sent r#""""# = String::new());
table!(zero: i64, stored 7, sent "0" = 0);
table!(untrue: bool, stored true, sent "false" = false);
table!(empty_list: Vec<u8>, stored vec![1, 2], sent "[]" = Vec::new());
