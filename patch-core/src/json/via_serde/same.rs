//! Tells, without allocating, whether a value is serialized as exactly a given tree.
//!
//! After a `via_serde` merge, [`outcome`](super::outcome) has to compare the new value with the merged
//! document that it was read from. Usually they are the same, and this serializer shows that much
//! faster than building a second tree would. It may answer "no" for a value that is the same, for
//! example if the keys are in another order. The caller then makes the full comparison.

use alloc::borrow::Cow;
use core::{fmt::Error, slice::Iter};

use serde::ser::{Impossible, SerializeMap, SerializeSeq, SerializeStruct};
use serde::{Serialize, Serializer};

use super::serializer::integer;
use crate::wire::tree::Node;

/// Whether `value` is certain to be serialized as `tree`.
pub(super) fn serializes_as(value: &impl Serialize, tree: &Node<'_>) -> bool {
    value.serialize(Expect(tree)).is_ok()
}

/// A serializer that fails at the first difference from its node.
struct Expect<'a>(&'a Node<'a>);

/// The items of a list that have yet to be serialized.
struct ExpectItems<'a>(Iter<'a, Node<'a>>);

/// The members of an object that have yet to be serialized.
struct ExpectMembers<'a>(Iter<'a, (Cow<'a, str>, Node<'a>)>);

#[inline]
fn require(is_same: bool) -> Result<(), Error> {
    if is_same { Ok(()) } else { Err(Error) }
}

macro_rules! scalars {
    ($($method:ident($($value:ident: $ty:ty),*) => $node:expr;)*) => {$(
        fn $method(self, $($value: $ty),*) -> Result<(), Error> {
            require(*self.0 == $node)
        }
    )*};
}

macro_rules! integers {
    ($($method:ident($ty:ty))*) => {
        scalars! { $($method(value: $ty) => integer(value)?;)* }
    };
}

/// The rarer forms are left to the full comparison.
macro_rules! undecided {
    ($($method:ident($($argument:ty),*) -> $state:ty;)*) => {$(
        fn $method(self, $(_: $argument),*) -> Result<$state, Error> {
            Err(Error)
        }
    )*};
}

impl<'a> Serializer for Expect<'a> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = ExpectItems<'a>;
    type SerializeMap = ExpectMembers<'a>;
    type SerializeStruct = ExpectMembers<'a>;
    type SerializeTuple = Impossible<(), Error>;
    type SerializeTupleStruct = Impossible<(), Error>;
    type SerializeTupleVariant = Impossible<(), Error>;
    type SerializeStructVariant = Impossible<(), Error>;

    integers! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64)
    }

    scalars! {
        serialize_bool(value: bool) => Node::Bool(value);
        serialize_f32(value: f32) => Node::Float(value.into());
        serialize_f64(value: f64) => Node::Float(value);
        serialize_none() => Node::Null;
        serialize_unit() => Node::Null;
        serialize_unit_struct(_name: &'static str) => Node::Null;
        serialize_unit_variant(_name: &'static str, _index: u32, variant: &'static str) => Node::Text(variant.into());
    }

    undecided! {
        serialize_char(char) -> ();
        serialize_bytes(&[u8]) -> ();
        serialize_tuple(usize) -> Self::SerializeTuple;
        serialize_tuple_struct(&'static str, usize) -> Self::SerializeTupleStruct;
        serialize_tuple_variant(&'static str, u32, &'static str, usize) -> Self::SerializeTupleVariant;
        serialize_struct_variant(&'static str, u32, &'static str, usize) -> Self::SerializeStructVariant;
    }

    #[inline]
    fn serialize_str(self, value: &str) -> Result<(), Error> {
        require(matches!(self.0, Node::Text(text) if text == value))
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<(), Error> {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Result<(), Error> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<(), Error> {
        self.collect_map([(variant, value)])
    }

    #[inline]
    fn serialize_seq(self, _: Option<usize>) -> Result<ExpectItems<'a>, Error> {
        if let Node::List(items) = self.0 { Ok(ExpectItems(items.iter())) } else { Err(Error) }
    }

    #[inline]
    fn serialize_map(self, _: Option<usize>) -> Result<ExpectMembers<'a>, Error> {
        if let Node::Object(members) = self.0 {
            Ok(ExpectMembers(members.iter()))
        } else {
            Err(Error)
        }
    }

    #[inline]
    fn serialize_struct(self, _: &'static str, _: usize) -> Result<ExpectMembers<'a>, Error> {
        self.serialize_map(None)
    }
}

impl SerializeSeq for ExpectItems<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        value.serialize(Expect(self.0.next().ok_or(Error)?))
    }

    #[inline]
    fn end(self) -> Result<(), Error> {
        require(self.0.len() == 0)
    }
}

impl SerializeMap for ExpectMembers<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
        let (expected, _) = self.0.as_slice().first().ok_or(Error)?;
        key.serialize(Expect(&Node::Text(Cow::Borrowed(expected))))
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        value.serialize(Expect(&self.0.next().ok_or(Error)?.1))
    }

    #[inline]
    fn end(self) -> Result<(), Error> {
        require(self.0.len() == 0)
    }
}

impl SerializeStruct for ExpectMembers<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        key: &'static str,
        value: &T,
    ) -> Result<(), Error> {
        let (_, node) = self.0.next().filter(|(expected, _)| expected == key).ok_or(Error)?;
        value.serialize(Expect(node))
    }

    #[inline]
    fn end(self) -> Result<(), Error> {
        SerializeMap::end(self)
    }
}
