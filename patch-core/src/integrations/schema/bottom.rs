//! Decides whether the schema of a merged field starts from the schema of the field's own type.
//!
//! A map under `nested` may hold models or plain values, and the derive cannot see which. The schema
//! of plain values comes from their type. A model is described by its patch, and need not have a
//! schema itself. So the derive declares a *stand-in* for each case: a private struct for schemars or
//! utoipa to describe. The constants of [`Bottom`] pick one of the two at compile time.

use crate::json::via_serde::{ReplaceFlattened, ViaSerde};
use crate::merge::{Answer, Boxed, Derived, Entries, Items, Json, Optional, Replace, Through};

/// What a strategy, the type that merges a field, does with the innermost values inside any maps,
/// `Option`s and pointers.
pub trait Bottom {
    /// Whether those values are replaced whole, and so are deserialized by their own type.
    const IS_REPLACED: bool = false;
    /// Whether they are JSON values, which are merged by RFC 7396.
    const IS_JSON: bool = false;
}

impl<T, K, const EQ: bool> Bottom for Replace<T, K, EQ> {
    const IS_REPLACED: bool = true;
}

impl Bottom for Json {
    const IS_JSON: bool = true;
}

impl<T, K> Bottom for Derived<T, K> {}

impl<S> Bottom for Items<S> {}

impl<T> Bottom for ReplaceFlattened<T> {}

impl<T, C, const EQ: bool> Bottom for ViaSerde<T, C, EQ> {}

macro_rules! look_inside {
    ($(impl[$($generics:tt)*] $strategy:ty;)*) => {$(
        impl<S: Bottom, $($generics)*> Bottom for $strategy {
            const IS_REPLACED: bool = S::IS_REPLACED;
            const IS_JSON: bool = S::IS_JSON;
        }
    )*};
}

look_inside! {
    impl[] Boxed<S>;
    impl[] Optional<S>;
    impl[W] Through<W, S>;
    impl[M] Entries<M, S>;
}

/// Names `T` for `Answer<false>`, and `bool` for `Answer<true>`. The [`Answer`] says whether the
/// stand-in that uses the field's own type `T` is picked.
///
/// That stand-in must compile even if it is not picked and `T` has no schema. So its schema impl has
/// the bound that `Assumed` has a schema. If the stand-in is not picked, the bound is on `T`, and the
/// impl simply may not apply. If it is picked, the bound is on `bool` and always holds, so a `T`
/// without a schema is a compile error.
pub trait Unless<T: ?Sized> {
    /// `T`, or else a type that has a schema.
    type Assumed: ?Sized;
}

impl<T: ?Sized> Unless<T> for Answer<true> {
    type Assumed = bool;
}

impl<T: ?Sized> Unless<T> for Answer<false> {
    type Assumed = T;
}
