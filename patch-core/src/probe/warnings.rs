//! Warnings that depend on a type.
//!
//! A macro cannot warn on stable Rust, but it can call a method that is deprecated for one answer
//! of a probe only. Generated code sets that lint's level around the call.

use super::Answer;

macro_rules! warnings {
    ($($name:ident: $note:literal;)*) => {
        impl Answer<true> {
            $(#[deprecated(note = $note)] pub fn $name(self) {})*
        }

        impl Answer<false> {
            $(pub fn $name(self) {})*
        }
    };
}

warnings! {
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
