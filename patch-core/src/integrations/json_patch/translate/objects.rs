//! The patch of a struct, an enum, a map or a JSON object.

use alloc::collections::BTreeSet;
use alloc::string::{String, ToString};
use alloc::vec;

use serde_json::{Map, Value};

use super::{Members, NULL_REMOVES, Spot, Translator};
use crate::ViolationKind::{Duplicate, Immutable, MissingField, NullNotAllowed, Unrepresentable};
use crate::integrations::json_patch::run::refusal;
use crate::integrations::json_patch::touch::Origin;
use crate::json::layout::{Layout, OBSCURE, Object, Place, Role, Slot};
use crate::json::masks::WOULD_STORE_MASK;
use crate::shape::{
    DEFAULTED, Field, IMMUTABLE, NULLABLE, Outline, REDACT, RESETS, SPARSE, TAG, WRITE_ONLY,
};
use crate::wire::Refusal;

const WOULD_LOSE: &str =
    "the value that holds this field has to be built anew, which would lose it";

const WOULD_KEEP: &str =
    "no patch can remove a value and add another in its place without keeping this field";

impl Translator<'_, '_> {
    pub(super) fn object(
        &mut self,
        here: Spot<'_>,
        old: Option<&Members>,
        new: &Members,
    ) -> Option<Members> {
        let layout = Layout::new(here.place, new, old.map(|old| old as &dyn Object));
        let switches = layout.choices.iter().any(|choice| choice.switches);
        let left = old.filter(|_| switches).map(|old| Layout::new(here.place, old, None));
        if here.origin == Origin::Copied || (old.is_none() && here.origin == Origin::Stored) {
            self.refuse_losses(here, &layout, old.is_none(), new);
        } else if let Some(old) = old.filter(|_| here.is_renewed) {
            self.refuse_survivors(here, &layout, old, new);
        }

        let mut keys: BTreeSet<&str> =
            here.touch.iter().flat_map(|touch| touch.members.keys()).map(String::as_str).collect();
        if here.origin != Origin::Stored || old.is_none() || switches {
            keys.extend(new.keys().chain(old.into_iter().flat_map(Map::keys)).map(String::as_str));
        }
        let (mut patch, mut is_named) = (Members::new(), vec![false; layout.choices.len()]);
        let mut replaces_share = false;
        for key in keys {
            let slot = layout.slot(key);
            let (written, read) = slot.and_then(Slot::names).unwrap_or((key, key));
            let member = here.member(slot.map_or(here.place, |slot| slot.place), key);
            let is_built = old.is_none() || slot.is_some_and(|slot| layout.is_new(slot));
            let (before, after) =
                (old.and_then(|old| old.get(written)).filter(|_| !is_built), new.get(key));
            let has_left = left.as_ref().is_some_and(|left| {
                left.slot(key).is_none_or(|slot| slot.choice.is_some())
                    && slot.is_none_or(|slot| slot.choice.is_none())
            });
            let is_renamed = || new.keys().any(|other| layout.find(other) == layout.find(key));
            if !(is_built || member.may_differ())
                || after.is_none()
                    && (is_built
                        || has_left
                        || slot.is_some_and(|slot| slot.names().is_some()) && is_renamed())
            {
                continue;
            }
            let sent = self.at_both(member, [key, read], |this| match slot {
                _ if after.is_some() && key != written && new.contains_key(written) => {
                    this.fail(member, Duplicate, &Refusal::Duplicate(read).to_string())
                }
                _ if is_built
                    && !member.may_differ()
                    && left
                        .as_ref()
                        .and_then(|left| left.slot(key))
                        .is_some_and(|left| left.place.is_masked) =>
                {
                    this.fail(member, Unrepresentable, WOULD_STORE_MASK)
                }
                None | Some(Slot { role: Role::Withheld(_), .. }) => {
                    let is_kept = before == after && !member.is_written();
                    (!is_kept).then(|| this.refuse_key(member, here.place, slot, key, is_built))?
                }
                Some(slot) => this.member(member, &layout, slot, before, after),
            });
            if let Some((slot, sent)) = slot.zip(sent) {
                layout.choices_of(slot).for_each(|choice| is_named[choice] = true);
                replaces_share |= matches!(slot.role, Role::Share);
                patch.insert(read.into(), sent);
            }
        }
        if patch.is_empty() && old.is_some() && !here.is_needed {
            return None;
        }
        if here.place.variants().is_some() {
            is_named[0] = true;
        }
        if replaces_share {
            let is_share =
                |key: &str| layout.slot(key).is_some_and(|slot| matches!(slot.role, Role::Share));
            patch.retain(|key, _| !is_share(key));
            for (key, value) in new.iter().filter(|(key, _)| is_share(key)) {
                let member =
                    here.member(layout.slot(key).map_or(here.place, |slot| slot.place), key);
                patch.extend(
                    self.at(member, key, |this| this.whole(member, None, value))
                        .map(|sent| (key.clone(), sent)),
                );
            }
        }
        self.complete(here, &layout, &is_named, (old, new), &mut patch);
        Some(patch)
    }

    /// Reports a key of the object at `holder` that no patch writes.
    fn refuse_key(
        &mut self,
        here: Spot<'_>,
        holder: Place,
        slot: Option<&Slot>,
        key: &str,
        is_built: bool,
    ) -> Option<Value> {
        match slot.map(|slot| slot.role).filter(|_| is_built && !here.is_given()) {
            Some(Role::Withheld(field)) if field.is(TAG) => None,
            Some(_) => self.fail(here, Unrepresentable, WOULD_LOSE),
            None => {
                let (kind, message) = refusal(holder, slot, key);
                self.fail(here, kind, &message)
            }
        }
    }

    /// Adds the unchanged members without which `patch` cannot be read: the names of its variants, and
    /// the `required` fields that an operation has written or tested.
    fn complete(
        &mut self,
        here: Spot<'_>,
        layout: &Layout,
        is_named: &[bool],
        (old, new): (Option<&Members>, &Members),
        patch: &mut Members,
    ) {
        for slot in
            layout.slots.iter().filter(|slot| slot.choice.is_none_or(|choice| is_named[choice]))
        {
            let may_be_needed =
                slot.is_required() || matches!(slot.role, Role::Tag(_) | Role::Variant(_));
            let Some((written, read)) = slot.names().filter(|_| may_be_needed) else { continue };
            let (member, Some(value)) = (here.member(slot.place, written), new.get(written)) else {
                continue;
            };
            let is_needed = match slot.role {
                Role::Field(_) => member.is_tested || member.touch.is_some() || member.may_differ(),
                _ => true,
            };
            let before = old.and_then(|old| old.get(written)).filter(|_| !layout.is_new(slot));
            if is_needed && before.is_some() && !patch.contains_key(read) {
                let sent = self.at(member, read, |this| {
                    this.member(member.needed(), layout, slot, before, Some(value))
                });
                patch.extend(sent.map(|sent| (read.into(), sent)));
            }
        }
    }

    fn member(
        &mut self,
        here: Spot<'_>,
        layout: &Layout,
        slot: &Slot,
        old: Option<&Value>,
        new: Option<&Value>,
    ) -> Option<Value> {
        match (slot.role, new) {
            (Role::Field(field), None | Some(Value::Null)) => self.cleared(here, field, old, new),
            (Role::Field(field), Some(new))
                if field.is(WRITE_ONLY) && !overwrites(here.place, new) =>
            {
                self.fail(
                    here,
                    Unrepresentable,
                    "the field is merged and never written, so no patch can replace all of it",
                )
            }
            (Role::Tag(_), Some(name)) => {
                let variant = slot.choice.and_then(|choice| layout.choices[choice].variant);
                let name = variant
                    .filter(|_| name.is_string())
                    .map_or_else(|| name.clone(), |variant| variant.names[0].into());
                (old.is_none() || here.is_needed).then_some(name)
            }
            (Role::Rest, Some(Value::Null)) if old == new => None,
            (Role::Rest, Some(Value::Null)) => self.fail(here, Unrepresentable, NULL_REMOVES),
            (_, Some(new)) => self.value(here, old, new),
            (Role::Rest | Role::Share, None) => old.map(|_| Value::Null),
            (_, None) => old
                .and_then(|_| self.fail(here, MissingField, "an enum cannot be without this key")),
        }
    }

    /// A field that is now null, or gone.
    fn cleared(
        &mut self,
        here: Spot<'_>,
        field: &Field,
        old: Option<&Value>,
        new: Option<&Value>,
    ) -> Option<Value> {
        // What is written as null may be a mask, or a float that JSON does not have.
        let may_hold_more = field.is(OBSCURE | REDACT) || field.is(NULLABLE) && !field.is(RESETS);
        let was_cleared = old == new
            || field.is(NULLABLE) && old.is_some_and(Value::is_null) && !field.is(RESETS);
        if was_cleared && !(may_hold_more && here.is_written()) && !here.is_needed {
            return None;
        }
        let clears = field.clears.map(|clears| clears());
        match (new, field.is(RESETS), clears) {
            (None, true, _) if field.is(DEFAULTED) => Some(Value::Null),
            (_, true, Some(false)) | (None, true, None) => self.fail(
                here,
                Unrepresentable,
                "no patch can clear this field, since null restores its default",
            ),
            (Some(_), true, None) => self.fail(here, NullNotAllowed, "null is not allowed"),
            (None, ..) if !field.is(NULLABLE) => {
                self.fail(here, NullNotAllowed, "the field cannot be removed")
            }
            _ => Some(Value::Null),
        }
    }

    /// Reports what a merge would keep of the value `old`, which was removed to make room for `new`.
    fn refuse_survivors(&mut self, here: Spot<'_>, layout: &Layout, old: &Members, new: &Members) {
        for slot in layout.slots.iter().filter(|slot| !layout.is_new(slot)) {
            let (Role::Field(field) | Role::Withheld(field)) = slot.role else { continue };
            let (before, after) = (old.get(field.written_name()), new.get(field.written_name()));
            let survives = match slot.role {
                Role::Withheld(_) => before.is_none() && !field.is(TAG),
                _ if field.is(WRITE_ONLY) => !new.keys().any(|key| field.answers_to(key)),
                _ => {
                    field.is(OBSCURE)
                        && before == after
                        && after.is_some_and(|after| !after.is_null())
                }
            };
            if survives {
                let member = here.member(slot.place, field.written_name());
                self.at(member, field.name, |this| this.fail(member, Unrepresentable, WOULD_KEEP));
            }
        }
    }

    /// Reports the fields of a value that the client has not written out, and that its JSON may not
    /// hold. They are lost if it `is_built`, and do not come along if it was copied.
    fn refuse_losses(&mut self, here: Spot<'_>, layout: &Layout, is_built: bool, new: &Members) {
        for slot in &layout.slots {
            let (Role::Field(field) | Role::Withheld(field)) = slot.role else { continue };
            let (member, is_there) = (
                here.member(slot.place, field.written_name()),
                new.contains_key(field.written_name()),
            );
            let (kind, message) = match slot.role {
                // One that is there is refused as a key, and so is a mask.
                Role::Withheld(_) if is_built && !is_there && !field.is(TAG) => {
                    (Unrepresentable, WOULD_LOSE)
                }
                Role::Withheld(_) => continue,
                _ if field.is(IMMUTABLE) && here.origin == Origin::Stored && member.is_edited() => {
                    (Immutable, "the value is immutable")
                }
                _ if field.is(IMMUTABLE) && is_built && here.origin == Origin::Copied => {
                    (Unrepresentable, WOULD_LOSE)
                }
                _ if member.is_written() => continue,
                _ if field.is(OBSCURE | REDACT) || is_built && !is_there && !field.is(SPARSE) => {
                    (Unrepresentable, WOULD_LOSE)
                }
                _ => continue,
            };
            self.at(member, field.name, |this| this.fail(member, kind, message));
        }
    }
}

/// Whether merging `new` leaves nothing of a value that cannot be seen.
fn overwrites(place: Place, new: &Value) -> bool {
    let Some(members) = new.as_object().filter(|_| place.merges_keys()) else {
        return !matches!(place.outline, Outline::ByKey(..));
    };
    Layout::new(place, members, None).slots.iter().all(|slot| {
        let sent =
            slot.names().and_then(|(written, read)| members.get(written).or(members.get(read)));
        match slot.role {
            Role::Withheld(_) => true,
            Role::Variant(_) | Role::Content(_) if sent.is_none() => true,
            _ => sent.is_some_and(|sent| overwrites(slot.place, sent)),
        }
    })
}
