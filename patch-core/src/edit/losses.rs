//! Finds the secrets and protected fields that would be lost if a stored value were built anew from a
//! client's JSON.
//!
//! For example, a stored list has the item `{"url":"a","token":"***"}`, and the client sends it back
//! with another `url`. Building the new item would store the *mask* `"***"` in place of the real
//! token.
//!
//! A list without a key, and a value that is replaced whole, are not merged. The client's JSON becomes
//! the new value, and that JSON may lack what the client cannot see or cannot set. The items have no
//! identity, so it is not known which new item continues which stored one. So the check goes by field:
//! if any stored item has something to lose in a field, every new item must give that field a value of
//! its own. `merge/strategies/items.rs` has the same check for `diff`.

use alloc::borrow::Cow;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{format, string::String, vec::Vec};

use super::guide::{Guide, Visited};
use super::object_keys::{ObjectKey, Role};
use crate::ViolationKind;
use crate::json::raw::Raw;
use crate::shape::{Field, IMMUTABLE, MARKER, REDACT, RESERVED, TAG, UNREAD, WRITE_ONLY};

/// The first thing that would be lost.
pub(super) struct Loss {
    /// Its JSON Pointer, relative to the new value.
    pub(super) pointer: String,
    pub(super) kind: ViolationKind,
}

/// What the stored items have to lose in one field.
#[derive(Default)]
struct Stake {
    /// No new item can give the field a value, as with a read-only one.
    cannot_be_sent: bool,
    /// The masks that the stored items serialize in place of the field's value.
    masks: BTreeSet<String>,
}

/// Whether `value`, which the model wrote for `field`, may be a mask or may hold one.
pub(super) fn may_hide(field: &Field, value: Raw<'_>) -> bool {
    if !field.is(crate::shape::MASKED) || !field.is_secret() || value.is_null() {
        return false;
    }
    if !value.is_scalar() {
        return field.masks_its_value();
    }
    field.is_mask(&value.as_str().unwrap_or(value.text.into())).unwrap_or(true)
}

/// Whether `value`, which the model wrote for `field`, is a `redact` field's value other than null.
fn is_redacted_value(field: &Field, value: Raw<'_>) -> bool {
    field.is_secret() && field.is(REDACT) && !value.is_null()
}

/// The pointer of `field` in the model `object`.
fn pointer_of(object: &Visited<'_, '_>, field: &Field) -> String {
    let mut pointer = String::from(object.pointer);
    crate::error::push_token(&mut pointer, field.written_name());
    pointer
}

/// Whether `key` is a field that holds data but is never serialized, so that no client knows its
/// value. The field has `skip_serializing`, or is skipped altogether.
pub(super) fn is_invisible(key: &ObjectKey) -> bool {
    match key.role {
        Role::Field(field, _) => field.is(WRITE_ONLY),
        Role::Withheld(field, _) => {
            !field.is(TAG | MARKER) && (field.is(WRITE_ONLY) || !field.is(RESERVED))
        }
        _ => false,
    }
}

/// The callback of `each_field`. Its arguments are a model's object, the key of one of its fields,
/// that field, and the field's JSON if the object has it.
type VisitField<'f, 'a> =
    dyn FnMut(&Visited<'_, 'a>, &ObjectKey, &'static Field, Option<Raw<'a>>) + 'f;

/// Calls `visit` with each field of each model in `value`.
fn each_field<'a>(guide: Guide, value: Raw<'a>, visit: &mut VisitField<'_, 'a>) {
    guide.walk(value, &mut |object| {
        let Some(keys) = object.keys else { return };
        let mut values = alloc::vec![None; keys.keys.len()];
        for member in object.value.members() {
            if let Some(position) = keys.position(&member.key) {
                values[position] = Some(member.value);
            }
        }
        for (key, value) in keys.keys.iter().zip(values) {
            if let Role::Field(field, _) | Role::Withheld(field, _) = key.role {
                visit(object, key, field, value);
            }
        }
    });
}

/// The first protected field or secret of the `stored` values that building the `new` ones would lose.
/// Each new value comes with its pointer.
///
/// The first pass notes each field in which a stored value has something to lose. The second pass
/// looks at those fields in the new values. A field is lost if no client can set it, if it is absent,
/// or if it repeats a stored mask.
pub(super) fn of_values<'a>(
    guide: Guide,
    stored: impl Iterator<Item = Raw<'a>>,
    new: impl Iterator<Item = (String, Raw<'a>)>,
) -> Option<Loss> {
    let mut stakes: BTreeMap<*const Field, Stake> = BTreeMap::new();
    for stored in stored {
        each_field(guide, stored, &mut |object, key, field, value| {
            let is_withheld = matches!(key.role, Role::Withheld(..)) && !field.is(TAG | MARKER);
            let mask = value.filter(|value| may_hide(field, *value));
            let has_value = match value {
                None => is_invisible(key),
                Some(value) if is_withheld => !key.is_default(value),
                Some(value) => mask.is_some() || is_redacted_value(field, value),
            };
            if has_value {
                let stake = stakes.entry(field).or_default();
                // A replaced model is read by its own `Deserialize`, which knows nothing of `read_only`.
                stake.cannot_be_sent |= is_withheld && (!object.is_replaced || field.is(UNREAD));
                stake.masks.extend(mask.map(Raw::canonical));
            }
        });
    }
    let mut loss = None;
    for (pointer, new) in new.take_while(|_| !stakes.is_empty()) {
        each_field(guide, new, &mut |object, _, field, value| {
            let is_lost = stakes.get(&core::ptr::from_ref(field)).is_some_and(|stake| {
                stake.cannot_be_sent || value.is_none_or(|it| stake.masks.contains(&it.canonical()))
            });
            if is_lost && loss.is_none() {
                let pointer = format!("{pointer}{}", pointer_of(object, field));
                loss = Some(Loss { pointer, kind: ViolationKind::Unrepresentable });
            }
        });
        if loss.is_some() {
            break;
        }
    }
    loss
}

/// [`of_values`] for the items of a list, which have the guide `item` and are built from patches.
///
/// It also finds an edit that would bypass `immutable` or `validate_change`. Those rules compare a
/// value with the stored one, and so do not run for an item that is built anew.
pub(super) fn of_items<'a>(item: Guide, stored: &[Raw<'a>], new: &[Raw<'a>]) -> Option<Loss> {
    let located = new.iter().enumerate().map(|(index, new)| (format!("/{index}"), *new));
    if let Some(loss) = of_values(item, stored.iter().copied(), located) {
        return Some(loss);
    }
    // Skip the items that are unchanged at the start and at the end. The rest are paired by position,
    // and each pair counts as an edit of the stored item.
    let is_equal = |(stored, new): &(&Raw<'_>, &Raw<'_>)| new.is_same(**stored);
    let start = stored.iter().zip(new).take_while(is_equal).count();
    let (stored, new) = (&stored[start..], &new[start..]);
    let end = stored.iter().rev().zip(new.iter().rev()).take_while(is_equal).count();
    let mut edited =
        (start..).zip(stored[..stored.len() - end].iter().zip(&new[..new.len() - end]));

    if item.outline.any_shape(&|shape| shape.validates_change) {
        let (index, _) = edited.next()?;
        return Some(Loss { pointer: format!("/{index}"), kind: ViolationKind::Unrepresentable });
    }
    item.outline.any_shape(&|shape| shape.fields.iter().any(|it| it.is(IMMUTABLE))).then_some(())?;
    edited.find_map(|(index, (stored, new))| {
        let before = BTreeMap::from_iter(immutable_values(item, *stored));
        let (pointer, _) = immutable_values(item, *new)
            .into_iter()
            .find(|(pointer, value)| before.get(pointer).is_some_and(|it| !value.is_same(*it)))?;
        Some(Loss { pointer: format!("/{index}{pointer}"), kind: ViolationKind::Immutable })
    })
}

/// The `immutable` fields in `value`, each with its pointer. An absent one counts as null.
fn immutable_values(guide: Guide, value: Raw<'_>) -> Vec<(String, Raw<'_>)> {
    let mut found = Vec::new();
    each_field(guide, value, &mut |object, _, field, value| {
        if field.is(IMMUTABLE) && !object.is_replaced {
            found.push((pointer_of(object, field), value.unwrap_or(Raw::NULL)));
        }
    });
    found
}

/// Whether `value` has null as a map's entry or as a member of a JSON value. No patch can build such a
/// value, since null in a patch removes the entry.
pub(super) fn has_null_entry(guide: Guide, value: Raw<'_>) -> bool {
    let mut found = false;
    guide.walk(value, &mut |object| {
        let Some(keys) = object.keys.filter(|_| !object.is_replaced) else { return };
        found |= object.value.members().filter(|member| member.value.is_null()).any(|member| {
            keys.find(&member.key).is_some_and(|key| matches!(key.role, Role::Entry))
        });
    });
    found
}

/// Every string that the stored `document` writes in place of a secret.
pub(super) fn masks(guide: Guide, document: Raw<'_>) -> BTreeSet<Cow<'_, str>> {
    let mut masks = BTreeSet::new();
    guide.walk(document, &mut |it| {
        let Some((field, text)) = it.guide.obscured_by.zip(it.value.as_str()) else { return };
        if !masks.contains(&text) && field.is_mask(&text).unwrap_or(true) {
            masks.insert(text);
        }
    });
    masks
}

/// The pointers of the fields in `value` that hold a `redact` value or a mask.
#[cfg(feature = "json-patch")]
pub(super) fn secret_places(guide: Guide, value: Raw<'_>) -> BTreeSet<String> {
    let mut places = BTreeSet::new();
    each_field(guide, value, &mut |object, _, field, value| {
        if value.is_some_and(|value| is_redacted_value(field, value) || may_hide(field, value)) {
            places.insert(pointer_of(object, field));
        }
    });
    places
}
