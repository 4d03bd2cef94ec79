//! What a model can do.

use alloc::{string::String, vec::Vec};

use crate::Error;
use crate::merge::{Compare, Fields, Flatten, Merge, Nest, attempt, fields};
use crate::shape::{Changes, Outline, Report};

/// A type that can be updated in part.
///
/// Get it from `#[derive(Partial)]`; it cannot be implemented by hand. With the `json` feature it
/// is also implemented for `serde_json::Value`, where it is plain RFC 7396.
#[diagnostic::on_unimplemented(note = "add `#[derive(Partial)]` to `{Self}`")]
pub trait Partial: Nest<Strategy: Flatten<Patch = <Self as Partial>::Patch>> {
    /// The type of this model's patches: `FooPatch` for a struct `Foo`.
    type Patch: PatchOps;

    /// Merges `patch` onto `self`, completely or not at all.
    ///
    /// # Errors
    ///
    /// Every violation that can be found: a null where none is allowed, an absent `required`
    /// field, a new nested value that is incomplete, or a validator's refusal. `self` is then
    /// unchanged, as it is after a panic in a validator or a default.
    #[inline]
    fn apply(&mut self, mut patch: Self::Patch) -> Result<(), Error> {
        <Self::Strategy as Merge>::apply(self, &mut patch)
    }

    /// Like [`apply`](Partial::apply), and tells what has changed. A field that was sent the value it
    /// had is not among the changes, unless its type is not `PartialEq`.
    ///
    /// # Errors
    ///
    /// As for [`apply`](Partial::apply).
    fn apply_tracked(&mut self, patch: Self::Patch) -> Result<Changes, Error> {
        self.apply_if(patch, |_, _| Ok(()))
    }

    /// Like [`apply_tracked`](Partial::apply_tracked), but keeps the result only if `rule` accepts
    /// it. `rule` is shown the merged model and what has changed, after the model's validators
    /// have passed.
    ///
    /// ```
    /// use patch_core::{Error, Partial};
    ///
    /// #[derive(Partial)]
    /// struct Account {
    ///     seats: u32,
    /// }
    ///
    /// let (mut account, paid_for) = (Account { seats: 3 }, 5);
    /// let outcome = account.apply_if(AccountPatch::default().with_seats(9), |new, _| {
    ///     if new.seats <= paid_for { Ok(()) } else { Err(Error::invalid("/seats", "not paid for")) }
    /// });
    /// assert!(outcome.is_err());
    /// assert_eq!(account.seats, 3);
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`apply`](Partial::apply), converted to `E`, or else the error of `rule`. `self` is
    /// then unchanged, as it is after a panic in `rule`.
    fn apply_if<E: From<Error>>(
        &mut self,
        mut patch: Self::Patch,
        rule: impl FnOnce(&Self, &Changes) -> Result<(), E>,
    ) -> Result<Changes, E> {
        attempt::apply_if::<Self::Strategy, E>(self, &mut patch, rule)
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

/// What every patch and view can do, for code that is generic over [`Partial`]. Each generated type
/// has these methods of its own too, so other code need not import this.
///
/// It cannot be implemented by hand.
pub trait PatchOps: Default + Sealed {
    /// Whether the patch sends nothing.
    fn is_empty(&self) -> bool;

    /// The JSON Pointers of the leaves that the patch sends, in wire names.
    fn paths(&self) -> Vec<String>;

    /// One patch with the effect of this one followed by `later`.
    ///
    /// # Errors
    ///
    /// Where no merge patch has that effect, as when this one clears a map and `later` adds to it.
    fn then(self, later: Self) -> Result<Self, Error>;
}

/// Keeps [`PatchOps`] free to grow.
pub trait Sealed {
    /// How the patch is merged.
    #[doc(hidden)]
    const __OUTLINE: Outline;
}

impl<P: Fields> Sealed for P {
    const __OUTLINE: Outline = Outline::Model(P::SHAPE);
}

impl<P: Fields> PatchOps for P {
    fn is_empty(&self) -> bool {
        fields::is_empty(self)
    }

    fn paths(&self) -> Vec<String> {
        fields::paths(self)
    }

    fn then(self, later: Self) -> Result<Self, Error> {
        fields::then(self, later)
    }
}

#[cfg(feature = "json")]
impl Sealed for serde_json::Value {
    const __OUTLINE: Outline = Outline::Json(None);
}

/// The empty patch is `{}`. `Value`'s `Default` is null, which as a patch replaces the whole value.
#[cfg(feature = "json")]
impl PatchOps for serde_json::Value {
    fn is_empty(&self) -> bool {
        self.as_object().is_some_and(serde_json::Map::is_empty)
    }

    fn paths(&self) -> Vec<String> {
        let mut out = crate::shape::Pointers::default();
        crate::merge::Json::paths(self, &Report::new().root(), &mut out);
        if self.is_object() { out.into_list() } else { alloc::vec![String::new()] }
    }

    fn then(mut self, mut later: Self) -> Result<Self, Error> {
        let report = Report::new();
        crate::merge::Json::then(&mut self, &mut later, &report.root());
        report.finish().map(|()| self)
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

/// Plain RFC 7396. `apply` and `from_patch` fail only for a key that `serde_json` reserves.
#[cfg(feature = "json")]
impl Partial for serde_json::Value {
    type Patch = Self;
}
