//! What each framework serves, and a client that checks the form of every problem.

use std::collections::BTreeMap;

use patch_core::{Error, Partial};
use serde::Serialize;
use serde_json::{Value, json};

/// The size limit that each framework is given. It is neither's default.
pub const LIMIT: usize = 3 << 20;

#[derive(Partial, Serialize, Clone)]
pub struct Pet {
    legs: u8,
}

#[derive(Partial, Serialize, Clone, Default)]
#[partial(validate = is_not_root)]
pub struct User {
    #[partial(read_only)]
    id: u8,
    name: String,
    #[partial(replace)]
    extra: Value,
    #[partial(nested)]
    pets: BTreeMap<String, Pet>,
}

fn is_not_root(user: &User) -> Result<(), Error> {
    if user.name == "root" { Err(Error::invalid("/name", "is reserved")) } else { Ok(()) }
}

/// The patched user's name, as JSON.
pub fn update(patch: UserPatch) -> Result<String, Error> {
    let mut user = User::default();
    user.apply(patch)?;
    Ok(json!(user.name).to_string())
}

/// The same, or null if there is no patch.
pub fn update_if_sent(patch: Option<UserPatch>) -> Result<String, Error> {
    patch.map_or_else(|| Ok("null".into()), update)
}

pub struct Request<'a> {
    pub path: &'a str,
    pub content_types: &'a [&'a str],
    /// `None` is a body that fails while it is read.
    pub body: Option<&'a [u8]>,
}

pub struct Reply {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub body: Value,
}

impl Reply {
    pub fn new<'a>(
        status: u16,
        headers: impl Iterator<Item = (&'a str, &'a [u8])>,
        body: &[u8],
    ) -> Self {
        let headers =
            headers.map(|(name, value)| (name.into(), str::from_utf8(value).unwrap().into()));
        Self { status, headers: headers.collect(), body: serde_json::from_slice(body).unwrap() }
    }

    pub fn header(&self, name: &str) -> Vec<&str> {
        self.headers.iter().filter(|header| header.0 == name).map(|header| &*header.1).collect()
    }
}

#[derive(Clone, Copy)]
pub struct Service(pub fn(&Request<'_>) -> Reply);

impl Service {
    pub fn call(self, request: &Request<'_>) -> Reply {
        let reply = self.0(request);
        if reply.status != 200 {
            assert_eq!(reply.header("content-type"), ["application/problem+json"]);
            assert_eq!(reply.body["status"], reply.status);
            let first = &reply.body["errors"][0];
            assert!(["pointer", "code", "detail"].iter().all(|member| first[member].is_string()));
        }
        reply
    }

    pub fn send(self, path: &str, content_types: &[&str], body: impl AsRef<[u8]>) -> Reply {
        self.call(&Request { path, content_types, body: Some(body.as_ref()) })
    }
}
