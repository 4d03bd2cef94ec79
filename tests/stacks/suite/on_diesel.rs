//! `patch_core::diesel`, on SQLite and on Postgres.

use diesel::{connection::SimpleConnection, pg::Pg, prelude::*};
use patch_core::diesel::{from_patch, merge};
use patch_core::{Error, Partial, Patch};
use serde::Deserialize;

use crate::rows::{self, Role, Settings, parse, pointers};

diesel::table! {
    users {
        id -> Integer,
        #[sql_name = "full name"]
        name -> Text,
        about -> Nullable<Text>,
        quota -> Integer,
        #[sql_name = "type"]
        kind -> Text,
        extra -> Nullable<Json>,
        settings -> Json,
    }
}

#[derive(Partial, Queryable, Selectable, Clone, Debug, PartialEq)]
#[partial(diesel, view(name = FlatPatch, fields(name, bio, quota, role)))]
struct User {
    #[partial(read_only)]
    id: i32,
    name: String,
    #[diesel(column_name = about)]
    bio: Option<String>,
    #[partial(reset)]
    quota: i32,
    #[diesel(column_name = "kind")]
    role: Role,
    #[partial(nested)]
    extra: Option<serde_json::Value>,
    #[partial(nested)]
    settings: Settings,
}

macro_rules! stores_what_apply_gives {
    ($connection:expr) => {
        let db = &mut $connection.unwrap();
        db.batch_execute(rows::CREATE).unwrap();
        let (all, first) = (users::table.order(users::id), || diesel::update(users::table.find(1)));
        let mut expected: Vec<User> = all.load(db).unwrap();
        // Were a column written that was not sent, this row would undo the flat patches.
        let stale = expected[0].clone();

        for json in rows::FLAT {
            let changes = from_patch(parse::<FlatPatch>(json)).unwrap().unwrap();
            assert_eq!(first().set(changes).execute(db), Ok(1));
            expected[0].apply(parse(json)).unwrap();
            assert_eq!(all.load::<User>(db).unwrap(), expected, "{json}");
        }
        let (_, changes) = merge(stale, FlatPatch::default().with_quota(7)).unwrap();
        first().set(changes.unwrap()).execute(db).unwrap();
        assert_eq!(all.load::<User>(db).unwrap(), expected);

        for json in rows::MERGED {
            let (merged, changes) = merge(expected[0].clone(), parse::<UserPatch>(json)).unwrap();
            assert_eq!(first().set(changes.unwrap()).execute(db), Ok(1));
            expected[0].apply(parse(json)).unwrap();
            assert_eq!(merged, expected[0]);
            assert_eq!(all.load::<User>(db).unwrap(), expected, "{json}");
        }
        assert_eq!(expected[0].settings, parse(rows::SETTINGS));
        let nulls = users::table.filter(users::extra.is_null().and(users::about.is_null()));
        assert_eq!(nulls.select(users::id).load::<i32>(db).unwrap(), [1]);

        let row = || expected[1].clone();
        for (json, pointer) in rows::REFUSED {
            assert_eq!(pointers(merge(row(), parse::<UserPatch>(json))), [pointer]);
        }
        assert!(merge(row(), UserPatch::default()).unwrap().1.is_none());
    };
}

#[cfg(not(feature = "older"))]
#[test]
fn sqlite_stores_what_apply_gives() {
    stores_what_apply_gives!(SqliteConnection::establish(":memory:"));
}

#[test]
fn postgres_stores_what_apply_gives() {
    stores_what_apply_gives!(PgConnection::establish(&rows::postgres_url()));
}

/// The statement that sets `$changes` in `$table`, from `SET` on.
macro_rules! assignments {
    ($table:ident, $changes:expr) => {{
        let statement = diesel::update($table::table).set($changes.unwrap());
        let sql = diesel::debug_query::<Pg, _>(&statement).to_string();
        sql.split_once(" SET ").unwrap().1.replace('"', "")
    }};
}

#[test]
fn only_the_sent_columns_are_set_and_more_can_be_added() {
    let changes = from_patch(FlatPatch::default().clear_bio()).unwrap();
    let changes = changes.map(|changes| (changes, users::quota.eq(1)));
    assert_eq!(assignments!(users, changes), "about = $1, quota = $2 -- binds: [None, 1]");
}

#[test]
fn an_empty_patch_is_no_changeset_and_a_wrong_null_is_an_error() {
    assert!(from_patch(FlatPatch::default()).unwrap().is_none());
    let patch = FlatPatch { name: Patch::Null, ..FlatPatch::default().with_quota(1) };
    assert_eq!(pointers(from_patch(patch)), ["/name"]);
}

#[test]
fn either_way_runs_the_validators_and_checks_json() {
    #[derive(Partial, Clone)]
    #[partial(diesel, validate = positive)]
    #[diesel(table_name = self::users)]
    struct Quota {
        quota: i32,
    }
    fn positive(row: &Quota) -> Result<(), Error> {
        if row.quota > 0 { Ok(()) } else { Err(Error::invalid("/quota", "must be positive")) }
    }
    #[derive(Partial)]
    #[partial(diesel, replace)]
    #[diesel(table_name = users)]
    struct Whole {
        settings: Settings,
    }
    assert_eq!(
        pointers(merge(Quota { quota: 1 }, QuotaPatch::default().with_quota(0))),
        ["/quota"]
    );
    for (old, new, pointer) in [
        (r#""3""#, r#""""#, "/settings/env/0/value"),
        (r#""u""#, r#""u","token":"t""#, "/settings/alert/token"),
    ] {
        let patch = WholePatch::default().with_settings(parse(&rows::SETTINGS.replace(old, new)));
        assert_eq!(pointers(from_patch(patch)), [pointer]);
    }
}

#[derive(Deserialize, Clone)]
struct Name(String);

impl From<Name> for String {
    fn from(name: Name) -> Self {
        name.0.to_uppercase()
    }
}

#[test]
fn embedded_and_converted_fields_are_written_as_diesel_writes_them() {
    #[derive(Partial)]
    #[partial(diesel, replace)]
    #[diesel(table_name = users)]
    struct Names {
        #[diesel(serialize_as = String)]
        name: Name,
        #[diesel(serialize_as = Option<String>)]
        about: Option<Name>,
    }
    #[derive(Partial)]
    #[partial(diesel)]
    #[diesel(table_name = users)]
    struct Outer {
        quota: i32,
        #[diesel(embed)]
        #[partial(nested)]
        names: Names,
    }
    let row = || Outer { quota: 1, names: Names { name: Name("a".into()), about: None } };
    let changes = |json| merge(row(), parse::<OuterPatch>(json)).unwrap().1;
    assert_eq!(assignments!(users, changes(r#"{"quota":2}"#)), "quota = $1 -- binds: [2]");
    assert_eq!(
        assignments!(users, changes(r#"{"names":{"name":"b","about":"c"}}"#)),
        "full name = $1, about = $2 -- binds: [B, Some(C)]"
    );
    assert!(changes(r#"{"names":{}}"#).is_none());
}

#[test]
fn a_row_may_have_more_fields_than_a_tuple() {
    diesel::table! { wide_rows (key) { key -> Integer, id -> Integer, r#type -> Integer } }
    macro_rules! wide {
        ($($field:ident)*) => {
            #[derive(Partial)]
            #[partial(diesel)]
            #[diesel(primary_key(key))]
            struct WideRow {
                $(#[diesel(column_name = id)] $field: i32,)*
                r#type: i32,
            }
        };
    }
    wide!(a b c d e f g h i j k l m n o p q);
    let changes = from_patch(WideRowPatch::default().with_type(1)).unwrap();
    assert_eq!(assignments!(wide_rows, changes), "type = $1 -- binds: [1]");
}

#[test]
fn a_conversion_to_the_value_s_own_json_is_checked() {
    #[derive(Partial, serde::Serialize, Deserialize, Clone, PartialEq)]
    struct Hook {
        #[serde(skip_serializing)]
        secret: Option<String>,
    }
    impl From<Hook> for serde_json::Value {
        fn from(hook: Hook) -> Self {
            serde_json::to_value(hook).unwrap()
        }
    }
    impl From<Hook> for String {
        fn from(hook: Hook) -> Self {
            serde_json::json!({ "secret": hook.secret }).to_string()
        }
    }
    #[derive(Partial)]
    #[partial(diesel, replace)]
    #[diesel(table_name = users)]
    struct Hooks {
        #[diesel(serialize_as = serde_json::Value)]
        settings: Hook,
        #[diesel(serialize_as = String)]
        name: Hook,
    }
    let changes = |json| from_patch(parse::<HooksPatch>(json));
    assert_eq!(pointers(changes(r#"{"settings":{"secret":"s"}}"#)), ["/settings/secret"]);
    assert!(changes(r#"{"settings":{},"name":{"secret":"s"}}"#).unwrap().is_some());
}

#[test]
fn postgres_is_not_sent_an_immutable_field() {
    diesel::table! { pages { id -> Integer, version -> Integer, text -> Text } }
    #[derive(Partial, Queryable, Debug, PartialEq)]
    #[partial(diesel, strict)]
    struct Page {
        #[partial(immutable)]
        id: i32,
        #[partial(required, immutable)]
        version: i32,
        text: String,
    }
    let db = &mut PgConnection::establish(&rows::postgres_url()).unwrap();
    db.batch_execute(rows::CREATE_PAGES).unwrap();
    let mut send = |json| {
        let (page, changes) =
            merge(pages::table.first::<Page>(db).unwrap(), parse::<PagePatch>(json))?;
        let next = pages::version.eq(page.version + 1);
        let update = |changes| diesel::update(pages::table.find(1)).set((changes, next));
        Ok(changes.map(|changes| update(changes).get_result::<Page>(db).unwrap()))
    };
    let saved = Page { id: 1, version: 4, text: "final".into() };
    assert_eq!(send(r#"{"id":1,"version":3,"text":"final"}"#), Ok(Some(saved)));
    assert_eq!(send(r#"{"version":4}"#), Ok(None));
    assert_eq!(pointers(send(r#"{"version":3,"text":"stale"}"#)), ["/version"]);
}

#[test]
fn an_integer_that_a_json_value_cannot_hold_is_refused_before_the_conversion() {
    #[derive(serde::Serialize, Deserialize, Clone, PartialEq)]
    struct Balance(u128);
    impl From<Balance> for serde_json::Value {
        fn from(balance: Balance) -> Self {
            serde_json::to_value(balance).unwrap()
        }
    }
    #[derive(Partial)]
    #[partial(diesel, replace)]
    #[diesel(table_name = users)]
    struct Wallet {
        #[diesel(serialize_as = Option<serde_json::Value>)]
        extra: Option<Balance>,
    }
    let changes = |amount| from_patch(WalletPatch::default().with_extra(Balance(amount)));
    assert!(changes(u64::MAX.into()).unwrap().is_some());
    assert_eq!(pointers(changes(u128::MAX)), ["/extra"]);
}
