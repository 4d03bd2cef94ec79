//! Under `strict`: refuses a field that is replaced whole if its codec serializes a map.
//!
//! `#[serde(with = "as_flags")] roles: Vec<String>` may be `{"admin":true}` in JSON, and a patch
//! that sends one role would wipe the others. No trait bound says what a function serializes. But
//! the compiler generates machine code only for the serializer methods that the function can call.
//! So the function is given a serializer whose `serialize_map` fails to compile. That happens in
//! `cargo build`, and not in `cargo check`.

use core::{fmt::Error, marker::PhantomData};

use serde::ser::Impossible;
use serde::{Serialize, Serializer};

use crate::wire::Encode;

/// Fails to compile if the codec `C` may serialize a `T` as a map. It is never run.
pub fn refuse_map_codec<C: Encode<T>, T>(value: &T) {
    let _ = C::encode(value, NoMap::<T>(PhantomData));
}

/// The serializer whose `serialize_map` fails to compile. `T` makes the compiler's message name the
/// field's type.
struct NoMap<T>(PhantomData<T>);

type StaticStr = &'static str;
type NoCompound = Impossible<(), Error>;

macro_rules! accept {
    ($($ok:ty => $($method:ident$(<$value:ident>)?($($ty:ty),*))*;)*) => {$($(
        fn $method$(<$value: Serialize + ?Sized>)?(self, $(_: $ty),*) -> Result<$ok, Error> {
            Err(Error)
        }
    )*)*};
}

impl<T> Serializer for NoMap<T> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = NoCompound;
    type SerializeTuple = NoCompound;
    type SerializeTupleStruct = NoCompound;
    type SerializeTupleVariant = NoCompound;
    type SerializeMap = NoCompound;
    type SerializeStruct = NoCompound;
    type SerializeStructVariant = NoCompound;

    fn serialize_map(self, _: Option<usize>) -> Result<NoCompound, Error> {
        const {
            panic!(
                "a field's codec writes a map, so a patch that sends one key wipes the others; mark \
                 the field `#[partial(via_serde)]` to merge it, or `#[partial(replace)]`"
            )
        }
    }

    fn serialize_some<V: Serialize + ?Sized>(self, value: &V) -> Result<(), Error> {
        value.serialize(self)
    }

    fn serialize_newtype_struct<V: Serialize + ?Sized>(
        self,
        _: StaticStr,
        value: &V,
    ) -> Result<(), Error> {
        value.serialize(self)
    }

    accept! {
        () => serialize_bool(bool) serialize_char(char) serialize_str(&str) serialize_bytes(&[u8])
            serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_f32(f32)
            serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_f64(f64)
            serialize_none() serialize_unit() serialize_unit_struct(StaticStr)
            serialize_unit_variant(StaticStr, u32, StaticStr) serialize_newtype_variant<V>(StaticStr, u32, StaticStr, &V);
        NoCompound => serialize_seq(Option<usize>) serialize_tuple(usize) serialize_tuple_struct(StaticStr, usize)
            serialize_tuple_variant(StaticStr, u32, StaticStr, usize) serialize_struct(StaticStr, usize)
            serialize_struct_variant(StaticStr, u32, StaticStr, usize);
    }
}
