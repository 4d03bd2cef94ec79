//! A fresh database, the service running on it, and a client.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tempfile::TempDir;
use ureq::http::{HeaderMap, Request};

pub const JSON_PATCH: (&str, &str) = ("content-type", "application/json-patch+json");

pub struct Database {
    url: String,
    /// The server and the name of a Postgres database.
    created: Option<(String, String)>,
    _folder: TempDir,
}

impl Database {
    pub fn sqlite() -> Self {
        let folder = TempDir::new().unwrap();
        Self {
            url: format!("sqlite://{}/users.db", folder.path().display()),
            created: None,
            _folder: folder,
        }
    }

    pub fn postgres() -> Self {
        let server = std::env::var("TEST_POSTGRES_URL").expect("TEST_POSTGRES_URL is not set");
        let folder = TempDir::with_prefix("axum_api_").unwrap();
        let name = folder.path().file_name().unwrap().to_string_lossy().to_lowercase();
        administer(&server, format!("CREATE DATABASE {name}"));
        let separator = if server.contains('?') { '&' } else { '?' };
        Self {
            url: format!("{server}{separator}dbname={name}"),
            created: Some((server, name)),
            _folder: folder,
        }
    }

    pub fn is_postgres(&self) -> bool {
        self.created.is_some()
    }

    pub fn start(&self) -> Service {
        self.start_program(env!("CARGO_BIN_EXE_axum-api"))
    }

    pub fn start_program(&self, program: &str) -> Service {
        let mut command = Command::new(program);
        command.envs([("BIND", "127.0.0.1:0"), ("DATABASE_URL", &self.url), ("RUST_LOG", "error")]);
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut greeting = String::new();
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut greeting).unwrap();
        let address = greeting
            .trim()
            .strip_prefix("Listening on http://")
            .expect("the service did not start");
        Service { address: address.into(), process }
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if let Some((server, name)) = &self.created {
            administer(server, format!("DROP DATABASE {name} WITH (FORCE)"));
        }
    }
}

#[tokio::main(flavor = "current_thread")]
async fn administer(server: &str, sql: String) {
    let mut connection = PgConnection::connect(server).await.unwrap();
    sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await.unwrap();
}

pub struct Service {
    pub address: String,
    pub process: Child,
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    /// The body as JSON, or as a string if it is not.
    pub body: Value,
}

impl Reply {
    pub fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }
}

impl Service {
    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &str,
    ) -> Result<Reply, ureq::Error> {
        let request =
            Request::builder().method(method).uri(format!("http://{}{path}", self.address));
        let request =
            headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let agent = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .build()
            .new_agent();
        let (parts, mut body) = match body {
            "" => agent.run(request.body(()).unwrap())?,
            body if headers.contains(&JSON_PATCH) => agent.run(request.body(body).unwrap())?,
            body => {
                agent.run(request.header("content-type", "application/json").body(body).unwrap())?
            }
        }
        .into_parts();
        let text = body.read_to_string()?;
        let body = serde_json::from_str(&text).unwrap_or(Value::String(text));
        let reply = Reply { status: parts.status.as_u16(), headers: parts.headers, body };
        if reply.status >= 400 {
            assert_eq!(reply.header("content-type"), "application/problem+json", "{}", reply.body);
            assert_eq!(reply.body["status"], reply.status);
            assert!(reply.body["errors"][0]["code"].is_string(), "{}", reply.body);
        }
        Ok(reply)
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &str) -> Reply {
        self.try_send(method, path, headers, body).unwrap()
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], "")
    }

    pub fn patch(&self, path: &str, body: &str) -> Reply {
        self.send("PATCH", path, &[], body)
    }

    /// Creates a user, and returns their path.
    pub fn create(&self, email: &str) -> String {
        let reply = self.send(
            "POST",
            "/users",
            &[],
            &format!(r#"{{"name":"Ada","email":"{email}","bio":"hi"}}"#),
        );
        assert_eq!(reply.status, 201, "{}", reply.body);
        assert_eq!(reply.header("location"), format!("/users/{}", reply.body["id"]));
        reply.header("location").into()
    }

    pub fn signal(&self, name: &str) {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{name} {}", self.process.id())])
                .status()
                .unwrap()
                .success()
        );
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
