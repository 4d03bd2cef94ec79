//! The same edit gives the same stored value, or is refused, in whichever form it comes.

use std::{collections::BTreeMap, fmt::Debug, sync::Arc};

use patch_core::{
    Diff, Error, Partial, from_document, from_json_patch, from_slice, from_slice_against,
};
use proptest::{collection::vec, prelude::any, sample::Index};
use serde::{Deserialize, Serialize, Serializer, de::DeserializeOwned};
use serde_json::{Value, json};

use crate::support::{for_all, text};

/// An item with an id, two ordinary fields, and a `guard` that is protected in some way.
trait Item: Clone {
    /// An item as the server holds it, with a value in `guard`.
    fn stored(id: u8) -> Self;
    /// An item as a client makes it.
    fn new(id: u8) -> Self;
    fn fields(&mut self) -> (&mut u8, &mut Option<u8>, &mut Option<u8>);
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Edit {
    Nothing,
    Change,
    ClearOrSet,
    Append,
    Insert,
    Remove,
    Swap,
    /// Lowers `guard`, which `immutable` and `validate_change` forbid.
    LowerGuard,
}

const EDITS: [Edit; 8] = [
    Edit::Nothing,
    Edit::Change,
    Edit::ClearOrSet,
    Edit::Append,
    Edit::Insert,
    Edit::Remove,
    Edit::Swap,
    Edit::LowerGuard,
];

/// Four stored items, and those items after `edits`.
fn edited<T: Item>(edits: &[(Edit, Index, Index)]) -> (Vec<T>, Vec<T>) {
    let old: Vec<T> = (1..=4).map(T::stored).collect();
    let mut new = old.clone();
    for ((edit, first, second), id) in edits.iter().zip(10..) {
        let (first, second) = (first.index(new.len()), second.index(new.len()));
        let (count, note, guard) = new[first].fields();
        match edit {
            Edit::Nothing => {}
            Edit::Change => *count += 1,
            Edit::ClearOrSet => *note = note.xor(Some(9)),
            Edit::LowerGuard => *guard = guard.map(|guard| guard - 1),
            Edit::Append => new.push(T::new(id)),
            Edit::Insert => new.insert(first, T::new(id)),
            Edit::Remove => drop(new.remove(first)),
            Edit::Swap => new.swap(first, second),
        }
    }
    (old, new)
}

/// The merge patch that a client writes for the edit. A keyed list is sent whole, with the directive.
fn merge_patch(old: &Value, new: &Value, is_keyed: bool) -> Value {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            let gone = old.keys().filter(|key| !new.contains_key(*key));
            let changed = new.iter().filter(|(key, new)| old.get(*key) != Some(new));
            let changed = changed.map(|(key, new)| {
                (key, old.get(key).map_or(new.clone(), |old| merge_patch(old, new, is_keyed)))
            });
            changed.chain(gone.map(|key| (key, Value::Null))).collect()
        }
        (_, Value::Array(items)) if is_keyed => {
            items.iter().cloned().chain([json!({"$patch": "replace"})]).collect()
        }
        _ => new.clone(),
    }
}

/// Sends the edit by every route, and tells whether it was accepted. Each route must give `new`, or
/// all must refuse and leave `old`.
fn is_accepted<M>(old: &M, new: &M, is_keyed: bool) -> bool
where
    M: Diff<Patch: Serialize + DeserializeOwned> + Serialize + Clone + Debug + PartialEq,
{
    let (before, after) = (json!(old), json!(new));
    let merge = merge_patch(&before, &after, is_keyed).to_string();
    let operations = json_patch::diff(&before, &after).to_string();
    let routes: [(&str, Result<M::Patch, Error>); 5] = [
        ("merge patch", from_slice_against(merge.as_bytes(), old)),
        ("JSON Patch", from_json_patch(operations.as_bytes(), old)),
        ("document", from_document(after.to_string().as_bytes(), old)),
        ("diff", old.diff(new)),
        ("diff as JSON", old.diff(new).and_then(|patch| from_slice(text(&patch).as_bytes()))),
    ];
    let outcomes = routes.map(|(route, patch)| {
        let mut model = old.clone();
        let outcome = patch.and_then(|patch| model.apply(patch));
        assert_eq!(&model, if outcome.is_ok() { new } else { old }, "{route}: {outcome:?}");
        (route, outcome)
    });
    let is_accepted = outcomes[0].1.is_ok();
    assert!(outcomes.iter().all(|it| it.1.is_ok() == is_accepted), "{after}: {outcomes:#?}");
    is_accepted
}

#[allow(
    clippy::ref_option,
    clippy::trivially_copy_pass_by_ref,
    reason = "serde sets the signature"
)]
fn mask<S: Serializer>(secret: &Option<u8>, serializer: S) -> Result<S::Ok, S::Error> {
    secret.map(|_| "***").serialize(serializer)
}

/// The law, for an item whose `guard` has the given attributes, in each kind of container.
macro_rules! laws {
    ($($name:ident: #[partial($($on_item:tt)*)], $(#[$on_guard:meta])*, guard_may_be_sent: $is_sent:expr;)*) => {$(
        mod $name {
            use super::*;

            laws!(@item ByName, #[partial($($on_item)*)], , $(#[$on_guard])*, |id| id);
            laws!(@item ById, #[partial($($on_item)*)], #[partial(read_only)] #[serde(default)], $(#[$on_guard])*, |_| 0);

            #[derive(Partial, Serialize, Clone, Debug, PartialEq, Default)]
            #[partial(nested)]
            struct Holder {
                #[partial(key = id)]
                by_name: Vec<ByName>,
                #[partial(key = id)]
                by_id: Vec<ById>,
                #[partial(nested)]
                list: Vec<ByName>,
                map: BTreeMap<u8, ByName>,
                first: Option<Arc<Shape>>,
            }

            #[derive(Partial, Serialize, Clone, Debug, PartialEq)]
            #[serde(tag = "type")]
            enum Shape {
                Lines {
                    #[partial(key = id)]
                    lines: Vec<ByName>,
                },
            }

            #[test]
            fn every_route_gives_the_same_value_or_all_refuse() {
                let edits = vec(any::<(Index, Index, Index)>(), 1..4);
                for_all(150, &edits, |edits| {
                    let kinds = if $is_sent { &EDITS[..] } else { &EDITS[..7] };
                    let edits: Vec<_> = edits.iter().map(|(kind, a, b)| (*kind.get(kinds), *a, *b)).collect();
                    let is_ordinary = edits.iter().all(|(edit, ..)| *edit != Edit::LowerGuard);
                    let (by_name, by_id) = (edited::<ByName>(&edits), edited::<ById>(&edits));
                    let holding = |fill: &dyn Fn(Vec<ByName>) -> Holder| {
                        (fill(by_name.0.clone()), fill(by_name.1.clone()))
                    };
                    let empty = Holder::default;
                    let with_identity = [
                        holding(&|by_name| Holder { by_name, ..empty() }),
                        (Holder { by_id: by_id.0, ..empty() }, Holder { by_id: by_id.1, ..empty() }),
                        holding(&|items| Holder { map: items.into_iter().map(|it| (it.id, it)).collect(), ..empty() }),
                        holding(&|lines| Holder { first: Some(Shape::Lines { lines }.into()), ..empty() }),
                    ];
                    for (old, new) in &with_identity {
                        assert!(is_accepted(old, new, true) || !is_ordinary, "{edits:?}");
                    }
                    let (old, new) = holding(&|list| Holder { list, ..empty() });
                    is_accepted(&old, &new, false);
                    old != new
                });
            }
        }
    )*};
    (@item $item:ident, #[$on_item:meta], $(#[$on_id:meta])*, $(#[$on_guard:meta])*, $new_id:expr) => {
        #[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
        #[$on_item]
        struct $item {
            $(#[$on_id])*
            id: u8,
            count: u8,
            #[serde(skip_serializing_if = "Option::is_none")]
            note: Option<u8>,
            $(#[$on_guard])*
            guard: Option<u8>,
        }

        impl $item {
            #[allow(dead_code)]
            fn never_falls(old: &Self, new: &Self) -> Result<(), Error> {
                if new.guard < old.guard { Err(Error::invalid("/guard", "fell")) } else { Ok(()) }
            }
        }

        impl Item for $item {
            fn stored(id: u8) -> Self {
                Self { id, count: 1, note: Some(id).filter(|id| id % 2 == 0), guard: Some(id * 10) }
            }

            fn new(id: u8) -> Self {
                let id_as_sent: fn(u8) -> u8 = $new_id;
                Self { id: id_as_sent(id), count: id, note: None, guard: None }
            }

            fn fields(&mut self) -> (&mut u8, &mut Option<u8>, &mut Option<u8>) {
                (&mut self.count, &mut self.note, &mut self.guard)
            }
        }
    };
}

laws! {
    unprotected: #[partial()], , guard_may_be_sent: true;
    read_only: #[partial()], #[partial(read_only)], guard_may_be_sent: false;
    skipped: #[partial()], #[serde(skip)], guard_may_be_sent: false;
    never_written: #[partial()], #[serde(skip_serializing)], guard_may_be_sent: false;
    masked: #[partial()], #[serde(serialize_with = "mask")], guard_may_be_sent: false;
    immutable: #[partial()], #[partial(immutable)], guard_may_be_sent: true;
    validated: #[partial(validate_change = Self::never_falls)], , guard_may_be_sent: true;
}
