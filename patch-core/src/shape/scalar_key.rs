//! The key of a list item, apart from its Rust type.

use alloc::string::String;

use serde::{Serialize, Serializer};

use super::peek::{self, KeyName};

/// A key that is written as a string or an integer, such as `"a1"` or `7`.
///
/// A `read_only` key is not a field of the item's patch, so the patch of the list holds it in this
/// form. It serializes as the key did, and so finds the same item.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ScalarKey {
    /// A string.
    Text(String),
    /// An integer that is not negative.
    Unsigned(u128),
    /// A negative integer.
    Negative(i128),
}

impl ScalarKey {
    /// `key`, unless it is written as something else, such as null or an object.
    pub(crate) fn of(key: &dyn KeyName) -> Option<Self> {
        let mut fingerprint = String::new();
        key.fingerprint(&mut fingerprint).ok()?;
        let text = peek::spelling(&fingerprint);
        if peek::is_text(&fingerprint) {
            Some(Self::Text(text.into()))
        } else {
            Self::integer(text)
        }
    }

    /// The integer that has these digits.
    pub(crate) fn integer(digits: &str) -> Option<Self> {
        digits.parse().map(Self::Unsigned).or_else(|_| digits.parse().map(Self::Negative)).ok()
    }
}

/// Many formats have no 128-bit integers, so those are used only where 64 bits are too few.
impl Serialize for ScalarKey {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Text(ref text) => serializer.serialize_str(text),
            Self::Unsigned(wide) => match u64::try_from(wide) {
                Ok(number) => serializer.serialize_u64(number),
                Err(_) => serializer.serialize_u128(wide),
            },
            Self::Negative(wide) => match i64::try_from(wide) {
                Ok(number) => serializer.serialize_i64(number),
                Err(_) => serializer.serialize_i128(wide),
            },
        }
    }
}
