//! serde's `SeqAccess`, `MapAccess` and `EnumAccess` for the lists and objects of a buffered value
//! (a *tree*).
//!
//! Each adds an entry's position to the errors that come out of that entry. If the reading is to
//! report all errors, each also keeps a copy, so that the visitor can continue with the next entry.

use alloc::{borrow::Cow, collections::VecDeque};

use serde::Deserializer;
use serde::de::{DeserializeSeed, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::failure::KeptErrors;
use super::{Misread, Node, Reading, Replay};
use crate::wire::read::key::KeyDeserializer;

/// How often one entry can be moved to the end of its object. An entry may have to wait for several
/// tags, if a variant flattens another enum. The limit ends the wait for a tag that never comes.
const MAX_POSTPONEMENTS: u8 = 4;

impl Reading {
    /// Returns `error` for the visitor, and keeps a copy if all errors are to be reported.
    fn pass_on(&self, error: Misread, kept: &mut KeptErrors) -> Misread {
        if self.keeps_errors {
            kept.keep(&error);
        }
        error
    }
}

/// Gives a visitor the items of one list.
pub(super) struct ListAccess<'a, 'de> {
    all: &'a [Node<'de>],
    next: usize,
    reading: &'a Reading,
    kept: KeptErrors,
}

impl<'a, 'de> ListAccess<'a, 'de> {
    pub(super) fn new(items: &'a [Node<'de>], reading: &'a Reading) -> Self {
        Self { all: items, next: 0, reading, kept: KeptErrors::default() }
    }

    /// The result of the list, given the visitor's `outcome`. It is an error if the visitor left
    /// items unread.
    pub(super) fn finish<T>(mut self, outcome: Result<T, Misread>) -> Result<T, Misread> {
        let outcome = self.kept.finish(outcome, None);
        if outcome.is_ok() && self.next < self.all.len() {
            return Err(Misread::invalid_length(self.all.len(), &"fewer items"));
        }
        outcome
    }
}

impl<'de> SeqAccess<'de> for ListAccess<'_, 'de> {
    type Error = Misread;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Misread> {
        let Some(item) = self.all.get(self.next).filter(|_| !self.kept.is_full()) else {
            return Ok(None);
        };
        self.next += 1;
        seed.deserialize(Replay::new(item, self.reading))
            .map(Some)
            .map_err(|error| self.reading.pass_on(error.at(self.next - 1), &mut self.kept))
    }
}

/// The entries of one object, in the order in which they are read.
///
/// That is the order of the input, except that an entry which comes before its enum's tag can ask
/// to be postponed. It is then offered again after the others.
pub(crate) struct EntryQueue<'a, 'de> {
    all: &'a [(Cow<'de, str>, Node<'de>)],
    reading: &'a Reading,
    /// The position of the first entry that has not been offered yet.
    next: usize,
    /// The position of each postponed entry, and how often it has been postponed.
    postponed: VecDeque<(usize, u8)>,
    /// The same two numbers for the entry that is being read.
    current: (usize, u8),
}

impl<'a, 'de> EntryQueue<'a, 'de> {
    #[inline]
    pub(crate) fn new(entries: &'a [(Cow<'de, str>, Node<'de>)], reading: &'a Reading) -> Self {
        Self { all: entries, reading, next: 0, postponed: VecDeque::new(), current: (0, 0) }
    }

    /// Moves to the next entry and returns it, or `None` if all have been read.
    #[inline]
    pub(crate) fn advance(&mut self) -> Option<&'a (Cow<'de, str>, Node<'de>)> {
        self.current =
            if self.next < self.all.len() { (self.next, 0) } else { self.postponed.pop_front()? };
        self.next += 1;
        self.all.get(self.current.0)
    }

    /// The deserializer for the value of the current entry.
    #[inline]
    pub(crate) fn value(&self) -> Replay<'a, 'de> {
        let node = self.all.get(self.current.0).map_or(&Node::Null, |(_, node)| node);
        let mut value = Replay::new(node, self.reading);
        value.can_postpone = self.current.1 < MAX_POSTPONEMENTS;
        value
    }

    /// Must be called after each value is read. It queues the current entry again if its reader
    /// asked for that.
    #[inline]
    pub(crate) fn postpone_if_asked(&mut self) {
        if self.reading.postponed.take() {
            self.postponed.push_back((self.current.0, self.current.1 + 1));
        }
    }
}

/// Gives a visitor the entries of one object.
pub(super) struct ObjectAccess<'a, 'de> {
    queue: EntryQueue<'a, 'de>,
    kept: KeptErrors,
}

impl<'a, 'de> ObjectAccess<'a, 'de> {
    #[inline]
    pub(super) fn new(entries: &'a [(Cow<'de, str>, Node<'de>)], reading: &'a Reading) -> Self {
        Self { queue: EntryQueue::new(entries, reading), kept: KeptErrors::default() }
    }

    /// The result of the object, given the visitor's `outcome`.
    #[inline]
    pub(super) fn finish<T>(&mut self, outcome: Result<T, Misread>) -> Result<T, Misread> {
        self.kept.finish(outcome, Some(self.queue.all))
    }

    /// Adds the current entry's position to an error from its value, or from its key if `in_key`.
    #[cold]
    fn failed(&mut self, error: Misread, in_key: bool) -> Misread {
        let error = error.with_each(|failure| failure.in_key |= in_key).at(self.queue.current.0);
        self.queue.reading.pass_on(error, &mut self.kept)
    }
}

impl<'de> MapAccess<'de> for ObjectAccess<'_, 'de> {
    type Error = Misread;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Misread> {
        let Some((key, _)) = self.queue.advance().filter(|_| !self.kept.is_full()) else {
            return Ok(None);
        };
        seed.deserialize(KeyDeserializer::new(key))
            .map(Some)
            .map_err(|error| self.failed(error, true))
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Misread> {
        let outcome = seed.deserialize(self.queue.value());
        self.queue.postpone_if_asked();
        match outcome {
            Ok(value) => Ok(value),
            Err(error) => Err(self.failed(error, false)),
        }
    }
}

/// The only entry of an object such as `{"Card":{…}}`, as a variant's name and its content.
pub(super) struct VariantEntry<'a, 'de>(pub &'a Cow<'de, str>, pub Replay<'a, 'de>);

impl<'de> EnumAccess<'de> for VariantEntry<'_, 'de> {
    type Error = Misread;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Misread> {
        Ok((seed.deserialize(KeyDeserializer::<Misread>::new(self.0))?, self))
    }
}

impl<'de> VariantAccess<'de> for VariantEntry<'_, 'de> {
    type Error = Misread;

    fn unit_variant(self) -> Result<(), Misread> {
        serde::Deserialize::deserialize(self.1)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Misread> {
        seed.deserialize(self.1).map_err(|error| error.at(0))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Misread> {
        self.1.deserialize_seq(visitor).map_err(|error| error.at(0))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misread> {
        self.1.deserialize_struct("", fields, visitor).map_err(|error| error.at(0))
    }
}
