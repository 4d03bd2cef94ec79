//! A constant description of a patch type, so that cold paths need no generated code.

/// The keys of one patch type.
pub struct Shape {
    /// The name of the patch type.
    pub name: &'static str,
    /// The fields of the patch, in the model's order.
    pub fields: &'static [Field],
    /// The model's fields that the patch does not have.
    pub others: &'static [Field],
    /// Whether unknown and read-only keys are ignored.
    pub lenient: bool,
    /// Whether a field is `required`, here or in a flattened struct.
    pub requires: bool,
}

/// One field of a model.
pub struct Field {
    /// The name in Rust, without `r#`.
    pub ident: &'static str,
    /// The name that the field is read by.
    pub name: &'static str,
    /// Other names that it is read by.
    pub aliases: &'static [&'static str],
    /// A union of this module's constants.
    pub flags: u8,
    /// What stands in the field's place if it is flattened.
    pub flattened: Option<FlattenedKeys>,
}

/// The keys that a flattened field takes.
#[derive(Clone, Copy)]
pub enum FlattenedKeys {
    /// Those of a struct.
    Struct(&'static Shape),
    /// All that remain.
    Rest,
}

/// Null is allowed. On a flattened field, which cannot be null, it marks an `Option`.
pub const NULLABLE: u8 = 1;
/// Every patch carries the field.
pub const REQUIRED: u8 = 1 << 1;
/// A new value can be built without the field.
pub const OMISSIBLE: u8 = 1 << 2;
/// Errors hide the value.
pub const REDACT: u8 = 1 << 3;
/// Sending the key is an error that says it is read-only.
pub const READ_ONLY: u8 = 1 << 4;
/// The key is unknown to the patch but not to the model, so a flattened map must not take it.
pub const RESERVED: u8 = 1 << 5;
/// The key holds no data: it is the struct's `#[serde(tag)]`.
pub const TAG: u8 = 1 << 6;

impl FlattenedKeys {
    /// Whether a flattened struct has a `required` field.
    pub const fn requires(self) -> bool {
        matches!(self, Self::Struct(shape) if shape.requires)
    }
}

/// [`OMISSIBLE`] if a probe has found a value for the absent field.
pub const fn omissible<T>(absent: &Option<fn() -> T>) -> u8 {
    if absent.is_some() { OMISSIBLE } else { 0 }
}

impl Field {
    /// A field with one key.
    pub const fn new(ident: &'static str, name: &'static str, flags: u8) -> Self {
        Self { ident, name, aliases: &[], flags, flattened: None }
    }

    /// The field, with other names.
    #[must_use]
    pub const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// The field, flattened.
    #[must_use]
    pub const fn flattened(self, flattened: FlattenedKeys) -> Self {
        Self { flattened: Some(flattened), ..self }
    }

    pub(crate) const fn is(&self, flags: u8) -> bool {
        self.flags & flags != 0
    }

    fn answers_to(&self, key: &str) -> bool {
        match self.flattened {
            None => self.name == key || self.aliases.contains(&key),
            Some(FlattenedKeys::Struct(shape)) => shape.knows(key),
            Some(FlattenedKeys::Rest) => false,
        }
    }
}

impl Shape {
    /// The shapes of the structs that are flattened into the patch.
    pub(crate) fn flattened(&self) -> impl Iterator<Item = &'static Shape> {
        self.fields.iter().filter_map(|field| match field.flattened {
            Some(FlattenedKeys::Struct(shape)) => Some(shape),
            _ => None,
        })
    }

    /// The field that has `key` in the model and keeps it from the patch.
    pub(crate) fn withheld(&self, key: &str) -> Option<&'static Field> {
        let mut own = self.others.iter().filter(|field| field.is(READ_ONLY | RESERVED));
        own.find(|field| field.answers_to(key))
            .or_else(|| self.flattened().find_map(|shape| shape.withheld(key)))
    }

    /// Whether `key` belongs to a field, patchable or not.
    pub(crate) fn knows(&self, key: &str) -> bool {
        self.fields.iter().any(|field| field.answers_to(key)) || self.withheld(key).is_some()
    }

    /// The route to the flattened map, if there is one.
    ///
    /// A route names a field through any depth of flattening: it is the field's position, plus
    /// the number of fields times the route inside that field.
    pub(crate) fn rest(&self) -> Option<usize> {
        self.fields.iter().enumerate().find_map(|(position, field)| match field.flattened? {
            FlattenedKeys::Rest => Some(position),
            FlattenedKeys::Struct(shape) => Some(position + self.fields.len() * shape.rest()?),
        })
    }

    /// The field at the end of `route`, and whether it or one on the way is redacted.
    pub(crate) fn follow(&self, route: usize) -> (&'static Field, bool) {
        let field = &self.fields[route % self.fields.len()];
        let (end, redacted) = match field.flattened {
            Some(FlattenedKeys::Struct(shape)) => shape.follow(route / self.fields.len()),
            _ => (field, false),
        };
        (end, redacted || field.is(REDACT))
    }

    /// Calls `visit` with each field that has a key of its own, through flattened structs.
    pub(crate) fn each_keyed(&self, visit: &mut dyn FnMut(&'static Field)) {
        for field in self.fields {
            match field.flattened {
                None => visit(field),
                Some(FlattenedKeys::Struct(shape)) => shape.each_keyed(visit),
                Some(FlattenedKeys::Rest) => {}
            }
        }
    }

    /// The model's fields: first the patch's, then the others.
    pub(crate) fn nth(&self, position: usize) -> &'static Field {
        match position.checked_sub(self.fields.len()) {
            None => &self.fields[position],
            Some(other) => &self.others[other],
        }
    }

    /// Whether flattening gives two fields the same key, or two maps the remaining keys.
    pub const fn is_ambiguous(&self) -> bool {
        self.clashes_in(self)
    }

    const fn clashes_in(&self, root: &Self) -> bool {
        let mut position = 0;
        while position < self.fields.len() {
            let field = &self.fields[position];
            let mut clashes = match field.flattened {
                None => root.takers(Some(field.name)) > 1,
                Some(FlattenedKeys::Rest) => root.takers(None) > 1,
                Some(FlattenedKeys::Struct(shape)) => shape.clashes_in(root),
            };
            let mut alias = 0;
            while alias < field.aliases.len() {
                clashes |= root.takers(Some(field.aliases[alias])) > 1;
                alias += 1;
            }
            if clashes {
                return true;
            }
            position += 1;
        }
        false
    }

    /// How many fields take `key`, or the remaining keys if it is `None`.
    const fn takers(&self, key: Option<&str>) -> usize {
        let (mut count, mut fields) = (0, self.fields);
        while let [field, rest @ ..] = fields {
            count += match (field.flattened, key) {
                (Some(FlattenedKeys::Struct(shape)), _) => shape.takers(key),
                (Some(FlattenedKeys::Rest), None) => 1,
                (None, Some(key)) if same(field.name, key) || lists(field.aliases, key) => 1,
                _ => 0,
            };
            fields = rest;
        }
        count
    }
}

const fn lists(names: &[&str], key: &str) -> bool {
    matches!(names, [first, rest @ ..] if same(first, key) || lists(rest, key))
}

const fn same(left: &str, right: &str) -> bool {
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
