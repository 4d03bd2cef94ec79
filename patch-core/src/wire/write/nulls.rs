//! Writing null, and refusing to write a value that would look like null.
//!
//! In a patch, null means "clear the field". JSON also writes `Some(None)`, `()` and NaN as null,
//! so a patch that sets such a value would be read back as one that clears. The functions here look
//! at how a value is going to be written, and fail in that case.

use core::marker::PhantomData;

use serde::de::value::{self, UnitDeserializer};
use serde::ser::Error;
use serde::{Serialize, Serializer};

use crate::shape::peek;
use crate::shape::peek::OuterForm;
use crate::wire::{Encode, Encoded};

/// Writes `None` as null, and any other value with the codec `C`, unless that would also be null.
pub(crate) fn encode_nullable<C: Encode<T>, T, S: Serializer>(
    value: Option<&T>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match value.map(Encoded::<C, T>::new) {
        None => encode_null(serializer),
        Some(value) => {
            if const { C::MAY_BE_NULL } {
                refuse_null(&value, &serializer)?;
            }
            serializer.serialize_some(&value)
        }
    }
}

/// Writes null.
///
/// A text format is given a unit, which it writes as null if it has one and refuses if not. Given a
/// `None`, TOML would leave the key out without a word, and so turn "clear" into "keep".
pub(crate) fn encode_null<S: Serializer>(serializer: S) -> Result<S::Ok, S::Error> {
    if serializer.is_human_readable() {
        serializer.serialize_unit()
    } else {
        serializer.serialize_none()
    }
}

/// Fails if `value` would be written as null, as `None` and NaN are.
fn refuse_null<S: Serializer>(value: &impl Serialize, serializer: &S) -> Result<(), S::Error> {
    if peek::is_null(value, serializer.is_human_readable()) {
        return Err(Error::custom(
            "a patch's value would be written as null, which means to clear the field",
        ));
    }
    Ok(())
}

/// The codec `C`, for a field that the derive did not see to be an `Option`, but that may be one
/// behind an alias or a type parameter. Its `None` is written as [`encode_null`] writes it, and a
/// `Some` that would look like null is refused.
pub(super) struct MaybeOption<C>(PhantomData<C>);

impl<C: Encode<T>, T> Encode<T> for MaybeOption<C> {
    fn encode<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        if const { !C::MAY_BE_NULL } {
            return C::encode(value, serializer);
        }
        let coded = Encoded::<C, _>::new(value);
        match peek::form(&coded, serializer.is_human_readable()) {
            Some(OuterForm::None) => return encode_null(serializer),
            Some(OuterForm::SomeNull) => refuse_null(&coded, &serializer)?,
            _ => {}
        }
        coded.serialize(serializer)
    }
}

/// A deserializer of null. Generated code passes it to a field's `deserialize_with` function, to
/// learn whether that function reads null as `None`.
pub fn null() -> UnitDeserializer<value::Error> {
    UnitDeserializer::new()
}

/// Writes `None` for a field that has both `skip_serializing_if` and `serialize_with`.
///
/// The user's struct skips `None` and never passes it to the `serialize_with` function, so that
/// function may panic on `None`. `reads_null` tells whether the field deserializes null as `None`.
/// If so, null is written and the function is not called. Otherwise only the function can know how
/// `None` is written, for example as 0. It is then run through `call`, and a panic becomes an error
/// where panics can be caught.
pub fn write_skipped_none<S: Serializer>(
    reads_null: bool,
    serializer: S,
    call: impl FnOnce(S) -> Result<S::Ok, S::Error>,
) -> Result<S::Ok, S::Error> {
    if reads_null {
        return serializer.serialize_none();
    }
    crate::guesses::unless_it_panics(|| call(serializer))
        .unwrap_or_else(|| Err(Error::custom("the field's codec has no form for `None`")))
}

/// The codec `C` of a whole `Option<T>`, held to the rules of [`encode_nullable`]: a `Some` must
/// not look like null, and a `None` that `C` writes as null must not be dropped by the format.
pub(super) struct CodedOption<C>(PhantomData<C>);

impl<C: Encode<Option<T>>, T> Encode<Option<T>> for CodedOption<C> {
    fn encode<S: Serializer>(option: &Option<T>, serializer: S) -> Result<S::Ok, S::Error> {
        let coded = Encoded::<C, _>::new(option);
        if option.is_some() {
            refuse_null(&coded, &serializer)?;
        } else if serializer.is_human_readable() && peek::is_null(&coded, true) {
            return encode_null(serializer);
        }
        coded.serialize(serializer)
    }
}
