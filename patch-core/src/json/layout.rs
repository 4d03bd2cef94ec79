//! What each key of one JSON object is to a patch, through flattened fields and enums.

use alloc::{borrow::Cow, vec::Vec};

use super::raw::Raw;
use crate::shape::{
    Field, Form, HOLDS_UNWRITTEN, MASKED, Outline, REQUIRED, Shape, TAG, Tagging, Variant, Variants,
};

/// The flags of a field whose JSON may not be its value.
pub(crate) const OBSCURE: u32 = MASKED | HOLDS_UNWRITTEN;

/// An object, as far as it tells which variants it holds.
pub(crate) trait Object {
    fn has(&self, key: &str) -> bool;
    fn text(&self, key: &str) -> Option<Cow<'_, str>>;
}

impl Object for Raw<'_> {
    fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    fn text(&self, key: &str) -> Option<Cow<'_, str>> {
        self.get(key)?.as_str()
    }
}

/// How a value is merged, behind any newtypes.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) outline: Outline,
    /// It is or stands in a field whose written form may not be its value.
    pub(crate) is_masked: bool,
}

impl Place {
    pub(crate) fn root(outline: Outline) -> Self {
        Self { outline, is_masked: false }.inside(outline)
    }

    /// The place of a value that stands in this one.
    pub(crate) fn inside(mut self, outline: Outline) -> Self {
        self.outline = outline;
        // Newtypes can form a circle, which holds no value but null.
        for _ in 0..crate::wire::MAX_DEPTH {
            let Outline::Model(Shape { form: Form::Newtype, fields: [only], .. }) = self.outline
            else {
                break;
            };
            self.is_masked |= only.is(OBSCURE);
            self.outline = outline_of(only);
        }
        self
    }

    pub(crate) fn field(self, field: &Field) -> Self {
        Self { is_masked: self.is_masked || field.is(OBSCURE), ..self }.inside(outline_of(field))
    }

    /// The place of the item at `index`, if this is a list.
    pub(crate) fn item(self, index: usize) -> Self {
        match self.outline {
            Outline::Items(item) | Outline::ByKey(item, _) => self.inside(item()),
            Outline::Model(Shape { form: Form::Tuple, fields, .. }) if index < fields.len() => {
                self.field(&fields[index])
            }
            _ => self.inside(Outline::Whole),
        }
    }

    /// Whether an object that is sent here is merged key by key.
    pub(crate) fn merges_keys(self) -> bool {
        match self.outline {
            Outline::Model(shape) => matches!(shape.form, Form::Object | Form::Enum(_)),
            outline => matches!(outline, Outline::Json(_) | Outline::Entries(_)),
        }
    }

    /// Whether every patch for it must send something.
    pub(crate) fn requires(self) -> bool {
        matches!(self.outline, Outline::Model(shape) if shape.requires)
    }

    /// Whether a field has `key`, in any variant.
    pub(crate) fn knows(self, key: &str) -> bool {
        matches!(self.outline, Outline::Model(shape) if shape.knows(key))
    }

    /// The variants, if it is an enum.
    pub(crate) fn variants(self) -> Option<&'static Variants> {
        match self.outline {
            Outline::Model(Shape { form: Form::Enum(variants), .. }) => Some(variants),
            _ => None,
        }
    }
}

fn outline_of(field: &Field) -> Outline {
    field.merged.map_or(Outline::Whole, |outline| outline())
}

/// The variant that is written or read as `name`.
pub(crate) fn variant_named(variants: &'static Variants, name: &str) -> Option<&'static Variant> {
    let written = variants.list.iter().find(|variant| variant.written == name);
    written.or_else(|| Some(&variants.list[variants.find(name)?]))
}

/// The keys of one object.
pub(crate) struct Layout {
    pub(crate) slots: Vec<Slot>,
    pub(crate) choices: Vec<Choice>,
}

/// An enum whose keys stand in the object.
pub(crate) struct Choice {
    /// The variant that the object names.
    pub(crate) variant: Option<&'static Variant>,
    /// Whether that is not the stored one.
    pub(crate) switches: bool,
    /// The enum in whose variant this one stands.
    pub(crate) within: Option<usize>,
}

/// One key, or for [`Role::Rest`] and a flattened field that is withheld, many.
pub(crate) struct Slot {
    pub(crate) role: Role,
    pub(crate) place: Place,
    /// The position of the innermost enum that it belongs to.
    pub(crate) choice: Option<usize>,
}

#[derive(Clone, Copy)]
pub(crate) enum Role {
    Field(&'static Field),
    /// A field that the model has and the patch has not.
    Withheld(&'static Field),
    /// The key that names a variant.
    Tag(&'static str),
    /// The key beside the tag that holds the variant's value.
    Content(&'static str),
    /// The name of an externally tagged variant, which holds its value.
    Variant(&'static Variant),
    /// Each other key: an entry of a map, or a member of a JSON value.
    Rest,
    /// Each other key: a member of a value that stands beside a tag, and is replaced whole.
    Share,
}

impl Slot {
    /// The keys that it is written and read by, if it has its own.
    pub(crate) fn names(&self) -> Option<(&'static str, &'static str)> {
        match self.role {
            Role::Field(field) | Role::Withheld(field) if field.flattened.is_none() => {
                Some((field.written_name(), field.name))
            }
            Role::Tag(key) | Role::Content(key) => Some((key, key)),
            Role::Variant(variant) => Some((variant.written, variant.names[0])),
            _ => None,
        }
    }

    /// Whether every patch that reaches its struct or variant must send it.
    pub(crate) fn is_required(&self) -> bool {
        match self.role {
            Role::Field(field) => field.is(REQUIRED),
            Role::Content(_) => self.place.requires(),
            _ => false,
        }
    }

    fn is_read_by(&self, key: &str) -> bool {
        match self.role {
            Role::Field(field) => field.answers_to(key),
            Role::Withheld(field) => field.flattened.is_none() && field.answers_to(key),
            Role::Variant(variant) => variant.names.contains(&key),
            _ => false,
        }
    }
}

impl Layout {
    /// That of `object`, which stands at `place` and is to be merged onto `stored`.
    pub(crate) fn new(place: Place, object: &dyn Object, stored: Option<&dyn Object>) -> Self {
        let mut layout = Self { slots: Vec::new(), choices: Vec::new() };
        layout.add(place, None, object, stored);
        layout
    }

    /// The slot of one key. For a field of a plain struct, no other is worked out.
    #[cfg(feature = "json-patch")]
    pub(crate) fn only_slot(place: Place, object: &dyn Object, key: &str) -> Option<Slot> {
        if let Outline::Model(Shape { flattens: false, fields, .. }) = place.outline {
            if let Some(field) = fields.iter().find(|field| field.written_name() == key) {
                let (role, place) = (Role::Field(field), place.field(field));
                return Some(Slot { role, place, choice: None });
            }
        }
        let mut layout = Self::new(place, object, None);
        layout.find(key).map(|position| layout.slots.swap_remove(position))
    }

    /// The position of the slot of `key`.
    pub(crate) fn find(&self, key: &str) -> Option<usize> {
        let first = |holds: &dyn Fn(&Slot) -> bool| self.slots.iter().position(holds);
        first(&|slot| slot.names().is_some_and(|(written, _)| written == key))
            .or_else(|| first(&|slot| slot.is_read_by(key)))
            .or_else(|| {
                first(&|slot| matches!(slot.role, Role::Withheld(all) if all.answers_to(key)))
            })
            .or_else(|| first(&|slot| matches!(slot.role, Role::Rest | Role::Share)))
    }

    pub(crate) fn slot(&self, key: &str) -> Option<&Slot> {
        self.find(key).map(|position| &self.slots[position])
    }

    /// The positions of the enums that `slot` belongs to, innermost first.
    pub(crate) fn choices_of(&self, slot: &Slot) -> impl Iterator<Item = usize> + use<'_> {
        core::iter::successors(slot.choice, |choice| self.choices[*choice].within)
    }

    /// Whether `slot` belongs to a variant that is not the stored one, and so is built.
    pub(crate) fn is_new(&self, slot: &Slot) -> bool {
        self.choices_of(slot).any(|choice| self.choices[choice].switches)
    }

    fn add(
        &mut self,
        place: Place,
        choice: Option<usize>,
        object: &dyn Object,
        stored: Option<&dyn Object>,
    ) {
        if let Some(variants) = place.variants() {
            return self.add_enum(place, variants, choice, object, stored);
        }
        let (role, outline) = match place.outline {
            Outline::Model(shape) => {
                self.slots.reserve(shape.fields.len() + shape.others.len());
                for field in shape.fields {
                    let place = place.field(field);
                    if field.flattened.is_some() {
                        self.add(place, choice, object, stored);
                    } else {
                        self.slots.push(Slot { role: Role::Field(field), place, choice });
                    }
                }
                let place = place.inside(Outline::Whole);
                let withheld = shape.others.iter().filter(|field| {
                    // A variant lists its enum's tag.
                    !(field.is(TAG) && choice.is_some() && self.has_tag(field.name))
                });
                let slots =
                    withheld.map(|field| Slot { role: Role::Withheld(field), place, choice });
                return self.slots.extend(slots.collect::<Vec<_>>());
            }
            Outline::Entries(entry) => (Role::Rest, entry()),
            Outline::Json(_) => (Role::Rest, Outline::Json(None)),
            _ => (Role::Share, Outline::Whole),
        };
        self.slots.push(Slot { role, place: place.inside(outline), choice });
    }

    fn has_tag(&self, key: &str) -> bool {
        self.slots.iter().any(|slot| matches!(slot.role, Role::Tag(tag) if tag == key))
    }

    fn add_enum(
        &mut self,
        place: Place,
        variants: &'static Variants,
        within: Option<usize>,
        object: &dyn Object,
        stored: Option<&dyn Object>,
    ) {
        let is_in = |object: &dyn Object, variant: &Variant| match variants.tag() {
            Some(tag) => (object.text(tag).and_then(|name| variant_named(variants, &name)))
                .is_some_and(|named| named.written == variant.written),
            None => {
                object.has(variant.written) || variant.names.iter().any(|name| object.has(name))
            }
        };
        let before = stored.and_then(|stored| variants.list.iter().find(|one| is_in(stored, one)));
        let is_other =
            |variant: &Variant| before.is_none_or(|before| before.written != variant.written);
        let other =
            variants.list.iter().find(|variant| is_other(variant) && is_in(object, variant));
        let is_unknown = variants.tag().is_some_and(|tag| {
            object.has(tag) && before.is_none_or(|before| !is_in(object, before))
        });
        let (variant, choice) =
            (other.or(before.filter(|_| !is_unknown)), Some(self.choices.len()));
        self.choices.push(Choice { variant, switches: other.is_some() || is_unknown, within });

        let of = |variant: &'static Variant| place.inside(Outline::Model(&variant.shape));
        let whole = place.inside(Outline::Whole);
        if let Some(tag) = variants.tag() {
            self.slots.push(Slot { role: Role::Tag(tag), place: whole, choice });
        }
        match (variants.tagging, variant) {
            (Tagging::External, _) => {
                self.slots.extend((variants.list.iter()).map(|variant| Slot {
                    role: Role::Variant(variant),
                    place: of(variant),
                    choice,
                }));
            }
            (Tagging::Adjacent(_, key), _) => {
                self.slots.push(Slot {
                    role: Role::Content(key),
                    place: variant.map_or(whole, of),
                    choice,
                });
            }
            (Tagging::Internal(_), Some(variant)) => self.add(of(variant), choice, object, stored),
            (Tagging::Internal(_), None) => {}
        }
    }
}
