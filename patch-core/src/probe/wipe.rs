//! The wipe check: whether a value that is replaced whole may be an object.
//!
//! If `{"size":{"width":2}}` replaces a `Size`, the stored height is lost. So a field that does not
//! say how it is patched is a compile error if its type could be merged. Otherwise it gets a
//! warning, unless its type is known not to be an object.
//!
//! The derive emits `FieldType::<T>::NEW.judge().judge()…`. Each call runs a chain (`chain.rs`)
//! of tests, and either returns a *verdict* or looks inside one wrapper, such as an `Option`. The
//! tests go by the traits that a type implements and never by its name, so no cargo feature changes
//! a verdict.

use alloc::{boxed::Box, string::String};
use core::ops::{Add, Deref, Index, Neg};
use core::{fmt::Display, hash::Hash, marker::PhantomData, str::FromStr, time::Duration};

use super::chain::{answers, chain};
use crate::Partial;
use crate::merge::{Answer, Model};

chain! {
    /// Recognizes the language's own types, and looks inside an `Option` or a `Box`.
    FieldType
    /// A model that is always sent whole, such as an enum of unit variants.
    IsWholeModel
    IsModel
    IsMap
    IsJsonValue
    /// The value type of another format, such as `toml::Value`. It may be `FromStr`, and yet can be
    /// a table.
    IsDocument
    IsParsedFromText
    /// Any other pointer or wrapper, which is judged by its content.
    IsPointer
    /// A box around text, such as a secret.
    IsBoxedText
    /// A date, a time or a duration.
    IsTime
    /// An offset from UTC, or a signed duration.
    IsOffset
    /// A list or a set.
    IsList
    IsUnknown
}

/// Records that the chain has looked inside a pointer other than `Box`.
pub struct BehindPointer;

/// The verdict for a type that could be merged. It is a compile error, unless `Known` is
/// [`BehindPointer`], which gets a warning.
pub struct Mergeable<T, Known>(PhantomData<fn(T, Known)>);

/// The verdict for a type that is not an object.
pub struct NoObject;

/// The verdict for the value type of another format, such as `toml::Value`, which is sometimes an
/// object. It gets a warning.
pub struct Document;

/// The verdict for a type about which no test has decided.
pub struct Unknown;

answers! {
    fn judge;
    impl[T, K] FieldType<Option<T>, K> => FieldType<T, K>;
    impl[T: ?Sized, K] FieldType<Box<T>, K> => FieldType<T, K>;
    impl[K] FieldType<str, K> => NoObject;
    impl[T, K] FieldType<[T], K> => NoObject;
    impl[T, K, const N: usize] FieldType<[T; N], K> => NoObject;
    impl[T: ?Sized, K] FieldType<PhantomData<T>, K> => NoObject;
    impl[K] FieldType<(), K> => NoObject;
    impl[A, K] FieldType<(A,), K> => NoObject;
    impl[A, B, K] FieldType<(A, B), K> => NoObject;
    impl[A, B, C, K] FieldType<(A, B, C), K> => NoObject;
    impl[A, B, C, D, K] FieldType<(A, B, C, D), K> => NoObject;
    impl[T: Model<HasParts = Answer<false>>, K] IsWholeModel<T, K> => NoObject;
    impl[T: Partial, K] IsModel<T, K> => Mergeable<T, K>;
    impl[Key, V, T: IntoIterator<Item = (Key, V)>, K] IsMap<T, K> => Mergeable<T, K>
        where [for<'a> &'a T: IntoIterator<Item = (&'a Key, &'a V)>];
    impl[T: From<()> + Index<usize, Output = T> + Index<&'static str, Output = T>, K]
        IsJsonValue<T, K> => Mergeable<T, K>;
    impl[T: Index<&'static str>, K] IsDocument<T, K> => Document;
    impl[T: FromStr, K] IsParsedFromText<T, K> => NoObject;
    impl[T: Deref, K] IsPointer<T, K> => FieldType<T::Target, BehindPointer>;
    impl[T: From<Box<str>> + From<String> + Default, K] IsBoxedText<T, K> => NoObject;
    impl[T: Add<Duration> + Copy, K] IsTime<T, K> => NoObject;
    impl[T: Neg<Output = T> + Display + Ord + Hash + Copy, K] IsOffset<T, K> => NoObject;
    impl[I, T: IntoIterator<Item = I> + FromIterator<I>, K] IsList<T, K> => NoObject
        where [for<'a> &'a T: IntoIterator<Item = &'a I>];
    impl[T: ?Sized, K] IsUnknown<T, K> => Unknown;
}

#[cfg(feature = "std")]
answers! {
    fn judge;
    impl[K] FieldType<std::path::Path, K> => NoObject;
}

/// The result of the wipe check, and what follows from it.
pub trait Verdict {
    /// An [`Answer`]: whether the type is known to be an object, at least sometimes.
    type IsObject: crate::merge::Bool;
    /// An [`Answer`]: whether the type may be an object. It is no only if the type is known never
    /// to be one.
    type MayBeObject: crate::merge::Bool;
    /// Whether it is a compile error if the field does not say how it is patched.
    const MUST_CHOOSE: bool = false;
    /// The type to name in that error.
    type Of: ?Sized;
}

/// Gives each verdict a `judge` that returns the verdict unchanged, so that the remaining calls do
/// nothing.
macro_rules! verdicts {
    ($(impl[$($generics:tt)*] $verdict:ty = $value:expr;)*) => {$(
        impl<$($generics)*> $verdict {
            pub const NEW: Self = $value;

            #[must_use]
            pub fn judge(self) -> Self {
                self
            }
        }
    )*};
}

verdicts! {
    impl[T, Known] Mergeable<T, Known> = Self(PhantomData);
    impl[] NoObject = Self;
    impl[] Document = Self;
    impl[] Unknown = Self;
}

macro_rules! meanings {
    ($(impl[$($generics:tt)*] $verdict:ty: is $is:literal, may be $may_be:literal;)*) => {$(
        impl<$($generics)*> Verdict for $verdict {
            type IsObject = Answer<$is>;
            type MayBeObject = Answer<$may_be>;
            type Of = ();
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> NeedsNoChoice<()> for $verdict {
            type Same = Self;
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> CodecNeedsNoChoice<()> for $verdict {
            type Same = Self;
        }
    )*};
}

meanings! {
    impl[] NoObject: is false, may be false;
    impl[] Unknown: is false, may be true;
    // The calls of `judge` ran out: the type has more wrappers than the derive looks through.
    impl[T: ?Sized, Known] FieldType<T, Known>: is false, may be true;
    impl[] Document: is true, may be true;
    impl[T] Mergeable<T, BehindPointer>: is true, may be true;
}

impl<T> Verdict for Mergeable<T, ()> {
    type IsObject = Answer<true>;
    type MayBeObject = Answer<true>;
    const MUST_CHOOSE: bool = true;
    type Of = T;
}

/// Implemented for the verdicts under which a field compiles without saying how it is patched.
#[diagnostic::on_unimplemented(
    message = "this field could be merged, so it must choose `nested`, `entries` or `replace`",
    label = "replacing the whole `{T}` would silently wipe the parts that a patch leaves out",
    note = "add `#[partial(nested)]` to merge it recursively, `#[partial(entries)]` to merge a map \
            by key, or `#[partial(replace)]` to replace it whole",
    note = "another crate's map or value type is merged by `#[partial(via_serde)]`"
)]
pub trait NeedsNoChoice<T: ?Sized> {
    /// The verdict itself. If the trait is not implemented this is rustc's error type, so the field
    /// gets no warning on top of its error.
    type Same;
}

/// Like [`NeedsNoChoice`], for a field whose codec rules `nested` and `entries` out.
#[diagnostic::on_unimplemented(
    message = "this field could be merged through its codec, so it must choose `via_serde` or `replace`",
    label = "replacing the whole `{T}` would silently wipe the parts that a patch leaves out",
    note = "add `#[partial(via_serde)]` to merge it, which needs the type to be written as well as \
            read, or `#[partial(replace)]` to replace it whole"
)]
pub trait CodecNeedsNoChoice<T: ?Sized> {
    /// As [`NeedsNoChoice::Same`].
    type Same;
}

/// Fails to compile if the verdict says that the field must have an attribute.
pub fn chosen<V: Verdict + NeedsNoChoice<V::Of>>(_verdict: V) -> PhantomData<V::Same> {
    PhantomData
}

/// Like [`chosen`], for a field with a codec.
pub fn chosen_with_codec<V: Verdict + CodecNeedsNoChoice<V::Of>>(
    _verdict: V,
) -> PhantomData<V::Same> {
    PhantomData
}

/// Like [`chosen`], for a field that compiles under any verdict.
pub fn unchosen<V: Verdict>(_verdict: V) -> PhantomData<V> {
    PhantomData
}

/// [`Verdict::MUST_CHOOSE`], for use in a constant. A constant cannot call `judge`, but it can hold
/// a closure that does.
pub const fn must_choose<V: Verdict>(_tests: fn() -> V) -> bool {
    V::MUST_CHOOSE
}

/// Whether a type may be an object, for use in a constant. `is_single` tells that the type holds at
/// most one scalar, which turns the verdict [`Unknown`] into a no.
pub const fn may_be_object<V: Verdict>(_tests: fn() -> V, is_single: bool) -> bool {
    use crate::merge::Bool;
    V::IsObject::YES || V::MayBeObject::YES && !is_single
}

/// Whether a `T` is at most one number in memory, as an enum of unit variants and an id are. Such a
/// value has no second part that a patch could wipe.
pub const fn is_one_scalar<T>() -> bool {
    size_of::<T>() <= align_of::<T>() && !core::mem::needs_drop::<T>()
}

/// The probe for a wrapper `W` that is made from an `A` or a `Box<A>`, and has no room for anything
/// else. secrecy's `SecretBox<A>` is such a wrapper, and hides its content from every other test.
pub struct Wraps<W, A: ?Sized>(PhantomData<fn(W, &A)>);

/// The answers for any other type.
pub trait WrapsNothing {
    /// Whether the wrapper holds only the value.
    const VALUE: bool = false;
    /// Whether it holds only a box of the value.
    const BOX: bool = false;
}

impl<W, A: ?Sized> WrapsNothing for Wraps<W, A> {}

impl<W: From<A>, A> Wraps<W, A> {
    pub const VALUE: bool = size_of::<W>() == size_of::<A>();
}

impl<W: From<Box<A>>, A: ?Sized> Wraps<W, A> {
    pub const BOX: bool = size_of::<W>() == size_of::<Box<A>>();
}
