//! A node of a buffered value (a *tree*) whose content depends on the type that reads it.
//!
//! The text `007` of an environment variable is a string for a `String`, a number for a `u16` and a
//! list for a `Vec`. So the tree holds such text as a function, which makes an ordinary node once
//! the type has said what it wants.

use alloc::{boxed::Box, string::String};
use core::{cell::OnceCell, fmt};

use super::Node;

/// The kind of value that a type has asked its deserializer for.
#[derive(Clone, Copy)]
#[cfg_attr(not(all(feature = "std", feature = "json")), allow(dead_code))]
pub(crate) enum Asked {
    Bool,
    Integer,
    Float,
    /// An `f32`, for which a larger number would silently become infinity.
    Float32,
    Text,
    List,
    /// An object. A struct passes the names of its fields, and an enum those of its variants. A map
    /// or a patch passes none.
    Object(Option<&'static [&'static str]>),
    /// Any value, through `deserialize_any`.
    Any,
}

/// The node that the text has become, or the message that says why it could not be read as asked.
type Made = Result<Node<'static>, String>;

/// A node that is made when a type first asks for it.
pub(crate) struct Deferred {
    /// Whether the text is empty, so that a type which can be null reads it as null.
    is_blank: bool,
    make: Box<dyn Fn(Asked) -> Made>,
    /// The result of the first request. Later requests get the same one.
    made: OnceCell<Made>,
}

impl Deferred {
    /// A deferred node, whose content `make` gives when a type asks for it.
    #[cfg(all(feature = "std", feature = "json"))]
    pub(crate) fn node(is_blank: bool, make: impl Fn(Asked) -> Made + 'static) -> Node<'static> {
        Node::Deferred(Self { is_blank, make: Box::new(make), made: OnceCell::new() }.into())
    }

    /// The node for a type that has `asked` for some kind of value, or `None` if the text is not of
    /// that kind.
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

    /// The node as the type saw it: what a deferred node has been made into, or else the node
    /// itself.
    pub(super) fn as_read(&self) -> &Self {
        self.made().and_then(|made| made.as_ref().ok()).unwrap_or(self)
    }

    /// The message, if this is a deferred node that could not be read as the type asked.
    pub(super) fn refusal(&self) -> Option<&String> {
        self.made()?.as_ref().err()
    }

    fn made(&self) -> Option<&Made> {
        if let Self::Deferred(deferred) = self { deferred.made.get() } else { None }
    }
}

/// Functions cannot be compared, so a deferred node is equal only to itself.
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
