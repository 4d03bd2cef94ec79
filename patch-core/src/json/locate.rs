//! Finds the pointer of an entry from its position at each level.

use alloc::string::{String, ToString};
use core::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::error::push_token;

/// The pointer that `positions` lead to in `json`.
pub(super) fn locate(json: &str, positions: &[usize]) -> String {
    let mut found = String::new();
    // The walk stops short of the input's end, so its own outcome says nothing.
    let _ = Walk { positions, found: &mut found }
        .deserialize(&mut serde_json::Deserializer::from_str(json));
    found
}

struct Walk<'a> {
    positions: &'a [usize],
    found: &'a mut String,
}

impl<'de> DeserializeSeed<'de> for Walk<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Walk<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("the failing entry")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<(), A::Error> {
        let [position, positions @ ..] = self.positions else { return Ok(()) };
        for _ in 0..*position {
            seq.next_element::<IgnoredAny>()?;
        }
        push_token(self.found, &position.to_string());
        seq.next_element_seed(Walk { positions, found: self.found }).map(drop)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let [position, positions @ ..] = self.positions else { return Ok(()) };
        for _ in 0..*position {
            map.next_entry::<IgnoredAny, IgnoredAny>()?;
        }
        let Some(key) = map.next_key::<String>()? else { return Ok(()) };
        push_token(self.found, &key);
        map.next_value_seed(Walk { positions, found: self.found })
    }
}
