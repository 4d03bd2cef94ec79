//! Reads the patch of an enum that is not flattened, and so has a whole value to itself.
//!
//! That value is an object, or the bare name of an externally tagged unit variant. Objects are read
//! key by key through [`Progress`], as those of flattened enums are. The exception is the commonest
//! case, `{"Card":{…}}` with nothing beside it, which has a fast path here.

use alloc::{borrow::Cow, string::String};
use core::{fmt, marker::PhantomData, mem};

use serde::Deserializer;
use serde::de::{
    DeserializeSeed, EnumAccess, Error, MapAccess, Unexpected, VariantAccess, Visitor,
};

use super::seeds::{ContentSeed, KeyText, NullOrSeed, VariantName};
use super::{Progress, variants};
use crate::guesses::is_cbor;
use crate::merge::fields::{self, Shaped};
use crate::merge::{Enum, Fields};
use crate::shape::Form;
use crate::wire::read::keep_null::read_str;
use crate::wire::read::object::{filled, go_on};
use crate::wire::read::refusal;
use crate::wire::{Decode, Depth, ReadFields, Reader, Watch};

impl<'de, T, P: ReadFields<'de>> Decode<'de, P> for Enum<T> {
    #[inline]
    fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<P, D::Error> {
        filled(|patch| EnumVisitor { patch, depth, may_be_empty: false }.read(deserializer))
    }
}

/// Reads the patch of an enum at the root of a document. There `{}` is the empty patch, as it is
/// for any model. In a field, the patch has to name a variant.
#[inline]
pub fn whole_enum<'de, P: ReadFields<'de>, D: Deserializer<'de>>(
    deserializer: D,
    depth: Depth,
) -> Result<P, D::Error> {
    filled(|patch| EnumVisitor { patch, depth, may_be_empty: true }.read(deserializer))
}

/// Reads an enum's patch into `patch`, which starts out empty.
struct EnumVisitor<'a, P> {
    patch: &'a mut P,
    depth: Depth,
    /// Whether `{}` is accepted.
    may_be_empty: bool,
}

impl<'de, P: ReadFields<'de>> EnumVisitor<'_, P> {
    /// Asks the format for the enum. With external tagging the input may be a name or an object, so
    /// text formats and CBOR, which can tell the two apart, are asked for any value. Other formats
    /// are asked for a map, which is what our `Serialize` writes to them even for a unit variant.
    #[inline]
    fn read<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        if const { variants(P::SHAPE).tag().is_none() }
            && (deserializer.is_human_readable() || is_cbor::<D::Error>())
        {
            deserializer.deserialize_any(self)
        } else {
            deserializer.deserialize_map(self)
        }
    }

    /// Reads the remaining keys of the object, and checks that the patch is complete. `any` tells
    /// whether a key has been read before.
    #[inline]
    fn read_rest<A: MapAccess<'de>>(
        self,
        mut progress: Progress<'de>,
        mut reader: Reader<'de, A>,
        any: bool,
    ) -> Result<(), A::Error> {
        if !progress.read_all(self.patch, &mut reader)? && !any && self.may_be_empty {
            return Ok(());
        }
        progress.finish()?;
        reader.finish()?;
        if const { P::SHAPE.requires } {
            refusal::require(&mut |visit| fields::each_lacking(self.patch, visit))?;
        }
        Ok(())
    }

    /// External tagging: the fast path. It expects a variant's name, a value other than null, and
    /// the end of the object. At anything else it hands what it has read to
    /// [`read_unusual`](Self::read_unusual).
    #[inline]
    fn read_named<A: MapAccess<'de>>(self, mut map: A, depth: Depth) -> Result<(), A::Error> {
        let variant = match map.next_key_seed(FirstKey::<P>(PhantomData))? {
            Some(Ok(variant)) => variant,
            first => return self.read_unusual(map, depth, None, Some(first.and_then(Result::err))),
        };
        // The old patch is empty, so forgetting it leaks nothing, and spares the code that drops a
        // patch.
        mem::forget(mem::replace(self.patch, P::of_variant(variant)));
        match map.next_value_seed(NullOrSeed(ContentSeed::<P, true>(self.patch, variant, depth))) {
            Ok(Some(())) => match map.next_key_seed(KeyText::<Self>::new())? {
                None => Ok(()),
                next => self.read_unusual(map, depth, Some(Ok(Some(()))), Some(next)),
            },
            content => self.read_unusual(map, depth, Some(content), None),
        }
    }

    /// Continues with a [`Progress`] where the fast path gave up.
    ///
    /// `content` is the result of reading the first variant's value, if the fast path got that far.
    /// `next` is a key that it has read but not handled, or `Some(None)` if it has seen the end of
    /// the object.
    #[cold]
    #[allow(clippy::option_option, reason = "the inner one is the object's end")]
    fn read_unusual<A: MapAccess<'de>>(
        self,
        map: A,
        depth: Depth,
        content: Option<Result<Option<()>, A::Error>>,
        next: Option<Option<Cow<'de, str>>>,
    ) -> Result<(), A::Error> {
        let mut progress = Progress::new(variants(P::SHAPE));
        let mut reader = Reader::new(map, P::SHAPE, depth);
        if let Some(content) = content {
            let named = mem::take(self.patch);
            progress.note_content(self.patch, named, content, depth).or_else(go_on)?;
        }
        match next {
            Some(None) if self.may_be_empty => return Ok(()),
            Some(None) => return progress.finish(),
            Some(Some(key)) => progress.read(self.patch, key, &mut reader).or_else(go_on)?,
            None => {}
        }
        self.read_rest(progress, reader, true)
    }
}

/// Reads the first key of the externally tagged `P`. It gives the position of the variant with that
/// name, or else the key itself as the error.
struct FirstKey<P>(PhantomData<P>);

impl<'de, P: Fields> DeserializeSeed<'de> for FirstKey<P> {
    type Value = Result<usize, Cow<'de, str>>;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        read_str(deserializer, self)
    }
}

impl<'de, P: Fields> Visitor<'de> for FirstKey<P> {
    type Value = Result<usize, Cow<'de, str>>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        KeyText::<P>::new().expecting(formatter)
    }

    #[inline]
    fn visit_str<E: Error>(self, key: &str) -> Result<Self::Value, E> {
        Ok(variants(P::SHAPE).find(key).ok_or_else(|| String::from(key).into()))
    }
}

impl<'de, P: ReadFields<'de>> Visitor<'de> for EnumVisitor<'_, P> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match variants(P::SHAPE).tag() {
            Some(tag) => write!(formatter, "an object with `{tag}`"),
            None => VariantName(variants(P::SHAPE)).expecting(formatter),
        }
    }

    /// Reads the bare name of a unit variant.
    fn visit_str<E: Error>(self, name: &str) -> Result<(), E> {
        if variants(P::SHAPE).tag().is_some() {
            return Err(E::invalid_type(Unexpected::Str(name), &self));
        }
        *self.patch = P::of_variant(VariantName(variants(P::SHAPE)).visit_str(name)?);
        match self.patch.shape().form {
            Form::Unit => Ok(()),
            _ => Err(E::custom(format_args!(
                "the variant `{name}` has a value, expected an object with its name as the key"
            ))),
        }
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        let depth = self.depth.enter()?;
        if const { variants(P::SHAPE).tag().is_none() } {
            return self.read_named(map, depth);
        }
        self.read_rest(Progress::new(variants(P::SHAPE)), Reader::new(map, P::SHAPE, depth), false)
    }

    /// Reads YAML's `!Variant content`.
    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<(), A::Error> {
        if const { variants(P::SHAPE).tag().is_some() } {
            return Err(Error::invalid_type(Unexpected::Enum, &self));
        }
        let (variant, content) = access.variant_seed(VariantName(variants(P::SHAPE)))?;
        *self.patch = P::of_variant(variant);
        content.newtype_variant_seed(ContentSeed::<P>(self.patch, variant, self.depth.enter()?))
    }
}
