//! Everything that this crate assumes about other crates beyond their documented APIs.
//!
//! serde gives generic code no way to ask which format it is talking to, or what kind an error is.
//! Where the right result depends on that, we go by the name of a type or the words of a message.
//! Each such guess is here, with the reason that it is needed and the test that fails if the other
//! crate changes. Tests are named by their module in `tests/suite`.
//!
//! Two assumptions have no code that could be moved here:
//!
//! - serde's derive reads the tag of an internally tagged enum with `deserialize_identifier`. That is
//!   how `via_serde` sees that a patch switches variants, and so may drop the old variant's members.
//!   Test: `guesses::serde_reads_an_internal_tag_as_an_identifier`.
//! - utoipa's macros call its hidden trait `ComposeSchema` for generic types, so patches implement it.
//!   The `utoipa` feature stops compiling if that trait changes.

use core::any::type_name;

use crate::ViolationKind;

// Formats
//
// A format is recognized by the crate of its error type `E`, which adapters such as
// `serde_path_to_error` pass on unchanged. A format that is not listed is read as serde's derive
// would read it. Of the forks of `serde_yaml`, the tests use only `serde_yaml_ng`. Of `config` and
// `envy`, they use only `config`.

/// Whether the format is YAML.
///
/// Asked for a string, a YAML reader gives a null as the text `null`, and asked for a list it gives an
/// empty list. So it has to be asked for an `Option` first. Asking every format that way would break RON.
///
/// Test: `formats::yaml_null_is_null_and_quoted_text_is_text`.
#[inline]
pub(crate) fn is_yaml<E>() -> bool {
    let name = type_name::<E>();
    name.starts_with("serde_yaml")
        || name.starts_with("serde_yml::")
        || name.starts_with("serde_norway::")
        || name.starts_with("yaml_serde::")
}

/// Whether the format is ciborium's CBOR.
///
/// ciborium gives only the type that it is asked for, and lends no more than 4 KiB of text or bytes.
/// So it has to be asked for any type, or for an owned one. Asking every format for any type would
/// break postcard.
///
/// Test: `formats::cbor_takes_long_values_and_other_writers_maps`.
#[inline]
pub(crate) fn is_cbor<E>() -> bool {
    type_name::<E>().starts_with("ciborium::")
}

/// Whether the format writes `Some(value)` exactly as it writes `value`.
///
/// Only then can a value that was stored without an `Option` be read as one. Text formats do, apart
/// from RON. Of the binary formats, only those that describe themselves do.
///
/// Tests: `null_round_trips_in_every_format` and `values_are_stored_without_an_option_around_them`,
/// in `reset`.
pub(crate) fn writes_some_unmarked<E>(is_human_readable: bool) -> bool {
    let name = type_name::<E>();
    if is_human_readable {
        !name.starts_with("ron::")
    } else {
        is_cbor::<E>() || name.starts_with("rmp_serde::")
    }
}

/// Whether the format reads environment variables, where `"3"` is a number if a number is asked for.
///
/// A value that comes before its enum's tag is buffered as text, and has to be parsed in the same way
/// when it is read from the buffer.
///
/// Test: `layers::a_variable_before_the_tags_of_two_enums_is_read_as_a_number`.
pub(crate) fn has_only_text<E>() -> bool {
    type_name::<E>().starts_with("config::") || type_name::<E>().starts_with("envy::")
}

/// Whether the deserializer `D` is `serde_ignored`'s, or an adapter around that.
///
/// `serde_ignored` lists a key only if the key's value is read by `deserialize_ignored_any`, which we
/// otherwise avoid because it hides nesting from the depth limit.
///
/// Test: `formats::serde_ignored_lists_the_keys_that_are_dropped_at_any_depth`.
#[inline]
pub(crate) fn lists_ignored_keys<D>() -> bool {
    // A format's own deserializer is usually a `&mut`. Checking for that first saves searching the
    // whole type name.
    !type_name::<D>().starts_with("&mut ") && type_name::<D>().contains("serde_ignored::")
}

/// Whether a nullable `T` has to be read by a visitor that returns `Option<T>`.
///
/// `serde_html_form` reads `age=` as `None` only if the visitor returns an `Option` of a number or a
/// boolean. All of those are this small, and a value so small is also cheap to return.
///
/// Test: `formats::an_empty_input_of_serde_html_form_clears_a_number_or_a_boolean`.
pub(crate) const fn is_returned_as_option<T>() -> bool {
    size_of::<T>() <= size_of::<u128>()
}

// serde_json's private protocol
//
// serde has no place for raw JSON or for a number of any length. serde_json passes each as a map with
// one reserved key. A client can send an object with the same key, which has to be refused.

/// The key under which `serde_json` passes a number, if its `arbitrary_precision` feature is on.
///
/// Test: `tests/stacks/precision`, which needs a build of its own.
pub(crate) const NUMBER: &str = "$serde_json::private::Number";

/// The key under which `serde_json` passes a `RawValue`.
///
/// Test: `guesses::serde_json_obeys_the_key_of_a_raw_value`.
pub(crate) const RAW_VALUE: &str = "$serde_json::private::RawValue";

/// Whether the map `A`, which has given the reserved `key`, may be `serde_json` passing a raw value or a
/// number, rather than an object from the input.
///
/// The two look alike to a visitor, so only the name of the map's type tells them apart:
///
/// - The key of a raw value is accepted only from `serde_json`'s own map for raw values.
/// - The key of a number may also come through a buffer, whose type says nothing. So it is accepted
///   from any deserializer that can carry JSON, unless the map is one of `serde_json`'s for real
///   objects.
/// - `erased_serde` hides the map's type, so both keys are accepted from it.
///
/// Tests: `reserved_keys`, and `tests/stacks/precision`.
pub(crate) fn is_serde_jsons_own_key<'de, A: serde::de::MapAccess<'de>>(key: &str) -> bool {
    const OBJECTS: [&str; 2] = ["serde_json::de::MapAccess", "serde_json::value::de::Map"];
    const CARRY_JSON: [&str; 3] = ["serde_json::", "erased_serde::", "patch_core::"];
    if key != NUMBER {
        return type_name::<A>().contains("serde_json::raw::")
            || type_name::<A::Error>().starts_with("erased_serde::");
    }
    CARRY_JSON.iter().any(|name| type_name::<A::Error>().starts_with(name))
        && !OBJECTS.iter().any(|name| type_name::<A>().contains(name))
}

/// Whether a newtype of this `name` is a private request to the format rather than a real newtype.
/// For example, `RawValue` asks for the raw text with the name `$serde_json::private::RawValue`.
///
/// Our deserializer of buffered values cannot answer such a request, so its error may not be the
/// input's fault.
///
/// Test: `guesses::a_raw_value_is_not_blamed_for_another_fields_error`.
pub(crate) fn asks_for_a_service(name: &str) -> bool {
    name.starts_with('$')
}

// Messages
//
// Generic code can only make an error of the format's type from text, and only turn it back into text.
// A type's `Deserialize` may also pass on another error as text. So the words are all that tells a kind.

/// The kind of a message from one of the constructors of `serde::de::Error`, if it has a kind of its own.
///
/// Test: `guesses::serdes_messages_tell_their_kinds`.
pub(crate) fn kind_of_serde_message(message: &str) -> Option<ViolationKind> {
    const OPENINGS: [(&str, ViolationKind); 3] = [
        ("unknown field `", ViolationKind::UnknownField),
        ("duplicate field `", ViolationKind::Duplicate),
        (MISSING_FIELD, ViolationKind::MissingField),
    ];
    OPENINGS.iter().find(|(opening, _)| message.starts_with(opening)).map(|(_, kind)| *kind)
}

const MISSING_FIELD: &str = "missing field `";

/// The key that a message from `Error::missing_field` names. A violation's pointer ends in that key.
///
/// Test: `guesses::serdes_messages_tell_their_kinds`.
pub(crate) fn missing_key(message: &str) -> Option<&str> {
    message.strip_prefix(MISSING_FIELD)?.split('`').next()
}

/// The end of a message that says what the type wanted, such as `, expected u8`.
///
/// Test: `guesses::serdes_messages_end_in_what_was_expected`.
pub(crate) fn expectation(message: &str) -> Option<&str> {
    message.rfind(", expected ").map(|start| &message[start..])
}

/// Whether serde wrote `message`, so that its [`expectation`] comes from the type and not from the
/// input, and can be shown for a redacted field.
///
/// Test: `guesses::serdes_messages_end_in_what_was_expected`.
pub(crate) fn ends_without_input(message: &str) -> bool {
    let openings = ["invalid type: ", "invalid value: ", "invalid length ", "unknown variant `"];
    openings.iter().any(|opening| message.starts_with(opening))
}

/// A message from `serde_json` without the ` at line 1 column 2` at its end.
///
/// Test: `guesses::a_syntax_error_in_a_redacted_field_keeps_its_category`.
pub(crate) fn without_position(message: &str) -> &str {
    message.rsplit_once(" at line ").map_or(message, |(bare, _)| bare)
}

/// What `serde_json` says at its own limit on nesting. We report that in the words of our limit.
///
/// Test: `guesses::serde_jsons_limit_on_nesting_is_too_deep`.
pub(crate) const RECURSION_LIMIT: &str = "recursion limit exceeded";

/// Whether `message` is one of `serde_json`'s for malformed JSON.
///
/// The error of a `#[partial(redact)]` field is replaced by a new error without the value.
/// `serde_json` puts every such new error in `Category::Data`, so `is_eof` and `is_syntax` would
/// give the wrong answer. These messages repeat nothing of the input, and so their errors can stay.
/// `serde_json::Error::classify` cannot be asked, because generic code cannot downcast the format's
/// error. A message that is missing here is redacted, so a change in `serde_json` cannot leak a
/// value.
///
/// Test: `guesses::a_syntax_error_in_a_redacted_field_keeps_its_category`.
pub(crate) fn is_json_syntax_error(message: &str) -> bool {
    const MESSAGES: &[&str] = &[
        "EOF while parsing a list",
        "EOF while parsing an object",
        "EOF while parsing a string",
        "EOF while parsing a value",
        "expected `:`",
        "expected `,` or `]`",
        "expected `,` or `}`",
        "expected `\"`",
        "expected ident",
        "expected value",
        "invalid escape",
        "invalid number",
        "number out of range",
        "invalid unicode code point",
        "control character (\\u0000-\\u001F) found while parsing a string",
        "key must be a string",
        "lone leading surrogate in hex escape",
        "trailing comma",
        "trailing characters",
        "unexpected end of hex escape",
        RECURSION_LIMIT,
    ];
    MESSAGES.contains(&without_position(message))
}

/// Whether `key`, in validator's map of errors, is not the name of a field. validator files the errors
/// of a whole struct and those of a list's items under such keys, which must not end up in a pointer.
///
/// Test: `guesses::validators_own_keys_are_in_no_pointer`.
#[cfg(feature = "validator")]
pub(crate) fn is_validators_own_key(key: &str) -> bool {
    matches!(key, "__all__" | "_tmp_validator")
}

// Users' functions

/// The result of `call`, or `None` if it panics.
///
/// A field's `serialize_with` function is sometimes given a value that the model would never give it.
/// Without `std`, or with `panic = "abort"`, the panic is not caught.
///
/// - With `skip_serializing_if = "Option::is_none"`, a model never passes `None`, so many functions
///   unwrap. Others write a value such as 0, which is then the only way to serialize a patch that
///   clears the field. Only calling the function tells the two apart.
///   Test: `codecs::a_codec_is_kept_from_the_none_that_the_model_keeps_from_it`.
/// - To tell a mask from a format, the function is given its own output (`shape/masks.rs`). One that
///   slices a card number of 16 digits may panic on that.
///   Test: `clients::put::a_mask_that_panics_on_its_own_output_is_a_mask`.
#[cfg_attr(not(feature = "std"), allow(clippy::unnecessary_wraps))]
pub(crate) fn unless_it_panics<R>(call: impl FnOnce() -> R) -> Option<R> {
    #[cfg(feature = "std")]
    return std::panic::catch_unwind(core::panic::AssertUnwindSafe(call)).ok();
    #[cfg(not(feature = "std"))]
    Some(call())
}
