//! Deserializes the patch of an enum, in the enum's own tagging.
//!
//! | tagging | patch |
//! |---|---|
//! | external | `{"Card":{"cvc":1}}`, or `"Cash"` for a unit variant |
//! | internal | `{"type":"Card","cvc":1}` |
//! | adjacent | `{"type":"Card","data":{"cvc":1}}` |
//!
//! Two things make this harder than it is for serde's derive. A client that switches variants by
//! RFC 7396 sends null for the old variant's keys, which must be accepted. And the keys of a
//! flattened enum arrive one at a time, among those of the struct around it.
//!
//! So `progress` reads an enum key by key. `whole` drives it for an enum that is not flattened,
//! `switch` handles nulls inside adjacent content, and `seeds` reads the single keys and values.

mod progress;
mod seeds;
mod switch;
mod whole;

pub(super) use self::progress::Progress;
pub use self::whole::whole_enum;

use crate::shape::{Form, Shape, Tagging, Variants};

/// The variants of an enum's shape. Any other shape has none.
pub(crate) const fn variants(shape: &'static Shape) -> &'static Variants {
    match shape.form {
        Form::Enum(variants) => variants,
        _ => &Variants { tagging: Tagging::External, list: &[] },
    }
}
