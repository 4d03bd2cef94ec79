//! A model with a protected field in each kind of place.

use std::{collections::BTreeMap, ops::Range};

use patch_core::Partial;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value, json};

pub fn mask<S: Serializer, T>(_: &T, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str("*****")
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
pub struct Hook {
    pub name: String,
    pub port: u8,
    #[partial(read_only)]
    #[serde(default)]
    pub calls: u8,
    #[serde(serialize_with = "mask")]
    pub token: String,
    #[serde(skip_serializing)]
    pub pin: Option<u8>,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
pub struct Login {
    pub user: String,
    #[serde(serialize_with = "mask")]
    pub password: String,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(tag = "plan")]
pub enum Plan {
    Free,
    #[serde(rename(serialize = "paid", deserialize = "Paid"), alias = "paid")]
    Paid {
        seats: u8,
        #[partial(read_only)]
        #[serde(default)]
        since: u8,
    },
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[partial(view(name = NamePatch, fields(name)))]
pub struct Account {
    #[partial(read_only)]
    pub id: u8,
    #[partial(read_only)]
    pub score: f32,
    #[serde(rename(serialize = "name", deserialize = "newName"), alias = "name")]
    pub name: String,
    pub tags: Vec<String>,
    #[serde(serialize_with = "mask")]
    pub password: String,
    #[serde(skip_serializing)]
    pub pin: Option<u8>,
    #[partial(nested)]
    pub main: Option<Box<Hook>>,
    #[partial(key = name)]
    pub hooks: Vec<Hook>,
    #[partial(nested)]
    pub logins: Vec<Login>,
    #[partial(nested)]
    pub by_site: BTreeMap<String, Login>,
    #[partial(entries)]
    pub ranges: BTreeMap<String, Range<u8>>,
    #[partial(nested)]
    pub extra: Value,
    #[serde(flatten)]
    pub plan: Plan,
}

pub fn account() -> Account {
    let hook = |name| json!({"name": name, "port": 1, "calls": 5, "token": "t", "pin": 7});
    let login = json!({"user": "u", "password": "p"});
    let account = json!({
        "id": 1, "score": 0.1, "name": "Ada", "tags": ["a"], "password": "secret", "pin": 7,
        "main": hook("m"), "hooks": [hook("a"), hook("b")], "logins": [login], "by_site": {"x": login},
        "ranges": {"r": {"start": 1, "end": 2}}, "extra": {"gap": null, "n": 1.0},
        "plan": "Paid", "seats": 2, "since": 3,
    });
    serde_json::from_value(account).unwrap()
}

/// The account after `change`.
pub fn edited(change: impl FnOnce(&mut Account)) -> Account {
    let mut account = account();
    change(&mut account);
    account
}

#[derive(Partial, Serialize, Clone, Debug, PartialEq)]
pub struct Page {
    #[partial(required, immutable)]
    pub version: u8,
    pub title: u8,
}

#[derive(Partial, Serialize)]
#[partial(lenient)]
pub struct Lenient {
    #[partial(read_only)]
    pub id: u8,
    #[partial(entries)]
    pub labels: BTreeMap<u8, u8>,
}
