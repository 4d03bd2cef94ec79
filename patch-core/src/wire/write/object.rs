//! The one map writer behind every patch's `Serialize`.

use core::{fmt, marker::PhantomData};

use serde::de::value::{self, UnitDeserializer};
use serde::ser::{Error, SerializeMap};
use serde::{Serialize, Serializer};

use crate::Patch;
use crate::error::shorten;
use crate::merge::fields::{self, AnyFields, Shaped};
use crate::merge::{Fields, Merge};
use crate::shape::peek::Form;
use crate::shape::{Shape, peek};
use crate::wire::codec::{encode_null, refuse_null};
use crate::wire::{Direct, Encode, EncodeFlattened, Encoded, Nullable};

/// A patch struct that can be written.
pub trait WriteFields: Fields {
    /// Writes each field that is not `Missing`.
    fn write<M: SerializeMap>(&self, writer: &mut Writer<M>);
}

/// [`WriteFields`] for one kind of map, which can be a trait object.
trait WriteTo<M: SerializeMap> {
    fn write_to(&self, writer: &mut Writer<M>);
}

impl<P: WriteFields, M: SerializeMap> WriteTo<M> for P {
    fn write_to(&self, writer: &mut Writer<M>) {
        self.write(writer);
    }
}

/// Writes the fields of a struct or a variant as an object.
pub fn object<P: WriteFields, S: Serializer>(patch: &P, serializer: S) -> Result<S::Ok, S::Error> {
    write_object(patch, patch, serializer)
}

/// It is compiled once for each format, not for each patch. `patch` and `values` are the same patch:
/// Rust 1.85 cannot turn one trait object into another.
fn write_object<S: Serializer>(
    patch: &dyn AnyFields,
    values: &dyn WriteTo<S::SerializeMap>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut writer =
        Writer::new(serializer.serialize_map(Some(fields::keys(patch)))?, patch.shape());
    values.write_to(&mut writer);
    writer.finish()
}

/// The map that a patch is being written to. It keeps the first error, which spares generated code
/// a branch for each field.
pub struct Writer<M: SerializeMap> {
    map: M,
    outcome: Result<(), M::Error>,
    shape: &'static Shape,
}

impl<M: SerializeMap> Writer<M> {
    pub(crate) fn new(map: M, shape: &'static Shape) -> Self {
        Self { map, outcome: Ok(()), shape }
    }

    pub(crate) fn finish(self) -> Result<M::Ok, M::Error> {
        self.outcome?;
        self.map.end()
    }

    pub(crate) fn entry(&mut self, key: &(impl Serialize + ?Sized), value: &impl Serialize) {
        if self.outcome.is_ok() {
            self.outcome = self.map.serialize_entry(key, value);
        }
    }

    pub(crate) fn fail(&mut self, message: fmt::Arguments<'_>) {
        if self.outcome.is_ok() {
            self.outcome = Err(M::Error::custom(message));
        }
    }

    /// Writes a field that cannot nest or be null.
    pub fn scalar<T: Serialize>(&mut self, name: &str, slot: &Patch<T>) {
        self.not_null::<Direct, T>(name, slot);
    }

    /// Writes an `Option` of a type that cannot nest.
    pub fn optional_scalar<T: Serialize>(&mut self, name: &str, slot: &Patch<T>) {
        self.nullable(name, slot, PhantomData::<Direct>);
    }

    /// Writes a field that cannot be `Patch::Null`.
    pub fn value<C: Encode<T>, T>(&mut self, name: &str, slot: &Patch<T>, _codec: PhantomData<C>) {
        self.not_null::<MaybeOption<C>, T>(name, slot);
    }

    fn not_null<C: Encode<T>, T>(&mut self, name: &str, slot: &Patch<T>) {
        match slot {
            Patch::Missing => {}
            Patch::Null => self.fail(format_args!("`{name}` cannot be null")),
            Patch::Value(value) => self.entry(name, &Encoded::<C, T>::new(value)),
        }
    }

    /// Writes a field that can be `Patch::Null`.
    pub fn nullable<C: Encode<T>, T>(&mut self, name: &str, slot: &Patch<T>, _: PhantomData<C>) {
        if !slot.is_missing() {
            self.entry(name, &Encoded::<Nullable<C>, _>::new(slot));
        }
    }

    /// Writes an `Option` field whose codec covers the `Option` too. The codec wants a
    /// `&Option<T>`, which only a clone can give.
    pub fn option<C: Encode<Option<T>>, T: Clone>(
        &mut self,
        name: &str,
        slot: &Patch<T>,
        _codec: PhantomData<C>,
    ) {
        if !slot.is_missing() {
            self.entry(name, &Encoded::<CodedOption<C>, _>::new(&slot.value().cloned()));
        }
    }

    /// Lets `write` write the only field of a newtype. Saying nothing of an object is saying `{}`.
    pub fn only<S: Merge>(
        &mut self,
        slot: &Patch<S::Patch>,
        write: fn(&mut Self, &Patch<S::Patch>),
    ) {
        match S::empty().filter(|_| slot.is_missing()) {
            Some(empty) => write(self, &Patch::Value(empty)),
            None => write(self, slot),
        }
    }

    /// Writes the members of a flattened field.
    pub fn flattened<S: EncodeFlattened<T>, T>(
        &mut self,
        ident: &str,
        slot: &Patch<T>,
        _: PhantomData<S>,
    ) {
        match slot {
            Patch::Missing => {}
            Patch::Null => self.fail(format_args!("`{ident}` is flattened, so it cannot be null")),
            Patch::Value(patch) => S::encode_flattened(patch, self),
        }
    }

    /// Writes an entry of a flattened map.
    pub(crate) fn rest(&mut self, key: &str, value: &impl Serialize) {
        if self.shape.knows(key) {
            let key = shorten(key, 64);
            self.fail(format_args!("the key `{key}` of a flattened map would be read as a field"));
        }
        self.entry(key, value);
    }
}

/// Holds an `Option` behind an alias or a type parameter to the same rules about null as
/// [`Nullable`].
struct MaybeOption<C>(PhantomData<C>);

impl<C: Encode<T>, T> Encode<T> for MaybeOption<C> {
    fn encode<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        if const { !C::MAY_BE_NULL } {
            return C::encode(value, serializer);
        }
        let coded = Encoded::<C, _>::new(value);
        match peek::form(&coded, serializer.is_human_readable()) {
            Some(Form::None) => return encode_null(serializer),
            Some(Form::SomeNull) => refuse_null(&coded, &serializer)?,
            _ => {}
        }
        coded.serialize(serializer)
    }
}

/// A null, to ask a field's `deserialize_with` function whether it reads one.
pub fn null() -> UnitDeserializer<value::Error> {
    UnitDeserializer::new()
}

/// Writes the `None` that `skip_serializing_if` keeps from a field's `serialize_with` function, which
/// may therefore panic on it. It is null if the field reads that. Otherwise only the function knows
/// a form for it, such as a zero, and `call` must be tried.
pub fn write_skipped_none<S: Serializer>(
    reads_null: bool,
    serializer: S,
    call: impl FnOnce(S) -> Result<S::Ok, S::Error>,
) -> Result<S::Ok, S::Error> {
    if reads_null {
        return serializer.serialize_none();
    }
    crate::guesses::unless_it_panics(|| call(serializer))
        .unwrap_or_else(|| Err(Error::custom("the field's codec has no form for `None`")))
}

/// Holds a codec for `Option<T>` to the same rules about null as [`Nullable`].
struct CodedOption<C>(PhantomData<C>);

impl<C: Encode<Option<T>>, T> Encode<Option<T>> for CodedOption<C> {
    fn encode<S: Serializer>(option: &Option<T>, serializer: S) -> Result<S::Ok, S::Error> {
        let coded = Encoded::<C, _>::new(option);
        if option.is_some() {
            refuse_null(&coded, &serializer)?;
        } else if serializer.is_human_readable() && peek::is_null(&coded, true) {
            return encode_null(serializer);
        }
        coded.serialize(serializer)
    }
}
