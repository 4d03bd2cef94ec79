//! JSON text that is read piece by piece, without building a tree.
//!
//! A `serde_json::Value` would round wide numbers, sort keys, drop repeated ones, and take 32 bytes for
//! each value. A [`Raw`] is only a slice of the text. Its document remembers where each list, object
//! and member is, so stepping over one takes constant time.
//!
//! `serde_json` checks the syntax first, so the code here can trust it. Its `RawValue` would do some of
//! this job, but that feature changes how a `Value` is read in the user's whole build.

use alloc::borrow::Cow;
use alloc::{collections::BTreeMap, string::String, string::ToString, vec::Vec};

use serde_json::Value;

use super::from_slice::{as_text, check_syntax};
use super::index::{Extent, Indexer, is_gap, measure_scalar};
use crate::Error;
use crate::error::push_token;
use crate::wire::MAX_DEPTH;

/// A JSON text with its index. See `index.rs`.
pub(crate) struct RawDocument<'t> {
    text: &'t str,
    extents: Vec<Extent>,
}

impl<'t> RawDocument<'t> {
    /// Checks and indexes a request body.
    pub(crate) fn parse(bytes: &'t [u8]) -> Result<Self, Error> {
        let text = as_text(bytes)?;
        check_syntax(text).map(|()| Self::of(text))
    }

    /// Indexes text that is known to be JSON.
    pub(crate) fn of(text: &'t str) -> Self {
        Self { text, extents: Indexer::scan(text) }
    }

    /// The outermost value.
    pub(crate) fn root(&self) -> Raw<'_> {
        Raw::first_of(self.text, &self.extents)
    }

    /// The text of `value`, which is part of this document, for as long as the document's text lives.
    pub(crate) fn text_of(&self, value: Raw<'_>) -> &'t str {
        let start = value.text.as_ptr().addr() - self.text.as_ptr().addr();
        &self.text[start..start + value.text.len()]
    }
}

/// One JSON value.
#[derive(Clone, Copy)]
pub(crate) struct Raw<'a> {
    pub(crate) text: &'a str,
    /// The extents of what is inside it.
    pub(super) extents: &'a [Extent],
}

/// One member of an object.
#[derive(Clone)]
pub(crate) struct RawMember<'a> {
    pub(crate) key: Cow<'a, str>,
    /// The key as it is written, with its quotes and escapes.
    pub(crate) quoted_key: &'a str,
    pub(crate) value: Raw<'a>,
}

/// The values that follow each other in a text, up to a closing bracket.
#[derive(Clone)]
struct RawItems<'a> {
    rest: &'a str,
    extents: &'a [Extent],
}

impl<'a> Iterator for RawItems<'a> {
    type Item = Raw<'a>;

    fn next(&mut self) -> Option<Raw<'a>> {
        let rest = &self.rest[self.rest.bytes().position(|byte| !is_gap(byte))?..];
        let (length, extents) = match rest.as_bytes()[0] {
            b']' | b'}' => return None,
            b'[' | b'{' => {
                let (own, later) = self.extents.split_first()?;
                let inner;
                (inner, self.extents) = later.split_at(own.inner);
                (own.bytes, inner)
            }
            _ => (measure_scalar(rest.as_bytes()).0, &[][..]),
        };
        let text;
        (text, self.rest) = rest.split_at(length);
        Some(Raw { text, extents })
    }
}

/// The members of the object `text` that have not been visited.
struct RawMembers<'a> {
    text: &'a str,
    extents: &'a [Extent],
}

impl<'a> Iterator for RawMembers<'a> {
    type Item = RawMember<'a>;

    // Most callers use only part of the member, and inlining drops the work for the rest.
    #[allow(clippy::inline_always)]
    #[inline(always)]
    fn next(&mut self) -> Option<RawMember<'a>> {
        let [key, value, later @ ..] = self.extents else { return None };
        let extents;
        (extents, self.extents) = later.split_at(value.inner);
        let quoted_key = &self.text[key.start..key.start + key.bytes];
        let key = if key.has_escapes {
            unescape(quoted_key)
        } else {
            quoted_key[1..key.bytes - 1].into()
        };
        let text = &self.text[value.start..value.start + value.bytes];
        Some(RawMember { key, quoted_key, value: Raw { text, extents } })
    }
}

/// The content of a key that has escapes, or the key as it is written if those are not valid text.
#[cold]
fn unescape(quoted_key: &str) -> Cow<'_, str> {
    serde_json::from_str(quoted_key).map_or(quoted_key.into(), Cow::Owned)
}

impl<'a> Raw<'a> {
    pub(crate) const NULL: Self = Self { text: "null", extents: &[] };

    /// The value that `text` begins with. `extents` is the index of the text.
    pub(super) fn first_of(text: &'a str, extents: &'a [Extent]) -> Self {
        RawItems { rest: text, extents }.next().unwrap_or(Self::NULL)
    }

    pub(crate) fn is_null(self) -> bool {
        self.text == "null"
    }

    pub(crate) fn is_list(self) -> bool {
        self.text.starts_with('[')
    }

    pub(crate) fn is_object(self) -> bool {
        self.text.starts_with('{')
    }

    pub(crate) fn is_scalar(self) -> bool {
        !self.is_list() && !self.is_object()
    }

    /// The items of a list. Any other value has none.
    pub(crate) fn items(self) -> impl Iterator<Item = Self> + Clone {
        RawItems { rest: self.text.strip_prefix('[').unwrap_or(""), extents: self.extents }
    }

    /// The members of an object, in order and with any repeats. Any other value has none.
    pub(crate) fn members(self) -> impl Iterator<Item = RawMember<'a>> {
        RawMembers { text: self.text, extents: if self.is_object() { self.extents } else { &[] } }
    }

    /// What `convert` makes of each member. An object of an ordinary size takes one allocation.
    pub(crate) fn map_members<T>(self, mut convert: impl FnMut(RawMember<'a>) -> T) -> Vec<T> {
        // Each member has at least two extents.
        let mut all = Vec::with_capacity(usize::min(self.extents.len() / 2, 64));
        for member in self.members() {
            all.push(convert(member));
        }
        all
    }

    /// The first member with `key`. It takes one pass over the object.
    pub(crate) fn get(self, key: &str) -> Option<Self> {
        self.members().find(|member| member.key == key).map(|member| member.value)
    }

    /// The members by key, for many lookups.
    pub(crate) fn by_key(self) -> BTreeMap<Cow<'a, str>, Self> {
        self.members().map(|member| (member.key, member.value)).collect()
    }

    /// The content of a string.
    pub(crate) fn as_str(self) -> Option<Cow<'a, str>> {
        let inside = self.text.strip_prefix('"')?.strip_suffix('"')?;
        if inside.bytes().any(|byte| byte == b'\\') {
            serde_json::from_str::<String>(self.text).ok().map(Cow::Owned)
        } else {
            Some(inside.into())
        }
    }

    /// How many levels of lists and objects the value has.
    #[cfg(feature = "json-patch")]
    pub(crate) fn depth(self) -> usize {
        let (mut depth, mut deepest, mut rest) = (0, 0, self.text.as_bytes());
        while let Some(&byte) = rest.first() {
            match byte {
                b'[' | b'{' => (depth, deepest) = (depth + 1, deepest.max(depth + 1)),
                b']' | b'}' => depth -= 1,
                _ => {}
            }
            rest = &rest[if byte == b'"' { measure_scalar(rest).0 } else { 1 }..];
        }
        deepest
    }

    /// The JSON Pointer of the value that `positions` lead to. Each position is the index of an item
    /// or a member: in `{"a":0,"b":[5,6]}`, the positions `[1, 0]` give `/b/0`.
    pub(crate) fn locate(mut self, positions: &[usize]) -> String {
        let mut pointer = String::new();
        for position in positions {
            let item = self.items().nth(*position).map(|item| (position.to_string().into(), item));
            let member = || self.members().nth(*position).map(|it| (it.key, it.value));
            let Some((token, value)) = item.or_else(member) else { break };
            push_token(&mut pointer, &token);
            self = value;
        }
        pointer
    }

    /// A text to sort values by, which is equal for values that are [the same](Self::is_same).
    pub(crate) fn canonical(self) -> String {
        let mut text = String::new();
        self.push_canonical(&mut text, MAX_DEPTH);
        text
    }

    /// Appends the canonical text. What is more than `levels` deep is appended as it is written.
    fn push_canonical(self, text: &mut String, levels: u16) {
        if let Some((is_negative, digits, exponent)) = decimal(self.text) {
            text.extend([
                if is_negative { "-." } else { "." },
                &digits,
                "e",
                &exponent.to_string(),
            ]);
        } else if let Some(content) = self.as_str() {
            push_string(text, &content);
        } else if self.is_scalar() || levels == 0 {
            text.push_str(self.text);
        } else {
            text.push_str(&self.text[..1]);
            for item in self.items() {
                item.push_canonical(text, levels - 1);
            }
            for (key, value) in self.by_key() {
                push_string(text, &key);
                value.push_canonical(text, levels - 1);
            }
            text.push(')');
        }
        text.push(',');
    }

    /// Whether this value equals `stored`, ignoring spaces, escapes, the order of keys and the
    /// notation of numbers. An object that repeats a key never equals one that does not.
    pub(crate) fn is_same(self, stored: Raw<'_>) -> bool {
        self.is_same_within(stored, MAX_DEPTH)
    }

    /// `is_same` with a limit on the recursion. Values more than `levels` deep, where no patch could
    /// be read anyway, are equal only if their texts are identical.
    fn is_same_within(self, stored: Raw<'_>, levels: u16) -> bool {
        if self.text == stored.text || levels == 0 {
            return self.text == stored.text;
        }
        let is_same = |own: Option<Raw<'_>>, other| {
            own.is_some_and(|own| own.is_same_within(other, levels - 1))
        };
        if self.is_list() && stored.is_list() {
            let mut own = self.items();
            stored.items().all(|other| is_same(own.next(), other)) && own.next().is_none()
        } else if self.is_object() && stored.is_object() {
            self.members().count() == stored.members().count() && {
                let own = self.by_key();
                stored.members().all(|other| is_same(own.get(&*other.key).copied(), other.value))
            }
        } else if let Some(own) = self.as_str() {
            Some(own) == stored.as_str()
        } else {
            decimal(self.text).is_some_and(|own| Some(own) == decimal(stored.text))
        }
    }
}

/// Splits a number into whether it is negative, its significant digits, and the exponent for
/// `0.digits`. Both `12.50` and `1.25e1` give `(false, "125", 2)`. Numbers are compared in this form
/// because JavaScript sends `1.0` back as `1`. Returns `None` if `text` is not a number, or its
/// exponent overflows.
fn decimal(text: &str) -> Option<(bool, String, i64)> {
    let unsigned = text.trim_start_matches('-');
    if !unsigned.starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }
    let (digits, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let all = [whole, fraction].concat();
    let from_first = all.trim_start_matches('0');
    if from_first.is_empty() {
        return Some((false, String::new(), 0));
    }
    let point = i64::try_from(from_first.len()).ok()? - i64::try_from(fraction.len()).ok()?;
    let exponent = exponent.parse::<i64>().ok()?.checked_add(point)?;
    Some((text.starts_with('-'), from_first.trim_end_matches('0').into(), exponent))
}

/// Appends `text` to `json` as a JSON string.
pub(crate) fn push_string(json: &mut String, text: &str) {
    if text.bytes().any(|byte| matches!(byte, b'"' | b'\\' | ..b' ')) {
        json.push_str(&Value::from(text).to_string());
    } else {
        json.extend(["\"", text, "\""]);
    }
}
