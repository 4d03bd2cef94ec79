//! A node whose value depends on the type that reads it.
//!
//! The text `007` of an environment variable is a string for a `String`, a number for a `u16` and a
//! list for a `Vec`. So such text stands in a tree as a function, which makes an ordinary node once
//! the type has said what it wants.

use alloc::{boxed::Box, string::String};
use core::{cell::OnceCell, fmt};

use super::Node;

/// What a type has asked its deserializer for.
#[derive(Clone, Copy)]
#[cfg_attr(not(all(feature = "std", feature = "json")), allow(dead_code))]
pub(crate) enum Asked {
    Bool,
    Integer,
    Float,
    Text,
    List,
    /// A map or a patch, or else a struct or an enum with the names of its fields or variants.
    Object(Option<&'static [&'static str]>),
    /// Whatever is there.
    Any,
}

/// A node, or the message of why there is none.
type Made = Result<Node<'static>, String>;

/// A node that is made when a type first asks for it.
pub(crate) struct Deferred {
    /// Whether a type that can be null reads it as null.
    is_blank: bool,
    make: Box<dyn Fn(Asked) -> Made>,
    made: OnceCell<Made>,
}

impl Deferred {
    /// The node that `make` will make.
    #[cfg(all(feature = "std", feature = "json"))]
    pub(crate) fn node(is_blank: bool, make: impl Fn(Asked) -> Made + 'static) -> Node<'static> {
        Node::Deferred(Self { is_blank, make: Box::new(make), made: OnceCell::new() }.into())
    }

    /// The node for a type that has `asked`, or `None` if the text cannot be read so.
    #[cold]
    pub(super) fn make(&self, asked: Asked) -> Option<&Node<'static>> {
        self.made.get_or_init(|| (self.make)(asked)).as_ref().ok()
    }
}

impl Node<'_> {
    /// Whether an `Option` reads this node as `None`.
    #[inline]
    pub(super) fn is_null(&self) -> bool {
        matches!(self, Self::Null) || matches!(self, Self::Deferred(deferred) if deferred.is_blank)
    }

    /// What a deferred node has been made into. Any other node is itself.
    pub(super) fn as_read(&self) -> &Self {
        self.made().and_then(|made| made.as_ref().ok()).unwrap_or(self)
    }

    /// Why a deferred node could not be made.
    pub(super) fn refusal(&self) -> Option<&String> {
        self.made()?.as_ref().err()
    }

    fn made(&self) -> Option<&Made> {
        if let Self::Deferred(deferred) = self { deferred.made.get() } else { None }
    }
}

impl PartialEq for Deferred {
    fn eq(&self, other: &Self) -> bool {
        core::ptr::eq(self, other)
    }
}

impl fmt::Debug for Deferred {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Deferred").finish_non_exhaustive()
    }
}
