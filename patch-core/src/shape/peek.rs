//! A serializer that looks only at the outermost form of a value: null, text, another scalar, or
//! none of those.
//!
//! It answers two questions without `serde_json`. How is a map key written in a pointer, as `7` is
//! in `/ports/7`? And would a value be written as null, which in a patch means "remove"?

use alloc::string::String;
use core::fmt::{Display, Error, Write};

use serde::ser::Impossible;
use serde::{Serialize, Serializer};

/// A key of a map or of a list's item. Every `Serialize` type implements this trait. Unlike
/// `Serialize` it can be a trait object, so code that only reports keys is compiled once.
pub trait KeyName {
    /// The key as JSON writes it, or `?` for a compound key, which JSON cannot write.
    fn spelled(&self) -> String;

    /// Appends a text that no other key of this type has. It begins with one byte for its kind, since
    /// an untagged enum has both `1` and `"1"`.
    fn fingerprint(&self, text: &mut String) -> Result<(), Error>;

    /// Whether `serde_json` keeps the key for itself.
    fn is_reserved_key(&self) -> bool;
}

/// The first byte of a string's fingerprint. The next two constants are those of the other kinds of
/// key.
const TEXT: &str = "\"";
const OTHER_SCALAR: &str = "#";
const COMPOUND: &str = "?";

/// [`KeyName::spelled`], from the key's fingerprint.
pub(crate) fn spelling(fingerprint: &str) -> &str {
    if fingerprint.starts_with(COMPOUND) { COMPOUND } else { &fingerprint[1..] }
}

/// Whether the key with this fingerprint is written as a string.
pub(super) fn is_text(fingerprint: &str) -> bool {
    fingerprint.starts_with(TEXT)
}

impl<K: Serialize> KeyName for K {
    fn spelled(&self) -> String {
        let mut name = String::new();
        match self.serialize(Peek { text: Some(&mut name), human_readable: true }) {
            Ok(OuterForm::Text | OuterForm::OtherScalar) => name,
            _ => String::from("?"),
        }
    }

    fn fingerprint(&self, text: &mut String) -> Result<(), Error> {
        let start = text.len();
        text.push_str(TEXT);
        match self.serialize(Peek { text: Some(text), human_readable: true }) {
            Ok(OuterForm::Text) => {}
            Ok(OuterForm::OtherScalar) => text.replace_range(start..=start, OTHER_SCALAR),
            _ => {
                text.replace_range(start.., COMPOUND);
                super::fingerprint::write(self, text)?;
            }
        }
        Ok(())
    }

    fn is_reserved_key(&self) -> bool {
        super::reserved::is_written_by(|text| {
            self.serialize(Peek { text: Some(text), human_readable: true }).is_ok()
        })
    }
}

/// The outermost form of `value`, or `None` if it is compound.
pub(crate) fn form(value: &impl Serialize, human_readable: bool) -> Option<OuterForm> {
    value.serialize(Peek { text: None, human_readable }).ok()
}

/// Whether JSON or a format like it writes `value` as null.
pub(crate) fn is_null(value: &impl Serialize, human_readable: bool) -> bool {
    form(value, human_readable).is_some_and(|form| !form.is_scalar())
}

/// What a value is serialized as. There is no variant for a list, a map or a struct: [`Peek`]
/// returns an error for those, which ends their serialization at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OuterForm {
    /// An `Option` that is `None`.
    None,
    /// An `Option` whose content is written as null.
    SomeNull,
    /// Anything else that is written as null: a unit, or NaN in JSON.
    Null,
    /// A string, a `char` or a unit variant.
    Text,
    /// A number or a boolean.
    OtherScalar,
}

impl OuterForm {
    pub(crate) fn is_scalar(self) -> bool {
        matches!(self, Self::Text | Self::OtherScalar)
    }
}

/// The serializer. If it has a `text`, it also writes the scalar there.
struct Peek<'a> {
    text: Option<&'a mut dyn Write>,
    human_readable: bool,
}

impl Peek<'_> {
    fn scalar(self, value: &dyn Display) -> Result<OuterForm, Error> {
        self.text.map_or(Ok(()), |text| write!(text, "{value}")).map(|()| OuterForm::OtherScalar)
    }

    fn text(self, value: &dyn Display) -> Result<OuterForm, Error> {
        self.scalar(value).map(|_| OuterForm::Text)
    }
}

macro_rules! scalars {
    ($($method:ident($ty:ty))*) => {$(
        fn $method(self, value: $ty) -> Result<OuterForm, Error> {
            self.scalar(&value)
        }
    )*};
}

macro_rules! compounds {
    ($($method:ident($($argument:ty),*) -> $state:ident;)*) => {$(
        type $state = Impossible<OuterForm, Error>;

        fn $method(self, $(_: $argument),*) -> Result<Self::$state, Error> {
            Err(Error)
        }
    )*};
}

type Name = &'static str;

impl Serializer for Peek<'_> {
    type Ok = OuterForm;
    type Error = Error;

    scalars! {
        serialize_bool(bool)
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
    }

    compounds! {
        serialize_seq(Option<usize>) -> SerializeSeq;
        serialize_tuple(usize) -> SerializeTuple;
        serialize_tuple_struct(Name, usize) -> SerializeTupleStruct;
        serialize_tuple_variant(Name, u32, Name, usize) -> SerializeTupleVariant;
        serialize_map(Option<usize>) -> SerializeMap;
        serialize_struct(Name, usize) -> SerializeStruct;
        serialize_struct_variant(Name, u32, Name, usize) -> SerializeStructVariant;
    }

    #[inline]
    fn serialize_str(self, value: &str) -> Result<OuterForm, Error> {
        self.text.map_or(Ok(()), |text| text.write_str(value))?;
        Ok(OuterForm::Text)
    }

    fn serialize_char(self, value: char) -> Result<OuterForm, Error> {
        self.text(&value)
    }

    fn serialize_f32(self, value: f32) -> Result<OuterForm, Error> {
        self.serialize_f64(value.into())
    }

    fn serialize_f64(self, value: f64) -> Result<OuterForm, Error> {
        if self.human_readable && !value.is_finite() {
            Ok(OuterForm::Null)
        } else {
            self.scalar(&value)
        }
    }

    fn collect_str<T: Display + ?Sized>(self, value: &T) -> Result<OuterForm, Error> {
        self.text(&value)
    }

    fn serialize_bytes(self, _: &[u8]) -> Result<OuterForm, Error> {
        Err(Error)
    }

    fn serialize_none(self) -> Result<OuterForm, Error> {
        Ok(OuterForm::None)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<OuterForm, Error> {
        value.serialize(self).map(|form| if form.is_scalar() { form } else { OuterForm::SomeNull })
    }

    fn serialize_unit(self) -> Result<OuterForm, Error> {
        Ok(OuterForm::Null)
    }

    fn serialize_unit_struct(self, _: Name) -> Result<OuterForm, Error> {
        Ok(OuterForm::Null)
    }

    fn serialize_unit_variant(self, _: Name, _: u32, variant: Name) -> Result<OuterForm, Error> {
        self.text(&variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: Name,
        value: &T,
    ) -> Result<OuterForm, Error> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        _: Name,
        _: &T,
    ) -> Result<OuterForm, Error> {
        Err(Error)
    }

    fn is_human_readable(&self) -> bool {
        self.human_readable
    }
}
