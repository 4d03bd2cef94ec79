//! What a strategy does, as a value.
//!
//! Strategies are types, which code that has only JSON or text cannot follow. Such code follows an
//! [`Outline`] instead. A field `BTreeMap<String, Option<Address>>` under `nested` has the outline
//! `Entries { value: Model(the shape of AddressPatch) }`.

use alloc::{vec, vec::Vec};

use super::{Field, Form, ScalarKey, Shape};

/// How a patch reaches a value. `Option` and pointers leave no trace in JSON, and none here.
/// The outline of what stands inside is a function, since a model may contain itself.
#[derive(Clone, Copy)]
pub enum Outline {
    /// The value is replaced.
    Whole,
    /// The value is merged by RFC 7396. A `via_serde` field also has a function, which tells
    /// whether two JSON documents deserialize to equal values of the field's type.
    #[cfg(feature = "json")]
    Json(Option<fn(&serde_json::Value, &serde_json::Value) -> bool>),
    /// A model, which is merged field by field.
    Model(&'static Shape),
    /// A map, which is merged entry by entry.
    Entries {
        /// The outline of its values.
        value: fn() -> Self,
        /// Whether the order of the entries is part of the map's value.
        is_ordered: bool,
    },
    /// A list that is replaced by items built from patches.
    Items(fn() -> Self),
    /// A list or a set to which the items that are sent are added.
    Append {
        /// The outline of its items.
        item: fn() -> Self,
        /// Whether the order of the items is part of its value.
        is_ordered: bool,
    },
    /// A list that is merged by key.
    ByKey {
        /// The outline of its items.
        item: fn() -> Self,
        /// The field of an item that is its key.
        key: &'static Field,
        /// Gives a key as its type would serialize it, such as a UUID in lowercase.
        normalize: fn(ScalarKey) -> ScalarKey,
    },
}

impl Outline {
    /// Whether `holds` is true of any struct or variant that is merged or built at or below here.
    pub(crate) fn any_shape(self, holds: &dyn Fn(&Shape) -> bool) -> bool {
        // A recursive model must be visited only once. A constant `Shape` has no single address, so
        // it is recognized by its name and the address of its list of fields.
        let (mut waiting, mut seen) = (vec![self], Vec::new());
        while let Some(outline) = waiting.pop() {
            let shape = match outline {
                Self::Model(shape) => shape,
                Self::Entries { value: inner, .. }
                | Self::Items(inner)
                | Self::Append { item: inner, .. }
                | Self::ByKey { item: inner, .. } => {
                    waiting.push(inner());
                    continue;
                }
                #[cfg(feature = "json")]
                Self::Json(_) => continue,
                Self::Whole => continue,
            };
            let identity = (shape.name, shape.fields.as_ptr());
            if seen.contains(&identity) {
                continue;
            }
            seen.push(identity);
            if holds(shape) {
                return true;
            }
            if let Form::Enum(variants) = shape.form {
                waiting.extend(variants.list.iter().map(|variant| Self::Model(&variant.shape)));
            }
            waiting.extend(shape.fields.iter().filter_map(|field| Some(field.merged?())));
        }
        false
    }
}
