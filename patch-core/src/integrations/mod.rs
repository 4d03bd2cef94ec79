//! Support for other crates: one module and one feature for each.
//!
//! No integration uses another. What several need is in a module of its own: the web frameworks
//! share `http`, the schema crates share `schema`, and the database crates share `storage`.

#[cfg(feature = "actix-web")]
pub mod actix_web;
#[cfg(feature = "axum")]
pub mod axum;
#[cfg(feature = "diesel")]
pub mod diesel;
#[cfg(feature = "garde")]
pub mod garde;
#[cfg(feature = "json")]
pub mod http;
#[cfg(feature = "indexmap")]
mod indexmap;
#[cfg(any(feature = "schemars", feature = "utoipa"))]
pub mod schema;
#[cfg(feature = "schemars")]
pub mod schemars;
#[cfg(feature = "sea-orm")]
pub mod sea_orm;
#[cfg(feature = "serde_with")]
mod serde_with;
#[cfg(feature = "sqlx")]
pub mod sqlx;
#[cfg(any(feature = "diesel", feature = "sea-orm", feature = "sqlx"))]
pub mod storage;
#[cfg(feature = "ts-rs")]
pub mod ts_rs;
#[cfg(feature = "utoipa")]
pub mod utoipa;
#[cfg(feature = "validator")]
pub mod validator;
