//! The model. Its attributes give the patch type, the rules, the schema and the columns.

use std::collections::BTreeMap;

use garde::Validate;
use patch_core::{Error, Partial};
use serde::{Deserialize, Deserializer, Serialize, de};
use serde_with::serde_as;
use sqlx::FromRow;
use time::{Date, OffsetDateTime, format_description::well_known::Rfc3339};
use utoipa::ToSchema;

use crate::docs;

time::serde::format_description!(day, Date, "[year]-[month]-[day]");

pub const MAX_LABELS: usize = 1000;
pub const MAX_LABEL_KEY_CHARS: usize = 64;
pub const MAX_LABEL_VALUE_CHARS: usize = 256;
pub const MAX_TAGS: usize = 1000;
pub const MAX_TAG_CHARS: usize = 64;

/// A user.
#[serde_as]
#[derive(Partial, Clone, Serialize, Validate, FromRow, ToSchema)]
#[partial(garde, validate = check_labels, sqlx, utoipa)]
#[serde(rename_all = "camelCase")]
#[garde(allow_unvalidated)]
pub struct User {
    #[partial(read_only)]
    #[serde(default)]
    #[schema(required)]
    pub id: i64,

    #[partial(read_only)]
    #[serde_as(as = "Rfc3339")]
    #[serde(default = "OffsetDateTime::now_utc")]
    #[schema(required)]
    pub created_at: OffsetDateTime,

    /// Counts the changes. Clients see it as the `ETag`.
    #[serde(skip)]
    pub version: i64,

    #[garde(length(chars, min = 1, max = 100), custom(no_nul))]
    #[schema(min_length = 1, max_length = 100, pattern = r"^[^\x00]*$", example = "Ada")]
    pub name: String,

    /// Unique, whatever its letter case.
    #[garde(email, length(chars, max = 254))]
    #[schema(format = Email, max_length = 254, example = "ada@example.com")]
    pub email: String,

    #[garde(inner(length(chars, max = 2000), custom(no_nul)))]
    #[schema(max_length = 2000, pattern = r"^[^\x00]*$", example = "hi")]
    pub bio: Option<String>,

    #[serde(serialize_with = "day::option::serialize", deserialize_with = "read_day")]
    #[garde(inner(custom(common_era)))]
    pub birthday: Option<Date>,

    /// A patch merges into the address. A first address needs `street` and `city`.
    #[partial(nested)]
    #[garde(dive)]
    #[sqlx(json(nullable))]
    pub address: Option<Address>,

    #[partial(entries, reset)]
    #[serde(default)]
    #[sqlx(json)]
    #[schema(schema_with = docs::labels)]
    pub labels: BTreeMap<String, String>,

    #[partial(reset)]
    #[serde(default)]
    #[garde(length(max = MAX_TAGS), inner(length(chars, min = 1, max = MAX_TAG_CHARS), custom(no_nul)))]
    #[sqlx(json)]
    #[schema(schema_with = docs::tags)]
    pub tags: Vec<String>,
}

/// A postal address.
#[derive(Partial, Clone, Serialize, Deserialize, Validate, ToSchema)]
#[partial(utoipa)]
pub struct Address {
    #[garde(length(chars, min = 1, max = 200), custom(no_nul))]
    #[schema(min_length = 1, max_length = 200, pattern = r"^[^\x00]*$", example = "Storgata 1")]
    pub street: String,

    #[garde(length(chars, min = 1, max = 100), custom(no_nul))]
    #[schema(min_length = 1, max_length = 100, pattern = r"^[^\x00]*$", example = "Oslo")]
    pub city: String,

    #[garde(inner(length(chars, max = 20), custom(no_nul)))]
    #[schema(max_length = 20, pattern = r"^[^\x00]*$", example = "0155")]
    pub zip: Option<String>,
}

/// One change to a user.
#[serde_as]
#[derive(Serialize, FromRow, ToSchema)]
pub struct Change {
    /// The version that it led to.
    pub version: i64,
    #[serde_as(as = "Rfc3339")]
    pub at: OffsetDateTime,
    /// What it changed.
    #[sqlx(json)]
    pub patch: UserPatch,
}

/// time's own error names only the part that it stopped at.
fn read_day<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Date>, D::Error> {
    day::option::deserialize(input)
        .map_err(|cause| de::Error::custom(format!("expected a date as YYYY-MM-DD: {cause}")))
}

/// Postgres cannot store NUL in text.
#[expect(clippy::trivially_copy_pass_by_ref, reason = "garde sets the signature")]
fn no_nul(text: &str, (): &()) -> garde::Result {
    if text.contains('\0') { Err(garde::Error::new("must not contain NUL")) } else { Ok(()) }
}

#[expect(clippy::trivially_copy_pass_by_ref, reason = "garde sets the signature")]
fn common_era(date: &Date, (): &()) -> garde::Result {
    if date.year() < 1 { Err(garde::Error::new("must be in the year 1 or later")) } else { Ok(()) }
}

/// This sees the merged user, so the limit holds however many patches brought the labels.
fn check_labels(user: &User) -> Result<(), Error> {
    if user.labels.len() > MAX_LABELS {
        return Err(Error::invalid("/labels", format!("a user has at most {MAX_LABELS} labels")));
    }
    let fits = |text: &str, max| text.chars().count() <= max && !text.contains('\0');
    let bad = user.labels.iter().filter(|(key, value)| {
        key.is_empty() || !fits(key, MAX_LABEL_KEY_CHARS) || !fits(value, MAX_LABEL_VALUE_CHARS)
    });
    let errors = bad.map(|(key, _)| {
        let pointer = format!("/labels/{}", key.replace('~', "~0").replace('/', "~1"));
        let message = format!(
            "a key has 1 to {MAX_LABEL_KEY_CHARS} characters and a value up to \
             {MAX_LABEL_VALUE_CHARS}, without NUL"
        );
        Error::invalid(pointer, message)
    });
    errors.reduce(Error::and).map_or(Ok(()), Err)
}
