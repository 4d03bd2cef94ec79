//! The codec of a `serde_json::Value` inside a patch.
//!
//! `Value`'s own `Deserialize` keeps the last of two equal keys, and needs a self-describing
//! format. This codec refuses a repeated key, keeps to the limit on nesting, and refuses the keys
//! that `serde_json` reserves. In a binary format it writes the JSON text as bytes, so that
//! postcard can read it back.

use alloc::{string::String, vec::Vec};
use core::fmt;

use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Unexpected, Visitor};
use serde::ser::{self, SerializeMap};
use serde::{Deserializer, Serialize, Serializer};
use serde_json::{Map, Number, Value};

use super::containers::ReplacedBy;
use super::{
    Decode, DecodeFlattened, Depth, Encode, EncodeFlattened, Encoded, Reader, Refusal, Refuse,
    Seed, Watch, Writer,
};
use crate::merge::{Json, JsonValue};
use crate::shape::reserved::NUMBER;

type Object = Map<String, Value>;

impl ReplacedBy for JsonValue {
    type Codec = Json;
}

impl<T: Serialize> Encode<T> for Json {
    fn encode<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            return value.serialize(serializer);
        }
        serializer.serialize_bytes(&serde_json::to_vec(value).map_err(ser::Error::custom)?)
    }
}

impl<'de> Decode<'de, Value> for Json {
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<Value, D::Error> {
        if deserializer.is_human_readable() || crate::guesses::is_cbor::<D::Error>() {
            deserializer.deserialize_any(ValueVisitor(depth))
        } else {
            // In a binary format, `encode` writes the JSON text as bytes. Most self-describing
            // formats give what they have whatever they are asked for, so a map that another
            // program wrote is read too. ciborium does not, which is why CBOR is asked for any
            // value above.
            deserializer.deserialize_bytes(ValueVisitor(depth))
        }
    }
}

impl<'de> Decode<'de, Object> for Json {
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<Object, D::Error> {
        match Self::decode(deserializer, depth)? {
            Value::Object(object) => Ok(object),
            _ => Err(Error::invalid_type(Unexpected::Other("another JSON value"), &"an object")),
        }
    }
}

impl EncodeFlattened<Value> for Json {
    fn encode_flattened<M: SerializeMap>(patch: &Value, writer: &mut Writer<M>) {
        let Value::Object(members) = patch else {
            return writer.fail(format_args!("a flattened JSON value must be an object"));
        };
        for (key, member) in members {
            writer.rest(key, &Encoded::<Self, _>::new(member));
        }
    }
}

impl<'de> DecodeFlattened<'de, Value> for Json {
    fn decode_flattened<A: MapAccess<'de>>(
        patch: &mut Value,
        _: usize,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        let (Value::Object(object), Some(key)) = (patch, reader.rest.take()) else {
            return reader.no_field();
        };
        decode_member(object, key.into_owned(), &mut reader.map, reader.depth)
    }
}

/// Reads the value for `key` from `map` into `object`, unless the key is reserved or repeated.
fn decode_member<'de, A: MapAccess<'de>>(
    object: &mut Object,
    key: String,
    map: &mut A,
    depth: Depth,
) -> Result<(), A::Error> {
    super::read::reserved::refuse(&key, map)?;
    if object.contains_key(&key) {
        return map.next_value_seed(Refuse(Refusal::Duplicate(&key)));
    }
    object.insert(key, map.next_value_seed(Seed::<Json, Value>::new(depth))?);
    Ok(())
}

/// Builds the `Value` that is nested this deep in the input.
struct ValueVisitor(Depth);

/// Fails for a number that JSON cannot hold, such as NaN. `serde_json` would make it null, which in
/// a patch removes the member.
fn number<E: Error>(number: Option<Number>) -> Result<Value, E> {
    number.map(Value::Number).ok_or_else(|| E::custom("the number is out of JSON's range"))
}

macro_rules! visit_scalars {
    ($($method:ident($ty:ty) => $convert:expr;)*) => {$(
        fn $method<E: Error>(self, value: $ty) -> Result<Value, E> {
            $convert(value)
        }
    )*};
}

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a JSON value")
    }

    visit_scalars! {
        visit_bool(bool) => |value| Ok(Value::from(value));
        visit_str(&str) => |value| Ok(Value::from(value));
        visit_i64(i64) => |value| Ok(Value::from(value));
        visit_u64(u64) => |value| Ok(Value::from(value));
        visit_i128(i128) => |value| number(Number::from_i128(value));
        visit_u128(u128) => |value| number(Number::from_u128(value));
        visit_f64(f64) => |value| number(Number::from_f64(value));
    }

    fn visit_unit<E: Error>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E: Error>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<Value, D::Error> {
        // `unwrap` counts one more `Option` towards the limit on nesting. It does not panic.
        Json::decode(inner, self.0.enter_wrapper()?)
    }

    /// Parses the JSON text that a binary format holds.
    fn visit_bytes<E: Error>(self, text: &[u8]) -> Result<Value, E> {
        let mut json = serde_json::Deserializer::from_slice(text);
        let value = Seed::<Json, Value>::new(self.0).deserialize(&mut json);
        value.and_then(|value| json.end().map(|()| value)).map_err(E::custom)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Value, A::Error> {
        let (depth, mut items) = (self.0.enter()?, Vec::new());
        while let Some(item) = seq.next_element_seed(Seed::<Json, Value>::new(depth))? {
            items.push(item);
        }
        Ok(Value::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Value, A::Error> {
        let (depth, mut object) = (self.0.enter()?, Object::new());
        while let Some(key) = map.next_key()? {
            decode_member(&mut object, key, &mut map, depth)?;
        }
        // Under its `arbitrary_precision` feature serde_json passes a number as a one-entry map,
        // which only `Value`'s own `Deserialize` turns back.
        if object.len() == 1 && object.contains_key(NUMBER) {
            return serde_json::from_value(Value::Object(object)).map_err(Error::custom);
        }
        Ok(Value::Object(object))
    }
}
