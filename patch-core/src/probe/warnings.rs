//! Warnings that depend on a field's type.
//!
//! A macro cannot emit a warning on stable Rust, but it can call a deprecated method. `Check<true>`
//! and `Check<false>` have the same methods, and only those of `Check<true>` are deprecated. So
//! `check(Answer::<{ condition }>).drops_null()` warns exactly if the condition holds, and the
//! deprecation note is the message. Generated code sets the level of the `deprecated` lint around
//! each call.

use core::marker::PhantomData;

use super::Pick;
use super::wipe::Verdict;
use crate::merge::Answer;
use crate::validate::OBSCURES;

/// Has a method for each warning, which is deprecated if the answer is yes.
#[derive(Default)]
pub struct Check<const WARNS: bool>;

/// Maps an [`Answer`] to its [`Check`]. If the answer failed to compile, this is rustc's error
/// type, and the call adds no second message.
pub trait Checked {
    /// The `Check` for this answer.
    type Check: Default;
}

impl Checked for Answer<true> {
    type Check = Check<true>;
}

impl Checked for Answer<false> {
    type Check = Check<false>;
}

/// Returns the value on which generated code calls the warning's method.
pub fn check<A: Checked>(_answer: A) -> A::Check {
    A::Check::default()
}

macro_rules! warnings {
    ($($name:ident: $note:literal;)*) => {
        impl Check<true> {
            $(#[deprecated(note = $note)] pub fn $name(self) {})*
        }

        impl Check<false> {
            $(pub fn $name(self) {})*
        }
    };
}

warnings! {
    codec_may_write_an_object: "choose `#[partial(replace)]` if this field's codec writes a list or a \
        single value, or `#[partial(via_serde)]` if it writes an object: a patch that sends part of \
        an object wipes the rest";
    cannot_be_written: "derive `Serialize` and `Deserialize` for this type so that it can be merged, or \
        add `#[partial(whole)]` if it is always sent whole: it may be an object, and a patch that \
        sends part of it wipes the rest";
    passes_protected_fields: "`via_serde` goes through this type's own serde impls, which do not know \
        the protected fields of the models in it; choose `#[partial(nested)]`, or accept that with \
        `#[allow(deprecated)]` on the field";
    holds_protected_fields: "this type is patched through its own serde impls, which do not know the \
        protected fields of the models in it; give it a serde tag so that it merges field by field, or \
        accept that with `#[allow(deprecated)]` on the type";
    cannot_compare: "this type is not `PartialEq`, so a merge through serde cannot tell if it loses what the \
        type does not serialize; derive `PartialEq` for it, or accept that with `#[allow(deprecated)]` here";
    keys_are_unknown: "the keys of this flattened field are not known, so a patch may set one of them \
        through the flattened map or struct beside it; derive `Partial` for the field's type, or accept \
        that with `#[allow(deprecated)]` on the field";
    key_is_contested: "flattening gives two fields the same key, so every patch that sends it is \
        refused; rename one of them";
    drops_null: "null makes this field `None`, never `Some(None)`, so an update form would leave its \
        column as it is; derive `Partial` on the row's own struct, where the field is one `Option`, or \
        accept that with `#[allow(deprecated)]` on the field";
    writes_primary_key: "a patch can change this primary key, which diesel's `AsChangeset` never writes; \
        add `#[partial(read_only)]` or `#[partial(immutable)]`, or accept that with \
        `#[allow(deprecated)]` on the field";
}

/// A *finding*: what is known of a value that is replaced whole, apart from whether it may be an
/// object. `FINDING` is one of the constants below.
pub struct Replaced<const FINDING: u8>;

/// Nothing more is known, so the wipe check's verdict decides.
pub const NO_FINDING: u8 = 0;
/// The value holds no more than one scalar.
pub const IS_SINGLE: u8 = 1;
/// The value holds models with protected fields.
pub const HOLDS_PROTECTED: u8 = 2;
/// The value is a map, and is itself a value of another map.
pub const IS_INNER_MAP: u8 = 3;

/// The finding for a value whose models have the `Protection` bits `protects`.
pub const fn finding(protects: u8, is_one_scalar: bool) -> u8 {
    match (protects & !OBSCURES != 0, is_one_scalar) {
        (true, _) => HOLDS_PROTECTED,
        (false, true) => IS_SINGLE,
        (false, false) => NO_FINDING,
    }
}

/// Picks the one warning that a field gets for a finding and the wipe check's verdict `V`. `Object`
/// is the warning to give for a value that may be an object.
pub trait Weigh<V, Object> {
    /// That warning, or [`NoWarning`].
    type Warning: Default;
}

impl<V: Verdict<MayBeObject: Pick<O, NoWarning, Chosen: Default>>, O> Weigh<V, O>
    for Replaced<NO_FINDING>
{
    type Warning = <V::MayBeObject as Pick<O, NoWarning>>::Chosen;
}

impl<V: Verdict<IsObject: Pick<O, NoWarning, Chosen: Default>>, O> Weigh<V, O>
    for Replaced<IS_SINGLE>
{
    type Warning = <V::IsObject as Pick<O, NoWarning>>::Chosen;
}

impl<V, O> Weigh<V, O> for Replaced<HOLDS_PROTECTED> {
    type Warning = ReplacesProtectedFields;
}

impl<V, O> Weigh<V, O> for Replaced<IS_INNER_MAP> {
    type Warning = ReplacesInnerMaps;
}

/// Returns a value whose method `warn` is deprecated if the field should get a warning.
pub fn weigh<F: Weigh<V, O>, V, O>(
    _finding: F,
    _verdict: PhantomData<V>,
    _object: O,
) -> F::Warning {
    F::Warning::default()
}

macro_rules! wipe_warnings {
    ($($name:ident $(: $note:literal)?;)*) => {$(
        #[derive(Default)]
        pub struct $name;

        impl $name {
            $(#[deprecated(note = $note)])?
            pub fn warn(self) {}
        }
    )*};
}

wipe_warnings! {
    NoWarning;
    MayBeAnObject: "derive `Partial` for this field's type, and mark the field `#[partial(nested)]` if \
        the type has fields. Otherwise a patch that sends part of an object wipes the rest. A type with \
        its own `Deserialize` also needs `#[partial(whole)]` or `#[partial(via_serde)]`, and one behind \
        an `Arc` needs `Clone`. If the type is not yours, mark the field `#[partial(via_serde)]` or \
        `#[partial(replace)]`";
    ValuesMayBeObjects: "derive `Partial` for this map's values, and mark the field `#[partial(nested)]`. \
        Otherwise a patch that sends part of a value wipes the rest. If their type is not yours, mark \
        the field `#[partial(via_serde)]`, or `#[partial(entries)]` to replace each value";
    ReplacesProtectedFields: "the models in this field are replaced whole, so a patch can set or wipe \
        their `read_only`, `skip`, `immutable`, `redact` and `skip_serializing` fields, and pass \
        their `validate_change` by; choose \
        `#[partial(nested)]`, or `#[partial(key = …)]` for a list, or add `#[partial(replace)]`";
    ReplacesInnerMaps: "this map's values are maps, and a patch that sends one key of one wipes its \
        others; choose `#[partial(nested)]` to merge every level, or add `#[partial(replace)]`";
}

/// Lets generated code name a generic model and its patches in a place that rustc's `dead_code`
/// lint counts as a use.
pub trait Used<T> {
    /// The body names those types. It is never called.
    fn mark();
}
