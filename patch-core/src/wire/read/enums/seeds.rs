//! The single values that the patch of an enum is made of.

use alloc::{borrow::Cow, string::String, vec::Vec};
use core::{fmt, marker::PhantomData, mem};

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, Visitor};

use crate::error::shorten;
use crate::shape::{Form, Variants};
use crate::wire::codec::NullOr;
use crate::wire::keyless::{TupleVisitor, read_only_field};
use crate::wire::read::keep_null::{KeepNull, read_str};
use crate::wire::read::object::PatchVisitor;
use crate::wire::read::tree::{Buffer, Node, POSTPONE, is_replay};
use crate::wire::{Depth, ReadFields};

/// Reads a key. A format's `next_key_seed` is inlined only if it has one caller, so each has its own `Place`.
pub(super) struct Text<Place>(PhantomData<Place>);

impl<Place> Text<Place> {
    #[inline]
    pub(super) fn new() -> Self {
        Self(PhantomData)
    }
}

impl<'de, Place> DeserializeSeed<'de> for Text<Place> {
    type Value = Cow<'de, str>;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        read_str(deserializer, self)
    }
}

impl<'de, Place> Visitor<'de> for Text<Place> {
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

/// Reads a variant's name as its position.
#[derive(Clone, Copy)]
pub(super) struct Name(pub &'static Variants);

impl Name {
    /// The names, for a message.
    pub(super) fn choices(self) -> String {
        self.0.list.iter().map(|variant| variant.names[0]).collect::<Vec<_>>().join("`, `")
    }
}

impl<'de> DeserializeSeed<'de> for Name {
    type Value = usize;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        read_str(deserializer, self)
    }
}

impl Visitor<'_> for Name {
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

/// The route of `key` in the variant that `P` has at `variant`.
#[inline]
pub(super) fn find<'de, P: ReadFields<'de>>(variant: usize, key: &str) -> Option<usize> {
    let is_refused =
        const { P::CLASH.needs_check() } && P::SHAPE.variant(Some(variant)).is_contested(key);
    P::find_in(variant, key).filter(|_| !is_refused)
}

/// Reads the fields of the variant that the patch names, which is at this position.
///
/// `IS_USUAL` gives the usual path, which has ruled null out, a copy of its own. A format's
/// `deserialize_map` is inlined only if it has one caller.
pub(super) struct Content<'a, P, const IS_USUAL: bool = false>(pub &'a mut P, pub usize, pub Depth);

impl<'de, P: ReadFields<'de>, const IS_USUAL: bool> DeserializeSeed<'de>
    for Content<'_, P, IS_USUAL>
{
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        let Self(patch, variant, depth) = self;
        match P::SHAPE.variant(Some(variant)).form {
            Form::Newtype => read_only_field(patch, deserializer, depth),
            Form::Tuple => deserializer.deserialize_seq(TupleVisitor(patch, depth)),
            Form::Unit => serde::Deserialize::deserialize(deserializer),
            _ => {
                let find = move |key: &str| find::<P>(variant, key);
                let visitor = PatchVisitor { patch, find, depth };
                if const { IS_USUAL } {
                    deserializer.deserialize_map(visitor)
                } else {
                    KeepNull(deserializer).deserialize_map(visitor)
                }
            }
        }
    }
}

/// Reads a value whose variant is not known yet into a node, and tells whether its format is
/// human-readable. A tree gives nothing, and comes back to it.
pub(super) struct Early<'a, 'de>(pub &'a mut Node<'de>, pub Depth);

impl<'de> DeserializeSeed<'de> for Early<'_, 'de> {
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

impl<'de> Visitor<'de> for Early<'_, 'de> {
    type Value = Option<bool>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Buffer(self.1).expecting(formatter)
    }

    fn visit_unit<E: Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    #[inline]
    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Self::Value, D::Error> {
        let is_readable = inner.is_human_readable();
        // The node is null, and has nothing to drop.
        mem::forget(mem::replace(self.0, Buffer(self.1).deserialize(inner)?));
        Ok(Some(is_readable))
    }
}

/// Null, or what the seed reads.
pub(super) struct Optional<S>(pub S);

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for Optional<S> {
    type Value = Option<S::Value>;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_option(NullOr(self.0))
    }
}
