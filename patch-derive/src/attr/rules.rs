//! Finds out whether a rule in `#[validate(…)]` or `#[garde(…)]` takes a *limit* from another
//! field. A limit is an argument that the rule's error message may show, such as a maximum.
//!
//! In `#[garde(range(max = self.budget))]` the limit is the field `budget`. patch-core needs to
//! know that, so that an error does not reveal a secret.

use proc_macro2::{TokenStream, TokenTree};
use syn::{Lit, ext::IdentExt};

use crate::ast::{Access, Field, Model};
use crate::ty;

/// Rule arguments whose value is a name or the user's own wording, and so is never a limit in a
/// message.
const NO_LIMIT: &[&str] = &["code", "custom", "matches", "message", "must_match", "rename"];

/// Where the limits of a field's rules come from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Limits {
    Constant,
    /// From fields that a client may see.
    Shown,
    /// From a field or an expression that may be a secret.
    Hidden,
}

pub fn limits(model: &Model, field: &Field) -> Limits {
    let rules = ["validate", "garde"].iter().flat_map(|name| super::items(&field.attrs, name));
    // A lone word, such as `email`, is the name of a rule even if a field has the same name.
    let rules = rules.filter(|rule| rule.tokens.clone().into_iter().count() > 1);
    rules.map(|rule| read_by(model, rule.tokens)).max().unwrap_or(Limits::Constant)
}

/// Scans the tokens of one rule for the fields that they name, and returns the most secret source
/// of a limit. Any use of `self` other than `self.field`, such as a method call, could read a
/// secret and so counts as `Hidden`.
fn read_by(model: &Model, tokens: TokenStream) -> Limits {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let (mut found, mut rest) = (Limits::Constant, &tokens[..]);
    while let [first, later @ ..] = rest {
        rest = later;
        let limits = match (first, later) {
            (TokenTree::Ident(word), _) if word == "self" => match later {
                [dot, name, after @ ..] if is(dot, '.') && !is_call(after) => {
                    rest = after;
                    of_field(model, &name.to_string()).unwrap_or(Limits::Hidden)
                }
                _ => Limits::Hidden,
            },
            (TokenTree::Ident(word), _) if is_call(later) || is_assignment(later) => {
                if NO_LIMIT.iter().any(|name| word == name) {
                    rest = &later[if is_call(later) { 1 } else { 2 }..];
                }
                Limits::Constant
            }
            // In a garde rule, a bare field name is a variable that holds the field.
            (TokenTree::Ident(word), _) => {
                of_field(model, &word.unraw().to_string()).unwrap_or(Limits::Constant)
            }
            (TokenTree::Group(group), _) => read_by(model, group.stream()),
            // A string can name a field too: validator accepts an expression in quotes, and
            // `format!` captures names.
            (TokenTree::Literal(literal), _) => match Lit::new(literal.clone()) {
                Lit::Str(text) => {
                    text.value().parse().map_or(Limits::Constant, |inner| read_by(model, inner))
                }
                _ => Limits::Constant,
            },
            (TokenTree::Punct(_), _) => Limits::Constant,
        };
        found = found.max(limits);
    }
    found
}

/// Classifies a limit that comes from the field `name`, if the model has such a field. A field that
/// is not a scalar or a list of scalars may hold a secret inside it.
fn of_field(model: &Model, name: &str) -> Option<Limits> {
    let is_shown = |field: &Field| {
        !field.is_redacted() && field.access != Access::Skipped && ty::is_plain(field.inner())
    };
    let named = model.fields.iter().filter(|field| field.rust_name() == name);
    named.map(|field| if is_shown(field) { Limits::Shown } else { Limits::Hidden }).max()
}

fn is(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

fn is_call(after: &[TokenTree]) -> bool {
    matches!(after, [TokenTree::Group(group), ..] if group.delimiter() == proc_macro2::Delimiter::Parenthesis)
}

fn is_assignment(after: &[TokenTree]) -> bool {
    matches!(after, [mark, value, ..] if is(mark, '=') && !is(value, '='))
}
