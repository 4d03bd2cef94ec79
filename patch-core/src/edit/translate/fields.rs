//! Writes the patch of a field in the special cases: the field is null, is absent, is never
//! serialized, or is *withheld*. A withheld field is one that the model has and the patch does not,
//! such as a read-only field.

use super::{Body, Cursor, Translator};
use crate::ViolationKind::{MissingField, NullNotAllowed, Unrepresentable};
use crate::edit::guide::{Guide, OBSCURE};
use crate::edit::losses::{is_invisible, may_hide};
use crate::edit::object_keys::{ObjectKey, ObjectKeys, Role, why_forbidden};
use crate::edit::trace::Origin;
use crate::json::raw::{Raw, RawDocument};
use crate::shape::{
    DEFAULTED, Field, NULLABLE, OMISSIBLE, Outline, REDACT, REMOVABLE, RESETS, TAG, WRITE_ONLY,
};
use crate::wire::MAX_DEPTH;

const WOULD_LOSE: &str =
    "the value that holds this field has to be built anew, which would lose the field";
const WOULD_KEEP: &str =
    "no patch can remove a value and add another in its place without keeping this field";
const NULL_RESETS: &str = "no patch can clear this field, since null restores its default";

impl Translator<'_> {
    /// Writes the patch of a field that the new document has.
    pub(super) fn field(
        &mut self,
        at: Cursor<'_>,
        field: &Field,
        old: Option<Raw<'_>>,
        new: Raw<'_>,
    ) -> bool {
        if new.is_null() {
            return self.null_field(at, field, old);
        }
        // A whole document gives the field's complete value. But the field is never serialized, so its
        // stored value is unknown here, and a merge could keep parts of it that `new` does not have.
        if field.is(WRITE_ONLY) && !at.is_merge && !overwrites(at.guide, new, MAX_DEPTH) {
            let message =
                "the field is merged and never written, so no patch can replace all of it";
            return self.fail(Unrepresentable, message);
        }
        self.value(at, old, new)
    }

    /// Writes the patch of a field that is null in the new document.
    fn null_field(&mut self, at: Cursor<'_>, field: &Field, old: Option<Raw<'_>>) -> bool {
        // Null over a stored null is normally no change. But the stored null may be a mask, or a NaN,
        // which JSON writes as null. So an operation that writes null there is passed on.
        let may_hold_more = field.is(OBSCURE | REDACT) || field.is(NULLABLE) && !field.is(RESETS);
        if old.is_some_and(Raw::is_null) && !(may_hold_more && at.is_written()) {
            return false;
        }
        // In a patch, null gives a `RESETS` field its default. In a whole document null is a value, so
        // it is passed on only if the reset gives null too. `clears` tells whether an `Option`'s
        // default is `None`.
        match field.clears.map(|clears| clears()) {
            _ if at.is_merge || !field.is(RESETS) || field.is(REMOVABLE) => self.write("null"),
            Some(true) => self.write("null"),
            Some(false) => self.fail(Unrepresentable, NULL_RESETS),
            None => self.fail(NullNotAllowed, "null is not allowed"),
        }
    }

    /// Writes the patch of a field that is stored as `old`, and that the new document lacks.
    ///
    /// A secret is kept. A field whose serde default is known as JSON is changed to that default.
    /// Otherwise the patch has null, if null clears the field or restores its serde default. Any other
    /// field cannot be left out.
    pub(super) fn absent_field(
        &mut self,
        at: Cursor<'_>,
        key: &ObjectKey,
        field: &Field,
        old: Raw<'_>,
    ) -> bool {
        // A client need not send a secret back. Only a `remove` of the field itself removes it.
        let is_secret = field.is_secret() && field.is(REDACT) || may_hide(field, old);
        if !at.is_written() && (is_secret || old.is_null() && field.is(NULLABLE)) {
            return false;
        }
        let is_option = field.is(NULLABLE) && (!field.is(RESETS) || field.clears.is_some());
        // A secret's default is not used, because the JSON of that default could be a mask.
        if let Some(default) = key.default_json().filter(|_| !is_option && !is_secret) {
            return self.value(at.defaulted(), Some(old), RawDocument::of(&default).root());
        }
        let is_operation = matches!(self.body, Body::Operations(_));
        match (field.is(RESETS), field.clears.map(|clears| clears())) {
            (true, _) if field.is(DEFAULTED) => self.write("null"),
            (true, Some(true)) => self.write("null"),
            (true, clears) if clears.is_some() || is_operation => {
                self.fail(Unrepresentable, NULL_RESETS)
            }
            // Without a serde default, only an `Option` may be absent. This also covers a type alias
            // of an `Option`.
            (false, _) if field.is(OMISSIBLE) => {
                (at.is_written() || !old.is_null()) && self.write("null")
            }
            _ if is_operation => self.fail(NullNotAllowed, "the field cannot be removed"),
            _ => self.fail(MissingField, &alloc::format!("missing field `{}`", field.name)),
        }
    }

    /// Checks a field that the new document has and the patch cannot have, such as a read-only one.
    /// The field may repeat the stored value or, in a newly built model, have its default. `holder` is
    /// the guide to the object that has the field.
    pub(super) fn withheld_field(
        &mut self,
        at: Cursor<'_>,
        holder: Guide,
        key: &ObjectKey,
        old: Option<Raw<'_>>,
        new: Raw<'_>,
    ) -> bool {
        let Role::Withheld(field, _) = key.role else { return false };
        match old {
            _ if at.origin == Origin::Default => false,
            Some(old) if key.is_same(new, old) => false,
            None if field.is(TAG) || !is_invisible(key) && key.is_default(new) => false,
            None if at.origin != Origin::Sent => self.fail(Unrepresentable, WOULD_LOSE),
            _ => self.forbidden_key(holder, Some(key), field.name, new),
        }
    }

    /// Deals with a change to `name`, which is an unknown or a withheld key of `holder`.
    ///
    /// The change is written to the patch, whose reader refuses it, or ignores it if the patch is
    /// `lenient`. An operation must never be ignored, so for a JSON Patch it is refused here.
    pub(super) fn forbidden_key(
        &mut self,
        holder: Guide,
        key: Option<&ObjectKey>,
        name: &str,
        new: Raw<'_>,
    ) -> bool {
        if !matches!(self.body, Body::Operations(_)) {
            return self.write(new.text);
        }
        let (count, (kind, message)) = (self.out.faults.len(), why_forbidden(holder, key, name));
        self.fail(kind, &message);
        if let Some(fault) = self.out.faults.get_mut(count) {
            // A key of another variant is wrong only because of the operation that switched.
            fault.is_forbidden_key = key.is_some() || !holder.knows(name);
        }
        false
    }

    /// Refuses a JSON Patch that copies an object, or removes it and adds another, if the object has a
    /// field that its JSON hides.
    ///
    /// After a `copy` or a `move`, the new value is built from JSON, and so would lack the hidden
    /// field. After a `remove` and an `add` at one path, the patch is merged onto the stored value,
    /// and so would keep the hidden field. Either is allowed if the client sets that field itself.
    pub(super) fn refuse_hidden_parts(
        &mut self,
        at: Cursor<'_>,
        keys: &ObjectKeys,
        old: Option<Raw<'_>>,
        new: Raw<'_>,
    ) {
        let is_copy = at.origin == Origin::Copied;
        let is_added_anew = at.is_renewed && old.is_some();
        if !is_copy && !is_added_anew {
            return;
        }
        let (old, new) = (old.map(Raw::by_key).unwrap_or_default(), new.by_key());
        for key in &keys.keys {
            let (Role::Field(field, _) | Role::Withheld(field, _)) = key.role else { continue };
            let name = field.written_name();
            let is_hidden = if is_copy {
                !at.member(key.guide, name).is_written()
                    && (is_invisible(key)
                        || field.is(REDACT)
                        || new.get(name).is_some_and(|it| may_hide(field, *it)))
            } else if is_invisible(key) {
                !keys.is_new(key) && !new.keys().any(|sent| field.answers_to(sent))
            } else {
                let is_kept = |old: &&Raw<'_>| new.get(name).is_none_or(|new| new.is_same(**old));
                !keys.is_new(key)
                    && old.get(name).filter(is_kept).is_some_and(|it| may_hide(field, *it))
            };
            if is_hidden {
                let message = if is_copy { WOULD_LOSE } else { WOULD_KEEP };
                self.below(name, |this| this.fail(Unrepresentable, message));
            }
        }
    }
}

/// Whether merging `new` leaves nothing of the stored value, whatever that is.
fn overwrites(guide: Guide, new: Raw<'_>, levels: u16) -> bool {
    if !new.is_object() || !guide.merges_keys() || levels == 0 {
        return !matches!(guide.outline, Outline::ByKey { .. } | Outline::Append { .. });
    }
    let members = new.by_key();
    ObjectKeys::of(guide, &new, None).keys.iter().all(|key| {
        let sent =
            key.names().and_then(|(written, read)| members.get(written).or(members.get(read)));
        match key.role {
            Role::Withheld(..) => true,
            Role::Variant(_) | Role::Content(_) if sent.is_none() => true,
            _ => sent.is_some_and(|sent| overwrites(key.guide, *sent, levels - 1)),
        }
    })
}
