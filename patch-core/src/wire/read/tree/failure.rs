//! The errors of deserializing from a buffered value (a *tree*), with their positions.
//!
//! A [`Failure`] is one message. As it passes outward, each list and object adds the position of
//! the entry that it came from, and those positions later become a pointer such as `/items/2/name`.
//!
//! [`Misread`] is the error type that serde sees. It holds a list of failures, because a patch
//! continues after a bad entry: the object keeps each entry's error in [`KeptErrors`], and fails
//! with all of them at its end.

use alloc::{rc::Rc, string::String, string::ToString, vec::Vec};
use core::cell::{Cell, RefCell};
use core::fmt;

use serde::de::{self, Expected, Unexpected};

use super::Node;
use crate::error::{push_token, shorten};
use crate::guesses;
use crate::wire::read::redact::HIDDEN;
#[cfg(feature = "json")]
use crate::{Violation, ViolationKind};

/// How many bytes of a deserializer's message are kept. It may repeat the input.
const MESSAGE_LIMIT: usize = 400;

/// One key or value that a type has refused.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub(crate) message: String,
    /// The position of the failing entry at each level, innermost first.
    pub(crate) positions: Vec<usize>,
    /// Whether the entry's key was refused, rather than its value.
    pub(crate) in_key: bool,
    /// Whether the fault may be the tree's and not the input's. A tree cannot give a 128-bit
    /// integer or raw JSON text, for example, although the format could. `from_slice` does not
    /// report the message of such a failure.
    pub(crate) is_doubtful: bool,
}

impl Failure {
    /// A failure that has no position yet.
    pub(crate) fn new(message: &str) -> Self {
        let message = shorten(message, MESSAGE_LIMIT).into_owned();
        Self { message, positions: Vec::new(), in_key: false, is_doubtful: false }
    }

    /// A key that sorts failures in the order of the input. A failure of an object itself, such as
    /// a missing field, comes after the failures of its entries.
    #[cfg(feature = "json")]
    pub(crate) fn order(&self) -> Vec<usize> {
        self.positions.iter().rev().copied().chain([usize::MAX]).collect()
    }

    /// The JSON Pointer of the failure in the tree `root`, and the node there.
    pub(crate) fn locate<'a, 'de>(&self, root: &'a Node<'de>) -> (String, &'a Node<'de>) {
        let (mut pointer, mut node) = (String::new(), root);
        for &position in self.positions.iter().rev() {
            node = match node.as_read() {
                Node::List(items) if position < items.len() => {
                    push_token(&mut pointer, &position.to_string());
                    &items[position]
                }
                Node::Object(entries) if position < entries.len() => {
                    push_token(&mut pointer, &entries[position].0);
                    &entries[position].1
                }
                _ => break,
            };
        }
        (pointer, node)
    }

    /// Converts the failure to a violation at `pointer`. `is_null` tells whether the input has null
    /// there.
    ///
    /// A missing field is reported at its own pointer rather than at its object's. A value that was
    /// refused for being null gets the kind `NullNotAllowed`, and a message to match.
    #[cfg(feature = "json")]
    pub(crate) fn violation(self, mut pointer: String, is_null: bool) -> Violation {
        let Self { mut message, in_key, .. } = self;
        let mut kind = crate::wire::refusal::classify(&message);
        if let Some(key) = guesses::missing_key(&message) {
            push_token(&mut pointer, key);
        } else if kind == ViolationKind::InvalidValue && is_null && !in_key {
            kind = ViolationKind::NullNotAllowed;
            let expected = guesses::expectation(&message).unwrap_or_default();
            message = alloc::format!("null is not allowed{expected}");
        }
        Violation::new(kind, pointer, message)
    }

    /// Converts the failure to a violation, at its pointer in the tree `root`.
    #[cfg(feature = "json")]
    pub(crate) fn violation_in(self, root: &Node<'_>) -> Violation {
        let (pointer, node) = self.locate(root);
        self.violation(pointer, *node == Node::Null)
    }
}

/// The error of a tree's deserializer: one failure or more.
#[derive(Debug)]
pub(crate) struct Misread(Rc<Failures>);

/// The content of a [`Misread`].
///
/// Code that is generic over the format sees only some `E: de::Error`, and cannot downcast that. It
/// can downcast the error's `source`, so this type is the source. See [`Failures::of`].
#[derive(Debug)]
pub(crate) struct Failures {
    list: RefCell<Vec<Failure>>,
    /// Whether the enclosing object or list has kept these failures, and can continue with its next
    /// entry.
    is_kept: Cell<bool>,
}

/// Whether `error` comes from a tree that has kept it, to report it together with later ones.
pub(crate) fn is_kept(error: &impl de::Error) -> bool {
    Failures::of(error).is_some_and(|failures| failures.is_kept.get())
}

/// The most failures that are reported for one input.
pub(crate) const LIMIT: usize = 100;

/// The errors of the entries of one object or list.
#[derive(Default)]
pub(super) struct KeptErrors {
    errors: Vec<Misread>,
    count: usize,
}

impl KeptErrors {
    /// Keeps `error`, and marks it as kept. The kept copy shares its failures with the original,
    /// because the visitor may still redact their messages.
    pub(super) fn keep(&mut self, error: &Misread) {
        error.0.is_kept.set(true);
        self.count += error.0.list.borrow().len();
        self.errors.push(Misread(Rc::clone(&error.0)));
    }

    /// Whether so many failures are kept that the remaining entries need not be read.
    pub(super) fn is_full(&self) -> bool {
        self.count >= LIMIT
    }

    /// The result of the whole object or list: the visitor's `outcome` if no entry failed, and
    /// otherwise all the kept errors. `sent` holds an object's entries.
    #[inline]
    pub(super) fn finish<T>(
        &mut self,
        outcome: Result<T, Misread>,
        sent: Option<&SentMembers<'_>>,
    ) -> Result<T, Misread> {
        if self.errors.is_empty() {
            outcome
        } else {
            Err(core::mem::take(self).with(outcome.err(), sent))
        }
    }

    /// Joins the kept errors and the visitor's `own` into one.
    ///
    /// Of the visitor's error, only a missing field counts, and only if that key is not among those
    /// `sent`. Anything else may just be a consequence of an entry that failed.
    #[cold]
    fn with(self, own: Option<Misread>, sent: Option<&SentMembers<'_>>) -> Misread {
        let own = own.filter(|error| !error.0.is_kept.get() && !self.is_full());
        // Without `std` the visitor cannot reach the kept failures to redact them. It returns a
        // new, redacted error instead, whose message then replaces theirs.
        if let Some(redacted) =
            own.as_ref().map(Misread::to_string).filter(|own| own.starts_with(HIDDEN))
        {
            for error in &self.errors {
                error.0.change_each(|failure| failure.message.clone_from(&redacted));
            }
        }
        let was_not_sent =
            |name: &str| sent.is_some_and(|sent| sent.iter().all(|(key, _)| key != name));
        let own = own.into_iter().flat_map(Misread::into_failures);
        let own =
            own.filter(|failure| guesses::missing_key(&failure.message).is_some_and(was_not_sent));
        Misread::new(self.errors.into_iter().flat_map(Misread::into_failures).chain(own).collect())
    }
}

/// The entries of an object in a tree.
type SentMembers<'de> = [(alloc::borrow::Cow<'de, str>, Node<'de>)];

impl Failures {
    /// The failures in `error`, if it is the error of a tree's deserializer.
    #[cfg(feature = "std")]
    pub(crate) fn of(error: &impl de::Error) -> Option<&Self> {
        error.source()?.downcast_ref()
    }

    /// Without `std`, serde's errors have no `source`. Each object then stops at its first failure.
    #[cfg(not(feature = "std"))]
    pub(crate) fn of(_: &impl de::Error) -> Option<&Self> {
        None
    }

    pub(crate) fn change_each(&self, change: impl FnMut(&mut Failure)) {
        self.list.borrow_mut().iter_mut().for_each(change);
    }

    pub(crate) fn push(&self, failure: Failure) {
        self.list.borrow_mut().push(failure);
    }
}

impl Misread {
    fn new(failures: Vec<Failure>) -> Self {
        Self(Rc::new(Failures { list: failures.into(), is_kept: Cell::new(false) }))
    }

    pub(crate) fn into_failures(self) -> Vec<Failure> {
        self.0.list.take()
    }

    /// The error, after `change` has been applied to each of its failures.
    pub(super) fn with_each(self, change: impl FnMut(&mut Failure)) -> Self {
        self.0.change_each(change);
        self
    }

    /// The error as it leaves the entry at `position`, which is added to the path of each failure.
    pub(super) fn at(self, position: usize) -> Self {
        self.with_each(|failure| failure.positions.push(position))
    }
}

impl fmt::Display for Failures {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.list.borrow().first().map_or(Ok(()), |failure| formatter.write_str(&failure.message))
    }
}

impl core::error::Error for Failures {}

impl fmt::Display for Misread {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl core::error::Error for Misread {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        Some(&*self.0)
    }
}

impl de::Error for Misread {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(alloc::vec![Failure::new(&message.to_string())])
    }

    /// Calls a unit "null", as `serde_json` does.
    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let found = if found == Unexpected::Unit { Unexpected::Other("null") } else { found };
        Self::custom(format_args!("invalid type: {found}, expected {expected}"))
    }
}
