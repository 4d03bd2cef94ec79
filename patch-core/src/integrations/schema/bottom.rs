//! Whether a merged field is described by its own type, which only the compiler can tell.

use crate::json::via_serde::{ReplaceFlattened, ViaSerde};
use crate::merge::{Answer, Boxed, Derived, Entries, Items, Json, Optional, Replace, Through};

/// What a strategy does below its maps and wrappers.
pub trait Bottom {
    /// Whether the parser reads the values there by their own type.
    const IS_REPLACED: bool = false;
    /// Whether they are JSON values, which merge.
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

/// Names `T` unless the [`Answer`] is yes. A bound on that type lets a stand-in that will not be
/// used take for granted that `T` has a schema, and asks nothing of one that will.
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
