//! What a JSON column gives back is what was merged, or the patch is refused.

use std::collections::{BTreeMap, HashSet};

use patch_core::{Partial, ViolationKind, sqlx::Update};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sqlx::{Connection, FromRow, Sqlite, SqliteConnection, types::Json};

use crate::support::{causes, parse, pointers};

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Login {
    user: String,
    #[serde(skip_serializing, default)]
    token: String,
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(tag = "by")]
enum Alert {
    Mail { to: String, daily: bool },
    Hook { url: String },
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Labels(#[partial(entries)] BTreeMap<String, u8>);

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Foreign {
    a: u8,
    b: u8,
    #[serde(skip_serializing)]
    pin: Option<u8>,
}

#[derive(Partial, FromRow, Deserialize, Clone, Debug, PartialEq)]
#[partial(sqlx)]
struct Row {
    #[sqlx(json)]
    #[partial(nested)]
    alert: Alert,
    #[partial(nested)]
    labels: Json<Labels>,
    #[sqlx(json)]
    #[partial(key = user)]
    logins: Vec<Login>,
    #[sqlx(json(nullable))]
    #[partial(via_serde)]
    foreign: Option<Foreign>,
    #[partial(nested)]
    main: Option<Json<Login>>,
}

fn mask<S: serde::Serializer>(_: &str, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str("***")
}

async fn stored() -> (SqliteConnection, Row) {
    const CREATE: &str = r#"CREATE TABLE t (id, alert, labels, logins, "foreign", main);
        INSERT INTO t VALUES (1, '{"by":"Mail","to":"a","daily":true}', '{"a":1}', '[{"user":"u"}]',
            '{"a":1,"b":2}', '{"user":"u","token":"old"}')"#;
    let mut db = SqliteConnection::connect("sqlite::memory:").await.unwrap();
    sqlx::raw_sql(CREATE).execute(&mut db).await.unwrap();
    let row = sqlx::query_as("SELECT * FROM t").fetch_one(&mut db).await.unwrap();
    (db, row)
}

#[tokio::test]
async fn every_shape_is_merged_and_reads_back() {
    let (mut db, mut row) = stored().await;
    for json in [
        r#"{"alert":{"by":"Mail","daily":false},"labels":{"b":2},"logins":[{"user":"v"}],"foreign":{"a":9}}"#,
        r#"{"alert":{"by":"Hook","url":"h"},"main":null}"#,
    ] {
        let (merged, update) = Update::<Sqlite>::merge("t", row, parse::<RowPatch>(json)).unwrap();
        update.unwrap().where_eq("id", 1).unwrap().build().execute(&mut db).await.unwrap();
        row = sqlx::query_as("SELECT * FROM t").fetch_one(&mut db).await.unwrap();
        assert_eq!(row, merged);
    }
    let expected = r#"{"alert":{"by":"Hook","url":"h"},"labels":{"a":1,"b":2},
        "logins":[{"user":"u"},{"user":"v"}],"foreign":{"a":9,"b":2}}"#;
    assert_eq!(row, parse(expected));
}

#[tokio::test]
async fn a_field_that_would_not_be_written_is_an_error_whether_sent_or_stored() {
    let (_, row) = stored().await;
    for (json, pointer) in [
        (r#"{"main":{"token":"new"}}"#, "/main/token"),
        (r#"{"main":{"user":"v"}}"#, "/main/token"),
        (r#"{"logins":[{"user":"u","token":"new"}]}"#, "/logins/0/token"),
        (r#"{"foreign":{"pin":1}}"#, "/foreign"),
    ] {
        let error = Update::<Sqlite>::merge("t", row.clone(), parse::<RowPatch>(json)).unwrap_err();
        assert_eq!(causes(&error), [(pointer, ViolationKind::Unrepresentable)]);
        assert!(!error.to_string().contains("new"), "{error}");
    }
}

#[test]
fn a_flat_patch_is_checked_too() {
    #[derive(Partial, Serialize, Deserialize)]
    struct Incomparable {
        #[serde(skip_serializing, default)]
        token: String,
    }
    #[derive(Serialize, Deserialize)]
    struct Opaque(BTreeMap<String, f64>);
    #[derive(Serialize, Deserialize)]
    struct Borrowing<'a>(&'a str);
    #[derive(Partial)]
    #[partial(sqlx, replace)]
    struct Flat<'a> {
        #[sqlx(json)]
        list: Vec<Incomparable>,
        #[sqlx(json)]
        opaque: Opaque,
        #[sqlx(json)]
        borrowing: Borrowing<'a>,
    }
    let opaque =
        |key: &str, value| FlatPatch::default().with_opaque(Opaque([(key.into(), value)].into()));
    for (patch, pointer) in [
        (FlatPatch::default().with_list(vec![Incomparable { token: "t".into() }]), "/list/0/token"),
        (opaque("$serde_json::private::RawValue", 1.0), "/opaque"),
        (opaque("a", f64::NAN), "/opaque"),
    ] {
        assert_eq!(pointers(&Update::<Sqlite>::from_patch("t", patch).unwrap_err()), [pointer]);
    }
    let patch = opaque("a", 0.1).with_borrowing(Borrowing("\""));
    assert!(Update::<Sqlite>::from_patch("t", patch).unwrap().is_some());
}

#[test]
fn a_field_that_serde_skips_is_not_missed() {
    #[derive(Partial, Serialize, Deserialize, PartialEq)]
    struct Cached {
        size: u8,
        #[serde(skip)]
        cache: u8,
    }
    #[derive(Partial)]
    #[partial(sqlx)]
    struct Holder {
        #[partial(nested)]
        cached: Json<Cached>,
    }
    let row = Holder { cached: Json(Cached { size: 1, cache: 9 }) };
    let patch = parse::<HolderPatch>(r#"{"cached":{"size":2}}"#);
    assert!(Update::<Sqlite>::merge("t", row, patch).unwrap().1.is_some());
}

#[test]
fn a_skipped_field_does_not_excuse_another_loss() {
    #[derive(Partial, Serialize, Deserialize, Default, PartialEq)]
    struct Masked {
        #[serde(skip)]
        cache: u8,
        #[serde(serialize_with = "mask")]
        password: String,
    }
    #[derive(Partial, Serialize, Deserialize, Default, PartialEq)]
    struct Counted {
        #[serde(skip)]
        cache: u8,
        #[serde(skip_deserializing)]
        hits: u8,
        size: u8,
    }
    #[derive(Partial, Default)]
    #[partial(sqlx, nested)]
    struct Holder {
        masked: Json<Masked>,
        counted: Json<Counted>,
    }
    for (json, pointer) in
        [(r#"{"masked":{"password":"s"}}"#, "/masked"), (r#"{"counted":{"size":1}}"#, "/counted")]
    {
        let row = Holder {
            counted: Json(Counted { hits: 1, ..Counted::default() }),
            ..Holder::default()
        };
        let error = Update::<Sqlite>::merge("t", row, parse::<HolderPatch>(json)).err().unwrap();
        assert_eq!(causes(&error), [(pointer, ViolationKind::Unrepresentable)]);
    }
}

/// The pointers at which storing `$value` is refused, in a column with the given `#[sqlx(…)]`.
macro_rules! refusals {
    ($ty:ty, [$($attribute:tt)*], $value:expr) => {{
        #[derive(Partial)]
        #[partial(sqlx, replace)]
        struct Holder {
            #[sqlx($($attribute)*)]
            column: $ty,
        }
        let update = Update::<Sqlite>::from_patch("t", HolderPatch::default().with_column($value));
        update.err().map(|error| pointers(&error).join(" ")).unwrap_or_default()
    }};
}

#[test]
fn a_mask_is_found_without_partial_eq() {
    #[derive(Partial, Serialize, Deserialize)]
    struct Masked {
        #[serde(serialize_with = "mask")]
        password: String,
    }
    /// The derive cannot tell from the field that its type writes no mask.
    #[derive(Partial, Serialize, Deserialize)]
    struct Redacted {
        #[partial(redact)]
        address: std::net::IpAddr,
    }
    #[derive(Serialize, Deserialize)]
    struct Incomparable(u8);
    #[derive(Partial, Serialize, Deserialize)]
    struct Undecidable {
        #[partial(redact, replace)]
        pin: Incomparable,
    }
    assert_eq!(refusals!(Masked, [json], parse(r#"{"password":"s"}"#)), "/column");
    assert_eq!(refusals!(Vec<Masked>, [json], parse(r#"[{"password":"s"}]"#)), "/column");
    assert_eq!(refusals!(Redacted, [json], parse(r#"{"address":"::1"}"#)), "");
    assert_eq!(refusals!(Option<Redacted>, [json], parse(r#"{"address":"::1"}"#)), "");
    assert_eq!(refusals!(Undecidable, [json], parse(r#"{"pin":1}"#)), "/column");
}

#[test]
fn a_conversion_is_refused_unless_it_writes_the_secret() {
    #[derive(Partial, Serialize, Deserialize, Clone, PartialEq)]
    struct Hook<const WAY: u8> {
        /// `to_value` writes more digits of it than `to_string`.
        ratio: f32,
        #[serde(skip_serializing)]
        secret: Option<String>,
    }
    const OWN: u8 = 0;
    const WRAPPED: u8 = 1;
    const WITH_SECRET: u8 = 2;
    impl<const WAY: u8> From<Hook<WAY>> for Value {
        fn from(hook: Hook<WAY>) -> Self {
            match WAY {
                OWN => json!(hook),
                WRAPPED => json!({ "version": 1, "hook": hook }),
                _ => json!({ "hook": hook, "secret": hook.secret }),
            }
        }
    }
    impl From<Hook<OWN>> for String {
        fn from(hook: Hook<OWN>) -> Self {
            serde_json::to_string_pretty(&hook).unwrap()
        }
    }
    const SECRET: &str = r#"{"ratio":0.1,"secret":"s"}"#;
    assert_eq!(refusals!(Hook<OWN>, [try_from = "Value"], parse(SECRET)), "/column/secret");
    assert_eq!(refusals!(Hook<OWN>, [try_from = "String"], parse(SECRET)), "/column/secret");
    assert_eq!(refusals!(Hook<WRAPPED>, [try_from = "Value"], parse(SECRET)), "/column/secret");
    assert_eq!(refusals!(Hook<WITH_SECRET>, [try_from = "Value"], parse(SECRET)), "");
    assert_eq!(refusals!(Hook<OWN>, [try_from = "Value"], parse(r#"{"ratio":0.1}"#)), "");
}

#[test]
fn json_is_compared_as_json() {
    fn reversed<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
        Ok(String::deserialize(deserializer)?.chars().rev().collect())
    }
    #[derive(Partial, Serialize, Deserialize, PartialEq)]
    struct Cached {
        #[serde(skip)]
        cache: u8,
        #[serde(deserialize_with = "reversed")]
        code: String,
        tags: HashSet<u8>,
    }
    // The copy differs in its cache, so only its JSON tells whether the rest came back.
    let cached = |code: &str| Cached { cache: 1, code: code.into(), tags: (0..50).collect() };
    assert_eq!(refusals!(Cached, [json], cached("11")), "");
    assert_eq!(refusals!(Cached, [json], cached("12")), "/column");
}

#[test]
fn sqlx_writes_an_integer_of_any_width() {
    #[derive(Serialize, Deserialize, PartialEq)]
    struct Balance(u128);
    assert_eq!(refusals!(Balance, [json], Balance(u128::MAX)), "");
}

#[test]
fn only_a_column_that_may_hold_json_is_checked() {
    use sqlx::encode::IsNull;
    use sqlx::postgres::{PgArgumentBuffer, PgTypeInfo, Postgres};

    /// Whether storing `$value` is refused, in a Postgres column whose type is named `$sql_type`.
    macro_rules! is_refused {
        ($sql_type:literal, $ty:ty, $value:expr) => {{
            #[derive(Serialize, Deserialize, PartialEq)]
            struct Column($ty);
            impl sqlx::Type<Postgres> for Column {
                fn type_info() -> PgTypeInfo {
                    PgTypeInfo::with_name($sql_type)
                }
            }
            impl sqlx::Encode<'_, Postgres> for Column {
                fn encode_by_ref(
                    &self,
                    _: &mut PgArgumentBuffer,
                ) -> Result<IsNull, sqlx::error::BoxDynError> {
                    Ok(IsNull::No)
                }
            }
            #[derive(Partial)]
            #[partial(sqlx, replace)]
            struct Holder {
                column: Column,
            }
            let patch = HolderPatch::default().with_column(Column($value));
            Update::<Postgres>::from_patch("t", patch).is_err()
        }};
    }
    #[derive(Serialize, Deserialize, PartialEq)]
    struct Code(#[serde(serialize_with = "mask")] String);
    let login = || Login { user: "u".into(), token: "t".into() };

    assert!(is_refused!("login_json", Login, login()));
    assert!(is_refused!("VARCHAR", Login, login()));
    assert!(is_refused!("LoginText", Login, login()));
    assert!(is_refused!("TEXT[]", Vec<Login>, vec![login()]));
    assert!(is_refused!("TEXT", Vec<Code>, vec![Code("c".into())]));

    // A composite type and an array of text are written without serde, so nothing is lost.
    assert!(!is_refused!("charge", Login, login()));
    assert!(!is_refused!("context", Login, login()));
    assert!(!is_refused!("TEXT[]", Vec<Code>, vec![Code("c".into())]));
    assert!(!is_refused!("_text", Vec<Code>, vec![Code("c".into())]));
}
