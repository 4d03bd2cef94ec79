//! What the merge of a derived model records so that it can be reverted.
//!
//! Replaced fields are swapped with the patch, and are reverted by a second swap. That second swap
//! is right only if the first took place, which a `Stage` records.

use super::Model;

/// The undo of a model. For a struct whose fields are only swapped it has size zero, so a `Vec` of
/// such undos allocates nothing.
pub struct ModelUndo<T: Model> {
    pub(super) fields: T::Undo,
    pub(super) stage: T::Stage,
}

impl<T: Model> Default for ModelUndo<T> {
    #[inline]
    fn default() -> Self {
        Self { fields: T::Undo::default(), stage: T::Stage::default() }
    }
}

/// How far the merge of a `T` has come.
pub trait Stage<T>: Default {
    /// Records that the replaced fields are swapped, before any of the user's code runs again.
    #[inline]
    fn set_swapped(&mut self) {}

    /// Whether the replaced fields have been swapped.
    #[inline]
    fn is_swapped(&self) -> bool {
        true
    }

    /// Stores the `old` value of an enum that the patch has switched to another variant.
    fn keep(&mut self, _old: T) {}

    /// Whether the enum was switched to another variant, so that `keep` has its old value.
    fn is_switched(&self) -> bool {
        false
    }

    /// Restores the old value that was passed to `keep`.
    fn switch_back(&mut self, _target: &mut T) {}
}

/// The stage of an ordinary struct. Its merge begins with the swap, so there is nothing to record.
impl<T> Stage<T> for () {}

/// The stage of a struct with `ratchet` or `validate_change`. Those run the user's code before the
/// swap, and a panic there must not lead to a swap back.
impl<T> Stage<T> for bool {
    #[inline]
    fn set_swapped(&mut self) {
        *self = true;
    }

    #[inline]
    fn is_swapped(&self) -> bool {
        *self
    }
}

/// The stage of an enum, which is either merged within its variant or switched to another variant.
pub struct EnumStage<T> {
    is_swapped: bool,
    old: Option<T>,
}

impl<T> Default for EnumStage<T> {
    #[inline]
    fn default() -> Self {
        Self { is_swapped: false, old: None }
    }
}

impl<T> Stage<T> for EnumStage<T> {
    #[inline]
    fn set_swapped(&mut self) {
        self.is_swapped = true;
    }

    #[inline]
    fn is_swapped(&self) -> bool {
        self.is_swapped
    }

    fn keep(&mut self, old: T) {
        self.old = Some(old);
    }

    fn is_switched(&self) -> bool {
        self.old.is_some()
    }

    fn switch_back(&mut self, target: &mut T) {
        crate::merge::replace::unset(target, &mut self.old);
    }
}
