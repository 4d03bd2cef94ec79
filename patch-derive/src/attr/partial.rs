//! Parses `#[partial(…)]`, on the type and on its fields.
//!
//! Only the syntax is checked here. `valid.rs` checks whether the attributes make sense together.

use proc_macro2::Ident;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, ExprPath, LitStr, Meta, Path, Token, ext::IdentExt, parenthesized};

use crate::errors::Errors;

const STRUCT_KEYS: &[&str] = &[
    "name",
    "derive",
    "attr",
    "crate",
    "lenient",
    "replace",
    "nested",
    "whole",
    "via_serde",
    "reset",
    "strict",
    "validate",
    "validate_change",
    "ratchet",
    "garde",
    "validator",
    "view",
    "schemars",
    "utoipa",
    "ts_rs",
    "sqlx",
    "diesel",
    "sea_orm",
];
const FIELD_KEYS: &[&str] = &[
    "nested",
    "entries",
    "key",
    "append",
    "via_serde",
    "replace",
    "read_only",
    "skip",
    "required",
    "immutable",
    "unmasked",
    "reset",
    "redact",
    "attr",
];

/// An attribute without a value, such as `nested`. It is `Some` if the user wrote it, and the word
/// is kept so that an error can point at it.
pub type Flag = Option<Ident>;

#[derive(Default)]
pub struct StructAttrs {
    pub name: Option<Ident>,
    pub derives: Vec<Path>,
    pub forwarded: Vec<Meta>,
    pub krate: Option<Path>,
    pub lenient: Flag,
    pub replace: Flag,
    pub nested: Flag,
    pub whole: Flag,
    pub via_serde: Flag,
    pub reset: Flag,
    pub strict: Flag,
    pub validate: Vec<ExprPath>,
    pub validate_change: Vec<ExprPath>,
    pub ratchet: Flag,
    pub garde: Flag,
    pub validator: Flag,
    pub views: Vec<View>,
    pub schemars: Flag,
    pub utoipa: Flag,
    pub ts_rs: Flag,
    pub sqlx: Flag,
    pub diesel: Flag,
    pub sea_orm: Flag,
}

/// A `view(name = …, fields(…))` attribute, which asks for a further patch type with only the
/// listed fields.
pub struct View {
    pub name: Ident,
    pub fields: Vec<Ident>,
}

#[derive(Default)]
pub struct FieldAttrs {
    pub nested: Flag,
    pub entries: Flag,
    /// The field of the items that a list is merged by.
    pub key: Option<Ident>,
    pub append: Flag,
    pub via_serde: Flag,
    pub replace: Flag,
    pub read_only: Flag,
    pub skip: Flag,
    pub required: Flag,
    pub immutable: Flag,
    pub unmasked: Flag,
    pub reset: Flag,
    pub redact: Flag,
    pub forwarded: Vec<Meta>,
}

impl StructAttrs {
    pub fn parse(attrs: &[Attribute], errors: &mut Errors) -> Self {
        let mut this = Self::default();
        each_item(attrs, errors, |key, input| match key.to_string().as_str() {
            "name" => once(&mut this.name, value(&key, "FooPatch", input)?, &key),
            "crate" => once(&mut this.krate, value(&key, "path::to::patch_core", input)?, &key),
            "validate" => value(&key, "path::to::function", input).map(|v| this.validate.push(v)),
            "validate_change" => {
                value(&key, "path::to::function", input).map(|v| this.validate_change.push(v))
            }
            "ratchet" => flag(&mut this.ratchet, &key, input),
            "derive" => list(&key, "Eq, Hash", input).map(|paths| this.derives.extend(paths)),
            "attr" => list(&key, "must_use", input).map(|metas| this.forwarded.extend(metas)),
            "view" => view(&key, input).map(|view| this.views.push(view)),
            "lenient" => flag(&mut this.lenient, &key, input),
            "replace" => flag(&mut this.replace, &key, input),
            "nested" => flag(&mut this.nested, &key, input),
            "reset" => flag(&mut this.reset, &key, input),
            "whole" => flag(&mut this.whole, &key, input),
            "via_serde" => flag(&mut this.via_serde, &key, input),
            "strict" => flag(&mut this.strict, &key, input),
            "garde" => flag(&mut this.garde, &key, input),
            "validator" => flag(&mut this.validator, &key, input),
            "schemars" => flag(&mut this.schemars, &key, input),
            "utoipa" => flag(&mut this.utoipa, &key, input),
            "ts_rs" => flag(&mut this.ts_rs, &key, input),
            "diesel" => flag(&mut this.diesel, &key, input),
            "sea_orm" => flag(&mut this.sea_orm, &key, input),
            "sqlx" => flag(&mut this.sqlx, &key, input),
            _ => Err(unknown(&key, ("struct", STRUCT_KEYS), ("field", FIELD_KEYS))),
        });
        this
    }
}

impl FieldAttrs {
    pub fn parse(attrs: &[Attribute], errors: &mut Errors) -> Self {
        let mut this = Self::default();
        each_item(attrs, errors, |key, input| match key.to_string().as_str() {
            "nested" => flag(&mut this.nested, &key, input),
            "key" => once(&mut this.key, value(&key, "field_of_the_items", input)?, &key),
            "via_serde" => flag(&mut this.via_serde, &key, input),
            "append" => flag(&mut this.append, &key, input),
            "entries" => flag(&mut this.entries, &key, input),
            "replace" => flag(&mut this.replace, &key, input),
            "read_only" => flag(&mut this.read_only, &key, input),
            "skip" => flag(&mut this.skip, &key, input),
            "immutable" => flag(&mut this.immutable, &key, input),
            "unmasked" => flag(&mut this.unmasked, &key, input),
            "required" => flag(&mut this.required, &key, input),
            "reset" => flag(&mut this.reset, &key, input),
            "redact" => flag(&mut this.redact, &key, input),
            "attr" => list(&key, "doc(hidden)", input).map(|metas| this.forwarded.extend(metas)),
            _ => Err(unknown(&key, ("field", FIELD_KEYS), ("struct", STRUCT_KEYS))),
        });
        this
    }
}

fn each_item(
    attrs: &[Attribute],
    errors: &mut Errors,
    mut parse: impl FnMut(Ident, ParseStream<'_>) -> syn::Result<()>,
) {
    for attr in attrs {
        if attr.path().is_ident("partial") && !matches!(attr.meta, Meta::List(_)) {
            errors.at(attr, "expected a list, as in `#[partial(replace)]`");
        }
    }
    for item in super::items(attrs, "partial") {
        let parser = |input: ParseStream<'_>| parse(Ident::parse_any(input)?, input);
        errors.keep(parser.parse2(item.tokens));
    }
}

fn error(key: &Ident, message: String) -> syn::Error {
    syn::Error::new(key.span(), message)
}

fn once<T>(slot: &mut Option<T>, value: T, key: &Ident) -> syn::Result<()> {
    if slot.is_some() {
        return Err(error(key, format!("`{key}` is given twice; remove one")));
    }
    *slot = Some(value);
    Ok(())
}

fn flag(slot: &mut Flag, key: &Ident, input: ParseStream<'_>) -> syn::Result<()> {
    once(slot, key.clone(), key)?;
    if input.is_empty() {
        Ok(())
    } else {
        Err(input.error(format!("`{key}` takes no value; remove it")))
    }
}

/// Parses `= value`. The value may be bare, or in quotes as in serde's attributes.
fn value<T: Parse>(key: &Ident, example: &str, input: ParseStream<'_>) -> syn::Result<T> {
    let parse = || {
        input.parse::<Token![=]>()?;
        if input.peek(LitStr) { input.parse::<LitStr>()?.parse() } else { input.parse() }
    };
    parse().map_err(|_| error(key, format!("expected `{key} = {example}`")))
}

fn list<T: Parse>(
    key: &Ident,
    example: &str,
    input: ParseStream<'_>,
) -> syn::Result<Punctuated<T, Token![,]>> {
    if !input.peek(syn::token::Paren) {
        return Err(error(key, format!("expected a list, as in `{key}({example})`")));
    }
    let content;
    parenthesized!(content in input);
    Punctuated::parse_terminated(&content)
}

fn view(key: &Ident, input: ParseStream<'_>) -> syn::Result<View> {
    let usage = |at: &Ident| error(at, "expected `view(name = FooPatch, fields(a, b))`".into());
    if !input.peek(syn::token::Paren) {
        return Err(usage(key));
    }
    let content;
    parenthesized!(content in input);
    let (mut name, mut fields) = (None, None);
    while !content.is_empty() {
        let part = Ident::parse_any(&content)?;
        match part.to_string().as_str() {
            "name" => once(&mut name, value(&part, "FooPatch", &content)?, &part)?,
            "fields" => once(&mut fields, list(&part, "a, b", &content)?, &part)?,
            _ => return Err(usage(&part)),
        }
        content.parse::<Option<Token![,]>>()?;
    }
    let (name, fields) = name.zip(fields).ok_or_else(|| usage(key))?;
    Ok(View { name, fields: fields.into_iter().collect() })
}

/// The error for an attribute that is not allowed `here`. `here` and `elsewhere` each name a
/// position, "struct" or "field", with the attributes that it allows.
fn unknown(key: &Ident, here: (&str, &[&str]), elsewhere: (&str, &[&str])) -> syn::Error {
    let word = key.to_string();
    let message = if elsewhere.1.contains(&word.as_str()) {
        format!("`{word}` belongs on a {}, not on a {}; move it", elsewhere.0, here.0)
    } else if super::serde::is_known(&word) {
        format!("write `{word}` in `#[serde(…)]`; the patch follows the model's serde attributes")
    } else {
        format!("unknown {} attribute `{word}`; expected one of `{}`", here.0, here.1.join("`, `"))
    };
    error(key, message)
}
