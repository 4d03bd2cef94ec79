//! What a model needs to take a merge back.

use super::Model;

/// The undo of a model. That of a plain struct is empty, so a list of them allocates nothing.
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

    /// Whether they are.
    #[inline]
    fn is_swapped(&self) -> bool {
        true
    }

    /// Keeps the value of an enum that has become another variant.
    fn keep(&mut self, _old: T) {}

    /// Whether there is such a value.
    fn is_switched(&self) -> bool {
        false
    }

    /// Puts it back.
    fn switch_back(&mut self, _target: &mut T) {}
}

/// For a struct, whose merge begins with the swap.
impl<T> Stage<T> for () {}

/// For a struct whose `ratchet` or `validate_change` runs the user's code before the swap.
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

/// For an enum.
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
