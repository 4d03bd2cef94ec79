//! The database: SQLite for one machine, Postgres for replicas.

use patch_core::{Diff, sqlx::Update};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{PgPool, SqlitePool, query, query_as, types::Json};
use time::OffsetDateTime;

use crate::problem::Problem;
use crate::user::{Change, User, UserPatch};

#[derive(Clone)]
pub enum Store {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

/// Compiles `$body` once for each database. With one database, write the body alone.
macro_rules! with_pool {
    ($store:expr, |$pool:ident| $body:expr) => {
        match $store {
            Store::Sqlite($pool) => $body,
            Store::Postgres($pool) => $body,
        }
    };
}

const SELECT: &str = "SELECT * FROM users WHERE id = $1";

impl Store {
    /// Connects, and brings the tables up to date.
    pub async fn open(url: &str) -> Result<Self, sqlx::Error> {
        match url.split_once(':') {
            Some(("postgres" | "postgresql", _)) => {
                let pool = PgPool::connect(url).await?;
                sqlx::migrate!("migrations/postgres").run(&pool).await?;
                Ok(Self::Postgres(pool))
            }
            Some(("sqlite", _)) => {
                let options = url.parse::<SqliteConnectOptions>()?.create_if_missing(true);
                let options = options
                    .journal_mode(SqliteJournalMode::Wal)
                    .synchronous(SqliteSynchronous::Full);
                // SQLite has one writer. With one connection, requests queue in order and not on its lock.
                let pool = SqlitePoolOptions::new()
                    .max_connections(1)
                    .idle_timeout(None)
                    .max_lifetime(None);
                let pool = pool.connect_with(options).await?;
                sqlx::migrate!("migrations/sqlite").run(&pool).await?;
                Ok(Self::Sqlite(pool))
            }
            _ => Err(sqlx::Error::Configuration(
                "the URL must start with sqlite: or postgres:".into(),
            )),
        }
    }

    pub async fn close(&self) {
        with_pool!(self, |pool| pool.close().await);
    }

    /// How to begin a transaction and read a user so that nobody else can write them until it ends.
    fn locking(&self) -> (&'static str, &'static str) {
        match self {
            Self::Sqlite(_) => ("BEGIN IMMEDIATE", SELECT),
            Self::Postgres(_) => ("BEGIN", "SELECT * FROM users WHERE id = $1 FOR UPDATE"),
        }
    }

    /// Applies the patch that `resolve` gives for the user, who is locked by then.
    pub async fn update(
        &self,
        id: i64,
        resolve: impl FnOnce(&User) -> Result<UserPatch, Problem>,
    ) -> Result<User, Problem> {
        let (begin, select) = self.locking();
        with_pool!(self, |pool| {
            let mut transaction = pool.begin_with(begin).await?;
            let old: User = query_as(select).bind(id).fetch_one(&mut *transaction).await?;
            let (mut new, update) = Update::merge("users", old.clone(), resolve(&old)?)?;
            let change = old.diff(&new)?;
            let Some(update) = update.filter(|_| !change.is_empty()) else { return Ok(old) };
            new.version += 1;
            update
                .set("version", new.version)?
                .where_eq("id", id)?
                .build()
                .execute(&mut *transaction)
                .await?;

            let record =
                query("INSERT INTO history (user_id, version, at, patch) VALUES ($1, $2, $3, $4)");
            let record = record
                .bind(id)
                .bind(new.version)
                .bind(OffsetDateTime::now_utc())
                .bind(Json(change));
            record.execute(&mut *transaction).await?;
            transaction.commit().await?;
            Ok(new)
        })
    }

    pub async fn delete(
        &self,
        id: i64,
        precondition: impl FnOnce(&User) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let (begin, select) = self.locking();
        with_pool!(self, |pool| {
            let mut transaction = pool.begin_with(begin).await?;
            precondition(&query_as(select).bind(id).fetch_one(&mut *transaction).await?)?;
            query("DELETE FROM users WHERE id = $1").bind(id).execute(&mut *transaction).await?;
            Ok(transaction.commit().await?)
        })
    }

    pub async fn insert(&self, user: User) -> Result<User, Problem> {
        const INSERT: &str = "INSERT INTO users (created_at, name, email, bio, birthday, address, labels, tags) \
                              VALUES ($1, $2, $3, $4, $5, $6, $7, $8) RETURNING *";
        with_pool!(self, |pool| {
            // SQLite returns the row before it commits, so the commit is awaited on its own.
            let mut transaction = pool.begin_with(self.locking().0).await?;
            let insert = query_as(INSERT)
                .bind(user.created_at)
                .bind(user.name)
                .bind(user.email)
                .bind(user.bio);
            let insert =
                insert.bind(user.birthday).bind(user.address.map(Json)).bind(Json(user.labels));
            let stored = insert.bind(Json(user.tags)).fetch_one(&mut *transaction).await?;
            transaction.commit().await?;
            Ok(stored)
        })
    }

    pub async fn get(&self, id: i64) -> Result<User, Problem> {
        Ok(with_pool!(self, |pool| query_as(SELECT).bind(id).fetch_one(pool).await?))
    }

    pub async fn list(&self, after: i64, limit: u16) -> Result<Vec<User>, Problem> {
        const LIST: &str = "SELECT * FROM users WHERE id > $1 ORDER BY id LIMIT $2";
        Ok(with_pool!(self, |pool| query_as(LIST)
            .bind(after)
            .bind(i64::from(limit))
            .fetch_all(pool)
            .await?))
    }

    pub async fn history(&self, id: i64, after: i64, limit: u16) -> Result<Vec<Change>, Problem> {
        const LIST: &str =
            "SELECT * FROM history WHERE user_id = $1 AND version > $2 ORDER BY version LIMIT $3";
        self.get(id).await?;
        Ok(with_pool!(self, |pool| query_as(LIST)
            .bind(id)
            .bind(after)
            .bind(i64::from(limit))
            .fetch_all(pool)
            .await?))
    }
}
