//! JSON text that is read piece by piece, without building a tree.
//!
//! A `serde_json::Value` would round wide numbers, sort keys, drop repeated ones, and take 32 bytes for
//! each value. A [`Raw`] is only a slice of the text. Its document remembers where each list and object
//! ends, so stepping over one takes constant time.
//!
//! `serde_json` checks the syntax first, so the code here can trust it. Its `RawValue` would do some of
//! this job, but that feature changes how a `Value` is read in the user's whole build.

use alloc::borrow::Cow;
use alloc::{collections::BTreeMap, format, string::String, string::ToString, vec::Vec};

use serde_json::Value;

use super::from_slice::{as_text, check_syntax};
use crate::Error;
use crate::error::push_token;
use crate::wire::MAX_DEPTH;

/// A JSON text, with the extent of each of its lists and objects in the order in which they open.
pub(crate) struct RawDocument<'t> {
    text: &'t str,
    extents: Vec<Extent>,
}

/// The size of one list or object.
#[derive(Clone, Copy)]
struct Extent {
    bytes: usize,
    /// How many lists and objects stand inside it, at any depth.
    inner: usize,
}

impl<'t> RawDocument<'t> {
    /// Checks and indexes a request body.
    pub(crate) fn parse(bytes: &'t [u8]) -> Result<Self, Error> {
        let text = as_text(bytes)?;
        check_syntax(text).map(|()| Self::of(text))
    }

    /// Indexes text that is known to be JSON.
    pub(crate) fn of(text: &'t str) -> Self {
        let (mut extents, mut open) = (Vec::new(), Vec::new());
        each_bracket(text, |offset, opens| {
            if opens {
                open.push((extents.len(), offset));
                extents.push(Extent { bytes: 0, inner: 0 });
            } else if let Some((own, start)) = open.pop() {
                extents[own] = Extent { bytes: offset + 1 - start, inner: extents.len() - own - 1 };
            }
        });
        Self { text, extents }
    }

    /// The outermost value.
    pub(crate) fn root(&self) -> Raw<'_> {
        Values { rest: self.text, extents: &self.extents }.next().unwrap_or(Raw::NULL)
    }

    /// The text of `value`, which is part of this document, for as long as the document's text lives.
    pub(crate) fn text_of(&self, value: Raw<'_>) -> &'t str {
        let start = value.text.as_ptr().addr() - self.text.as_ptr().addr();
        &self.text[start..start + value.text.len()]
    }
}

/// Calls `visit` with the offset of each bracket outside a string, and whether the bracket opens.
fn each_bracket(text: &str, mut visit: impl FnMut(usize, bool)) {
    let (bytes, mut offset) = (text.as_bytes(), 0);
    while let Some(byte) = bytes.get(offset) {
        match byte {
            b'"' => offset += string_length(&bytes[offset..]) - 1,
            b'[' | b'{' => visit(offset, true),
            b']' | b'}' => visit(offset, false),
            _ => {}
        }
        offset += 1;
    }
}

/// The length of the string that `bytes` begin with, including its quotes.
fn string_length(bytes: &[u8]) -> usize {
    let mut offset = 1;
    while let Some(byte) = bytes.get(offset) {
        match byte {
            b'"' => return offset + 1,
            b'\\' => offset += 2,
            _ => offset += 1,
        }
    }
    bytes.len()
}

/// One JSON value.
#[derive(Clone, Copy)]
pub(crate) struct Raw<'a> {
    pub(crate) text: &'a str,
    /// The extents of the lists and objects inside it.
    extents: &'a [Extent],
}

/// One member of an object.
#[derive(Clone)]
pub(crate) struct RawMember<'a> {
    pub(crate) key: Cow<'a, str>,
    /// The key as it is written, with its quotes and escapes.
    pub(crate) quoted_key: &'a str,
    pub(crate) value: Raw<'a>,
}

/// The values that follow each other in a text, up to a closing bracket. An object's keys count too.
#[derive(Clone)]
struct Values<'a> {
    rest: &'a str,
    extents: &'a [Extent],
}

impl<'a> Iterator for Values<'a> {
    type Item = Raw<'a>;

    fn next(&mut self) -> Option<Raw<'a>> {
        let is_gap = |byte: u8| matches!(byte, b',' | b':' | ..=b' ');
        let rest = &self.rest[self.rest.bytes().position(|byte| !is_gap(byte))?..];
        let (length, extents) = match rest.as_bytes()[0] {
            b']' | b'}' => return None,
            b'[' | b'{' => {
                let (own, later) = self.extents.split_first()?;
                let inner;
                (inner, self.extents) = later.split_at(own.inner);
                (own.bytes, inner)
            }
            b'"' => (string_length(rest.as_bytes()), &[][..]),
            _ => {
                let ends = |byte| is_gap(byte) || matches!(byte, b']' | b'}');
                (rest.bytes().position(ends).unwrap_or(rest.len()), &[][..])
            }
        };
        self.rest = &rest[length..];
        Some(Raw { text: &rest[..length], extents })
    }
}

impl<'a> Raw<'a> {
    pub(crate) const NULL: Self = Self { text: "null", extents: &[] };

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

    fn inside(self, bracket: char) -> Values<'a> {
        Values { rest: self.text.strip_prefix(bracket).unwrap_or(""), extents: self.extents }
    }

    /// The items of a list. Any other value has none.
    pub(crate) fn items(self) -> impl Iterator<Item = Self> + Clone {
        self.inside('[')
    }

    /// The members of an object, in order and with any repeats. Any other value has none.
    pub(crate) fn members(self) -> impl Iterator<Item = RawMember<'a>> {
        let mut values = self.inside('{');
        core::iter::from_fn(move || {
            let (key, value) = (values.next()?, values.next()?);
            let unquoted = key.as_str().unwrap_or(key.text.into());
            Some(RawMember { key: unquoted, quoted_key: key.text, value })
        })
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
        let (mut depth, mut deepest) = (0, 0);
        each_bracket(self.text, |_, opens| {
            depth = if opens { depth + 1 } else { depth - 1 };
            deepest = deepest.max(depth);
        });
        deepest
    }

    /// The pointer of the value that `positions` lead to, where each counts the items or members of
    /// one level.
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

    /// A text that equal values share, however they are spaced and escaped.
    pub(crate) fn canonical(self) -> Cow<'a, str> {
        if let Some((is_negative, digits, exponent)) = decimal(self.text) {
            return format!("{}.{digits}e{exponent}", if is_negative { "-" } else { "" }).into();
        }
        let has_one_spelling = self.is_scalar() && !self.text.contains('\\');
        let parsed = (!has_one_spelling).then(|| serde_json::from_str::<Value>(self.text).ok());
        parsed.flatten().map_or(self.text.into(), |value| value.to_string().into())
    }

    /// Whether this is the value `stored`, in any spelling. An object that repeats a key is not.
    pub(crate) fn is_same(self, stored: Raw<'_>) -> bool {
        self.is_same_within(stored, MAX_DEPTH)
    }

    /// Below `levels`, where no patch could be read, only the same text is the same value.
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

/// A number's sign, significant digits and exponent. JavaScript sends `1.0` back as `1`.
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
