//! A deserializer adapter that reports each step into a nested value.
//!
//! A field that is replaced whole is read by its type's own `Deserialize`, which knows nothing of
//! our limits. [`Watched`] stands between that code and the format. It wraps every visitor, seed
//! and access that passes through, and calls a [`Watch`] at each step. One watch enforces the limit
//! on nesting, one refuses reserved keys, and one records where an error occurred.

use alloc::{string::String, vec::Vec};
use core::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor};

/// The longest length that is passed on as a size hint. Binary formats take the length from the
/// input, so a few bytes could otherwise make a collection allocate a great deal.
const MAX_HINT: usize = 256;

/// The hooks that [`Watched`] calls. A method that steps inward returns the watch for the value
/// inside.
pub(crate) trait Watch: Copy {
    /// The type of the watch for a map's keys.
    type Key: Watch;

    /// Steps into a key of the map `A`.
    fn key<'de, A: MapAccess<'de>>(self) -> Self::Key;

    /// Is called with each string before the visitor sees it, and can refuse the string.
    #[inline]
    fn text<E: Error>(self, _text: &str) -> Result<(), E> {
        Ok(())
    }

    /// Steps into a map, a sequence or a variant.
    #[inline]
    fn enter<E: Error>(self) -> Result<Self, E> {
        Ok(self)
    }

    /// Steps into an `Option` or a newtype.
    #[inline]
    fn enter_wrapper<E: Error>(self) -> Result<Self, E> {
        Ok(self)
    }

    /// Is called when an error passes outward through the entry or item at `position`.
    #[inline]
    fn failed_at(self, _position: usize) {}
}

/// A deserializer, visitor, seed or enum access under a [`Watch`].
pub(crate) struct Watched<T, W> {
    inner: T,
    watch: W,
}

impl<T, W> Watched<T, W> {
    #[inline]
    pub(crate) fn new(inner: T, watch: W) -> Self {
        Self { inner, watch }
    }
}

/// Returns `result`, after telling `watch` if it is an error.
#[inline]
fn noted<T, E>(result: Result<T, E>, watch: impl Watch, position: usize) -> Result<T, E> {
    if result.is_err() {
        watch.failed_at(position);
    }
    result
}

/// Methods whose value can hold neither text nor another value, so that the visitor needs no
/// wrapper.
macro_rules! deserialize_scalars {
    ($($method:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
            self.inner.$method(visitor)
        }
    )*};
}

macro_rules! deserialize_compounds {
    ($($method:ident($($argument:ident: $ty:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($argument: $ty,)* visitor: V) -> Result<V::Value, D::Error> {
            self.inner.$method($($argument,)* Watched::new(visitor, self.watch))
        }
    )*};
}

impl<'de, D: Deserializer<'de>, W: Watch> Deserializer<'de> for Watched<D, W> {
    type Error = D::Error;

    deserialize_scalars! {
        deserialize_bool deserialize_char deserialize_f32 deserialize_f64 deserialize_unit
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    deserialize_compounds! {
        deserialize_any() deserialize_option() deserialize_seq() deserialize_map()
        deserialize_str() deserialize_string() deserialize_identifier()
        deserialize_bytes() deserialize_byte_buf()
        deserialize_unit_struct(name: &'static str)
        deserialize_newtype_struct(name: &'static str)
        deserialize_tuple(len: usize)
        deserialize_tuple_struct(name: &'static str, len: usize)
        deserialize_struct(name: &'static str, fields: &'static [&'static str])
        deserialize_enum(name: &'static str, variants: &'static [&'static str])
    }

    /// A format may skip a value without showing its nesting to the visitor, and so escape the
    /// limit. The value is therefore read with `deserialize_any`. The exceptions are the two
    /// deserializers that record which values are skipped: our buffered tree, and `serde_ignored`.
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        // A buffered tree was held to the limit when it was built, and it records which nodes are
        // skipped.
        if super::tree::is_replay::<D::Error>() {
            self.inner.deserialize_ignored_any(visitor)
        } else if crate::guesses::lists_ignored_keys::<D>() {
            self.inner.deserialize_ignored_any(Watched::new(visitor, self.watch))
        } else {
            self.deserialize_any(visitor)
        }
    }

    fn is_human_readable(&self) -> bool {
        self.inner.is_human_readable()
    }
}

macro_rules! visit_scalars {
    ($($method:ident($($value:ident: $ty:ty)?))*) => {$(
        #[inline]
        fn $method<E: Error>(self, $($value: $ty)?) -> Result<V::Value, E> {
            self.inner.$method($($value)?)
        }
    )*};
}

macro_rules! visit_texts {
    ($($method:ident($ty:ty))*) => {$(
        #[inline]
        fn $method<E: Error>(self, text: $ty) -> Result<V::Value, E> {
            self.watch.text(&text)?;
            self.inner.$method(text)
        }
    )*};
}

impl<'de, V: Visitor<'de>, W: Watch> Visitor<'de> for Watched<V, W> {
    type Value = V::Value;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.expecting(formatter)
    }

    visit_scalars! {
        visit_none() visit_unit() visit_bool(v: bool) visit_char(v: char)
        visit_i8(v: i8) visit_i16(v: i16) visit_i32(v: i32) visit_i64(v: i64) visit_i128(v: i128)
        visit_u8(v: u8) visit_u16(v: u16) visit_u32(v: u32) visit_u64(v: u64) visit_u128(v: u128)
        visit_f32(v: f32) visit_f64(v: f64)
        visit_bytes(v: &[u8]) visit_borrowed_bytes(v: &'de [u8]) visit_byte_buf(v: Vec<u8>)
    }

    visit_texts! { visit_str(&str) visit_borrowed_str(&'de str) visit_string(String) }

    #[inline]
    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<V::Value, D::Error> {
        self.inner.visit_some(Watched::new(inner, self.watch.enter_wrapper()?))
    }

    #[inline]
    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<V::Value, D::Error> {
        self.inner.visit_newtype_struct(Watched::new(inner, self.watch.enter_wrapper()?))
    }

    #[inline]
    fn visit_seq<A: SeqAccess<'de>>(self, access: A) -> Result<V::Value, A::Error> {
        self.inner.visit_seq(Counted { access, watch: self.watch.enter()?, started: 0 })
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, access: A) -> Result<V::Value, A::Error> {
        self.inner.visit_map(Counted { access, watch: self.watch.enter()?, started: 0 })
    }

    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<V::Value, A::Error> {
        self.inner.visit_enum(Watched::new(access, self.watch))
    }
}

impl<'de, S: DeserializeSeed<'de>, W: Watch> DeserializeSeed<'de> for Watched<S, W> {
    type Value = S::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<S::Value, D::Error> {
        self.inner.deserialize(Watched::new(deserializer, self.watch))
    }
}

/// The access to a sequence or a map under a watch. It counts the entries that have been started,
/// so that an error can be given a position.
struct Counted<A, W> {
    access: A,
    watch: W,
    started: usize,
}

impl<'de, A: SeqAccess<'de>, W: Watch> SeqAccess<'de> for Counted<A, W> {
    type Error = A::Error;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        self.started += 1;
        let result = self.access.next_element_seed(Watched::new(seed, self.watch));
        noted(result, self.watch, self.started - 1)
    }

    fn size_hint(&self) -> Option<usize> {
        self.access.size_hint().filter(|hint| *hint <= MAX_HINT)
    }
}

impl<'de, A: MapAccess<'de>, W: Watch> MapAccess<'de> for Counted<A, W> {
    type Error = A::Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        self.started += 1;
        let result = self.access.next_key_seed(Watched::new(seed, self.watch.key::<A>()));
        noted(result, self.watch, self.started - 1)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        let result = self.access.next_value_seed(Watched::new(seed, self.watch));
        noted(result, self.watch, self.started.saturating_sub(1))
    }

    fn size_hint(&self) -> Option<usize> {
        self.access.size_hint().filter(|hint| *hint <= MAX_HINT)
    }
}

impl<'de, A: EnumAccess<'de>, W: Watch> EnumAccess<'de> for Watched<A, W> {
    type Error = A::Error;
    type Variant = Watched<A::Variant, W>;

    fn variant_seed<S: DeserializeSeed<'de>>(
        self,
        seed: S,
    ) -> Result<(S::Value, Self::Variant), A::Error> {
        let (name, content) = self.inner.variant_seed(seed)?;
        Ok((name, Watched::new(content, self.watch)))
    }
}

/// JSON writes a variant as `{"Variant": content}`. So the content is one level deeper, at position
/// 0.
impl<'de, A: VariantAccess<'de>, W: Watch> VariantAccess<'de> for Watched<A, W> {
    type Error = A::Error;

    fn unit_variant(self) -> Result<(), A::Error> {
        self.inner.unit_variant()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, A::Error> {
        let seed = Watched::new(seed, self.watch.enter()?);
        noted(self.inner.newtype_variant_seed(seed), self.watch, 0)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, A::Error> {
        let visitor = Watched::new(visitor, self.watch.enter()?);
        noted(self.inner.tuple_variant(len, visitor), self.watch, 0)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, A::Error> {
        let visitor = Watched::new(visitor, self.watch.enter()?);
        noted(self.inner.struct_variant(fields, visitor), self.watch, 0)
    }
}
