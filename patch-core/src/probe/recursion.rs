//! The traits of a patch whose field leads to a recursive model.
//!
//! A patch is `Clone` if its fields are, and its impl says so in a `where` clause. For a field that
//! leads to a recursive model, that clause would send the trait solver in circles. So the derive
//! leaves the field out of the clause, and the impl's body asks a probe for the field's trait.
//!
//! If the field lacks the trait, the body calls a function here that cannot be compiled. The compiler
//! only finds that out when a program uses the impl, so a model that lacks `PartialEq` somewhere
//! still derives `Partial`, and only `diff` and `==` are refused.

use alloc::collections::BTreeMap;
use core::{fmt::Debug, marker::PhantomData};

use serde::{Deserializer, Serializer};

use crate::Patch;
use crate::merge::{Compare, Entries, Merge, OPAQUE, Replace};
use crate::shape::At;
use crate::wire::{Decode, Depth, Encode};

/// A strategy with every trait. It stands in the `where` clause for a field that is left out.
pub type Unbounded = Entries<BTreeMap<u8, u8>, Replace<u8, { OPAQUE }>>;

/// A probe for the traits of the strategy `S` and of its patches.
pub struct Traits<S>(PhantomData<S>);

/// The signature of [`Compare::diff`].
type Diff<S> =
    fn(Option<&<S as Merge>::Target>, &<S as Merge>::Target, &At<'_>) -> <S as Merge>::Patch;

/// Stops the build of a program that needs a trait which the patch of `S` lacks.
fn lacking<S, T>() -> T {
    const {
        // An optimized build evaluates a constant as far as it can before `S` is known, and would stop
        // at a bare `panic!` while compiling this crate. The size of `S` makes it wait.
        assert!(
            size_of::<S>() == usize::MAX,
            "this needs a trait that a field of a recursive model lacks: `diff` needs `Clone` and \
             `PartialEq`, and any other trait of the patch needs that same trait"
        );
    }
    unreachable!("a program that calls this function does not compile")
}

/// The answers where a trait is lacking.
pub trait LacksTrait<S: Merge> {
    /// The strategy's diff.
    const DIFF: Diff<S> = |_, _, _| lacking::<S, _>();
    /// The codec that reads a patch.
    const DECODER: PhantomData<NoCodec> = PhantomData;
    /// The codec that writes one.
    const ENCODER: PhantomData<NoCodec> = PhantomData;

    /// Clones a field of the patch.
    fn copy(_slot: &Patch<S::Patch>) -> Patch<S::Patch> {
        lacking::<S, _>()
    }

    /// Compares two.
    fn equal(_left: &Patch<S::Patch>, _right: &Patch<S::Patch>) -> bool {
        lacking::<S, _>()
    }

    /// Shows one.
    fn shown(_slot: &Patch<S::Patch>) -> &dyn Debug {
        lacking::<S, _>()
    }
}

impl<S: Merge> LacksTrait<S> for Traits<S> {}

impl<S: Compare> Traits<S> {
    pub const DIFF: Diff<S> = S::diff;
}

impl<'de, S: Merge + Decode<'de, S::Patch>> Traits<S> {
    pub const DECODER: PhantomData<S> = PhantomData;
}

impl<S: Merge + Encode<S::Patch>> Traits<S> {
    pub const ENCODER: PhantomData<S> = PhantomData;
}

impl<S: Merge<Patch: Clone>> Traits<S> {
    #[inline]
    pub fn copy(slot: &Patch<S::Patch>) -> Patch<S::Patch> {
        slot.clone()
    }
}

impl<S: Merge<Patch: PartialEq>> Traits<S> {
    #[inline]
    pub fn equal(left: &Patch<S::Patch>, right: &Patch<S::Patch>) -> bool {
        left == right
    }
}

impl<S: Merge<Patch: Debug>> Traits<S> {
    pub fn shown(slot: &Patch<S::Patch>) -> &dyn Debug {
        slot
    }
}

/// The codec of a patch that cannot be read or written.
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
