//! Finds the models inside a value, and runs their validators.
//!
//! A patch may replace a whole `Vec<Line>`, and each `Line` must still be valid. `inspect` is the
//! walk over such a value, and `containers` leads that walk through the standard types. `protected`
//! answers a related question at compile time: whether a type holds a model with fields that a
//! patch must not set or reveal. `broken_rules` and `places` turn the findings of a validator into
//! JSON Pointers.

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
