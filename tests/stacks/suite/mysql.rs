//! `patch_core::sqlx` through sqlx's `mysql` driver, on MariaDB.

use std::collections::BTreeMap;

use patch_core::{Partial, from_slice, sqlx::Update};
use serde::{Deserialize, Serialize};
use sqlx::{AssertSqlSafe, Connection, FromRow, MySql, MySqlConnection};

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Shelf {
    aisle: String,
    level: Option<u8>,
}

#[derive(Partial, FromRow, Clone, Debug, PartialEq)]
#[partial(sqlx, view(name = FlatPatch, fields(key, odd, stock, colours, notes)))]
struct Item {
    #[partial(read_only)]
    id: i32,
    /// A reserved word.
    key: String,
    #[sqlx(rename = "a`b\"c?")]
    odd: i32,
    stock: Option<u64>,
    #[sqlx(json)]
    colours: Vec<String>,
    #[sqlx(json(nullable))]
    notes: Option<Vec<String>>,
    #[sqlx(json(nullable))]
    #[partial(nested)]
    shelf: Option<Shelf>,
    #[sqlx(json)]
    #[partial(entries)]
    prices: BTreeMap<String, u32>,
}

/// A table of two items, which only this connection sees.
struct Items(MySqlConnection);

impl Items {
    async fn create() -> Self {
        const CREATE: &str = r#"
            CREATE TEMPORARY TABLE `order` (id INT PRIMARY KEY, `key` TEXT NOT NULL, `a``b"c?` INT NOT NULL,
                stock BIGINT UNSIGNED, colours JSON NOT NULL, notes JSON, shelf JSON, prices JSON NOT NULL,
                version INT NOT NULL);
            INSERT INTO `order` VALUES
                (1, 'pen', 1, 5, '[]', '["new"]', '{"aisle":"A","level":2}', '{"eur":3}', 0),
                (2, 'ink', 2, 6, '[]', '["old"]', '{"aisle":"B"}', '{}', 0)"#;
        let url = std::env::var("TEST_MARIADB_URL").expect("TEST_MARIADB_URL is not set");
        let mut connection = MySqlConnection::connect(&url).await.unwrap();
        sqlx::raw_sql(CREATE).execute(&mut connection).await.unwrap();
        Self(connection)
    }

    async fn all(&mut self) -> Vec<Item> {
        sqlx::query_as("SELECT * FROM `order` ORDER BY id").fetch_all(&mut self.0).await.unwrap()
    }

    async fn select(&mut self, expression: &str) -> String {
        let sql = AssertSqlSafe(format!("SELECT {expression} FROM `order` WHERE id = 1"));
        sqlx::query_scalar(sql).fetch_one(&mut self.0).await.unwrap()
    }

    async fn write_first(&mut self, update: Update<MySql>) {
        let done = update.where_eq("id", 1).unwrap().build().execute(&mut self.0).await.unwrap();
        assert_eq!(done.rows_affected(), 1);
    }
}

fn flat(table: &'static str, json: &str) -> Update<MySql> {
    Update::from_patch(table, from_slice::<FlatPatch>(json.as_bytes()).unwrap()).unwrap().unwrap()
}

#[test]
fn names_are_quoted_with_backticks() {
    let update = flat("shop.order", r#"{"key":"k","odd":1}"#).set("version", 1).unwrap();
    assert_eq!(
        update.where_eq("id", 1).unwrap().into_string(),
        "UPDATE `shop`.`order` SET `key` = ?, `a``b\"c?` = ?, `version` = ? WHERE `shop`.`order`.`id` = ?"
    );
}

#[tokio::test]
async fn a_flat_patch_stores_what_apply_gives_in_either_quoting_mode() {
    for mode in ["SET sql_mode = 'STRICT_ALL_TABLES'", "SET sql_mode = 'ANSI_QUOTES'"] {
        let mut items = Items::create().await;
        sqlx::raw_sql(mode).execute(&mut items.0).await.unwrap();
        let mut expected = items.all().await;
        for json in [
            r#"{"stock":null,"notes":null}"#,
            r#"{"stock":18446744073709551615,"notes":["\"\\"]}"#,
            r#"{"key":"`'\\; --","odd":-7,"colours":["grün","🟥"]}"#,
        ] {
            items.write_first(flat("order", json)).await;
            expected[0].apply(from_slice(json.as_bytes()).unwrap()).unwrap();
            assert_eq!(items.all().await, expected, "{mode}: {json}");
        }
    }
}

#[tokio::test]
async fn a_merged_patch_stores_what_apply_gives() {
    let mut items = Items::create().await;
    let mut expected = items.all().await;
    for json in [
        r#"{"shelf":{"level":null},"prices":{"nok":30}}"#,
        r#"{"shelf":null,"prices":{"eur":null},"stock":null}"#,
        r#"{"shelf":{"aisle":"Å"}}"#,
    ] {
        let patch: ItemPatch = from_slice(json.as_bytes()).unwrap();
        let (_, update) = Update::merge("order", expected[0].clone(), patch.clone()).unwrap();
        items.write_first(update.unwrap()).await;
        expected[0].apply(patch).unwrap();
        assert_eq!(items.all().await, expected, "{json}");
    }
}

#[tokio::test]
async fn the_server_sees_json_as_json_and_null_as_sql_null() {
    let mut items = Items::create().await;
    items.write_first(flat("order", r#"{"colours":["grün"],"notes":null}"#)).await;
    assert_eq!(items.select("CAST(JSON_VALUE(colours, '$[0]') AS CHAR)").await, "grün");
    assert_eq!(items.select("IF(notes IS NULL, 'SQL', 'JSON')").await, "SQL");
}

#[tokio::test]
async fn a_column_that_was_not_sent_keeps_a_concurrent_write() {
    let mut items = Items::create().await;
    let stale = items.all().await.remove(0);
    items.write_first(flat("order", r#"{"key":"nib"}"#)).await;
    let (_, update) = Update::merge("order", stale, ItemPatch::default().clear_shelf()).unwrap();
    items.write_first(update.unwrap().set("version", 4).unwrap()).await;
    assert_eq!(items.select("CONCAT(`key`, version)").await, "nib4");
}

#[tokio::test]
async fn a_misspelt_key_column_is_an_error() {
    let mut items = Items::create().await;
    let mut statement = flat("order", r#"{"stock":0}"#).where_eq("di", 0).unwrap();
    let error = statement.build().execute(&mut items.0).await.unwrap_err();
    assert!(error.to_string().contains("Unknown column"), "{error}");
}
