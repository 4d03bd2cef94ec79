//! From a body to its operations.
//!
//! json-patch's own `Deserialize` would keep the last of two equal keys in a value, and could not
//! say which member is wrong.

use alloc::{format, string::String, string::ToString, vec::Vec};

use ::json_patch::jsonptr::PointerBuf;
use serde_json::Value;

use crate::json::from_slice::limited;
use crate::json::raw::{Parts, Raw};
use crate::wire::Refusal;
use crate::wire::tree::LIMIT;
use crate::{Error, Violation, ViolationKind, from_slice};

/// How many operations one patch may have.
const MAX_OPERATIONS: usize = 1000;

pub(super) struct Operation {
    pub(super) path: PointerBuf,
    pub(super) action: Action,
}

pub(super) enum Action {
    Add(Value),
    Remove,
    Replace(Value),
    Move(PointerBuf),
    Copy(PointerBuf),
    Test(Value),
}

impl Operation {
    pub(super) fn source(&self) -> Option<&PointerBuf> {
        if let Action::Move(from) | Action::Copy(from) = &self.action { Some(from) } else { None }
    }
}

pub(super) fn parse(bytes: &[u8]) -> Result<Vec<Operation>, Error> {
    let refuse = |kind, message| Error::one(kind, String::new(), message);
    let body = Raw::parse(bytes)?;
    let items = body.items().ok_or_else(|| {
        refuse(ViolationKind::Syntax, "a JSON Patch is a list of operations".into())
    })?;
    if items.len() > MAX_OPERATIONS {
        let message = format!("a JSON Patch has at most {MAX_OPERATIONS} operations");
        return Err(refuse(ViolationKind::InvalidValue, message));
    }
    let mut violations = Vec::new();
    let operations = (items.iter().enumerate())
        .filter_map(|(index, item)| Parser { index, item, violations: &mut violations }.operation())
        .collect();
    if violations.is_empty() { Ok(operations) } else { Err(limited(violations.into_iter())) }
}

struct Parser<'a> {
    index: usize,
    item: &'a Raw<'a>,
    violations: &'a mut Vec<Violation>,
}

impl<'a> Parser<'a> {
    fn operation(&mut self) -> Option<Operation> {
        if self.item.members().is_none() {
            return self.fail("", ViolationKind::Syntax, "expected an object");
        }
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
                return self.fail("/op", ViolationKind::Syntax, message);
            }
        };
        Some(Operation { path: path?, action })
    }

    /// Any member that is not asked for is ignored, as RFC 6902 demands.
    fn member(&mut self, key: &str) -> Option<&'a Raw<'a>> {
        let mut found = self.item.members()?.iter().filter(|member| member.key == key);
        let message = match (found.next(), found.next()) {
            (Some(member), None) => return Some(&member.value),
            (None, _) => format!("missing field `{key}`"),
            _ => Refusal::Duplicate(key).to_string(),
        };
        self.fail(&format!("/{key}"), ViolationKind::Syntax, &message)
    }

    fn pointer(&mut self, key: &str) -> Option<PointerBuf> {
        let pointer = self.member(key)?.as_str().and_then(|text| PointerBuf::parse(text).ok());
        pointer.or_else(|| {
            let message =
                "expected a JSON Pointer: `/` before each key, with `~0` for `~` and `~1` for `/`";
            self.fail(&format!("/{key}"), ViolationKind::Syntax, message)
        })
    }

    fn value(&mut self) -> Option<Value> {
        let raw = self.member("value")?;
        if has_wide_integer(raw) {
            return self.fail(
                "/value",
                ViolationKind::InvalidValue,
                "a JSON Patch cannot hold an integer beyond 64 bits",
            );
        }
        let text = raw.text;
        let error = match from_slice::<Strict>(text.as_bytes()) {
            Ok(Strict(value)) => return Some(value),
            Err(error) => error,
        };
        let first = error.violations().first()?;
        self.fail(&format!("/value{}", first.pointer()), first.kind(), first.message())
    }

    fn fail<T>(&mut self, below: &str, kind: ViolationKind, message: &str) -> Option<T> {
        let index = self.index;
        if self.violations.len() < LIMIT {
            let message = format!("operation {index}: {message}");
            self.violations.push(Violation::new(kind, format!("/{index}{below}"), message));
        }
        None
    }
}

/// Whether `value` has an integer that a JSON value would round.
fn has_wide_integer(value: &Raw<'_>) -> bool {
    match &value.parts {
        Parts::List(items) => items.iter().any(has_wide_integer),
        Parts::Object(members) => members.iter().any(|member| has_wide_integer(&member.value)),
        Parts::None => {
            value.text.bytes().all(|byte| matches!(byte, b'-' | b'0'..=b'9'))
                && value.text.parse::<u64>().is_err()
                && value.text.parse::<i64>().is_err()
        }
    }
}

/// A JSON value with no repeated key.
struct Strict(Value);

impl<'de> serde::Deserialize<'de> for Strict {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use crate::wire::{Decode, Depth};
        crate::merge::Json::decode(deserializer, Depth::ROOT).map(Self)
    }
}
