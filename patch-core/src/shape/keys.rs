//! Which field owns a key of a patch's object.
//!
//! Through `#[serde(flatten)]` and enum tags, one object can hold the keys of several structs and
//! enums. In `{"id":1,"type":"card","last4":"4242","note":"x"}`, `id` may belong to a read-only
//! field, `type` and `last4` to a flattened enum, and `note` to a flattened map.
//!
//! [`Shape::walk_keys`] lists all the owners. Error hints, `Changes`, the schemas and environment
//! variables are built on it. The lookups of one key, such as [`Shape::knows`], search the table
//! directly: they run for each entry of a flattened map, and stop at the first match.
//!
//! Three other places go over keys, and each says why it does not use the walk: `clash.rs`,
//! `routes.rs` and `edit/object_keys.rs`.

use super::{Field, FlattenedKeys, Form, READ_ONLY, RESERVED, Shape, Tagging, Variant, Variants};

/// What owns one key of a patch's object, or several.
#[derive(Clone, Copy)]
pub enum KeyOwner<'a> {
    /// A field of the patch that has a key of its own, and the struct or variant that declares it.
    Field(&'static Field, &'a Shape),
    /// A flattened field of the patch that is not a derived struct or enum, such as a map.
    Rest(&'static Field),
    /// A field that the model has and the patch does not. If it is flattened, it owns many keys.
    Withheld(&'static Field),
    /// The tag of an internally or adjacently tagged enum.
    Tag(&'static str),
    /// The content key of an adjacently tagged enum, when it holds this variant.
    Content(&'static str, &'static Variant),
    /// A variant of an externally tagged enum, whose name is the key.
    Variant(&'static Variant),
}

impl Field {
    /// Whether `key` is the field's name, an alias, or the name that the model serializes it by.
    /// The field must not be flattened.
    pub(crate) fn is_named(&self, key: &str) -> bool {
        self.name == key || self.written == Some(key) || self.aliases.contains(&key)
    }

    /// Whether `key` is a name of the field or, if the field is flattened, of a field inside it.
    /// The entries of a flattened map do not count.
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
    /// Calls `visit` with the owner of each key of the object, through flattened structs and enums.
    ///
    /// The keys of an enum depend on its variant, so `choose` gives the variants to go through: all,
    /// none, or the variant that some input names. The enum's tag is visited in any case.
    pub(crate) fn walk_keys<'a>(
        &'a self,
        choose: &dyn Fn(&'static Variants) -> &'static [Variant],
        visit: &mut dyn FnMut(KeyOwner<'a>),
    ) {
        if let Form::Enum(variants) = self.form {
            variants.tag().into_iter().for_each(|tag| visit(KeyOwner::Tag(tag)));
            for variant in choose(variants) {
                match variants.tagging {
                    Tagging::External => visit(KeyOwner::Variant(variant)),
                    Tagging::Adjacent(_, content) => visit(KeyOwner::Content(content, variant)),
                    Tagging::Internal(_) => variant.shape.walk_keys(choose, visit),
                }
            }
        }
        for field in self.fields {
            match field.flattened {
                None => visit(KeyOwner::Field(field, self)),
                Some(FlattenedKeys::Struct(inner)) => inner.walk_keys(choose, visit),
                Some(_) => visit(KeyOwner::Rest(field)),
            }
        }
        self.protected().for_each(|field| visit(KeyOwner::Withheld(field)));
    }

    /// Calls `visit` with each key that a patch of any variant is written with. Two variants may
    /// have the same key, which is then visited twice.
    pub(crate) fn each_key(&self, visit: &mut dyn FnMut(&'static str)) {
        self.walk_keys(&|variants| variants.list, &mut |owner| match owner {
            KeyOwner::Field(&Field { name: key, .. }, _) | KeyOwner::Tag(key) => visit(key),
            KeyOwner::Content(_, variant) | KeyOwner::Variant(variant) => {
                variant.shape.under.into_iter().for_each(&mut *visit);
            }
            KeyOwner::Rest(_) | KeyOwner::Withheld(_) => {}
        });
    }

    /// The shapes of the structs that are flattened into the patch.
    pub(crate) fn flattened(&self) -> impl Iterator<Item = &'static Shape> {
        self.fields.iter().filter_map(|field| match field.flattened {
            Some(FlattenedKeys::Struct(shape)) => Some(shape),
            _ => None,
        })
    }

    /// The fields that the model is serialized with and the patch does not have.
    fn protected(&self) -> impl Iterator<Item = &'static Field> {
        self.others.iter().filter(|field| field.is(READ_ONLY | RESERVED))
    }

    /// The field that has `key` in the model but is not in the patch, such as a read-only field.
    pub(crate) fn withheld(&self, key: &str) -> Option<&'static Field> {
        let own = self.protected().find(|field| field.answers_to(key));
        own.or_else(|| self.flattened().find_map(|shape| shape.withheld(key)))
    }

    /// Whether any field or variant is read or written by `key`, whether or not the patch has it.
    pub(crate) fn knows(&self, key: &str) -> bool {
        self.fields.iter().chain(self.protected()).any(|field| field.answers_to(key))
            || matches!(self.form, Form::Enum(variants) if variants.knows(key))
    }

    /// Whether flattening gives `key` to fields of two structs. A patch may not send such a key:
    /// once the model has been serialized and read back, both fields would have the value.
    pub(crate) fn is_contested(&self, key: &str) -> bool {
        let all = || self.fields.iter().chain(self.protected());
        let own = all().any(|field| field.flattened.is_none() && field.is_named(key));
        let inside = all().filter(|field| field.flattened.is_some() && field.answers_to(key));
        usize::from(own) + inside.count() > 1
            || self.flattened().any(|shape| shape.is_contested(key))
    }
}
