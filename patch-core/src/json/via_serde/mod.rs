//! The strategies of types that only their own serde impls can take apart.

mod document;
mod ignored;
mod serializer;

use core::{marker::PhantomData, mem};

use serde::de::MapAccess;
use serde::ser::SerializeMap;
use serde::{Deserializer, Serializer};
use serde_json::Value;

use self::document::NewKeys;
use crate::ViolationKind;
use crate::merge::json::{has_no_reserved_key, without_nulls};
use crate::merge::{Answer, Compare, Equality, Flatten, Json, Key, Merge, attempt, replace};
use crate::shape::{At, FlattenedKeys, Outline, Pointers, Report};
use crate::wire::refusal::without_value;
use crate::wire::tree::{Misread, Node, Reading, Replay};
use crate::wire::{
    Decode, DecodeFlattened, Depth, Encode, EncodeFlattened, Encoded, Guarded, Reader, Writer,
};

/// `#[partial(via_serde)]`: writes a `T` with the codec `C`, merges by RFC 7396, and reads it back.
/// `EQ` tells whether `T` is `PartialEq`.
pub struct ViaSerde<T, C, const EQ: bool>(PhantomData<(T, C)>);

/// Replaces a `T` whose keys stand beside an enum's tag.
pub struct ReplaceFlattened<T>(PhantomData<T>);

/// A type with its codec and its equality.
trait Coded {
    type Value;

    fn write(value: &Self::Value) -> Option<Value>;
    fn read(tree: Replay<'_, '_>) -> Result<Self::Value, Misread>;
    fn equal(left: &Self::Value, right: &Self::Value) -> bool;

    fn read_json(json: &Value) -> Option<Self::Value> {
        Self::read(Replay::new(&json.into(), &Reading::default())).ok()
    }
}

impl<T, C, const EQ: bool> Coded for ViaSerde<T, C, EQ>
where
    C: Encode<T> + for<'de> Decode<'de, T>,
    Answer<EQ>: Equality<T>,
{
    type Value = T;

    fn write(value: &T) -> Option<Value> {
        serde_json::to_value(Encoded::<C, T>::new(value)).ok()
    }

    fn read(tree: Replay<'_, '_>) -> Result<T, Misread> {
        C::decode(tree, Depth::ROOT)
    }

    fn equal(left: &T, right: &T) -> bool {
        Answer::<EQ>::equal(left, right).unwrap_or_else(|| Self::write(left) == Self::write(right))
    }
}

/// Merges `patch` onto the `stored` tree, and reads the result.
fn read_merged<'a, C: Coded>(
    mut stored: Node<'a>,
    patch: &'a Value,
    at: &At<'_>,
) -> Option<C::Value> {
    has_no_reserved_key(patch, at).then_some(())?;
    let (mut new, mut reading) = (NewKeys::default(), Reading::default());
    stored.merge(patch, &Report::new().root(), &mut new);
    reading.takes_notes = true;
    let value =
        C::read(Replay::new(&stored, &reading)).map_err(|error| report(error, &stored, at)).ok()?;
    let ignored = ignored::keys::<C>(&value, &stored, reading, patch, new);
    for (pointer, message) in &ignored {
        at.fail_below(ViolationKind::UnknownField, pointer, message);
    }
    ignored.is_empty().then_some(value)
}

#[cold]
fn report(error: Misread, tree: &Node<'_>, at: &At<'_>) {
    for mut failure in error.into_failures() {
        if let Some(message) = without_value(&failure.message, "this field").filter(|_| at.redacted)
        {
            failure.message = message.replace("`this field`", "this field");
        }
        let violation = failure.violation_in(tree);
        at.fail_below(violation.kind(), violation.pointer(), violation.message());
    }
}

fn merged(mut document: Value, patch: &Value) -> Value {
    // Only a reserved key fails, which leaves the document as it was.
    let _ = attempt::apply::<Json>(&mut document, &mut patch.clone());
    document
}

/// Lists where two serialized values differ. A member that was `sent` as something else than it is
/// written as may be a secret, whose change would not show, and so is listed too.
fn list_differences(old: &Value, new: &Value, sent: &Value, at: &At<'_>, out: &mut Pointers) {
    let (Value::Object(before), Value::Object(after)) = (old, new) else {
        if old != new || !(sent.is_null() || sent == new) {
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

/// The steps that are those of a JSON value's patch.
macro_rules! json_patch_steps {
    () => {
        const REPLACES: bool = true;
        const KEYS: FlattenedKeys = FlattenedKeys::Rest;

        fn revert(target: &mut T, _: &mut Value, undo: &mut Option<T>) {
            replace::unset(target, undo);
        }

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
        Outline::Json(Some(|left, right| {
            let both = Self::read_json(left).zip(Self::read_json(right));
            both.is_some_and(|(left, right)| <Self as Coded>::equal(&left, &right))
        }))
    }

    fn changes(target: &T, patch: &Value, undo: &Option<T>, at: &At<'_>, out: &mut Pointers) {
        let Some(old) = undo.as_ref().filter(|old| !<Self as Coded>::equal(old, target)) else {
            return;
        };
        // A validator's pointers into the value are in names that need not be those on the wire.
        if out.notes.is_some() {
            return out.push(at);
        }
        let [old, new] = [old, target].map(|value| Self::write(value).unwrap_or_default());
        if !out.below(at, |out| list_differences(&old, &new, patch, at, out)) {
            out.push(at);
        }
    }

    fn equal(left: &T, right: &T) -> bool {
        <Self as Coded>::equal(left, right)
    }

    fn merge(target: &mut T, patch: &mut Value, undo: &mut Option<T>, at: &At<'_>) {
        let json;
        let stored = if !patch.is_object() {
            Some(Node::Null)
        } else if let Ok(tree) = serializer::to_tree(&Encoded::<C, T>::new(target)) {
            Some(tree)
        } else {
            json = Self::write(target);
            json.as_ref().map(Node::from)
        };
        let survives = |stored: &Node<'_>| {
            let copy = Self::read(Replay::new(stored, &Reading::default()));
            copy.is_ok_and(|copy| <Self as Coded>::equal(&copy, target))
        };
        let Some(stored) = stored.filter(|stored| !patch.is_object() || survives(stored)) else {
            return at.fail(
                ViolationKind::Unrepresentable,
                "the stored value does not survive being serialized and read back, so merging would lose part of it",
            );
        };
        let new = read_merged::<Self>(stored, patch, at);
        *undo = new.map(|new| mem::replace(target, new));
    }

    fn build(patch: Value, at: &At<'_>) -> Option<T> {
        read_merged::<Self>(Node::Null, &patch, at)
    }

    fn then(first: &mut Value, later: Value, at: &At<'_>) {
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
        let (stored, wanted) = (old.and_then(Self::write), Self::write(new));
        // A member that is written as null is, to most types, the same as one that is absent.
        let [from, to] = [stored.clone(), wanted].map(|json| json.map(without_nulls));
        let patch = to.map(|to| Json::diff(from.as_ref(), &to, &Report::new().root()));
        if !is_same {
            at.note_change();
            let result = patch
                .as_ref()
                .and_then(|patch| Self::read_json(&merged(stored.unwrap_or_default(), patch)));
            if !result.is_some_and(|result| <Self as Coded>::equal(&result, new)) {
                at.unrepresentable(
                    "no merge patch of the value's serialized form gives the new value",
                );
            }
        }
        patch.unwrap_or_default()
    }
}

impl<T: serde::de::DeserializeOwned> Merge for ReplaceFlattened<T> {
    type Target = T;
    type Patch = Value;
    type Undo = Option<T>;

    json_patch_steps!();

    fn changes(_: &T, _: &Value, undo: &Option<T>, at: &At<'_>, out: &mut Pointers) {
        if undo.is_some() {
            out.push(at);
        }
    }

    fn equal(_: &T, _: &T) -> bool {
        false
    }

    fn merge(target: &mut T, patch: &mut Value, undo: &mut Option<T>, at: &At<'_>) {
        *undo = Self::build(patch.take(), at).map(|new| mem::replace(target, new));
    }

    fn build(patch: Value, at: &At<'_>) -> Option<T> {
        has_no_reserved_key(&patch, at).then_some(())?;
        let tree = Node::from(&patch);
        Guarded::decode(Replay::new(&tree, &Reading::default()), Depth::ROOT)
            .map_err(|error| report(error, &tree, at))
            .ok()
    }

    fn then(first: &mut Value, later: Value, _: &At<'_>) {
        *first = later;
    }

    fn make_overwrite(_: &mut Value, _: &At<'_>) {}

    fn replaces_all(_: &Value) -> bool {
        true
    }
}

impl<T: serde::de::DeserializeOwned + serde::Serialize + PartialEq> Compare
    for ReplaceFlattened<T>
{
    fn diff(old: Option<&T>, new: &T, at: &At<'_>) -> Value {
        let json = serde_json::to_value(new).unwrap_or_default();
        if old != Some(new) {
            at.note_change();
            let has_keys =
                json.as_object().is_some_and(|members| old.is_none() || !members.is_empty());
            if !has_keys {
                at.unrepresentable(
                    "the new value is not written as members that a patch could send",
                );
            }
        }
        json
    }
}

/// On the wire their patches are JSON values.
macro_rules! coded_as_json {
    ($(impl[$($generics:tt)*] $strategy:ty;)*) => {$(
        impl<$($generics)*> Flatten for $strategy where Self: Merge {}

        impl<'de, $($generics)*> Decode<'de, Value> for $strategy {
            fn decode<D: Deserializer<'de>>(deserializer: D, depth: Depth) -> Result<Value, D::Error> {
                Json::decode(deserializer, depth)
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
    impl[T, C, const EQ: bool] ViaSerde<T, C, EQ>;
    impl[T] ReplaceFlattened<T>;
}
