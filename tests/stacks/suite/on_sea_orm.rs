//! `patch_core::sea_orm`, on SQLite and on Postgres.

use patch_core::sea_orm::{from_patch, merge};
use patch_core::{Partial, Patch};
use sea_orm::ActiveValue::{NotSet, Set, Unchanged};
use sea_orm::{ConnectOptions, Database, QueryOrder, entity::prelude::*};

use self::user::{FlatPatch, ModelPatch};
use crate::rows::{self, parse, pointers};

mod user {
    use sea_orm::entity::prelude::*;

    use crate::rows::{Role, Settings};

    #[derive(patch_core::Partial, DeriveEntityModel, Clone, Debug, PartialEq)]
    #[partial(sea_orm, view(name = FlatPatch, fields(name, bio, quota, role)))]
    #[sea_orm(table_name = "users")]
    pub struct Model {
        #[sea_orm(primary_key)]
        #[partial(read_only)]
        pub id: i32,
        #[sea_orm(column_name = "full name")]
        pub name: String,
        #[sea_orm(column_name = "about", enum_name = "About")]
        pub bio: Option<String>,
        #[partial(reset)]
        pub quota: i32,
        #[sea_orm(column_name = "type")]
        pub role: Role,
        #[partial(nested)]
        pub extra: Option<Json>,
        #[partial(nested)]
        pub settings: Settings,
        #[sea_orm(ignore)]
        #[partial(skip)]
        pub visits: u8,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {
        /// What a new row starts with, which no patch may write.
        fn new() -> Self {
            Self { quota: sea_orm::Set(1000), ..ActiveModelTrait::default() }
        }
    }
}

#[cfg(not(feature = "older"))]
pub mod author {
    use sea_orm::entity::prelude::*;

    #[sea_orm::model]
    #[derive(DeriveEntityModel, Clone, Debug, PartialEq)]
    #[sea_orm(table_name = "users")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i32,
    }

    impl ActiveModelBehavior for ActiveModel {}
}

/// In the format of `#[sea_orm::model]`, with a relation.
#[cfg(not(feature = "older"))]
mod post {
    use patch_core::{Error, Partial};
    use sea_orm::entity::prelude::*;

    #[sea_orm::model]
    #[derive(Partial, DeriveEntityModel, Clone, Debug, PartialEq)]
    #[partial(sea_orm, name = PostPatch, validate = has_title, view(name = TitlePatch, fields(title)))]
    #[sea_orm(table_name = "posts")]
    pub struct Model {
        #[sea_orm(primary_key)]
        #[partial(immutable)]
        pub id: i32,
        pub title: String,
        pub user_id: i32,
        #[sea_orm(belongs_to, from = "user_id", to = "id")]
        pub user: HasOne<super::author::Entity>,
    }

    fn has_title(post: &Model) -> Result<(), Error> {
        if post.title.is_empty() { Err(Error::invalid("/title", "is empty")) } else { Ok(()) }
    }

    impl ActiveModelBehavior for ActiveModel {}
}

async fn stores_what_apply_gives(url: &str) {
    // The table belongs to one connection.
    let db = &Database::connect(ConnectOptions::new(url).max_connections(1).clone()).await.unwrap();
    db.execute_unprepared(rows::CREATE).await.unwrap();
    let all = async || user::Entity::find().order_by_asc(user::Column::Id).all(db).await.unwrap();
    let mut expected = all().await;
    // Were a column written that was not sent, this row would undo the flat patches.
    let stale = expected[0].clone();

    for json in rows::FLAT {
        let active = from_patch(parse::<FlatPatch>(json)).unwrap().unwrap();
        user::ActiveModel { id: Unchanged(1), ..active }.update(db).await.unwrap();
        expected[0].apply(parse(json)).unwrap();
        assert_eq!(all().await, expected, "{json}");
    }
    let (_, active) = merge(stale, FlatPatch::default().with_quota(7)).unwrap();
    assert_eq!(active.unwrap().update(db).await.unwrap(), expected[0]);

    for json in rows::MERGED {
        let (merged, active) = merge(expected[0].clone(), parse::<ModelPatch>(json)).unwrap();
        active.unwrap().update(db).await.unwrap();
        expected[0].apply(parse(json)).unwrap();
        assert_eq!(merged, expected[0]);
        assert_eq!(all().await, expected, "{json}");
    }
    assert_eq!(expected[0].settings, parse(rows::SETTINGS));
    let nulls = sea_orm::Condition::all()
        .add(user::Column::Extra.is_null())
        .add(user::Column::About.is_null());
    assert_eq!(user::Entity::find().filter(nulls).all(db).await.unwrap(), expected[..1]);

    let row = || expected[1].clone();
    for (json, pointer) in rows::REFUSED {
        assert_eq!(pointers(merge(row(), parse::<ModelPatch>(json))), [pointer]);
    }
    assert_eq!(merge(row(), ModelPatch::default()).unwrap(), (row(), None));
}

#[cfg(not(feature = "older"))]
#[tokio::test]
async fn sqlite_stores_what_apply_gives() {
    stores_what_apply_gives("sqlite::memory:").await;
}

#[tokio::test]
async fn postgres_stores_what_apply_gives() {
    stores_what_apply_gives(&rows::postgres_url()).await;
}

#[test]
fn only_the_sent_columns_are_set() {
    let active = user::ActiveModel::try_from(FlatPatch::default().clear_bio()).unwrap();
    assert_eq!(active, user::ActiveModel { bio: Set(None), ..ActiveModelTrait::default() });
    assert_eq!(active.quota, NotSet);
}

#[test]
fn an_empty_patch_sets_nothing_and_a_wrong_null_is_an_error() {
    assert_eq!(from_patch(FlatPatch::default()).unwrap(), None);
    assert!(!user::ActiveModel::try_from(FlatPatch::default()).unwrap().is_changed());
    let patch = FlatPatch { name: Patch::Null, ..FlatPatch::default().with_quota(1) };
    assert_eq!(pointers(user::ActiveModel::try_from(patch)), ["/name"]);
}

#[cfg(not(feature = "older"))]
#[test]
fn a_model_with_relations_is_merged_and_validated() {
    let row = || post::Model { id: 1, title: "a".into(), user_id: 2 };
    let (_, active) = merge(row(), post::TitlePatch::default().with_title("b")).unwrap();
    let expected =
        post::ActiveModel { id: Unchanged(1), title: Set("b".into()), user_id: Unchanged(2) };
    assert_eq!(active, Some(expected));
    assert_eq!(pointers(merge(row(), post::PostPatch::default().with_title(""))), ["/title"]);
    assert_eq!(pointers(merge(row(), post::PostPatch::default().with_id(2))), ["/id"]);
}
