//! The service as its clients see it: the real binary, over HTTP, on both databases.

mod concurrency;
mod harness;
mod requests;
mod upgrade;

use harness::Database;

macro_rules! on_both_databases {
    ($($module:ident::$test:ident,)*) => {
        mod sqlite {$(
            #[test]
            fn $test() {
                crate::$module::$test(&crate::Database::sqlite());
            }
        )*}

        mod postgres {$(
            #[test]
            #[ignore = "needs Postgres; set TEST_POSTGRES_URL"]
            fn $test() {
                crate::$module::$test(&crate::Database::postgres());
            }
        )*}
    };
}

on_both_databases! {
    requests::absent_keeps_and_null_clears,
    requests::a_bad_patch_names_its_cause_and_changes_nothing,
    requests::nested_fields_merge_and_history_has_the_diffs,
    requests::an_email_belongs_to_one_user,
    requests::preconditions_follow_rfc_9110,
    requests::a_fetched_user_can_be_sent_back,
    requests::a_put_replaces_the_user_under_its_preconditions,
    requests::a_json_patch_edits_one_tag_if_its_test_holds,
    requests::a_stale_if_match_comes_before_the_body,
    requests::users_are_paged_and_deleted,
    requests::every_error_is_a_problem,
    requests::the_api_describes_itself,
    concurrency::no_update_is_lost_within_or_across_processes,
    concurrency::racing_appends_all_survive,
    concurrency::one_of_the_same_if_match_wins,
    concurrency::acknowledged_writes_survive_a_kill,
    concurrency::sigterm_lets_an_open_request_finish,
}
