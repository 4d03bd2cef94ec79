//! The traits that a strategy implements.
//!
//! A strategy is a type that says how a patch acts on a value. Strategies nest as the model's types
//! do: a map of `Option<Box<Node>>` under `nested` is merged by `Entries<_,
//! Optional<Boxed<Through<_, Struct<Node>>>>>`.
//!
//! [`Merge`] applies and composes patches, and [`Compare`] finds the patch between two values.
//! [`Nest`] gives the strategy that `#[partial(nested)]` uses for a type.

use crate::Error;
use crate::shape::{At, FlattenedKeys, KeyName, Outline, Pointers};
use crate::validate::{Inspect, Protects};

/// How patches act on a value. Each strategy implements this.
///
/// `merge` changes the value in place, keeps what it has replaced, and validates the result. If
/// anything is refused or panics, `revert` puts the old values back. That is what makes `apply`
/// all-or-nothing without cloning the model.
///
/// A new strategy owes three types and seven functions, which come first. The rest have defaults.
pub trait Merge {
    // Required: the types.

    /// The type of the value in the model.
    type Target;

    /// The type of its patch.
    type Patch;

    /// What [`revert`](Self::revert) needs, beside any old values that [`merge`](Self::merge)
    /// leaves in the patch. The default means that nothing has been done.
    type Undo: Default;

    // Required: applying a patch.

    /// Merges `patch` onto `target`, validates the result, and reports each violation at `at`.
    ///
    /// The patch is used up, and may be left holding old values. Record each change in `undo`
    /// before any of the user's code runs, such as a validator or a default, since that code may
    /// panic.
    fn merge(
        target: &mut Self::Target,
        patch: &mut Self::Patch,
        undo: &mut Self::Undo,
        at: &At<'_>,
    );

    /// Undoes one call of [`merge`](Self::merge), even if that call failed or panicked halfway.
    fn revert(target: &mut Self::Target, patch: &mut Self::Patch, undo: &mut Self::Undo);

    /// Builds and validates a new value from `patch`, where none is stored. Returns `None` only
    /// after it has reported why.
    fn build(patch: Self::Patch, at: &At<'_>) -> Option<Self::Target>;

    // Required: telling what has changed.

    /// After [`merge`](Self::merge), lists the locations whose values have changed.
    /// `apply_tracked` and `immutable` go by this list.
    fn changes(
        target: &Self::Target,
        patch: &Self::Patch,
        undo: &Self::Undo,
        at: &At<'_>,
        out: &mut Pointers,
    );

    /// Whether two values are known to be equal. Without `PartialEq` the answer is `false`.
    fn equal(left: &Self::Target, right: &Self::Target) -> bool;

    // Required: composing two patches.

    /// Gives `first` the effect of `first` followed by `later`.
    ///
    /// One patch cannot always have that effect: none clears a map and then adds to it. Such a
    /// part is reported, and stays in `later`, so that applying `first` and then `later` still has
    /// the whole effect. `Layers` does that. If nothing is reported, `later` is spent and must be
    /// dropped.
    fn then(first: &mut Self::Patch, later: &mut Self::Patch, at: &At<'_>);

    /// Makes `patch` leave nothing of the old value, so that merging it is like building from it.
    /// That is how null followed by an object becomes one patch. Reports what it cannot send, such
    /// as null for the unknown entries of a map.
    ///
    /// If `at.is_sent_whole`, the patch is about to be merged onto a keyed list's item. Then
    /// protected fields and secrets are meant to stay, and `merge` itself removes a map's other
    /// entries.
    fn make_overwrite(patch: &mut Self::Patch, at: &At<'_>);

    // Optional: describing the strategy and its patches. The defaults suit a value without parts.

    /// The strategy as a value, for code that has only JSON or text, such as `edit/` and `text/`.
    fn outline() -> Outline {
        Outline::Whole
    }

    /// Whether the innermost values are replaced whole, and so are deserialized by their own
    /// types.
    const REPLACES: bool = false;

    /// Lists the innermost locations that `patch` sets inside `at`. If it lists none, the caller
    /// lists `at`.
    fn paths(_patch: &Self::Patch, _at: &At<'_>, _out: &mut Pointers) {}

    /// Whether `patch` is known to be serialized as null. A diff refuses such a patch where null
    /// would remove the value instead.
    fn is_null(_patch: &Self::Patch) -> bool {
        false
    }

    /// Whether `patch` replaces the value, so that the result does not depend on the stored one.
    fn replaces_all(_patch: &Self::Patch) -> bool {
        false
    }

    /// The patch that sets `value` whatever is stored, if that patch is simple to make. It lets
    /// `make_overwrite` send the default of a field that is left out.
    fn patch_of(_value: Self::Target) -> Option<Self::Patch> {
        None
    }

    // Optional: for a strategy whose patches are objects, and so can be flattened.

    /// The keys that the value has in its parent's object.
    const KEYS: FlattenedKeys = FlattenedKeys::NoObject;

    /// The patch `{}`.
    #[inline]
    fn empty() -> Option<Self::Patch> {
        None
    }

    /// The route (the position, through any flattening) of the field that has `key`. See
    /// [`Fields::find`](super::Fields::find).
    #[inline]
    fn find(_key: &str) -> Option<usize> {
        None
    }

    /// Calls `visit` with each key that `patch` is serialized with.
    fn each_key(_patch: &Self::Patch, _visit: &mut dyn FnMut(Key<'_>)) {}

    /// Calls `visit` with each `required` key that `patch` lacks.
    fn each_lacking(_patch: &Self::Patch, _visit: &mut dyn FnMut(&'static str)) {}

    // Optional: for a strategy that merges models in place.

    /// Does `step` for each model that is at the same location in `old` and `new`. `reset`
    /// replaces a stored value with a default, and uses this to keep the models' protected fields
    /// and to run their `validate_change` rules.
    fn pair(_old: &mut Self::Target, _new: &mut Self::Target, _step: Pairing, _at: &At<'_>) {}

    /// The body of `Partial::apply`. A strategy overrides it only as a fast path.
    #[inline]
    fn apply(target: &mut Self::Target, patch: &mut Self::Patch) -> Result<(), Error>
    where
        Self: Sized,
    {
        super::attempt::apply::<Self>(target, patch)
    }
}

/// One key of the object that a patch is serialized as.
#[derive(Clone, Copy)]
pub enum Key<'a> {
    /// The name of a field, a tag or a variant.
    Field(&'static str),
    /// The key of an entry in a flattened map.
    Entry(&'a dyn KeyName),
}

/// What [`Merge::pair`] does with each pair of models.
#[derive(Clone, Copy)]
pub enum Pairing {
    /// Swaps the fields that no patch may change, so that the default gets the stored values. Doing
    /// it again swaps them back.
    SwapProtected,
    /// Runs the `validate_change` rules on the stored model and its replacement.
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

/// A strategy that can find the patch between two values.
pub trait Compare: Merge {
    /// The patch that turns `old` into `new`. Without `old`, it is the patch that builds `new`.
    ///
    /// A patch does not always show whether it changes anything, so call `at.note_change()` for
    /// each difference. If no patch has the effect, report that with `at.unrepresentable(…)`.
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
    /// Whether the type is a pointer or a collection, through which a model can contain itself.
    const INDIRECT: bool = false;
    /// Whether a flattened map of such values merges them even without `nested`. That holds for
    /// models and JSON values, bare or in an `Option`, a `Box` or a map. It must not be extended to
    /// other types, since that would change the field types of users' patches.
    const MERGES_UNASKED: bool = true;
    /// An [`Answer`]: whether a patch can send part of the innermost model. It cannot for an enum
    /// whose variants have no fields.
    type HasPartsToMerge: Bool;
}

/// A `bool` as a type, so that a trait can be implemented for one answer and not for the other.
#[derive(Default)]
pub struct Answer<const YES: bool>;

/// Turns an [`Answer`] back into a `bool`.
pub trait Bool {
    /// The answer.
    const YES: bool;
}

impl<const YES: bool> Bool for Answer<YES> {
    const YES: bool = YES;
}

/// Compares values of a type that may not be `PartialEq`. The derive finds out whether `T` is, and
/// passes that as an [`Answer`].
pub trait Equality<T> {
    /// Whether the values are equal. `None` if `T` is not `PartialEq`.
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

/// [`Merge::then`] where `first` removes or replaces the value, so that `later` has nothing stored
/// to merge onto. The result is `later`, made to overwrite the stored value.
pub(crate) fn then_anew<S: Merge>(first: &mut S::Patch, later: &mut S::Patch, at: &At<'_>) {
    if at.passes(|| S::make_overwrite(later, at)) {
        core::mem::swap(first, later);
    }
}

/// [`Merge::changes`] for a value that may have been replaced whole. Lists `at` if there is an
/// `old` value and it is not known to equal the `new` one.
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

/// Implemented if the type's merged fields nest no deeper than `Levels`, which is a number written
/// as a type (see `validate::Levels`). So a recursive model never implements it.
///
/// The derive puts no trait bounds on a field that is not `Finite`, since they would overflow the
/// trait solver.
pub trait Finite<Levels> {}

impl<Levels> Finite<Levels> for () {}
