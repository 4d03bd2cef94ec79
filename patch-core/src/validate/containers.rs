//! [`Inspect`] and [`Protects`] for the standard library's pointers, collections, tuples and
//! ranges, so that a model inside any of them is found.

use alloc::borrow::{Cow, ToOwned};
use alloc::collections::{BTreeSet, BinaryHeap, LinkedList, VecDeque};
use alloc::{boxed::Box, rc::Rc, string::String, vec::Vec};
use core::{cell::RefCell, cmp::Reverse, ops::Bound};

use super::protected::{Both, protects_as};
use super::{Bits, Inspect, Levels, PartLocation, Protects, Visit};

/// Implements the traits for a container of one value. `$reach` is an `Option` of a reference or a
/// guard that dereferences to that value. If it is `None`, the value is not visited.
macro_rules! inspect_inner {
    (impl[$($generics:tt)*] $container:ty, |$this:ident| $reach:expr) => {
        impl<$($generics)*> $crate::validate::Inspect for $container
        where
            T: $crate::validate::Inspect,
        {
            fn inspect_parts(&self, visit: &mut $crate::validate::Visit<'_>) {
                let $this = self;
                if let Some(content) = $reach {
                    let content: &T = &content;
                    visit($crate::validate::PartLocation::Inner, Some(&$crate::validate::Unsized(content)));
                }
            }

            fn inspects_as_none(&self) -> bool {
                let $this = self;
                $reach.is_some_and(|content| T::inspects_as_none(&content))
            }
        }

        $crate::validate::protects_as!(impl[$($generics)*] $container => T);
    };
}
#[cfg(feature = "sqlx")]
pub(crate) use inspect_inner;

/// Implements the traits for a list or a set of `T`.
macro_rules! inspect_items {
    ($(impl[$($generics:tt)*] $list:ty;)*) => {$(
        impl<$($generics)*> $crate::validate::Inspect for $list
        where
            T: $crate::validate::Inspect,
        {
            fn inspect_parts(&self, visit: &mut $crate::validate::Visit<'_>) {
                for (index, item) in self.iter().enumerate() {
                    visit($crate::validate::PartLocation::Item(index), Some(item));
                }
            }
        }

        $crate::validate::protects_as!(impl[$($generics)*] $list => T);
    )*};
}
#[cfg(feature = "indexmap")]
pub(crate) use inspect_items;

/// Wraps a reference to an unsized value, such as a slice, which cannot itself be turned into a
/// `&dyn Inspect`.
pub(crate) struct Unsized<'a, T: ?Sized>(pub &'a T);

impl<T: Inspect + ?Sized> Inspect for Unsized<'_, T> {
    fn inspected_shape(&self) -> Option<&'static crate::shape::Shape> {
        self.0.inspected_shape()
    }

    fn inspect_parts(&self, visit: &mut Visit<'_>) {
        self.0.inspect_parts(visit);
    }

    fn run_own_rules(&self, at: &crate::shape::At<'_>) {
        self.0.run_own_rules(at);
    }
}

impl<T: Inspect> Inspect for Option<T> {
    fn inspect_parts(&self, visit: &mut Visit<'_>) {
        if let Some(value) = self {
            visit(PartLocation::Inner, Some(value));
        }
    }

    fn inspects_as_none(&self) -> bool {
        self.is_none()
    }
}

protects_as!(impl[T] Option<T> => T);

inspect_inner!(impl[T: ?Sized] &T, |this| Some(this));
inspect_inner!(impl[T: ?Sized] Box<T>, |this| Some(this));
inspect_inner!(impl[T: ?Sized] Rc<T>, |this| Some(this));
#[cfg(target_has_atomic = "ptr")]
inspect_inner!(impl[T: ?Sized] alloc::sync::Arc<T>, |this| Some(this));
inspect_inner!(impl[T: ToOwned + ?Sized] Cow<'_, T>, |this| Some(this));
inspect_inner!(impl[T] Reverse<T>, |this| Some(&this.0));
// A value that is locked elsewhere did not come from a patch. Waiting for it could deadlock.
inspect_inner!(impl[T: ?Sized] RefCell<T>, |this| this.try_borrow().ok());
#[cfg(feature = "std")]
inspect_inner!(impl[T: ?Sized] std::sync::Mutex<T>, |this| this.try_lock().ok());
#[cfg(feature = "std")]
inspect_inner!(impl[T: ?Sized] std::sync::RwLock<T>, |this| this.try_read().ok());

inspect_items! {
    impl[T] Vec<T>;
    impl[T] [T];
    impl[T, const N: usize] [T; N];
    impl[T] VecDeque<T>;
    impl[T] LinkedList<T>;
    impl[T] BinaryHeap<T>;
    impl[T] BTreeSet<T>;
}

#[cfg(feature = "std")]
inspect_items! {
    impl[T, H] std::collections::HashSet<T, H>;
}

/// A member of a tuple or a `Result` that can be inspected: a model, a container of models, or a
/// scalar.
///
/// This matters only for a tuple behind a type alias. If the tuple is written out in the field's
/// type, the derive visits its members itself, and they can be of any type.
pub trait TupleMember {
    /// See [`Protects::Protection`].
    type Protection<L: Levels>: super::Protection;

    /// The member, if it can hold a model.
    fn part(&self) -> Option<&dyn Inspect> {
        None
    }
}

impl<T: Inspect + Protects> TupleMember for T {
    type Protection<L: Levels> = T::Protection<L>;

    fn part(&self) -> Option<&dyn Inspect> {
        Some(self)
    }
}

macro_rules! scalar_members {
    ($($ty:ty)*) => {$(
        impl TupleMember for $ty {
            type Protection<L: Levels> = Bits<0>;
        }
    )*};
}

scalar_members!(bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize String);

macro_rules! both {
    ($last:ident) => { $last::Protection<L> };
    ($first:ident $($later:ident)*) => { Both<$first::Protection<L>, both!($($later)*)> };
}

macro_rules! inspect_tuples {
    ($(($($member:ident $index:tt),*))*) => {$(
        impl<$($member: TupleMember),*> Inspect for ($($member,)*) {
            fn inspect_parts(&self, visit: &mut Visit<'_>) {
                $(visit(PartLocation::Item($index), self.$index.part());)*
            }
        }

        impl<$($member: TupleMember),*> Protects for ($($member,)*) {
            type OwnProtection = Bits<0>;
            type Protection<L: Levels> = both!($($member)*);
        }
    )*};
}

inspect_tuples!((A 0) (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));

impl<T: TupleMember, E: TupleMember> Inspect for Result<T, E> {
    fn inspect_parts(&self, visit: &mut Visit<'_>) {
        match self {
            Ok(value) => visit(PartLocation::Entry(0, &"Ok"), value.part()),
            Err(error) => visit(PartLocation::Entry(0, &"Err"), error.part()),
        }
    }
}

impl<T: TupleMember, E: TupleMember> Protects for Result<T, E> {
    type OwnProtection = Bits<0>;
    type Protection<L: Levels> = both!(T E);
}

/// Implements the traits for a range, which serde writes with these keys.
macro_rules! inspect_ranges {
    ($($range:ty, |$this:ident| $ends:expr;)*) => {$(
        impl<T: Inspect> Inspect for $range {
            fn inspect_parts(&self, visit: &mut Visit<'_>) {
                let $this = self;
                for (position, (key, end)) in $ends.into_iter().enumerate() {
                    visit(PartLocation::Entry(position, &key), Some(end));
                }
            }
        }

        protects_as!(impl[T] $range => T);
    )*};
}

inspect_ranges! {
    core::ops::Range<T>, |this| [("start", &this.start), ("end", &this.end)];
    core::ops::RangeInclusive<T>, |this| [("start", this.start()), ("end", this.end())];
    core::ops::RangeFrom<T>, |this| [("start", &this.start)];
    core::ops::RangeTo<T>, |this| [("end", &this.end)];
    Bound<T>, |this| match this {
        Bound::Included(end) => Some(("Included", end)),
        Bound::Excluded(end) => Some(("Excluded", end)),
        Bound::Unbounded => None,
    };
}
