//! `via_serde` on a map: each entry that a patch names goes through serde on its own.
//!
//! For `{"idle":{"size":2}}`, only the entry `idle` is serialized, merged and deserialized. The
//! other entries are not touched, so they need not survive being serialized, and cost nothing.
//!
//! The field's patch is a JSON value, as for any `via_serde` field. Each step first deserializes it
//! as the patch of a map, and then leaves the work to the ordinary strategy for maps.

use core::marker::PhantomData;

use serde_json::Value;

use super::{ViaSerde, json_patch_steps, merged::report};
use crate::merge::json::has_no_reserved_key;
use crate::merge::{Answer, Compare, Equality, Json, Key, Keyed, Merge};
use crate::shape::{At, FlattenedKeys, Outline, Pointers};
use crate::wire::tree::{Node, Reading, Replay};
use crate::wire::{Decode, Depth, Encode, Encoded, Guarded};

/// Merges the map `M` from a patch that is a JSON value. `EQ` tells whether its values are `PartialEq`.
pub struct ByEntry<M, const EQ: bool>(PhantomData<M>);

/// The strategy that does the work: that of the map `M`, with `ViaSerde` for its values.
type Typed<M, const EQ: bool> = <M as Keyed>::By<ViaSerde<<M as Keyed>::Entry, Guarded, EQ>>;
type TypedPatch<M, const EQ: bool> = <Typed<M, EQ> as Merge>::Patch;

/// Deserializes `patch` as the patch of the strategy `S`, or records at `at` why it is not one.
fn typed<S: Merge + for<'de> Decode<'de, S::Patch>>(
    patch: &Value,
    at: &At<'_>,
) -> Option<S::Patch> {
    has_no_reserved_key(patch, at).then_some(())?;
    let tree = Node::from(patch);
    let outcome = S::decode(Replay::new(&tree, &Reading::default()), Depth::ROOT);
    outcome.map_err(|error| report(error, &tree, at)).ok()
}

impl<M: Keyed, const EQ: bool> Merge for ByEntry<M, EQ>
where
    Guarded: Encode<M::Entry> + for<'de> Decode<'de, M::Entry>,
    Answer<EQ>: Equality<M::Entry>,
    Typed<M, EQ>: for<'de> Decode<'de, TypedPatch<M, EQ>>,
{
    type Target = M;
    type Patch = Value;
    type Undo = Option<(TypedPatch<M, EQ>, <Typed<M, EQ> as Merge>::Undo)>;

    json_patch_steps!();

    fn outline() -> Outline {
        Typed::<M, EQ>::outline()
    }

    fn merge(target: &mut M, patch: &mut Value, undo: &mut Self::Undo, at: &At<'_>) {
        if let Some(patch) = typed::<Typed<M, EQ>>(patch, at) {
            let (patch, undo) = undo.insert((patch, Default::default()));
            Typed::<M, EQ>::merge(target, patch, undo, at);
        }
    }

    fn revert(target: &mut M, _: &mut Value, undo: &mut Self::Undo) {
        if let Some((patch, undo)) = undo {
            Typed::<M, EQ>::revert(target, patch, undo);
        }
    }

    fn changes(target: &M, _: &Value, undo: &Self::Undo, at: &At<'_>, out: &mut Pointers) {
        if let Some((patch, undo)) = undo {
            Typed::<M, EQ>::changes(target, patch, undo, at, out);
        }
    }

    fn equal(left: &M, right: &M) -> bool {
        Typed::<M, EQ>::equal(left, right)
    }

    fn build(patch: Value, at: &At<'_>) -> Option<M> {
        Typed::<M, EQ>::build(typed::<Typed<M, EQ>>(&patch, at)?, at)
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

impl<M: Keyed, const EQ: bool> Compare for ByEntry<M, EQ>
where
    Guarded: Encode<M::Entry> + for<'de> Decode<'de, M::Entry>,
    Answer<EQ>: Equality<M::Entry>,
    Typed<M, EQ>: Compare + Encode<TypedPatch<M, EQ>> + for<'de> Decode<'de, TypedPatch<M, EQ>>,
{
    fn diff(old: Option<&M>, new: &M, at: &At<'_>) -> Value {
        let patch = Typed::<M, EQ>::diff(old, new, at);
        serde_json::to_value(Encoded::<Typed<M, EQ>, _>::new(&patch)).unwrap_or_else(|_| {
            at.unrepresentable("the map's patch cannot be written as JSON");
            Value::Null
        })
    }
}
