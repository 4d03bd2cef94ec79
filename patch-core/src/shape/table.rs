//! A constant description of a patch type, so that cold paths need no generated code.

use alloc::{format, string::String, vec::Vec};

use super::{Outline, Variants};

/// The keys of one patch type, or of one variant of it.
pub struct Shape {
    /// The name of the patch type.
    pub name: &'static str,
    /// What it is written as.
    pub form: Form,
    /// The key that a variant's fields stand under, unless they stand beside its tag.
    pub under: Option<&'static str>,
    /// The fields of the patch, in the model's order.
    pub fields: &'static [Field],
    /// The model's fields that the patch does not have.
    pub others: &'static [Field],
    /// Whether unknown and read-only keys are ignored.
    pub lenient: bool,
    /// Whether a field is `required`, here or in a flattened struct.
    pub requires: bool,
    /// Whether a field is flattened, patchable or not.
    pub flattens: bool,
    /// What `route_to_rest` gives.
    pub rest: Option<usize>,
    /// The value of the struct's `#[serde(default)]`, as JSON.
    pub default_json: Option<fn() -> Option<String>>,
    /// Whether the model has `validate_change`.
    pub validates_change: bool,
}

/// What a struct or a variant is written as.
#[derive(Clone, Copy)]
pub enum Form {
    /// An object with a key for each field.
    Object,
    /// Nothing.
    Unit,
    /// Its only field.
    Newtype,
    /// A list of all its fields.
    Tuple,
    /// One of its variants. It has no fields of its own.
    Enum(&'static Variants),
}

/// One field of a model.
pub struct Field {
    /// The name in Rust, without `r#`.
    pub ident: &'static str,
    /// The name that the field is read by.
    pub name: &'static str,
    /// Other names that it is read by.
    pub aliases: &'static [&'static str],
    /// The name that the model writes it by, if that is another.
    pub written: Option<&'static str>,
    /// A union of this module's constants.
    pub flags: u32,
    /// What stands in the field's place if it is flattened.
    pub flattened: Option<FlattenedKeys>,
    /// How it is merged, unless it is replaced whole.
    pub merged: Option<fn() -> Outline>,
    /// For an `Option` that null resets: whether that leaves it `None`.
    pub clears: Option<fn() -> bool>,
    /// The default that the field has of its own, as JSON.
    pub default_json: Option<fn() -> Option<String>>,
    /// For a field that is not in the patch: whether its type reads two JSON texts as equal values,
    /// as a `HashSet` reads `[1,2]` and `[2,1]`.
    pub reads_alike: Option<fn(&str, &str) -> bool>,
    /// For a [`MASKED`] field: reads a text as a value, and gives a text with all that the model
    /// writes for that value. See `masks.rs`.
    pub rewrite: Option<fn(&str) -> Option<String>>,
    /// If the field replaces models that have protected fields or secrets: the outline that it would
    /// have under `nested`, which leads to those models.
    pub contents: Option<fn() -> Outline>,
}

/// The keys that a flattened field takes.
#[derive(Clone, Copy)]
pub enum FlattenedKeys {
    /// Those of a struct.
    Struct(&'static Shape),
    /// All that remain.
    Rest,
    /// Those of a type that does not derive `Partial`, as far as its `Deserialize` tells.
    Foreign(fn() -> Vec<&'static str>),
    /// None: the type is not an object.
    NoObject,
}

/// Null is allowed. On a flattened field, which cannot be null, it marks an `Option`.
pub const NULLABLE: u32 = 1;
/// Every patch carries the field.
pub const REQUIRED: u32 = 1 << 1;
/// A new value can be built without the field.
pub const OMISSIBLE: u32 = 1 << 2;
/// What every `Option` is.
pub const OPTIONAL: u32 = NULLABLE | OMISSIBLE;
/// Errors hide the value.
pub const REDACT: u32 = 1 << 3;
/// Sending the key is an error that says it is read-only.
pub const READ_ONLY: u32 = 1 << 4;
/// The key is unknown to the patch but not to the model, so a flattened map must not take it.
pub const RESERVED: u32 = 1 << 5;
/// The key holds no data: it is the struct's `#[serde(tag)]`.
pub const TAG: u32 = 1 << 6;
/// The field is the only one of a newtype, and stands in its place.
pub const ONLY: u32 = 1 << 7;
/// The field keeps the value that it was built with.
pub const IMMUTABLE: u32 = 1 << 8;
/// Null restores a default.
pub const RESETS: u32 = 1 << 9;
/// The default that null restores is the one that serde gives an absent field.
pub const DEFAULTED: u32 = 1 << 10;
/// What the model writes for the field may not be its value.
pub const MASKED: u32 = 1 << 11;
/// The model reads the field, but never writes it.
pub const WRITE_ONLY: u32 = 1 << 12;
/// The model leaves the field out for some values.
pub const SPARSE: u32 = 1 << 13;
/// A limit in one of the field's garde or validator rules is another field.
pub const LIMITED_BY_FIELD: u32 = 1 << 14;
/// Such a limit may be a secret.
pub const LIMITED_BY_SECRET: u32 = 1 << 15;
/// It holds models that are replaced whole, and whose JSON is not all of them.
pub const HOLDS_UNWRITTEN: u32 = 1 << 16;
/// The model's own `Deserialize` does not read the field.
pub const UNREAD: u32 = 1 << 17;
/// The field holds no data: it is a `PhantomData`.
pub const MARKER: u32 = 1 << 18;
/// Null restores the default only because the model leaves the key out for that value.
pub const REMOVABLE: u32 = 1 << 24;

/// In some formats, the null of a [`REMOVABLE`] field is written under its name with this in front.
pub(crate) const NULL_KEY: &str = "$null:";

impl FlattenedKeys {
    /// Whether a flattened struct has a `required` field.
    pub const fn requires(self) -> bool {
        matches!(self, Self::Struct(shape) if shape.requires)
    }
}

/// [`NULLABLE`] if a field that null resets has a default.
pub const fn nullable(has_default: bool) -> u32 {
    if has_default { NULLABLE } else { 0 }
}

/// [`OMISSIBLE`] if a probe has found a value for the absent field.
pub const fn omissible<T>(absent: &Option<fn() -> T>) -> u32 {
    if absent.is_some() { OMISSIBLE } else { 0 }
}

/// The default of an `Option`, as JSON.
#[allow(clippy::unnecessary_wraps, reason = "it is a `Field::default_json`")]
pub fn null_json() -> Option<String> {
    Some("null".into())
}

impl Field {
    /// A field with one key.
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

    /// The field, with other names.
    #[must_use]
    pub const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// The field, which the model writes by another name.
    #[must_use]
    pub const fn written(self, written: &'static str) -> Self {
        Self { written: Some(written), ..self }
    }

    /// The field, flattened.
    #[must_use]
    pub const fn flattened(self, flattened: FlattenedKeys) -> Self {
        Self { flattened: Some(flattened), ..self }
    }

    /// The field, merged.
    #[must_use]
    pub const fn merged(self, outline: fn() -> Outline) -> Self {
        Self { merged: Some(outline), ..self }
    }

    /// The field, which is an `Option` that null resets.
    #[must_use]
    pub const fn clears(self, clears: fn() -> bool) -> Self {
        Self { clears: Some(clears), ..self }
    }

    /// The field, with its default as JSON.
    #[must_use]
    pub const fn default_json(self, default_json: Option<fn() -> Option<String>>) -> Self {
        Self { default_json, ..self }
    }

    /// The field, with a comparison of JSON texts by its type.
    #[must_use]
    pub const fn reads_alike(self, reads_alike: Option<fn(&str, &str) -> bool>) -> Self {
        Self { reads_alike, ..self }
    }

    /// The field, whose `serialize_with` can be tried on a text.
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

    /// The name that the model writes it by.
    #[cfg(feature = "json")]
    pub(crate) fn written_name(&self) -> &'static str {
        self.written.unwrap_or(self.name)
    }

    pub(crate) const fn is(&self, flags: u32) -> bool {
        self.flags & flags != 0
    }

    /// Whether the field, which is not flattened, is read or written by `key`.
    pub(crate) fn is_named(&self, key: &str) -> bool {
        self.name == key || self.written == Some(key) || self.aliases.contains(&key)
    }

    pub(crate) fn answers_to(&self, key: &str) -> bool {
        match self.flattened {
            None => self.is_named(key),
            Some(FlattenedKeys::Struct(shape)) => shape.knows(key),
            Some(FlattenedKeys::Foreign(keys)) => keys().contains(&key),
            Some(FlattenedKeys::Rest | FlattenedKeys::NoObject) => false,
        }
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

    /// The shape, with what follows from its flattened fields.
    #[must_use]
    pub const fn flattening(mut self) -> Self {
        let mut fields = self.fields;
        while let [field, later @ ..] = fields {
            self.requires |= matches!(field.flattened, Some(keys) if keys.requires());
            fields = later;
        }
        Self { flattens: true, rest: self.route_to_rest(), ..self }
    }

    /// The route to the flattened map, if there is one.
    ///
    /// A route names a field through any depth of flattening: it is the field's position, plus
    /// the number of fields times the route inside that field.
    const fn route_to_rest(&self) -> Option<usize> {
        let mut position = 0;
        while position < self.fields.len() {
            match self.fields[position].flattened {
                Some(FlattenedKeys::Rest) => return Some(position),
                Some(FlattenedKeys::Struct(Self { rest: Some(inside), .. })) => {
                    return Some(position + self.fields.len() * *inside);
                }
                _ => position += 1,
            }
        }
        None
    }

    /// Whether it is not lenient, and neither it nor any variant has a `required` or flattened field.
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

    /// Whether it has a flattened map, or has variants that may.
    pub const fn may_take_any_key(&self) -> bool {
        self.rest.is_some() || matches!(self.form, Form::Enum(_))
    }

    /// The route of a key that no field of a struct takes: to the flattened enum that knows it, or
    /// else to the flattened map, unless it is the key of a field.
    pub(crate) fn route_by_name(&self, key: &str) -> Option<usize> {
        if let Some(route) =
            key.strip_prefix(NULL_KEY).and_then(|name| self.route_to_removable(name))
        {
            return Some(route);
        }
        match self.route_to_enum(key) {
            Some(route) => Some(route).filter(|_| !self.is_contested(key)),
            None => self.rest.filter(|_| !self.knows(key)),
        }
    }

    /// The route to the [`REMOVABLE`] field `name`, or to the flattened enum that has one.
    fn route_to_removable(&self, name: &str) -> Option<usize> {
        if let Form::Enum(variants) = self.form {
            return variants
                .beside_the_tag()
                .find_map(|shape| shape.route_to_removable(name))
                .and(Some(0));
        }
        self.fields.iter().enumerate().find_map(|(position, field)| match field.flattened {
            None => (field.is(REMOVABLE) && field.name == name).then_some(position),
            Some(FlattenedKeys::Struct(shape)) => {
                Some(position + self.fields.len() * shape.route_to_removable(name)?)
            }
            Some(_) => None,
        })
    }

    fn route_to_enum(&self, key: &str) -> Option<usize> {
        if let Form::Enum(variants) = self.form {
            return variants.knows(key).then_some(0);
        }
        let fields = if self.flattens { self.fields } else { &[] };
        fields.iter().enumerate().find_map(|(position, field)| match field.flattened? {
            FlattenedKeys::Struct(shape) => {
                Some(position + fields.len() * shape.route_to_enum(key)?)
            }
            _ => None,
        })
    }

    /// The shape of the variant at `index`. That of a struct, or of no variant, is the shape itself.
    #[inline]
    pub const fn variant(&'static self, index: Option<usize>) -> &'static Self {
        match (self.form, index) {
            (Form::Enum(variants), Some(index)) => &variants.list[index].shape,
            _ => self,
        }
    }

    /// The shapes of the structs that are flattened into the patch.
    pub(crate) fn flattened(&self) -> impl Iterator<Item = &'static Shape> {
        self.fields.iter().filter_map(|field| match field.flattened {
            Some(FlattenedKeys::Struct(shape)) => Some(shape),
            _ => None,
        })
    }

    /// The fields that the model has on the wire and the patch does not.
    pub(crate) fn protected(&self) -> impl Iterator<Item = &'static Field> {
        self.others.iter().filter(|field| field.is(READ_ONLY | RESERVED))
    }

    /// The field that has `key` in the model and keeps it from the patch.
    pub(crate) fn withheld(&self, key: &str) -> Option<&'static Field> {
        let own = self.protected().find(|field| field.answers_to(key));
        own.or_else(|| self.flattened().find_map(|shape| shape.withheld(key)))
    }

    /// Whether any field is read or written by `key`, patchable or not.
    pub(crate) fn knows(&self, key: &str) -> bool {
        self.fields.iter().chain(self.protected()).any(|field| field.answers_to(key))
            || matches!(self.form, Form::Enum(variants) if variants.knows(key))
    }

    /// Whether flattening gives `key` to fields of two structs, so that setting one of them would
    /// change what the other reads back.
    pub(crate) fn is_contested(&self, key: &str) -> bool {
        let all = || self.fields.iter().chain(self.protected());
        let own = all().any(|field| field.flattened.is_none() && field.is_named(key));
        let inside = all().filter(|field| field.flattened.is_some() && field.answers_to(key));
        usize::from(own) + inside.count() > 1
            || self.flattened().any(|shape| shape.is_contested(key))
    }

    /// The field at the end of `route`, and whether it or one on the way is redacted.
    pub(crate) fn follow(&self, route: usize) -> (&'static Field, bool) {
        let field = &self.fields[route % self.fields.len()];
        let (end, redacted) = match field.flattened {
            Some(FlattenedKeys::Struct(shape)) if !shape.fields.is_empty() => {
                shape.follow(route / self.fields.len())
            }
            _ => (field, false),
        };
        (end, redacted || field.is(REDACT))
    }

    /// Calls `visit` with each field that has a key of its own, through flattened structs.
    pub(crate) fn each_keyed(&self, visit: &mut dyn FnMut(&'static Field)) {
        if let Form::Enum(variants) = self.form {
            variants.beside_the_tag().for_each(|shape| shape.each_keyed(visit));
        }
        for field in self.fields {
            match field.flattened {
                None => visit(field),
                Some(FlattenedKeys::Struct(shape)) => shape.each_keyed(visit),
                Some(_) => {}
            }
        }
    }

    /// Calls `visit` with each key that a patch can have, of any variant. Some may come twice.
    pub(crate) fn each_key(&self, visit: &mut dyn FnMut(&'static str)) {
        if let Form::Enum(variants) = self.form {
            let under = variants.list.iter().filter_map(|variant| variant.shape.under);
            variants.tag().into_iter().chain(under).for_each(&mut *visit);
            variants.beside_the_tag().for_each(|shape| shape.each_key(visit));
        }
        for field in self.fields {
            match field.flattened {
                None => visit(field.name),
                Some(FlattenedKeys::Struct(shape)) => shape.each_key(visit),
                Some(_) => {}
            }
        }
    }

    /// The field that has this name in Rust, whether or not the patch has it.
    pub(crate) const fn field(&self, ident: &str) -> Option<&'static Field> {
        let mut position = 0;
        while position < self.fields.len() + self.others.len() {
            if super::clash::same(self.nth(position).ident, ident) {
                return Some(self.nth(position));
            }
            position += 1;
        }
        None
    }

    /// The model's fields: first the patch's, then the others.
    pub(crate) const fn nth(&self, position: usize) -> &'static Field {
        match position.checked_sub(self.fields.len()) {
            None => &self.fields[position],
            Some(other) => &self.others[other],
        }
    }
}
