//! What goes wrong while a tree is read, and where.

use alloc::{rc::Rc, string::String, string::ToString, vec::Vec};
use core::cell::{Cell, RefCell};
use core::fmt;

use serde::de::{self, Expected, Unexpected};

use super::Node;
use crate::error::{push_token, shorten};
use crate::guesses;
use crate::wire::read::refusal;
#[cfg(feature = "json")]
use crate::{Violation, ViolationKind};

/// How many bytes of a deserializer's message are kept. It may repeat the input.
const MESSAGE_LIMIT: usize = 400;

/// One thing that a type has refused.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub(crate) message: String,
    /// The position of the failing entry at each level, innermost first.
    pub(crate) positions: Vec<usize>,
    /// It was the entry's key.
    pub(crate) in_key: bool,
    /// The tree cannot hold all that the text did, so the text itself might have been taken.
    pub(crate) is_doubtful: bool,
}

impl Failure {
    pub(crate) fn new(message: &str) -> Self {
        let message = shorten(message, MESSAGE_LIMIT).into_owned();
        Self { message, positions: Vec::new(), in_key: false, is_doubtful: false }
    }

    /// Sorts failures in the order sent. What an object lacks comes after what it has.
    #[cfg(feature = "json")]
    pub(crate) fn order(&self) -> Vec<usize> {
        self.positions.iter().rev().copied().chain([usize::MAX]).collect()
    }

    /// Its pointer in `root`, and the node there.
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

    /// The violation, if it stands at `pointer`, where the input `is_null` or not.
    #[cfg(feature = "json")]
    pub(crate) fn violation(self, mut pointer: String, is_null: bool) -> Violation {
        let Self { mut message, in_key, .. } = self;
        let mut kind = refusal::classify(&message);
        if let Some(key) = guesses::missing_key(&message) {
            push_token(&mut pointer, key);
        } else if kind == ViolationKind::InvalidValue && is_null && !in_key {
            kind = ViolationKind::NullNotAllowed;
            let expected = guesses::expectation(&message).unwrap_or_default();
            message = alloc::format!("null is not allowed{expected}");
        }
        Violation::new(kind, pointer, message)
    }

    /// The violation in `root`.
    #[cfg(feature = "json")]
    pub(crate) fn violation_in(self, root: &Node<'_>) -> Violation {
        let (pointer, node) = self.locate(root);
        self.violation(pointer, *node == Node::Null)
    }
}

/// The error of a tree's deserializer.
#[derive(Debug)]
pub(crate) struct Misread(Rc<Failures>);

/// What a [`Misread`] holds. It is that error's `source`, which is how code that is generic over the
/// format reaches it.
#[derive(Debug)]
pub(crate) struct Failures {
    list: RefCell<Vec<Failure>>,
    /// The object or list that they stand in has a copy, and can go on to its next entry.
    is_kept: Cell<bool>,
}

/// Whether the tree that gave `error` has kept it, to report with the others.
pub(crate) fn is_kept(error: &impl de::Error) -> bool {
    Failures::of(error).is_some_and(|failures| failures.is_kept.get())
}

/// How many failures are reported of one input.
pub(crate) const LIMIT: usize = 100;

/// The errors of the entries of one object or list.
#[derive(Default)]
pub(super) struct Kept {
    errors: Vec<Misread>,
    count: usize,
}

impl Kept {
    /// Keeps `error`. The copy is shared, since the reader may still redact it.
    pub(super) fn keep(&mut self, error: &Misread) {
        error.0.is_kept.set(true);
        self.count += error.0.list.borrow().len();
        self.errors.push(Misread(Rc::clone(&error.0)));
    }

    pub(super) fn is_full(&self) -> bool {
        self.count >= LIMIT
    }

    /// The kept errors, with what the visitor's own `outcome` adds to them. That is only a missing
    /// field, and only if it is not among those `sent`: anything else may follow from the others.
    #[inline]
    pub(super) fn finish<T>(
        self,
        outcome: Result<T, Misread>,
        sent: Option<&Members<'_>>,
    ) -> Result<T, Misread> {
        if self.errors.is_empty() { outcome } else { Err(self.with(outcome.err(), sent)) }
    }

    #[cold]
    fn with(self, own: Option<Misread>, sent: Option<&Members<'_>>) -> Misread {
        let own = own.filter(|error| !error.0.is_kept.get() && !self.is_full());
        // A reader that cannot reach the failures redacts them by giving a new error in their place.
        if let Some(redacted) =
            own.as_ref().map(Misread::to_string).filter(|own| own.starts_with(refusal::HIDDEN))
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

type Members<'de> = [(alloc::borrow::Cow<'de, str>, Node<'de>)];

impl Failures {
    /// Those of `error`, if it comes from a tree.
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

    pub(super) fn with_each(self, change: impl FnMut(&mut Failure)) -> Self {
        self.0.change_each(change);
        self
    }

    /// The error, on its way out of the entry at `position`.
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

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let found = if found == Unexpected::Unit { Unexpected::Other("null") } else { found };
        Self::custom(format_args!("invalid type: {found}, expected {expected}"))
    }
}
