//! The impls for other crates, in a file for each. A model asks for them with an attribute such as
//! `#[partial(sqlx)]`.

#[cfg(feature = "diesel")]
mod diesel;
#[cfg(any(feature = "schemars", feature = "utoipa"))]
mod schema;
#[cfg(feature = "sea-orm")]
mod sea_orm;
#[cfg(feature = "sqlx")]
mod sqlx;
#[cfg(any(feature = "diesel", feature = "sea-orm", feature = "sqlx"))]
mod storage;
#[cfg(feature = "ts-rs")]
pub mod ts_rs;

use proc_macro2::TokenStream;

use super::Target;

type Expander = fn(&Target<'_>) -> Option<TokenStream>;

const EXPANDERS: &[Expander] = &[
    #[cfg(any(feature = "schemars", feature = "utoipa"))]
    |target| Some(schema::impls(target)),
    #[cfg(feature = "sqlx")]
    sqlx::impls,
    #[cfg(feature = "diesel")]
    diesel::impls,
    #[cfg(feature = "sea-orm")]
    sea_orm::impls,
    #[cfg(feature = "ts-rs")]
    ts_rs::impls,
];

/// The impls that the model's attributes ask for.
pub fn impls(target: &Target<'_>) -> TokenStream {
    EXPANDERS.iter().filter_map(|expand| expand(target)).collect()
}
