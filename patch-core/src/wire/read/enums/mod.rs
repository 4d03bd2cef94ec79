//! The patch of an enum on the wire: an object in the enum's own tagging, flattened or not.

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
