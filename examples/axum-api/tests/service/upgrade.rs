//! A database that the released service wrote, opened by today's.

use serde_json::{Value, json};

use crate::harness::{Database, Service};

#[test]
#[ignore = "needs the released service and Postgres; .ci/released runs it"]
fn a_released_database_reads_the_same_and_takes_patches() {
    let released = std::env::var("RELEASED_EXAMPLE").expect("RELEASED_EXAMPLE is not set");
    for database in [Database::sqlite(), Database::postgres()] {
        let old = database.start_program(&released);
        let (users, deleted) = populate(&old);
        let before = read_all(&old, &users);
        drop(old);

        let new = database.start();
        assert_eq!(read_all(&new, &users), before);
        for user in &users {
            takes_a_patch(&new, user);
        }
        assert_eq!(new.patch(&users[1], r#"{"email":"FULL@example.com"}"#).status, 409);
        assert_eq!(new.get(&deleted).status, 404);
        assert_ne!(new.create("new@example.com"), deleted);
    }
}

/// Returns the paths of three users, and of one who was deleted. The first has every field and no
/// history, the second has had each field set and then cleared, and the third has had each changed.
fn populate(service: &Service) -> ([String; 3], String) {
    let full = |email: &str| {
        json!({
            "name": "Åse \"🦀\"",
            "email": email,
            "bio": "two\nlines \\",
            "birthday": "0815-12-10",
            "address": {"street": "Storgata 1", "city": "Oslo", "zip": "0155"},
            "labels": {"a/b~": "1", "empty": "", "null": "null"},
            "tags": ["x", "ø", "x"],
        })
    };
    let created = service.send("POST", "/users", &[], &full("full@example.com").to_string());
    let [cleared, changed, deleted] =
        ["a", "b", "c"].map(|name| service.create(&format!("{name}@example.com")));
    for (user, patch) in [
        (&cleared, full("cleared@example.com")),
        (
            &cleared,
            json!({"bio": null, "birthday": null, "address": null, "labels": null, "tags": null}),
        ),
        (&changed, full("changed@example.com")),
        (&changed, json!({"address": {"zip": null}, "labels": {"a/b~": null, "b": "2"}})),
        (&changed, json!({"address": {"city": "Bergen"}, "birthday": "2000-02-29", "tags": ["y"]})),
    ] {
        let reply = service.patch(user, &patch.to_string());
        assert_eq!(reply.status, 200, "{}", reply.body);
    }
    assert_eq!(service.send("DELETE", &deleted, &[], "").status, 204);
    ([created.header("location").into(), cleared, changed], deleted)
}

/// The list, and each user with their `ETag` and history.
fn read_all(service: &Service, users: &[String]) -> Vec<Value> {
    let paths = users.iter().flat_map(|user| [user.clone(), format!("{user}/history")]);
    let read = |path: String| {
        let reply = service.get(&path);
        assert_eq!(reply.status, 200, "{path}: {}", reply.body);
        json!([path, reply.headers.get("etag").map(|tag| tag.to_str().unwrap()), reply.body])
    };
    paths.chain(["/users".into()]).map(read).collect()
}

/// A patch under the stored `ETag` merges into the stored columns, and adds to the stored history.
fn takes_a_patch(service: &Service, user: &str) {
    let history = || service.get(&format!("{user}/history")).body.as_array().unwrap().clone();
    let (stored, old_history) = (service.get(user), history());
    let mut expected = stored.body.clone();
    let mut patch = json!({"name": "Grace", "labels": {"new": "3"}});
    expected["name"] = json!("Grace");
    expected["labels"]["new"] = json!("3");
    if expected["address"].is_object() {
        patch["address"] = json!({"street": "Torget 2"});
        expected["address"]["street"] = json!("Torget 2");
    }

    let reply =
        service.send("PATCH", user, &[("if-match", stored.header("etag"))], &patch.to_string());
    assert_eq!((reply.status, service.get(user).body), (200, expected));
    let mut new_history = history();
    assert_eq!(new_history.pop().unwrap()["patch"], patch);
    assert_eq!(new_history, old_history);
}
