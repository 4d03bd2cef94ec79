//! The *shape* of a patch type: a constant table of its fields.
//!
//! For `struct User { #[partial(read_only)] id: u64, bio: Option<String> }` the derive writes about
//! this:
//!
//! ```text
//! Shape::new(
//!     "UserPatch",
//!     &[Field::new("bio", "bio", OPTIONAL)],
//!     &[Field::new("id", "id", READ_ONLY | RESERVED)],
//! )
//! ```
//!
//! The constructors are `const fn`s, and each optional part has a method of its own, so that the
//! usual field takes few tokens to compile. `keys.rs` and `routes.rs` look keys up in the table.

use alloc::{format, string::String, vec::Vec};

use super::{HOLDS_UNWRITTEN, MASKED, Outline, REDACT, Variants, WRITE_ONLY};

/// The keys of one patch type, or of one variant of it.
#[allow(clippy::struct_excessive_bools, reason = "they are independent")]
pub struct Shape {
    /// The name of the patch type.
    pub name: &'static str,
    /// How the struct or variant is serialized.
    pub form: Form,
    /// For a variant whose fields are in an object of their own: the key of that object. It is the
    /// variant's name under external tagging, and the content key under adjacent tagging.
    pub under: Option<&'static str>,
    /// The fields of the patch, in the model's order.
    pub fields: &'static [Field],
    /// The model's fields that the patch does not have: those that are read-only or skipped and, if
    /// the patch is a view of only some fields, the rest.
    pub others: &'static [Field],
    /// Whether unknown and read-only keys are ignored.
    pub lenient: bool,
    /// Whether a field is `required`, here or in a flattened struct.
    pub requires: bool,
    /// Whether a field of the model is flattened. It is also set for every enum.
    pub flattens: bool,
    /// The route to the flattened map, which takes the keys that no field has. See `routes.rs`.
    pub rest: Option<usize>,
    /// The value of the struct's `#[serde(default)]`, as JSON.
    pub default_json: Option<fn() -> Option<String>>,
    /// Whether the model has `validate_change`.
    pub validates_change: bool,
}

/// How a struct or a variant is serialized.
#[derive(Clone, Copy)]
pub enum Form {
    /// As an object with a key for each field.
    Object,
    /// Without any content.
    Unit,
    /// As its only field.
    Newtype,
    /// As a list of all its fields.
    Tuple,
    /// As one of these variants. The enum's shape has no fields of its own.
    Enum(&'static Variants),
}

/// One field of a model.
pub struct Field {
    /// The name in Rust, without `r#`.
    pub ident: &'static str,
    /// The key that the field is deserialized from, and that a patch is written with.
    pub name: &'static str,
    /// The keys of its `#[serde(alias)]` attributes.
    pub aliases: &'static [&'static str],
    /// The key that the model serializes the field with, if that differs from `name`.
    pub written: Option<&'static str>,
    /// A union of the constants in `flags.rs`.
    pub flags: u32,
    /// If the field is flattened: the keys that it has in its parent's object.
    pub flattened: Option<FlattenedKeys>,
    /// How the field is merged. `None` if it is replaced whole.
    pub merged: Option<fn() -> Outline>,
    /// For an `Option` that null resets: whether its default is `None`.
    pub clears: Option<fn() -> bool>,
    /// The field's own default as JSON, as opposed to its value in the struct's default.
    pub default_json: Option<fn() -> Option<String>>,
    /// For a field that is not in the patch: whether its type reads two JSON texts as equal values,
    /// as a `HashSet` reads `[1,2]` and `[2,1]`.
    pub reads_alike: Option<fn(&str, &str) -> bool>,
    /// For a [`MASKED`] field: deserializes a text as the field's type, and serializes that value
    /// as the model would. The result is a fingerprint, which contains every string and number that
    /// was serialized. `masks.rs` uses this to tell whether the model hides the value.
    pub rewrite: Option<fn(&str) -> Option<String>>,
    /// If the field replaces models that have protected fields or secrets: the outline that it would
    /// have under `nested`, which leads to those models.
    pub contents: Option<fn() -> Outline>,
}

/// The keys that a flattened field takes.
#[derive(Clone, Copy)]
pub enum FlattenedKeys {
    /// The keys of a struct or an enum that derives `Partial`.
    Struct(&'static Shape),
    /// Every key that no other field has, as a map takes them.
    Rest,
    /// The keys of a type that does not derive `Partial`, as far as its `Deserialize` tells them.
    Foreign(fn() -> Vec<&'static str>),
    /// No keys: the type is not serialized as an object.
    NoObject,
}

impl FlattenedKeys {
    /// Whether a flattened struct has a `required` field.
    pub const fn requires(self) -> bool {
        matches!(self, Self::Struct(shape) if shape.requires)
    }
}

/// The default of an `Option`, as JSON.
#[allow(clippy::unnecessary_wraps, reason = "it is a `Field::default_json`")]
pub fn null_json() -> Option<String> {
    Some("null".into())
}

impl Field {
    /// A field that is replaced whole and has one key.
    pub const fn new(ident: &'static str, name: &'static str, flags: u32) -> Self {
        Self {
            ident,
            name,
            aliases: &[],
            written: None,
            flags,
            flattened: None,
            merged: None,
            clears: None,
            default_json: None,
            reads_alike: None,
            rewrite: None,
            contents: None,
        }
    }

    /// Sets [`aliases`](field@Self::aliases).
    #[must_use]
    pub const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// Sets [`written`](field@Self::written).
    #[must_use]
    pub const fn written(self, written: &'static str) -> Self {
        Self { written: Some(written), ..self }
    }

    /// Sets [`flattened`](field@Self::flattened).
    #[must_use]
    pub const fn flattened(self, flattened: FlattenedKeys) -> Self {
        Self { flattened: Some(flattened), ..self }
    }

    /// Sets [`merged`](field@Self::merged).
    #[must_use]
    pub const fn merged(self, outline: fn() -> Outline) -> Self {
        Self { merged: Some(outline), ..self }
    }

    /// Sets [`clears`](field@Self::clears).
    #[must_use]
    pub const fn clears(self, clears: fn() -> bool) -> Self {
        Self { clears: Some(clears), ..self }
    }

    /// Sets [`default_json`](field@Self::default_json).
    #[must_use]
    pub const fn default_json(self, default_json: Option<fn() -> Option<String>>) -> Self {
        Self { default_json, ..self }
    }

    /// Sets [`reads_alike`](field@Self::reads_alike).
    #[must_use]
    pub const fn reads_alike(self, reads_alike: Option<fn(&str, &str) -> bool>) -> Self {
        Self { reads_alike, ..self }
    }

    /// Sets [`rewrite`](field@Self::rewrite).
    #[must_use]
    pub const fn rewrite(self, rewrite: fn(&str) -> Option<String>) -> Self {
        Self { rewrite: Some(rewrite), ..self }
    }

    /// The message for a list item whose key is this read-only field, and is no stored item's key.
    pub(crate) fn unknown_key_message(&self) -> String {
        format!("no stored item has this `{}`; leave the key out to add an item", self.name)
    }

    /// Whether the field is a secret itself, and does not only hold models that have secrets.
    pub(crate) const fn is_secret(&self) -> bool {
        self.is(WRITE_ONLY) || self.is(REDACT | MASKED) && !self.is(HOLDS_UNWRITTEN)
    }

    /// The key that the model serializes the field with.
    #[cfg(feature = "json")]
    pub(crate) fn written_name(&self) -> &'static str {
        self.written.unwrap_or(self.name)
    }

    /// Whether the field has any of `flags`.
    pub(crate) const fn is(&self, flags: u32) -> bool {
        self.flags & flags != 0
    }
}

impl Shape {
    /// The shape of a struct with no flattened field.
    pub const fn new(
        name: &'static str,
        fields: &'static [Field],
        others: &'static [Field],
    ) -> Self {
        Self {
            name,
            form: Form::Object,
            under: None,
            fields,
            others,
            lenient: false,
            requires: false,
            flattens: false,
            rest: None,
            default_json: None,
            validates_change: false,
        }
    }

    /// Completes the shape of a struct that has flattened fields: sets `flattens`, `requires` and
    /// `rest`.
    #[must_use]
    pub const fn flattening(mut self) -> Self {
        let mut fields = self.fields;
        while let [field, later @ ..] = fields {
            self.requires |= matches!(field.flattened, Some(keys) if keys.requires());
            fields = later;
        }
        Self { flattens: true, rest: self.route_to_rest(), ..self }
    }

    /// Whether reading the patch needs no extra checks: it is not lenient, and neither it nor any
    /// variant has a `required` or flattened field.
    pub(crate) const fn is_plain(&self) -> bool {
        let Form::Enum(variants) = self.form else {
            return !(self.lenient || self.requires || self.flattens);
        };
        let mut list = variants.list;
        while let [variant, later @ ..] = list {
            if !variant.shape.is_plain() {
                return false;
            }
            list = later;
        }
        true
    }

    /// Whether the patch has a flattened map, or is an enum, one of whose variants may have such a
    /// map.
    pub const fn may_take_any_key(&self) -> bool {
        self.rest.is_some() || matches!(self.form, Form::Enum(_))
    }

    /// The shape of the variant at `index`. For a struct, or for `None`, it is this shape.
    #[inline]
    pub const fn variant(&'static self, index: Option<usize>) -> &'static Self {
        match (self.form, index) {
            (Form::Enum(variants), Some(index)) => &variants.list[index].shape,
            _ => self,
        }
    }

    /// The field that has this name in Rust, whether or not the patch has it.
    pub(crate) const fn field(&self, ident: &str) -> Option<&'static Field> {
        let mut position = 0;
        while position < self.fields.len() + self.others.len() {
            if same(self.nth(position).ident, ident) {
                return Some(self.nth(position));
            }
            position += 1;
        }
        None
    }

    /// The model's field at `position`, counting first the patch's `fields` and then the `others`.
    pub(crate) const fn nth(&self, position: usize) -> &'static Field {
        match position.checked_sub(self.fields.len()) {
            None => &self.fields[position],
            Some(other) => &self.others[other],
        }
    }
}

/// `==` for strings, which a `const fn` cannot use.
pub(super) const fn same(left: &str, right: &str) -> bool {
    let (mut left, mut right) = (left.as_bytes(), right.as_bytes());
    if left.len() != right.len() {
        return false;
    }
    while let ([left_rest @ .., a], [right_rest @ .., b]) = (left, right) {
        if *a != *b {
            return false;
        }
        (left, right) = (left_rest, right_rest);
    }
    true
}
