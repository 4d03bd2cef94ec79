//! Converts the text of one setting to the kind of value that a type has asked for.
//!
//! `yes` becomes `true` for a `bool`, and `a,b` in a variable becomes a list for a `Vec`. Text that
//! cannot be converted stays a string. The type then refuses it in its own words, as in
//! `invalid type: string "many", expected u16`.

use alloc::{format, string::String, string::ToString, vec::Vec};

use serde::de::DeserializeSeed;

use super::{Guess, Setting, Source};
use crate::wire::Depth;
use crate::wire::tree::{Asked, Buffer, Node};

/// The message for a variable that is not UTF-8.
pub(super) const GARBLED: &str = "the variable must be UTF-8, but is not";

/// The message for plain text where a struct or a map is needed.
const NOT_AN_OBJECT: &str = "invalid type: expected a JSON object, or a name with a further level";

/// The text of `setting` as one value.
pub(super) fn one(setting: &Setting, asked: Asked) -> Result<Node<'static>, String> {
    let text = setting.text.trim();
    let value = match asked {
        Asked::Bool => match &*text.to_ascii_lowercase() {
            "true" | "1" | "yes" | "on" => Some(Node::Bool(true)),
            "false" | "0" | "no" | "off" => Some(Node::Bool(false)),
            _ => None,
        },
        Asked::Integer => text.parse().map(Node::Unsigned).or(text.parse().map(Node::Signed)).ok(),
        Asked::Float => text.parse().ok().filter(|it: &f64| it.is_finite()).map(Node::Float),
        Asked::Float32 => {
            text.parse().ok().filter(|it: &f32| it.is_finite()).map(|it| Node::Float(it.into()))
        }
        Asked::Object(_) if text.starts_with(['{', '[']) => Some(json(text)?),
        // The type's own message would quote the text, which may be secret. For example, `APP_DB` may
        // be set to a URL with a password, where a struct is expected.
        Asked::Object(None) => return Err(NOT_AN_OBJECT.into()),
        Asked::Any => guess(setting)?,
        Asked::Text | Asked::List | Asked::Object(_) => None,
    };
    Ok(value.unwrap_or_else(|| Node::Text(setting.text.clone().into())))
}

/// `text` as a list. Empty text is the empty list, and text in brackets is JSON. Otherwise a
/// variable has commas between its items, and a pair is a single item. `item` makes the node of
/// each from its position and its text.
pub(super) fn list(
    text: &str,
    source: Source,
    item: impl Fn(usize, &str) -> Node<'static>,
) -> Result<Node<'static>, String> {
    // `[a,b]` is JSON whose quotes a shell has eaten, but `[::1]:80,[::2]:80` is two addresses.
    let bare = text.trim();
    if bare.starts_with('[') && (bare.ends_with(']') || begins_like_json(bare)) {
        return json(bare);
    }
    let texts: Vec<_> = match source {
        _ if text.is_empty() => Vec::new(),
        Source::Variables(_) if !begins_like_json(bare) => {
            text.split(',').map(str::trim).filter(|item| !item.is_empty()).collect()
        }
        _ => [text].into(),
    };
    Ok(Node::List(texts.into_iter().enumerate().map(|(index, text)| item(index, text)).collect()))
}

/// The value for a type that does not say what it wants: the text parsed as JSON, or `None` to
/// leave it a string. A number that would be written back differently, such as the version `1.10`,
/// is more likely meant as a string.
fn guess(setting: &Setting) -> Result<Option<Node<'static>>, String> {
    let text = &*setting.text;
    let value = match json(text) {
        _ if setting.guess.get() == Guess::Refused => return Ok(None),
        Err(message) if begins_like_json(text) => return Err(message),
        Ok(Node::Float(it)) if it.to_string() != text && format!("{it:?}") != text => None,
        value => value.ok(),
    };
    // A type that refuses a list or an object would not take its JSON as text either.
    if !matches!(value, None | Some(Node::List(_) | Node::Object(_))) {
        setting.guess.set(Guess::Offered);
    }
    Ok(value)
}

/// Whether `text` opens a list or an object and goes on as only JSON would, so that a mistake in it
/// must be reported.
fn begins_like_json(text: &str) -> bool {
    text.strip_prefix(['[', '{']).is_some_and(|rest| rest.trim_start().starts_with(['"', '{']))
}

/// `text` parsed as JSON.
fn json(text: &str) -> Result<Node<'static>, String> {
    // `from_str` would give nodes that borrow from `text`, and a reader gives owned ones.
    let mut json = serde_json::Deserializer::from_reader(text.as_bytes());
    let node = Buffer(Depth::ROOT).deserialize(&mut json);
    node.and_then(|node| json.end().map(|()| node))
        .map_err(|error| format!("invalid JSON: {error}"))
}
