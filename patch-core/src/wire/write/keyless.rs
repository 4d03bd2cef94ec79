//! Serializes fields that have no keys: the one field of a newtype, and the fields of a tuple
//! variant.
//!
//! Generated code writes every field as an entry of a map, whatever the model looks like. The
//! adapters here pose as that map. They drop the keys, and pass the values on as one bare value or
//! as a list.

use serde::ser::{self, SerializeMap, SerializeSeq};
use serde::{Serialize, Serializer};

use crate::merge::Newtype;
use crate::merge::fields::Shaped;
use crate::wire::{Encode, EncodeFlattened, Writable, WriteFields, Writer};

/// The patch of a newtype around an object, such as `struct Home(Address)`, which can be flattened.
pub trait WriteInner {
    /// Writes the entries of the inner object to the map of the struct around the newtype.
    fn write_inner<M: SerializeMap>(&self, writer: &mut Writer<M>);
}

impl<T, P: Writable> Encode<P> for Newtype<T> {
    fn encode<S: Serializer>(patch: &P, serializer: S) -> Result<S::Ok, S::Error> {
        write_sole_field(patch, serializer)
    }
}

impl<T, P: WriteInner> EncodeFlattened<P> for Newtype<T> {
    fn encode_flattened<M: SerializeMap>(patch: &P, writer: &mut Writer<M>) {
        patch.write_inner(writer);
    }
}

/// Writes the patch of a newtype as the patch of its only field.
pub(super) fn write_sole_field<P: WriteFields, S: Serializer>(
    patch: &P,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut writer =
        Writer::new(OneEntry { serializer: Some(serializer), written: None }, patch.shape());
    patch.write(&mut writer);
    writer.finish()
}

/// Writes the patch of a tuple variant as a list. A list cannot leave an item out, so no field may
/// be `Missing`.
pub(super) fn write_tuple<P: WriteFields, S: Serializer>(
    patch: &P,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let length = patch.shape().fields.len();
    if crate::merge::fields::keys(patch) < length {
        return Err(ser::Error::custom(
            "a tuple variant is a list, so its patch must send every field",
        ));
    }
    let mut writer =
        Writer::new(ListWriter(serializer.serialize_seq(Some(length))?), patch.shape());
    patch.write(&mut writer);
    writer.finish()
}

/// Poses as a map, and writes the value of its one entry straight to the serializer.
struct OneEntry<S: Serializer> {
    serializer: Option<S>,
    written: Option<S::Ok>,
}

impl<S: Serializer> SerializeMap for OneEntry<S> {
    type Ok = S::Ok;
    type Error = S::Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, _: &T) -> Result<(), S::Error> {
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), S::Error> {
        self.written =
            self.serializer.take().map(|serializer| value.serialize(serializer)).transpose()?;
        Ok(())
    }

    fn end(self) -> Result<S::Ok, S::Error> {
        self.written
            .ok_or_else(|| ser::Error::custom("an empty patch can be written only for an object"))
    }
}

/// Poses as a map, and writes the values of its entries as the items of a list.
struct ListWriter<A>(A);

impl<A: SerializeSeq> SerializeMap for ListWriter<A> {
    type Ok = A::Ok;
    type Error = A::Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, _: &T) -> Result<(), A::Error> {
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), A::Error> {
        self.0.serialize_element(value)
    }

    fn end(self) -> Result<A::Ok, A::Error> {
        self.0.end()
    }
}
