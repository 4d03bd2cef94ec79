//! Tells what each key of one JSON object means to a patch: a field, an enum's tag, a map's entry, or
//! a field that the patch cannot set.
//!
//! Through `#[serde(flatten)]` and enum tags, one object can hold the fields of several structs, the
//! tags of several enums and the entries of a map. Which fields there are depends on the variants that
//! the object names, so the keys are worked out for each object.
//!
//! `Shape::walk_keys` visits the same keys as a flat list. This file has a walk of its own because
//! it must keep what lies between them: a [`Guide`] is derived from that of each flattened field on
//! the way, and each key records the enums that it is inside.

use alloc::{borrow::Cow, string::String, string::ToString, vec::Vec};
use core::cell::Cell;

use super::guide::Guide;
use crate::ViolationKind;
use crate::json::raw::{Raw, RawDocument};
use crate::shape::{Field, Outline, READ_ONLY, REQUIRED, Shape, TAG, Tagging, Variant, Variants};
use crate::wire::Refusal;

/// The lookups in a JSON object that are needed to tell which enum variants it holds.
pub(super) trait Tags {
    /// Whether the object has `key`.
    fn has(&self, key: &str) -> bool;
    /// The string at `key`.
    fn text(&self, key: &str) -> Option<Cow<'_, str>>;
}

impl Tags for Raw<'_> {
    fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    fn text(&self, key: &str) -> Option<Cow<'_, str>> {
        self.get(key)?.as_str()
    }
}

/// The variant that is written or read as `name`.
pub(super) fn variant_named(variants: &'static Variants, name: &str) -> Option<&'static Variant> {
    let written = variants.list.iter().find(|variant| variant.written == name);
    written.or_else(|| Some(&variants.list[variants.find(name)?]))
}

/// The keys that one object can have.
pub(super) struct ObjectKeys {
    pub(super) keys: Vec<ObjectKey>,
    /// The enums that have keys in the object. If the object is itself an enum, that enum comes first.
    pub(super) enums: Vec<EnumInObject>,
    /// Where the next search begins. Keys mostly come in the order of their fields.
    next: Cell<usize>,
}

/// An enum that has keys in the object, because it is the object or is flattened into it.
pub(super) struct EnumInObject {
    /// The variant that the object names, or else the stored one.
    pub(super) variant: Option<&'static Variant>,
    /// Whether the object names another variant than the stored one, or an unknown variant.
    pub(super) switches: bool,
    /// If this enum is flattened into a variant of another enum: that enum's index in
    /// `ObjectKeys::enums`.
    within: Option<usize>,
}

/// One key of the object. With [`Role::Entry`] or [`Role::Part`], or for a flattened field that is
/// `Role::Withheld`, it represents a whole group of keys.
pub(super) struct ObjectKey {
    pub(super) role: Role,
    /// The guide to the value at the key.
    pub(super) guide: Guide,
    /// The innermost enum that the key belongs to, as an index into `ObjectKeys::enums`.
    pub(super) of_enum: Option<usize>,
}

/// What a key is for.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// A field of the patch, and the struct or variant that has it.
    Field(&'static Field, &'static Shape),
    /// A field that the model has and the patch does not: read-only, skipped, or outside the view.
    Withheld(&'static Field, &'static Shape),
    /// The key that names a variant.
    Tag(&'static str),
    /// The key beside the tag that holds the variant's value.
    Content(&'static str),
    /// The name of an externally tagged variant, which holds its value.
    Variant(&'static Variant),
    /// Every other key, as an entry of a map or a member of a JSON value.
    Entry,
    /// Every other key, as a member of one value that is replaced whole and shares the object with a
    /// tag. In `{"type":"Move","x":1,"y":2}`, `x` and `y` are the parts of the `Point` in
    /// `Move(Point)`.
    Part,
}

impl ObjectKey {
    /// The name that the model writes and the name that the patch reads, if the key has a name.
    pub(super) fn names(&self) -> Option<(&'static str, &'static str)> {
        match self.role {
            Role::Field(field, _) | Role::Withheld(field, _) if field.flattened.is_none() => {
                Some((field.written_name(), field.name))
            }
            Role::Tag(key) | Role::Content(key) => Some((key, key)),
            Role::Variant(variant) => Some((variant.written, variant.names[0])),
            _ => None,
        }
    }

    /// Whether every patch that reaches the key's struct or variant must send it.
    pub(super) fn is_always_sent(&self) -> bool {
        match self.role {
            Role::Field(field, _) => field.is(REQUIRED),
            Role::Content(_) => self.guide.requires(),
            role => matches!(role, Role::Tag(_) | Role::Variant(_)),
        }
    }

    /// The JSON of the field's serde default, if that is known.
    pub(super) fn default_json(&self) -> Option<String> {
        let (Role::Field(field, owner) | Role::Withheld(field, owner)) = self.role else {
            return None;
        };
        if let Some(own) = field.default_json {
            return own();
        }
        let of_struct = owner.default_json?()?;
        Some(RawDocument::of(&of_struct).root().get(field.written_name())?.text.into())
    }

    /// Whether `sent` equals `stored` as JSON. For a withheld field it is enough that the field's type
    /// deserializes both to equal values, as a `HashSet` does with `[1,2]` and `[2,1]`.
    pub(super) fn is_same(&self, sent: Raw<'_>, stored: Raw<'_>) -> bool {
        let reads_alike =
            if let Role::Withheld(field, _) = self.role { field.reads_alike } else { None };
        sent.is_same(stored) || reads_alike.is_some_and(|alike| alike(sent.text, stored.text))
    }

    /// Whether `value` is the field's default, which a newly built model would have anyway.
    pub(super) fn is_default(&self, value: Raw<'_>) -> bool {
        self.default_json().is_some_and(|json| self.is_same(value, RawDocument::of(&json).root()))
    }

    fn is_read_by(&self, key: &str) -> bool {
        match self.role {
            Role::Field(field, _) | Role::Withheld(field, _) => {
                field.flattened.is_none() && field.answers_to(key)
            }
            Role::Variant(variant) => variant.names.contains(&key),
            _ => false,
        }
    }
}

impl ObjectKeys {
    /// The keys of `object`, which has this `guide` and is to be merged onto `stored`.
    pub(super) fn of(guide: Guide, object: &dyn Tags, stored: Option<&dyn Tags>) -> Self {
        let mut keys = Self { keys: Vec::new(), enums: Vec::new(), next: Cell::new(0) };
        keys.add(guide, None, object, stored);
        keys
    }

    /// Looks up a single `key` of `object`. For a field of a struct with nothing flattened, this
    /// avoids listing all of the object's keys.
    #[cfg(feature = "json-patch")]
    pub(super) fn only(guide: Guide, object: &dyn Tags, key: &str) -> Option<ObjectKey> {
        if let Outline::Model(shape @ Shape { flattens: false, .. }) = guide.outline {
            let named =
                |fields: &'static [Field]| fields.iter().find(|it| it.written_name() == key);
            if let Some(field) = named(shape.fields) {
                let (role, guide) = (Role::Field(field, shape), guide.field(field));
                return Some(ObjectKey { role, guide, of_enum: None });
            }
            if let Some(field) = named(shape.others) {
                let (role, guide) = (Role::Withheld(field, shape), guide.opaque());
                return Some(ObjectKey { role, guide, of_enum: None });
            }
        }
        let mut keys = Self::of(guide, object, None);
        keys.position(key).map(|position| keys.keys.swap_remove(position))
    }

    /// The position of `key` among the keys. A name that the model writes goes before an alias, and
    /// both go before a flattened field that takes many keys.
    pub(super) fn position(&self, key: &str) -> Option<usize> {
        let is_written = |it: &ObjectKey| it.names().is_some_and(|(written, _)| written == key);
        let first = |holds: &dyn Fn(&ObjectKey) -> bool| self.keys.iter().position(holds);
        let position = Some(self.next.get())
            .filter(|next| self.keys.get(*next).is_some_and(is_written))
            .or_else(|| first(&is_written))
            .or_else(|| first(&|it| it.is_read_by(key)))
            .or_else(|| {
                first(&|it| matches!(it.role, Role::Withheld(all, _) if all.answers_to(key)))
            })
            .or_else(|| first(&|it| matches!(it.role, Role::Entry | Role::Part)))?;
        self.next.set(position + 1);
        Some(position)
    }

    /// What `key` is, unless the object cannot have it.
    pub(super) fn find(&self, key: &str) -> Option<&ObjectKey> {
        self.position(key).map(|position| &self.keys[position])
    }

    /// The positions of the enums that `key` belongs to, innermost first.
    pub(super) fn enums_of(&self, key: &ObjectKey) -> impl Iterator<Item = usize> + use<'_> {
        core::iter::successors(key.of_enum, |position| self.enums[*position].within)
    }

    /// Whether `key` belongs to a variant that is not the stored one. Its value is then built from the
    /// patch alone, with no stored value to merge onto.
    pub(super) fn is_new(&self, key: &ObjectKey) -> bool {
        self.enums_of(key).any(|position| self.enums[position].switches)
    }

    /// Adds the keys of the value with this `guide`, which is the object or is flattened into it.
    fn add(
        &mut self,
        guide: Guide,
        of_enum: Option<usize>,
        object: &dyn Tags,
        stored: Option<&dyn Tags>,
    ) {
        if let Some(variants) = guide.variants() {
            return self.add_enum(guide, variants, of_enum, object, stored);
        }
        let (role, guide) = match guide.outline {
            Outline::Model(shape) => {
                self.keys.reserve(shape.fields.len() + shape.others.len());
                for field in shape.fields {
                    let (role, guide) = (Role::Field(field, shape), guide.field(field));
                    if field.flattened.is_some() {
                        self.add(guide, of_enum, object, stored);
                    } else {
                        self.keys.push(ObjectKey { role, guide, of_enum });
                    }
                }
                for field in shape.others {
                    // A variant lists its enum's tag, which is here already.
                    if !(field.is(TAG) && self.has_tag(field.name)) {
                        let (role, guide) = (Role::Withheld(field, shape), guide.opaque());
                        self.keys.push(ObjectKey { role, guide, of_enum });
                    }
                }
                return;
            }
            Outline::Entries { value, .. } => (Role::Entry, guide.element(value())),
            Outline::Json(_) => (Role::Entry, guide.element(Outline::Json(None))),
            _ => (Role::Part, guide.opaque()),
        };
        self.keys.push(ObjectKey { role, guide, of_enum });
    }

    fn has_tag(&self, name: &str) -> bool {
        self.keys.iter().any(|key| matches!(key.role, Role::Tag(tag) if tag == name))
    }

    /// Finds the variant that `object` names, and adds the keys that the enum has as that variant. If
    /// `object` names none, the variant is that of `stored`. `within` is the index of the enum into
    /// whose variant this enum is flattened, if any.
    fn add_enum(
        &mut self,
        guide: Guide,
        variants: &'static Variants,
        within: Option<usize>,
        object: &dyn Tags,
        stored: Option<&dyn Tags>,
    ) {
        let named_in = |object: &dyn Tags, except: Option<&Variant>| match variants.tag() {
            Some(tag) => variant_named(variants, &object.text(tag)?),
            // A merge patch that switches may also have the old variant's key, with null.
            None => variants.list.iter().find(|variant| {
                except.is_none_or(|except| except.written != variant.written)
                    && variant.names.iter().chain([&variant.written]).any(|name| object.has(name))
            }),
        };
        let before = stored.and_then(|stored| named_in(stored, None));
        let (variant, switches) = match named_in(object, before) {
            Some(named) => (Some(named), before.is_none_or(|it| it.written != named.written)),
            // The tag names no variant, which the patch's reader will report.
            None if variants.tag().is_some_and(|tag| object.has(tag)) => (None, true),
            None => (before, false),
        };
        let of_enum = Some(self.enums.len());
        self.enums.push(EnumInObject { variant, switches, within });

        let inside = |variant: &'static Variant| guide.inside(Outline::Model(&variant.shape));
        let mut add = |role, guide| self.keys.push(ObjectKey { role, guide, of_enum });
        match variants.tagging {
            Tagging::External => {
                variants.list.iter().for_each(|it| add(Role::Variant(it), inside(it)));
            }
            Tagging::Adjacent(tag, content) => {
                add(Role::Tag(tag), guide.opaque());
                add(Role::Content(content), variant.map_or(guide.opaque(), inside));
            }
            Tagging::Internal(tag) => {
                add(Role::Tag(tag), guide.opaque());
                if let Some(variant) = variant {
                    self.add(inside(variant), of_enum, object, stored);
                }
            }
        }
    }
}

/// The error for setting `name`, a key that the patch does not have, in an object with this `guide`.
/// `key` is the result of looking `name` up, and is `None` if the object cannot have that key.
pub(super) fn why_forbidden(
    guide: Guide,
    key: Option<&ObjectKey>,
    name: &str,
) -> (ViolationKind, String) {
    let message = match (key.map(|key| key.role), guide.outline) {
        (Some(Role::Withheld(field, _)), _) if field.is(READ_ONLY) => {
            return (ViolationKind::ReadOnly, Refusal::ReadOnly(name).to_string());
        }
        (None, _) if guide.knows(name) => {
            alloc::format!("unknown field `{name}`: it belongs to another variant")
        }
        (_, Outline::Model(shape)) => Refusal::Unknown(name, shape).to_string(),
        _ => "unknown field".into(),
    };
    (ViolationKind::UnknownField, message)
}
