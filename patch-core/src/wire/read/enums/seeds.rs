//! The seeds that read the parts of an enum's patch: a key, a variant's name, a variant's content,
//! and a value that comes before the tag.

use alloc::{borrow::Cow, string::String, vec::Vec};
use core::{fmt, marker::PhantomData, mem};

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, Visitor};

use crate::error::shorten;
use crate::shape::{Form, Variants};
use crate::wire::read::NullOr;
use crate::wire::read::keep_null::{KeepNull, read_str};
use crate::wire::read::keyless::{TupleVisitor, read_sole_field};
use crate::wire::read::object::FieldsVisitor;
use crate::wire::read::tree::{Buffer, Node, POSTPONE, is_replay};
use crate::wire::{Depth, ReadFields};

/// Reads a key as text, borrowed if the format allows.
///
/// `Caller` only makes the type differ between call sites. The compiler inlines a format's
/// `next_key_seed` only if that instance of it has one caller.
pub(super) struct KeyText<Caller>(PhantomData<Caller>);

impl<Caller> KeyText<Caller> {
    #[inline]
    pub(super) fn new() -> Self {
        Self(PhantomData)
    }
}

impl<'de, Caller> DeserializeSeed<'de> for KeyText<Caller> {
    type Value = Cow<'de, str>;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        read_str(deserializer, self)
    }
}

impl<'de, Caller> Visitor<'de> for KeyText<Caller> {
    type Value = Cow<'de, str>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a name")
    }

    #[inline]
    fn visit_borrowed_str<E: Error>(self, text: &'de str) -> Result<Self::Value, E> {
        Ok(Cow::Borrowed(text))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Cow::Owned(String::from(text)))
    }
}

/// Reads a variant's name, and gives the variant's position in the list.
#[derive(Clone, Copy)]
pub(super) struct VariantName(pub &'static Variants);

impl VariantName {
    /// The names of all variants, joined for a message that puts a backtick at each end.
    pub(super) fn choices(self) -> String {
        self.0.list.iter().map(|variant| variant.names[0]).collect::<Vec<_>>().join("`, `")
    }
}

impl<'de> DeserializeSeed<'de> for VariantName {
    type Value = usize;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        read_str(deserializer, self)
    }
}

impl Visitor<'_> for VariantName {
    type Value = usize;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "one of `{}`", self.choices())
    }

    #[inline]
    fn visit_str<E: Error>(self, name: &str) -> Result<usize, E> {
        self.0.find(name).ok_or_else(|| {
            E::custom(format_args!(
                "unknown variant `{}`, expected one of `{}`",
                shorten(name, 64),
                self.choices()
            ))
        })
    }
}

/// The number of the field that takes `key`, in the variant of `P` at the position `variant`. A key
/// that flattening has given to two fields goes to neither.
#[inline]
pub(super) fn find<'de, P: ReadFields<'de>>(variant: usize, key: &str) -> Option<usize> {
    let is_refused =
        const { P::CLASH.needs_check() } && P::SHAPE.variant(Some(variant)).is_contested(key);
    P::find_in(variant, key).filter(|_| !is_refused)
}

/// Reads a variant's content into a patch. It holds the patch, which must already be that variant,
/// the variant's position, and the depth of the content.
///
/// `IS_USUAL` is set on the fast path of external tagging, which has ruled out null already. That
/// path thereby gets an instance of its own of the format's `deserialize_map`, which the compiler
/// inlines only if it has one caller.
pub(super) struct ContentSeed<'a, P, const IS_USUAL: bool = false>(
    pub &'a mut P,
    pub usize,
    pub Depth,
);

impl<'de, P: ReadFields<'de>, const IS_USUAL: bool> DeserializeSeed<'de>
    for ContentSeed<'_, P, IS_USUAL>
{
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        let Self(patch, variant, depth) = self;
        match P::SHAPE.variant(Some(variant)).form {
            Form::Newtype => read_sole_field(patch, deserializer, depth),
            Form::Tuple => deserializer.deserialize_seq(TupleVisitor(patch, depth)),
            Form::Unit => serde::Deserialize::deserialize(deserializer),
            _ => {
                let find = move |key: &str| find::<P>(variant, key);
                let visitor = FieldsVisitor { patch, find, depth };
                if const { IS_USUAL } {
                    deserializer.deserialize_map(visitor)
                } else {
                    KeepNull(deserializer).deserialize_map(visitor)
                }
            }
        }
    }
}

/// Buffers a value that comes before its enum's tag, into a node that must be `Node::Null`.
///
/// It gives `Some(is_human_readable)` if the value was buffered. If the deserializer reads from a
/// buffer already, a copy would lose the positions for errors. That deserializer is asked to offer
/// the entry again at the end of its object, and the seed gives `None`.
pub(super) struct BeforeTag<'a, 'de>(pub &'a mut Node<'de>, pub Depth);

impl<'de> DeserializeSeed<'de> for BeforeTag<'_, 'de> {
    type Value = Option<bool>;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        if is_replay::<D::Error>() {
            deserializer.deserialize_newtype_struct(POSTPONE, self)
        } else {
            self.visit_newtype_struct(deserializer)
        }
    }
}

impl<'de> Visitor<'de> for BeforeTag<'_, 'de> {
    type Value = Option<bool>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Buffer(self.1).expecting(formatter)
    }

    /// The deserializer has postponed the entry.
    fn visit_unit<E: Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    #[inline]
    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Self::Value, D::Error> {
        let is_readable = inner.is_human_readable();
        // The old node is null, so forgetting it leaks nothing, and spares the code that drops a
        // node.
        mem::forget(mem::replace(self.0, Buffer(self.1).deserialize(inner)?));
        Ok(Some(is_readable))
    }
}

/// Gives `None` for null, and otherwise runs the seed `S`.
pub(super) struct NullOrSeed<S>(pub S);

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for NullOrSeed<S> {
    type Value = Option<S::Value>;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_option(NullOr(self.0))
    }
}
