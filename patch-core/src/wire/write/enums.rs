//! Serializes the patch of an enum, in the enum's own tagging.
//!
//! | tagging | patch |
//! |---|---|
//! | external | `{"Card":{"cvc":1}}`, or `"Cash"` for a unit variant |
//! | internal | `{"type":"Card","cvc":1}` |
//! | adjacent | `{"type":"Card","data":{"cvc":1}}` |
//!
//! The tag is written first, so that a reader need not buffer the entries before it. Buffering is
//! impossible in a format that does not describe itself, such as postcard.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::{encode_null, keyless, object};
use crate::merge::fields::Shaped;
use crate::merge::{Enum, enums};
use crate::shape::{Form, Tagging};
use crate::wire::{Encode, EncodeFlattened, Writable, WriteFields, Writer, read};

impl<T, P: Writable> Encode<P> for Enum<T> {
    fn encode<S: Serializer>(patch: &P, serializer: S) -> Result<S::Ok, S::Error> {
        // A binary format may not be able to tell a string from a map, so there a unit variant is a
        // map too.
        let bare_name = patch.named().filter(|(variants, _)| {
            matches!((variants.tagging, patch.shape().form), (Tagging::External, Form::Unit))
                && serializer.is_human_readable()
        });
        if let Some((variants, variant)) = bare_name {
            return serializer.serialize_str(variants.list[variant].names[0]);
        }
        let mut keys = 0;
        enums::each_key(patch, &mut |_| keys += 1);
        let mut writer = Writer::new(serializer.serialize_map(Some(keys))?, patch.shape());
        Self::encode_flattened(patch, &mut writer);
        writer.finish()
    }
}

impl<T, P: Writable> EncodeFlattened<P> for Enum<T> {
    fn encode_flattened<M: SerializeMap>(patch: &P, writer: &mut Writer<M>) {
        // The empty patch names no variant, and has no entries.
        let Some((variants, variant)) = patch.named() else { return };
        let name = variants.list[variant].names[0];
        if let Some(tag) = variants.tag() {
            writer.entry(tag, &name);
        }
        if const { matches!(read::enums::variants(P::SHAPE).tagging, Tagging::Internal(_)) } {
            return patch.write(writer);
        }
        match variants.tagging {
            Tagging::Adjacent(_, key) if enums::has_content(patch) => {
                writer.entry(key, &VariantContent(patch));
            }
            Tagging::External => writer.entry(name, &ValueAtName(patch)),
            _ => {}
        }
    }
}

/// The fields of the variant that the patch names: a bare value, a list or an object.
struct VariantContent<'a, P>(&'a P);

impl<P: WriteFields> Serialize for VariantContent<'_, P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.shape().form {
            Form::Newtype => keyless::write_sole_field(self.0, serializer),
            Form::Tuple => keyless::write_tuple(self.0, serializer),
            _ => object(self.0, serializer),
        }
    }
}

/// The value at the name of an externally tagged variant. It is written as an `Option` because the
/// reader asks for an `Option` there. The reader has to accept null, since a client that follows
/// RFC 7396 switches variants with `{"Card":null,"Bank":{…}}`.
struct ValueAtName<'a, P>(&'a P);

impl<P: WriteFields> Serialize for ValueAtName<'_, P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.shape().form {
            Form::Unit => encode_null(serializer),
            _ => serializer.serialize_some(&VariantContent(self.0)),
        }
    }
}
