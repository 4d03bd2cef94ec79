//! Parses attributes: the derive's own, and those of the crates that it works with, in a file for
//! each.
//!
//! This file splits any attribute into its items, so that a mistake in one item does not hide the
//! others.

#[cfg(any(feature = "diesel", feature = "sea-orm", feature = "sqlx"))]
mod columns;
#[cfg(feature = "diesel")]
pub mod diesel;
pub mod partial;
pub mod rules;
#[cfg(feature = "sea-orm")]
pub mod sea_orm;
pub mod serde;
#[cfg(feature = "sqlx")]
pub mod sqlx;

use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::{Attribute, Meta};

/// One comma-separated part of an attribute, such as `rename = "x"`.
pub struct AttrItem {
    /// The item's first word, such as `rename`, if it starts with a word.
    pub key: Option<Ident>,
    /// The whole item, the key included.
    pub tokens: TokenStream,
}

impl AttrItem {
    pub fn is(&self, keys: &[&str]) -> bool {
        self.key.as_ref().is_some_and(|own| keys.iter().any(|key| own == key))
    }
}

/// The items of every `#[name(…)]` in `attrs`. Each can be parsed, kept or refused on its own.
pub fn items(attrs: &[Attribute], name: &str) -> Vec<AttrItem> {
    let lists = attrs.iter().filter_map(|attr| match &attr.meta {
        Meta::List(list) if list.path.is_ident(name) => Some(list.tokens.clone()),
        _ => None,
    });
    lists.flat_map(split).collect()
}

/// Splits at the commas that stand outside brackets of any kind.
fn split(tokens: TokenStream) -> Vec<AttrItem> {
    let mut parts = vec![Vec::new()];
    let mut angles = 0_usize;
    for token in tokens {
        match &token {
            TokenTree::Punct(punct) if punct.as_char() == '<' => angles += 1,
            TokenTree::Punct(punct) if punct.as_char() == '>' => angles = angles.saturating_sub(1),
            TokenTree::Punct(punct) if punct.as_char() == ',' && angles == 0 => {
                parts.push(Vec::new());
                continue;
            }
            _ => {}
        }
        if let Some(part) = parts.last_mut() {
            part.push(token);
        }
    }
    let parts = parts.into_iter().filter(|part| !part.is_empty());
    parts
        .map(|part| AttrItem { key: first_word(&part[0]), tokens: part.into_iter().collect() })
        .collect()
}

/// The word that `token` is. Looks inside the invisible group that `macro_rules!` puts around a
/// `$meta`.
fn first_word(token: &TokenTree) -> Option<Ident> {
    match token {
        TokenTree::Ident(ident) => Some(ident.clone()),
        TokenTree::Group(group) if group.delimiter() == proc_macro2::Delimiter::None => {
            first_word(&group.stream().into_iter().next()?)
        }
        _ => None,
    }
}
