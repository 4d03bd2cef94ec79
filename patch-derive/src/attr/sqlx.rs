//! Parses `#[sqlx(…)]` by the rules of sqlx's `FromRow`, so that a column is written in the form in
//! which it is read.

use heck::{ToKebabCase, ToLowerCamelCase, ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use syn::{LitStr, Meta, Type};

use super::columns::{is_patched_by_field, is_written, meta, text};
use crate::ast::{Field, Model};

/// Where a field is stored.
pub enum Column {
    /// In one column.
    Own { name: String, json: JsonStorage, stored_as: Option<Box<Type>> },
    /// In the columns of its own fields.
    Flattened,
}

#[derive(Clone, Copy)]
pub enum JsonStorage {
    No,
    /// `None` is stored as JSON null.
    Always,
    /// `None` is stored as NULL.
    Nullable,
}

pub fn column(model: &Model, field: &Field) -> syn::Result<Column> {
    let find = |key: &str| meta(&field.attrs, "sqlx", key);
    is_written(field, "sqlx", &["skip"], "skip")?;
    if let Some(flatten) = find("flatten") {
        if !is_patched_by_field(field) || find("try_from").is_some() {
            let message = "flattened columns are written field by field; \
                           make this a `#[partial(nested)]` struct, without `Option`, `reset` or `try_from`";
            return Err(syn::Error::new_spanned(flatten, message));
        }
        return Ok(Column::Flattened);
    }
    let name = match (find("rename"), meta(&model.attrs, "sqlx", "rename_all")) {
        (Some(rename), _) => text(&rename)?.value(),
        (None, Some(rule)) => apply_rule(&text(&rule)?, &field.rust_name())?,
        (None, None) => field.rust_name(),
    };
    let json = match find("json") {
        None => JsonStorage::No,
        Some(Meta::List(_)) => JsonStorage::Nullable,
        Some(_) => JsonStorage::Always,
    };
    let stored_as = find("try_from").map(|meta| text(&meta)?.parse()).transpose()?;
    Ok(Column::Own { name, json, stored_as })
}

fn apply_rule(rule: &LitStr, name: &str) -> syn::Result<String> {
    Ok(match rule.value().as_str() {
        "lowercase" => name.to_lowercase(),
        "UPPERCASE" => name.to_uppercase(),
        "snake_case" => name.to_snake_case(),
        "SCREAMING_SNAKE_CASE" => name.to_shouty_snake_case(),
        "kebab-case" => name.to_kebab_case(),
        "camelCase" => name.to_lower_camel_case(),
        "PascalCase" => name.to_upper_camel_case(),
        _ => {
            return Err(syn::Error::new_spanned(rule, "expected one of sqlx's `rename_all` rules"));
        }
    })
}
