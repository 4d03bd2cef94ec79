//! Merging a type that only its own serde impls can take apart: `#[partial(via_serde)]`.
//!
//! The patch of such a value is plain JSON. To apply `{"memory":4}`, the stored value is serialized
//! to `{"cpu":2,"memory":1}`, the patch is merged onto that by RFC 7396, and the result is
//! deserialized. serde would let each of those steps lose data silently, so each is checked:
//!
//! - the stored value must come back equal from its own JSON ([`merged`], which runs the steps);
//! - each key that was sent must have been read ([`ignored`]);
//! - no member that was not sent may be gone, and no null may have become a default ([`outcome`]).
//!
//! The JSON is held as a *tree* ([`Node`]), which is cheaper to build than a `Value` and can tell
//! how the type read it. This file has the strategy itself. [`by_entry`] applies it to each value
//! of a map, and [`beside_the_tag`] is a related strategy whose patch is JSON too.

mod beside_the_tag;
mod by_entry;
mod document;
mod ignored;
mod merged;
mod outcome;
mod same;
mod serializer;

use core::{marker::PhantomData, mem};

use serde::de::MapAccess;
use serde::ser::SerializeMap;
use serde::{Deserializer, Serializer};
use serde_json::Value;

pub use self::beside_the_tag::ReplaceFlattened;
pub use self::by_entry::ByEntry;
use self::document::is_written_as;
use self::merged::Coded;
use crate::merge::json::without_nulls;
use crate::merge::{Answer, Compare, Equality, Flatten, Json, Key, Merge, replace};
use crate::shape::{At, FlattenedKeys, Outline, Pointers, Report};
use crate::wire::removable::read_null;
use crate::wire::tree::{Misread, Node, Replay};
use crate::wire::{
    Decode, DecodeFlattened, Depth, Encode, EncodeFlattened, Encoded, Reader, Writer,
};

/// The strategy that serializes a `T`, merges the patch by RFC 7396, and deserializes the result.
///
/// `C` is the codec that does so: the type's own serde impls, or the field's `with` functions. `EQ`
/// tells whether `T` is `PartialEq`. If it is not, two values are compared by their JSON.
pub struct ViaSerde<T, C, const EQ: bool>(PhantomData<(T, C)>);

impl<T, C, const EQ: bool> Coded for ViaSerde<T, C, EQ>
where
    C: Encode<T> + for<'de> Decode<'de, T>,
    Answer<EQ>: Equality<T>,
{
    type Value = T;

    fn write(value: &T) -> Option<Value> {
        serde_json::to_value(Encoded::<C, T>::new(value)).ok()
    }

    fn with_tree<R>(value: &T, then: impl FnOnce(Node<'_>) -> R) -> Option<R> {
        serializer::with_tree(&Encoded::<C, T>::new(value), |tree| match tree {
            Some(tree) => Some(then(tree)),
            // `serde_json` can write a few values that our serializer cannot.
            None => Some(then((&Self::write(value)?).into())),
        })
    }

    fn serializes_as(value: &T, tree: &Node<'_>) -> bool {
        same::serializes_as(&Encoded::<C, T>::new(value), tree)
    }

    fn read(tree: Replay<'_, '_>) -> Result<T, Misread> {
        C::decode(tree, Depth::ROOT)
    }

    fn equal(left: &T, right: &T) -> bool {
        Answer::<EQ>::equal(left, right).unwrap_or_else(|| Self::write(left) == Self::write(right))
    }
}

/// Adds to `out` the pointer of each place where the JSON of the `old` and the `new` value differ.
/// `sent` is the patch for this place.
///
/// A secret may be serialized as `"***"` or not at all, so its change would not show. A member that
/// was sent as one thing and is written as another is therefore listed too.
fn list_differences(old: &Value, new: &Value, sent: &Value, at: &At<'_>, out: &mut Pointers) {
    let (Value::Object(before), Value::Object(after)) = (old, new) else {
        if old != new || !(sent.is_null() || is_written_as(sent, new)) {
            out.push(at);
        }
        return;
    };
    let gone = before.keys().filter(|key| !after.contains_key(*key));
    let hidden = sent.as_object().into_iter().flat_map(|sent| sent.keys());
    for key in after
        .keys()
        .chain(gone)
        .chain(hidden.filter(|key| !after.contains_key(*key) && !before.contains_key(*key)))
    {
        let at = &at.name(key);
        out.below(at, |out| list_differences(&old[key], &new[key], &sent[key], at, out));
    }
}

/// The items of [`Merge`] that are the same for every strategy whose patch is a JSON value.
macro_rules! json_patch_steps {
    () => {
        const REPLACES: bool = true;
        const KEYS: FlattenedKeys = FlattenedKeys::Rest;

        fn paths(patch: &Value, at: &At<'_>, out: &mut Pointers) {
            Json::paths(patch, at, out);
        }

        fn is_null(patch: &Value) -> bool {
            patch.is_null()
        }

        fn empty() -> Option<Value> {
            Json::empty()
        }

        fn each_key(patch: &Value, visit: &mut dyn FnMut(Key<'_>)) {
            Json::each_key(patch, visit);
        }
    };
}
use json_patch_steps;

impl<T, C, const EQ: bool> Merge for ViaSerde<T, C, EQ>
where
    C: Encode<T> + for<'de> Decode<'de, T>,
    Answer<EQ>: Equality<T>,
{
    type Target = T;
    type Patch = Value;
    type Undo = Option<T>;

    json_patch_steps!();

    fn outline() -> Outline {
        // The function tells whether two JSON documents deserialize to equal values.
        Outline::Json(Some(|left, right| {
            let both = Self::read_json(left).zip(Self::read_json(right));
            both.is_some_and(|(left, right)| <Self as Coded>::equal(&left, &right))
        }))
    }

    fn changes(target: &T, patch: &Value, undo: &Option<T>, at: &At<'_>, out: &mut Pointers) {
        let Some(old) = undo.as_ref().filter(|old| !<Self as Coded>::equal(old, target)) else {
            return;
        };
        // `notes` is set when the caller is `#[partial(ratchet)]`, which lets a patch pass a
        // validation rule that was broken already, if the patch did not change that place. It
        // compares these pointers with a validator's. Inside the value a validator uses Rust's
        // field names, which need not be the serialized ones, so the whole value counts as changed.
        if out.notes.is_some() {
            return out.push(at);
        }
        let [old, new] = [old, target].map(|value| Self::write(value).unwrap_or_default());
        // The values differ. If their JSON does not show where, the whole value is listed.
        if !out.below(at, |out| list_differences(&old, &new, patch, at, out)) {
            out.push(at);
        }
    }

    fn equal(left: &T, right: &T) -> bool {
        <Self as Coded>::equal(left, right)
    }

    fn merge(target: &mut T, patch: &mut Value, undo: &mut Option<T>, at: &At<'_>) {
        // Inside a list item that is sent whole, the patch is the complete new value, so the stored
        // value is not merged in.
        let stored = Some(&*target).filter(|_| !at.is_sent_whole);
        *undo = merged::onto::<Self>(stored, patch, at).map(|new| mem::replace(target, new));
    }

    fn revert(target: &mut T, _: &mut Value, undo: &mut Option<T>) {
        replace::unset(target, undo);
    }

    fn build(patch: Value, at: &At<'_>) -> Option<T> {
        merged::onto::<Self>(None, &patch, at)
    }

    fn then(first: &mut Value, later: &mut Value, at: &At<'_>) {
        Json::then(first, later, at);
    }

    fn make_overwrite(patch: &mut Value, at: &At<'_>) {
        Json::make_overwrite(patch, at);
    }

    fn replaces_all(patch: &Value) -> bool {
        !patch.is_object()
    }
}

impl<T, C, const EQ: bool> Compare for ViaSerde<T, C, EQ>
where
    C: Encode<T> + for<'de> Decode<'de, T>,
    Answer<EQ>: Equality<T>,
{
    fn diff(old: Option<&T>, new: &T, at: &At<'_>) -> Value {
        let is_same = old.is_some_and(|old| <Self as Coded>::equal(old, new));
        let [from, to] = [old, Some(new)].map(|it| it.and_then(Self::write));
        let Some(to) = to else {
            if !is_same {
                at.note_change();
                at.unrepresentable("the new value cannot be written as JSON");
            }
            return Value::Null;
        };
        // What the JSON diff would report is discarded, because each patch is judged by trying it,
        // exactly as `apply` would merge it.
        let between =
            |from: Option<&Value>, to: &Value| Json::diff(from, to, &Report::new().root());
        let gives_new = |patch: &Value| {
            let result = merged::onto::<Self>(old, patch, &Report::new().root());
            result.is_some_and(|result| <Self as Coded>::equal(&result, new))
        };
        // A member that is written as null is, to most types, the same as one that is absent.
        let patch = between(from.clone().map(without_nulls).as_ref(), &without_nulls(to.clone()));
        if is_same {
            return patch;
        }
        at.note_change();
        if gives_new(&patch) {
            return patch;
        }
        // But a map of `Option`s tells `{"a":null}` from `{}`. So the diff is tried again with the nulls.
        let patch = between(from.as_ref(), &to);
        if !gives_new(&patch) {
            at.unrepresentable("no merge patch of the value's serialized form gives the new value");
        }
        patch
    }
}

/// Gives each of these strategies the codec of a JSON value, since that is what its patches are.
/// With `null by C`, null is one of the field's values if the codec `C` can read it.
macro_rules! coded_as_json {
    ($(impl[$($generics:tt)*] $strategy:ty $(, null by $codec:ty)?;)*) => {$(
        impl<$($generics)*> Flatten for $strategy where Self: Merge {}

        impl<'de, $($generics)*> Decode<'de, Value> for $strategy $(where $codec: Decode<'de, T>)? {
            fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<Value, D::Error> {
                Json::decode(deserializer, depth)
            }

            fn null_value() -> Option<Value> {
                None$(.or(read_null::<$codec, T>().and(Some(Value::Null))))?
            }
        }

        impl<$($generics)*> Encode<Value> for $strategy {
            fn encode<S: Serializer>(patch: &Value, serializer: S) -> Result<S::Ok, S::Error> {
                Json::encode(patch, serializer)
            }
        }

        impl<'de, $($generics)*> DecodeFlattened<'de, Value> for $strategy {
            fn decode_flattened<A: MapAccess<'de>>(patch: &mut Value, route: usize, reader: &mut Reader<'de, A>) -> Result<(), A::Error> {
                Json::decode_flattened(patch, route, reader)
            }
        }

        impl<$($generics)*> EncodeFlattened<Value> for $strategy {
            fn encode_flattened<M: SerializeMap>(patch: &Value, writer: &mut Writer<M>) {
                Json::encode_flattened(patch, writer);
            }
        }
    )*};
}

coded_as_json! {
    impl[T, C, const EQ: bool] ViaSerde<T, C, EQ>, null by C;
    impl[T, const EQ: bool] ByEntry<T, EQ>;
    impl[T] ReplaceFlattened<T>;
}
