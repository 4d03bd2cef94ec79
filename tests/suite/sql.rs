//! `patch_core::sqlx`, on SQLite and on Postgres.

use std::collections::BTreeMap;

use patch_core::sqlx::Update;
use patch_core::{Error, Partial, Patch};
use serde::{Deserialize, Serialize};
use sqlx::{Connection, FromRow, Sqlite};

use crate::support::{parse, pointers};

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Address {
    city: String,
    zip: Option<String>,
}

#[derive(Partial, FromRow, Clone, Debug, PartialEq)]
#[partial(sqlx)]
struct Size {
    width: i32,
    height: i32,
}

#[derive(Partial, FromRow, Clone, Debug, PartialEq)]
#[sqlx(rename_all = "camelCase")]
#[partial(sqlx, view(name = FlatPatch, fields(full_name, order, age, visits, tags)))]
struct Row {
    #[partial(read_only)]
    id: i32,
    full_name: String,
    #[sqlx(rename = "or\"der")]
    #[partial(reset)]
    order: i32,
    age: Option<i32>,
    #[sqlx(try_from = "i64")]
    visits: u64,
    #[sqlx(json)]
    tags: Vec<String>,
    #[sqlx(json(nullable))]
    #[partial(nested)]
    address: Option<Address>,
    #[sqlx(json)]
    #[partial(entries)]
    labels: BTreeMap<String, u8>,
    #[sqlx(flatten)]
    #[partial(nested)]
    size: Size,
}

const CREATE: &str = r#"
    CREATE TEMPORARY TABLE "rows" (id INTEGER, "fullName" TEXT, "or""der" INTEGER, age INTEGER, visits BIGINT,
        tags JSONB, address JSONB, labels JSONB, width INTEGER, height INTEGER, version INTEGER);
    INSERT INTO "rows" VALUES
        (1, 'Ada', 5, 36, 0, '[]', '{"city":"Oslo","zip":"1"}', '{"a":1}', 1, 2, 0),
        (2, 'Bob', 5, 40, 0, '[]', NULL, '{}', 1, 2, 0)"#;

macro_rules! stores_what_apply_gives {
    ($connection:expr) => {
        let mut db = $connection.await.unwrap();
        sqlx::raw_sql(CREATE).execute(&mut db).await.unwrap();
        let select = || sqlx::query_as::<_, Row>(r#"SELECT * FROM "rows" ORDER BY id"#);
        let mut expected = select().fetch_all(&mut db).await.unwrap();

        // Null, then a value: the second use of a cached statement must have the same types.
        for json in [
            r#"{"age":null}"#,
            r#"{"age":7}"#,
            r#"{"full_name":"'; DROP TABLE rows; --","order":null,"visits":9,"tags":["x"]}"#,
        ] {
            let update = Update::from_patch("rows", parse::<FlatPatch>(json)).unwrap().unwrap();
            update
                .set("version", 1)
                .unwrap()
                .where_eq("id", 1)
                .unwrap()
                .build()
                .execute(&mut db)
                .await
                .unwrap();
            expected[0].apply(parse(json)).unwrap();
            assert_eq!(select().fetch_all(&mut db).await.unwrap(), expected);
        }
        for json in [
            r#"{"address":{"zip":null},"labels":{"b":2},"size":{"width":9}}"#,
            r#"{"address":null,"age":null}"#,
        ] {
            let (merged, update) =
                Update::merge("rows", expected[0].clone(), parse::<RowPatch>(json)).unwrap();
            update.unwrap().where_eq("id", 1).unwrap().build().execute(&mut db).await.unwrap();
            expected[0].apply(parse(json)).unwrap();
            assert_eq!(merged, expected[0]);
            assert_eq!(select().fetch_all(&mut db).await.unwrap(), expected);
        }
        let nulls =
            sqlx::query_scalar::<_, i64>(r#"SELECT COUNT(*) FROM "rows" WHERE address IS NULL"#);
        assert_eq!(nulls.fetch_one(&mut db).await.unwrap(), 2);

        let update = Update::from_patch("rows", FlatPatch::default().clear_age()).unwrap().unwrap();
        assert!(update.where_eq("misspelt", 1).unwrap().build().execute(&mut db).await.is_err());
    };
}

#[tokio::test]
async fn sqlite_stores_what_apply_gives() {
    stores_what_apply_gives!(sqlx::SqliteConnection::connect("sqlite::memory:"));
}

#[tokio::test]
#[ignore = "needs Postgres; set TEST_POSTGRES_URL"]
async fn postgres_stores_what_apply_gives() {
    let url = std::env::var("TEST_POSTGRES_URL").expect("TEST_POSTGRES_URL is not set");
    stores_what_apply_gives!(sqlx::PgConnection::connect(&url));
}

#[test]
fn only_the_sent_columns_are_set() {
    let update = Update::<sqlx::Postgres>::from_patch(
        "app.rows",
        parse::<FlatPatch>(r#"{"age":null,"order":1}"#),
    );
    let sql = update.unwrap().unwrap().where_eq("id", 1).unwrap().into_string();
    assert_eq!(
        sql,
        r#"UPDATE "app"."rows" SET "or""der" = $1, "age" = $2 WHERE "app"."rows"."id" = $3"#
    );

    let (_, update) = Update::<Sqlite>::merge(
        "t",
        Size { width: 1, height: 2 },
        SizePatch::default().with_height(3),
    )
    .unwrap();
    assert_eq!(format!("{:?}", update.unwrap()), r#"UPDATE "t" SET "height" = ?"#);
}

#[test]
fn an_empty_patch_is_no_statement() {
    assert!(Update::<Sqlite>::from_patch("t", FlatPatch::default()).unwrap().is_none());
    assert!(
        Update::<Sqlite>::merge("t", Size { width: 1, height: 2 }, SizePatch::default())
            .unwrap()
            .1
            .is_none()
    );
}

#[test]
fn what_cannot_be_stored_is_an_error_with_a_pointer() {
    let patch = FlatPatch { full_name: Patch::Null, ..FlatPatch::default().with_visits(u64::MAX) };
    assert_eq!(
        pointers(&Update::<Sqlite>::from_patch("t", patch).unwrap_err()),
        ["/full_name", "/visits"]
    );
}

#[test]
fn an_encoding_failure_is_an_error_not_a_panic() {
    #[derive(Partial)]
    #[partial(sqlx)]
    struct Grid {
        #[sqlx(json)]
        #[partial(replace)]
        cells: BTreeMap<(u8, u8), u8>,
    }
    let patch = GridPatch::default().with_cells([((0, 0), 1)].into());
    assert_eq!(pointers(&Update::<Sqlite>::from_patch("t", patch).unwrap_err()), ["/cells"]);
}

#[test]
fn merge_runs_the_validator() {
    #[derive(Partial, Clone, Debug)]
    #[partial(sqlx, validate = positive)]
    struct Stock {
        count: i32,
    }
    fn positive(stock: &Stock) -> Result<(), Error> {
        if stock.count > 0 { Ok(()) } else { Err(Error::invalid("/count", "must be positive")) }
    }
    let error =
        Update::<Sqlite>::merge("t", Stock { count: 1 }, StockPatch::default().with_count(0))
            .unwrap_err();
    assert_eq!(pointers(&error), ["/count"]);
}

#[test]
fn generic_and_borrowing_models_are_stored() {
    #[derive(Partial)]
    #[partial(sqlx)]
    struct Note<'a, T> {
        text: &'a str,
        #[sqlx(json)]
        #[partial(replace)]
        data: T,
    }
    let patch = NotePatch::default().with_text("a").with_data(1);
    let update = Update::<Sqlite>::from_patch("t", patch).unwrap().unwrap();
    assert_eq!(format!("{update:?}"), r#"UPDATE "t" SET "text" = ?, "data" = ?"#);
}

#[test]
fn an_immutable_field_is_checked_and_not_written() {
    #[derive(Partial)]
    #[partial(sqlx)]
    struct Page {
        #[partial(required, immutable)]
        version: i32,
        text: String,
        #[sqlx(flatten)]
        #[partial(nested, immutable)]
        size: Size,
    }
    let send = |json| {
        let page = Page { version: 3, text: "a".into(), size: Size { width: 1, height: 2 } };
        Update::<Sqlite>::merge("t", page, parse::<PagePatch>(json)).map(|(_, update)| update)
    };
    let update = send(r#"{"version":3,"text":"b","size":{"width":1}}"#).unwrap().unwrap();
    let update = update.set("version", 4).unwrap();
    assert_eq!(format!("{update:?}"), r#"UPDATE "t" SET "text" = ?, "version" = ?"#);
    assert!(send(r#"{"version":3}"#).unwrap().is_none());
    assert_eq!(pointers(&send(r#"{"version":2,"text":"b"}"#).unwrap_err()), ["/version"]);
}
