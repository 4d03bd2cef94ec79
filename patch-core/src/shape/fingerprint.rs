//! A text that tells a compound map key, such as a tuple, from every other key of its type.
//!
//! To undo a merge, the keys that it added to a map must be removed again. Keys need not be
//! `Clone`, so a key that has moved into the map is remembered by its *fingerprint*. That of
//! `(1, "a")` is `[1:1;"a:2;]`. Each part is followed by its length, so that no text inside a part
//! can be taken for a separator. `peek.rs` writes the fingerprints of scalar keys.

use alloc::string::String;
use core::fmt::{Display, Error, Write};

use serde::{Serialize, Serializer, ser};

/// Appends the serialized form of `key` to `text`, with the length of each part.
pub(super) fn write(key: &(impl Serialize + ?Sized), text: &mut String) -> Result<(), Error> {
    key.serialize(Parts(text))
}

/// The serializer that appends a fingerprint to a string.
struct Parts<'a>(&'a mut String);

impl Parts<'_> {
    /// Writes one scalar, and then its length.
    fn part(self, value: &dyn Display) -> Result<(), Error> {
        let start = self.0.len();
        write!(self.0, "{value}")?;
        write!(self.0, ":{};", self.0.len() - start)
    }

    /// Begins a list, a map, a struct or a variant. `end` closes it with `]`, except for a newtype
    /// variant, which always holds exactly one value.
    fn open(self, variant: Name) -> Result<Self, Error> {
        write!(self.0, "{variant}[").map(|()| self)
    }
}

type Name = &'static str;

macro_rules! scalars {
    ($($method:ident($ty:ty))*) => {$(
        fn $method(self, value: $ty) -> Result<(), Error> {
            self.part(&value)
        }
    )*};
}

macro_rules! compounds {
    ($($state:ident: $($method:ident($($name:ident)?))*;)*) => {$(
        impl ser::$state for Parts<'_> {
            type Ok = ();
            type Error = Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($name: Name,)? value: &T) -> Result<(), Error> {
                // A struct may leave fields out, so a value's position does not tell its field.
                $(Parts(self.0).part(&$name)?;)?
                write(value, self.0)
            })*

            fn end(self) -> Result<(), Error> {
                self.0.write_char(']')
            }
        }
    )*};
}

compounds! {
    SerializeSeq: serialize_element();
    SerializeTuple: serialize_element();
    SerializeTupleStruct: serialize_field();
    SerializeTupleVariant: serialize_field();
    SerializeMap: serialize_key() serialize_value();
    SerializeStruct: serialize_field(name);
    SerializeStructVariant: serialize_field(name);
}

impl Serializer for Parts<'_> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    scalars! {
        serialize_bool(bool) serialize_f32(f32) serialize_f64(f64)
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
    }

    fn serialize_str(self, text: &str) -> Result<(), Error> {
        self.part(&format_args!("\"{text}"))
    }

    fn serialize_char(self, text: char) -> Result<(), Error> {
        self.collect_str(&text)
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<(), Error> {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Result<(), Error> {
        self.0.write_str("None")
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<(), Error> {
        // `Some(key)` must give the fingerprint of `key`: a list item's key may be an `Option`, while its
        // patch holds the bare key. Only `Some(None)` is marked, to tell it from `None`.
        let start = self.0.len();
        write(value, self.0)?;
        if self.0[start..].trim_start_matches("Some") == "None" {
            self.0.insert_str(start, "Some");
        }
        Ok(())
    }

    fn serialize_unit(self) -> Result<(), Error> {
        self.0.write_str("()")
    }

    fn serialize_unit_struct(self, name: Name) -> Result<(), Error> {
        self.part(&name)
    }

    fn serialize_unit_variant(self, _: Name, _: u32, variant: Name) -> Result<(), Error> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: Name,
        value: &T,
    ) -> Result<(), Error> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        variant: Name,
        value: &T,
    ) -> Result<(), Error> {
        value.serialize(self.open(variant)?)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self, Error> {
        self.open("")
    }

    fn serialize_tuple(self, _: usize) -> Result<Self, Error> {
        self.open("")
    }

    fn serialize_tuple_struct(self, name: Name, _: usize) -> Result<Self, Error> {
        self.open(name)
    }

    fn serialize_tuple_variant(
        self,
        _: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Result<Self, Error> {
        self.open(variant)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self, Error> {
        self.open("")
    }

    fn serialize_struct(self, name: Name, _: usize) -> Result<Self, Error> {
        self.open(name)
    }

    fn serialize_struct_variant(
        self,
        _: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Result<Self, Error> {
        self.open(variant)
    }
}
