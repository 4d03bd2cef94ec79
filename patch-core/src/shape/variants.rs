//! The constant description of an enum.

use super::{Form, Shape};

/// The variants that a patch can name.
pub struct Variants {
    /// How one is told from another.
    pub tagging: Tagging,
    /// In the model's order.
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
    /// The names that it is read by. A patch writes the first.
    pub names: &'static [&'static str],
    /// The name that the model writes it by.
    pub written: &'static str,
    /// Its fields.
    pub shape: Shape,
}

impl Variants {
    /// The shape of an enum with these variants.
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

    /// The key that names the variant, unless the variant's name is the key.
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

    /// The shapes of the variants, if their fields stand beside the tag.
    pub(crate) fn beside_the_tag(&self) -> impl Iterator<Item = &'static Shape> + use<> {
        let list = if matches!(self.tagging, Tagging::Internal(_)) { self.list } else { &[] };
        list.iter().map(|variant| &variant.shape)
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
