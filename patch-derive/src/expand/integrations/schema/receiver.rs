//! Replaces `Self` in a field's attributes with the model's name. The attributes are copied to a
//! stand-in struct, where `Self` would otherwise mean the stand-in.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::LitStr;

use crate::expand::Target;

/// The keys whose value is code even if it is written as a string.
const CODE_IN_STRINGS: &[&str] = &["with", "schema_with", "path", "min", "max", "equal"];

/// `tokens`, with the model in the place of `Self`.
pub fn replace(target: &Target<'_>, tokens: TokenStream) -> TokenStream {
    let (ident, (_, arguments, _)) = (&target.model.ident, target.generics.split_for_impl());
    let turbofish = arguments.as_turbofish();
    substitute(tokens, &quote!(#ident #turbofish))
}

fn substitute(tokens: TokenStream, model: &TokenStream) -> TokenStream {
    let mut follows_key = false;
    let replaced = tokens.into_iter().map(|token| match token {
        TokenTree::Ident(ident) if ident == "Self" => model.clone(),
        TokenTree::Ident(ident) => {
            follows_key = CODE_IN_STRINGS.iter().any(|key| ident == key);
            ident.into_token_stream()
        }
        TokenTree::Group(group) => {
            let mut new = Group::new(group.delimiter(), substitute(group.stream(), model));
            new.set_span(group.span());
            new.into_token_stream()
        }
        TokenTree::Literal(literal) if follows_key => {
            let tokens = literal.into_token_stream();
            in_string(tokens.clone(), model).unwrap_or(tokens)
        }
        other => other.into_token_stream(),
    });
    replaced.collect()
}

fn in_string(literal: TokenStream, model: &TokenStream) -> Option<TokenStream> {
    let text = syn::parse2::<LitStr>(literal).ok().filter(|text| text.value().contains("Self"))?;
    let code = substitute(text.parse().ok()?, model).to_string();
    Some(LitStr::new(&code, text.span()).into_token_stream())
}
