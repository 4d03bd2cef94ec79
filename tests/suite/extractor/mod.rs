//! `MergePatch`, `AnyPatch` and problem responses: one table of cases, run on each framework.

mod cases;
mod on_actix_web;
mod on_axum;
mod service;

macro_rules! on_each_framework {
    ($($case:ident,)*) => {
        on_each_framework!(axum, on_axum: $($case)*);
        on_each_framework!(actix_web, on_actix_web: $($case)*);
    };
    ($name:ident, $framework:ident: $($case:ident)*) => {
        mod $name {$(
            #[test]
            fn $case() {
                super::cases::$case(super::service::Service(super::$framework::call));
            }
        )*}
    };
}

on_each_framework! {
    both_media_types_are_taken_in_any_case_and_with_a_charset,
    other_media_types_get_415_with_accept_patch,
    what_is_not_json_gets_400,
    a_body_that_breaks_off_gets_400,
    the_frameworks_limit_decides_what_gets_413,
    a_bad_patch_gets_422_from_parsing_and_from_apply,
    each_entry_has_the_code_of_its_cause,
    a_problem_has_exactly_these_members,
    the_titles_are_the_phrases_of_rfc_9110,
    the_public_problem_is_what_the_extractor_answers,
    a_problem_repeats_little_of_the_input,
    an_optional_patch_is_none_without_a_type_and_a_body,
    an_optional_patch_never_hides_a_bad_body,
    any_patch_reads_each_media_type_against_the_stored_value,
    any_patch_refuses_with_the_status_of_the_cause,
}
