//! The three-state value that every patch is made of.

use core::ops::Deref;

/// What a patch says about one field: nothing, null, or a value.
///
/// Each field of [a generated patch](crate::manual::patch_type) has this type.
///
/// ```
/// use patch_core::Patch;
///
/// let mut bio = Some("hi");
/// Patch::Missing.apply_to(&mut bio);
/// assert_eq!(bio, Some("hi"));
/// Patch::Null.apply_to(&mut bio);
/// assert_eq!(bio, None);
/// ```
///
/// # In a hand-written struct
///
/// Give the field `#[serde(default, skip_serializing_if = "Patch::is_missing")]`. Without `default`, an
/// absent key is an error. Without `skip_serializing_if`, serializing `Missing` is an error. So an
/// absent key never turns into [`Null`](Patch::Null). [The manual](crate::manual::migrating) has an
/// example.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Patch<T> {
    /// The key was absent: leave the field alone.
    #[default]
    Missing,
    /// The key was null: clear the field.
    Null,
    /// The key had a value: set the field.
    Value(T),
}

impl<T> Patch<T> {
    /// Turns `Some` into a [`Value`](Patch::Value), and `None` into [`Null`](Patch::Null).
    #[inline]
    pub fn value_or_null(option: Option<T>) -> Self {
        option.map_or(Self::Null, Self::Value)
    }

    /// Whether this is [`Missing`](Patch::Missing).
    #[inline]
    pub const fn is_missing(&self) -> bool {
        matches!(self, Self::Missing)
    }

    /// Whether this is [`Null`](Patch::Null).
    #[inline]
    pub const fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    /// Whether this is a [`Value`](Patch::Value).
    #[inline]
    pub const fn is_value(&self) -> bool {
        matches!(self, Self::Value(_))
    }

    /// Borrows the value, if there is one.
    #[inline]
    pub const fn value(&self) -> Option<&T> {
        match self {
            Self::Value(value) => Some(value),
            Self::Missing | Self::Null => None,
        }
    }

    /// Returns the value, if there is one. `Missing` and `Null` both give `None`.
    #[inline]
    pub fn into_value(self) -> Option<T> {
        match self {
            Self::Value(value) => Some(value),
            Self::Missing | Self::Null => None,
        }
    }

    /// Converts `&Patch<T>` to `Patch<&T>`.
    pub const fn as_ref(&self) -> Patch<&T> {
        match self {
            Self::Missing => Patch::Missing,
            Self::Null => Patch::Null,
            Self::Value(value) => Patch::Value(value),
        }
    }

    /// Converts `&mut Patch<T>` to `Patch<&mut T>`.
    pub const fn as_mut(&mut self) -> Patch<&mut T> {
        match self {
            Self::Missing => Patch::Missing,
            Self::Null => Patch::Null,
            Self::Value(value) => Patch::Value(value),
        }
    }

    /// Borrows what the value dereferences to: `&Patch<String>` gives `Patch<&str>`.
    pub fn as_deref(&self) -> Patch<&T::Target>
    where
        T: Deref,
    {
        self.as_ref().map(Deref::deref)
    }

    /// Converts the value, and keeps `Missing` and `Null` as they are.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Patch<U> {
        self.and_then(|value| Patch::Value(convert(value)))
    }

    /// Converts the value to another patch, and keeps `Missing` and `Null` as they are.
    pub fn and_then<U>(self, convert: impl FnOnce(T) -> Patch<U>) -> Patch<U> {
        match self {
            Self::Missing => Patch::Missing,
            Self::Null => Patch::Null,
            Self::Value(value) => convert(value),
        }
    }

    /// Returns `fallback` if this is `Missing`. A `Null` is kept, since it clears the field.
    #[must_use]
    pub fn or(self, fallback: Self) -> Self {
        self.or_else(|| fallback)
    }

    /// Calls `fallback` if this is `Missing`. A `Null` is kept, since it clears the field.
    #[must_use]
    pub fn or_else(self, fallback: impl FnOnce() -> Self) -> Self {
        if self.is_missing() { fallback() } else { self }
    }

    /// Returns the value, or `fallback` for `Missing` and `Null`.
    pub fn unwrap_or(self, fallback: T) -> T {
        self.into_value().unwrap_or(fallback)
    }

    /// Returns the value, or calls `fallback` for `Missing` and `Null`.
    pub fn unwrap_or_else(self, fallback: impl FnOnce() -> T) -> T {
        self.into_value().unwrap_or_else(fallback)
    }

    /// Returns the value, or the type's default for `Missing` and `Null`.
    pub fn unwrap_or_default(self) -> T
    where
        T: Default,
    {
        self.into_value().unwrap_or_default()
    }

    /// Takes the patch out, and leaves `Missing` in its place.
    #[must_use = "assign `Patch::Missing` if the old patch is not needed"]
    pub const fn take(&mut self) -> Self {
        core::mem::replace(self, Self::Missing)
    }

    /// Leaves `target` alone for `Missing`, clears it for `Null`, and sets it for a `Value`.
    #[inline]
    pub fn apply_to(self, target: &mut Option<T>) {
        match self {
            Self::Missing => {}
            Self::Null => *target = None,
            Self::Value(value) => *target = Some(value),
        }
    }
}

impl<T: Clone> Patch<&T> {
    /// Clones the borrowed value.
    #[must_use]
    pub fn cloned(self) -> Patch<T> {
        self.map(T::clone)
    }
}

impl<T: Copy> Patch<&T> {
    /// Copies the borrowed value.
    #[must_use]
    pub fn copied(self) -> Patch<T> {
        self.map(|value| *value)
    }
}

impl<T, E> Patch<Result<T, E>> {
    /// Moves the error out of the patch, for use with `?` after [`map`](Patch::map).
    ///
    /// # Errors
    ///
    /// The error that the value holds.
    pub fn transpose(self) -> Result<Patch<T>, E> {
        match self {
            Self::Missing => Ok(Patch::Missing),
            Self::Null => Ok(Patch::Null),
            Self::Value(result) => result.map(Patch::Value),
        }
    }
}

/// `None` is `Missing`, and `Some(None)` is `Null`.
impl<T> From<Option<Option<T>>> for Patch<T> {
    #[inline]
    fn from(option: Option<Option<T>>) -> Self {
        match option {
            None => Self::Missing,
            Some(None) => Self::Null,
            Some(Some(value)) => Self::Value(value),
        }
    }
}

/// `Missing` is `None`, and `Null` is `Some(None)`.
impl<T> From<Patch<T>> for Option<Option<T>> {
    fn from(patch: Patch<T>) -> Self {
        match patch {
            Patch::Missing => None,
            Patch::Null => Some(None),
            Patch::Value(value) => Some(Some(value)),
        }
    }
}
