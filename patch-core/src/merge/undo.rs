//! Pieces that strategies build their `Merge::Undo` from.
//!
//! An undo must be recorded before the user's code can run, since that code may panic. So [`begin`]
//! and [`pushed`] first store an empty undo, and then lend it to the merge that fills it.

use alloc::vec::Vec;
use core::mem;

/// The undo of a value that is either merged or replaced.
pub struct Either<U, T> {
    /// The undo of the inner strategy, if the value was merged.
    pub(crate) merged: Option<U>,
    /// The old value, if it was replaced.
    pub(crate) replaced: Option<T>,
}

impl<U, T> Default for Either<U, T> {
    #[inline]
    fn default() -> Self {
        Self { merged: None, replaced: None }
    }
}

impl<U, T> Either<U, T> {
    /// Puts `new` in the place of `target`, and keeps the old value. `None` is a value that could
    /// not be built, and changes nothing.
    #[inline]
    pub(crate) fn replace(&mut self, target: &mut T, new: Option<T>) {
        self.replaced = new.map(|new| mem::replace(target, new));
    }
}

/// Begins the undo of a value that has none yet.
#[inline]
#[allow(
    clippy::redundant_pattern_matching,
    clippy::mem_replace_option_with_some,
    reason = "each method of `Option` would be compiled again for every model"
)]
pub(crate) fn begin<U: Default>(undo: &mut Option<U>) -> &mut U {
    if let None = undo {
        // Assigning would call the drop glue of `U`, which is too large to be inlined.
        mem::forget(mem::replace(undo, Some(U::default())));
    }
    match undo {
        Some(undo) => undo,
        None => unreachable!("the undo has just been set"),
    }
}

/// Pushes `item`, and borrows it back.
#[inline]
pub(crate) fn pushed<T>(list: &mut Vec<T>, item: T) -> &mut T {
    let index = list.len();
    list.push(item);
    &mut list[index]
}
