//! The nodes of a buffered value, and the visitor that builds them from any self-describing format.

use alloc::borrow::Cow;
use alloc::{format, rc::Rc, string::String, vec::Vec};
use core::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::Deferred;
use crate::wire::read::reserved;
use crate::wire::{Depth, Watch};

/// A buffered value. Unlike a `serde_json::Value` it borrows text from the input, keeps the order
/// of keys, and keeps a key that is repeated.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node<'de> {
    Null,
    Bool(bool),
    Unsigned(u64),
    Signed(i64),
    Float(f64),
    Text(Cow<'de, str>),
    Bytes(Cow<'de, [u8]>),
    List(Vec<Node<'de>>),
    Object(Vec<(Cow<'de, str>, Node<'de>)>),
    /// Text whose meaning depends on the type that reads it, such as an environment variable.
    #[cfg_attr(not(all(feature = "std", feature = "json")), allow(dead_code))]
    Deferred(Rc<Deferred>),
}

/// The seed and the visitor that buffer a value, which is nested this deep in the input. They
/// enforce the limit on nesting and refuse `serde_json`'s reserved keys.
#[derive(Clone, Copy)]
pub(crate) struct Buffer(pub Depth);

impl<'de> DeserializeSeed<'de> for Buffer {
    type Value = Node<'de>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node<'de>, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! visit_scalars {
    ($($method:ident($($value:ident: $ty:ty)?) => $node:expr;)*) => {$(
        fn $method<E: Error>(self, $($value: $ty)?) -> Result<Node<'de>, E> {
            Ok($node)
        }
    )*};
}

impl<'de> Visitor<'de> for Buffer {
    type Value = Node<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a value that can be held until its variant is known")
    }

    visit_scalars! {
        visit_unit() => Node::Null;
        visit_none() => Node::Null;
        visit_bool(value: bool) => Node::Bool(value);
        visit_u64(value: u64) => Node::Unsigned(value);
        visit_i64(value: i64) => Node::Signed(value);
        visit_f64(value: f64) => Node::Float(value);
        visit_borrowed_str(value: &'de str) => Node::Text(value.into());
        visit_str(value: &str) => Node::Text(String::from(value).into());
        visit_borrowed_bytes(value: &'de [u8]) => Node::Bytes(value.into());
        visit_bytes(value: &[u8]) => Node::Bytes(Vec::from(value).into());
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<Node<'de>, D::Error> {
        Self(self.0.enter_wrapper()?).deserialize(inner)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Node<'de>, D::Error> {
        self.visit_some(inner)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Node<'de>, A::Error> {
        let (inside, mut items) = (Self(self.0.enter()?), Vec::new());
        while let Some(item) = seq.next_element_seed(inside)? {
            items.push(item);
        }
        Ok(Node::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Node<'de>, A::Error> {
        let (inside, mut entries) = (Self(self.0.enter()?), Vec::new());
        while let Some(key) = map.next_key_seed(inside)? {
            let key = as_key(key)?;
            reserved::refuse(&key, &mut map)?;
            entries.push((key, map.next_value_seed(inside)?));
        }
        Ok(Node::Object(entries))
    }

    /// Buffers YAML's `!Variant content` as JSON would write it: `{"Variant": content}`.
    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<Node<'de>, A::Error> {
        let inside = Self(self.0.enter()?);
        let (name, content) = access.variant_seed(inside)?;
        Ok(Node::Object(alloc::vec![(as_key(name)?, content.newtype_variant_seed(inside)?)]))
    }
}

/// The text of a key, as JSON would write it. A tree cannot hold any other key, such as a tuple.
/// Such a key usually gets here from before an enum's tag, which the message says how to avoid. It
/// can also come from an item of an `append` list.
fn as_key<E: Error>(key: Node<'_>) -> Result<Cow<'_, str>, E> {
    Ok(match key {
        Node::Text(text) => text,
        Node::Bool(value) => format!("{value}").into(),
        Node::Unsigned(value) => format!("{value}").into(),
        Node::Signed(value) => format!("{value}").into(),
        _ => {
            return Err(E::custom(
                "this key can be read only after its enum's tag; send the tag first",
            ));
        }
    })
}
