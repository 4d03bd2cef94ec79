//! Picks a field's *strategy*, the type that implements `Merge` for it, from the traits that the
//! field's type implements.
//!
//! A type in generated code can depend on a probe only through a const generic argument, which must
//! be an integer. So the derive packs all that it learns about a field into one number, the field's
//! [`Plan`], and [`Planned`] turns that number into the strategy.
//!
//! For `labels: BTreeMap<String, u8>` the number says "one level of maps, with plain values that
//! are `PartialEq`", and the strategy is `Entries<_, Replace<u8, PlainValue, true>>`. The
//! compiler's errors show that strategy, and not the number.

use core::marker::PhantomData;

use super::chain::{answers, chain};
use super::wipe::{FieldType, NoObject};
#[cfg(feature = "json")]
use crate::json::via_serde::{ByEntry, ReplaceFlattened, ViaSerde};
#[cfg(feature = "json")]
use crate::merge::JsonValue;
use crate::merge::{Answer, Keyed, Merge, ModelValue, Nest, OptionValue, PlainValue, Replace};
use crate::validate::Inspect;
use crate::wire::Guarded;

/// How a field is patched: one of this module's constants, or a number from [`replaced`].
pub struct Plan<const CODE: u8>;

impl<const CODE: u8> Plan<CODE> {
    /// Whether the field is merged through serde.
    pub const IS_VIA_SERDE: bool = CODE >= VIA_SERDE && CODE < BESIDE_THE_TAG;
}

/// The field is merged by its type's own strategy. The type is a model or a JSON value, or a
/// container of those.
pub const NESTED: u8 = 255;
/// The field is replaced whole, and is deserialized from the keys that share an object with an
/// enum's tag.
pub const BESIDE_THE_TAG: u8 = 254;
/// The field is merged through its type's serde impls. Add 1 if the type is `PartialEq`.
pub const VIA_SERDE: u8 = 250;
/// The field is a map, and each value is merged through its serde impls. Add 1 if the values are
/// `PartialEq`.
pub const VIA_SERDE_BY_ENTRY: u8 = 252;

// The number of each `ValueKind`, as an argument of `replaced`.
const PLAIN: u8 = 0;
pub const OPTION: u8 = 1;
const MODEL: u8 = 2;
#[cfg(feature = "json")]
const JSON: u8 = 3;

/// The plan that merges `maps` levels of maps by key, and replaces the innermost values. With no
/// maps it replaces the field. `kind` is the number of the values' kind, and `compares` tells
/// whether they are `PartialEq`.
///
/// For `BTreeMap<String, u8>` the plan is `replaced(1, PLAIN, true)`, which is 9.
pub const fn replaced(maps: u8, kind: u8, compares: bool) -> u8 {
    maps * 8 + kind * 2 + compares as u8
}

/// The strategy that a [`Plan`] gives the type `T`, whose serde codec is `C`.
pub trait Planned<T, C = Guarded> {
    /// The strategy. It is not bounded by `Merge` here, because for `via_serde` that needs
    /// `T: DeserializeOwned`, which rustc cannot prove inside an impl that has the bound
    /// `T: Deserialize<'de>`.
    type Strategy;
    /// The strategy's patch type.
    type Patch;
    /// The type that the strategy replaces whole inside any maps, or `()` if it replaces nothing.
    type Replaced;
    /// Where the wipe check of that type begins. If nothing is replaced, this is already the verdict.
    type WipeCheck;
    /// `T` if the strategy may lead to other models, and otherwise `()`.
    type Nested;
    /// An [`Answer`]: whether the strategy goes through serde, so that its patch is a JSON value.
    type IsViaSerde;
}

// This is `NESTED`. Every impl has its plan as a literal: see `plans_that_replace!`.
impl<T: Nest, C> Planned<T, C> for Plan<255> {
    type Strategy = T::Strategy;
    type Patch = <T::Strategy as Merge>::Patch;
    type Replaced = ();
    type WipeCheck = NoObject;
    type Nested = T;
    type IsViaSerde = Answer<false>;
}

/// A number of levels of maps.
pub struct Maps<const LEVELS: u8>;

/// Implemented for `Maps<N>` if the type `T` has at least `N` levels of maps.
pub trait MapsOf<T> {
    /// The values of the innermost map.
    type Bottom;
    /// The strategy of `T`, if `S` is that of those values.
    type By<S: Merge<Target = Self::Bottom>>: Merge<Target = T>;
}

impl<T> MapsOf<T> for Maps<0> {
    type Bottom = T;
    type By<S: Merge<Target = T>> = S;
}

macro_rules! one_map_more {
    ($($levels:literal after $fewer:literal)*) => {$(
        impl<T: Keyed> MapsOf<T> for Maps<$levels>
        where
            Maps<$fewer>: MapsOf<T::Entry>,
        {
            type Bottom = InnermostValue<T::Entry, $fewer>;
            type By<S: Merge<Target = Self::Bottom>> = T::By<<Maps<$fewer> as MapsOf<T::Entry>>::By<S>>;
        }
    )*};
}

one_map_more!(1 after 0 2 after 1 3 after 2 4 after 3);

type InnermostValue<T, const LEVELS: u8> = <Maps<LEVELS> as MapsOf<T>>::Bottom;

/// Implements [`Planned`] for each number that [`replaced`] can give.
///
/// The numbers are literals, which the compiler can tell apart at a glance. With an expression in
/// the header of each impl, it would evaluate all of them whenever it looks for one.
macro_rules! plans_that_replace {
    ($number:ident is $kind:ident: $($maps:tt => $code:literal $compared:literal),*) => {$(
        plans_that_replace!(@impl $maps $kind false $code);
        plans_that_replace!(@impl $maps $kind true $compared);
        const _: () = assert!(
            $code == replaced($maps, $number, false) && $compared == replaced($maps, $number, true)
        );
    )*};
    (@impl 0 $kind:ident $compares:literal $code:literal) => {
        impl<T, C> Planned<T, C> for Plan<$code> {
            type Strategy = Replace<T, $kind, $compares>;
            type Patch = T;
            type Replaced = T;
            type WipeCheck = FieldType<T>;
            type Nested = ();
            type IsViaSerde = Answer<false>;
        }
    };
    (@impl $maps:tt $kind:ident $compares:literal $code:literal) => {
        impl<T, C, V> Planned<T, C> for Plan<$code>
        where
            Maps<$maps>: MapsOf<T, Bottom = V>,
            Replace<V, $kind, $compares>: Merge<Target = V>,
        {
            type Strategy = <Maps<$maps> as MapsOf<T>>::By<Replace<V, $kind, $compares>>;
            type Patch = <<Maps<$maps> as MapsOf<T>>::By<Replace<V, $kind, $compares>> as Merge>::Patch;
            type Replaced = V;
            type WipeCheck = FieldType<V>;
            type Nested = ();
            type IsViaSerde = Answer<false>;
        }
    };
}

// For each number of levels of maps: the plan without `PartialEq`, and the plan with it.
plans_that_replace!(PLAIN is PlainValue: 0 => 0 1, 1 => 8 9, 2 => 16 17, 3 => 24 25, 4 => 32 33);
plans_that_replace!(OPTION is OptionValue: 0 => 2 3, 1 => 10 11, 2 => 18 19, 3 => 26 27, 4 => 34 35);
plans_that_replace!(MODEL is ModelValue: 0 => 4 5, 1 => 12 13, 2 => 20 21, 3 => 28 29, 4 => 36 37);
#[cfg(feature = "json")]
plans_that_replace!(JSON is JsonValue: 0 => 6 7, 1 => 14 15, 2 => 22 23, 3 => 30 31, 4 => 38 39);

#[cfg(feature = "json")]
macro_rules! plans_through_serde {
    ($(impl[$($generics:tt)*] $code:literal => $strategy:ty;)*) => {$(
        impl<$($generics)*, C> Planned<T, C> for Plan<$code> {
            type Strategy = $strategy;
            type Patch = serde_json::Value;
            type Replaced = ();
            type WipeCheck = NoObject;
            type Nested = ();
            type IsViaSerde = Answer<true>;
        }
    )*};
}

// `VIA_SERDE` and `VIA_SERDE_BY_ENTRY`, each without and with `PartialEq`.
#[cfg(feature = "json")]
plans_through_serde! {
    impl[T] 250 => ViaSerde<T, C, false>;
    impl[T] 251 => ViaSerde<T, C, true>;
    impl[T] 252 => ByEntry<T, false>;
    impl[T] 253 => ByEntry<T, true>;
}

// This is `BESIDE_THE_TAG`.
#[cfg(feature = "json")]
impl<T, C> Planned<T, C> for Plan<254> {
    type Strategy = ReplaceFlattened<T>;
    type Patch = serde_json::Value;
    type Replaced = T;
    type WipeCheck = FieldType<T>;
    type Nested = ();
    type IsViaSerde = Answer<false>;
}

/// The plan that the three chains below find for a type, as in
/// `tested(|| HasParts::<T>::NEW.maps().kind().compares())`. A constant cannot call those methods,
/// but it can hold a closure that does, and the closure's return type is the answer.
pub const fn tested<Answers: Sum>(_tests: fn() -> Answers) -> u8 {
    Answers::CODE
}

/// A list of answers, as a type: the earlier answers `Known`, and one more that adds `CODE` to the
/// plan.
pub struct Plus<Known, const CODE: u8>(PhantomData<Known>);

impl<Known, const CODE: u8> Plus<Known, CODE> {
    const NEW: Self = Self(PhantomData);
}

/// A list of answers.
pub trait Sum {
    /// The plan that they add up to.
    const CODE: u8;
}

impl Sum for () {
    const CODE: u8 = 0;
}

impl<Known: Sum, const CODE: u8> Sum for Plus<Known, CODE> {
    const CODE: u8 = Known::CODE + CODE;
}

/// The answer for a type that is merged by its own strategy, to which the later chains add nothing.
pub struct IsNested;

impl IsNested {
    const NEW: Self = Self;

    #[must_use]
    pub fn kind(self) -> Self {
        self
    }

    #[must_use]
    pub fn compares(self) -> Self {
        self
    }
}

impl Sum for IsNested {
    const CODE: u8 = NESTED;
}

chain! {
    /// A chain that begins here first tests for a model of which a patch can send a part, unlike an
    /// enum of unit variants. Such a model is merged by its own strategy.
    HasParts
    /// Counts the levels of maps, up to four.
    FourMaps
    ThreeMaps
    TwoMaps
    /// A chain that begins here counts at most one level.
    OneMap
    NoMap
}

/// The start of the next chain, which tests the values inside `LEVELS` levels of maps. `CODE` is
/// what those maps add to the plan.
type Below<T, const LEVELS: u8, const CODE: u8> = IsJson<InnermostValue<T, LEVELS>, Plus<(), CODE>>;

answers! {
    fn maps;
    impl[T: Nest<HasPartsToMerge = Answer<true>>] HasParts<T> => IsNested;
    impl[T] FourMaps<T> => Below<T, 4, { replaced(4, 0, false) }> where [Maps<4>: MapsOf<T>];
    impl[T] ThreeMaps<T> => Below<T, 3, { replaced(3, 0, false) }> where [Maps<3>: MapsOf<T>];
    impl[T] TwoMaps<T> => Below<T, 2, { replaced(2, 0, false) }> where [Maps<2>: MapsOf<T>];
    impl[T] OneMap<T> => Below<T, 1, { replaced(1, 0, false) }> where [Maps<1>: MapsOf<T>];
    impl[T] NoMap<T> => IsJson<T>;
}

chain! {
    /// Finds the kind of the values inside the maps.
    IsJson
    HoldsModel
    IsOption
    IsPlain
}

#[cfg(feature = "json")]
answers! {
    fn kind;
    impl[K] IsJson<serde_json::Value, K> => Compares<serde_json::Value, Plus<K, { replaced(0, JSON, false) }>>;
}

answers! {
    fn kind;
    impl[T: Inspect, K] HoldsModel<T, K> => Compares<T, Plus<K, { replaced(0, MODEL, false) }>>;
    impl[T, K] IsOption<Option<T>, K> => Compares<Option<T>, Plus<K, { replaced(0, OPTION, false) }>>;
    impl[T, K] IsPlain<T, K> => Compares<T, K>;
}

chain! {
    /// Finds whether those values are `PartialEq`.
    Compares
    CannotCompare
}

answers! {
    fn compares;
    impl[T: PartialEq, K] Compares<T, K> => Plus<K, 1>;
    impl[T, K] CannotCompare<T, K> => Plus<K, 0>;
}
