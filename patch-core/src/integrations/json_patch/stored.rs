//! The part of the stored document that the operations run on.

use alloc::{borrow::Cow, string::String, vec::Vec};

use serde::ser::{Error as _, Impossible, Serialize, SerializeStruct, Serializer};
use serde_json::{Error as JsonError, Map, Value};

use super::operations::Operation;
use crate::Error;
use crate::json::layout::{Layout, Place};
use crate::json::raw::{unreadable_model, written};
use crate::shape::reserved::is_reserved;
use crate::shape::{Form, Outline, Shape};

/// A document, and the bytes of its text.
pub(super) type Stored = (Value, usize);

/// As much of `model` as the operations can reach: of a plain struct, only the fields they name.
pub(super) fn document<M: Serialize + ?Sized>(
    place: Place,
    model: &M,
    operations: &[Operation],
) -> Result<Stored, Error> {
    let part =
        named_keys(place, operations).map(|keys| Members { keys, found: Map::new(), bytes: 0 });
    if let Some(Ok(stored)) = part.map(|part| model.serialize(part)) {
        return Ok(stored);
    }
    let text = written(model)?;
    serde_json::from_str(&text)
        .map(|all| (all, text.len()))
        .map_err(|error| unreadable_model(&error))
}

/// The keys that the operations begin with, as the model writes them, if it is a plain struct.
fn named_keys(place: Place, operations: &[Operation]) -> Option<Vec<Cow<'_, str>>> {
    let Outline::Model(Shape { form: Form::Object, flattens: false, .. }) = place.outline else {
        return None;
    };
    let paths = operations
        .iter()
        .flat_map(|operation| operation.source().into_iter().chain([&operation.path]));
    let keys = paths.map(|path| {
        let token = path.first()?;
        let key = token.decoded();
        let names = Layout::only_slot(place, &Map::new(), &key).and_then(|slot| slot.names());
        Some(names.map_or_else(|| String::from(key).into(), |(written, _)| written.into()))
    });
    keys.collect()
}

/// Takes the fields with these keys from a struct, and fails for any other value.
struct Members<'a> {
    keys: Vec<Cow<'a, str>>,
    found: Map<String, Value>,
    bytes: usize,
}

impl SerializeStruct for Members<'_> {
    type Ok = Stored;
    type Error = JsonError;

    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        key: Name,
        value: &T,
    ) -> Result<(), JsonError> {
        if self.keys.iter().any(|wanted| wanted == key) {
            // Through text, for the reason that `written` gives.
            let text = serde_json::to_string(value)?;
            self.bytes += text.len();
            self.found.insert(key.into(), serde_json::from_str(&text)?);
        }
        Ok(())
    }

    fn end(self) -> Result<Stored, JsonError> {
        Ok((Value::Object(self.found), self.bytes))
    }
}

type Name = &'static str;
type Never = Impossible<Stored, JsonError>;

macro_rules! no_struct {
    ($($ok:ty => $($method:ident$(<$value:ident>)?($($ty:ty),*))*;)*) => {$($(
        fn $method$(<$value: Serialize + ?Sized>)?(self, $(_: $ty),*) -> Result<$ok, JsonError> {
            Err(JsonError::custom("not a struct"))
        }
    )*)*};
}

impl Serializer for Members<'_> {
    type Ok = Stored;
    type Error = JsonError;
    type SerializeStruct = Self;
    type SerializeSeq = Never;
    type SerializeTuple = Never;
    type SerializeTupleStruct = Never;
    type SerializeTupleVariant = Never;
    type SerializeMap = Never;
    type SerializeStructVariant = Never;

    fn serialize_struct(self, name: Name, _: usize) -> Result<Self, JsonError> {
        // A `RawValue` is a struct only in name.
        if is_reserved(name) { Err(JsonError::custom("not a struct")) } else { Ok(self) }
    }

    no_struct! {
        Stored => serialize_bool(bool) serialize_char(char) serialize_str(&str) serialize_bytes(&[u8])
            serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_f32(f32)
            serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_f64(f64)
            serialize_none() serialize_some<T>(&T) serialize_unit() serialize_unit_struct(Name)
            serialize_unit_variant(Name, u32, Name) serialize_newtype_struct<T>(Name, &T)
            serialize_newtype_variant<T>(Name, u32, Name, &T);
        Never => serialize_seq(Option<usize>) serialize_tuple(usize) serialize_tuple_struct(Name, usize)
            serialize_tuple_variant(Name, u32, Name, usize) serialize_map(Option<usize>)
            serialize_struct_variant(Name, u32, Name, usize);
    }
}
