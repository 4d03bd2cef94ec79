//! Fields that the model leaves out of its JSON when they have their default.
//!
//! With `#[serde(default, skip_serializing_if = "Vec::is_empty")] tags: Vec<String>`, an RFC 7396
//! client empties the list by removing its key: `{"tags":null}`. So null restores the default.
//!
//! Such a field is not read as an `Option` in every format. postcard and RON put a marker before
//! each `Some`, and stored patches have no marker before the values of these fields. In those formats
//! null has a key of its own instead: the field's name behind [`NULL_KEY`].

use core::{fmt, marker::PhantomData};

use serde::de::{DeserializeSeed, Error, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::read::{Fill, put};
use super::tree::{Node, Reading, Replay, is_replay};
use super::{Decode, Depth, Encode, Guarded, Reader, Writer};
use crate::shape::{NULL_KEY, NULLABLE};
use crate::{Patch, guesses};

/// The value that the codec `C` reads from a JSON null, if it reads one.
pub(crate) fn read_null<'de, C: Decode<'de, T> + ?Sized, T>() -> Option<T> {
    C::decode(Replay::new(&Node::Null, &Reading::default()), Depth::ROOT).ok()
}

/// Whether null is one of the values of `T`, as it is of a `serde_json::Value`.
pub(crate) fn has_null_value<'de, T: Deserialize<'de>>() -> bool {
    read_null::<Guarded, T>().is_some()
}

/// Whether a value that was written without an `Option` can be read as one, in the format whose
/// error is `E`.
fn writes_some_unmarked<E>(is_human_readable: bool) -> bool {
    guesses::writes_some_unmarked::<E>(is_human_readable) || is_replay::<E>()
}

impl<'de, A: MapAccess<'de>> Reader<'de, A> {
    /// Reads a field whose null restores its default. The null may stand at the field's own key or
    /// behind the prefix `$null:`, depending on the format.
    pub fn removable<C: Decode<'de, T>, T>(
        &mut self,
        slot: &mut Patch<T>,
        codec: PhantomData<C>,
    ) -> Result<(), A::Error> {
        let has_null_key = self.rest.take().is_some_and(|key| key.starts_with(NULL_KEY));
        // `value` refuses a repeated key. It also reads a field that is not nullable after all,
        // because the derive could not reach its default.
        if !slot.is_missing() || !self.shape.follow(self.route).0.is(NULLABLE) {
            return self.value(slot, codec);
        }
        if has_null_key {
            return self.map.next_value_seed(UnderNullKey).map(|()| put(slot, Patch::Null));
        }
        self.map.next_value_seed(ValueOrRemoval(slot, self.depth, codec))
    }
}

/// Reads the value or the null at the field's own key into the field's slot.
struct ValueOrRemoval<'a, C, T>(&'a mut Patch<T>, Depth, PhantomData<C>);

impl<'de, C: Decode<'de, T>, T> DeserializeSeed<'de> for ValueOrRemoval<'_, C, T> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        if writes_some_unmarked::<D::Error>(deserializer.is_human_readable()) {
            deserializer.deserialize_option(self)
        } else {
            self.visit_some(deserializer)
        }
    }
}

impl<'de, C: Decode<'de, T>, T> Visitor<'de> for ValueOrRemoval<'_, C, T> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a value or null")
    }

    /// For a type that has null among its values, as `serde_json::Value` does, null stays that
    /// value. Otherwise no patch could set it.
    fn visit_none<E: Error>(self) -> Result<(), E> {
        put(self.0, Patch::value_or_null(C::null_value()));
        Ok(())
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        self.visit_none()
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<(), D::Error> {
        Fill::<C, T, false>::new(self.0, self.1).deserialize(inner)
    }
}

/// Reads the unit that is the value of a key behind [`NULL_KEY`]. A text format that can write null
/// at the field's own key has no use for such a key, and refuses it.
struct UnderNullKey;

impl<'de> DeserializeSeed<'de> for UnderNullKey {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        if deserializer.is_human_readable() && writes_some_unmarked::<D::Error>(true) {
            return Err(Error::custom("unknown field `$null`: send null at the field's own key"));
        }
        <()>::deserialize(deserializer)
    }
}

impl<M: SerializeMap> Writer<M> {
    /// Writes a field whose null restores its default.
    pub fn removable<C: Encode<T>, T>(
        &mut self,
        name: &str,
        slot: &Patch<T>,
        codec: PhantomData<C>,
        has_null_value: fn() -> bool,
    ) {
        if slot.is_null() && !has_null_value() {
            self.entry(&KeyOfNull(name), &());
        } else {
            self.value(name, slot, codec);
        }
    }
}

/// Serializes as the key for this field's null: the field's name, behind [`NULL_KEY`] if the format
/// needs that.
struct KeyOfNull<'a>(&'a str);

impl Serialize for KeyOfNull<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if writes_some_unmarked::<S::Error>(serializer.is_human_readable()) {
            serializer.serialize_str(self.0)
        } else {
            serializer.serialize_str(&[NULL_KEY, self.0].concat())
        }
    }
}
