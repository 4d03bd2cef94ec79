//! Serializes the patch of a struct, or of a struct variant, as a map.
//!
//! For `struct User { name: String, bio: Option<String> }` the derive implements [`WriteFields`]
//! as:
//!
//! ```text
//! writer.scalar("name", &self.name);
//! writer.optional_scalar("bio", &self.bio);
//! ```
//!
//! Each method of [`Writer`] leaves out a field that is `Missing`. They differ in how they treat
//! null. Most take a codec, which is a type that says how the field's value is serialized.

use core::{fmt, marker::PhantomData};

use serde::ser::{Error, SerializeMap};
use serde::{Serialize, Serializer};

use super::nulls::{CodedOption, MaybeOption};
use crate::Patch;
use crate::error::shorten;
use crate::merge::fields::{self, AnyFields, Shaped};
use crate::merge::{Fields, Merge, MergedFieldsHave, traits};
use crate::shape::Shape;
use crate::wire::{Direct, Encode, EncodeFlattened, Encoded, Nullable};

/// Serializes the fields of a patch. The derive implements it.
pub trait WriteFields: Fields {
    /// Writes each field that is not `Missing`.
    fn write<M: SerializeMap>(&self, writer: &mut Writer<M>);
}

/// A patch that can be serialized. `WriteFields` alone does not tell whether its merged fields can.
pub trait Writable: WriteFields + MergedFieldsHave<traits::Serialize> {}

impl<P: WriteFields + MergedFieldsHave<traits::Serialize>> Writable for P {}

/// [`WriteFields`] for one format's map. Without the generic method, it can be a trait object.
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

/// The body of [`object`], which is compiled once for each format rather than for each patch.
/// `patch` and `values` are the same patch: Rust 1.85 cannot turn one trait object into another.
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
    /// The first error. After it, nothing more is written.
    outcome: Result<(), M::Error>,
    /// The keys of the patch's fields, which an entry of a flattened map must not repeat.
    shape: &'static Shape,
}

impl<M: SerializeMap> Writer<M> {
    pub(crate) fn new(map: M, shape: &'static Shape) -> Self {
        Self { map, outcome: Ok(()), shape }
    }

    /// Ends the map, or returns the first error.
    pub(crate) fn finish(self) -> Result<M::Ok, M::Error> {
        self.outcome?;
        self.map.end()
    }

    /// Writes one entry, unless an earlier one has failed.
    pub(crate) fn entry(&mut self, key: &(impl Serialize + ?Sized), value: &impl Serialize) {
        if self.outcome.is_ok() {
            self.outcome = self.map.serialize_entry(key, value);
        }
    }

    /// Records an error, unless there is one already.
    pub(crate) fn fail(&mut self, message: fmt::Arguments<'_>) {
        if self.outcome.is_ok() {
            self.outcome = Err(M::Error::custom(message));
        }
    }

    /// Writes a scalar field, for which `Patch::Null` is an error.
    pub fn scalar<T: Serialize>(&mut self, name: &str, slot: &Patch<T>) {
        self.not_null::<Direct, T>(name, slot);
    }

    /// Writes a field that is an `Option` of a scalar.
    pub fn optional_scalar<T: Serialize>(&mut self, name: &str, slot: &Patch<T>) {
        self.nullable(name, slot, PhantomData::<Direct>);
    }

    /// Writes a field for which `Patch::Null` is an error.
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

    /// Writes an `Option` field whose `serialize_with` function takes the whole `Option`. The patch
    /// holds no `Option<T>` to lend to that function, so the value is cloned into one.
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

    /// Calls `write` to write the only field of a newtype.
    ///
    /// A newtype is written as its field, so a `Missing` field cannot be left out. If the field is
    /// an object that is merged, the empty patch `{}` is written instead, which also changes
    /// nothing.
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

    /// Writes the entries of a `#[serde(flatten)]` field into this map. `ident` names the field in
    /// an error.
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

    /// Writes an entry of a flattened map. It fails if the key is also a field's, since the entry
    /// would be read back as that field.
    pub(crate) fn rest(&mut self, key: &str, value: &impl Serialize) {
        if self.shape.knows(key) {
            let key = shorten(key, 64);
            self.fail(format_args!("the key `{key}` of a flattened map would be read as a field"));
        }
        self.entry(key, value);
    }
}
