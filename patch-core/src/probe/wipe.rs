//! The compile error for a mergeable field that makes no choice.
//!
//! The derive emits `chosen(FieldType::<T>::NEW.peel()….partial().map().json())`. Each test is an
//! inherent method that gives [`Mergeable`] if its bounds hold, and otherwise the method of
//! [`NoMatch`] that passes the type on. Maps and JSON values are known by what they can do, not
//! by name, so that no cargo feature changes the verdict.

use alloc::boxed::Box;
use core::{marker::PhantomData, ops::Index};

use crate::Partial;

/// A field type that has not been shown to be mergeable.
pub struct FieldType<T: ?Sized>(PhantomData<T>);

/// A field type that could be merged.
pub struct Mergeable<T>(PhantomData<T>);

/// The outcome of each test where no inherent method applies.
pub trait NoMatch: Sized {
    /// Looks inside an `Option` or a `Box`.
    #[must_use]
    fn peel(self) -> Self {
        self
    }

    /// Tests for a `Partial` type.
    #[must_use]
    fn partial(self) -> Self {
        self
    }

    /// Tests for a map.
    #[must_use]
    fn map(self) -> Self {
        self
    }

    /// Tests for a JSON value.
    #[must_use]
    fn json(self) -> Self {
        self
    }
}

impl<T: ?Sized> NoMatch for FieldType<T> {}
impl<T> NoMatch for Mergeable<T> {}

impl<T: ?Sized> FieldType<T> {
    pub const NEW: Self = Self(PhantomData);
}

impl<T> FieldType<Option<T>> {
    pub fn peel(self) -> FieldType<T> {
        FieldType::NEW
    }
}

impl<T: ?Sized> FieldType<Box<T>> {
    pub fn peel(self) -> FieldType<T> {
        FieldType::NEW
    }
}

impl<T: Partial> FieldType<T> {
    pub fn partial(self) -> Mergeable<T> {
        Mergeable(PhantomData)
    }
}

impl<K, V, T: IntoIterator<Item = (K, V)>> FieldType<T>
where
    for<'a> &'a T: IntoIterator<Item = (&'a K, &'a V)>,
{
    pub fn map(self) -> Mergeable<T> {
        Mergeable(PhantomData)
    }
}

impl<T> FieldType<T>
where
    T: From<()> + Index<usize, Output = T> + Index<&'static str, Output = T>,
{
    pub fn json(self) -> Mergeable<T> {
        Mergeable(PhantomData)
    }
}

/// Holds for the field types that need no choice.
#[diagnostic::on_unimplemented(
    message = "this field could be merged, so it must choose `nested`, `entries` or `replace`",
    label = "replacing the whole `{T}` would silently wipe the parts that a patch leaves out",
    note = "add `#[partial(nested)]` to merge it recursively, `#[partial(entries)]` to merge a map \
            by key, or `#[partial(replace)]` to replace it whole"
)]
pub trait NeedsNoChoice<T: ?Sized> {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized> NeedsNoChoice<T> for FieldType<T> {}

/// Recovers the type for the error message.
pub trait Verdict {
    /// The field's type, without `Option` and `Box`.
    type Of: ?Sized;
}

impl<T: ?Sized> Verdict for FieldType<T> {
    type Of = T;
}

impl<T> Verdict for Mergeable<T> {
    type Of = T;
}

/// Compiles only for a [`FieldType`].
pub fn chosen<V: Verdict + NeedsNoChoice<V::Of>>(_verdict: V) {}
