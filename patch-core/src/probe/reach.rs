//! Turns a probe's answers into the strategy of a field.

use crate::merge::{Keyed, Merge, Nest};

/// How far a patch reaches into a field: [`NESTED`], or through a number of maps to values that are
/// replaced whole.
pub struct Reach<const HOW: u8>;

/// As far as the type's own strategy goes.
pub const NESTED: u8 = u8::MAX;

/// A [`Reach`] that the type `T` allows.
pub trait Reaches<T> {
    /// What is replaced whole at the bottom, or `()`.
    type Bottom;
    /// The strategy, if `S` is that of the bottom.
    type By<S: Merge<Target = Self::Bottom>>: Merge<Target = T>;
}

impl<T: Nest> Reaches<T> for Reach<NESTED> {
    type Bottom = ();
    type By<S: Merge<Target = ()>> = T::Strategy;
}

impl<T> Reaches<T> for Reach<0> {
    type Bottom = T;
    type By<S: Merge<Target = T>> = S;
}

macro_rules! through_maps {
    ($($levels:literal after $fewer:literal)*) => {$(
        impl<T: Keyed> Reaches<T> for Reach<$levels>
        where
            Reach<$fewer>: Reaches<T::Entry>,
        {
            type Bottom = <Reach<$fewer> as Reaches<T::Entry>>::Bottom;
            type By<S: Merge<Target = Self::Bottom>> = T::By<<Reach<$fewer> as Reaches<T::Entry>>::By<S>>;
        }
    )*};
}

through_maps!(1 after 0 2 after 1 3 after 2 4 after 3);

/// The value is replaced whole, from the keys beside an enum's tag.
pub const BESIDE_THE_TAG: u8 = NESTED - 1;

#[cfg(feature = "json")]
impl<T: serde::de::DeserializeOwned> Reaches<T> for Reach<BESIDE_THE_TAG> {
    type Bottom = T;
    type By<S: Merge<Target = T>> = crate::json::via_serde::ReplaceFlattened<T>;
}
