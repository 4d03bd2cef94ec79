//! Reads the patch of an enum one key at a time.
//!
//! The keys of a flattened enum arrive among those of the struct around it, so the state between
//! two keys is kept in a [`Progress`]. An enum that is not flattened is read in the same way.
//!
//! With a tag, as in `{"cvc":1,"type":"Card"}`, an entry that comes before the tag is buffered, and
//! is read once the tag has named the variant. With external tagging the key is the variant's name.
//! `{"Card":null,"Bank":{…}}` switches to `Bank`, but `{"Cash":null}` alone names the unit variant
//! `Cash`, so a null can only be judged at the end of the object.

use alloc::{borrow::Cow, boxed::Box, string::String, string::ToString, vec::Vec};
use core::mem;

use serde::de::value::UnitDeserializer;
use serde::de::{Error, MapAccess};

use super::seeds::{BeforeTag, ContentSeed, KeyText, NullOrSeed, VariantName, find};
use super::switch::Switching;
use super::variants;
use crate::error::push_token;
use crate::guesses::has_only_text;
use crate::merge::Enum;
use crate::merge::fields::Shaped;
use crate::merge::undo::pushed;
use crate::shape::{Form, Shape, Tagging, Variants};
use crate::wire::read::keyless::{OneValue, read_sole_field};
use crate::wire::read::object::go_on;
use crate::wire::read::refusal::{Refusal, Refuse};
use crate::wire::read::tree::{EntryQueue, Misread, Node, Reading};
use crate::wire::{DecodeFlattened, Depth, ReadFields, Reader};

/// For how many entries the buffer has room when the first one comes before the tag.
const FIRST_CAPACITY: usize = 8;

/// What is known of one enum from the keys that have been read so far.
pub(crate) struct Progress<'de> {
    variants: &'static Variants,
    state: State,
    /// Until the tag is read, the entries that came before it. After that, or with external
    /// tagging, the keys of other variants that were sent as null, so that a repeated one can be
    /// refused.
    early: Vec<(Cow<'de, str>, Node<'de>)>,
    /// Whether the buffered entries came from a format that is not human-readable.
    is_binary: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// No variant is named yet.
    Open,
    /// External tagging: the only candidate so far was sent as null, and null is valid content for
    /// it, as in `{"Cash":null}`. A later value for another variant overrides it.
    ByNull,
    /// External tagging: several such variants were sent as null. That is an error, unless another
    /// variant follows with a value.
    ByNulls,
    /// A variant is named by the tag, or by a value at its name.
    Named,
    /// Adjacent tagging: the content has been read too.
    Complete,
}

impl<'de> Progress<'de> {
    #[inline]
    pub(super) fn new(variants: &'static Variants) -> Self {
        Self { variants, state: State::Open, early: Vec::new(), is_binary: false }
    }

    /// The enum's tag, or else the name of its first variant. The enums that are flattened into one
    /// struct have no key in common, so this key tells which of them a `Progress` belongs to.
    fn first_key(variants: &Variants) -> Option<&'static str> {
        variants.tag().or_else(|| Some(variants.list.first()?.names[0]))
    }

    /// Whether `key` has already been sent as null.
    #[inline]
    fn was_null(&self, key: &str) -> bool {
        self.early.iter().any(|(null, _)| null == key)
    }

    /// Calls [`finish`](Self::finish) for each flattened enum of a struct.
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

    /// Is called at the end of the object, and fails unless exactly one variant is named.
    #[inline]
    pub(super) fn finish<E: Error>(&self) -> Result<(), E> {
        match (self.state, self.variants.tag()) {
            (State::Open, Some(tag)) => Err(E::missing_field(tag)),
            (State::Open | State::ByNulls, None) => Err(E::custom(format_args!(
                "no variant is named, expected a value for one of `{}`",
                VariantName(self.variants).choices()
            ))),
            _ => Ok(()),
        }
    }

    /// Reads the value of `key`, which `reader` has just read, into `patch`.
    ///
    /// The tag turns `patch` into the empty patch of its variant. Any other key is buffered if the
    /// tag has not come yet, and is otherwise read as a field or as the content of that variant.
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
            *patch = P::of_variant(reader.map.next_value_seed(VariantName(variants(P::SHAPE)))?);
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

    /// Buffers the entry at `key` until the tag comes.
    #[inline]
    fn hold<A: MapAccess<'de>>(
        &mut self,
        key: Cow<'de, str>,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        if self.early.capacity() == 0 {
            self.early = Vec::with_capacity(FIRST_CAPACITY);
        }
        // The value is read in place. Its entry is removed again if reading fails, or if the
        // deserializer is itself a buffer and will offer the entry again later.
        let (_, node) = pushed(&mut self.early, (key, Node::Null));
        let outcome = reader.map.next_value_seed(BeforeTag(node, reader.depth));
        match outcome {
            Ok(Some(is_readable)) => self.is_binary = !is_readable,
            _ => drop(self.early.pop()),
        }
        outcome.map(drop)
    }

    /// Reads the entries that came before the tag, now that the variant is known.
    ///
    /// They go through [`read`](Self::read) like any others, with a reader that takes its values
    /// from the buffer. That reader borrows the state of the flattened enums from `outer`, since
    /// the variant may flatten an enum whose other keys are still to come.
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
        let (mut queue, mut outcome) = (EntryQueue::new(&early, &reading), Ok(()));
        while outcome.is_ok() {
            let Some((key, node)) = queue.advance() else { break };
            reader.map.0 = Some(queue.value());
            outcome = self
                .read(patch, key.clone(), &mut reader)
                .map_err(|error| placed(error, key, node));
            queue.postpone_if_asked();
        }
        outer.enums = reader.enums;
        outcome
    }

    /// Reads all remaining entries of the map, and returns whether there were any.
    #[inline]
    pub(super) fn read_all<P: ReadFields<'de>, A: MapAccess<'de>>(
        &mut self,
        patch: &mut P,
        reader: &mut Reader<'de, A>,
    ) -> Result<bool, A::Error> {
        let mut any = false;
        while let Some(key) = reader.map.next_key_seed(KeyText::<P>::new())? {
            any = true;
            self.read(patch, key, reader).or_else(go_on)?;
        }
        Ok(any)
    }

    /// Internal tagging: reads a key other than the tag, as a field of the variant.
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
        // While the field is read, the reader describes the variant rather than the struct around
        // the enum.
        let outer =
            (mem::replace(&mut reader.shape, shape), mem::replace(&mut reader.route, route));
        let outcome = patch.read(route, reader).or_else(|error| reader.failed(error));
        (reader.shape, reader.route) = outer;
        outcome
    }

    /// Adjacent tagging: reads a key other than the tag, which has to be the key of the content.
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
        let (inner, variants) = (ContentSeed::<P>(patch, variant, reader.depth), self.variants);
        // If the content is an object that refuses unknown keys, `Switching` first takes out the
        // nulls that a client sends for the keys of the old variant.
        match variants.closed_content(variant) {
            Some(content) => reader.map.next_value_seed(Switching { inner, variants, content }),
            None => reader.map.next_value_seed(inner),
        }
    }

    /// External tagging: reads a key, which has to be a variant's name. Only one variant may have a
    /// value other than null.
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
            return reader.map.next_value_seed(NullOrSeed(refusal)).map(drop);
        }
        let mut named = P::of_variant(variant);
        let content = reader.map.next_value_seed(NullOrSeed(ContentSeed::<P>(
            &mut named,
            variant,
            reader.depth,
        )));
        self.note_content(patch, named, content, reader.depth)
    }

    /// External tagging: records the value at a variant's name, when no earlier variant had a
    /// value.
    ///
    /// `named` is that variant's patch, and `content` is the result of reading into it: `None` for
    /// null. A value names the variant for good. Null names it only if null is a valid content, as
    /// it is for a unit variant or a newtype around an `Option`. Otherwise null just removes the
    /// old variant.
    pub(super) fn note_content<P: ReadFields<'de>, E: Error>(
        &mut self,
        patch: &mut P,
        mut named: P,
        content: Result<Option<()>, E>,
        depth: Depth,
    ) -> Result<(), E> {
        // After an error the variant counts as named, so that "no variant is named" is not reported
        // as well.
        let before = mem::replace(&mut self.state, State::Named);
        if content?.is_some() {
            *patch = named;
            return Ok(());
        }
        let name = self.variants.list[named.variant().unwrap_or_default()].names[0];
        self.early.push((name.into(), Node::Null));
        let takes_null = match named.shape().form {
            Form::Newtype => {
                read_sole_field(&mut named, UnitDeserializer::<E>::new(), depth).is_ok()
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

    /// Internal tagging: handles a key that the variant does not take. It is refused, unless the
    /// patch is lenient, or it is another variant's key with a null, which is how an RFC 7396
    /// client switches.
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
        reader.map.next_value_seed(NullOrSeed(refusal))?;
        self.early.push((key, Node::Null));
        Ok(())
    }
}

/// Converts the error of a buffered entry to the format's error type. The format has moved on to
/// the tag by now and would report that position, so the entry's path is added to the message.
#[cold]
fn placed<E: Error>(error: Misread, key: &str, node: &Node<'_>) -> E {
    let (message, mut place) = (error.to_string(), String::new());
    push_token(&mut place, key);
    place.extend(error.into_failures().first().map(|failure| failure.locate(node).0));
    E::custom(format_args!("{message} (in `{}`)", place.trim_start_matches('/')))
}

/// External or adjacent tagging: refuses a key that the enum does not have, or skips it if the
/// patch is lenient.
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
        _ => alloc::format!("expected one of the variants `{}`", VariantName(variants).choices()),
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
        // The enum's state is taken out of the reader while the key is read, since that needs the
        // reader too.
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
