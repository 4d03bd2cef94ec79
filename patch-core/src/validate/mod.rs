//! Finding the models inside a value, and running their rules.

#[cfg(any(feature = "garde", feature = "validator"))]
pub(crate) mod broken_rules;
pub(crate) mod containers;
mod inspect;
pub(crate) mod places;
mod protected;

pub(crate) use self::containers::Unsized;
#[cfg(any(feature = "diesel", feature = "sea-orm", feature = "sqlx"))]
pub(crate) use self::inspect::inside;
pub use self::inspect::{
    Inspect, Parameter, PartLocation, Visit, WithVerifier, verify, verify_parts,
};
pub(crate) use self::protected::protects_as;
pub use self::protected::{
    Bits, HIDES, Level, Levels, OBSCURES, OfFields, Protection, Protects, ProtectsFields, Twelve,
    WITHHOLDS,
};
