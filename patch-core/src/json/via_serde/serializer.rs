//! Writes a value as the tree of its JSON.

use alloc::{borrow::Cow, string::String, vec::Vec};
use core::fmt::Error;

use serde::{Serialize, Serializer, ser};

use crate::shape::KeyName;
use crate::shape::peek::{self, Form};
use crate::shape::reserved::is_reserved;
use crate::wire::tree::Node;

type Tree = Node<'static>;
type Name = &'static str;

/// The tree of `value`. It fails where JSON would, and for `serde_json`'s own raw values and
/// arbitrary numbers, which only that crate can write.
pub(super) fn to_tree(value: &(impl Serialize + ?Sized)) -> Result<Tree, Error> {
    value.serialize(ToTree)
}

struct ToTree;

/// A list or an object under way, perhaps as the content of a variant.
struct Parts<T> {
    variant: Option<Name>,
    parts: Vec<T>,
}

type Items = Parts<Tree>;
type Members = Parts<(Cow<'static, str>, Tree)>;

impl<T> Parts<T> {
    #[allow(clippy::unnecessary_wraps, reason = "each caller returns it")]
    fn new(variant: Option<Name>, length: usize) -> Result<Self, Error> {
        Ok(Self { variant, parts: Vec::with_capacity(length) })
    }

    fn finish(self, node: fn(Vec<T>) -> Tree) -> Tree {
        let content = node(self.parts);
        match self.variant {
            Some(variant) => Node::Object(alloc::vec![(variant.into(), content)]),
            None => content,
        }
    }
}

macro_rules! compounds {
    ($($state:ident for $parts:ty => $node:ident { $($items:tt)* })*) => {$(
        impl ser::$state for $parts {
            type Ok = Tree;
            type Error = Error;

            $($items)*

            fn end(self) -> Result<Tree, Error> {
                Ok(self.finish(Node::$node))
            }
        }
    )*};
}

macro_rules! item {
    ($method:ident) => {
        fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
            to_tree(value).map(|node| self.parts.push(node))
        }
    };
}

macro_rules! field {
    () => {
        fn serialize_field<T: Serialize + ?Sized>(
            &mut self,
            key: Name,
            value: &T,
        ) -> Result<(), Error> {
            to_tree(value).map(|node| self.parts.push((key.into(), node)))
        }
    };
}

compounds! {
    SerializeSeq for Items => List { item!(serialize_element); }
    SerializeTuple for Items => List { item!(serialize_element); }
    SerializeTupleStruct for Items => List { item!(serialize_field); }
    SerializeTupleVariant for Items => List { item!(serialize_field); }
    SerializeStruct for Members => Object { field!(); }
    SerializeStructVariant for Members => Object { field!(); }
    SerializeMap for Members => Object {
        fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
            let is_scalar = peek::form(&key, true).is_some_and(Form::is_scalar);
            is_scalar.then(|| self.parts.push(((&key).spelled().into(), Node::Null))).ok_or(Error)
        }

        fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
            self.parts.last_mut().ok_or(Error)?.1 = to_tree(value)?;
            Ok(())
        }
    }
}

macro_rules! scalars {
    ($($method:ident($($value:ident: $ty:ty),*) => $node:expr;)*) => {$(
        fn $method(self, $($value: $ty),*) -> Result<Tree, Error> {
            $node
        }
    )*};
}

macro_rules! integers {
    ($($method:ident($ty:ty))*) => {
        scalars! { $($method(value: $ty) => integer(value);)* }
    };
}

fn integer<T: TryInto<u64> + TryInto<i64> + Copy>(value: T) -> Result<Tree, Error> {
    let unsigned = TryInto::<u64>::try_into(value).map(Node::Unsigned).ok();
    unsigned.or_else(|| TryInto::<i64>::try_into(value).map(Node::Signed).ok()).ok_or(Error)
}

impl Serializer for ToTree {
    type Ok = Tree;
    type Error = Error;
    type SerializeSeq = Items;
    type SerializeTuple = Items;
    type SerializeTupleStruct = Items;
    type SerializeTupleVariant = Items;
    type SerializeMap = Members;
    type SerializeStruct = Members;
    type SerializeStructVariant = Members;

    integers! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
    }

    scalars! {
        serialize_bool(value: bool) => Ok(Node::Bool(value));
        serialize_f32(value: f32) => ToTree.serialize_f64(value.into());
        serialize_f64(value: f64) => Ok(if value.is_finite() { Node::Float(value) } else { Node::Null });
        serialize_char(value: char) => Ok(Node::Text(String::from(value).into()));
        serialize_str(value: &str) => Ok(Node::Text(String::from(value).into()));
        serialize_bytes(value: &[u8]) => ToTree.collect_seq(value);
        serialize_none() => Ok(Node::Null);
        serialize_unit() => Ok(Node::Null);
        serialize_unit_struct(_name: Name) => Ok(Node::Null);
        serialize_unit_variant(_name: Name, _index: u32, variant: Name) => Ok(Node::Text(variant.into()));
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Tree, Error> {
        to_tree(value)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: Name,
        value: &T,
    ) -> Result<Tree, Error> {
        to_tree(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        variant: Name,
        value: &T,
    ) -> Result<Tree, Error> {
        Ok(Node::Object(alloc::vec![(variant.into(), to_tree(value)?)]))
    }

    fn serialize_seq(self, length: Option<usize>) -> Result<Items, Error> {
        Parts::new(None, length.unwrap_or(0))
    }

    fn serialize_tuple(self, length: usize) -> Result<Items, Error> {
        Parts::new(None, length)
    }

    fn serialize_tuple_struct(self, _: Name, length: usize) -> Result<Items, Error> {
        Parts::new(None, length)
    }

    fn serialize_tuple_variant(
        self,
        _: Name,
        _: u32,
        variant: Name,
        length: usize,
    ) -> Result<Items, Error> {
        Parts::new(Some(variant), length)
    }

    fn serialize_map(self, length: Option<usize>) -> Result<Members, Error> {
        Parts::new(None, length.unwrap_or(0))
    }

    fn serialize_struct(self, name: Name, length: usize) -> Result<Members, Error> {
        if is_reserved(name) { Err(Error) } else { Parts::new(None, length) }
    }

    fn serialize_struct_variant(
        self,
        _: Name,
        _: u32,
        variant: Name,
        length: usize,
    ) -> Result<Members, Error> {
        Parts::new(Some(variant), length)
    }
}
