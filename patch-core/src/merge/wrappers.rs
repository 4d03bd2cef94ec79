//! The strategies of `Box` and `Option`.

use alloc::boxed::Box;
use core::{marker::PhantomData, mem};

use super::{Compare, Finite, Flatten, Key, Merge, Nest, Pairing};
use crate::shape::{At, FlattenedKeys, Pointers};

/// The items of [`Merge`] that look only at the patch, for a wrapper whose patch is or points to
/// that of `$inner`.
macro_rules! patch_steps_of {
    ($inner:ty) => {
        const REPLACES: bool = <$inner>::REPLACES;
        const KEYS: FlattenedKeys = <$inner>::KEYS;

        fn make_overwrite(patch: &mut Self::Patch, at: &At<'_>) {
            <$inner>::make_overwrite(patch, at);
        }

        fn paths(patch: &Self::Patch, at: &At<'_>, out: &mut Pointers) {
            <$inner>::paths(patch, at, out);
        }

        fn is_null(patch: &Self::Patch) -> bool {
            <$inner>::is_null(patch)
        }

        fn replaces_all(patch: &Self::Patch) -> bool {
            <$inner>::replaces_all(patch)
        }

        #[inline]
        fn find(key: &[u8]) -> Option<usize> {
            <$inner>::find(key)
        }

        fn each_key(patch: &Self::Patch, visit: &mut dyn FnMut(Key<'_>)) {
            <$inner>::each_key(patch, visit);
        }

        fn each_lacking(patch: &Self::Patch, visit: &mut dyn FnMut(&'static str)) {
            <$inner>::each_lacking(patch, visit);
        }
    };
}

/// A `Box` around what `S` merges.
pub struct Boxed<S>(PhantomData<S>);

impl<T: Nest> Nest for Box<T> {
    type Strategy = Boxed<T::Strategy>;
    const INDIRECT: bool = true;
}

impl<Levels, T: Finite<Levels>> Finite<Levels> for Box<T> {}

impl<S: Merge> Merge for Boxed<S> {
    type Target = Box<S::Target>;
    type Patch = Box<S::Patch>;
    type Undo = Option<Box<S::Undo>>;

    patch_steps_of!(S);

    fn merge(
        target: &mut Self::Target,
        patch: &mut Self::Patch,
        undo: &mut Self::Undo,
        at: &At<'_>,
    ) {
        S::merge(target, patch, undo.insert(Box::default()), at);
    }

    fn revert(target: &mut Self::Target, patch: &mut Self::Patch, undo: &mut Self::Undo) {
        if let Some(undo) = undo {
            S::revert(target, patch, undo);
        }
    }

    fn build(patch: Self::Patch, at: &At<'_>) -> Option<Self::Target> {
        S::build(*patch, at).map(Box::new)
    }

    fn pair(old: &mut Self::Target, new: &mut Self::Target, step: Pairing) {
        S::pair(old, new, step);
    }

    fn then(first: &mut Self::Patch, later: Self::Patch, at: &At<'_>) {
        S::then(first, *later, at);
    }
}

impl<S: Compare> Compare for Boxed<S> {
    fn diff(old: Option<&Self::Target>, new: &Self::Target, at: &At<'_>) -> Self::Patch {
        Box::new(S::diff(old.map(|old| &**old), new, at))
    }
}

impl<S: Flatten> Flatten for Boxed<S> {
    fn empty() -> Self::Patch {
        Box::new(S::empty())
    }
}

/// The undo of a value that is either merged or replaced.
pub struct Either<U, T> {
    pub(super) merged: Option<U>,
    /// The old value.
    pub(super) replaced: Option<T>,
}

impl<U, T> Default for Either<U, T> {
    #[inline]
    fn default() -> Self {
        Self { merged: None, replaced: None }
    }
}

impl<U, T> Either<U, T> {
    /// Puts `new` in the place of `target`, if it could be built.
    #[inline]
    pub(super) fn replace(&mut self, target: &mut T, new: Option<T>) {
        self.replaced = new.map(|new| mem::replace(target, new));
    }
}

/// An `Option` around what `S` merges, where the derive cannot see it: behind an alias or a `Box`,
/// or in a map's values. Null is the patch `None`.
pub struct Optional<S>(PhantomData<S>);

impl<T: Nest> Nest for Option<T> {
    type Strategy = Optional<T::Strategy>;
    const INDIRECT: bool = T::INDIRECT;
}

impl<Levels, T: Finite<Levels>> Finite<Levels> for Option<T> {}

impl<S: Merge> Merge for Optional<S> {
    type Target = Option<S::Target>;
    type Patch = Option<S::Patch>;
    type Undo = Either<S::Undo, Self::Target>;

    const REPLACES: bool = S::REPLACES;

    fn merge(
        target: &mut Self::Target,
        patch: &mut Self::Patch,
        undo: &mut Self::Undo,
        at: &At<'_>,
    ) {
        match (target, patch) {
            (Some(target), Some(patch)) => {
                S::merge(target, patch, undo.merged.get_or_insert_default(), at)
            }
            (target, patch) => undo.replace(target, Self::build(patch.take(), at)),
        }
    }

    fn revert(target: &mut Self::Target, patch: &mut Self::Patch, undo: &mut Self::Undo) {
        if let Some(old) = &mut undo.replaced {
            mem::swap(target, old);
        } else if let (Some(target), Some(patch), Some(undo)) = (target, patch, &mut undo.merged) {
            S::revert(target, patch, undo);
        }
    }

    fn build(patch: Self::Patch, at: &At<'_>) -> Option<Self::Target> {
        patch.map_or(Some(None), |patch| S::build(patch, at).map(Some))
    }

    fn pair(old: &mut Self::Target, new: &mut Self::Target, step: Pairing) {
        if let (Some(old), Some(new)) = (old, new) {
            S::pair(old, new, step);
        }
    }

    fn then(first: &mut Self::Patch, later: Self::Patch, at: &At<'_>) {
        match (first, later) {
            (Some(first), Some(later)) => S::then(first, later, at),
            (first, later) => {
                *first = later;
                Self::make_overwrite(first, at);
            }
        }
    }

    fn make_overwrite(patch: &mut Self::Patch, at: &At<'_>) {
        if let Some(patch) = patch {
            S::make_overwrite(patch, at);
        }
    }

    fn paths(patch: &Self::Patch, at: &At<'_>, out: &mut Pointers) {
        if let Some(patch) = patch {
            S::paths(patch, at, out);
        }
    }

    fn is_null(patch: &Self::Patch) -> bool {
        patch.as_ref().is_none_or(S::is_null)
    }

    fn replaces_all(patch: &Self::Patch) -> bool {
        patch.as_ref().is_none_or(S::replaces_all)
    }
}

impl<S: Compare> Compare for Optional<S> {
    fn diff(old: Option<&Self::Target>, new: &Self::Target, at: &At<'_>) -> Self::Patch {
        let old = old.and_then(Option::as_ref);
        if old.is_some() != new.is_some() {
            at.note_change();
        }
        new.as_ref().map(|new| S::diff(old, new, at))
    }
}
