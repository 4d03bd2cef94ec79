//! JSON text, split into its values. Unlike a parsed tree it keeps every digit of a number.

use alloc::borrow::Cow;
use alloc::{collections::BTreeMap, format, string::String, string::ToString, vec::Vec};

use serde::{Serialize, de::IgnoredAny};
use serde_json::Value;

use super::from_slice::{as_text, check_syntax};
use crate::wire::MAX_DEPTH;
use crate::{Error, ViolationKind};

/// One value.
pub(crate) struct Raw<'a> {
    pub(crate) text: &'a str,
    /// Its position among the document's values, each of which comes after its parts.
    pub(crate) id: usize,
    pub(crate) parts: Parts<'a>,
}

pub(crate) enum Parts<'a> {
    /// It is a scalar, or stands deeper than any patch is read.
    None,
    List(Vec<Raw<'a>>),
    Object(Vec<Member<'a>>),
}

pub(crate) struct Member<'a> {
    pub(crate) key: Cow<'a, str>,
    /// The key as it is written, with its quotes.
    pub(crate) spelled: &'a str,
    pub(crate) value: Raw<'a>,
}

/// The text that a client gets for `model`. `serde_json::to_value` would widen an `f32` to other digits.
pub(crate) fn written<M: Serialize + ?Sized>(model: &M) -> Result<String, Error> {
    serde_json::to_string(model).map_err(|error| unreadable_model(&error))
}

pub(crate) fn unreadable_model(cause: &serde_json::Error) -> Error {
    let message = format!("the stored value cannot be represented as JSON: {cause}");
    Error::one(ViolationKind::Unrepresentable, String::new(), message)
}

impl<'a> Raw<'a> {
    /// Splits a request's body.
    pub(crate) fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        let text = as_text(bytes)?;
        check_syntax(text).map(|()| Self::of(text))
    }

    /// Splits text that is known to be JSON.
    pub(crate) fn of(text: &'a str) -> Self {
        Scanner { text, offset: 0, count: 0 }.value(0)
    }

    pub(crate) fn members(&self) -> Option<&[Member<'a>]> {
        if let Parts::Object(members) = &self.parts { Some(members) } else { None }
    }

    pub(crate) fn items(&self) -> Option<&[Self]> {
        if let Parts::List(items) = &self.parts { Some(items) } else { None }
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Self> {
        self.members()?.iter().find(|member| member.key == key).map(|member| &member.value)
    }

    /// The members by key, for many lookups.
    pub(crate) fn index(&self) -> BTreeMap<&str, &Self> {
        self.members().into_iter().flatten().map(|member| (&*member.key, &member.value)).collect()
    }

    pub(crate) fn as_str(&self) -> Option<Cow<'a, str>> {
        unquote(self.text)
    }

    /// A text that equal values share, however they are spaced and escaped.
    pub(crate) fn canonical(&self) -> Cow<'a, str> {
        let has_one_spelling = matches!(self.parts, Parts::None) && !self.text.contains('\\');
        let parsed = (!has_one_spelling).then(|| serde_json::from_str::<Value>(self.text).ok());
        parsed.flatten().map_or(self.text.into(), |value| value.to_string().into())
    }

    /// Whether it is the value `stored`. One that repeats a key is not.
    pub(crate) fn is_same(&self, stored: &Raw<'_>) -> bool {
        self.text == stored.text
            || match (&self.parts, &stored.parts) {
                (Parts::List(own), Parts::List(other)) => {
                    own.len() == other.len() && own.iter().zip(other).all(|(a, b)| a.is_same(b))
                }
                (Parts::Object(own), Parts::Object(other)) if own.len() == other.len() => {
                    let own = self.index();
                    other.iter().all(|member| {
                        own.get(&*member.key).is_some_and(|own| own.is_same(&member.value))
                    })
                }
                (Parts::None, Parts::None) => match (self.as_str(), stored.as_str()) {
                    (Some(own), Some(other)) => own == other,
                    _ => decimal(self.text).is_some_and(|own| Some(own) == decimal(stored.text)),
                },
                _ => false,
            }
    }
}

/// A number's sign, significant digits and exponent. JavaScript sends `1.0` back as `1`.
fn decimal(text: &str) -> Option<(bool, String, i64)> {
    let unsigned = text.trim_start_matches('-');
    let (digits, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let all = [whole, fraction].concat();
    if !all.starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }
    let from_first = all.trim_start_matches('0');
    if from_first.is_empty() {
        return Some((false, String::new(), 0));
    }
    let point = i64::try_from(from_first.len()).ok()? - i64::try_from(fraction.len()).ok()?;
    let exponent = exponent.parse::<i64>().ok()?.checked_add(point)?;
    Some((text.starts_with('-'), from_first.trim_end_matches('0').into(), exponent))
}

fn unquote(text: &str) -> Option<Cow<'_, str>> {
    let inside = text.strip_prefix('"')?.strip_suffix('"')?;
    if inside.contains('\\') {
        serde_json::from_str::<String>(text).ok().map(Cow::Owned)
    } else {
        Some(inside.into())
    }
}

/// Steps over the brackets and separators of text that `serde_json` has checked. `serde_json` reads every
/// other token. Its `RawValue` would do all this, but that feature changes how a `Value` is read in the
/// user's whole build.
struct Scanner<'a> {
    text: &'a str,
    offset: usize,
    count: usize,
}

impl<'a> Scanner<'a> {
    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.offset).copied()
    }

    /// The first byte of the next token. The syntax is known to be right, so separators say nothing.
    fn peek(&mut self) -> Option<u8> {
        while matches!(self.byte()?, b',' | b':' | ..=b' ') {
            self.offset += 1;
        }
        self.byte()
    }

    /// Whether an object or a list has another part. If not, this passes its end.
    fn has_more(&mut self) -> bool {
        let next = self.peek();
        let is_end = matches!(next, Some(b'}' | b']'));
        self.offset += usize::from(is_end);
        next.is_some() && !is_end
    }

    fn value(&mut self, depth: u16) -> Raw<'a> {
        let (first, start) = (self.peek().filter(|_| depth <= MAX_DEPTH), self.offset);
        let parts = match first {
            Some(b'[') => {
                self.offset += 1;
                let next = || self.has_more().then(|| self.value(depth + 1));
                Parts::List(core::iter::from_fn(next).collect())
            }
            Some(b'{') => {
                self.offset += 1;
                let next = || self.has_more().then(|| self.member(depth + 1));
                Parts::Object(core::iter::from_fn(next).collect())
            }
            _ => {
                self.skip_value();
                Parts::None
            }
        };
        self.count += 1;
        Raw { text: &self.text[start..self.offset], id: self.count - 1, parts }
    }

    fn member(&mut self, depth: u16) -> Member<'a> {
        let start = self.offset;
        self.skip_value();
        let spelled = &self.text[start..self.offset];
        Member {
            key: unquote(spelled).unwrap_or(spelled.into()),
            spelled,
            value: self.value(depth),
        }
    }

    fn skip_value(&mut self) {
        let rest = &self.text[self.offset..];
        let mut values = serde_json::Deserializer::from_str(rest).into_iter::<IgnoredAny>();
        self.offset +=
            if let Some(Ok(_)) = values.next() { values.byte_offset() } else { rest.len() };
    }
}
