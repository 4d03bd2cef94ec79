//! What a model can do.

use alloc::{string::String, vec::Vec};

use crate::Error;
use crate::merge::{Compare, Fields, Flatten, Merge, Nest, attempt, fields};
use crate::shape::{Changes, Outline, Report};

/// A type that can be updated in part, called a *model*.
///
/// Get it from [`#[derive(Partial)]`](derive@crate::Partial), which also generates the patch type. It
/// cannot be implemented by hand. With the `json` feature, `serde_json::Value` implements it too, as
/// plain RFC 7396.
///
/// ```
/// use patch_core::{Partial, from_slice};
///
/// #[derive(Partial)]
/// struct User {
///     name: String,
///     bio: Option<String>,
/// }
///
/// // POST: build a user from a patch.
/// let mut user = User::from_patch(from_slice(br#"{"name":"Ada","bio":"hi"}"#)?)?;
///
/// // PATCH: null clears `bio`, and the absent `name` is kept.
/// user.apply(from_slice(br#"{"bio":null}"#)?)?;
/// assert_eq!((user.name.as_str(), user.bio), ("Ada", None));
/// # Ok::<(), patch_core::Error>(())
/// ```
///
/// The supertrait `Nest` is internal. In generic code, `T: Partial` is the only bound that you need.
#[diagnostic::on_unimplemented(note = "add `#[derive(Partial)]` to `{Self}`")]
pub trait Partial: Nest<Strategy: Flatten<Patch = <Self as Partial>::Patch>> {
    /// The type of this model's patches: `FooPatch` for a struct `Foo`.
    type Patch: PatchOps;

    /// Merges `patch` into `self`. It either makes every change, or returns an error and makes none.
    ///
    /// ```
    /// use patch_core::{Partial, Patch};
    ///
    /// #[derive(Partial)]
    /// struct User {
    ///     name: String,
    ///     karma: u32,
    /// }
    ///
    /// let mut user = User { name: "Ada".into(), karma: 7 };
    /// user.apply(UserPatch::default().with_karma(8))?;
    /// assert_eq!((user.name.as_str(), user.karma), ("Ada", 8));
    ///
    /// // `name` cannot be null, so the valid `karma` is not stored either.
    /// assert!(user.apply(UserPatch { name: Patch::Null, karma: Patch::Value(9) }).is_err());
    /// assert_eq!(user.karma, 8);
    /// # Ok::<(), patch_core::Error>(())
    /// ```
    ///
    /// [The manual](crate::manual::applying) has the rules.
    ///
    /// # Errors
    ///
    /// The error lists every violation that was found, such as a null for a field that cannot be
    /// cleared, an absent `required` field, a changed `immutable` field, a new nested value that lacks a
    /// field, or a value that a validator refuses. `self` is then unchanged. It is also unchanged after a
    /// panic in a validator or a default function.
    #[inline]
    fn apply(&mut self, mut patch: Self::Patch) -> Result<(), Error> {
        <Self::Strategy as Merge>::apply(self, &mut patch)
    }

    /// Like [`apply`](Partial::apply), and returns the JSON Pointers of the values that are now different.
    ///
    /// Sending the stored value is not a change, unless the field's type lacks `PartialEq`.
    ///
    /// ```
    /// use patch_core::Partial;
    ///
    /// #[derive(Partial)]
    /// struct User {
    ///     name: String,
    ///     karma: u32,
    /// }
    ///
    /// let mut user = User { name: "Ada".into(), karma: 7 };
    /// let changes = user.apply_tracked(UserPatch::default().with_name("Ada").with_karma(8))?;
    /// assert_eq!(changes.paths(), ["/karma"]);
    /// # Ok::<(), patch_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`apply`](Partial::apply).
    fn apply_tracked(&mut self, patch: Self::Patch) -> Result<Changes, Error> {
        self.apply_if(patch, |_, _| Ok(()))
    }

    /// Like [`apply_tracked`](Partial::apply_tracked), but keeps the result only if `rule` accepts
    /// it. `rule` gets the merged model and what has changed, after the model's validators have
    /// passed. [The manual](crate::manual::permissions) has recipes for roles and for a dry run.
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

    /// Builds a new value from `patch` alone, as a POST handler needs.
    ///
    /// A field that the patch leaves out gets its serde default, or `None` if it is an `Option`. A
    /// `read_only` field needs a default too, since no patch can send it.
    /// [The manual](crate::manual::building) has the rules.
    ///
    /// ```
    /// use patch_core::Partial;
    ///
    /// #[derive(Partial)]
    /// struct User {
    ///     name: String,
    ///     bio: Option<String>,
    /// }
    ///
    /// let user = User::from_patch(UserPatch::default().with_name("Ada"))?;
    /// assert_eq!((user.name.as_str(), user.bio), ("Ada", None));
    ///
    /// // `name` has no default.
    /// assert!(User::from_patch(UserPatch::default()).is_err());
    /// # Ok::<(), patch_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`apply`](Partial::apply), and [`MissingField`](crate::ViolationKind::MissingField) for
    /// each absent field that has no default.
    fn from_patch(patch: Self::Patch) -> Result<Self, Error> {
        attempt::build::<Self::Strategy>(patch, Report::new())
    }
}

/// The methods of every patch and view, for code that is generic over [`Partial`].
///
/// Each generated type has the same methods of its own, so other code need not import this trait. It
/// cannot be implemented by hand.
///
/// ```
/// use patch_core::{Error, Partial, PatchOps};
///
/// /// One patch with the effect of all of `patches`.
/// fn squash<T: Partial>(patches: Vec<T::Patch>) -> Result<T::Patch, Error> {
///     patches.into_iter().try_fold(T::Patch::default(), PatchOps::then)
/// }
///
/// #[derive(Partial)]
/// struct Server {
///     host: String,
///     port: u16,
/// }
///
/// let edits = vec![ServerPatch::default().with_host("db"), ServerPatch::default().with_port(80)];
/// assert_eq!(squash::<Server>(edits)?.paths(), ["/host", "/port"]);
/// # Ok::<(), patch_core::Error>(())
/// ```
pub trait PatchOps: Default + Sealed {
    /// Whether the patch sends nothing.
    fn is_empty(&self) -> bool;

    /// The JSON Pointers of the innermost values that the patch sends, in wire names. For
    /// `{"address":{"city":"Milan"}}` that is `/address/city`.
    fn paths(&self) -> Vec<String>;

    /// One patch with the effect of applying this patch and then `later`.
    /// [The manual](crate::manual::composing) has the rules.
    ///
    /// # Errors
    ///
    /// [`Unrepresentable`](crate::ViolationKind::Unrepresentable) if no single patch has that effect, as
    /// when this patch clears a map and `later` adds to it.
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

/// Finds the patch that turns one value into another.
///
/// There is nothing to derive. Every [`Partial`] type has this trait if the types of its patchable
/// fields are `Clone + PartialEq`. [The manual](crate::manual::diffing) has the rules.
///
/// ```
/// use patch_core::{Diff, Partial};
///
/// #[derive(Partial)]
/// struct User {
///     name: String,
///     bio: Option<String>,
/// }
///
/// let old = User { name: "Ada".into(), bio: Some("hi".into()) };
/// let new = User { name: "Ada".into(), bio: None };
/// assert_eq!(serde_json::to_string(&old.diff(&new)?).unwrap(), r#"{"bio":null}"#);
/// # Ok::<(), patch_core::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    note = "`Diff` needs `#[derive(Partial)]`, and patchable fields that are `Clone + PartialEq`"
)]
pub trait Diff: Partial<Strategy: Compare> {
    /// The smallest patch that turns `self` into `new`.
    ///
    /// The patch leaves out `read_only` and `skip` fields and `skip_serializing` secrets, even if
    /// they differ. It always has the `required` fields.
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
///
/// ```
/// use patch_core::{Partial, PatchOf};
///
/// #[derive(Partial)]
/// struct Address {
///     city: String,
/// }
///
/// let patch: PatchOf<Address> = AddressPatch::default().with_city("Milan");
/// assert_eq!(patch.paths(), ["/city"]);
/// ```
pub type PatchOf<T> = <<T as Nest>::Strategy as Merge>::Patch;

/// Plain RFC 7396. `apply` and `from_patch` fail only for a key that `serde_json` reserves.
#[cfg(feature = "json")]
impl Partial for serde_json::Value {
    type Patch = Self;
}
