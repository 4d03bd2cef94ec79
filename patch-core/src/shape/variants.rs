//! The part of a [`Shape`] that describes an enum: its tagging, and a shape for each variant.

use super::{Form, Outline, Shape};

/// The variants that a patch can name.
pub struct Variants {
    /// How the serialized enum names its variant.
    pub tagging: Tagging,
    /// The variants, in the model's order and without those that are skipped.
    pub list: &'static [Variant],
}

/// serde's ways to say which variant a value is.
#[derive(Clone, Copy)]
pub enum Tagging {
    /// `{"Variant": content}`, or `"Variant"`.
    External,
    /// `{tag: "Variant", …fields}`.
    Internal(&'static str),
    /// `{tag: "Variant", content: …}`.
    Adjacent(&'static str, &'static str),
}

/// One variant.
pub struct Variant {
    /// The variant's name and then its aliases. A patch is written with the first.
    pub names: &'static [&'static str],
    /// The name that the model serializes the variant with.
    pub written: &'static str,
    /// Its fields.
    pub shape: Shape,
}

impl Variants {
    /// The shape of an enum with these variants. Under internal tagging the fields of a variant are
    /// in the enum's own object, so the enum takes on their `requires` and `rest`.
    pub const fn shape(&'static self, name: &'static str, lenient: bool) -> Shape {
        let mut shape =
            Shape { form: Form::Enum(self), lenient, flattens: true, ..Shape::new(name, &[], &[]) };
        let mut list = self.list;
        while let ([variant, later @ ..], Tagging::Internal(_)) = (list, self.tagging) {
            shape.requires |= variant.shape.requires;
            if variant.shape.rest.is_some() {
                shape.rest = Some(0);
            }
            list = later;
        }
        shape
    }

    /// The key whose value names the variant. An externally tagged enum has none.
    pub const fn tag(&self) -> Option<&'static str> {
        match self.tagging {
            Tagging::External => None,
            Tagging::Internal(tag) | Tagging::Adjacent(tag, _) => Some(tag),
        }
    }

    /// The position of the variant that is read by `name`.
    #[inline]
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.list.iter().position(|variant| variant.names.contains(&name))
    }

    /// The shapes of the variants of an internally tagged enum, whose fields are in the same object
    /// as the tag. Empty for any other enum.
    pub(crate) fn beside_the_tag(&self) -> impl Iterator<Item = &'static Shape> + use<> {
        let list = if matches!(self.tagging, Tagging::Internal(_)) { self.list } else { &[] };
        list.iter().map(|variant| &variant.shape)
    }

    /// For an adjacently tagged enum: the shapes of the variants' contents that are objects. Empty
    /// for any other enum.
    pub(crate) fn contents(&self) -> impl Iterator<Item = &'static Shape> + use<> {
        let list = if matches!(self.tagging, Tagging::Adjacent(..)) { self.list } else { &[] };
        list.iter().filter_map(|variant| object_in(&variant.shape))
    }

    /// The shape of the content of the variant at `position`, where the enum is adjacently tagged and
    /// that content is an object which refuses unknown keys.
    pub(crate) fn closed_content(&self, position: usize) -> Option<&'static Shape> {
        let Tagging::Adjacent(..) = self.tagging else { return None };
        object_in(&self.list[position].shape).filter(|shape| !shape.lenient && shape.rest.is_none())
    }

    /// Whether `key` is unknown to one variant's `content`, but known to the content of another. An
    /// RFC 7396 client that switches from `{"t":"A","c":{"x":1}}` to variant `B` sends `"x":null`
    /// in the new content, and that null is accepted.
    ///
    /// To allow the key, a schema has to write the content out instead of referring to it. That
    /// would never end for a content that leads straight back to the enum, so such a content
    /// accepts no such key.
    pub(crate) fn is_left_over(&self, key: &str, content: &'static Shape) -> bool {
        !content.knows(key)
            && self.contents().any(|other| other.knows(key))
            && can_be_spelled_out(content, MAX_SPELLED_OUT)
    }

    /// Whether any variant is read or written with `key`.
    pub(crate) fn knows(&self, key: &str) -> bool {
        match self.tagging {
            Tagging::External => {
                self.find(key).is_some() || self.list.iter().any(|variant| variant.written == key)
            }
            Tagging::Internal(tag) => {
                key == tag || self.beside_the_tag().any(|shape| shape.knows(key))
            }
            Tagging::Adjacent(tag, content) => key == tag || key == content,
        }
    }
}

/// How many newtypes, flattened fields and variants may stand inside each other before a model is
/// taken to contain itself.
const MAX_SPELLED_OUT: usize = 16;

/// The struct or enum that `shape` is, or that it wraps as a newtype and merges.
fn object_in(mut shape: &'static Shape) -> Option<&'static Shape> {
    for _ in 0..MAX_SPELLED_OUT {
        shape = match shape.form {
            Form::Object | Form::Enum(_) => return Some(shape),
            Form::Unit | Form::Tuple => return None,
            Form::Newtype => match shape.fields.first()?.merged?() {
                Outline::Model(inner) => inner,
                _ => return None,
            },
        };
    }
    None
}

/// Whether the flattened fields and the variants' contents in `shape` end within so many `levels`.
fn can_be_spelled_out(shape: &'static Shape, levels: usize) -> bool {
    let ends = |inner| can_be_spelled_out(inner, levels - 1);
    levels > 0
        && match shape.form {
            Form::Enum(variants) => variants.beside_the_tag().chain(variants.contents()).all(ends),
            _ => shape.flattened().all(ends),
        }
}
