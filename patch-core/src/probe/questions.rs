//! Single facts about a field's type, which a derive cannot tell from its tokens.
//!
//! `Probe::<T>::DEFAULT` resolves to the inherent constant if `T: Default` holds, and otherwise to
//! the constant of the same name in the trait [`Fallback`]. Every other item works alike. A probe
//! sees through type aliases. For a type parameter it sees only the declared bounds.

use alloc::vec::Vec;
use core::marker::PhantomData;

use crate::merge::{Answer, Finite, Keyed, List, Merge, Nest};
use crate::shape::FlattenedKeys;
use crate::validate::Twelve;
use crate::wire::Guarded;

/// The probe for the type `T`.
pub struct Probe<T>(pub PhantomData<T>);

/// The answers where no inherent impl of [`Probe`] applies.
pub trait Fallback<T> {
    /// Whether `nested` can merge the type.
    const NESTS: bool = false;
    /// Whether `nested` can merge the type, and it is a pointer or a collection, through which a
    /// model could hold itself.
    const INDIRECT: bool = false;
    /// Whether a flattened map merges such values even without `nested`. See
    /// [`Nest::MERGES_UNASKED`].
    const MERGES_UNASKED: bool = false;
    /// Whether the type is `Serialize`.
    const SERIALIZES: bool = false;
    /// Whether the type is `DeserializeOwned`.
    const DESERIALIZES: bool = false;
    /// Whether the type is a map whose entries `via_serde` can merge one by one.
    const VIA_SERDE_BY_ENTRY: bool = false;
    /// Whether `key` can merge the type.
    const LIST: bool = false;
    /// Whether `append` can add to the type.
    const COLLECTION: bool = false;
    /// The type's `PartialEq::eq`, if it has one.
    const EQ: Option<fn(&T, &T) -> bool> = None;
    /// Whether the type is known not to lead to a recursive model.
    const FINITE: bool = false;
    /// Whether the type is a map that `entries` can merge.
    const KEYED: bool = false;
    /// Whether the type is an `Option`.
    const OPTION: bool = false;
    /// Whether the type is `serde_json::Value`.
    const JSON: bool = false;
    /// The keys that the type has when it is flattened, if it is a model or a map.
    const KEYS: Option<FlattenedKeys> = None;
    /// Whether `KEYS` is `None`. The answer is a type, so it can be had for a generic `T`.
    const KEYS_UNKNOWN: Answer<true> = Answer;
    /// Lists the keys that the type's `Deserialize` asks for.
    const READS: fn() -> Vec<&'static str> = Vec::new;
    /// Tells whether the type's `Deserialize` accepts null.
    const HAS_NULL_VALUE: fn() -> bool = || false;
    /// The codec that deserializes and serializes the type.
    const CODEC: PhantomData<Guarded> = PhantomData;
    /// Makes the value of an absent field that has no default. Only `Option` and `PhantomData` have
    /// such a value.
    const ABSENT: Option<fn() -> T> = None;
    /// The type's `Default::default`, if it has one.
    const DEFAULT: Option<fn() -> T> = None;
    /// The type's `Clone::clone`, if it has one.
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

impl<T: crate::merge::Collection> Probe<T> {
    pub const COLLECTION: bool = true;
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

/// The keys of a flattened field that is not patchable. The arguments are a probe's `KEYS` for the
/// field's type with and without its pointers, and its `KEYED` and `READS`.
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

/// An `if` for types: gives `Yes` for `Answer<true>`, and `No` for `Answer<false>`.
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

/// Gives `T`, unless the constant in the [`Answer`] panicked. Then it gives rustc's error type,
/// about which nothing more is reported, so one misuse gives one message.
pub trait Pass<T> {
    /// `T`.
    type Passed;
}

impl<T, const YES: bool> Pass<T> for Answer<YES> {
    type Passed = T;
}
