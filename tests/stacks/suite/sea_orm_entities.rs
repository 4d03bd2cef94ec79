//! `patch_core::sea_orm` with the structs that services have: generated entities, in either format,
//! and request structs with some of the columns.

use patch_core::sea_orm::{from_patch, merge};
use patch_core::{Error, Partial, ViolationKind};
use sea_orm::ActiveValue::{NotSet, Set, Unchanged};
use sea_orm::{ConnectOptions, Database, QueryOrder, entity::prelude::*};

use crate::rows::{self, parse, pointers};

/// In the expanded format, where no field has an attribute. Its key has two columns.
mod seat {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Copy, Debug, Default, DeriveEntity)]
    #[sea_orm(table_name = "seats")]
    pub struct Entity;

    #[derive(patch_core::Partial, DeriveModel, DeriveActiveModel, Clone, Debug, PartialEq)]
    #[partial(sea_orm, strict, name = SeatPatch)]
    #[serde(rename_all = "camelCase")]
    pub struct Model {
        pub hall: i32,
        pub seat_number: i32,
        pub guest: String,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveColumn)]
    pub enum Column {
        Hall,
        SeatNumber,
        Guest,
    }

    impl ColumnTrait for Column {
        type EntityName = Entity;

        fn def(&self) -> ColumnDef {
            if matches!(self, Self::Guest) { ColumnType::Text } else { ColumnType::Integer }.def()
        }
    }

    #[derive(Clone, Copy, Debug, EnumIter, DerivePrimaryKey)]
    pub enum PrimaryKey {
        Hall,
        SeatNumber,
    }

    impl PrimaryKeyTrait for PrimaryKey {
        type ValueType = (i32, i32);

        fn auto_increment() -> bool {
            false
        }
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// In the compact format, with `partial` on the struct only, and a hook that reads every column.
mod page {
    use sea_orm::entity::prelude::*;

    #[derive(patch_core::Partial, DeriveEntityModel, Clone, Debug, PartialEq)]
    #[partial(sea_orm, strict, name = PagePatch, view(name = TextPatch, fields(text)))]
    #[sea_orm(table_name = "pages")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub version: i32,
        pub text: String,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    #[async_trait::async_trait]
    impl ActiveModelBehavior for ActiveModel {
        async fn before_save<C: ConnectionTrait>(mut self, _: &C, _: bool) -> Result<Self, DbErr> {
            let version = self.version.try_as_ref().ok_or(DbErr::AttrNotSet("version".into()))?;
            self.version = sea_orm::Set(version + 1);
            Ok(self)
        }
    }
}

/// The table of `setup` belongs to one connection.
async fn postgres(setup: &str) -> DbConn {
    let options = ConnectOptions::new(rows::postgres_url()).max_connections(1).clone();
    let db = Database::connect(options).await.unwrap();
    db.execute_unprepared(setup).await.unwrap();
    db
}

#[track_caller]
fn cause<T>(result: Result<T, Error>) -> (String, ViolationKind) {
    let error = result.err().expect("it is refused");
    let [violation] = error.violations() else { panic!("{error}") };
    (violation.pointer().into(), violation.kind())
}

#[tokio::test]
async fn postgres_writes_the_row_that_was_read_and_no_other() {
    let db = &postgres(
        "CREATE TEMPORARY TABLE seats (hall INTEGER, seat_number INTEGER, guest TEXT);
         INSERT INTO seats VALUES (1, 1, 'Ada'), (1, 2, 'Bob')",
    )
    .await;
    let all = async || seat::Entity::find().order_by_asc(seat::Column::SeatNumber).all(db).await;
    let mut expected = all().await.unwrap();
    let send = |json| merge(expected[0].clone(), parse::<seat::SeatPatch>(json));

    for (json, pointer) in
        [(r#"{"seatNumber":2,"guest":"Eve"}"#, "/seatNumber"), (r#"{"hall":2}"#, "/hall")]
    {
        assert_eq!(cause(send(json)), (pointer.into(), ViolationKind::Immutable));
    }
    assert_eq!(send(r#"{"hall":1}"#).unwrap().1, None);

    let active = send(r#"{"hall":1,"seatNumber":1,"guest":"Eve"}"#).unwrap().1.unwrap();
    assert_eq!((&active.hall, &active.seat_number), (&Unchanged(1), &Unchanged(1)));
    active.update(db).await.unwrap();
    expected[0].guest = "Eve".into();
    assert_eq!(all().await.unwrap(), expected);
}

#[test]
fn without_the_row_a_sent_key_is_refused() {
    let patch = page::PagePatch::default().with_text("a");
    assert_eq!(
        cause(from_patch(patch.clone().with_id(1))),
        ("/id".into(), ViolationKind::ReadOnly)
    );
    let expected = page::ActiveModel { id: NotSet, version: NotSet, text: Set("a".into()) };
    assert_eq!(from_patch(patch), Ok(Some(expected)));
}

#[tokio::test]
async fn postgres_runs_a_hook_that_reads_unsent_columns_only_after_merge() {
    let db = &postgres(rows::CREATE_PAGES).await;
    let patch = page::TextPatch::default().with_text("final");

    let flat =
        page::ActiveModel { id: Unchanged(1), ..from_patch(patch.clone()).unwrap().unwrap() };
    assert_eq!(flat.update(db).await, Err(DbErr::AttrNotSet("version".into())));

    let row = page::Entity::find().one(db).await.unwrap().unwrap();
    let (merged, active) = merge(row, patch).unwrap();
    let saved = active.unwrap().update(db).await.unwrap();
    assert_eq!((merged.version, saved.version, &*saved.text), (3, 4, "final"));
}

#[test]
fn a_request_struct_sets_its_own_columns() {
    #[derive(Partial)]
    #[partial(sea_orm, view(name = Retype, fields(text)))]
    #[sea_orm(active_model = "page::ActiveModel")]
    struct Edit {
        id: i32,
        #[partial(immutable)]
        version: i32,
        text: String,
        #[partial(skip)]
        _not_a_column: (),
    }
    let expected = page::ActiveModel { id: NotSet, version: NotSet, text: Set("b".into()) };
    assert_eq!(from_patch(Retype::default().with_text("b")), Ok(Some(expected.clone())));

    let row = || Edit { id: 1, version: 3, text: "a".into(), _not_a_column: () };
    let send = |json| merge(row(), parse::<EditPatch>(json)).map(|(_, active)| active);
    let expected = page::ActiveModel { id: Unchanged(1), version: Unchanged(3), ..expected };
    assert_eq!(send(r#"{"id":1,"version":3,"text":"b"}"#), Ok(Some(expected)));
    assert_eq!(pointers(send(r#"{"id":2}"#)), ["/id"]);
}

#[test]
fn a_request_struct_s_own_conversion_sets_no_further_column() {
    #[derive(Partial, Clone)]
    #[partial(sea_orm)]
    #[sea_orm(active_model = "page::ActiveModel")]
    struct Draft {
        #[partial(read_only)]
        id: i32,
        text: String,
    }
    impl From<Draft> for page::ActiveModel {
        fn from(draft: Draft) -> Self {
            Self { id: Set(draft.id), version: Set(0), text: Set(draft.text) }
        }
    }
    let row = Draft { id: 1, text: "a".into() };
    let (_, active) = merge(row, DraftPatch::default().with_text("b")).unwrap();
    // sea-orm uses the key to find the row, and never writes it.
    let expected = page::ActiveModel { id: Set(1), version: NotSet, text: Set("b".into()) };
    assert_eq!(active, Some(expected));
}

/// As the generator writes a table with a JSON column, and a column of a type that it cannot map.
mod article {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel, patch_core::Partial)]
    #[sea_orm(table_name = "articles")]
    #[partial(sea_orm)]
    #[partial(nested)]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i32,
        #[sea_orm(column_type = "JsonBinary")]
        pub meta: Json,
        #[sea_orm(ignore, column_type = "custom(\"tsvector\")", select_as = "text", nullable)]
        pub search: Option<String>,
    }

    #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

#[test]
fn a_column_that_the_generator_cannot_map_is_read_only() {
    let read = patch_core::from_slice::<article::ModelPatch>(br#"{"search":"a"}"#);
    assert_eq!(cause(read), ("/search".into(), ViolationKind::ReadOnly));

    let row = article::Model { id: 1, meta: serde_json::json!({"a": 1}), search: None };
    let (_, active) = merge(row, parse::<article::ModelPatch>(r#"{"meta":{"b":2}}"#)).unwrap();
    assert_eq!(active.unwrap().meta, Set(serde_json::json!({"a": 1, "b": 2})));
}

mod wallet {
    use sea_orm::entity::prelude::*;
    use serde::{Deserialize, Serialize};

    #[derive(Serialize, Deserialize, sea_orm::FromJsonQueryResult, Clone, Debug, PartialEq)]
    pub struct Balance(pub i128);

    #[derive(patch_core::Partial, DeriveEntityModel, Clone, Debug, PartialEq)]
    #[partial(sea_orm, replace)]
    #[sea_orm(table_name = "wallets")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub balance: Balance,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

#[test]
fn an_integer_that_a_json_value_cannot_hold_is_an_error() {
    let send =
        |amount| from_patch(wallet::ModelPatch::default().with_balance(wallet::Balance(amount)));
    assert!(send(i64::MIN.into()).unwrap().unwrap().is_changed());
    assert_eq!(cause(send(i128::MIN)), ("/balance".into(), ViolationKind::InvalidValue));

    let row = wallet::Model { id: 1, balance: wallet::Balance(0) };
    let patch = wallet::ModelPatch::default().with_balance(wallet::Balance(i128::MIN));
    assert_eq!(pointers(merge(row, patch)), ["/balance"]);
}

#[cfg(not(feature = "older"))]
mod with_relations {
    use patch_core::Partial;
    use sea_orm::entity::prelude::*;

    #[sea_orm::model]
    #[derive(Partial, DeriveEntityModel, Clone, Debug, PartialEq)]
    #[partial(strict, name = NotePatch)]
    #[sea_orm(table_name = "notes")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub author_id: i32,
        #[sea_orm(belongs_to, from = "author_id", to = "id")]
        pub author: HasOne<crate::on_sea_orm::author::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    #[test]
    fn a_model_is_patched_without_the_sea_orm_flag() {
        let mut note = Model { id: 1, author_id: 1 };
        note.apply(NotePatch::default().with_author_id(2)).unwrap();
        assert_eq!(note, Model { id: 1, author_id: 2 });
    }
}
