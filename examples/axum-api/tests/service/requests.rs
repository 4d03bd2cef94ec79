//! One request at a time.

use serde_json::{Value, json};

use crate::harness::{Database, JSON_PATCH};

pub fn absent_keeps_and_null_clears(database: &Database) {
    let service = database.start();
    let user = service.create("ada@example.com");
    let mut expected = service.get(&user).body;
    assert_eq!(service.patch(&user, "{}").body, expected);
    expected["name"] = json!("Grace");
    assert_eq!(service.patch(&user, r#"{"name":"Grace"}"#).body, expected);
    expected["bio"] = Value::Null;
    assert_eq!(service.patch(&user, r#"{"bio":null}"#).body, expected);
    drop(service);
    assert_eq!(database.start().get(&user).body, expected);
}

pub fn a_bad_patch_names_its_cause_and_changes_nothing(database: &Database) {
    let service = database.start();
    let user = service.create("ada@example.com");
    let before = service.get(&user).body;
    let too_many: Value = (0..1001).map(|n| (n.to_string(), "")).collect();
    let deep = format!(r#"{{"tags":{}{}}}"#, "[".repeat(10_000), "]".repeat(10_000));
    for (body, pointer, cause) in [
        (r#"{"bio":"x","name":null}"#, "/name", "null"),
        (r#"{"id":9}"#, "/id", "read-only"),
        (r#"{"createdAt":null}"#, "/createdAt", "read-only"),
        (r#"{"version":9}"#, "/version", "unknown"),
        (r#"{"nmae":"x"}"#, "/nmae", "`name`"),
        (r#"["x"]"#, "", "an object"),
        (r#"{"bio":"x","email":"no"}"#, "/email", "email"),
        (r#"{"email":"a\u0000@example.com"}"#, "/email", "email"),
        (r#"{"address":{"city":"Oslo"}}"#, "/address/street", "missing"),
        (r#"{"address":{"city":"\u0000","street":"s"}}"#, "/address/city", "NUL"),
        (r#"{"bio":"\u0000"}"#, "/bio", "NUL"),
        (r#"{"tags":["a","\u0000"]}"#, "/tags/1", "NUL"),
        (r#"{"labels":{"a/b":"\u0000"}}"#, "/labels/a~1b", "NUL"),
        (r#"{"birthday":"-9999-01-01"}"#, "/birthday", "year 1"),
        (r#"{"birthday":"10.12.1815"}"#, "/birthday", "YYYY-MM-DD"),
        (r#"{"birthday":1e999}"#, "/birthday", "range"),
        (&json!({ "labels": too_many }).to_string(), "/labels", "at most 1000"),
        (&deep, "/tags/0", "a string"),
    ] {
        let reply = service.patch(&user, body);
        let error = &reply.body["errors"][0];
        assert_eq!((reply.status, &error["pointer"]), (422, &json!(pointer)), "{}", reply.body);
        assert!(error["detail"].as_str().unwrap().contains(cause), "{error}");
    }
    assert_eq!(service.get(&user).body, before);
    assert_eq!(service.get(&format!("{user}/history")).body, json!([]));
}

pub fn nested_fields_merge_and_history_has_the_diffs(database: &Database) {
    let service = database.start();
    let user = service.create("ada@example.com");
    let first = json!({"birthday": "1815-12-10", "address": {"street": "s", "city": "c", "zip": "1"}, "labels": {"a": "1", "b": "2"}, "tags": ["x"]});
    service.patch(&user, &first.to_string());
    service.patch(
        &user,
        r#"{"name":"Ada","address":{"zip":null},"labels":{"a":null,"b":"2"},"tags":null}"#,
    );

    let stored = service.get(&user).body;
    assert_eq!(
        (&stored["birthday"], &stored["address"]),
        (&json!("1815-12-10"), &json!({"street": "s", "city": "c", "zip": null}))
    );
    let history = service.get(&format!("{user}/history")).body;
    assert_eq!(history[0]["patch"], first);
    assert_eq!(
        history[1]["patch"],
        json!({"address": {"zip": null}, "labels": {"a": null}, "tags": []})
    );
}

pub fn an_email_belongs_to_one_user(database: &Database) {
    let service = database.start();
    service.create("ada@example.com");
    let other = service.create("grace@example.com");
    assert_eq!(
        service.send("POST", "/users", &[], r#"{"name":"A","email":"ada@example.com"}"#).status,
        409
    );
    assert_eq!(service.patch(&other, r#"{"bio":null,"email":"ADA@example.com"}"#).status, 409);
    assert_eq!(service.get(&other).body["bio"], "hi");
    assert_eq!(service.get(&format!("{other}/history")).body, json!([]));
}

pub fn preconditions_follow_rfc_9110(database: &Database) {
    let service = database.start();
    let user = service.create("ada@example.com");
    let tag = service.get(&user).header("etag").to_owned();
    let weak = format!("W/{tag}");
    for (headers, status) in [
        (&[("if-match", "*")][..], 200),
        (&[("if-match", &format!(r#""a,b" , {tag}"#))], 200),
        (&[("if-match", "\"a\""), ("if-match", &tag)], 200),
        (&[("if-match", &weak)], 412),
        (&[("if-match", tag.trim_matches('"'))], 412),
        (&[("if-match", "\"a,*,b\"")], 412),
        (&[("if-none-match", "*")], 412),
    ] {
        assert_eq!(
            service.send("PATCH", &user, headers, r#"{"name":"Ada"}"#).status,
            status,
            "{headers:?}"
        );
    }
    assert_eq!(service.send("GET", &user, &[("if-none-match", &weak)], "").status, 304);
    assert_ne!(
        service.send("PATCH", &user, &[("if-match", &tag)], r#"{"bio":null}"#).header("etag"),
        tag
    );
    for method in ["GET", "DELETE"] {
        assert_eq!(service.send(method, &user, &[("if-match", &tag)], "").status, 412);
    }
    assert_eq!(service.send("PATCH", "/users/99", &[("if-match", "*")], "{}").status, 404);
}

pub fn a_fetched_user_can_be_sent_back(database: &Database) {
    let service = database.start();
    let user = service.create("ada@example.com");
    let mut fetched = service.get(&user);
    assert_eq!(
        service.patch(&user, &fetched.body.to_string()).header("etag"),
        fetched.header("etag")
    );
    fetched.body["name"] = json!("Grace");
    assert_eq!(service.patch(&user, &fetched.body.to_string()).body, fetched.body);
    assert_eq!(service.get(&format!("{user}/history")).body[0]["patch"], json!({"name": "Grace"}));
}

pub fn a_put_replaces_the_user_under_its_preconditions(database: &Database) {
    let service = database.start();
    let user = service.create("ada@example.com");
    let before = service.patch(&user, r#"{"labels":{"a":"1","b":"2"},"tags":["x"]}"#);
    let put = |headers: &[(&str, &str)], body: &str| service.send("PUT", &user, headers, body);
    assert_eq!(put(&[], &before.body.to_string()).header("etag"), before.header("etag"));

    let body = r#"{"name":"Grace","email":"ada@example.com","labels":{"b":"3"}}"#;
    assert_eq!(put(&[("if-match", r#""stale""#)], body).status, 412);
    assert_eq!(put(&[("if-none-match", "*")], body).status, 412);
    assert_eq!(put(&[JSON_PATCH], body).status, 415);
    assert_eq!(service.send("PUT", "/users/999", &[], body).status, 404);
    let lacking = put(&[], r#"{"name":"Grace"}"#);
    assert_eq!((lacking.status, &lacking.body["errors"][0]["pointer"]), (422, &json!("/email")));
    assert_eq!(service.get(&user).body, before.body);

    let mut expected = before.body.clone();
    (expected["name"], expected["bio"]) = (json!("Grace"), Value::Null);
    (expected["labels"], expected["tags"]) = (json!({"b": "3"}), json!([]));
    assert_eq!(put(&[("if-match", before.header("etag"))], body).body, expected);
    assert_eq!(service.get(&user).body, expected);
}

pub fn a_json_patch_edits_one_tag_if_its_test_holds(database: &Database) {
    let service = database.start();
    let user = service.create("ada@example.com");
    service.patch(&user, r#"{"tags":["a","b"]}"#);
    let send = |body: &str| service.send("PATCH", &user, &[JSON_PATCH], body);
    let edit = r#"[{"op":"test","path":"/tags/1","value":"b"},{"op":"replace","path":"/tags/1","value":"c"}]"#;
    assert_eq!(send(edit).body["tags"], json!(["a", "c"]));
    for (body, status, code) in [
        (edit, 409, "test_failed"),
        (r#"[{"op":"replace","path":"/id","value":9}]"#, 422, "read_only"),
        (r#"[{"op":"add","path":"/tags/-","value":""}]"#, 422, "invalid"),
    ] {
        let reply = send(body);
        assert_eq!((reply.status, &reply.body["errors"][0]["code"]), (status, &json!(code)));
    }
    assert_eq!(send(r#"[{"op":"remove","path":"/tags"}]"#).body["tags"], json!([]));
}

pub fn a_stale_if_match_comes_before_the_body(database: &Database) {
    let service = database.start();
    let (user, stale) = (service.create("ada@example.com"), ("if-match", "\"stale\""));
    for body in ["{", r#"{"id":9}"#] {
        for headers in [&[stale][..], &[stale, JSON_PATCH]] {
            assert_eq!(service.send("PATCH", &user, headers, body).status, 412, "{body}");
        }
    }
}

pub fn users_are_paged_and_deleted(database: &Database) {
    let service = database.start();
    let users = ["a", "b", "c"].map(|name| service.create(&format!("{name}@example.com")));
    let first = service.get("/users?limit=2");
    assert_eq!(
        (first.body.as_array().unwrap().len(), first.header("link")),
        (2, r#"</users?after=2&limit=2>; rel="next""#)
    );
    let last = service.get("/users?after=2&limit=2");
    assert_eq!((&last.body[0]["email"], last.headers.get("link")), (&json!("c@example.com"), None));

    service.patch(&users[2], r#"{"bio":null}"#);
    assert_eq!(service.send("DELETE", &users[2], &[], "").status, 204);
    assert_eq!(
        [service.get(&users[2]).status, service.get(&format!("{}/history", users[2])).status],
        [404; 2]
    );
    assert_ne!(service.create("c@example.com"), users[2]);
}

pub fn every_error_is_a_problem(database: &Database) {
    let service = database.start();
    for (method, path, status) in [
        ("GET", "/nowhere", 404),
        ("GET", "/docs/nowhere", 404),
        ("GET", "/users/-1", 404),
        ("GET", "/users/x", 400),
        ("GET", "/users/%ff", 400),
        ("GET", "/users/99999999999999999999", 400),
        ("GET", "/users?limit=0", 400),
        ("GET", "/users?after=x", 400),
        ("OPTIONS", "/users/1", 404),
        ("DELETE", "/users", 405),
        ("PATCH", "/users/1", 415),
    ] {
        assert_eq!(service.send(method, path, &[], "").status, status, "{method} {path}");
    }
    assert_eq!(service.get("/users/1").body["errors"][0]["code"], "not_found");
    assert!(service.send("DELETE", "/users", &[], "").header("allow").contains("POST"));
    let incomplete = service.send("POST", "/users", &[], "{}").body;
    assert_eq!(
        [&incomplete["errors"][0]["pointer"], &incomplete["errors"][1]["pointer"]],
        ["/name", "/email"]
    );
}

pub fn the_api_describes_itself(database: &Database) {
    let service = database.start();
    assert_eq!(service.get("/healthz").status, 200);
    let options = service.send("OPTIONS", &service.create("ada@example.com"), &[], "");
    assert!(options.status == 204 && options.header("accept-patch").contains("merge-patch+json"));
    assert!(options.header("accept-patch").contains(JSON_PATCH.1));
    for path in ["/", "/docs"] {
        assert!(service.get(path).body.as_str().unwrap().contains("swagger-ui"));
    }
    let api = service.get("/openapi.json").body;
    let types = &api["paths"]["/users/{id}"]["patch"]["requestBody"]["content"];
    assert_eq!(types[JSON_PATCH.1]["schema"]["items"]["$ref"], "#/components/schemas/Operation");
    assert!(api["components"]["schemas"]["Operation"].is_object());
    let put = &api["paths"]["/users/{id}"]["put"]["requestBody"]["content"]["application/json"];
    assert_eq!(put["schema"]["$ref"], "#/components/schemas/WholeUser");
    assert_eq!(api["components"]["schemas"]["WholeUser"]["required"], json!(["name", "email"]));
    let patch = &api["components"]["schemas"]["UserPatch"];
    assert_eq!((patch.get("required"), patch["properties"].get("id")), (None, None));
    assert_eq!(
        patch["properties"]["address"]["anyOf"][0]["$ref"],
        "#/components/schemas/AddressPatch"
    );
}
