//! What holds on every framework.

use patch_core::{Problem, from_slice};
use serde_json::{Value, json};

use super::service::{LIMIT, Request, Service, UserPatch};

const MERGE: &[&str] = &["application/merge-patch+json"];
const JSON_PATCH: &[&str] = &["Application/JSON-Patch+json; charset=utf-8"];

pub fn both_media_types_are_taken_in_any_case_and_with_a_charset(service: Service) {
    for content_types in [
        &["application/json"][..],
        &["Application/Merge-Patch+JSON"],
        &["application/json ; charset=UTF-8"],
        &["application/json", "application/merge-patch+json"],
    ] {
        let reply = service.send("/", content_types, "\u{feff}{\"name\":\"Å\"}");
        assert_eq!((reply.status, reply.body), (200, json!("Å")));
    }
}

pub fn other_media_types_get_415_with_accept_patch(service: Service) {
    for content_types in [
        &[][..],
        &["application/json-patch+json"],
        &["text/plain"],
        &["application/jsonx"],
        &[""],
        &["application/json", "text/plain"],
        &["text/plain", "application/json"],
    ] {
        let reply = service.send("/", content_types, "{}");
        assert_eq!(reply.status, 415, "{content_types:?}");
        assert_eq!(
            reply.header("accept-patch"),
            ["application/merge-patch+json, application/json"]
        );
    }
}

pub fn what_is_not_json_gets_400(service: Service) {
    for (body, cause) in [
        (&b""[..], "empty"),
        (b"{", "line 1"),
        (b"{\0}\0", "UTF-8"),
        (b"{\"name\":\"\xC5\"}", "UTF-8"),
    ] {
        let reply = service.send("/", MERGE, body);
        assert_eq!(reply.status, 400);
        assert!(reply.body["detail"].as_str().unwrap().contains(cause), "{}", reply.body);
    }
}

pub fn a_body_that_breaks_off_gets_400(service: Service) {
    assert_eq!(service.call(&Request { path: "/", content_types: MERGE, body: None }).status, 400);
}

pub fn the_frameworks_limit_decides_what_gets_413(service: Service) {
    let status = |size: usize| service.send("/", MERGE, " ".repeat(size - 2) + "{}").status;
    assert_eq!([status(LIMIT), status(LIMIT + 1)], [200, 413]);
}

pub fn a_bad_patch_gets_422_from_parsing_and_from_apply(service: Service) {
    for (body, pointer) in
        [(r#"{"name":null}"#, "/name"), ("[]", ""), (r#"{"pets":{"a":{}}}"#, "/pets/a/legs")]
    {
        let reply = service.send("/", MERGE, body);
        assert_eq!((reply.status, &reply.body["errors"][0]["pointer"]), (422, &json!(pointer)));
    }
}

pub fn each_entry_has_the_code_of_its_cause(service: Service) {
    let deep = format!(r#"{{"extra":{}{}}}"#, "[".repeat(1000), "]".repeat(1000));
    for (body, code) in [
        (None, "unreadable_body"),
        (Some(&*" ".repeat(LIMIT + 1)), "body_too_large"),
        (Some("{"), "syntax"),
        (Some(&deep), "too_deep"),
        (Some(r#"{"nmae":"a"}"#), "unknown_field"),
        (Some(r#"{"id":1}"#), "read_only"),
        (Some(r#"{"name":"a","name":"b"}"#), "duplicate"),
        (Some(r#"{"pets":{"a":{}}}"#), "missing_field"),
        (Some(r#"{"name":null}"#), "null_not_allowed"),
        (Some(r#"{"name":1}"#), "invalid_value"),
        (Some(r#"{"name":"root"}"#), "invalid"),
    ] {
        let request = Request { path: "/", content_types: MERGE, body: body.map(str::as_bytes) };
        assert_eq!(service.call(&request).body["errors"][0]["code"], code);
    }
}

pub fn a_problem_has_exactly_these_members(service: Service) {
    let detail = "the Content-Type must be one of: application/merge-patch+json, application/json";
    let expected = json!({
        "type": "about:blank",
        "title": "Unsupported Media Type",
        "status": 415,
        "detail": detail,
        "errors": [{ "pointer": "", "code": "unsupported_media_type", "detail": detail }],
    });
    assert_eq!(service.send("/", &[], "").body, expected);
}

pub fn the_titles_are_the_phrases_of_rfc_9110(service: Service) {
    let large = " ".repeat(LIMIT + 1);
    for (body, title) in
        [("{", "Bad Request"), (&large, "Content Too Large"), ("[]", "Unprocessable Content")]
    {
        assert_eq!(service.send("/", MERGE, body).body["title"], title);
    }
}

pub fn the_public_problem_is_what_the_extractor_answers(service: Service) {
    for body in ["{", r#"{"nmae":"a","id":1}"#] {
        let problem = Problem::new(&from_slice::<UserPatch>(body.as_bytes()).unwrap_err());
        let reply = service.send("/", MERGE, body);
        assert_eq!(reply.header("content-type"), [Problem::CONTENT_TYPE]);
        assert_eq!((reply.status, reply.body), (problem.status(), json!(problem)));
    }
}

pub fn a_problem_repeats_little_of_the_input(service: Service) {
    let pets: Value = (0..1000).map(|n| (format!("{n}{}", "~".repeat(1000)), json!({}))).collect();
    let problem = service.send("/", MERGE, json!({ "pets": pets }).to_string()).body;
    assert_eq!(problem["errors"].as_array().unwrap().len(), 50);
    assert!(problem["detail"].as_str().unwrap().ends_with("(and 999 more)"));
    assert!(problem["errors"][0]["pointer"].as_str().unwrap().len() < 300);
}

pub fn an_optional_patch_is_none_without_a_type_and_a_body(service: Service) {
    let (none, some) =
        (service.send("/optional", &[], ""), service.send("/optional", MERGE, r#"{"name":"a"}"#));
    assert_eq!(
        [(none.status, none.body), (some.status, some.body)],
        [(200, Value::Null), (200, json!("a"))]
    );
}

pub fn an_optional_patch_never_hides_a_bad_body(service: Service) {
    let large = " ".repeat(LIMIT + 1);
    for (content_types, body, status) in [
        (&[][..], Some("{}"), 415),
        (&[], Some(" "), 415),
        (&[], Some(&large), 413),
        (&[], None, 400),
        (&["text/plain"], Some(""), 415),
        (MERGE, Some(""), 400),
        (MERGE, Some("{"), 400),
        (MERGE, Some(&large), 413),
        (MERGE, Some("null"), 422),
        (MERGE, Some(r#"{"name":null}"#), 422),
    ] {
        let request = Request { path: "/optional", content_types, body: body.map(str::as_bytes) };
        assert_eq!(
            service.call(&request).status,
            status,
            "{content_types:?} {:.20}",
            body.unwrap_or("broken")
        );
    }
}

pub fn any_patch_reads_each_media_type_against_the_stored_value(service: Service) {
    for (content_types, body) in [
        (MERGE, r#"{"id":0,"name":"a"}"#),
        (&["application/json"], r#"{"name":"a"}"#),
        (JSON_PATCH, r#"[{"op":"replace","path":"/name","value":"a"}]"#),
    ] {
        for path in ["/any", "/inferred"] {
            assert_eq!(service.send(path, content_types, body).body, "a");
        }
    }
}

pub fn any_patch_refuses_with_the_status_of_the_cause(service: Service) {
    let large = " ".repeat(LIMIT + 1);
    for (content_types, body, status, code) in [
        (JSON_PATCH, Some(r#"[{"op":"test","path":"/id","value":1}]"#), 409, "test_failed"),
        (JSON_PATCH, Some("{}"), 400, "syntax"),
        (JSON_PATCH, Some(r#"[{"op":"frob","path":"/name"}]"#), 400, "syntax"),
        (JSON_PATCH, Some("["), 400, "syntax"),
        (JSON_PATCH, None, 400, "unreadable_body"),
        (JSON_PATCH, Some(&large), 413, "body_too_large"),
        (MERGE, Some("[]"), 422, "invalid_value"),
        (MERGE, Some(r#"{"id":9}"#), 422, "read_only"),
        (&[MERGE[0], JSON_PATCH[0]], Some("[]"), 415, "unsupported_media_type"),
    ] {
        let reply =
            service.call(&Request { path: "/any", content_types, body: body.map(str::as_bytes) });
        assert_eq!((reply.status, &reply.body["errors"][0]["code"]), (status, &json!(code)));
    }
    assert_eq!(
        service.send("/any", &[], "{}").header("accept-patch"),
        ["application/merge-patch+json, application/json, application/json-patch+json"]
    );
}
