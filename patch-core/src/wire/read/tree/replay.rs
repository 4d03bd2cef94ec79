//! The deserializer that reads from a buffered value (a *tree*).
//!
//! It accepts what `serde_json` would accept for the same value, so that a body which is read again
//! to explain an error fails in the same places. A [`Reading`] holds the options for one pass over
//! a tree, and what that pass has recorded.

use alloc::{borrow::Cow, vec::Vec};
use core::any::type_name;
use core::cell::{Cell, RefCell};

use serde::Deserializer;
use serde::de::{Error, Expected, Unexpected, Visitor};

use super::access::{ListAccess, ObjectAccess, VariantEntry};
use super::{Asked, Misread, Node};
use crate::guesses::{NUMBER, asks_for_a_service};
use crate::wire::read::key::{KeyDeserializer, exactly};

/// The name of a newtype by which a seed asks a [`Replay`] to offer the current entry again at the
/// end of its object. The visitor is given a unit if the request is granted.
///
/// A key that comes before its enum's tag is thereby read from its own place in the tree rather
/// than from a copy, and its errors keep their positions.
pub(crate) const POSTPONE: &str = "$patch_core::Postpone";

/// Passed as the name to `deserialize_newtype_struct`, this makes a [`Replay`] look at its node first.
/// An object with the key `$patch` is given to the visitor as a map, and anything else as a newtype.
pub(crate) const DIRECTIVE_OR_ITEM: &str = "$patch_core::DirectiveOrItem";

/// Whether `E` is the error type of a [`Replay`]. Generic code has no other way to tell that it is
/// reading from a tree. `TypeId` would need `E: 'static`.
#[inline]
pub(crate) fn is_replay<E>() -> bool {
    type_name::<E>() == type_name::<Misread>()
}

/// The options and the records of one pass over a tree, which all its nodes share.
#[derive(Default)]
#[allow(clippy::struct_excessive_bools, reason = "they are independent")]
pub(crate) struct Reading {
    /// Whether the tree came from a format that is not human-readable.
    pub(crate) is_binary: bool,
    /// Whether the tree came from a format that has only text, so that `"3"` can be read as a
    /// number.
    pub(crate) parses_text: bool,
    /// Whether a patch continues after a bad entry, so that all errors are reported.
    pub(crate) keeps_errors: bool,
    /// Whether the tree is the merged document of a `via_serde` field: the stored value's JSON with
    /// a patch merged onto it. Only then are the three lists below filled, from which the caller
    /// learns whether the type dropped part of the document. They name nodes by [`Node::address`].
    pub(crate) takes_notes: bool,
    /// The nodes that the type skipped with `deserialize_ignored_any`.
    pub(crate) ignored: RefCell<Vec<usize>>,
    /// The nodes that the type read with `deserialize_any`. It may have buffered those and dropped
    /// them later.
    pub(crate) untyped: RefCell<Vec<usize>>,
    /// The nodes that the type read as the tag of an internally tagged enum.
    pub(crate) tags: RefCell<Vec<usize>>,
    /// Whether the value that was just read has asked for [`POSTPONE`].
    pub(super) postponed: Cell<bool>,
}

impl<'de> Node<'de> {
    /// The text of a number, if this node is the object as which `serde_json` passes numbers under
    /// `arbitrary_precision`.
    fn digits(&self) -> Option<&Cow<'de, str>> {
        let Self::Object(entries) = self else { return None };
        let [(key, Self::Text(digits))] = &entries[..] else { return None };
        (key == NUMBER).then_some(digits)
    }

    /// A number that identifies this node for as long as its tree is not changed or moved.
    pub(crate) fn address(&self) -> usize {
        core::ptr::from_ref(self).addr()
    }

    /// The node as serde describes a value in an "invalid type" message.
    fn unexpected(&self) -> Unexpected<'_> {
        match self {
            Self::Null => Unexpected::Unit,
            Self::Bool(value) => Unexpected::Bool(*value),
            Self::Unsigned(value) => Unexpected::Unsigned(*value),
            Self::Signed(value) => Unexpected::Signed(*value),
            Self::Float(value) => Unexpected::Float(*value),
            Self::Text(text) => Unexpected::Str(text),
            Self::Bytes(bytes) => Unexpected::Bytes(bytes),
            Self::List(_) => Unexpected::Seq,
            Self::Object(_) => Unexpected::Map,
            Self::Deferred(_) => Unexpected::Other("text"),
        }
    }
}

/// The deserializer of one node.
#[derive(Clone, Copy)]
pub(crate) struct Replay<'a, 'de> {
    node: &'a Node<'de>,
    reading: &'a Reading,
    /// Whether the node is the value of an object's entry that can still be postponed.
    pub(super) can_postpone: bool,
}

impl<'a, 'de> Replay<'a, 'de> {
    #[inline]
    pub(crate) fn new(node: &'a Node<'de>, reading: &'a Reading) -> Self {
        Self { node, reading, can_postpone: false }
    }

    /// Adds this node to one of the lists in the [`Reading`], if those are being filled.
    fn note(self, list: &RefCell<Vec<usize>>) {
        if self.reading.takes_notes {
            list.borrow_mut().push(self.node.address());
        }
    }

    /// Resolves a deferred node, now that the type has `asked` for a kind of value. Any other node
    /// stays as it is, and so does a deferred node that cannot be read that way.
    #[inline]
    fn read_as(self, asked: Asked) -> Self {
        let Node::Deferred(deferred) = self.node else { return self };
        Self { node: deferred.make(asked).unwrap_or(self.node), ..self }
    }

    /// The error for a node that is not what the type has asked for.
    #[cold]
    fn mismatch(self, expected: &dyn Expected) -> Misread {
        if let Some(message) = self.node.refusal() {
            return Misread::custom(message);
        }
        let error = Misread::invalid_type(self.node.unexpected(), expected);
        doubt(error, self.node.digits().is_some())
    }

    /// The node's text, if it comes from a format in which text can stand for a number or a
    /// boolean.
    fn unparsed(self) -> Option<&'a str> {
        match self.node {
            Node::Text(text) if self.reading.parses_text => Some(text),
            _ => None,
        }
    }

    fn as_bool(self, expected: &dyn Expected) -> Result<bool, Misread> {
        let this = self.read_as(Asked::Bool);
        match (this.node, this.unparsed()) {
            (Node::Bool(value), _) => Ok(*value),
            (_, Some(text)) => {
                text.parse().map_err(|_| Misread::invalid_value(Unexpected::Str(text), expected))
            }
            _ => Err(this.mismatch(expected)),
        }
    }

    #[inline]
    fn as_number(self, is_float: bool, expected: &dyn Expected) -> Result<ParsedNumber, Misread> {
        match self.node {
            Node::Unsigned(value) => Ok(ParsedNumber::Unsigned(*value)),
            Node::Signed(value) => Ok(ParsedNumber::Signed(*value)),
            Node::Float(value) => Ok(ParsedNumber::Float(*value)),
            _ => self.parse_number(is_float, expected),
        }
    }

    /// Reads a number from a node that is not one: a deferred node, text from a format that has
    /// only text, or the digits of an `arbitrary_precision` number.
    fn parse_number(
        self,
        is_float: bool,
        expected: &dyn Expected,
    ) -> Result<ParsedNumber, Misread> {
        let this = self.read_as(if is_float { Asked::Float } else { Asked::Integer });
        if !core::ptr::eq(this.node, self.node) {
            return this.as_number(is_float, expected);
        }
        let digits = self.node.digits().map(|digits| &**digits);
        let text = self.unparsed().or(digits).ok_or_else(|| self.mismatch(expected))?;
        let number = if is_float {
            text.parse().ok().filter(|value: &f64| value.is_finite()).map(ParsedNumber::Float)
        } else {
            exactly(text)
                .map(ParsedNumber::Unsigned)
                .or_else(|| exactly(text).map(ParsedNumber::Signed))
        };
        number.ok_or_else(|| Misread::invalid_value(Unexpected::Str(text), expected))
    }

    fn number<V: Visitor<'de>>(self, is_float: bool, visitor: V) -> Result<V::Value, Misread> {
        match self.as_number(is_float, &visitor) {
            Ok(ParsedNumber::Unsigned(value)) => visitor.visit_u64(value),
            Ok(ParsedNumber::Signed(value)) => visitor.visit_i64(value),
            Ok(ParsedNumber::Float(value)) => visitor.visit_f64(value),
            Err(error) => Err(error),
        }
    }

    #[inline]
    fn text<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Misread> {
        self = self.read_as(Asked::Text);
        match self.node {
            Node::Text(Cow::Borrowed(text)) => visitor.visit_borrowed_str(text),
            Node::Text(text) => visitor.visit_str(text),
            Node::Bytes(Cow::Borrowed(bytes)) => visitor.visit_borrowed_bytes(bytes),
            Node::Bytes(bytes) => visitor.visit_bytes(bytes),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    /// Gives the visitor the node as whatever it is.
    fn any<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Misread> {
        self = self.read_as(Asked::Any);
        match self.node {
            Node::Null => visitor.visit_unit(),
            Node::Bool(value) => visitor.visit_bool(*value),
            Node::Unsigned(_) | Node::Signed(_) | Node::Float(_) => self.number(true, visitor),
            Node::Text(_) | Node::Bytes(_) => self.text(visitor),
            Node::List(_) => self.deserialize_seq(visitor),
            Node::Object(_) => self.deserialize_map(visitor),
            Node::Deferred(_) => Err(self.mismatch(&visitor)),
        }
    }
}

/// A number on its way to a visitor. Finding it is not generic over the visitor, and so is compiled
/// once.
enum ParsedNumber {
    Unsigned(u64),
    Signed(i64),
    Float(f64),
}

/// Marks `error` as possibly the tree's fault rather than the input's, if `is_doubtful`.
fn doubt(error: Misread, is_doubtful: bool) -> Misread {
    error.with_each(|failure| failure.is_doubtful |= is_doubtful)
}

macro_rules! forward {
    ($($helper:ident $arguments:tt: $($method:ident)*;)*) => {$($(
        forward!(@one $method $helper $arguments);
    )*)*};
    (@one $method:ident $helper:ident ($($argument:expr)?)) => {
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
            self.$helper($($argument,)? visitor)
        }
    };
}

impl<'de> Deserializer<'de> for Replay<'_, 'de> {
    type Error = Misread;

    forward! {
        text(): deserialize_char deserialize_str deserialize_string;
        number(true): deserialize_f64;
        number(false): deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64
            deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64;
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
        self.read_as(Asked::Float32).number(true, visitor)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
        self.note(&self.reading.tags);
        self.text(visitor)
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
        if self.node.is_null() { visitor.visit_unit() } else { Err(self.mismatch(&visitor)) }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
        let value = self.as_bool(&visitor)?;
        visitor.visit_bool(value)
    }

    /// No node holds an integer beyond 64 bits. A deferred node keeps such a number as text, which
    /// is parsed here. In any other tree it has become a float, so refusing it may be the tree's
    /// fault.
    fn deserialize_i128<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
        if let (Node::Deferred(_), Node::Text(text)) =
            (self.node, self.read_as(Asked::Integer).node)
        {
            match (text.parse(), text.parse()) {
                (Ok(value), _) => return visitor.visit_u128(value),
                (_, Ok(value)) => return visitor.visit_i128(value),
                _ => {}
            }
        }
        let is_large = matches!(self.node, Node::Float(value) if !(-9e18..9e18).contains(value));
        self.deserialize_i64(visitor).map_err(|error| doubt(error, is_large))
    }

    fn deserialize_u128<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
        self.deserialize_i128(visitor)
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
        self.note(&self.reading.untyped);
        self.any(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
        self.note(&self.reading.ignored);
        visitor.visit_unit()
    }

    fn deserialize_bytes<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Misread> {
        self = self.read_as(Asked::Text);
        match self.node {
            Node::Text(Cow::Borrowed(text)) if !self.reading.is_binary => {
                visitor.visit_borrowed_bytes(text.as_bytes())
            }
            Node::Text(text) if !self.reading.is_binary => visitor.visit_bytes(text.as_bytes()),
            _ => self.any(visitor),
        }
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
        if self.node.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Misread> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Misread> {
        if self.can_postpone && name == POSTPONE {
            self.reading.postponed.set(true);
            return visitor.visit_unit();
        }
        if name == DIRECTIVE_OR_ITEM {
            let is_directive = matches!(self.node, Node::Object(members)
                if members.iter().any(|(key, _)| key == crate::wire::DIRECTIVE));
            return if is_directive {
                self.deserialize_map(visitor)
            } else {
                visitor.visit_newtype_struct(self)
            };
        }
        // A name that starts with `$` is a private request to the format, such as `RawValue`'s for
        // the raw text. A tree cannot answer that, so an error may not be the input's fault.
        visitor.visit_newtype_struct(self).map_err(|error| doubt(error, asks_for_a_service(name)))
    }

    fn deserialize_seq<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Misread> {
        self = self.read_as(Asked::List);
        let Node::List(items) = self.node else { return Err(self.mismatch(&visitor)) };
        let mut access = ListAccess::new(items, self.reading);
        let outcome = visitor.visit_seq(&mut access);
        access.finish(outcome)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Misread> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, Misread> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Misread> {
        self = self.read_as(Asked::Object(None));
        let Node::Object(entries) = self.node else { return Err(self.mismatch(&visitor)) };
        let access = &mut ObjectAccess::new(entries, self.reading);
        let outcome = visitor.visit_map(&mut *access);
        access.finish(outcome)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        mut self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misread> {
        self = self.read_as(Asked::Object(Some(fields)));
        // `serde_json` reads a struct from a list too. A merged document must not: a patch that
        // sent a list would set the struct's first fields and reset the others.
        if matches!(self.node, Node::List(_)) && !self.reading.takes_notes {
            self.deserialize_seq(visitor)
        } else {
            self.deserialize_map(visitor)
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        mut self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misread> {
        self = self.read_as(Asked::Object(Some(variants)));
        match self.node {
            Node::Text(name) => {
                KeyDeserializer::<Misread>::new(name).deserialize_enum("", &[], visitor)
            }
            Node::Object(entries) if entries.len() == 1 => visitor
                .visit_enum(VariantEntry(&entries[0].0, Self::new(&entries[0].1, self.reading))),
            Node::Object(_) => Err(Misread::custom(
                "invalid value, expected an object with one of the enum's variants as its only key",
            )),
            Node::Deferred(_) => Err(self.mismatch(&visitor)),
            _ => Err(Misread::custom("invalid type, expected one of the enum's variants")),
        }
    }

    fn is_human_readable(&self) -> bool {
        !self.reading.is_binary
    }
}
