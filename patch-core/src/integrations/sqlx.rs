//! UPDATE statements that write only the columns a patch sends, for SQLite, Postgres and MySQL.
//!
//! Mark the model `#[partial(sqlx)]`. Columns follow `#[sqlx(rename, rename_all, json, try_from,
//! flatten)]`, as they do for `FromRow`. [The manual](crate::manual::sqlx) has recipes.
//!
//! Turn on the driver in your own sqlx dependency. MySQL's is tested on MariaDB. sqlx's `Any`
//! driver hides which database it speaks to, so it is not supported on Postgres or MySQL.
//!
//! ```
//! use patch_core::{Partial, sqlx::Update};
//!
//! #[derive(Partial)]
//! #[partial(sqlx)]
//! struct User {
//!     name: String,
//!     bio: Option<String>,
//! }
//!
//! async fn save(pool: &sqlx::SqlitePool, id: i64, patch: UserPatch) -> Result<(), sqlx::error::BoxDynError> {
//!     if let Some(update) = Update::from_patch("users", patch)? {
//!         // For `{"bio":null}`: UPDATE "users" SET "bio" = ? WHERE "users"."id" = ?
//!         update.where_eq("id", id)?.build().execute(pool).await?;
//!     }
//!     Ok(())
//! }
//! ```

use alloc::{format, string::String, vec::Vec};
use core::fmt;

use ::sqlx::error::BoxDynError;
use ::sqlx::types::Json;
use ::sqlx::{Arguments, Database, Encode, IntoArguments, QueryBuilder, Type};

use super::storage::{self, Sent};
use crate::merge::strategy::nest_through;
use crate::merge::{Item, Keyed, Merge, Through, Wrapper};
use crate::shape::At;
use crate::validate::containers::inspect_inner;
use crate::{Error, Partial};

// sqlx's `Json<T>` is transparent to a patch. The impls from here to `Update` let validators, `nested`,
// `entries` and keyed lists reach the `T` inside it.
inspect_inner!(impl[T] Json<T>, |this| Some(&this.0));

impl<T> Wrapper for Json<T> {
    fn wrap(content: T) -> Self {
        Self(content)
    }

    fn unshared(&mut self) -> Option<&mut T> {
        Some(&mut self.0)
    }
}

nest_through! {
    impl[T] Json<T> => Through<Self, T::Strategy>;
    const INDIRECT: bool = T::INDIRECT;
    const MERGES_UNASKED: bool = false;
}

impl<T: Keyed> Keyed for Json<T> {
    type Entry = T::Entry;
    type By<S: Merge<Target = T::Entry>> = Through<Self, T::By<S>>;
}

impl<T: Item> Item for Json<T> {}

/// An UPDATE that sets at least one column, and still needs its WHERE.
///
/// Names are quoted, and values are bound. It cannot be run before
/// [`where_eq`](Update::where_eq), so a forgotten WHERE does not compile.
///
/// ```
/// use patch_core::{Partial, sqlx::Update};
/// use sqlx::Sqlite;
///
/// #[derive(Partial)]
/// #[partial(sqlx)]
/// struct User {
///     name: String,
///     bio: Option<String>,
/// }
///
/// let patch = UserPatch::default().clear_bio();
/// let update = Update::<Sqlite>::from_patch("users", patch)?.expect("the patch is not empty");
/// let sql = update.where_eq("id", 7)?.into_string();
/// assert_eq!(sql, r#"UPDATE "users" SET "bio" = ? WHERE "users"."id" = ?"#);
/// # Ok::<(), sqlx::error::BoxDynError>(())
/// ```
#[must_use = "nothing is written until the statement is built and run"]
pub struct Update<DB: Database> {
    /// The table's name, quoted.
    table: String,
    /// The SQL that follows `SET`, with a placeholder for each of `arguments`.
    sql: String,
    arguments: DB::Arguments,
}

impl<DB: Database> Update<DB> {
    /// The UPDATE for a patch that can be stored without reading the row, or `None` if the patch
    /// is empty. A dot in `table` separates the schema.
    ///
    /// # Errors
    ///
    /// Fails if [`apply`](Partial::apply) would refuse the patch, if a value cannot be encoded, or if a
    /// JSON column would lose data.
    ///
    /// # Examples
    ///
    /// ```
    /// # use patch_core::{Partial, sqlx::Update};
    /// # use sqlx::Sqlite;
    /// # #[derive(Partial)]
    /// # #[partial(sqlx)]
    /// # struct User { name: String }
    /// let update = Update::<Sqlite>::from_patch("app.users", UserPatch::default().with_name("Ada"))?;
    /// assert_eq!(format!("{:?}", update.unwrap()), r#"UPDATE "app"."users" SET "name" = ?"#);
    ///
    /// assert!(Update::<Sqlite>::from_patch("users", UserPatch::default())?.is_none());
    /// # Ok::<(), sqlx::error::BoxDynError>(())
    /// ```
    pub fn from_patch<P: FlatPatch<DB>>(
        table: &'static str,
        patch: P,
    ) -> Result<Option<Self>, Error> {
        let mut update = Self::new(table);
        storage::checked(|at| patch.__bind(&mut update, at))?;
        Ok(Some(update).filter(|update| !update.sql.is_empty()))
    }

    /// Applies `patch` to `model`. Returns the merged model, and the UPDATE that writes the sent
    /// columns from it, or `None` if there are none. An `immutable` field is checked, and not written.
    ///
    /// Read `model` in the same transaction and under a lock, or a concurrent write may be lost:
    /// `SELECT … FOR UPDATE` on Postgres and MySQL, `BEGIN IMMEDIATE` on SQLite. Select every merged
    /// column, even if it has `#[sqlx(default)]`. Otherwise the patch is merged onto the default, and
    /// the result overwrites the stored value.
    ///
    /// # Errors
    ///
    /// Fails if [`apply`](Partial::apply) refuses the patch, if a value cannot be encoded, or if a JSON
    /// column would lose data.
    ///
    /// # Examples
    ///
    /// ```
    /// use patch_core::{Partial, sqlx::Update};
    /// use sqlx::Sqlite;
    ///
    /// #[derive(Partial)]
    /// #[partial(sqlx)]
    /// struct User {
    ///     name: String,
    ///     #[partial(nested)]
    ///     settings: serde_json::Value,
    /// }
    ///
    /// let row = User { name: "Ada".into(), settings: serde_json::json!({"a": 1}) };
    /// let patch: UserPatch = patch_core::from_slice(br#"{"settings":{"b":2}}"#)?;
    /// let (merged, update) = Update::<Sqlite>::merge("users", row, patch)?;
    /// assert_eq!(merged.settings, serde_json::json!({"a": 1, "b": 2}));
    /// assert_eq!(format!("{:?}", update.unwrap()), r#"UPDATE "users" SET "settings" = ?"#);
    /// # Ok::<(), sqlx::error::BoxDynError>(())
    /// ```
    pub fn merge<M: Columns<DB>>(
        table: &'static str,
        model: M,
        patch: impl Into<M::Patch>,
    ) -> Result<(M, Option<Self>), Error> {
        storage::merge(model, patch.into(), M::__sent, |model, sent, at| {
            let mut update = Self::new(table);
            model.__bind(sent, &mut update, at);
            update
        })
    }

    /// Sets one more column, such as a version or a timestamp. It must be a column that the patch
    /// cannot write, or the statement may assign it twice.
    ///
    /// # Errors
    ///
    /// `sqlx::Error::Encode`, if `value` cannot be encoded for the database.
    ///
    /// # Examples
    ///
    /// ```
    /// # use patch_core::{Partial, sqlx::Update};
    /// # use sqlx::Sqlite;
    /// # #[derive(Partial)]
    /// # #[partial(sqlx)]
    /// # struct User { name: String }
    /// let update = Update::<Sqlite>::from_patch("users", UserPatch::default().with_name("Ada"))?;
    /// let update = update.unwrap().set("edited_by", 42)?;
    /// assert_eq!(format!("{update:?}"), r#"UPDATE "users" SET "name" = ?, "edited_by" = ?"#);
    /// # Ok::<(), sqlx::error::BoxDynError>(())
    /// ```
    pub fn set<'q>(
        mut self,
        column: &'static str,
        value: impl Encode<'q, DB> + Type<DB>,
    ) -> Result<Self, ::sqlx::Error> {
        self.assign(column, value).map_err(::sqlx::Error::Encode)?;
        Ok(self)
    }

    /// Adds `WHERE column = value`. Append any further SQL to the returned builder, such as
    /// `RETURNING *`, or the other columns of a composite key.
    ///
    /// # Errors
    ///
    /// `sqlx::Error::Encode`, if `value` cannot be encoded for the database.
    ///
    /// # Examples
    ///
    /// ```
    /// # use patch_core::{Partial, sqlx::Update};
    /// # use sqlx::Sqlite;
    /// # #[derive(Partial)]
    /// # #[partial(sqlx)]
    /// # struct User { name: String }
    /// let update = Update::<Sqlite>::from_patch("users", UserPatch::default().with_name("Ada"))?;
    /// let mut query = update.unwrap().where_eq("id", 7)?;
    /// query.push(" AND team_id = ").push_bind(1);
    /// assert!(query.into_string().ends_with(r#"WHERE "users"."id" = ? AND team_id = ?"#));
    /// # Ok::<(), sqlx::error::BoxDynError>(())
    /// ```
    pub fn where_eq<'q>(
        mut self,
        column: &'static str,
        value: impl Encode<'q, DB> + Type<DB>,
    ) -> Result<QueryBuilder<DB>, ::sqlx::Error>
    where
        DB::Arguments: IntoArguments<DB>,
    {
        // SQLite reads a misspelt `"idd"` as a string literal, and silently matches no row. With the
        // table's name in front, an unknown column is an error.
        let condition = format!(" WHERE {}.{} = ", self.table, quote::<DB>(column));
        self.bind(&condition, value).map_err(::sqlx::Error::Encode)?;
        Ok(QueryBuilder::with_arguments(
            format!("UPDATE {} SET {}", self.table, self.sql),
            self.arguments,
        ))
    }

    /// Sets one column for generated code. If `value` cannot be encoded, a violation is recorded at
    /// `at`, the field's position in the patch. With `redact`, its message hides the cause.
    #[doc(hidden)]
    pub fn __column<'q>(
        &mut self,
        column: &'static str,
        value: impl Encode<'q, DB> + Type<DB>,
        redact: bool,
        at: &At<'_>,
    ) {
        if let Err(cause) = self.assign(column, value) {
            storage::refuse(&cause, redact, at);
        }
    }

    fn new(table: &str) -> Self {
        let table = table.split('.').map(quote::<DB>).collect::<Vec<_>>().join(".");
        Self { table, sql: String::new(), arguments: DB::Arguments::default() }
    }

    /// Appends `column = value` to the SET list.
    fn assign<'q>(
        &mut self,
        column: &str,
        value: impl Encode<'q, DB> + Type<DB>,
    ) -> Result<(), BoxDynError> {
        let separator = if self.sql.is_empty() { "" } else { ", " };
        self.bind(&format!("{separator}{} = ", quote::<DB>(column)), value)
    }

    /// Appends `sql`, followed by a placeholder that is bound to `value`. This does not use
    /// `QueryBuilder::push_bind`, which panics if a value cannot be encoded.
    fn bind<'q>(
        &mut self,
        sql: &str,
        value: impl Encode<'q, DB> + Type<DB>,
    ) -> Result<(), BoxDynError> {
        self.arguments.add(value)?;
        self.sql.push_str(sql);
        Ok(self.arguments.format_placeholder(&mut self.sql)?)
    }
}

/// Shows the SQL so far, without the bound values.
impl<DB: Database> fmt::Debug for Update<DB> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "UPDATE {} SET {}", self.table, self.sql)
    }
}

/// Quotes the name of a table or column. MySQL needs backticks, because it reads `"name"` as a string.
/// MySQL is recognised by its URL scheme: naming `sqlx::MySql` here would build that driver for every user.
fn quote<DB: Database>(name: &str) -> String {
    let mark = if DB::URL_SCHEMES.contains(&"mysql") { "`" } else { "\"" };
    format!("{mark}{}{mark}", name.replace(mark, &mark.repeat(2)))
}

/// A patch that [`Update::from_patch`] can store without reading the row.
///
/// `#[partial(sqlx)]` implements it for each patch and view that has no merged or immutable field,
/// unless the model has a validator. It cannot be implemented by hand.
///
/// ```
/// use patch_core::sqlx::{FlatPatch, Update};
/// use sqlx::{Sqlite, SqlitePool, error::BoxDynError};
///
/// /// Stores a patch in any table that has an `id`.
/// async fn save(
///     pool: &SqlitePool,
///     table: &'static str,
///     id: i64,
///     patch: impl FlatPatch<Sqlite>,
/// ) -> Result<(), BoxDynError> {
///     if let Some(update) = Update::from_patch(table, patch)? {
///         update.where_eq("id", id)?.build().execute(pool).await?;
///     }
///     Ok(())
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be stored without reading the row",
    note = "a merged or immutable field, or a validator, needs the old values: use `Update::merge`",
    note = "either way, the model needs `#[partial(sqlx)]`"
)]
pub trait FlatPatch<DB: Database> {
    /// Checks the patch, and adds its columns to `update`. Violations are recorded in `at`.
    #[doc(hidden)]
    fn __bind(self, update: &mut Update<DB>, at: &At<'_>);
}

/// A model that [`Update::merge`] can store.
///
/// `#[partial(sqlx)]` implements it. It cannot be implemented by hand.
///
/// ```
/// use patch_core::sqlx::{Columns, Update};
/// use sqlx::{Sqlite, SqliteConnection, error::BoxDynError};
///
/// /// Patches a row of any table that has an `id`. `row` was read in the transaction `db`.
/// async fn save<M: Columns<Sqlite>>(
///     db: &mut SqliteConnection,
///     table: &'static str,
///     id: i64,
///     row: M,
///     patch: M::Patch,
/// ) -> Result<M, BoxDynError> {
///     let (merged, update) = Update::merge(table, row, patch)?;
///     if let Some(update) = update {
///         update.where_eq("id", id)?.build().execute(db).await?;
///     }
///     Ok(merged)
/// }
/// ```
#[diagnostic::on_unimplemented(note = "add `#[partial(sqlx)]` to `{Self}`")]
pub trait Columns<DB: Database>: Partial {
    /// Adds the names of the columns that `patch` writes to `columns`.
    #[doc(hidden)]
    fn __sent(patch: &Self::Patch, columns: &mut Sent);

    /// Adds the columns named in `sent` to `update`, with their values in this merged model.
    #[doc(hidden)]
    fn __bind(&self, sent: &[&'static str], update: &mut Update<DB>, at: &At<'_>);
}
