//! Serializes a value into a tree ([`Node`]) that has the same content as the value's JSON.
//!
//! `serde_json::to_value` would do, but it allocates every key and every string. A `via_serde` merge
//! serializes twice, and those allocations would be much of its cost. Here the names of fields are
//! borrowed, and other text is copied to a buffer on the stack for as long as that has room.

use alloc::{borrow::Cow, string::String, vec::Vec};
use core::{cell::Cell, fmt::Error};

use serde::{Serialize, Serializer, ser};

use crate::shape::KeyName;
use crate::shape::peek;
use crate::shape::reserved::is_reserved;
use crate::wire::tree::Node;

/// How many bytes of one value's text are kept on the stack.
const STACK_BYTES: usize = 512;

/// Calls `then` with the tree of `value`.
///
/// The tree is `None` if the value cannot be written as JSON. It is also `None` if the value holds a
/// `RawValue`, or a number that needs `arbitrary_precision`, which only `serde_json` can write.
pub(super) fn with_tree<R>(value: &impl Serialize, then: impl FnOnce(Option<Node<'_>>) -> R) -> R {
    let mut buffer = [0; STACK_BYTES];
    then(value.serialize(ToTree(&Cell::new(&mut buffer))).ok())
}

/// The serializer. It holds the part of the stack buffer that is still free.
#[derive(Clone, Copy)]
struct ToTree<'a, 'text>(&'a Cell<&'text mut [u8]>);

impl<'text> ToTree<'_, 'text> {
    /// Copies `text` to the stack buffer if it fits, and otherwise to the heap.
    #[inline]
    fn keep(self, text: &str) -> Cow<'text, str> {
        let free = self.0.take();
        if text.len() > free.len() {
            self.0.set(free);
            return String::from(text).into();
        }
        let (copy, rest) = free.split_at_mut(text.len());
        self.0.set(rest);
        copy.copy_from_slice(text.as_bytes());
        core::str::from_utf8(copy).map_or_else(|_| String::from(text).into(), Cow::Borrowed)
    }
}

/// A list or an object whose children are being serialized.
struct Unfinished<'a, 'text, T> {
    serializer: ToTree<'a, 'text>,
    /// The enum variant whose content this is. JSON writes that as `{"Variant": content}`.
    variant: Option<&'static str>,
    children: Vec<T>,
}

type UnfinishedList<'a, 'text> = Unfinished<'a, 'text, Node<'text>>;
type UnfinishedObject<'a, 'text> = Unfinished<'a, 'text, (Cow<'text, str>, Node<'text>)>;

impl<'a, 'text, T> Unfinished<'a, 'text, T> {
    #[allow(clippy::unnecessary_wraps, reason = "each caller returns it")]
    fn new(
        serializer: ToTree<'a, 'text>,
        variant: Option<&'static str>,
        length: usize,
    ) -> Result<Self, Error> {
        Ok(Self { serializer, variant, children: Vec::with_capacity(length) })
    }

    fn finish(self, node: fn(Vec<T>) -> Node<'text>) -> Node<'text> {
        let content = node(self.children);
        match self.variant {
            Some(variant) => Node::Object(alloc::vec![(variant.into(), content)]),
            None => content,
        }
    }
}

macro_rules! compounds {
    ($($state:ident for $unfinished:ident => $node:ident { $($items:tt)* })*) => {$(
        impl<'text> ser::$state for $unfinished<'_, 'text> {
            type Ok = Node<'text>;
            type Error = Error;

            $($items)*

            #[inline]
            fn end(self) -> Result<Node<'text>, Error> {
                Ok(self.finish(Node::$node))
            }
        }
    )*};
}

macro_rules! item {
    ($method:ident) => {
        fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
            value.serialize(self.serializer).map(|node| self.children.push(node))
        }
    };
}

macro_rules! field {
    () => {
        fn serialize_field<T: Serialize + ?Sized>(
            &mut self,
            key: &'static str,
            value: &T,
        ) -> Result<(), Error> {
            value.serialize(self.serializer).map(|node| self.children.push((key.into(), node)))
        }
    };
}

compounds! {
    SerializeSeq for UnfinishedList => List { item!(serialize_element); }
    SerializeTuple for UnfinishedList => List { item!(serialize_element); }
    SerializeTupleStruct for UnfinishedList => List { item!(serialize_field); }
    SerializeTupleVariant for UnfinishedList => List { item!(serialize_field); }
    SerializeStruct for UnfinishedObject => Object { field!(); }
    SerializeStructVariant for UnfinishedObject => Object { field!(); }
    SerializeMap for UnfinishedObject => Object {
        fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
            let key = match key.serialize(self.serializer) {
                Ok(Node::Text(text)) => text,
                // JSON writes a number or a boolean as its text, and has no other keys.
                _ if peek::form(&key, true).is_some_and(peek::OuterForm::is_scalar) => (&key).spelled().into(),
                _ => return Err(Error),
            };
            self.children.push((key, Node::Null));
            Ok(())
        }

        fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
            self.children.last_mut().ok_or(Error)?.1 = value.serialize(self.serializer)?;
            Ok(())
        }
    }
}

macro_rules! scalars {
    ($($method:ident($($value:ident: $ty:ty),*) => $node:expr;)*) => {$(
        #[inline]
        fn $method(self, $($value: $ty),*) -> Result<Node<'text>, Error> {
            $node
        }
    )*};
}

macro_rules! integers {
    ($($method:ident($ty:ty))*) => {
        scalars! { $($method(value: $ty) => integer(value);)* }
    };
}

/// The node of an integer. It fails beyond 64 bits, which no node holds.
pub(super) fn integer<T: TryInto<u64> + TryInto<i64> + Copy>(
    value: T,
) -> Result<Node<'static>, Error> {
    let unsigned = TryInto::<u64>::try_into(value).map(Node::Unsigned).ok();
    unsigned.or_else(|| TryInto::<i64>::try_into(value).map(Node::Signed).ok()).ok_or(Error)
}

/// JSON writes NaN and the infinities as null.
fn float(value: f64) -> Node<'static> {
    if value.is_finite() { Node::Float(value) } else { Node::Null }
}

impl<'a, 'text> Serializer for ToTree<'a, 'text> {
    type Ok = Node<'text>;
    type Error = Error;
    type SerializeSeq = UnfinishedList<'a, 'text>;
    type SerializeTuple = UnfinishedList<'a, 'text>;
    type SerializeTupleStruct = UnfinishedList<'a, 'text>;
    type SerializeTupleVariant = UnfinishedList<'a, 'text>;
    type SerializeMap = UnfinishedObject<'a, 'text>;
    type SerializeStruct = UnfinishedObject<'a, 'text>;
    type SerializeStructVariant = UnfinishedObject<'a, 'text>;

    integers! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
    }

    scalars! {
        serialize_bool(value: bool) => Ok(Node::Bool(value));
        serialize_f32(value: f32) => Ok(float(value.into()));
        serialize_f64(value: f64) => Ok(float(value));
        serialize_char(value: char) => Ok(Node::Text(String::from(value).into()));
        serialize_none() => Ok(Node::Null);
        serialize_unit() => Ok(Node::Null);
        serialize_unit_struct(_name: &'static str) => Ok(Node::Null);
        serialize_unit_variant(_name: &'static str, _index: u32, variant: &'static str) => Ok(Node::Text(variant.into()));
    }

    #[inline]
    fn serialize_str(self, value: &str) -> Result<Node<'text>, Error> {
        Ok(Node::Text(self.keep(value)))
    }

    fn serialize_bytes(self, value: &[u8]) -> Result<Node<'text>, Error> {
        self.collect_seq(value)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Node<'text>, Error> {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Result<Node<'text>, Error> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<Node<'text>, Error> {
        Ok(Node::Object(alloc::vec![(variant.into(), value.serialize(self)?)]))
    }

    fn serialize_seq(self, length: Option<usize>) -> Result<UnfinishedList<'a, 'text>, Error> {
        Unfinished::new(self, None, length.unwrap_or(0))
    }

    fn serialize_tuple(self, length: usize) -> Result<UnfinishedList<'a, 'text>, Error> {
        Unfinished::new(self, None, length)
    }

    fn serialize_tuple_struct(
        self,
        _: &'static str,
        length: usize,
    ) -> Result<UnfinishedList<'a, 'text>, Error> {
        Unfinished::new(self, None, length)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        length: usize,
    ) -> Result<UnfinishedList<'a, 'text>, Error> {
        Unfinished::new(self, Some(variant), length)
    }

    #[inline]
    fn serialize_map(self, length: Option<usize>) -> Result<UnfinishedObject<'a, 'text>, Error> {
        Unfinished::new(self, None, length.unwrap_or(0))
    }

    #[inline]
    fn serialize_struct(
        self,
        name: &'static str,
        length: usize,
    ) -> Result<UnfinishedObject<'a, 'text>, Error> {
        if is_reserved(name) { Err(Error) } else { Unfinished::new(self, None, length) }
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        length: usize,
    ) -> Result<UnfinishedObject<'a, 'text>, Error> {
        Unfinished::new(self, Some(variant), length)
    }
}
