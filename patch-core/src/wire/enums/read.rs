//! Reading, one key at a time, so that a flattened enum is read as any other is.

use alloc::{borrow::Cow, vec::Vec};
use core::{fmt, marker::PhantomData, mem};

use serde::Deserializer;
use serde::de::value::UnitDeserializer;
use serde::de::{DeserializeSeed, EnumAccess, Error, MapAccess, VariantAccess, Visitor};

use super::seeds::{Content, Early, Name, Text, find};
use super::variants;
use crate::merge::Enum;
use crate::merge::fields::{self, AnyFields};
use crate::shape::{Form, Shape, Tagging, Variants};
use crate::wire::codec::NullOr;
use crate::wire::formats::{has_only_text, is_cbor};
use crate::wire::keyless::read_only_field;
use crate::wire::read::go_on;
use crate::wire::refusal::{self, Refusal, Refuse};
use crate::wire::tree::{Entries, Misread, Node, Reading};
use crate::wire::{Decode, DecodeFlattened, Depth, ReadFields, Reader, Watch};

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
    fn new(variants: &'static Variants) -> Self {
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

    /// Fails unless one variant is named.
    #[inline]
    pub(crate) fn finish<E: Error>(&self) -> Result<(), E> {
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
    fn read<P: ReadFields<'de>, A: MapAccess<'de>>(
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
            *patch = P::of_variant(reader.map.next_value_seed(Name(self.variants))?);
            self.state = State::Named;
            return if self.early.is_empty() { Ok(()) } else { self.replay(patch, reader) };
        }
        let Some(variant) = patch.variant() else {
            if let Some((node, is_readable)) = reader.map.next_value_seed(Early(reader.depth))? {
                self.early.push((key, node));
                self.is_binary = !is_readable;
            }
            return Ok(());
        };
        if const { matches!(variants(P::SHAPE).tagging, Tagging::Internal(_)) } {
            self.read_field(patch, variant, key, reader)
        } else {
            self.read_content(patch, &key, reader)
        }
    }

    /// Reads what came before the tag.
    #[cold]
    fn replay<P: ReadFields<'de>, A: MapAccess<'de>>(
        &mut self,
        patch: &mut P,
        outer: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        let (early, mut reading) = (mem::take(&mut self.early), Reading::default());
        (reading.is_binary, reading.parses_text) = (self.is_binary, has_only_text::<A::Error>());
        let mut entries = Entries::new(&early, &reading);
        let mut reader = Reader::new(&mut entries, outer.shape, outer.depth);
        (reader.lenient, reader.enums) = (outer.lenient, mem::take(&mut outer.enums));
        let outcome = self.read_all(patch, &mut reader);
        outer.enums = reader.enums;
        // The format would put the error at the tag, which is where it stands by now.
        outcome.map(drop).map_err(|error: Misread| {
            let message = alloc::format!("{error}");
            let place =
                error.into_failures().first().map(|failure| failure.locate(&Node::Object(early)).0);
            Error::custom(format_args!(
                "{message} (in `{}`)",
                place.unwrap_or_default().trim_start_matches('/')
            ))
        })
    }

    /// Reads the remaining keys, and tells whether there were any.
    #[inline]
    fn read_all<P: ReadFields<'de>, A: MapAccess<'de>>(
        &mut self,
        patch: &mut P,
        reader: &mut Reader<'de, A>,
    ) -> Result<bool, A::Error> {
        let mut any = false;
        while let Some(key) = reader.map.next_key_seed(Text)? {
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
        let Some(route) = find::<P>(variant, key.as_bytes()).or_else(|| shape.route_by_name(&key))
        else {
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
        key: &str,
        reader: &mut Reader<'de, A>,
    ) -> Result<(), A::Error> {
        if patch.shape().under != Some(key) {
            return refuse_unknown(key, self.variants, reader);
        }
        if mem::replace(&mut self.state, State::Complete) == State::Complete {
            return reader.map.next_value_seed(Refuse(Refusal::Duplicate(key)));
        }
        reader.map.next_value_seed(Content(patch, reader.depth))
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
        let (mut named, before) =
            (P::of_variant(variant), mem::replace(&mut self.state, State::Named));
        if reader.map.next_value_seed(Optional(Content(&mut named, reader.depth)))?.is_some() {
            *patch = named;
            return Ok(());
        }
        self.early.push((name.into(), Node::Null));
        let takes_null = match named.shape().form {
            Form::Newtype => {
                read_only_field(&mut named, UnitDeserializer::<A::Error>::new(), reader.depth)
                    .is_ok()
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

/// Null, or what the seed reads.
struct Optional<S>(S);

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for Optional<S> {
    type Value = Option<S::Value>;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_option(NullOr(self.0))
    }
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

impl<'de, T, P: ReadFields<'de>> Decode<'de, P> for Enum<T> {
    #[inline]
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<P, D::Error> {
        EnumVisitor { depth, may_be_empty: false, patch: PhantomData }.read(deserializer)
    }
}

/// Reads the patch of an enum that is a whole document. There `{}` is the empty patch, as it is for any model.
pub fn whole_enum<'de, P: ReadFields<'de>, D: Deserializer<'de>>(
    deserializer: D,
    depth: Depth,
) -> Result<P, D::Error> {
    EnumVisitor { depth, may_be_empty: true, patch: PhantomData }.read(deserializer)
}

struct EnumVisitor<P> {
    depth: Depth,
    may_be_empty: bool,
    patch: PhantomData<P>,
}

impl<'de, P: ReadFields<'de>> EnumVisitor<P> {
    #[inline]
    fn read<D: Deserializer<'de>>(self, deserializer: D) -> Result<P, D::Error> {
        if const { variants(P::SHAPE).tag().is_none() }
            && (deserializer.is_human_readable() || is_cbor::<D::Error>())
        {
            deserializer.deserialize_any(self)
        } else {
            deserializer.deserialize_map(self)
        }
    }
}

impl<'de, P: ReadFields<'de>> Visitor<'de> for EnumVisitor<P> {
    type Value = P;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match variants(P::SHAPE).tag() {
            Some(tag) => write!(formatter, "an object with `{tag}`"),
            None => Name(variants(P::SHAPE)).expecting(formatter),
        }
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<P, E> {
        if variants(P::SHAPE).tag().is_some() {
            return Err(E::invalid_type(serde::de::Unexpected::Str(name), &self));
        }
        let patch = P::of_variant(Name(variants(P::SHAPE)).visit_str(name)?);
        match patch.shape().form {
            Form::Unit => Ok(patch),
            _ => Err(E::custom(format_args!(
                "the variant `{name}` has a value, expected an object with its name as the key"
            ))),
        }
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<P, A::Error> {
        let (mut patch, mut progress) = (P::default(), Progress::new(variants(P::SHAPE)));
        let mut reader = Reader::new(map, P::SHAPE, self.depth.enter()?);
        let is_empty = !progress.read_all(&mut patch, &mut reader)?;
        if is_empty && self.may_be_empty {
            return Ok(patch);
        }
        progress.finish()?;
        reader.finish_enums()?;
        if const { P::SHAPE.requires } {
            refusal::require(&mut |visit| fields::each_lacking(&patch, visit))?;
        }
        Ok(patch)
    }

    /// YAML's `!Variant content`.
    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<P, A::Error> {
        if const { variants(P::SHAPE).tag().is_some() } {
            return Err(Error::invalid_type(serde::de::Unexpected::Enum, &self));
        }
        let (variant, content) = access.variant_seed(Name(variants(P::SHAPE)))?;
        let mut patch = P::of_variant(variant);
        content.newtype_variant_seed(Content(&mut patch, self.depth.enter()?)).map(|()| patch)
    }
}
