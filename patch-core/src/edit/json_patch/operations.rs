//! Parses the body of a JSON Patch into its operations.
//!
//! The parser is written by hand. A derived `Deserialize` would keep the last of two equal keys in a
//! value, and could not say which member of which operation is wrong.

use alloc::{borrow::Cow, format, string::String, string::ToString, vec::Vec};

use crate::ViolationKind::{self, InvalidValue, Syntax};
use crate::json::from_slice::limited;
use crate::json::raw::{Raw, RawMember};
use crate::wire::Refusal;
use crate::wire::tree::LIMIT;
use crate::{Error, Violation, from_slice};

/// How many operations one patch may have. A diff library removes the first item of a list by rewriting
/// every field of every later item, so this allows that for 1,000 items of ten fields. The limit bounds
/// the cost of many insertions into the middle of a long list.
const MAX_OPERATIONS: usize = 10_000;

/// A JSON Pointer (RFC 6901) that is known to be well formed.
pub(super) struct Pointer<'a>(pub(super) Cow<'a, str>);

impl<'a> Pointer<'a> {
    fn parse(text: Cow<'a, str>) -> Option<Self> {
        let is_valid = (text.is_empty() || text.starts_with('/'))
            && text.split('~').skip(1).all(|escaped| escaped.starts_with(['0', '1']));
        is_valid.then_some(Self(text))
    }

    /// Its keys and indexes, without their escapes.
    pub(super) fn tokens(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.0.split('/').skip(1).map(|token| {
            if token.contains('~') {
                token.replace("~1", "/").replace("~0", "~").into()
            } else {
                token.into()
            }
        })
    }
}

pub(super) struct Operation<'a> {
    pub(super) path: Pointer<'a>,
    pub(super) action: Action<'a>,
}

/// An operation's `op`, with its `value` or its `from`.
pub(super) enum Action<'a> {
    Add(Raw<'a>),
    Remove,
    Replace(Raw<'a>),
    Move(Pointer<'a>),
    Copy(Pointer<'a>),
    Test(Raw<'a>),
}

/// The operations of `body`, or all that is wrong with them.
pub(super) fn parse(body: Raw<'_>) -> Result<Vec<Operation<'_>>, Error> {
    let refuse = |kind, message| Err(Error::one(kind, String::new(), message));
    if !body.is_list() {
        return refuse(Syntax, "a JSON Patch is a list of operations".into());
    }
    if body.items().nth(MAX_OPERATIONS).is_some() {
        return refuse(
            InvalidValue,
            format!("a JSON Patch has at most {MAX_OPERATIONS} operations"),
        );
    }
    let mut parser = Parser { index: 0, members: Vec::new(), violations: Vec::new() };
    let operations =
        body.items().enumerate().filter_map(|(index, item)| parser.operation(index, item));
    let operations = operations.collect();
    if parser.violations.is_empty() {
        Ok(operations)
    } else {
        Err(limited(parser.violations.into_iter()))
    }
}

/// Reads one operation after another, and gathers their violations.
struct Parser<'a> {
    /// The index and the members of the operation that is being read.
    index: usize,
    members: Vec<RawMember<'a>>,
    violations: Vec<Violation>,
}

impl<'a> Parser<'a> {
    fn operation(&mut self, index: usize, item: Raw<'a>) -> Option<Operation<'a>> {
        self.index = index;
        if !item.is_object() {
            return self.fail("", Syntax, "expected an object");
        }
        self.members.clear();
        self.members.extend(item.members());
        let (name, path) = (self.member("op"), self.pointer("path"));
        let action = match name?.as_str().as_deref() {
            Some("add") => Action::Add(self.value()?),
            Some("remove") => Action::Remove,
            Some("replace") => Action::Replace(self.value()?),
            Some("move") => Action::Move(self.pointer("from")?),
            Some("copy") => Action::Copy(self.pointer("from")?),
            Some("test") => Action::Test(self.value()?),
            _ => {
                let message = "expected `add`, `remove`, `replace`, `move`, `copy` or `test`";
                return self.fail("/op", Syntax, message);
            }
        };
        Some(Operation { path: path?, action })
    }

    /// The member `key`. Any member that is not asked for is ignored, as RFC 6902 demands.
    fn member(&mut self, key: &str) -> Option<Raw<'a>> {
        let mut found = self.members.iter().filter(|member| member.key == key);
        let message = match (found.next(), found.next()) {
            (Some(member), None) => return Some(member.value),
            (None, _) => format!("missing field `{key}`"),
            _ => Refusal::Duplicate(key).to_string(),
        };
        self.fail(&format!("/{key}"), Syntax, &message)
    }

    fn pointer(&mut self, key: &str) -> Option<Pointer<'a>> {
        self.member(key)?.as_str().and_then(Pointer::parse).or_else(|| {
            let message =
                "expected a JSON Pointer: `/` before each key, with `~0` for `~` and `~1` for `/`";
            self.fail(&format!("/{key}"), Syntax, message)
        })
    }

    /// The member `value`. A later operation may step into it, so its keys must not repeat.
    fn value(&mut self) -> Option<Raw<'a>> {
        let value = self.member("value")?;
        let checked = (!value.is_scalar()).then(|| from_slice::<Strict>(value.text.as_bytes()));
        if let Some(Err(error)) = checked {
            let first = error.violations().first()?;
            return self.fail(&format!("/value{}", first.pointer()), first.kind(), first.message());
        }
        if has_wide_integer(value) {
            let message = "a JSON Patch cannot hold an integer beyond 64 bits";
            return self.fail("/value", InvalidValue, message);
        }
        Some(value)
    }

    /// Records a violation and returns `None`. `below` is a pointer into the current operation, such
    /// as `"/op"`.
    fn fail<T>(&mut self, below: &str, kind: ViolationKind, message: &str) -> Option<T> {
        let index = self.index;
        if self.violations.len() < LIMIT {
            let message = format!("operation {index}: {message}");
            self.violations.push(Violation::new(kind, format!("/{index}{below}"), message));
        }
        None
    }
}

/// Whether `value` has an integer that would be rounded if it landed in a `serde_json::Value`.
fn has_wide_integer(value: Raw<'_>) -> bool {
    let is_integer = value.text.bytes().all(|byte| matches!(byte, b'-' | b'0'..=b'9'));
    is_integer && value.text.parse::<u64>().is_err() && value.text.parse::<i64>().is_err()
        || value.items().any(has_wide_integer)
        || value.members().any(|member| has_wide_integer(member.value))
}

/// Deserializes from any JSON value, unless the value is too deep, repeats a key, or has a key that
/// `serde_json` reserves, such as `$serde_json::private::Number`.
struct Strict;

impl<'de> serde::Deserialize<'de> for Strict {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use crate::wire::{Decode, Depth};
        crate::merge::Json::decode(deserializer, Depth::ROOT).map(|_: serde_json::Value| Self)
    }
}
