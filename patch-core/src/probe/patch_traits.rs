//! How a patch gets `Clone`, `Debug`, `PartialEq`, `Serialize`, `Deserialize` and `diff` from its
//! merged fields.
//!
//! A patch is `Clone` if its fields are. The plain way to say so is a `where` clause for each field
//! on each impl, which has two faults. The compiler works through all of those clauses for every
//! item of every impl, whether or not the program uses the impl. And if a field leads back to its
//! own model, as `children: Vec<Node>` does, the clauses are circular and the trait solver
//! overflows. So the derive splits the job in two:
//!
//! ```text
//! impl<Trait> MergedFieldsHave<Trait> for UserPatch where HomeStrategy: StrategyHas<Trait> {}
//!
//! impl Clone for UserPatch where for<'a> UserPatch: MergedFieldsHave<traits::Clone> {
//!     fn clone(&self) -> Self { Self { home: self.home.__clone() } }
//! }
//! ```
//!
//! - The bound decides whether the impl applies. The fields are listed once for all traits, and a
//!   field that leads to a recursive model is listed as [`Unbounded`].
//! - The body does not rely on the bound. `__clone` is a probe: an inherent method if the field is
//!   `Clone`, and otherwise a fallback that cannot be compiled to machine code.
//! - For `diff` and `Serialize` the body is in an impl of its own, which has no bound, and the
//!   model's strategy asks for `MergedFieldsHave`. The compiler shares what it has proved between
//!   all impls that have no bounds.
//!
//! A program reaches a fallback only through a recursive model that lacks the trait. Such a model
//! still derives `Partial`, and `cargo build` refuses only a program that uses the missing trait.

use alloc::collections::BTreeMap;
use core::{fmt::Debug, marker::PhantomData};

use serde::{Deserializer, Serializer};

use crate::Patch;
use crate::merge::fields::traits;
use crate::merge::merged::SlotOf;
use crate::merge::{Compare, Differ, Entries, Holder, Merge, MergedField, PlainValue, Replace};
use crate::wire::{Decode, Depth, Encode};

/// Implemented for a strategy, a type that implements `Merge`, if its patch type has the trait that
/// `Trait` names.
pub trait StrategyHas<Trait> {}

impl<S: Merge<Patch: Clone>> StrategyHas<traits::Clone> for S {}
impl<S: Merge<Patch: Debug>> StrategyHas<traits::Debug> for S {}
impl<S: Merge<Patch: PartialEq>> StrategyHas<traits::PartialEq> for S {}
impl<S: Merge + Encode<S::Patch>> StrategyHas<traits::Serialize> for S {}
impl<S: Compare> StrategyHas<traits::Diff> for S {}

/// A strategy that has every trait. In a bound, it replaces the strategy of a field that leads to a
/// recursive model.
pub type Unbounded = Entries<BTreeMap<u8, u8>, Replace<u8, PlainValue>>;

/// Stops the build of a program that calls this function. `Culprit` appears in the compiler's message.
fn lacking<Culprit, T>() -> T {
    const {
        // An optimized build evaluates a constant as far as it can before `Culprit` is known, and would
        // stop at a bare `panic!` while compiling this crate. Asking for the size makes it wait.
        assert!(
            size_of::<Culprit>() == usize::MAX,
            "this needs a trait that a field of a recursive model lacks: `diff` needs `Clone` and \
             `PartialEq`, and any other trait of the patch needs that same trait"
        );
    }
    unreachable!("a program that calls this function does not compile")
}

/// The fallbacks for a field of a patch whose value `T` lacks a standard trait.
pub trait SlotLacksTrait<T> {
    /// Clones the field.
    fn __clone(&self) -> Patch<T> {
        lacking::<T, _>()
    }

    /// Compares the field with the same field of another patch.
    fn __eq(&self, _other: &Patch<T>) -> bool {
        lacking::<T, _>()
    }

    /// The field, for `Debug` to print.
    fn __debug(&self) -> &dyn Debug {
        lacking::<T, _>()
    }
}

impl<T> SlotLacksTrait<T> for Patch<T> {}

#[doc(hidden)]
impl<T: Clone> Patch<T> {
    #[inline]
    #[must_use]
    pub fn __clone(&self) -> Self {
        self.clone()
    }
}

#[doc(hidden)]
impl<T: PartialEq> Patch<T> {
    #[inline]
    pub fn __eq(&self, other: &Self) -> bool {
        self == other
    }
}

#[doc(hidden)]
impl<T: Debug> Patch<T> {
    pub fn __debug(&self) -> &dyn Debug {
        self
    }
}

/// The fallbacks for a merged field whose strategy cannot diff, read or write.
pub trait FieldLacksTrait<H: Holder>: Sized {
    /// The patch of the field that turns `old` into `new`.
    fn diff(self, _old: &H::Field, _new: &H::Field, _differ: Differ<'_>) -> SlotOf<H> {
        lacking::<H::Field, _>()
    }

    /// The codec that reads the field's patch.
    fn decoder(self) -> PhantomData<NoCodec> {
        PhantomData
    }

    /// The codec that writes the field's patch.
    fn encoder(self) -> PhantomData<NoCodec> {
        PhantomData
    }
}

impl<H: Holder> FieldLacksTrait<H> for MergedField<H> {}

impl<H: Holder<Strategy: Compare>> MergedField<H> {
    pub fn diff(self, old: &H::Field, new: &H::Field, differ: Differ<'_>) -> SlotOf<H> {
        differ.merged::<H::Strategy>(H::peek(old), H::peek(new), &self.key.below(differ.at()))
    }
}

impl<'de, S: Merge + Decode<'de, S::Patch>, H: Holder<Strategy = S>> MergedField<H> {
    #[inline]
    pub fn decoder(self) -> PhantomData<S> {
        PhantomData
    }
}

impl<S: Merge + Encode<S::Patch>, H: Holder<Strategy = S>> MergedField<H> {
    #[inline]
    pub fn encoder(self) -> PhantomData<S> {
        PhantomData
    }
}

/// The codec of a patch that cannot be read or written. A program that uses it does not build.
pub struct NoCodec;

impl<'de, T> Decode<'de, T> for NoCodec {
    fn decode<D: Deserializer<'de>>(_: D, _: Depth) -> Result<T, D::Error> {
        lacking::<T, _>()
    }
}

impl<T> Encode<T> for NoCodec {
    fn encode<S: Serializer>(_: &T, _: S) -> Result<S::Ok, S::Error> {
        lacking::<T, _>()
    }
}
