//! What a model can do.

use crate::Error;
use crate::merge::{Compare, Flatten, Merge, Nest, attempt};
use crate::shape::Report;

/// A type that can be updated in part.
///
/// Get it from `#[derive(Partial)]`; it cannot be implemented by hand. With the `json` feature it
/// is also implemented for `serde_json::Value`, where it is plain RFC 7396.
#[diagnostic::on_unimplemented(note = "add `#[derive(Partial)]` to `{Self}`")]
pub trait Partial: Nest<Strategy: Flatten<Patch = <Self as Partial>::Patch>> {
    /// The type of this model's patches: `FooPatch` for a struct `Foo`.
    type Patch;

    /// Merges `patch` onto `self`, completely or not at all.
    ///
    /// # Errors
    ///
    /// Every violation that can be found: a null where none is allowed, an absent `required`
    /// field, a new nested value that is incomplete, or a validator's refusal. `self` is then
    /// unchanged, as it is after a panic in a validator or a default.
    #[inline]
    fn apply(&mut self, mut patch: Self::Patch) -> Result<(), Error> {
        attempt::apply::<Self::Strategy>(self, &mut patch)
    }

    /// Builds a new value from `patch` alone. Absent `Option`s are `None`, and serde defaults hold.
    ///
    /// # Errors
    ///
    /// As for [`apply`](Partial::apply), and one violation for each other absent field.
    fn from_patch(patch: Self::Patch) -> Result<Self, Error> {
        attempt::build::<Self::Strategy>(patch, Report::new())
    }
}

/// The patch between two values.
///
/// Implemented for every [`Partial`] type whose patchable fields are `Clone + PartialEq`.
#[diagnostic::on_unimplemented(
    note = "`Diff` needs `#[derive(Partial)]`, and patchable fields that are `Clone + PartialEq`"
)]
pub trait Diff: Partial<Strategy: Compare> {
    /// The smallest patch that turns `self` into `new`.
    ///
    /// It covers the patchable fields that the model serializes, so a `skip_serializing` secret
    /// is never part of it. `required` fields are always part of it.
    ///
    /// # Errors
    ///
    /// [`Unrepresentable`](crate::ViolationKind::Unrepresentable) where no merge patch has the
    /// right effect, such as setting a member of a JSON value to null.
    fn diff(&self, new: &Self) -> Result<Self::Patch, Error> {
        let report = Report::new();
        let patch = Self::Strategy::diff(Some(self), new, &report.root());
        report.finish().map(|()| patch)
    }
}

impl<T: Partial<Strategy: Compare>> Diff for T {}

/// The patch type of a `#[partial(nested)]` field of type `T`: `AddressPatch` for `Address`, and
/// `Value` for `serde_json::Value`.
pub type PatchOf<T> = <<T as Nest>::Strategy as Merge>::Patch;

/// Plain RFC 7396. `apply` and `from_patch` never fail.
#[cfg(feature = "json")]
impl Partial for serde_json::Value {
    type Patch = Self;
}
