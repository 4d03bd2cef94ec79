//! Tells at compile time whether a type holds a model with protected fields.
//!
//! A patch that replaces a whole `Vec<Line>` could set a `read_only` field of `Line`, so the derive
//! warns of that. The answer is a constant with the bits below, and a model's constant is the union
//! of those of its fields. In a recursive model that constant would depend on itself, so every
//! constant takes a number of [`Levels`] and stops when those run out.

use core::marker::PhantomData;

use crate::shape::{Field, HOLDS_UNWRITTEN, MASKED, Outline, REDACT};

/// The type holds a field that is `read_only`, `skip` or `immutable`.
pub const WITHHOLDS: u8 = 1;
/// The type holds a field that is `redact` or `skip_serializing`.
pub const HIDES: u8 = 1 << 1;
/// The type holds a field that is masked or that serde skips. Such a field is not protected, but
/// the type's JSON does not contain all of its value.
pub const OBSCURES: u8 = 1 << 2;

impl Field {
    /// Completes the description of a field that replaces models whole, such as a `Vec<Line>`.
    /// `protects` has the `Protection` bits of those models, and `outline` leads to their shapes.
    ///
    /// If the models do not serialize all of their data, the field gets `HOLDS_UNWRITTEN`. If they
    /// have secrets, the whole field also counts as redacted and masked. A field that is already
    /// redacted or masked keeps its flags.
    #[must_use]
    pub const fn replacing(mut self, protects: u8, outline: Option<fn() -> Outline>) -> Self {
        if protects & (HIDES | OBSCURES) != 0 && !self.is(REDACT | MASKED) {
            self.flags |= HOLDS_UNWRITTEN | if protects & HIDES == 0 { 0 } else { REDACT | MASKED };
        }
        Self { contents: if protects == 0 { None } else { outline }, ..self }
    }
}

/// A derived model, or a container of them.
pub trait Protects {
    /// What the outermost model protects in its own fields, as [`Bits`]. This is a type so that a
    /// trait bound can test it, which works for a generic model too, where a constant could not be
    /// tested.
    type OwnProtection;
    /// What that model protects, with the models up to `L` levels below it.
    type Protection<L: Levels>: Protection;
}

/// A union of [`WITHHOLDS`], [`HIDES`] and [`OBSCURES`].
pub trait Protection {
    /// That union.
    const BITS: u8;
}

/// A [`Protection`] whose bits are given directly.
pub struct Bits<const BITS: u8>;

impl<const BITS: u8> Protection for Bits<BITS> {
    const BITS: u8 = BITS;
}

/// What a model and the models in its fields protect, down to `L` levels.
pub trait ProtectsFields<L> {
    /// Their union.
    const BITS: u8;
}

/// The [`Protection`] of a model that may hold others.
pub struct OfFields<T, L>(PhantomData<(T, L)>);

impl<T: ProtectsFields<L>, L> Protection for OfFields<T, L> {
    const BITS: u8 = T::BITS;
}

/// The [`Protection`] of two types together.
pub struct Both<A, B>(PhantomData<(A, B)>);

impl<A: Protection, B: Protection> Protection for Both<A, B> {
    const BITS: u8 = A::BITS | B::BITS;
}

/// A number of levels, as a type: `()` is zero, and `Level<()>` is one.
pub trait Levels {
    /// The protection of `T`, which stands one level down.
    type Of<T: Protects + ?Sized>: Protection;
}

/// One level more than `Rest`.
pub struct Level<Rest>(PhantomData<Rest>);

type Four<Rest> = Level<Level<Level<Level<Rest>>>>;

/// How far the derive looks into nested models.
pub type Twelve = Four<Four<Four<()>>>;

impl Levels for () {
    type Of<T: Protects + ?Sized> = Bits<0>;
}

impl<Rest: Levels> Levels for Level<Rest> {
    type Of<T: Protects + ?Sized> = T::Protection<Rest>;
}

/// Implements [`Protects`] for a container, as its content does.
macro_rules! protects_as {
    (impl[$($generics:tt)*] $container:ty => $content:ty) => {
        impl<$($generics)*> $crate::validate::Protects for $container
        where
            for<'any> $content: $crate::validate::Protects,
        {
            type OwnProtection = <$content as $crate::validate::Protects>::OwnProtection;
            type Protection<L: $crate::validate::Levels> =
                <$content as $crate::validate::Protects>::Protection<L>;
        }
    };
}
pub(crate) use protects_as;
