//! Parses `#[diesel(…)]` by the rules of diesel's `AsChangeset`, to find the table and each field's
//! column.

use proc_macro2::Ident;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{
    Attribute, LitBool, LitStr, MetaList, Path, Token, Type, ext::IdentExt, spanned::Spanned,
};

use super::columns::{find, is_patched_by_field, is_written};
use crate::ast::{Field, Model};
use crate::ty;

/// Where a field is stored.
pub enum Column {
    /// In the column of that name in the table's module.
    Own { name: Ident, stored_as: StoredAs },
    /// The field is a struct with `#[diesel(embed)]`, and each field of that struct is a column.
    Embedded,
}

/// The type that `#[diesel(serialize_as = …)]` converts a field into before it is written.
pub enum StoredAs {
    Itself,
    /// The whole field is converted, even if it is an `Option`.
    Whole(Box<Type>),
    /// The field is an `Option`, and its content is converted.
    Content(Box<Type>),
}

/// The module of the model's table.
pub fn table(model: &Model) -> syn::Result<Path> {
    if let Some(path) = value(&model.attrs, "table_name")? {
        return Ok(path);
    }
    let mut name = String::new();
    for letter in model.ident.unraw().to_string().chars() {
        name.extend((letter.is_uppercase() && !name.is_empty()).then_some('_'));
        name.extend(letter.to_lowercase());
    }
    Ok(identifier(&(name + "s"), &model.ident)?.into())
}

pub fn column(model: &Model, field: &Field) -> syn::Result<Column> {
    is_written(field, "diesel", &["skip_update", "select_expression"], "read_only")?;
    if let Some(embed) = find(&field.attrs, "diesel", "embed") {
        let message = "embedded columns are written field by field; \
                       make this a `#[partial(nested)]` struct, without `Option` or `reset`";
        let refusal = || syn::Error::new_spanned(embed.tokens, message);
        return is_patched_by_field(field).then_some(Column::Embedded).ok_or_else(refusal);
    }
    let name = match value(&field.attrs, "column_name")? {
        Some(ColumnName(name)) => name,
        None => identifier(&field.rust_name(), &field.ident)?,
    };
    // A patch's null always writes NULL, with or without `treat_none_as_null`. But that attribute
    // also tells diesel whether `serialize_as` converts the whole `Option` or only its content.
    let converts_none = value::<LitBool>(&field.attrs, "treat_none_as_null")?
        .or(value(&model.attrs, "treat_none_as_null")?)
        .is_some_and(|flag| flag.value);
    let stored_as = match value::<Type>(&field.attrs, "serialize_as")? {
        None => StoredAs::Itself,
        Some(other) if field.is_option() && !converts_none => {
            StoredAs::Content(Box::new(ty::inside(&other, "Option").unwrap_or(&other).clone()))
        }
        Some(other) => StoredAs::Whole(Box::new(other)),
    };
    Ok(Column::Own { name, stored_as })
}

/// Whether the field's column is in the primary key, as diesel's derives see it: one of those that
/// `primary_key(…)` lists, or else `id`.
pub fn is_primary_key(model: &Model, field: &Field) -> bool {
    let Ok(Column::Own { name, .. }) = column(model, field) else { return false };
    let Some(key) = find(&model.attrs, "diesel", "primary_key") else {
        return name.unraw() == "id";
    };
    let listed = syn::parse2::<MetaList>(key.tokens)
        .and_then(|list| list.parse_args_with(Punctuated::<Ident, Token![,]>::parse_terminated));
    listed.is_ok_and(|listed| listed.iter().any(|key| key.unraw() == name.unraw()))
}

/// A column's name, bare or in quotes.
struct ColumnName(Ident);

impl Parse for ColumnName {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        if !input.peek(LitStr) {
            return input.parse().map(Self);
        }
        let text: LitStr = input.parse()?;
        identifier(&text.value(), &text).map(Self)
    }
}

fn identifier(name: &str, place: &impl Spanned) -> syn::Result<Ident> {
    let refusal = |_| syn::Error::new(place.span(), "expected a name that `table!` declares");
    let mut ident: Ident = syn::parse_str(&format!("r#{name}")).map_err(refusal)?;
    ident.set_span(place.span());
    Ok(ident)
}

fn value<T: Parse>(attrs: &[Attribute], key: &str) -> syn::Result<Option<T>> {
    let parser = |input: ParseStream<'_>| {
        Ident::parse_any(input)?;
        input.parse::<Token![=]>()?;
        input.parse()
    };
    find(attrs, "diesel", key).map(|item| parser.parse2(item.tokens)).transpose()
}
