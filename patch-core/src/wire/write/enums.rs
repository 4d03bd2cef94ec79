//! Writing. The tag comes first, so that no format has to look ahead.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::merge::fields::Shaped;
use crate::merge::{Enum, enums};
use crate::shape::{Form, Tagging};
use crate::wire::codec::encode_null;
use crate::wire::{Encode, EncodeFlattened, WriteFields, Writer, keyless, read, write};

impl<T, P: WriteFields> Encode<P> for Enum<T> {
    fn encode<S: Serializer>(patch: &P, serializer: S) -> Result<S::Ok, S::Error> {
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

impl<T, P: WriteFields> EncodeFlattened<P> for Enum<T> {
    fn encode_flattened<M: SerializeMap>(patch: &P, writer: &mut Writer<M>) {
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
                writer.entry(key, &Content(patch));
            }
            Tagging::External => writer.entry(name, &Named(patch)),
            _ => {}
        }
    }
}

/// The fields of a variant.
struct Content<'a, P>(&'a P);

impl<P: WriteFields> Serialize for Content<'_, P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.shape().form {
            Form::Newtype => keyless::write_only_field(self.0, serializer),
            Form::Tuple => keyless::write_tuple(self.0, serializer),
            _ => write::object(self.0, serializer),
        }
    }
}

/// The value at a variant's name. It is read as an `Option`, since another variant's may be null.
struct Named<'a, P>(&'a P);

impl<P: WriteFields> Serialize for Named<'_, P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.shape().form {
            Form::Unit => encode_null(serializer),
            _ => serializer.serialize_some(&Content(self.0)),
        }
    }
}
