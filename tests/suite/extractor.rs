//! `MergePatch` and problem responses.

use std::collections::BTreeMap;

use axum::body::{Body, to_bytes};
use axum::http::{HeaderMap, Request};
use axum::{Json, Router, routing};
use patch_core::{Error, Partial, axum::MergePatch};
use serde_json::{Value, json};
use tower::ServiceExt;

#[derive(Partial)]
struct Pet {
    legs: u8,
}

#[derive(Partial, Default)]
struct User {
    name: String,
    #[partial(nested)]
    pets: BTreeMap<String, Pet>,
}

async fn update(MergePatch(patch): MergePatch<UserPatch>) -> Result<Json<String>, Error> {
    let mut user = User::default();
    user.apply(patch)?;
    Ok(Json(user.name))
}

const MERGE: Option<&str> = Some("application/merge-patch+json");

async fn send(content_type: Option<&str>, body: impl Into<Body>) -> (u16, HeaderMap, Value) {
    let request = content_type
        .iter()
        .fold(Request::patch("/"), |request, value| request.header("content-type", *value));
    let router = Router::new().route("/", routing::patch(update));
    let (parts, body) =
        router.oneshot(request.body(body.into()).unwrap()).await.unwrap().into_parts();
    let body: Value = serde_json::from_slice(&to_bytes(body, 64 << 10).await.unwrap()).unwrap();
    if parts.status != 200 {
        assert_eq!(parts.headers["content-type"], "application/problem+json");
        assert_eq!(body["status"], parts.status.as_u16());
        assert!(
            body["errors"][0]["pointer"].is_string() && body["errors"][0]["detail"].is_string()
        );
    }
    (parts.status.as_u16(), parts.headers, body)
}

#[tokio::test]
async fn both_media_types_are_taken_in_any_case_and_with_a_charset() {
    for content_type in
        ["application/json", "Application/Merge-Patch+JSON", "application/json ; charset=UTF-8"]
    {
        let (status, _, body) = send(Some(content_type), "\u{feff}{\"name\":\"Å\"}").await;
        assert_eq!((status, body), (200, json!("Å")));
    }
}

#[tokio::test]
async fn other_media_types_get_415_with_accept_patch() {
    for content_type in [
        None,
        Some("application/json-patch+json"),
        Some("text/plain"),
        Some("application/jsonx"),
        Some(""),
    ] {
        let (status, headers, _) = send(content_type, "{}").await;
        assert_eq!(status, 415);
        assert_eq!(headers["accept-patch"], "application/merge-patch+json, application/json");
    }
}

#[tokio::test]
async fn what_is_not_json_gets_400() {
    for (body, cause) in [
        (&b""[..], "empty"),
        (b"{", "line 1"),
        (b"{\0}\0", "UTF-8"),
        (b"{\"name\":\"\xC5\"}", "UTF-8"),
    ] {
        let (status, _, problem) = send(MERGE, body).await;
        assert_eq!(status, 400);
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{problem}");
    }
}

#[tokio::test]
async fn a_body_over_the_limit_gets_413() {
    assert_eq!(send(MERGE, " ".repeat(3 << 20)).await.0, 413);
}

#[tokio::test]
async fn a_bad_patch_gets_422_from_parsing_and_from_apply() {
    for (body, pointer) in
        [(r#"{"name":null}"#, "/name"), ("[]", ""), (r#"{"pets":{"a":{}}}"#, "/pets/a/legs")]
    {
        let (status, _, problem) = send(MERGE, body).await;
        assert_eq!((status, &problem["errors"][0]["pointer"]), (422, &json!(pointer)));
    }
}

#[tokio::test]
async fn a_problem_repeats_little_of_the_input() {
    let pets: Value = (0..1000).map(|n| (format!("{n}{}", "~".repeat(1000)), json!({}))).collect();
    let (_, _, problem) = send(MERGE, json!({ "pets": pets }).to_string()).await;
    assert_eq!(problem["errors"].as_array().unwrap().len(), 50);
    assert!(problem["detail"].as_str().unwrap().ends_with("(and 999 more)"));
    assert!(problem["errors"][0]["pointer"].as_str().unwrap().len() < 300);
}
