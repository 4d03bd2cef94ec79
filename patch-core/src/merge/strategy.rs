//! Strategies: types that say how a patch reaches a value.
//!
//! They compose as the model's types do. A nested `Option<Box<Node>>` in a map is merged by
//! `Entries<_, Optional<Boxed<Struct<Node>>>>`.

use crate::Error;
use crate::shape::{At, FlattenedKeys, KeyName, Outline, Pointers};
use crate::validate::{Inspect, Protects};

/// How patches act on a value.
///
/// `merge` swaps new values in, keeps the old ones, and validates in place. If anything is refused
/// or panics, `revert` swaps them back: that is what makes `apply` all-or-nothing.
pub trait Merge {
    /// The type in the model.
    type Target;
    /// The type in the patch.
    type Patch;
    /// What `revert` needs, beside the old values that `merge` has left in the patch.
    type Undo: Default;

    /// Whether the values at the bottom are replaced whole, and so are read by their own types.
    const REPLACES: bool = false;
    /// The keys that it takes when flattened.
    const KEYS: FlattenedKeys = FlattenedKeys::NoObject;

    /// What it does, for code that has only JSON to go by.
    fn outline() -> Outline {
        Outline::Whole
    }

    /// The body of `Partial::apply`.
    #[inline]
    fn apply(target: &mut Self::Target, patch: &mut Self::Patch) -> Result<(), Error>
    where
        Self: Sized,
    {
        super::attempt::apply::<Self>(target, patch)
    }

    /// Merges `patch`, and reports what is wrong at `at`. `undo` is complete at every point where
    /// the user's code runs.
    fn merge(
        target: &mut Self::Target,
        patch: &mut Self::Patch,
        undo: &mut Self::Undo,
        at: &At<'_>,
    );

    /// Takes back as much as one call of `merge` has done.
    fn revert(target: &mut Self::Target, patch: &mut Self::Patch, undo: &mut Self::Undo);

    /// After `merge`: lists the places that it has changed.
    fn changes(
        target: &Self::Target,
        patch: &Self::Patch,
        undo: &Self::Undo,
        at: &At<'_>,
        out: &mut Pointers,
    );

    /// Whether two values are known to be equal.
    fn equal(left: &Self::Target, right: &Self::Target) -> bool;

    /// Builds and validates a new value. `None` follows a violation.
    fn build(patch: Self::Patch, at: &At<'_>) -> Option<Self::Target>;

    /// Goes through the models that a stored value has in common with the default that a `reset`
    /// puts in its place.
    fn pair(_old: &mut Self::Target, _new: &mut Self::Target, _step: Pairing, _at: &At<'_>) {}

    /// Gives `first` the effect of `first` followed by `later`.
    ///
    /// One patch cannot always have that effect: none clears a map and then adds to it. Such a part
    /// is reported, and stays in `later`, so that applying `first` and then `later` still has the
    /// whole effect. `Layers` does that. If nothing is reported, `later` is spent and must be dropped.
    fn then(first: &mut Self::Patch, later: &mut Self::Patch, at: &At<'_>);

    /// Makes `patch` leave nothing of the old value, so that merging it is like building from it.
    /// Reports what it cannot send, such as the unknown entries of a map.
    ///
    /// If `at.is_sent_whole`, the patch is about to be merged onto a keyed list's item. Then
    /// protected fields and secrets are meant to stay, and `merge` itself removes a map's other entries.
    fn make_overwrite(patch: &mut Self::Patch, at: &At<'_>);

    /// The patch that sets `value`, if a patch is simply the new value.
    fn patch_of(_value: Self::Target) -> Option<Self::Patch> {
        None
    }

    /// Lists the leaves below `at`.
    fn paths(_patch: &Self::Patch, _at: &At<'_>, _out: &mut Pointers) {}

    /// Whether `patch` is known to be written as null.
    fn is_null(_patch: &Self::Patch) -> bool {
        false
    }

    /// Whether `patch` replaces the value rather than merging onto it.
    fn replaces_all(_patch: &Self::Patch) -> bool {
        false
    }

    /// The patch `{}`, if its patches are objects.
    #[inline]
    fn empty() -> Option<Self::Patch> {
        None
    }

    /// When flattened: see [`Fields::find`](super::Fields::find).
    #[inline]
    fn find(_key: &str) -> Option<usize> {
        None
    }

    /// When flattened: calls `visit` with each key that `patch` is written as.
    fn each_key(_patch: &Self::Patch, _visit: &mut dyn FnMut(Key<'_>)) {}

    /// When flattened: calls `visit` with each `required` key that `patch` lacks.
    fn each_lacking(_patch: &Self::Patch, _visit: &mut dyn FnMut(&'static str)) {}
}

/// One key of a patch.
#[derive(Clone, Copy)]
pub enum Key<'a> {
    /// That of a field.
    Field(&'static str),
    /// That of an entry in a flattened map.
    Entry(&'a dyn KeyName),
}

/// What [`Merge::pair`] does with each pair of models.
#[derive(Clone, Copy)]
pub enum Pairing {
    /// Swaps the fields that no patch may change. Doing it again swaps them back.
    SwapProtected,
    /// Runs their `validate_change` rules.
    Review,
}

impl Pairing {
    /// The step for a field that no patch may change.
    pub fn protected<T>(self, old: &mut T, new: &mut T) {
        if matches!(self, Self::SwapProtected) {
            core::mem::swap(old, new);
        }
    }
}

/// How to find the patch between two values.
pub trait Compare: Merge {
    /// The patch that turns `old` into `new`, or that builds `new`. Notes each change at `at`.
    fn diff(old: Option<&Self::Target>, new: &Self::Target, at: &At<'_>) -> Self::Patch;
}

/// A type that `#[partial(nested)]` can merge.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be merged",
    note = "derive `Partial` for it if it is yours; otherwise use `#[partial(via_serde)]` or `#[partial(replace)]`"
)]
pub trait Nest: Inspect + Protects + Sized {
    /// How it is merged.
    type Strategy: Merge<Target = Self>;
    /// Whether it is a pointer or a collection, through which a model can contain itself.
    const INDIRECT: bool = false;
    /// Whether a flattened map merges such values unasked. It does for models and JSON values, bare or
    /// in `Option`, `Box` and maps, and must not for more: that would change the types of patches.
    const MERGES_UNASKED: bool = true;
    /// An [`Answer`]: whether the model at the bottom has parts, as an enum of unit variants has not.
    type HasPartsToMerge: Bool;
}

/// Carries an answer about a type into the type system.
#[derive(Default)]
pub struct Answer<const YES: bool>;

/// Carries it back out.
pub trait Bool {
    /// The answer.
    const YES: bool;
}

impl<const YES: bool> Bool for Answer<YES> {
    const YES: bool = YES;
}

/// Compares values, if the answer to "is it `PartialEq`?" is yes.
pub trait Equality<T> {
    /// Whether they are equal, if that can be told.
    fn equal(left: &T, right: &T) -> Option<bool>;
}

impl<T: PartialEq> Equality<T> for Answer<true> {
    fn equal(left: &T, right: &T) -> Option<bool> {
        Some(left == right)
    }
}

impl<T> Equality<T> for Answer<false> {
    fn equal(_: &T, _: &T) -> Option<bool> {
        None
    }
}

/// [`Merge::then`], where `first` removes or replaces the value and `later` builds a new one.
pub(crate) fn then_anew<S: Merge>(first: &mut S::Patch, later: &mut S::Patch, at: &At<'_>) {
    if at.passes(|| S::make_overwrite(later, at)) {
        core::mem::swap(first, later);
    }
}

/// [`Merge::changes`] for a value that has taken the place of `old`.
pub(crate) fn replaced<S: Merge>(
    new: &S::Target,
    old: Option<&S::Target>,
    at: &At<'_>,
    out: &mut Pointers,
) {
    if old.is_some_and(|old| !S::equal(old, new)) {
        out.push(at);
    }
}

/// [`Merge::equal`] for values that may be absent.
pub(crate) fn equal_options<S: Merge>(left: Option<&S::Target>, right: Option<&S::Target>) -> bool {
    left.zip(right).map_or(left.is_none() == right.is_none(), |(left, right)| S::equal(left, right))
}

/// Implements [`Nest`] and [`Finite`] for a container of `T`.
macro_rules! nest_through {
    (impl[$($generics:tt)*] $container:ty => $strategy:ty; $($items:tt)*) => {
        impl<$($generics)*> $crate::merge::Nest for $container
        where
            T: $crate::merge::Nest,
        {
            type Strategy = $strategy;
            type HasPartsToMerge = T::HasPartsToMerge;
            $($items)*
        }

        impl<$($generics)*, Levels> $crate::merge::Finite<Levels> for $container where T: $crate::merge::Finite<Levels> {}
    };
}
pub(crate) use nest_through;

/// Holds if the type's nested fields end within `Levels`, so never for a recursive model.
pub trait Finite<Levels> {}

impl<Levels> Finite<Levels> for () {}
