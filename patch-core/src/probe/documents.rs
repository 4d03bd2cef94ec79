//! Probes for what `edit/` needs to know about a field's type. That module translates a whole
//! document or a JSON Patch into a patch.
//!
//! The translator sees only JSON text and the patch's *shape*, the constant table of its fields. So
//! the shape holds a few functions that know the type. Each is `None` where the type lacks the
//! traits that the function needs.

use alloc::string::String;

use serde::de::DeserializeOwned;
use serde::de::value::{Error, MapDeserializer, SeqDeserializer};

use super::Probe;
use crate::merge::{Merge, Nest};
use crate::shape::{KeyName, Outline};
use crate::wire::{Encode, Encoded, from_key_text};

/// The answers for a type that lacks the traits. The fields of `shape::Field` describe them.
pub trait NoDocument<T> {
    /// The type's `Default`, as JSON.
    const DEFAULT_JSON: Option<fn() -> Option<String>> = None;
    /// Whether the type reads two JSON texts as equal values.
    const READS_ALIKE: Option<fn(&str, &str) -> bool> = None;
    /// The type's `Outline` under `nested`: which parts of its JSON would be merged, and which
    /// replaced.
    const OUTLINE: Option<fn() -> Outline> = None;

    /// A value as JSON.
    fn to_json(_value: &T) -> Option<String> {
        None
    }

    /// Deserializes `text` as a `T`, serializes that with the codec `C`, and returns a text that
    /// contains all of the output. If `T` is a list or a map, `text` becomes its only item or
    /// value.
    ///
    /// The caller uses this to tell a codec that masks, and turns `"12345"` into `"*****"`, from
    /// one that only formats.
    fn rewrite<C>(_text: &str) -> Option<String> {
        None
    }
}

impl<T> NoDocument<T> for Probe<T> {}

impl<T: Nest> Probe<T> {
    pub const OUTLINE: Option<fn() -> Outline> = Some(T::Strategy::outline);
}

impl<T: DeserializeOwned> Probe<T> {
    pub fn rewrite<C: Encode<T>>(text: &str) -> Option<String> {
        let as_list = || SeqDeserializer::<_, Error>::new([text].into_iter());
        let as_map = || MapDeserializer::<_, Error>::new([("key", text)].into_iter());
        let value = from_key_text(text)
            .or_else(|| T::deserialize(as_list()).ok())
            .or_else(|| T::deserialize(as_map()).ok())?;
        let mut written = String::new();
        Encoded::<C, T>::new(&value).fingerprint(&mut written).ok().map(|()| written)
    }
}

#[cfg(feature = "json")]
impl<T: serde::Serialize> Probe<T> {
    pub fn to_json(value: &T) -> Option<String> {
        serde_json::to_string(value).ok()
    }
}

#[cfg(feature = "json")]
impl<T: serde::Serialize + Default> Probe<T> {
    pub const DEFAULT_JSON: Option<fn() -> Option<String>> = Some(|| Self::to_json(&T::default()));
}

#[cfg(feature = "json")]
impl<T: DeserializeOwned + PartialEq> Probe<T> {
    pub const READS_ALIKE: Option<fn(&str, &str) -> bool> = Some(|left, right| {
        let read = |text| serde_json::from_str::<T>(text).ok();
        read(left).is_some_and(|left| Some(left) == read(right))
    });
}

/// `value` as the codec `C` writes it in JSON.
#[cfg(feature = "json")]
pub fn to_json_with<C: Encode<T>, T>(value: &T) -> Option<String> {
    serde_json::to_string(&Encoded::<C, T>::new(value)).ok()
}
