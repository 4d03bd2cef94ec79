//! The ORM tests of `tests/stacks`, on diesel 2.2 and sea-orm 1.1. From the repository's root:
//!
//! ```sh
//! .ci/postgres cargo test --manifest-path tests/stacks/older/Cargo.toml --target-dir target
//! ```

#[path = "../suite/on_diesel.rs"]
mod on_diesel;
#[path = "../suite/on_sea_orm.rs"]
mod on_sea_orm;
#[path = "../suite/rows.rs"]
mod rows;
#[path = "../suite/sea_orm_entities.rs"]
mod sea_orm_entities;

use diesel::deserialize::{self, FromSql};
use diesel::pg::{Pg, PgValue};
use diesel::serialize::{self, Output, ToSql};
use diesel::sql_types::Text;

use crate::rows::Role;

// diesel 2.2 has no derive for an enum that is stored as text.
impl ToSql<Text, Pg> for Role {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
        let name = match self {
            Self::Member => "member",
            Self::Admin => "admin",
        };
        <str as ToSql<Text, Pg>>::to_sql(name, out)
    }
}

impl FromSql<Text, Pg> for Role {
    fn from_sql(raw: PgValue<'_>) -> deserialize::Result<Self> {
        Ok(serde_json::from_value(str::from_utf8(raw.as_bytes())?.into())?)
    }
}
