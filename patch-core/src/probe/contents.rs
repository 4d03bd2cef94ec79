//! Questions about the models that a value holds.
//!
//! [`Inspect`] leads through the standard containers. Where a field's type is spelled with a tuple,
//! a generic model or another crate's container, the derive follows that spelling with [`Within`].

use core::{marker::PhantomData, ops::Deref};

use serde::Serialize;

use super::warnings::{HOLDS_PROTECTED, NO_FINDING, Replaced};
use super::wipe::is_one_scalar;
use crate::merge::Answer;
use crate::shape::At;
use crate::validate::{
    Bits, Inspect, Levels, Parameter, Protection, Protects, Twelve, Unsized, verify,
};

/// Stands for the type `T`, of which `L` levels are looked at.
pub struct Contents<T: ?Sized, L = Twelve>(PhantomData<L>, PhantomData<T>);

/// The answers for a type that is not known to hold a model.
pub trait NoContents<T: ?Sized> {
    /// Whether it is or holds a derived model.
    const INSPECTS: bool = false;
    /// What the models in it protect.
    const PROTECTS: u8 = 0;
    /// Whether the nearest model in it protects a field, as a type.
    const OWN_PROTECTS: Answer<false> = Answer;
    /// The same, as a finding for the wipe check.
    const FINDING: Replaced<NO_FINDING> = Replaced;
    /// See [`is_one_scalar`].
    const IS_ONE_SCALAR: bool = false;

    /// The value, if it is or holds a derived model.
    #[inline]
    fn inspect(_value: &T) -> Option<&dyn Inspect> {
        None
    }

    /// Runs the validators of the models in it.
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

/// The `Bits` that are not zero.
pub trait NotZero {}

impl NotZero for Bits<1> {}
impl NotZero for Bits<2> {}
impl NotZero for Bits<3> {}

impl<T, L> Contents<T, L> {
    pub const IS_ONE_SCALAR: bool = is_one_scalar::<T>();
}

/// Stands for the type `T`, whose type argument at `POSITION` is `A`.
pub struct Within<T: ?Sized, A: ?Sized, const POSITION: usize>(PhantomData<T>, PhantomData<A>);

/// Shows each `A` in a `T` to a visitor.
pub type Each<T, A> = Option<fn(&T, &At<'_>, &mut dyn FnMut(&A, &At<'_>))>;

/// The ways from a `T` to an `A`, for a type that has none of them.
pub trait NoWay<T: ?Sized, A: ?Sized> {
    /// As a generic model.
    const PARAMETER: Each<T, A> = None;
    /// As a pointer.
    const TARGET: Each<T, A> = None;
    /// As a list or a set.
    const ITEMS: Each<T, A> = None;
    /// As a map.
    const VALUES: Each<T, A> = None;
    /// As a map's keys.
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

/// Takes the first of `ways` that there is. `visit` is also told whether [`Inspect`] has been there,
/// which it has if it has been at `value`, unless it is the first way: to a parameter or to keys.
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
