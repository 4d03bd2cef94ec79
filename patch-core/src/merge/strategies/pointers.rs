//! The strategies of types that point to one value: `Box`, `Rc`, `Arc` and `Cow`.
//!
//! Two strategies share the work. [`Through`] reaches the value behind the model's pointer.
//! [`Boxed`] puts the patch in a box, so that the patch of a recursive model has a finite size. A
//! nested `Box<Node>` uses both: `Boxed<Through<Box<Node>, Struct<Node>>>`.

use alloc::{borrow::Cow, boxed::Box, rc::Rc};
use core::{marker::PhantomData, mem, ops::Deref};

use super::{Item, Keyed};
use crate::merge::strategy::nest_through;
use crate::merge::undo::{Either, begin};
use crate::merge::{Compare, Flatten, Key, Merge, Pairing};
use crate::shape::{At, FlattenedKeys, Outline, Pointers};

/// Forwards to `$inner` the members of [`Merge`] that look only at the patch. The wrapper's patch
/// must be the patch of `$inner`, or a box of it.
macro_rules! patch_steps_of {
    ($inner:ty) => {
        const REPLACES: bool = <$inner>::REPLACES;
        const KEYS: FlattenedKeys = <$inner>::KEYS;

        fn outline() -> Outline {
            <$inner>::outline()
        }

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
        fn find(key: &str) -> Option<usize> {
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

/// Merges as `S` does, but keeps the patch and the undo in boxes, so that a model can contain
/// itself.
pub struct Boxed<S>(PhantomData<S>);

impl<S: Merge> Merge for Boxed<S> {
    type Target = S::Target;
    type Patch = Box<S::Patch>;
    type Undo = Option<Box<S::Undo>>;

    patch_steps_of!(S);

    fn merge(target: &mut S::Target, patch: &mut Self::Patch, undo: &mut Self::Undo, at: &At<'_>) {
        S::merge(target, patch, undo.insert(Box::default()), at);
    }

    fn revert(target: &mut S::Target, patch: &mut Self::Patch, undo: &mut Self::Undo) {
        if let Some(undo) = undo {
            S::revert(target, patch, undo);
        }
    }

    fn changes(
        target: &S::Target,
        patch: &Self::Patch,
        undo: &Self::Undo,
        at: &At<'_>,
        out: &mut Pointers,
    ) {
        if let Some(undo) = undo {
            S::changes(target, patch, undo, at, out);
        }
    }

    fn equal(left: &S::Target, right: &S::Target) -> bool {
        S::equal(left, right)
    }

    fn build(patch: Self::Patch, at: &At<'_>) -> Option<S::Target> {
        S::build(*patch, at)
    }

    fn pair(old: &mut S::Target, new: &mut S::Target, step: Pairing, at: &At<'_>) {
        S::pair(old, new, step, at);
    }

    fn then(first: &mut Self::Patch, later: &mut Self::Patch, at: &At<'_>) {
        S::then(first, later, at);
    }

    fn empty() -> Option<Self::Patch> {
        S::empty().map(Box::new)
    }
}

impl<S: Compare> Compare for Boxed<S> {
    fn diff(old: Option<&S::Target>, new: &S::Target, at: &At<'_>) -> Self::Patch {
        Box::new(S::diff(old, new, at))
    }
}

impl<S: Flatten> Flatten for Boxed<S> {}

/// A pointer that holds one value, and is serialized as that value.
pub trait Wrapper: Deref<Target: Sized> + Sized {
    /// Wraps `content`.
    fn wrap(content: Self::Target) -> Self;

    /// The content, to change. `None` if another pointer shares it.
    fn unshared(&mut self) -> Option<&mut Self::Target>;

    /// A wrapper around a copy of the content, if that is shared.
    fn copy_if_shared(&mut self) -> Option<Self> {
        None
    }
}

/// Merges the content of the pointer `W` with `S`. Shared content is copied first, so that its
/// other holders never see a change. To revert is then to put the shared pointer back.
pub struct Through<W, S>(PhantomData<(W, S)>);

impl<W: Wrapper, S: Merge<Target = W::Target>> Merge for Through<W, S> {
    type Target = W;
    type Patch = S::Patch;
    type Undo = Either<S::Undo, W>;

    patch_steps_of!(S);

    fn merge(target: &mut W, patch: &mut S::Patch, undo: &mut Self::Undo, at: &At<'_>) {
        let copy = target.copy_if_shared();
        undo.replace(target, copy);
        if let Some(content) = target.unshared() {
            S::merge(content, patch, begin(&mut undo.merged), at);
        }
    }

    fn revert(target: &mut W, patch: &mut S::Patch, undo: &mut Self::Undo) {
        if let Some(shared) = &mut undo.replaced {
            return mem::swap(target, shared);
        }
        // The content was not shared before the merge, but a validator may since have kept a clone
        // of the pointer.
        if let (Some(content), Some(undo)) = (unshare(target), &mut undo.merged) {
            S::revert(content, patch, undo);
        }
    }

    fn changes(target: &W, patch: &S::Patch, undo: &Self::Undo, at: &At<'_>, out: &mut Pointers) {
        if let Some(undo) = &undo.merged {
            S::changes(target, patch, undo, at, out);
        }
    }

    fn equal(left: &W, right: &W) -> bool {
        S::equal(left, right)
    }

    fn build(patch: S::Patch, at: &At<'_>) -> Option<W> {
        S::build(patch, at).map(W::wrap)
    }

    fn pair(old: &mut W, new: &mut W, step: Pairing, at: &At<'_>) {
        if let (Some(old), Some(new)) = (unshare(old), unshare(new)) {
            S::pair(old, new, step, at);
        }
    }

    fn then(first: &mut S::Patch, later: &mut S::Patch, at: &At<'_>) {
        S::then(first, later, at);
    }

    fn empty() -> Option<S::Patch> {
        S::empty()
    }
}

/// The content of `wrapper`, to change, after copying it if it is shared.
fn unshare<W: Wrapper>(wrapper: &mut W) -> Option<&mut W::Target> {
    if let Some(copy) = wrapper.copy_if_shared() {
        *wrapper = copy;
    }
    wrapper.unshared()
}

impl<W: Wrapper, S: Compare<Target = W::Target>> Compare for Through<W, S> {
    fn diff(old: Option<&W>, new: &W, at: &At<'_>) -> S::Patch {
        S::diff(old.map(|old| &**old), new, at)
    }
}

impl<W: Wrapper, S: Flatten<Target = W::Target>> Flatten for Through<W, S> {}

impl<T> Wrapper for Box<T> {
    fn wrap(content: T) -> Self {
        Self::new(content)
    }

    fn unshared(&mut self) -> Option<&mut T> {
        Some(self)
    }
}

nest_through! {
    impl[T] Box<T> => Boxed<Through<Self, T::Strategy>>;
    const INDIRECT: bool = true;
    const MERGES_UNASKED: bool = T::MERGES_UNASKED;
}

impl<T: Keyed> Keyed for Box<T> {
    type Entry = T::Entry;
    type By<S: Merge<Target = T::Entry>> = Boxed<Through<Self, T::By<S>>>;
}

impl<T: Item> Item for Box<T> {}

/// Implements the traits of this file for `Rc` and `Arc`.
macro_rules! counted_pointers {
    ($($(#[$condition:meta])? $pointer:ty;)*) => {$(
        $(#[$condition])?
        const _: () = {
            impl<T: Clone> Wrapper for $pointer {
                fn wrap(content: T) -> Self {
                    Self::new(content)
                }

                fn unshared(&mut self) -> Option<&mut T> {
                    Self::get_mut(self)
                }

                fn copy_if_shared(&mut self) -> Option<Self> {
                    Self::get_mut(self).is_none().then(|| Self::new(T::clone(self)))
                }
            }

            nest_through! {
                impl[T: Clone] $pointer => Boxed<Through<Self, T::Strategy>>;
                const INDIRECT: bool = true;
                const MERGES_UNASKED: bool = false;
            }

            impl<T: Keyed + Clone> Keyed for $pointer {
                type Entry = T::Entry;
                type By<S: Merge<Target = T::Entry>> = Through<Self, T::By<S>>;
            }

            impl<T: Item + Clone> Item for $pointer {}
        };
    )*};
}

counted_pointers! {
    Rc<T>;
    #[cfg(target_has_atomic = "ptr")]
    alloc::sync::Arc<T>;
}

impl<T: Clone> Wrapper for Cow<'_, T> {
    fn wrap(content: T) -> Self {
        Self::Owned(content)
    }

    fn unshared(&mut self) -> Option<&mut T> {
        Some(self.to_mut())
    }

    fn copy_if_shared(&mut self) -> Option<Self> {
        matches!(self, Self::Borrowed(_)).then(|| Self::Owned(T::clone(self)))
    }
}

nest_through! {
    impl[T: Clone] Cow<'_, T> => Through<Self, T::Strategy>;
    const INDIRECT: bool = T::INDIRECT;
    const MERGES_UNASKED: bool = false;
}

impl<T: Keyed + Clone> Keyed for Cow<'_, T> {
    type Entry = T::Entry;
    type By<S: Merge<Target = T::Entry>> = Through<Self, T::By<S>>;
}

impl<T: Item + Clone> Item for Cow<'_, T> {}
