//! The ways into a tree's lists, objects and variants.

use alloc::{borrow::Cow, collections::VecDeque};
use core::mem;

use serde::Deserializer;
use serde::de::{DeserializeSeed, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::failure::Kept;
use super::{Misread, Node, Reading, Replay};
use crate::wire::read::key::KeyDeserializer;

/// How often one entry can be postponed. Each enum within a variant may need a turn.
const TURNS: u8 = 4;

impl Reading {
    fn pass_on(&self, error: Misread, kept: &mut Kept) -> Misread {
        if self.keeps_errors {
            kept.keep(&error);
        }
        error
    }
}

/// Reads the items of one list.
pub(super) struct Items<'a, 'de> {
    all: &'a [Node<'de>],
    next: usize,
    reading: &'a Reading,
    kept: Kept,
}

impl<'a, 'de> Items<'a, 'de> {
    pub(super) fn new(items: &'a [Node<'de>], reading: &'a Reading) -> Self {
        Self { all: items, next: 0, reading, kept: Kept::default() }
    }

    pub(super) fn finish<T>(self, outcome: Result<T, Misread>) -> Result<T, Misread> {
        let outcome = self.kept.finish(outcome, None);
        if outcome.is_ok() && self.next < self.all.len() {
            return Err(Misread::invalid_length(self.all.len(), &"fewer items"));
        }
        outcome
    }
}

impl<'de> SeqAccess<'de> for Items<'_, 'de> {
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

/// The entries of one object in the order that they are read, in which a postponed one comes again.
pub(crate) struct Turns<'a, 'de> {
    all: &'a [(Cow<'de, str>, Node<'de>)],
    reading: &'a Reading,
    /// The first entry that has not had a turn.
    next: usize,
    /// The position of each postponed entry, and how many turns it has had.
    postponed: VecDeque<(usize, u8)>,
    current: (usize, u8),
}

impl<'a, 'de> Turns<'a, 'de> {
    #[inline]
    pub(crate) fn new(entries: &'a [(Cow<'de, str>, Node<'de>)], reading: &'a Reading) -> Self {
        Self { all: entries, reading, next: 0, postponed: VecDeque::new(), current: (0, 0) }
    }

    /// Goes on to the next entry.
    #[inline]
    pub(crate) fn advance(&mut self) -> Option<&'a (Cow<'de, str>, Node<'de>)> {
        self.current =
            if self.next < self.all.len() { (self.next, 0) } else { self.postponed.pop_front()? };
        self.next += 1;
        self.all.get(self.current.0)
    }

    /// Reads the value of the present entry.
    #[inline]
    pub(crate) fn value(&self) -> Replay<'a, 'de> {
        let node = self.all.get(self.current.0).map_or(&Node::Null, |(_, node)| node);
        let mut value = Replay::new(node, self.reading);
        value.can_postpone = self.current.1 < TURNS;
        value
    }

    /// Follows the reading of that value.
    #[inline]
    pub(crate) fn postpone_if_asked(&mut self) {
        if self.reading.postponed.take() {
            self.postponed.push_back((self.current.0, self.current.1 + 1));
        }
    }
}

/// Reads the entries of one object.
pub(super) struct Entries<'a, 'de> {
    turns: Turns<'a, 'de>,
    kept: Kept,
}

impl<'a, 'de> Entries<'a, 'de> {
    #[inline]
    pub(super) fn new(entries: &'a [(Cow<'de, str>, Node<'de>)], reading: &'a Reading) -> Self {
        Self { turns: Turns::new(entries, reading), kept: Kept::default() }
    }

    pub(super) fn finish<T>(&mut self, outcome: Result<T, Misread>) -> Result<T, Misread> {
        mem::take(&mut self.kept).finish(outcome, Some(self.turns.all))
    }

    fn failed(&mut self, error: Misread, in_key: bool) -> Misread {
        let error = error.with_each(|failure| failure.in_key |= in_key).at(self.turns.current.0);
        self.turns.reading.pass_on(error, &mut self.kept)
    }
}

impl<'de> MapAccess<'de> for Entries<'_, 'de> {
    type Error = Misread;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Misread> {
        let Some((key, _)) = self.turns.advance().filter(|_| !self.kept.is_full()) else {
            return Ok(None);
        };
        seed.deserialize(KeyDeserializer::new(key))
            .map(Some)
            .map_err(|error| self.failed(error, true))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Misread> {
        let outcome = seed.deserialize(self.turns.value());
        self.turns.postpone_if_asked();
        match outcome {
            Ok(value) => Ok(value),
            Err(error) => Err(self.failed(error, false)),
        }
    }
}

/// The one entry of an object, as a variant and its content.
pub(super) struct Variant<'a, 'de>(pub &'a Cow<'de, str>, pub Replay<'a, 'de>);

impl<'de> EnumAccess<'de> for Variant<'_, 'de> {
    type Error = Misread;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Misread> {
        Ok((seed.deserialize(KeyDeserializer::<Misread>::new(self.0))?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_, 'de> {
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
