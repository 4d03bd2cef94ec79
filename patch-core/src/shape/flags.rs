//! The bits of [`Field::flags`](super::Field::flags).
//!
//! The derive sets them from a field's type and attributes. `bio: Option<String>` is [`NULLABLE`]
//! and [`OMISSIBLE`], and `#[partial(read_only)] id: u64` is [`READ_ONLY`] and [`RESERVED`].

/// A patch may send null for the field. A flattened field has no key that could be null, so there
/// the flag only says that the field is an `Option`.
pub const NULLABLE: u32 = 1;
/// Every patch must send the field: it has `#[partial(required)]`.
pub const REQUIRED: u32 = 1 << 1;
/// A new model can be built from a patch that leaves the field out, as the field has a default.
pub const OMISSIBLE: u32 = 1 << 2;
/// The flags of a plain `Option`.
pub const OPTIONAL: u32 = NULLABLE | OMISSIBLE;
/// Errors and `Debug` must not show the field's value.
pub const REDACT: u32 = 1 << 3;
/// The field is not in the patch, and sending its key is an error that says it is read-only.
pub const READ_ONLY: u32 = 1 << 4;
/// The field is not in the patch, but the model is serialized with its key. A flattened map must
/// not take that key, since the entry would be read back as the field.
pub const RESERVED: u32 = 1 << 5;
/// The entry describes no Rust field, but the key of `#[serde(tag)]` on the struct or its enum.
pub const TAG: u32 = 1 << 6;
/// The field is the only one of a newtype. It is serialized in place of the newtype, and has no
/// key.
pub const ONLY: u32 = 1 << 7;
/// The field can be set when its model is built, and no patch may change it afterwards.
pub const IMMUTABLE: u32 = 1 << 8;
/// Null gives the field its default.
pub const RESETS: u32 = 1 << 9;
/// The field has [`RESETS`], and its default is the value that serde gives it when its key is
/// absent.
pub const DEFAULTED: u32 = 1 << 10;
/// The model may serialize something other than the field's value, such as `"***"`.
pub const MASKED: u32 = 1 << 11;
/// The model deserializes the field but never serializes it, as with `skip_serializing`.
pub const WRITE_ONLY: u32 = 1 << 12;
/// The model leaves the field's key out for some values, as with `skip_serializing_if`.
pub const SPARSE: u32 = 1 << 13;
/// One of the field's garde or validator rules compares it with another field, whose value the
/// rule's message may show.
pub const LIMITED_BY_FIELD: u32 = 1 << 14;
/// Like [`LIMITED_BY_FIELD`], where the other field may be a secret.
pub const LIMITED_BY_SECRET: u32 = 1 << 15;
/// The field is replaced whole, and holds models that do not serialize all of their data.
pub const HOLDS_UNWRITTEN: u32 = 1 << 16;
/// The model's own `Deserialize` does not read the field, as with `skip_deserializing`.
pub const UNREAD: u32 = 1 << 17;
/// The field holds no data: it is a `PhantomData`.
pub const MARKER: u32 = 1 << 18;
/// The field has [`RESETS`] without an attribute that asks for it. The model serializes the field's
/// default as an absent key, and null is how RFC 7396 removes a key. See `wire/removable.rs`.
pub const REMOVABLE: u32 = 1 << 19;

/// [`NULLABLE`] if `has_default`. Null can reset only a field that has a default.
pub const fn nullable(has_default: bool) -> u32 {
    if has_default { NULLABLE } else { 0 }
}

/// [`OMISSIBLE`] if there is a function that makes the value of the field when it is `absent`.
pub const fn omissible<T>(absent: &Option<fn() -> T>) -> u32 {
    if absent.is_some() { OMISSIBLE } else { 0 }
}
