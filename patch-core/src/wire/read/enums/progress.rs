//! Reading, one key at a time, so that a flattened enum is read as any other is.

use alloc::{borrow::Cow, boxed::Box, string::String, string::ToString, vec::Vec};
use core::mem;

use serde::de::value::UnitDeserializer;
use serde::de::{Error, MapAccess};

use super::seeds::{Content, Early, Name, Optional, Text, find};
use super::switch::Switching;
use super::variants;
use crate::error::push_token;
use crate::guesses::has_only_text;
use crate::merge::Enum;
use crate::merge::fields::Shaped;
use crate::merge::undo::pushed;
use crate::shape::{Form, Shape, Tagging, Variants};
use crate::wire::keyless::{OneValue, read_only_field};
use crate::wire::read::object::go_on;
use crate::wire::read::refusal::{Refusal, Refuse};
use crate::wire::read::tree::{Misread, Node, Reading, Turns};
use crate::wire::{DecodeFlattened, Depth, ReadFields, Reader};

/// For how many entries before a tag there is room at first.
const EARLY: usize = 8;

/// How far the keys of one enum have been read.
pub(crate) struct Progress<'de> {
    variants: &'static Variants,
    state: State,
    /// What came before the tag. From then on, or without a tag, the keys of other variants that were null.
    early: Vec<(Cow<'de, str>, Node<'de>)>,
    is_binary: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// No variant is named.
    Open,
    /// One is named by a null at its name, which yields to any other value.
    ByNull,
    /// Several are.
    ByNulls,
    Named,
    /// Its content has been read too.
    Complete,
}

impl<'de> Progress<'de> {
    #[inline]
    pub(super) fn new(variants: &'static Variants) -> Self {
        Self { variants, state: State::Open, early: Vec::new(), is_binary: false }
    }

    /// Flattened enums have no key in common, so this one tells them apart.
    fn first_key(variants: &Variants) -> Option<&'static str> {
        variants.tag().or_else(|| Some(variants.list.first()?.names[0]))
    }

    #[inline]
    fn was_null(&self, key: &str) -> bool {
        self.early.iter().any(|(null, _)| null == key)
    }

    /// [`finish`](Self::finish), for the flattened enums of a struct.
    #[inline(never)]
    #[allow(
        clippy::box_collection,
        clippy::boxed_local,
        clippy::needless_pass_by_value,
        reason = "it is freed here, off the usual path"
    )]
    pub(crate) fn finish_all<E: Error>(all: Box<Vec<Self>>) -> Result<(), E> {
        all.iter().try_for_each(Self::finish)
    }

    /// Fails unless one variant is named.
    #[inline]
    pub(super) fn finish<E: Error>(&self) -> Result<(), E> {
        match (self.state, self.variants.tag()) {
            (State::Open, Some(tag)) => Err(E::missing_field(tag)),
            (State::Open | State::ByNulls, None) => Err(E::custom(format_args!(
                "no variant is named, expected a value for one of `{}`",
                Name(self.variants).choices()
            ))),
            _ => Ok(()),
        }
    }

    /// Reads the value of `key` into `patch`.
    #[inline]
    pub(super) fn read<P: ReadFields<'de>, A: MapAccess<'de>>(
        &mut self,
        patch: &mut P,
        key: Cow<'de, str>,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        if const { variants(P::SHAPE).tag().is_none() } {
            return self.read_named(patch, &key, reader);
        }
        if Some(&*key) == const { variants(P::SHAPE).tag() } {
            if self.state != State::Open {
                return reader.map.next_value_seed(Refuse(Refusal::Duplicate(&key)));
            }
            *patch = P::of_variant(reader.map.next_value_seed(Name(variants(P::SHAPE)))?);
            self.state = State::Named;
            return if self.early.is_empty() { Ok(()) } else { self.replay(patch, reader) };
        }
        let Some(variant) = patch.variant() else { return self.hold(key, reader) };
        if const { matches!(variants(P::SHAPE).tagging, Tagging::Adjacent(..)) } {
            self.read_content(patch, variant, &key, reader)
        } else {
            self.read_field(patch, variant, key, reader)
        }
    }

    /// Keeps the entry at `key` until the tag comes.
    #[inline]
    fn hold<A: MapAccess<'de>>(
        &mut self,
        key: Cow<'de, str>,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        if self.early.capacity() == 0 {
            self.early = Vec::with_capacity(EARLY);
        }
        let (_, node) = pushed(&mut self.early, (key, Node::Null));
        let outcome = reader.map.next_value_seed(Early(node, reader.depth));
        match outcome {
            Ok(Some(is_readable)) => self.is_binary = !is_readable,
            _ => drop(self.early.pop()),
        }
        outcome.map(drop)
    }

    /// Reads what came before the tag.
    #[inline(never)]
    fn replay<P: ReadFields<'de>, A: MapAccess<'de>>(
        &mut self,
        patch: &mut P,
        outer: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        let (early, mut reading) = (mem::take(&mut self.early), Reading::default());
        (reading.is_binary, reading.parses_text) = (self.is_binary, has_only_text::<A::Error>());
        let mut reader = Reader::new(OneValue(None), outer.shape, outer.depth);
        (reader.lenient, reader.enums) = (outer.lenient, outer.enums.take());
        let (mut turns, mut outcome) = (Turns::new(&early, &reading), Ok(()));
        while outcome.is_ok() {
            let Some((key, node)) = turns.advance() else { break };
            reader.map.0 = Some(turns.value());
            outcome = self
                .read(patch, key.clone(), &mut reader)
                .map_err(|error| placed(error, key, node));
            turns.postpone_if_asked();
        }
        outer.enums = reader.enums;
        outcome
    }

    /// Reads the remaining keys, and tells whether there were any.
    #[inline]
    pub(super) fn read_all<P: ReadFields<'de>, A: MapAccess<'de>>(
        &mut self,
        patch: &mut P,
        reader: &mut Reader<'de, A>,
    ) -> Result<bool, A::Error> {
        let mut any = false;
        while let Some(key) = reader.map.next_key_seed(Text::<P>::new())? {
            any = true;
            self.read(patch, key, reader).or_else(go_on)?;
        }
        Ok(any)
    }

    /// Internal tagging: a key beside the tag.
    #[inline]
    fn read_field<P: ReadFields<'de>, A: MapAccess<'de>>(
        &mut self,
        patch: &mut P,
        variant: usize,
        key: Cow<'de, str>,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        let shape = patch.shape();
        let Some(route) = find::<P>(variant, &key).or_else(|| shape.route_by_name(&key)) else {
            return self.refuse(key, shape, reader);
        };
        reader.rest = Some(key);
        let outer =
            (mem::replace(&mut reader.shape, shape), mem::replace(&mut reader.route, route));
        let outcome = patch.read(route, reader).or_else(|error| reader.failed(error));
        (reader.shape, reader.route) = outer;
        outcome
    }

    /// Adjacent tagging: a key that is not the tag.
    fn read_content<P: ReadFields<'de>, A: MapAccess<'de>>(
        &mut self,
        patch: &mut P,
        variant: usize,
        key: &str,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        if patch.shape().under != Some(key) {
            return refuse_unknown(key, self.variants, reader);
        }
        if mem::replace(&mut self.state, State::Complete) == State::Complete {
            return reader.map.next_value_seed(Refuse(Refusal::Duplicate(key)));
        }
        let (inner, variants) = (Content::<P>(patch, variant, reader.depth), self.variants);
        match variants.closed_content(variant) {
            Some(content) => reader.map.next_value_seed(Switching { inner, variants, content }),
            None => reader.map.next_value_seed(inner),
        }
    }

    /// External tagging: a variant's name.
    #[inline]
    fn read_named<P: ReadFields<'de>, A: MapAccess<'de>>(
        &mut self,
        patch: &mut P,
        key: &str,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        let Some(variant) = variants(P::SHAPE).find(key) else {
            return refuse_unknown(key, self.variants, reader);
        };
        let name = self.variants.list[variant].names[0];
        if self.was_null(name) || (self.state == State::Named && patch.variant() == Some(variant)) {
            return reader.map.next_value_seed(Refuse(Refusal::Duplicate(key)));
        }
        if self.state == State::Named {
            self.early.push((name.into(), Node::Null));
            let refusal = Refuse("only one variant can be named; send null for the others");
            return reader.map.next_value_seed(Optional(refusal)).map(drop);
        }
        let mut named = P::of_variant(variant);
        let content =
            reader.map.next_value_seed(Optional(Content::<P>(&mut named, variant, reader.depth)));
        self.note_content(patch, named, content, reader.depth)
    }

    /// External tagging: takes note of what stood at the name of the variant `named`, while no other
    /// had a value.
    pub(super) fn note_content<P: ReadFields<'de>, E: Error>(
        &mut self,
        patch: &mut P,
        mut named: P,
        content: Result<Option<()>, E>,
        depth: Depth,
    ) -> Result<(), E> {
        let before = mem::replace(&mut self.state, State::Named);
        if content?.is_some() {
            *patch = named;
            return Ok(());
        }
        let name = self.variants.list[named.variant().unwrap_or_default()].names[0];
        self.early.push((name.into(), Node::Null));
        let takes_null = match named.shape().form {
            Form::Newtype => {
                read_only_field(&mut named, UnitDeserializer::<E>::new(), depth).is_ok()
            }
            form => matches!(form, Form::Unit),
        };
        self.state = match before {
            before if !takes_null => before,
            State::Open => State::ByNull,
            _ => State::ByNulls,
        };
        if takes_null {
            *patch = named;
        }
        Ok(())
    }

    /// A key that the variant does not take. Null for another variant's is how an RFC 7396 client switches.
    #[cold]
    fn refuse<A: MapAccess<'de>>(
        &mut self,
        key: Cow<'de, str>,
        shape: &'static Shape,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        if reader.lenient {
            return reader.skip();
        }
        let refusal = Refuse(Refusal::of_key(&key, shape));
        if shape.knows(&key) || !self.variants.beside_the_tag().any(|other| other.knows(&key)) {
            return reader.map.next_value_seed(refusal);
        }
        if self.was_null(&key) {
            return reader.map.next_value_seed(Refuse(Refusal::Duplicate(&key)));
        }
        reader.map.next_value_seed(Optional(refusal))?;
        self.early.push((key, Node::Null));
        Ok(())
    }
}

/// The error of an entry that came before the tag. The format would put it at the tag, which is
/// where it stands by now.
#[cold]
fn placed<E: Error>(error: Misread, key: &str, node: &Node<'_>) -> E {
    let (message, mut place) = (error.to_string(), String::new());
    push_token(&mut place, key);
    place.extend(error.into_failures().first().map(|failure| failure.locate(node).0));
    E::custom(format_args!("{message} (in `{}`)", place.trim_start_matches('/')))
}

fn refuse_unknown<'de, A: MapAccess<'de>>(
    key: &str,
    variants: &'static Variants,
    reader: &mut Reader<'de, A>,
) -> Result<(), A::Error> {
    if reader.lenient {
        return reader.skip();
    }
    let expected = match variants.tagging {
        Tagging::Adjacent(tag, content) => alloc::format!("expected `{tag}` or `{content}`"),
        _ => alloc::format!("expected one of the variants `{}`", Name(variants).choices()),
    };
    reader.map.next_value_seed(Refuse(Refusal::NoKey(key, &expected)))
}

impl<'de, T, P: ReadFields<'de>> DecodeFlattened<'de, P> for Enum<T> {
    fn decode_flattened<A: MapAccess<'de>>(
        patch: &mut P,
        _: usize,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        let (variants, Some(key)) = (variants(P::SHAPE), reader.rest.take()) else {
            return reader.no_field();
        };
        let enums = reader.enums.get_or_insert_default();
        let known = enums
            .iter()
            .position(|known| Progress::first_key(known.variants) == Progress::first_key(variants));
        let mut progress =
            known.map_or_else(|| Progress::new(variants), |known| enums.remove(known));
        let outcome = progress.read(patch, key, reader);
        reader.enums.get_or_insert_default().push(progress);
        outcome
    }
}
