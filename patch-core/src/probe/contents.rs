//! Probes for the models that a value holds, so that their validators run and their protected
//! fields are known.
//!
//! `Contents::<Vec<Line>>::verify(lines, at)` validates each line if `Line` derives `Partial`, and
//! does nothing if not. It relies on [`Inspect`], which is implemented for the standard containers.
//! For a generic model or another crate's container, such as `Page<Line>`, the derive reads `Line`
//! from the tokens of the type and uses [`Within`] to reach it.

use core::{marker::PhantomData, ops::Deref};

use serde::Serialize;

use super::warnings::{HOLDS_PROTECTED, NO_FINDING, Replaced};
use super::wipe::is_one_scalar;
use crate::merge::Answer;
use crate::shape::At;
use crate::validate::{
    Bits, Inspect, Levels, Parameter, Protection, Protects, Twelve, Unsized, verify,
};

/// The probe for the models in a `T`. `L` is how many levels of nested models are looked at.
pub struct Contents<T: ?Sized, L = Twelve>(PhantomData<L>, PhantomData<T>);

/// The answers for a type that is not known to hold a model.
pub trait NoContents<T: ?Sized> {
    /// Whether `T` is or holds a derived model.
    const INSPECTS: bool = false;
    /// The [`Protection`] bits of the models in `T`.
    const PROTECTS: u8 = 0;
    /// Whether the outermost model in `T` protects a field. The answer is a type, so it can be had
    /// for a generic `T`.
    const OWN_PROTECTS: Answer<false> = Answer;
    /// The answer of `OWN_PROTECTS`, in the form from which `warnings.rs` picks the warning for a
    /// field that is replaced whole.
    const FINDING: Replaced<NO_FINDING> = Replaced;
    /// See [`is_one_scalar`].
    const IS_ONE_SCALAR: bool = false;

    /// The value, if it is or holds a derived model.
    #[inline]
    fn inspect(_value: &T) -> Option<&dyn Inspect> {
        None
    }

    /// Runs the validators of the models in the value.
    #[inline]
    fn verify(_value: &T, _at: &At<'_>) {}
}

impl<T: ?Sized, L> NoContents<T> for Contents<T, L> {}

impl<T: Inspect + ?Sized, L> Contents<T, L> {
    pub const INSPECTS: bool = true;

    pub fn verify(value: &T, at: &At<'_>) {
        verify(&Unsized(value), at);
    }
}

impl<T: Inspect, L> Contents<T, L> {
    pub fn inspect(value: &T) -> Option<&dyn Inspect> {
        Some(value)
    }
}

impl<T: Protects + ?Sized, L: Levels> Contents<T, L> {
    pub const PROTECTS: u8 = <L::Of<T>>::BITS;
}

impl<T: Protects<OwnProtection: NotZero> + ?Sized, L> Contents<T, L> {
    pub const OWN_PROTECTS: Answer<true> = Answer;
    pub const FINDING: Replaced<HOLDS_PROTECTED> = Replaced;
}

/// Implemented for the `Bits` of a model that protects a field of its own: `WITHHOLDS` (1), `HIDES`
/// (2) or both.
pub trait NotZero {}

impl NotZero for Bits<1> {}
impl NotZero for Bits<2> {}
impl NotZero for Bits<3> {}

impl<T, L> Contents<T, L> {
    pub const IS_ONE_SCALAR: bool = is_one_scalar::<T>();
}

/// The probe for how to get from a `T` to the values of `A`, which is its type argument at
/// `POSITION`.
pub struct Within<T: ?Sized, A: ?Sized, const POSITION: usize>(PhantomData<T>, PhantomData<A>);

/// A function that calls a visitor with each `A` in a `T`, or `None` if the probe found none.
pub type Each<T, A> = Option<fn(&T, &At<'_>, &mut dyn FnMut(&A, &At<'_>))>;

/// The fallbacks of [`Within`]. Each constant is one way in which a `T` may hold values of `A`.
pub trait NoWay<T: ?Sized, A: ?Sized> {
    /// `T` is a generic model, and `A` is its type argument.
    const PARAMETER: Each<T, A> = None;
    /// `T` is a pointer to an `A`.
    const TARGET: Each<T, A> = None;
    /// `T` is a list or a set of `A`.
    const ITEMS: Each<T, A> = None;
    /// `T` is a map whose values are `A`.
    const VALUES: Each<T, A> = None;
    /// `T` is a map whose keys are `A`.
    const KEYS: Each<T, A> = None;
}

impl<T: ?Sized, A: ?Sized, const POSITION: usize> NoWay<T, A> for Within<T, A, POSITION> {}

impl<T: Parameter<A, POSITION>, A: ?Sized, const POSITION: usize> Within<T, A, POSITION> {
    pub const PARAMETER: Each<T, A> = Some(T::each_argument);
}

impl<T: Deref<Target = A>, A: ?Sized, const POSITION: usize> Within<T, A, POSITION> {
    pub const TARGET: Each<T, A> = Some(|value, at, visit| visit(value, at));
}

impl<T: ?Sized, A, const POSITION: usize> Within<T, A, POSITION>
where
    for<'a> &'a T: IntoIterator<Item = &'a A>,
{
    pub const ITEMS: Each<T, A> = Some(|list, at, visit| {
        list.into_iter().enumerate().for_each(|(index, item)| visit(item, &at.index(index)));
    });
}

impl<T: IntoIterator<Item = (K, A)>, K: Serialize, A, const POSITION: usize> Within<T, A, POSITION>
where
    for<'a> &'a T: IntoIterator<Item = (&'a K, &'a A)>,
{
    pub const VALUES: Each<T, A> = Some(|map, at, visit| {
        map.into_iter().for_each(|(key, value)| visit(value, &at.key(key)));
    });
}

impl<T: IntoIterator<Item = (A, V)>, A: Serialize, V, const POSITION: usize> Within<T, A, POSITION>
where
    for<'a> &'a T: IntoIterator<Item = (&'a A, &'a V)>,
{
    pub const KEYS: Each<T, A> = Some(|map, at, visit| {
        map.into_iter().for_each(|(key, _)| visit(key, &at.key(key)));
    });
}

/// Calls `visit` with each `A` in `value`, using the first of `ways` that is `Some`.
///
/// `inspected` tells whether [`Inspect`] has already visited `value`, and `visit` is told the same
/// of each `A`, so that no validator runs twice. `ways[0]` is for type parameters and map keys,
/// which `Inspect` never visits.
pub fn follow<T: ?Sized, A: ?Sized>(
    ways: [Each<T, A>; 4],
    value: &T,
    at: &At<'_>,
    inspected: bool,
    visit: &mut dyn FnMut(&A, &At<'_>, bool),
) {
    let inspected = inspected && ways[0].is_none();
    if let Some(each) = ways.into_iter().flatten().next() {
        each(value, at, &mut |value, at| visit(value, at, inspected));
    }
}
