//! Reads a body without the members that only repeat the stored value.

use alloc::{collections::BTreeMap, collections::BTreeSet, string::String};
use alloc::{string::ToString, vec, vec::Vec};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::from_slice::{from_slice, limited};
use super::layout::{Layout, OBSCURE, Place, Role, Slot, variant_named};
use super::masks::{Masks, WOULD_STORE_MASK, each_masked};
use super::raw::{Member, Parts, Raw, written};
use crate::error::push_token;
use crate::shape::{Form, IMMUTABLE, Outline, REDACT, Shape, TAG};
use crate::wire::Refusal;
use crate::wire::tree::LIMIT;
use crate::{Error, PatchOps, Violation, ViolationKind};

/// Reads a patch or a view from a body that may repeat the stored value, as when a client fetches a
/// document, edits it, and sends all of it back.
///
/// A member that equals what `model` serializes means "unchanged", at every merged depth, even if
/// it is read-only, outside the view, or a secret's mask. The rest is read as by [`from_slice`].
/// [The manual](crate::manual::whole_documents) has the rules.
///
/// **The outcome tells a caller whether a guess equals what `model` serializes.** Pass the form
/// that this caller may see.
///
/// ```
/// use patch_core::from_slice_against;
///
/// #[derive(patch_core::Partial)]
/// struct User {
///     #[partial(read_only)]
///     id: u64,
///     name: String,
/// }
///
/// // What the caller has fetched. A model that is `Serialize` can be passed itself.
/// let user = serde_json::json!({"id": 1, "name": "Ada"});
/// let patch: UserPatch = from_slice_against(br#"{"id":1,"name":"Grace"}"#, &user)?;
/// assert_eq!(patch.paths(), ["/name"]);
/// assert!(from_slice_against::<UserPatch, _>(br#"{"id":9}"#, &user).is_err());
/// # Ok::<(), patch_core::Error>(())
/// ```
///
/// # Errors
///
/// As for [`from_slice`]. [`Unrepresentable`](ViolationKind::Unrepresentable) where the patch would
/// store a mask or lose a protected field, and if `model` cannot be written as JSON.
pub fn from_slice_against<P, M>(bytes: &[u8], model: &M) -> Result<P, Error>
where
    P: PatchOps + DeserializeOwned,
    M: Serialize + ?Sized,
{
    let (text, violations) = prune(P::__OUTLINE, bytes, &written(model)?)?;
    match from_slice(text.as_bytes()) {
        outcome if violations.is_empty() => outcome,
        outcome => {
            let others = outcome.as_ref().err().map_or(&[][..], Error::violations);
            Err(limited(violations.into_iter().chain(others.iter().cloned())))
        }
    }
}

/// The body without what is unchanged, and what is wrong with it that reading it will not show.
fn prune(outline: Outline, bytes: &[u8], stored: &str) -> Result<(String, Vec<Violation>), Error> {
    let (place, sent, stored) = (Place::root(outline), Raw::parse(bytes)?, Raw::of(stored));
    let all = || Some(stored.text.into());
    let mut pruner = Pruner {
        fates: vec![Fate::default(); sent.id + 1],
        respelled: BTreeMap::new(),
        masks: Masks::new(place, &all),
    };
    let is_unchanged = pruner.value(place, &sent, Some(&stored));
    // Only as a whole document does an enum have an empty patch.
    if is_unchanged
        && matches!(outline, Outline::Model(Shape { form: Form::Enum(_), requires: false, .. }))
    {
        return Ok(("{}".into(), Vec::new()));
    }
    let mut printer =
        Printer { fates: &pruner.fates, respelled: pruner.respelled, ..Printer::default() };
    printer.value(&sent);
    Ok((printer.text, printer.violations))
}

/// What becomes of one value of the body, if what holds it is sent.
#[derive(Clone, Copy, Default)]
struct Fate {
    is_dropped: bool,
    /// The key or the variant's name that it is read by, where the model writes another.
    key: Option<&'static str>,
    name: Option<&'static str>,
    fault: Option<Fault>,
}

#[derive(Clone, Copy)]
enum Fault {
    Duplicate,
    Mask,
    Rebuilt,
}

struct Pruner<'a> {
    fates: Vec<Fate>,
    /// The stored spelling of equal values, which their types can read: `1` for `1.0`.
    respelled: BTreeMap<usize, String>,
    masks: Masks<'a>,
}

impl Pruner<'_> {
    /// Decides the fates inside `sent`, and tells whether it changes nothing.
    fn value(&mut self, place: Place, sent: &Raw<'_>, stored: Option<&Raw<'_>>) -> bool {
        let Some(stored) = stored else {
            self.built(place, sent);
            return false;
        };
        match (place.outline, &sent.parts, &stored.parts) {
            (_, Parts::Object(members), Parts::Object(_)) if place.merges_keys() => {
                self.object(place, sent, members, stored)
            }
            (Outline::ByKey(_, key), Parts::List(sent_items), Parts::List(stored_items)) => {
                self.keyed(place.item(0), key, sent_items, stored_items) || sent.is_same(stored)
            }
            (
                Outline::Model(Shape { form: Form::Tuple, .. }),
                Parts::List(sent),
                Parts::List(stored),
            ) => {
                let mut is_same = sent.len() == stored.len();
                for (index, item) in sent.iter().enumerate() {
                    is_same &= self.value(place.item(index), item, stored.get(index));
                }
                is_same
            }
            _ => {
                let is_same = sent.is_same(stored);
                if let Some(variants) = place.variants().filter(|_| is_same) {
                    let variant = sent.as_str().and_then(|name| variant_named(variants, &name));
                    self.fates[sent.id].name = variant.map(|variant| variant.names[0]);
                } else if is_same && place.is_masked {
                    self.fates[sent.id].fault = Some(Fault::Mask);
                } else if !matches!(place.outline, Outline::Whole) {
                    self.built(place, sent);
                } else if is_same && sent.text != stored.text {
                    self.respelled.insert(sent.id, stored.text.into());
                }
                is_same
            }
        }
    }

    /// `sent` is merged onto nothing.
    fn built(&mut self, place: Place, sent: &Raw<'_>) {
        each_masked(place, sent, &mut |value| {
            if value.as_str().is_some_and(|text| self.masks.contains(&text)) {
                self.fates[value.id].fault = Some(Fault::Mask);
            }
        });
    }

    fn object(
        &mut self,
        place: Place,
        sent: &Raw<'_>,
        members: &[Member<'_>],
        stored: &Raw<'_>,
    ) -> bool {
        let (layout, index) = (Layout::new(place, sent, Some(stored)), stored.index());
        let (mut seen, mut outcomes) = (BTreeSet::new(), Vec::with_capacity(members.len()));
        for Member { key, value, .. } in members {
            let slot = layout.slot(key);
            let name = slot.and_then(Slot::names).map_or(&**key, |(written, _)| written);
            if !seen.insert(name) {
                self.fates[value.id].fault = Some(Fault::Duplicate);
                outcomes.push((None, false));
                continue;
            }
            // A field of a variant that is left does not stay as it is.
            let before = index.get(name).copied().filter(|_| slot.is_some() || !place.knows(key));
            outcomes.push((slot, self.member(&layout, slot, value, before)));
            if slot.is_some_and(|slot| layout.is_new(slot))
                && before.is_some_and(|before| value.is_same(before))
                && Layout::new(place, stored, None)
                    .slot(key)
                    .is_some_and(|left| left.place.is_masked)
            {
                self.fates[value.id].fault = Some(Fault::Mask);
            }
        }

        // A value beside a tag is replaced by the members that are sent, so all of them count.
        let is_share =
            |slot: Option<&Slot>| slot.is_some_and(|slot| matches!(slot.role, Role::Share));
        let shares =
            outcomes.iter().filter(|(slot, _)| is_share(*slot)).map(|(_, is_same)| *is_same);
        let shares: Vec<bool> = shares.collect();
        let replaces = !shares.is_empty()
            && (shares.contains(&false)
                || shares.len() != index.keys().filter(|key| is_share(layout.slot(key))).count());

        // An enum is named if it is the object itself, or if one of its keys is sent.
        let mut is_named = vec![false; layout.choices.len()];
        if place.variants().is_some() {
            is_named[0] = true;
        }
        for (slot, is_same) in &mut outcomes {
            *is_same &= !(replaces && is_share(*slot));
            let is_sent = |slot: &&Slot| !*is_same || slot.is_required();
            for choice in slot.filter(is_sent).iter().flat_map(|slot| layout.choices_of(slot)) {
                is_named[choice] = true;
            }
        }
        for (member, (slot, _)) in members.iter().zip(&outcomes).filter(|(_, outcome)| outcome.1) {
            let is_needed = slot.is_some_and(|slot| match slot.role {
                Role::Tag(_) | Role::Variant(_) => {
                    slot.choice.is_some_and(|choice| is_named[choice])
                }
                _ => slot.is_required(),
            });
            let fate = &mut self.fates[member.value.id];
            fate.is_dropped = !is_needed;
            fate.key = slot.and_then(Slot::names).map(|(_, read)| read);
        }
        let is_complete = !place.requires() || members.len() == index.len();
        let names_its_variant = place.variants().is_none()
            || outcomes
                .iter()
                .flat_map(|(slot, _)| slot)
                .any(|slot| matches!(slot.role, Role::Tag(_) | Role::Variant(_)));
        is_complete && names_its_variant && outcomes.iter().all(|(_, is_same)| *is_same)
    }

    fn member(
        &mut self,
        layout: &Layout,
        slot: Option<&Slot>,
        sent: &Raw<'_>,
        stored: Option<&Raw<'_>>,
    ) -> bool {
        let Some(slot) = slot else {
            return stored.is_some_and(|stored| sent.is_same(stored));
        };
        let stored = stored.filter(|_| !layout.is_new(slot));
        let variant = slot.choice.and_then(|choice| layout.choices[choice].variant);
        let read_name = variant.filter(|_| stored.is_some()).map(|variant| variant.names[0]);
        match slot.role {
            Role::Tag(_) => {
                self.fates[sent.id].name = read_name;
                stored.is_some()
            }
            Role::Variant(_) => {
                self.fates[sent.id].key = read_name;
                self.value(slot.place, sent, stored)
            }
            _ => self.value(slot.place, sent, stored),
        }
    }

    /// Each item stays, with at least its key, so that an error's position is that in the body.
    fn keyed(&mut self, item: Place, key: &str, sent: &[Raw<'_>], stored: &[Raw<'_>]) -> bool {
        let mut by_key = BTreeMap::new();
        for stored in stored {
            if let Some((key, _)) = key_of(item, key, stored) {
                by_key.entry(key.canonical()).and_modify(|one| *one = None).or_insert(Some(stored));
            }
        }
        let replaces = sent.iter().any(|item| {
            item.get("$patch").and_then(Raw::as_str).is_some_and(|directive| directive == "replace")
        });
        let mut is_same = !replaces;
        for sent in sent {
            let found = key_of(item, key, sent);
            let stored = found.and_then(|(key, _)| by_key.remove(&key.canonical())).flatten();
            if replaces && stored.is_some_and(|stored| loses(item, Some(sent), stored)) {
                self.fates[sent.id].fault = Some(Fault::Rebuilt);
            }
            is_same &= self.value(item, sent, stored.filter(|_| !replaces));
            if let Some((value, name)) = found.filter(|_| stored.is_some() && !replaces) {
                let fate = &mut self.fates[value.id];
                *fate = Fate { key: Some(name), is_dropped: false, ..*fate };
            }
        }
        is_same
    }
}

/// The value of the field `key` in an item, and the name that it is read by.
fn key_of<'r, 'a>(
    place: Place,
    key: &str,
    item: &'r Raw<'a>,
) -> Option<(&'r Raw<'a>, &'static str)> {
    let Outline::Model(shape) = place.outline else { return None };
    let field = shape.fields.iter().find(|field| field.name == key)?;
    let member = item.members()?.iter().find(|member| field.answers_to(&member.key))?;
    Some((&member.value, field.name))
}

/// Whether building from `sent` would lose or change a protected field of `stored`.
fn loses(place: Place, sent: Option<&Raw<'_>>, stored: &Raw<'_>) -> bool {
    if let Some(items) = stored.items().filter(|_| !matches!(place.outline, Outline::Whole)) {
        let sent = sent.and_then(Raw::items).unwrap_or_default();
        return (items.iter().enumerate())
            .any(|(index, item)| loses(place.item(index), sent.get(index), item));
    }
    let Some(members) = stored.members().filter(|_| place.merges_keys()) else { return false };
    let layout = Layout::new(place, stored, None);
    let sent: BTreeMap<_, _> = (sent.and_then(Raw::members).into_iter().flatten())
        .map(|Member { key, value, .. }| {
            (layout.slot(key).and_then(Slot::names).map_or(&**key, |(written, _)| written), value)
        })
        .collect();
    let loses_own = layout.slots.iter().any(|slot| match slot.role {
        Role::Withheld(field) => !field.is(TAG),
        Role::Field(field) => match sent.get(field.written_name()) {
            None => field.is(IMMUTABLE | OBSCURE | REDACT),
            Some(sent) => {
                field.is(IMMUTABLE)
                    && !stored.get(field.written_name()).is_some_and(|old| sent.is_same(old))
            }
        },
        _ => false,
    });
    loses_own
        || members.iter().any(|Member { key, value, .. }| {
            layout.slot(key).is_some_and(|slot| loses(slot.place, sent.get(&**key).copied(), value))
        })
}

/// Writes what is not dropped.
#[derive(Default)]
struct Printer<'a> {
    fates: &'a [Fate],
    respelled: BTreeMap<usize, String>,
    text: String,
    pointer: String,
    violations: Vec<Violation>,
}

impl Printer<'_> {
    fn value(&mut self, value: &Raw<'_>) {
        let (fate, length) = (self.fates[value.id], self.pointer.len());
        if let Some(fault) = fate.fault {
            self.report(fault, "");
        }
        if let Some(stored) = self.respelled.get(&value.id) {
            return self.text.push_str(stored);
        }
        match (&value.parts, fate.name) {
            (_, Some(name)) => self.quote(name),
            (Parts::None, _) => self.text.push_str(value.text),
            (Parts::List(items), _) => {
                self.text.push('[');
                for (index, item) in items.iter().enumerate() {
                    self.text.push_str(if index == 0 { "" } else { "," });
                    push_token(&mut self.pointer, &index.to_string());
                    self.value(item);
                    self.pointer.truncate(length);
                }
                self.text.push(']');
            }
            (Parts::Object(members), _) => {
                self.text.push('{');
                let fates = self.fates;
                for member in members.iter().filter(|member| !fates[member.value.id].is_dropped) {
                    push_token(&mut self.pointer, &member.key);
                    self.member(member);
                    self.pointer.truncate(length);
                }
                self.text.push('}');
            }
        }
    }

    fn member(&mut self, member: &Member<'_>) {
        let fate = self.fates[member.value.id];
        if let Some(fault @ Fault::Duplicate) = fate.fault {
            return self.report(fault, &member.key);
        }
        self.text.push_str(if self.text.ends_with('{') { "" } else { "," });
        match fate.key {
            Some(key) => self.quote(key),
            None => self.text.push_str(member.spelled),
        }
        self.text.push(':');
        self.value(&member.value);
    }

    fn quote(&mut self, name: &str) {
        self.text.push_str(&serde_json::Value::from(name).to_string());
    }

    fn report(&mut self, fault: Fault, key: &str) {
        if self.violations.len() < LIMIT {
            let (kind, message) = match fault {
                Fault::Duplicate => (ViolationKind::Duplicate, Refusal::Duplicate(key).to_string()),
                Fault::Mask => (ViolationKind::Unrepresentable, WOULD_STORE_MASK.into()),
                Fault::Rebuilt => (
                    ViolationKind::Unrepresentable,
                    "replacing the list would lose protected fields of this item".into(),
                ),
            };
            self.violations.push(Violation::new(kind, self.pointer.clone(), message));
        }
    }
}
