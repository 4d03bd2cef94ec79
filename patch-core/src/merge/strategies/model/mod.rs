//! The strategy of a struct or an enum that derives `Partial`.
//!
//! The derive implements `Model`, whose methods only list the fields. `Derived` calls those methods
//! in order, and so implements `Merge` once for all models. A merge first swaps each replaced field
//! with the patch's field (its *slot*), then merges the other fields, and then runs the model's
//! validators.

pub mod enums;
mod undo;

use alloc::format;
use core::{marker::PhantomData, mem};

pub use self::undo::EnumStage;
use self::undo::{ModelUndo, Stage};
use crate::merge::fields::{self, AnyFields, MergedFieldsHave, Shaped, traits};
use crate::merge::{
    Compare, Differ, Fields, Flatten, Key, Merge, Pairing, Walk, attempt, flatten, ratchet, walk,
};
use crate::shape::{
    At, Field, FlattenedKeys, Form, IMMUTABLE, OMISSIBLE, Outline, Pointers, Shape, TAG,
};
use crate::validate::Inspect;
use crate::{Error, ViolationKind};

/// The per-field steps of [`Merge`], which the derive writes out.
pub trait Model: Inspect + Sized {
    /// The patch type.
    type Fields: Fields;
    /// The undo of each field that is merged or reset.
    type Undo: Default;
    /// Records how far a merge got, so that `revert` undoes only what was done.
    type Stage: Stage<Self>;
    /// An [`Answer`](crate::merge::Answer): whether a patch can send part of it. If not, a field of this type
    /// needs no attribute, and is replaced.
    type HasParts: crate::merge::Bool;

    /// Its `PartialEq`, if it has one.
    const EQ: Option<fn(&Self, &Self) -> bool>;
    /// Whether `swap` does the whole merge: no field is merged, reset or flattened, no field can
    /// hold a model to validate, and the model has no rules.
    const ONLY_SWAPS: bool = false;
    /// Whether it has `ratchet`.
    const RATCHETS: bool = false;
    /// Its `Clone` and its `validate_change` rules, if it has any.
    const CHANGE_RULES: Option<ChangeRules<Self>> = None;

    /// The position of an enum's current variant. `None` for a struct, and for a skipped variant.
    #[inline]
    fn variant(_value: &Self) -> Option<usize> {
        None
    }

    /// For a newtype: gives its only field the patch `{}` if that field is merged and absent.
    #[inline]
    fn prepare(_patch: &mut Self::Fields) {}

    /// Swaps each replaced field that is sent with its slot. Doing it again swaps them back.
    /// Returns whether a field of any kind may be wrongly null or absent, or the variants differ.
    fn swap(target: &mut Self, patch: &mut Self::Fields) -> bool;

    /// Runs after `swap`. Merges or resets the remaining fields, and validates the models inside
    /// the fields that were swapped.
    #[inline]
    fn merge(
        _target: &mut Self,
        _patch: &mut Self::Fields,
        _undo: &mut Self::Undo,
        _walk: &mut Walk<'_>,
    ) {
    }

    /// Takes back `merge`.
    #[inline]
    fn revert(_target: &mut Self, _patch: &mut Self::Fields, _undo: &mut Self::Undo) {}

    /// See [`Merge::changes`].
    fn changes(
        target: &Self,
        patch: &Self::Fields,
        undo: &Self::Undo,
        at: &At<'_>,
        out: &mut Pointers,
    );

    /// See [`Merge::build`].
    fn build(patch: &mut Self::Fields, walk: &mut Walk<'_>) -> Option<Self>;

    /// See [`Merge::pair`].
    fn pair(_old: &mut Self, _new: &mut Self, _step: Pairing, _at: &At<'_>) {}

    /// See [`Merge::make_overwrite`]. Sends each absent field that has a value to send.
    fn make_overwrite(patch: &mut Self::Fields, at: &At<'_>);
}

/// A model's `Clone::clone`, and a function that runs its `validate_change` rules on the old and
/// the new model. A merge works in place, so the old model has to be cloned first.
pub type ChangeRules<T> = (fn(&T) -> T, fn(&T, &T, &At<'_>));

/// The per-field steps of [`Compare`].
pub trait ModelDiff: Model {
    /// See [`Compare::diff`].
    fn diff(old: &Self, new: &Self, differ: Differ<'_>) -> Self::Fields;
}

/// Merges the derived model `T` field by field. `K` is its `ModelKind`.
pub struct Derived<T, K>(PhantomData<(T, K)>);

/// The strategy of a struct with named fields.
pub type Struct<T> = Derived<T, AsStruct>;
/// The strategy of a struct that is serialized as its only field.
pub type Newtype<T> = Derived<T, AsNewtype>;
/// The strategy of an enum.
pub type Enum<T> = Derived<T, AsEnum>;

/// How a model is serialized. The kinds are types, so that compiler errors show them by name.
pub trait ModelKind {
    /// Whether the model is an enum.
    const IS_ENUM: bool = false;
    /// Whether the model is serialized as its only field.
    const IS_NEWTYPE: bool = false;
}

/// The kind of a [`Struct`].
pub struct AsStruct;
/// The kind of a [`Newtype`].
pub struct AsNewtype;
/// The kind of an [`Enum`].
pub struct AsEnum;

impl ModelKind for AsStruct {}

impl ModelKind for AsNewtype {
    const IS_NEWTYPE: bool = true;
}

impl ModelKind for AsEnum {
    const IS_ENUM: bool = true;
}

/// Builds and validates a new model from `patch`. Returns `None` after it has reported why it
/// cannot.
fn build<T: Model>(patch: &mut T::Fields, at: &At<'_>) -> Option<T> {
    let shape = patch.shape();
    if matches!(shape.form, Form::Enum(_)) {
        enums::refuse_empty(shape, at);
        return None;
    }
    let inside = &at.inside(shape);
    let mut walk = Walk::new(shape, inside);
    refuse_unbuildable(shape, ViolationKind::MissingField, inside);
    flatten::refuse_taken_keys(patch, None, inside);
    T::prepare(patch);
    walk.check_states(patch, true);
    let built = T::build(patch, &mut walk);
    if let Some(built) = built.as_ref().filter(|_| at.runs_rules()) {
        built.run_own_rules(at);
    }
    built
}

impl<T: Model, K: ModelKind> Derived<T, K> {
    /// Merges `patch` onto `target`, without `ratchet` and `validate_change`. The model's
    /// validators run only if every field could be merged.
    #[inline]
    fn merge_fields(target: &mut T, patch: &mut T::Fields, undo: &mut ModelUndo<T>, at: &At<'_>) {
        if const { K::IS_ENUM } && !is_same_variant(target, patch) {
            return switch(target, patch, &mut undo.stage, at);
        }
        let may_be_wrong = T::swap(target, patch);
        undo.stage.set_swapped();
        if const { T::ONLY_SWAPS } {
            if may_be_wrong {
                walk::report_states(patch, at);
            }
            return;
        }
        let inside = &at.inside(patch.shape());
        let mut walk = Walk::new(patch.shape(), inside);
        if const { flatten::may_take_keys::<T::Fields>() } {
            flatten::refuse_taken_keys(patch, None, inside);
        }
        if may_be_wrong {
            walk.check_states(patch, false);
        }
        T::merge(target, patch, &mut undo.fields, &mut walk);
        if walk.is_whole() && at.runs_rules() {
            target.run_own_rules(at);
        }
    }

    /// Finishes the `apply` of a model with `ONLY_SWAPS`, after `swap` has returned `true`. If the
    /// patch does not name the stored variant, nothing was swapped, and the general `apply` takes
    /// over. Otherwise the swap is undone if a field is wrongly null or absent.
    #[cold]
    fn apply_doubtful(target: &mut T, patch: &mut T::Fields) -> Result<(), Error> {
        if const { K::IS_ENUM } && !is_same_variant(target, patch) {
            return attempt::apply::<Self>(target, patch);
        }
        let outcome = walk::check_states(patch);
        if outcome.is_err() {
            T::swap(target, patch);
        }
        outcome
    }
}

#[inline]
fn is_same_variant<T: Model>(target: &T, patch: &T::Fields) -> bool {
    patch.variant().is_some() && patch.variant() == T::variant(target)
}

/// Replaces an enum with the variant that `patch` builds, and keeps the old value in `stage`. A
/// patch that names no variant changes nothing, but the enum's validators still run.
fn switch<T: Model>(target: &mut T, patch: &mut T::Fields, stage: &mut T::Stage, at: &At<'_>) {
    if patch.variant().is_none() {
        if at.runs_rules() {
            target.run_own_rules(at);
        }
    } else if let Some(new) = build(patch, at) {
        stage.keep(mem::replace(target, new));
    }
}

impl<T: Model, K: ModelKind> Merge for Derived<T, K> {
    type Target = T;
    type Patch = T::Fields;
    type Undo = ModelUndo<T>;

    const KEYS: FlattenedKeys = T::Fields::KEYS;

    fn outline() -> Outline {
        Outline::Model(T::Fields::SHAPE)
    }

    /// A model that only swaps runs none of the user's code, and so needs no guard against a panic.
    #[inline]
    fn apply(target: &mut T, patch: &mut T::Fields) -> Result<(), Error> {
        if const { !T::ONLY_SWAPS } {
            return attempt::apply::<Self>(target, patch);
        }
        if T::swap(target, patch) { Self::apply_doubtful(target, patch) } else { Ok(()) }
    }

    #[inline]
    fn merge(target: &mut T, patch: &mut T::Fields, undo: &mut ModelUndo<T>, at: &At<'_>) {
        if const { T::RATCHETS } && !at.ratcheted && at.runs_rules() {
            ratchet::merge::<Self>(target, patch, undo, at);
        } else if const { T::CHANGE_RULES.is_some() } && at.runs_rules() {
            let Some((copy, rules)) = T::CHANGE_RULES else { return };
            let (old, breaks) = (copy(target), at.breaks());
            Self::merge_fields(target, patch, undo, at);
            if at.breaks() == breaks {
                rules(&old, target, at);
            }
        } else {
            Self::merge_fields(target, patch, undo, at);
        }
    }

    fn revert(target: &mut T, patch: &mut T::Fields, undo: &mut ModelUndo<T>) {
        if undo.stage.is_swapped() {
            T::revert(target, patch, &mut undo.fields);
            T::swap(target, patch);
        } else if const { K::IS_ENUM } {
            undo.stage.switch_back(target);
        }
    }

    fn changes(
        target: &T,
        patch: &T::Fields,
        undo: &ModelUndo<T>,
        at: &At<'_>,
        out: &mut Pointers,
    ) {
        if undo.stage.is_swapped() {
            let inside = &at.inside(patch.shape());
            out.below(inside, |out| T::changes(target, patch, &undo.fields, inside, out));
        } else if undo.stage.is_switched() {
            crate::merge::merged::push_whole(Self::KEYS, at, out);
        }
    }

    fn equal(left: &T, right: &T) -> bool {
        T::EQ.is_some_and(|eq| eq(left, right))
    }

    fn build(mut patch: T::Fields, at: &At<'_>) -> Option<T> {
        build(&mut patch, at)
    }

    fn pair(old: &mut T, new: &mut T, step: Pairing, at: &At<'_>) {
        let inside = &at.inside(T::Fields::SHAPE.variant(T::variant(old)));
        if let (Pairing::Review, Some((copy, rules))) = (step, T::CHANGE_RULES) {
            // The rules must see what a reset will store: `new` with the protected fields of `old`.
            let mut merged = copy(new);
            T::pair(&mut copy(old), &mut merged, Pairing::SwapProtected, inside);
            rules(old, &merged, at);
        }
        T::pair(old, new, step, inside);
    }

    fn then(first: &mut T::Fields, later: &mut T::Fields, at: &At<'_>) {
        first.compose(later, at);
    }

    fn make_overwrite(patch: &mut T::Fields, at: &At<'_>) {
        let inside = &at.inside(patch.shape());
        T::prepare(patch);
        T::make_overwrite(patch, inside);
        if at.is_sent_whole {
            refuse_absent(patch, inside);
        } else {
            refuse_leftovers(patch, inside);
        }
    }

    fn paths(patch: &T::Fields, at: &At<'_>, out: &mut Pointers) {
        fields::paths_below(patch, at, out);
    }

    fn is_null(patch: &T::Fields) -> bool {
        let mut is_null = false;
        if const { K::IS_NEWTYPE } {
            fields::each(patch, &mut |_, slot| is_null = slot.state().is_null());
        }
        is_null
    }

    #[inline]
    fn empty() -> Option<T::Fields> {
        (!matches!(Self::KEYS, FlattenedKeys::NoObject)).then(T::Fields::default)
    }

    #[inline]
    fn find(key: &str) -> Option<usize> {
        T::Fields::find(key)
    }

    fn each_key(patch: &T::Fields, visit: &mut dyn FnMut(Key<'_>)) {
        if K::IS_ENUM { enums::each_key(patch, visit) } else { fields::each_key(patch, visit) }
    }

    fn each_lacking(patch: &T::Fields, visit: &mut dyn FnMut(&'static str)) {
        if patch.shape().under.is_none() {
            fields::each_lacking(patch, visit);
        }
    }
}

impl<T: Model, K: ModelKind> Flatten for Derived<T, K> {}

impl<T: ModelDiff, K: ModelKind> Compare for Derived<T, K>
where
    T::Fields: MergedFieldsHave<traits::Diff>,
{
    fn diff(old: Option<&T>, new: &T, at: &At<'_>) -> T::Fields {
        let (breaks, changes) = (at.breaks(), at.changes());
        let shape = T::Fields::SHAPE.variant(T::variant(new));
        let inside = &at.inside(shape);
        if K::IS_ENUM && old.is_none_or(|old| mem::discriminant(old) != mem::discriminant(new)) {
            at.note_change();
            if T::variant(new).is_none() {
                at.unrepresentable("no patch can name a variant that is skipped");
            }
        }
        // If the variant has changed, the old value is of no use, and the patch must build the new
        // one.
        let old = old.filter(|_| at.changes() == changes);
        if old.is_none() {
            refuse_unbuildable(shape, ViolationKind::Unrepresentable, inside);
        }
        let patch = T::diff(old.unwrap_or(new), new, Differ::new(inside, old.is_none()));
        flatten::refuse_taken_keys(&patch, Some(ViolationKind::Unrepresentable), inside);
        let is_sent = old.is_none() || at.changes() > changes;
        if at.breaks() == breaks && (is_sent || at.is_root()) {
            refuse_needed_secrets(&patch, old.is_none(), inside);
        }
        // The diff of an enum always names its variant, and the diff of a newtype always sends its
        // field. If nothing has changed, no parent drops that patch at the root or in a flattened
        // field, so the empty patch is returned instead. That is not allowed if the patch must send
        // a `required` field.
        let may_be_empty = K::IS_NEWTYPE && !Self::KEYS.requires()
            || K::IS_ENUM && (!shape.requires || matches!(shape.form, Form::Tuple));
        if may_be_empty && !is_sent && (at.is_root() || at.flattened) {
            T::Fields::default()
        } else {
            patch
        }
    }
}

/// Reports each field that makes it impossible to build the model: the patch does not have the
/// field, and the field has no default.
fn refuse_unbuildable(shape: &Shape, kind: ViolationKind, at: &At<'_>) {
    for Field { name, .. } in shape.others.iter().filter(|field| !field.is(OMISSIBLE)) {
        let message = format!(
            "a new value cannot be built: `{name}` is skipped or read-only, and has no default"
        );
        at.name(name).fail(kind, &message);
    }
}

/// Reports the fields without which a diff's `patch` could not be applied. A diff leaves out a
/// field that the model does not serialize, such as a password with `skip_serializing`. But that
/// field must be sent if it is `required`, or if the patch is `building` a new value and the field
/// has no default.
fn refuse_needed_secrets(patch: &dyn AnyFields, building: bool, at: &At<'_>) {
    fields::each(patch, &mut |field, slot| {
        let mut is_needed = building && !field.is(OMISSIBLE) && slot.state().is_missing();
        slot.each_lacking(field, &mut |_| is_needed = true);
        if is_needed {
            at.field(field)
                .unrepresentable("the patch needs a field that the model does not serialize");
        }
    });
}

/// Reports the fields that an item which is sent whole lacks, and that have no default to send.
fn refuse_absent(patch: &dyn AnyFields, at: &At<'_>) {
    fields::each(patch, &mut |field, slot| {
        let is_kept = field.is_secret() || field.is(IMMUTABLE) || field.flattened.is_some();
        if slot.state().is_missing() && !is_kept {
            let message = format!(
                "missing field `{}`: in a list that is replaced, an item is sent whole unless it has \
                 `\"$patch\":\"keep\"`",
                field.name
            );
            at.field(field).fail(ViolationKind::MissingField, &message);
        }
    });
}

/// Reports the fields that `make_overwrite` could not send, whose old values would come back.
fn refuse_leftovers(patch: &dyn AnyFields, at: &At<'_>) {
    fields::each(patch, &mut |field, slot| {
        if field.is(IMMUTABLE) {
            at.field(field).unrepresentable("the first patch clears this field's struct, and no single patch can give an immutable field another value");
        } else if field.flattened.is_none() && slot.state().is_missing() {
            at.field(field).unrepresentable(
                "the first patch clears this field's struct, so the later one must send the field",
            );
        }
    });
    for field in patch.shape().others.iter().filter(|field| !field.is(TAG)) {
        at.name(field.name).unrepresentable(
            "the first patch clears this field's struct, and no single patch can reset \
             a field that is not patchable",
        );
    }
}
