//! Lets the content of an adjacently tagged enum have null for the keys of other variants.
//!
//! An RFC 7396 diff from `{"type":"Mail","data":{"to":"a"}}` to `{"type":"Sms","data":{"number":"1"}}`
//! is `{"type":"Sms","data":{"to":null,"number":"1"}}`. `Sms` has no field `to`, and if it is a newtype
//! around a struct, the code that reads the struct knows nothing of the enum. So the content is read
//! through [`Switching`], which takes such nulls out before that code sees them.

use alloc::{borrow::Cow, vec::Vec};
use core::fmt;

use serde::de::{DeserializeSeed, EnumAccess, Error, MapAccess, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};

use super::seeds::{KeyText, NullOrSeed};
use crate::shape::{Shape, Variants};
use crate::wire::read::KeyDeserializer;
use crate::wire::read::refusal::{Refusal, Refuse};

/// Wraps the seed of a variant's content, and then in turn its deserializer and its visitor.
///
/// The content is the patch of a struct or an enum, perhaps in an `Option`. So only what such a patch
/// asks for and accepts is passed on.
pub(super) struct Switching<T> {
    pub(super) inner: T,
    pub(super) variants: &'static Variants,
    /// The table of the content's keys. It comes from [`Variants::closed_content`], so the content
    /// is an object that refuses unknown keys.
    pub(super) content: &'static Shape,
}

impl<T> Switching<T> {
    /// Returns the wrapped value, and `other` in the same wrapper.
    fn pass_to<U>(self, other: U) -> (T, Switching<U>) {
        (self.inner, Switching { inner: other, variants: self.variants, content: self.content })
    }
}

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for Switching<S> {
    type Value = S::Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<S::Value, D::Error> {
        let (seed, deserializer) = self.pass_to(deserializer);
        seed.deserialize(deserializer)
    }
}

macro_rules! wrap_visitor {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
            let (deserializer, visitor) = self.pass_to(visitor);
            deserializer.$method(visitor)
        }
    )*};
}

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Switching<D> {
    type Error = D::Error;

    wrap_visitor! { deserialize_any deserialize_map deserialize_option }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct newtype_struct seq tuple tuple_struct struct enum identifier ignored_any
    }

    fn is_human_readable(&self) -> bool {
        self.inner.is_human_readable()
    }
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Switching<V> {
    type Value = V::Value;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.expecting(formatter)
    }

    fn visit_none<E: Error>(self) -> Result<V::Value, E> {
        self.inner.visit_none()
    }

    fn visit_unit<E: Error>(self) -> Result<V::Value, E> {
        self.inner.visit_unit()
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<V::Value, E> {
        self.inner.visit_str(text)
    }

    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<V::Value, A::Error> {
        self.inner.visit_enum(access)
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<V::Value, D::Error> {
        let (visitor, inner) = self.pass_to(inner);
        visitor.visit_some(inner)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<V::Value, A::Error> {
        let Self { inner, variants, content } = self;
        inner.visit_map(OwnEntries { map, variants, content, skipped: Vec::new() })
    }
}

/// The entries of a variant's content, without the nulls for the keys of other variants.
struct OwnEntries<'de, A> {
    map: A,
    variants: &'static Variants,
    content: &'static Shape,
    /// The keys that have been taken out, so that a repeated one can be refused.
    skipped: Vec<Cow<'de, str>>,
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for OwnEntries<'de, A> {
    type Error = A::Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        mut seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        loop {
            let sorter = SortKey { seed, variants: self.variants, content: self.content };
            let (key, unused) = match self.map.next_key_seed(sorter)? {
                None => return Ok(None),
                Some(SortedKey::Own(key)) => return Ok(Some(key)),
                Some(SortedKey::LeftOver(key, unused)) => (key, unused),
            };
            if self.skipped.contains(&key) {
                self.map.next_value_seed(Refuse(Refusal::Duplicate(&key)))?;
            }
            // Any value but null is refused, as it is for every other unknown key.
            self.map.next_value_seed(NullOrSeed(Refuse(Refusal::of_key(&key, self.content))))?;
            self.skipped.push(key);
            seed = unused;
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        self.map.next_value_seed(seed)
    }
}

/// Reads a key, and passes it to `seed` unless it belongs to another variant. `seed` runs inside the
/// format's own `next_key_seed`, so that the format can tie an error to the key.
struct SortKey<S> {
    seed: S,
    variants: &'static Variants,
    content: &'static Shape,
}

enum SortedKey<'de, S: DeserializeSeed<'de>> {
    /// What the seed made of the key.
    Own(S::Value),
    /// The key of another variant, and the seed, which can still read the next key.
    LeftOver(Cow<'de, str>, S),
}

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for SortKey<S> {
    type Value = SortedKey<'de, S>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        let key = KeyText::<()>::new().deserialize(deserializer)?;
        if self.variants.is_left_over(&key, self.content) {
            return Ok(SortedKey::LeftOver(key, self.seed));
        }
        self.seed.deserialize(KeyDeserializer::new(&key)).map(SortedKey::Own)
    }
}
