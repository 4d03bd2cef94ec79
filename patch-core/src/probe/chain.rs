//! Runs several tests on a type in one method call. The first test that holds gives the answer.
//!
//! Each test is a struct that dereferences to the next test. All of them have a method of the same
//! name, each under its own bounds. To resolve `IsMap::<T>::NEW.judge()`, the compiler follows the
//! `Deref` impls until it finds a `judge` whose bounds hold for `T`. The return type of that method
//! is the answer. Only that type matters, and the methods are never run.

/// Declares the tests of one chain, in order. `T` is the type that is tested, and `Known` carries
/// the answers of earlier chains.
macro_rules! chain {
    ($(#[$doc:meta])* $test:ident $($(#[$later_doc:meta])* $later:ident)*) => {
        $(#[$doc])*
        pub struct $test<T: ?Sized, Known = ()>(core::marker::PhantomData<fn(&T, Known)>);

        impl<T: ?Sized, Known> $test<T, Known> {
            /// The only value.
            pub const NEW: Self = Self(core::marker::PhantomData);
        }

        chain!(@link $test $($later)*);
        chain!($($(#[$later_doc])* $later)*);
    };
    () => {};
    (@link $last:ident) => {};
    (@link $test:ident $next:ident $($later:ident)*) => {
        impl<T: ?Sized, Known> core::ops::Deref for $test<T, Known> {
            type Target = $next<T, Known>;

            fn deref(&self) -> &Self::Target {
                &$next(core::marker::PhantomData)
            }
        }
    };
}

/// Implements the method `$method` for the tests of a chain. Each line has the form
/// `impl[generics] Test<T> => Answer where [bounds];`.
macro_rules! answers {
    (fn $method:ident; $(impl[$($generics:tt)*] $test:ty => $answer:ty $(where [$($bound:tt)*])?;)*) => {$(
        impl<$($generics)*> $test $(where $($bound)*)? {
            pub fn $method(&self) -> $answer {
                <$answer>::NEW
            }
        }
    )*};
}

pub(super) use {answers, chain};
