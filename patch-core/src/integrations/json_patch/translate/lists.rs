//! The patch of a list of models.

use alloc::string::ToString;
use alloc::vec::Vec;
use alloc::{borrow::Cow, collections::BTreeMap};

use serde_json::{Value, json};

use super::{Spot, Translator};
use crate::ViolationKind::{Duplicate, Unrepresentable};
use crate::integrations::json_patch::faults::{Appended, SAME_KEY};
use crate::integrations::json_patch::touch::Origin;
use crate::shape::{Field, MASKED, Outline};

impl Translator<'_, '_> {
    /// Every item is sent, and is built unless it has an `old` one.
    pub(super) fn items(
        &mut self,
        here: Spot<'_>,
        old: Option<&Vec<Value>>,
        new: &[Value],
    ) -> Value {
        let items = new.iter().enumerate().filter_map(|(index, item)| {
            let (here, old) = (here.item(index).needed(), old.and_then(|old| old.get(index)));
            self.at(here, &index.to_string(), |this| this.value(here, old, item))
        });
        items.collect()
    }

    /// A patch keeps the order of the items that stay, and appends the new ones. Any other order
    /// replaces the list.
    pub(super) fn keyed<'v>(
        &mut self,
        here: Spot<'_>,
        key: &'static str,
        old: Option<&'v Vec<Value>>,
        new: &'v [Value],
    ) -> Option<Value> {
        let field = match here.place.item(0).outline {
            Outline::Model(shape) => shape.fields.iter().find(|field| field.name == key),
            _ => None,
        };
        let written = field.map_or(key, |field| field.written_name());
        let key_of = |item| key_of(field, item);

        let stored = old.map_or(&[][..], Vec::as_slice);
        if old.is_some() && stored == new && !here.is_edited() {
            return here.is_needed.then(|| json!([]));
        }
        if !stored.is_empty() && field.is_some_and(|field| field.is(MASKED)) {
            return self.fail(
                here,
                Unrepresentable,
                "the keys of the list may be masks, which name no item",
            );
        }
        let (keys, mut positions): (Vec<_>, _) =
            (new.iter().map(key_of).map(spelled).collect(), BTreeMap::new());
        for (index, name) in keys.iter().enumerate() {
            let has_key = name.text != "null" || key_of(&new[index]).is_some();
            if has_key && positions.insert(name, index).is_some() {
                let item = here.item(index);
                return self
                    .at(item, &index.to_string(), |this| this.fail(item, Duplicate, SAME_KEY));
            }
        }
        let stored_keys: Vec<_> = stored.iter().map(key_of).map(spelled).collect();
        // Most patches edit items where they stand, and then none has to be looked up.
        let stands = positions.len() == keys.len() && stored_keys == keys;
        let moved = if stands { &[][..] } else { &stored_keys };
        let by_key: BTreeMap<_, _> = moved.iter().zip(stored).collect();
        let kept = moved.iter().filter_map(|key| positions.get(key));
        let replaces = by_key.len() < moved.len()
            || !kept.enumerate().all(|(expected, position)| *position == expected);

        let (mut patch, mut appended) = (Vec::new(), Vec::new());
        for (index, item) in new.iter().enumerate() {
            let before = if stands { stored.get(index) } else { by_key.get(&keys[index]).copied() };
            let mut there = here.item(index);
            if !replaces && before.is_some() && !there.may_differ() {
                continue;
            }
            let is_copy = match there.origin {
                // Under another key it is another item.
                Origin::Stored => there.member(here.place, written).is_edited(),
                // The client could not write out what it cannot see.
                _ => replaces && before.is_some(),
            };
            if is_copy {
                there.origin = Origin::Copied;
            }
            let sent =
                self.at_both(there, [&index.to_string(), &patch.len().to_string()], |this| {
                    if before.is_none() && !replaces {
                        appended.push((
                            this.in_patch.clone(),
                            this.pointer.clone(),
                            there.operation,
                        ));
                    }
                    this.value(there, before.filter(|_| !replaces), item)
                });
            if let Some(mut sent) = sent {
                if let Some((sent, value)) = sent.as_object_mut().zip(key_of(item)) {
                    sent.entry(key).or_insert_with(|| value.clone());
                }
                patch.push(sent);
            }
        }
        if !appended.is_empty() && !stored.is_empty() {
            let stored_keys = stored_keys.iter().map(|key| key.text.to_string()).collect();
            self.faults.appended.push(Appended { stored_keys, items: appended });
        }
        if replaces {
            patch.push(json!({ "$patch": "replace" }));
        } else {
            let gone = moved.iter().zip(stored).filter(|(key, _)| !positions.contains_key(key));
            patch.extend(gone.map(|(_, item)| json!({ key: key_of(item), "$patch": "delete" })));
        }
        (!patch.is_empty() || old.is_none() || here.is_needed).then_some(Value::Array(patch))
    }
}

/// The value of the key's `field` in `item`.
fn key_of<'v>(field: Option<&Field>, item: &'v Value) -> Option<&'v Value> {
    let (field, members) = field.zip(item.as_object())?;
    let by_another_name =
        || members.iter().find(|(name, _)| field.answers_to(name)).map(|(_, key)| key);
    members.get(field.written_name()).or_else(by_another_name)
}

/// What tells a key from the others.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Spelled<'a> {
    /// As a pointer spells it.
    text: Cow<'a, str>,
    is_string: bool,
}

fn spelled(key: Option<&Value>) -> Spelled<'_> {
    let key = key.unwrap_or(&Value::Null);
    Spelled {
        text: key.as_str().map_or_else(|| key.to_string().into(), Cow::from),
        is_string: key.is_string(),
    }
}
