//! The table, the column types and the patches that both ORMs are tested with.

use std::collections::BTreeMap;

use diesel::deserialize::{self, FromSql, FromSqlRow};
use diesel::serialize::{self, IsNull, Output, ToSql};
use diesel::sql_types::{Json, Text};
#[cfg(not(feature = "older"))]
use diesel::sqlite::Sqlite;
use diesel::{expression::AsExpression, pg::Pg};
use patch_core::{Error, Partial, Violation, from_slice};
use sea_orm::{DeriveActiveEnum, EnumIter, FromJsonQueryResult};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

/// Two users, in a table that only this connection sees.
pub const CREATE: &str = r#"
    CREATE TEMPORARY TABLE users (id INTEGER PRIMARY KEY, "full name" TEXT NOT NULL, about TEXT,
        quota INTEGER NOT NULL, type TEXT NOT NULL, extra JSON, settings JSON NOT NULL);
    INSERT INTO users VALUES
        (1, 'Ada', 'hi', 5, 'member', '{"a":1}', '{"alert":{"by":"mail","to":"a@b","daily":true},
            "labels":{"a":"1"},"env":[{"name":"A","value":"1"},{"name":"B","value":"2"}],"window":{"width":1,"height":2}}'),
        (2, 'Bob', 'ho', 6, 'member', NULL, '{"alert":{"by":"off"},"labels":{},"env":[],"window":{"width":0,"height":0}}')"#;

/// One page, on Postgres, which refuses any assignment to its `id`.
pub const CREATE_PAGES: &str = "
    CREATE TEMPORARY TABLE pages (id INTEGER GENERATED ALWAYS AS IDENTITY, version INTEGER, text TEXT);
    INSERT INTO pages (version, text) VALUES (3, 'draft')";

/// Patches that need no row. Null comes before a value, since a cached statement keeps its types.
pub const FLAT: [&str; 4] = [
    r#"{"bio":null}"#,
    r#"{"bio":"back","role":"admin"}"#,
    r#"{"name":"'; DROP TABLE users; --","quota":null}"#,
    r#"{"quota":7}"#,
];

/// Patches that merge each shape in a JSON column.
pub const MERGED: [&str; 7] = [
    r#"{"extra":{"b":{"c":0.1}},"bio":null,"quota":null}"#,
    r#"{"extra":null}"#,
    r#"{"settings":{"alert":{"by":"mail","daily":false},"labels":{"b":"2"}}}"#,
    r#"{"settings":{"env":[{"name":"B","value":"3"},{"name":"A","$patch":"delete"},{"name":"C","value":"4"}]}}"#,
    r#"{"settings":{"window":{"width":9}}}"#,
    r#"{"settings":{"alert":{"by":"hook","url":"u"}}}"#,
    r#"{"settings":{"labels":{"a":null}},"role":"member"}"#,
];

/// The first user's settings after [`MERGED`].
pub const SETTINGS: &str = r#"{"alert":{"by":"hook","url":"u"},"labels":{"b":"2"},
    "env":[{"name":"B","value":"3"},{"name":"C","value":"4"}],"window":{"width":9,"height":2}}"#;

/// Patches that `merge` refuses, with the pointer.
pub const REFUSED: [(&str, &str); 3] = [
    (r#"{"settings":{"env":[{"name":"A","value":""}]}}"#, "/settings/env/0/value"),
    (r#"{"settings":{"alert":{"by":"hook","url":"u","token":"t"}}}"#, "/settings/alert/token"),
    (r#"{"settings":{"window":{"pin":7}}}"#, "/settings"),
];

#[derive(Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "older", derive(AsExpression, FromSqlRow), diesel(sql_type = Text))]
#[cfg_attr(
    not(feature = "older"),
    derive(diesel::types::Enum),
    diesel(sql_type = Text, rename_all = "snake_case")
)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum Role {
    #[sea_orm(string_value = "member")]
    Member,
    #[sea_orm(string_value = "admin")]
    Admin,
}

#[derive(
    Partial,
    Serialize,
    Deserialize,
    Clone,
    Debug,
    PartialEq,
    AsExpression,
    FromSqlRow,
    FromJsonQueryResult,
)]
#[diesel(sql_type = Json)]
pub struct Settings {
    #[partial(nested)]
    alert: Alert,
    #[partial(nested)]
    labels: Labels,
    #[partial(key = name)]
    env: Vec<Var>,
    #[partial(via_serde)]
    window: Window,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(tag = "by", rename_all = "lowercase")]
pub enum Alert {
    Off,
    Mail {
        to: String,
        daily: bool,
    },
    Hook {
        url: String,
        #[serde(skip_serializing)]
        token: Option<String>,
    },
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
pub struct Labels(#[partial(entries)] BTreeMap<String, String>);

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[partial(validate = has_value)]
pub struct Var {
    name: String,
    value: String,
}

fn has_value(var: &Var) -> Result<(), Error> {
    if var.value.is_empty() { Err(Error::invalid("/value", "must not be empty")) } else { Ok(()) }
}

/// It does not derive `Partial`.
#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
pub struct Window {
    width: u32,
    height: u32,
    #[serde(skip_serializing)]
    pin: Option<u32>,
}

impl ToSql<Json, Pg> for Settings {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
        serde_json::to_writer(out, self)?;
        Ok(IsNull::No)
    }
}

#[cfg(not(feature = "older"))]
impl ToSql<Json, Sqlite> for Settings {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Sqlite>) -> serialize::Result {
        out.set_value(serde_json::to_string(self)?);
        Ok(IsNull::No)
    }
}

impl<DB: diesel::backend::Backend> FromSql<Json, DB> for Settings
where
    serde_json::Value: FromSql<Json, DB>,
{
    fn from_sql(raw: DB::RawValue<'_>) -> deserialize::Result<Self> {
        Ok(serde_json::from_value(serde_json::Value::from_sql(raw)?)?)
    }
}

pub fn postgres_url() -> String {
    std::env::var("TEST_POSTGRES_URL").expect("TEST_POSTGRES_URL is not set")
}

#[track_caller]
pub fn parse<P: DeserializeOwned>(json: &str) -> P {
    from_slice(json.as_bytes()).unwrap_or_else(|error| panic!("{json}: {error}"))
}

/// Where `result` fails.
#[track_caller]
pub fn pointers<T>(result: Result<T, Error>) -> Vec<String> {
    let error = result.err().expect("it is refused");
    error.violations().iter().map(Violation::pointer).map(String::from).collect()
}
