//! Writes the patch of a struct, an enum, a map or a JSON object, by comparing the stored object with
//! the new one member by member.

use alloc::{string::ToString, vec, vec::Vec};

use super::stored_members::StoredMembers;
use super::{Body, Cursor, NULL_REMOVES, Translator, WOULD_STORE_MASK};
use crate::ViolationKind::{Duplicate, MissingField, Unrepresentable};
use crate::edit::losses::may_hide;
use crate::edit::object_keys::{ObjectKey, ObjectKeys, Role, Tags};
use crate::edit::trace::Origin;
use crate::json::raw::{Raw, RawMember};
use crate::shape::{Field, Outline};
use crate::wire::{DIRECTIVE, Refusal};

/// One object that is being translated.
struct ObjectEdit<'c, 'a> {
    at: Cursor<'c>,
    old: Option<Raw<'a>>,
    new: Raw<'a>,
    keys: ObjectKeys,
    /// The keys of the stored object, if the new one switches a variant and so has other keys.
    keys_before: Option<ObjectKeys>,
    stored: StoredMembers<'a>,
    /// For each of `keys`: whether the patch has it.
    is_sent: Vec<bool>,
}

impl Translator<'_> {
    /// Writes the patch from the object `old` to the object `new`.
    ///
    /// The members of `new` that have changed are written first, and then the stored members that
    /// `new` lacks. If anything has changed, the enum tags and `required` fields that the patch needs
    /// are put in front.
    ///
    /// If the object is a stored item of a keyed list, `item_key` is the field of its key. The list
    /// writes that field and the item's `$patch` member, so both are skipped here.
    pub(super) fn object<'a>(
        &mut self,
        at: Cursor<'_>,
        old: Option<Raw<'a>>,
        new: Raw<'a>,
        item_key: Option<&Field>,
    ) -> bool {
        let keys = ObjectKeys::of(at.guide, &new, old.as_ref().map(|old| old as &dyn Tags));
        let switches = keys.enums.iter().any(|it| it.switches);
        let mut edit = ObjectEdit {
            keys_before: old.filter(|_| switches).map(|old| ObjectKeys::of(at.guide, &old, None)),
            stored: StoredMembers::of(old),
            is_sent: vec![false; keys.keys.len()],
            at,
            old,
            new,
            keys,
        };
        self.refuse_hidden_parts(at, &edit.keys, old, new);
        self.refuse_new_order(&mut edit);
        let belongs_to_list =
            |key: &str| item_key.is_some_and(|field| key == DIRECTIVE || field.is_named(key));

        // First what has changed, then what is gone.
        self.write("{");
        let start = self.out.patch.len();
        for (position, member) in new.members().enumerate() {
            if belongs_to_list(&member.key) {
                continue;
            }
            if switches || !at.has_untouched(position) || !edit.stored.claim_if_same(&member) {
                self.present_member(&mut edit, &member);
            }
        }
        if !at.is_merge {
            let gone = edit.stored.unclaimed().filter(|member| !belongs_to_list(&member.key));
            for member in gone.cloned().collect::<Vec<_>>() {
                self.absent_member(&mut edit, &member);
            }
        }
        self.replaced_parts(&mut edit);

        if at.guide.variants().is_some()
            && !at.is_merge
            && !edit.has_own_tag()
            && self.out.faults.is_empty()
        {
            self.fail(MissingField, "an enum cannot be without a variant");
        }
        let is_changed = self.out.patch.len() > start || switches;
        if !is_changed && old.is_some() && !at.is_needed {
            self.out.patch.truncate(start - 1);
            return false;
        }
        // The tags go in front, so that the reader knows the variant when it comes to the fields.
        let end = self.out.patch.len();
        self.unchanged_but_needed(&edit, item_key);
        let needed = self.out.patch.split_off(end);
        self.out.patch.insert_str(start, &needed);
        self.close('}')
    }

    /// Writes one member of the patch, whose value `step` writes. `name` is its key in the document.
    fn member(
        &mut self,
        name: &str,
        key: Option<&ObjectKey>,
        step: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        let (start, read) = (self.out.patch.len(), key.and_then(ObjectKey::names).map(|it| it.1));
        if let Some(read) = read.filter(|read| *read != name) {
            self.out.renamed.insert(read, name.into());
        }
        self.write_string(read.unwrap_or(name));
        self.write(":");
        if self.below(name, step) {
            return self.write(",");
        }
        self.out.patch.truncate(start);
        false
    }

    /// Translates a member that the new object has.
    fn present_member<'a>(&mut self, edit: &mut ObjectEdit<'_, 'a>, member: &RawMember<'a>) {
        let (name, new, position) = (&*member.key, member.value, edit.keys.position(&member.key));
        if name == member.quoted_key {
            // The key has an escape that cannot be decoded, such as a lone surrogate, so `name` is
            // still quoted. Pass it on for the patch's reader to refuse.
            return self.out.patch.extend([name, ":null,"]);
        }
        let key = position.map(|position| &edit.keys.keys[position]);
        let written = key.and_then(ObjectKey::names).map_or(name, |(written, _)| written);
        let Ok(stored) = edit.stored.claim(written) else {
            self.below(name, |this| this.fail(Duplicate, &Refusal::Duplicate(name).to_string()));
            return;
        };
        let (holder, keys_before) = (edit.at.guide, edit.keys_before.as_ref());
        let at = edit.at.member(key.map_or(holder.opaque(), |key| key.guide), name);
        let is_built = edit.old.is_none() || key.is_some_and(|key| edit.keys.is_new(key));
        let old = stored.filter(|_| !is_built);
        // If the variant switches and both variants have a field of this name, the member's JSON
        // becomes the new field's value. That must be refused if the JSON is the old field's mask.
        let passes_mask = is_built
            && stored.is_some_and(|stored| new.is_same(stored))
            && (keys_before.and_then(|keys| keys.find(name)?.guide.obscured_by))
                .is_some_and(|field| !field.is_secret() || may_hide(field, new));

        let is_sent = self.member(name, key, |this| {
            let Some(key) = key else {
                // The object cannot have this key. A field of the previous variant is dropped, unless
                // the client has sent it. Any other unknown key is ignored only if it is unchanged.
                let has_left = keys_before.is_some() && holder.knows(name);
                let stays = if has_left { at.origin == Origin::Stored } else { is_same(new, old) };
                return !stays && this.forbidden_key(holder, None, name, new);
            };
            match key.role {
                Role::Withheld(..) => this.withheld_field(at, holder, key, old, new),
                Role::Tag(_) | Role::Part => false,
                _ if passes_mask => this.fail(Unrepresentable, WOULD_STORE_MASK),
                Role::Field(field, _) => this.field(at, field, old, new),
                Role::Entry if new.is_null() => this.null_entry(at, old),
                _ => this.value(at, old, new),
            }
        });
        if let Some(position) = position {
            edit.is_sent[position] |= is_sent;
        }
    }

    /// Translates null as a map's entry or as a member of a JSON value.
    fn null_entry(&mut self, at: Cursor<'_>, old: Option<Raw<'_>>) -> bool {
        if old.is_some_and(Raw::is_null) {
            return false;
        }
        if !at.is_merge && !at.guide.is_via_serde {
            return self.fail(Unrepresentable, NULL_REMOVES);
        }
        self.nulls_sent += usize::from(!at.is_merge);
        self.write("null")
    }

    /// Translates a stored member that the new document lacks.
    fn absent_member(&mut self, edit: &mut ObjectEdit<'_, '_>, stored: &RawMember<'_>) {
        let (name, holder) = (&*stored.key, edit.at.guide);
        let position = edit.keys.position(name);
        let key = position.map(|position| &edit.keys.keys[position]);
        let was_of_enum = (edit.keys_before.as_ref())
            .is_some_and(|keys| keys.find(name).is_some_and(|key| key.of_enum.is_some()));
        // A switch of variants drops the old variant's members, so the patch need not remove them.
        if key.map_or(was_of_enum, |key| {
            edit.keys.is_new(key) || was_of_enum && key.of_enum.is_none()
        }) {
            return;
        }
        let at = edit.at.member(key.map_or(holder.opaque(), |key| key.guide), name);
        let is_sent = self.member(name, key, |this| match key.map(|key| (key, key.role)) {
            None | Some((_, Role::Withheld(..))) => {
                at.is_written() && this.forbidden_key(holder, key, name, Raw::NULL)
            }
            Some((key, Role::Field(field, _))) => this.absent_field(at, key, field, stored.value),
            Some((_, Role::Entry)) => this.write("null"),
            Some((_, Role::Part)) => false,
            Some(_) => this.fail(MissingField, "an enum cannot be without this key"),
        });
        if let Some(position) = position {
            edit.is_sent[position] |= is_sent;
        }
    }

    /// Translates a value that is replaced whole and shares its object with a tag, such as the `Point`
    /// of `Move(Point)` in `{"type":"Move","x":1,"y":2}`. If any of its members has changed, all are
    /// sent.
    fn replaced_parts(&mut self, edit: &mut ObjectEdit<'_, '_>) {
        let keys = &edit.keys;
        let Some(position) = keys.keys.iter().position(|key| matches!(key.role, Role::Part)) else {
            return;
        };
        let key = &keys.keys[position];
        let is_part = |member: &RawMember<'_>| keys.position(&member.key) == Some(position);
        let new: Vec<_> = edit.new.members().filter(is_part).collect();
        let old = edit.old.filter(|_| !keys.is_new(key)).into_iter().flat_map(Raw::members);
        let old: alloc::collections::BTreeMap<_, _> =
            old.filter(is_part).map(|member| (member.key, member.value)).collect();
        if new.is_empty() && !old.is_empty() && !edit.at.is_merge {
            self.fail(Unrepresentable, "no patch can leave the variant's value without any member");
        }
        if new.len() == old.len()
            && new.iter().all(|it| is_same(it.value, old.get(&it.key).copied()))
        {
            return;
        }
        for member in new {
            let at = edit.at.member(key.guide, &member.key);
            edit.is_sent[position] |=
                self.member(&member.key, None, |this| this.replaced(at, None, member.value));
        }
    }

    /// Writes the unchanged members without which the patch cannot be read: the names of its variants,
    /// and the `required` fields that the client has sent or tested.
    fn unchanged_but_needed(&mut self, edit: &ObjectEdit<'_, '_>, item_key: Option<&Field>) {
        let keys = &edit.keys;
        // The patch must name an enum's variant if the enum is the object itself, if the variant
        // switches, or if the patch has any of the variant's keys.
        let mut is_named: Vec<bool> = keys.enums.iter().map(|it| it.switches).collect();
        if edit.at.guide.variants().is_some() {
            is_named[0] = true;
        }
        for (key, is_sent) in keys.keys.iter().zip(&edit.is_sent) {
            if *is_sent || keys.is_new(key) {
                keys.enums_of(key).for_each(|position| is_named[position] = true);
            }
        }
        for (key, _) in keys.keys.iter().zip(&edit.is_sent).filter(|(_, is_sent)| !**is_sent) {
            let is_needed = key.is_always_sent() && key.of_enum.is_none_or(|it| is_named[it]);
            let Some((written, read)) = key.names().filter(|_| is_needed) else { continue };
            if let Role::Tag(tag) = key.role {
                // A merge patch need not repeat the tag, and then means the stored variant.
                let variant = key.of_enum.and_then(|position| keys.enums[position].variant);
                self.member(tag, Some(key), |this| match variant {
                    Some(variant) => this.write_string(variant.names[0]),
                    None => edit.new.get(tag).is_some_and(|unknown| this.write(unknown.text)),
                });
                continue;
            }
            let is_this = |it: &RawMember<'_>| it.key == written || it.key == read;
            let Some(member) = edit.new.members().find(is_this) else { continue };
            let at = Cursor { is_needed: true, ..edit.at.member(key.guide, &member.key) };
            let old = edit.old.filter(|_| !keys.is_new(key)).and_then(|old| old.get(written));
            // A member that is new or changed, and still not sent, has been refused already.
            let is_unchanged = old.is_some() && self.out.faults.is_empty();
            let is_known = at.is_acknowledged() || !matches!(key.role, Role::Field(..));
            if is_unchanged && is_known && !item_key.is_some_and(|field| field.is_named(written)) {
                self.member(&member.key, Some(key), |this| match key.role {
                    Role::Field(..) if member.value.is_null() => this.write("null"),
                    _ => this.value(at, old, member.value),
                });
            }
        }
    }

    /// Reports a whole document that gives an ordered map another order. A patch keeps the order of
    /// the entries that stay, and adds the new ones behind them.
    fn refuse_new_order(&mut self, edit: &mut ObjectEdit<'_, '_>) {
        let is_ordered = matches!(edit.at.guide.outline, Outline::Entries { is_ordered: true, .. });
        if is_ordered && matches!(self.body, Body::Document) {
            let positions = edit.new.members().map(|it| edit.stored.position(&it.key));
            if !positions.map(|position| position.unwrap_or(usize::MAX)).is_sorted() {
                self.fail(Unrepresentable, "no patch can move an entry of an ordered map");
            }
        }
    }
}

impl ObjectEdit<'_, '_> {
    /// Whether the new object, which is an enum, has its tag or the key of a variant.
    fn has_own_tag(&self) -> bool {
        let is_tag = |key: &ObjectKey| matches!(key.role, Role::Tag(_) | Role::Variant(_));
        let mut keys = self.new.members().filter_map(|member| self.keys.find(&member.key));
        keys.any(|key| is_tag(key) && key.of_enum == Some(0))
    }
}

fn is_same(new: Raw<'_>, old: Option<Raw<'_>>) -> bool {
    old.is_some_and(|old| new.is_same(old))
}
