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

impl<T: Keyed> Reaches<T> for Reach<1> {
    type Bottom = T::Entry;
    type By<S: Merge<Target = T::Entry>> = T::By<S>;
}
