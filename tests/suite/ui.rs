//! The derive's errors, as rustc shows them. `TRYBUILD=overwrite` rewrites the snapshots.

#[test]
fn each_misuse_gets_one_error_that_names_the_fix() {
    trybuild::TestCases::new().compile_fail("ui/*.rs");
}
