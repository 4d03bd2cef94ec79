//! Questions about a field's type, which a derive cannot answer from its spelling.
//!
//! `Probe::<T>::ITEM` finds an inherent item if the bounds of its impl hold for `T`, and otherwise
//! the item of the same name in [`Fallback`]. This sees through aliases. For a type parameter it
//! sees only the declared bounds.

use alloc::vec::Vec;
use core::marker::PhantomData;

use crate::merge::{Answer, Finite, Keyed, List, Merge, Nest};
use crate::shape::FlattenedKeys;
use crate::validate::Twelve;
use crate::wire::Guarded;

/// Stands for the type `T`.
pub struct Probe<T>(pub PhantomData<T>);

/// The answers where no inherent impl of [`Probe`] applies.
pub trait Fallback<T> {
    /// Whether `nested` can merge the type.
    const NESTS: bool = false;
    /// Whether it is a pointer or a collection of nested values.
    const INDIRECT: bool = false;
    /// See [`Nest::MERGES_UNASKED`].
    const MERGES_UNASKED: bool = false;
    /// Whether it is `Serialize`.
    const SERIALIZES: bool = false;
    /// Whether it is `Deserialize`, without borrowing.
    const DESERIALIZES: bool = false;
    /// Whether it is a map whose entries `via_serde` can merge one by one.
    const VIA_SERDE_BY_ENTRY: bool = false;
    /// Whether `key` can merge it.
    const LIST: bool = false;
    /// Its `PartialEq`.
    const EQ: Option<fn(&T, &T) -> bool> = None;
    /// Whether it is known not to be recursive.
    const FINITE: bool = false;
    /// Whether `entries` can merge it.
    const KEYED: bool = false;
    /// Whether it is an `Option`.
    const OPTION: bool = false;
    /// Whether it is a JSON value.
    const JSON: bool = false;
    /// The keys that it takes when flattened, if it is a model or a map.
    const KEYS: Option<FlattenedKeys> = None;
    /// Whether those are unknown, as a type.
    const KEYS_UNKNOWN: Answer<true> = Answer;
    /// The keys that its `Deserialize` asks for.
    const READS: fn() -> Vec<&'static str> = Vec::new;
    /// Whether its `Deserialize` reads a value from null.
    const HAS_NULL_VALUE: fn() -> bool = || false;
    /// How to read and write it.
    const CODEC: PhantomData<Guarded> = PhantomData;
    /// The value that it has when absent, without a default: `None` or `PhantomData`.
    const ABSENT: Option<fn() -> T> = None;
    /// Its `Default`.
    const DEFAULT: Option<fn() -> T> = None;
    /// Its `Clone`.
    const CLONE: Option<fn(&T) -> T> = None;

    /// Whether the value is known to be written as null.
    fn is_null(_value: &T) -> bool {
        false
    }
}

impl<T> Fallback<T> for Probe<T> {}

impl<T: Nest> Probe<T> {
    pub const NESTS: bool = true;
    pub const INDIRECT: bool = T::INDIRECT;
    pub const MERGES_UNASKED: bool = T::MERGES_UNASKED;
}

impl<T: serde::Serialize> Probe<T> {
    pub const SERIALIZES: bool = true;
}

impl<T: List> Probe<T> {
    pub const LIST: bool = true;
}

impl<T: PartialEq> Probe<T> {
    pub const EQ: Option<fn(&T, &T) -> bool> = Some(T::eq);
}

impl<T: Finite<Twelve>> Probe<T> {
    pub const FINITE: bool = true;
}

impl<T: Keyed> Probe<T> {
    pub const KEYED: bool = true;
}

impl<T: Nest> Probe<T> {
    pub const KEYS: Option<FlattenedKeys> = Some(T::Strategy::KEYS);
    pub const KEYS_UNKNOWN: Answer<false> = Answer;
}

impl<T: serde::de::DeserializeOwned> Probe<T> {
    pub const READS: fn() -> Vec<&'static str> = crate::wire::keys_read_by::<T>;
    pub const DESERIALIZES: bool = true;
}

impl<'de, T: serde::Deserialize<'de>> Probe<T> {
    pub const HAS_NULL_VALUE: fn() -> bool = crate::wire::removable::has_null_value::<T>;
}

impl<T: Clone> Probe<T> {
    pub const CLONE: Option<fn(&T) -> T> = Some(T::clone);
}

/// The keys of a flattened field that is not patchable, from a probe's answers.
pub const fn keys(
    known: [Option<FlattenedKeys>; 2],
    keyed: bool,
    reads: fn() -> Vec<&'static str>,
) -> FlattenedKeys {
    match known {
        [Some(keys), _] | [_, Some(keys)] => keys,
        _ if keyed => FlattenedKeys::Rest,
        _ => FlattenedKeys::Foreign(reads),
    }
}

impl<T> Probe<Option<T>> {
    pub const OPTION: bool = true;
    pub const ABSENT: Option<fn() -> Option<T>> = Some(|| None);

    pub fn is_null(value: &Option<T>) -> bool {
        value.is_none()
    }
}

impl<T: ?Sized> Probe<PhantomData<T>> {
    pub const ABSENT: Option<fn() -> PhantomData<T>> = Some(|| PhantomData);
}

impl<T: Default> Probe<T> {
    pub const DEFAULT: Option<fn() -> T> = Some(T::default);
}

/// Chooses a type by an [`Answer`].
pub trait Pick<Yes, No> {
    /// The chosen type.
    type Chosen;
}

impl<Yes, No> Pick<Yes, No> for Answer<true> {
    type Chosen = Yes;
}

impl<Yes, No> Pick<Yes, No> for Answer<false> {
    type Chosen = No;
}

/// Names `T`, unless the [`Answer`] failed to evaluate. Then it names rustc's error type, about
/// which nothing more is reported, so one misuse gives one message.
pub trait Pass<T> {
    /// `T`.
    type Passed;
}

impl<T, const YES: bool> Pass<T> for Answer<YES> {
    type Passed = T;
}
