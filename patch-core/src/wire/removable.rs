//! Reads and writes *removable* fields: those that the user's struct leaves out of its JSON when
//! they have their default value.
//!
//! With `#[serde(default, skip_serializing_if = "Vec::is_empty")] tags: Vec<String>`, an RFC 7396
//! client empties the list by removing its key: `{"tags":null}`. So null restores the default.
//!
//! Most formats write `Some(value)` just as they write `value`, so there the field is read as an
//! `Option`. postcard and RON put a marker before each `Some`. The values of these fields are
//! serialized without that marker, and must stay so for patches that users have stored to remain
//! readable. In those formats null therefore has a key of its own: the field's name with the prefix
//! [`NULL_KEY`], as in `$null:tags`.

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

/// Whether a value that was written without an `Option` can be read as an `Option`, in the format
/// whose error type is `E`. That is always so for a value that we have buffered (`is_replay`).
fn writes_some_unmarked<E>(is_human_readable: bool) -> bool {
    guesses::writes_some_unmarked::<E>(is_human_readable) || is_replay::<E>()
}

impl<'de, A: MapAccess<'de>> Reader<'de, A> {
    /// Reads a field whose null restores its default. Depending on the format, the key of that null
    /// is the field's name, or the name with the prefix `$null:`.
    pub fn removable<C: Decode<'de, T>, T>(
        &mut self,
        slot: &mut Patch<T>,
        codec: PhantomData<C>,
    ) -> Result<(), A::Error> {
        let has_null_key = self.rest.take().is_some_and(|key| key.starts_with(NULL_KEY));
        // `self.value` handles two cases. It refuses a repeated key. And it reads a field whose
        // default the derive has no way to make, for which null cannot restore anything.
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

/// Reads the value of a key with the prefix [`NULL_KEY`], which is a unit. A text format that can
/// write null at the field's own key has no use for such a key, and refuses it.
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
    ///
    /// `has_null_value` tells whether null is an ordinary value of the field's type, as it is of
    /// `serde_json::Value`. A receiver would then store the null rather than restore the default,
    /// so writing `Patch::Null` is an error.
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

/// Serializes as the key for this field's null: `tags` in JSON, and `$null:tags` in a format that
/// marks each `Some`.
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
