//! What becomes of a field that makes no choice: an error if it could be merged, and a warning
//! unless it is known not to be an object.
//!
//! The derive emits a chain of tests on `FieldType::<T>::NEW`. Each is an inherent method that gives
//! a verdict if its bounds hold, and otherwise the method of [`NoMatch`] that passes the type on.
//! Types are known by what they can do, not by name, so that no cargo feature changes a verdict.

use alloc::{boxed::Box, string::String};
use core::ops::{Add, Deref, Index, Neg};
use core::{fmt::Display, hash::Hash, marker::PhantomData, str::FromStr, time::Duration};

use crate::Partial;
use crate::merge::{Answer, Model, Nest};

/// A field's type, about which no test has decided yet.
pub struct FieldType<T: ?Sized>(PhantomData<T>);

/// The verdict for a type that could be merged.
pub struct Mergeable<T>(PhantomData<T>);

/// The verdict for a type that is no object.
pub struct NoObject;

/// The verdict for a type that can be an object, and that later tests would take for none.
pub struct Unknown;

macro_rules! no_match {
    ($($(#[$doc:meta])* $test:ident)*) => {
        /// The outcome of each test where no inherent method applies.
        pub trait NoMatch: Sized {
            $($(#[$doc])* #[must_use] fn $test(self) -> Self { self })*
        }
    };
}

no_match! {
    /// Looks inside an `Option` or a `Box`, and knows the types that the language has.
    peel
    /// Looks inside any other pointer or wrapper.
    pointee
    /// Tests for a model without parts, such as an enum of unit variants.
    without_parts
    /// Tests for a `Partial` type.
    partial
    /// Tests for a map.
    map
    /// Tests for a JSON value.
    json
    /// Tests for the value type of another format, which is `FromStr` but can be a table.
    document
    /// Tests for a type that is parsed from text.
    parsed
    /// Tests for a box around text, such as a secret.
    boxed_text
    /// Tests for a date, a time or a duration.
    time
    /// Tests for an offset from UTC, or a signed duration.
    offset
    /// Tests for a list or a set.
    list
}

impl<T: ?Sized> NoMatch for FieldType<T> {}
impl<T> NoMatch for Mergeable<T> {}
impl NoMatch for NoObject {}
impl NoMatch for Unknown {}

impl<T: ?Sized> FieldType<T> {
    pub const NEW: Self = Self(PhantomData);
}

macro_rules! tests {
    ($(impl[$($generics:tt)*] $ty:ty { $test:ident -> $verdict:ty = $value:expr } $(where [$($bound:tt)*])?;)*) => {$(
        impl<$($generics)*> FieldType<$ty> $(where $($bound)*)? {
            pub fn $test(self) -> $verdict {
                $value
            }
        }
    )*};
}

tests! {
    impl[T] Option<T> { peel -> FieldType<T> = FieldType::NEW };
    impl[T: ?Sized] Box<T> { peel -> FieldType<T> = FieldType::NEW };
    impl[] str { peel -> NoObject = NoObject };
    impl[T] [T] { peel -> NoObject = NoObject };
    impl[T, const N: usize] [T; N] { peel -> NoObject = NoObject };
    impl[T: ?Sized] PhantomData<T> { peel -> NoObject = NoObject };
    impl[] () { peel -> NoObject = NoObject };
    impl[A] (A,) { peel -> NoObject = NoObject };
    impl[A, B] (A, B) { peel -> NoObject = NoObject };
    impl[A, B, C] (A, B, C) { peel -> NoObject = NoObject };
    impl[A, B, C, D] (A, B, C, D) { peel -> NoObject = NoObject };
    impl[T: Deref] T { pointee -> FieldType<T::Target> = FieldType::NEW };
    impl[T: Model + Nest<HasPartsToMerge = Answer<false>>] T { without_parts -> NoObject = NoObject };
    impl[T: Partial] T { partial -> Mergeable<T> = Mergeable(PhantomData) };
    impl[K, V, T: IntoIterator<Item = (K, V)>] T { map -> Mergeable<T> = Mergeable(PhantomData) }
        where [for<'a> &'a T: IntoIterator<Item = (&'a K, &'a V)>];
    impl[T: From<()> + Index<usize, Output = T> + Index<&'static str, Output = T>] T {
        json -> Mergeable<T> = Mergeable(PhantomData)
    };
    impl[T: Index<&'static str>] T { document -> Unknown = Unknown };
    impl[T: FromStr] T { parsed -> NoObject = NoObject };
    impl[T: From<Box<str>> + From<String> + Default] T { boxed_text -> NoObject = NoObject };
    impl[T: Add<Duration> + Copy] T { time -> NoObject = NoObject };
    impl[T: Neg<Output = T> + Display + Ord + Hash + Copy] T { offset -> NoObject = NoObject };
    impl[I, T: IntoIterator<Item = I> + FromIterator<I>] T { list -> NoObject = NoObject }
        where [for<'a> &'a T: IntoIterator<Item = &'a I>];
}

#[cfg(feature = "std")]
tests! {
    impl[] std::path::Path { peel -> NoObject = NoObject };
}

/// Whether to warn, once every test has run. The argument tells whether the type is too small to have two parts.
impl<T: ?Sized> FieldType<T> {
    pub fn warns<A: Not>(self, _is_one_scalar: A) -> A::Opposite {
        A::OPPOSITE
    }
}

impl<T> Mergeable<T> {
    pub fn warns<A>(self, _: A) -> Answer<true> {
        Answer
    }
}

impl Unknown {
    pub fn warns<A>(self, _: A) -> Answer<true> {
        Answer
    }
}

impl NoObject {
    pub fn warns<A>(self, _: A) -> Answer<false> {
        Answer
    }
}

/// Negates an [`Answer`].
pub trait Not {
    type Opposite;
    const OPPOSITE: Self::Opposite;
}

impl Not for Answer<true> {
    type Opposite = Answer<false>;
    const OPPOSITE: Answer<false> = Answer;
}

impl Not for Answer<false> {
    type Opposite = Answer<true>;
    const OPPOSITE: Answer<true> = Answer;
}

/// Holds for the field types that compile without a choice.
#[diagnostic::on_unimplemented(
    message = "this field could be merged, so it must choose `nested`, `entries` or `replace`",
    label = "replacing the whole `{T}` would silently wipe the parts that a patch leaves out",
    note = "add `#[partial(nested)]` to merge it recursively, `#[partial(entries)]` to merge a map \
            by key, or `#[partial(replace)]` to replace it whole",
    note = "another crate's map or value type is merged by `#[partial(via_serde)]`"
)]
pub trait NeedsNoChoice<T: ?Sized> {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized> NeedsNoChoice<T> for FieldType<T> {}

#[diagnostic::do_not_recommend]
impl NeedsNoChoice<()> for NoObject {}

/// Recovers the type for the error message.
pub trait Verdict {
    /// The field's type, without `Option` and `Box`.
    type Of: ?Sized;
    /// What the later tests go on with. After an error they have nothing to add.
    type Rest;
    const REST: Self::Rest;
}

impl<T: ?Sized> Verdict for FieldType<T> {
    type Of = T;
    type Rest = Self;
    const REST: Self = Self::NEW;
}

impl<T> Verdict for Mergeable<T> {
    type Of = T;
    type Rest = NoObject;
    const REST: NoObject = NoObject;
}

impl Verdict for NoObject {
    type Of = ();
    type Rest = Self;
    const REST: Self = Self;
}

/// Does not compile for [`Mergeable`].
pub fn chosen<V: Verdict + NeedsNoChoice<V::Of>>(_verdict: V) -> V::Rest {
    V::REST
}

/// Of a field's warnings only the first is given.
pub trait First<Verdict> {
    /// Whether to give this one.
    type Warns: Default;
    /// Whether one has been given now.
    type Warned: Default;
}

impl<const YES: bool> First<Answer<YES>> for Answer<false> {
    type Warns = Answer<YES>;
    type Warned = Answer<YES>;
}

impl<Verdict> First<Verdict> for Answer<true> {
    type Warns = Answer<false>;
    type Warned = Self;
}

/// See [`First`].
pub fn first<W: First<V>, V>(_warned: W, _verdict: V) -> (W::Warns, W::Warned) {
    Default::default()
}
