//! The part of the stored document that the operations run on.

use alloc::{borrow::Cow, vec::Vec};
use core::fmt;

use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::{Map, Value};

use super::operations::Operation;
use crate::Error;
use crate::json::layout::{Layout, Place};
use crate::json::raw::unreadable_model;
use crate::shape::Outline;
use crate::wire::Text;

/// As much of `stored` as the operations can reach: of a plain struct, only the fields they name.
pub(super) fn document(
    place: Place,
    stored: &str,
    operations: &[Operation],
) -> Result<Value, Error> {
    let paths = operations
        .iter()
        .flat_map(|operation| operation.source().into_iter().chain([&operation.path]));
    let tokens: Option<Vec<_>> = paths.map(|path| path.first()).collect();
    let is_plain = place.merges_keys()
        && matches!(place.outline, Outline::Model(shape) if !shape.flattens)
        && place.variants().is_none();
    let document = match tokens.filter(|_| is_plain && stored.starts_with('{')) {
        None => serde_json::from_str(stored),
        Some(tokens) => {
            let keys = tokens.iter().map(|token| {
                let key = token.decoded();
                let names =
                    Layout::only_slot(place, &Map::new(), &key).and_then(|slot| slot.names());
                names.map_or(key, |(written, _)| written.into())
            });
            Members(keys.collect()).deserialize(&mut serde_json::Deserializer::from_str(stored))
        }
    };
    document.map_err(|error| unreadable_model(&error))
}

/// Reads the members that have these keys.
struct Members<'a>(Vec<Cow<'a, str>>);

impl<'de> DeserializeSeed<'de> for Members<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for Members<'_> {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Value, A::Error> {
        let mut members = Map::new();
        while let Some(key) = map.next_key_seed(Text)? {
            if self.0.contains(&key) {
                members.insert(key.into_owned(), map.next_value()?);
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        Ok(Value::Object(members))
    }
}
