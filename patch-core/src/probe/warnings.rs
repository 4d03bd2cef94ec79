//! Warnings that depend on a type.
//!
//! A macro cannot warn on stable Rust, but it can call a method that is deprecated for one answer
//! of a probe only. Generated code sets that lint's level around the call.

use crate::merge::Answer;

/// Has a method for each warning, which is deprecated if the answer is yes.
#[derive(Default)]
pub struct Check<const WARNS: bool>;

/// From an [`Answer`] to its [`Check`]. After an error in the answer, rustc says no more of either.
pub trait Checked {
    /// That check.
    type Check: Default;
}

impl Checked for Answer<true> {
    type Check = Check<true>;
}

impl Checked for Answer<false> {
    type Check = Check<false>;
}

/// The value whose type draws the warning, if there is one.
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
    may_be_an_object: "if this type is an object, a patch that sends part of it wipes the rest; choose \
        `#[partial(nested)]` (derive `Partial` for the type, and `Clone` if it is shared), `#[partial(via_serde)]` (for any type, \
        another crate's too) or `#[partial(replace)]`";
    values_may_be_objects: "if this map's values are objects, a patch that sends part of one wipes the \
        rest; put `#[partial(nested)]` on this field if they derive `Partial`, or choose \
        `#[partial(via_serde)]`, or `#[partial(entries)]` to replace each value";
    replaces_protected_fields: "the models in this field are replaced whole, so a patch can set or wipe \
        their `read_only`, `skip`, `immutable`, `redact` and `skip_serializing` fields, and pass \
        their `validate_change` by; choose \
        `#[partial(nested)]`, or `#[partial(key = …)]` for a list, or add `#[partial(replace)]`";
    replaces_inner_maps: "this map's values are maps, and a patch that sends one key of one wipes its \
        others; choose `#[partial(nested)]` to merge every level, or add `#[partial(replace)]`";
    passes_protected_fields: "`via_serde` goes through this type's own serde impls, which do not know \
        the protected fields of the models in it; choose `#[partial(nested)]`, or accept that with \
        `#[allow(deprecated)]` on the field";
    cannot_compare: "this type is not `PartialEq`, so `via_serde` cannot tell if a merge loses what the \
        type does not serialize; derive `PartialEq`, or accept that with `#[allow(deprecated)]` on the field";
    keys_are_unknown: "the keys of this flattened field are not known, so a patch may set one of them \
        through the flattened map or struct beside it; derive `Partial` for the field's type, or accept \
        that with `#[allow(deprecated)]` on the field";
    key_is_contested: "flattening gives two fields the same key, so every patch that sends it is \
        refused; rename one of them";
}

/// Lets generated code name a generic model where rustc's `dead_code` lint sees it.
pub trait Used<T> {
    /// Names it.
    fn mark();
}
