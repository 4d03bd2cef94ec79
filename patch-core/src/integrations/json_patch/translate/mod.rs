//! From the document before and after the operations to the merge patch between the two.

mod lists;
mod objects;
mod spot;

use alloc::string::{String, ToString};

use serde_json::{Map, Value, json};

use self::spot::Spot;
use crate::ViolationKind::Unrepresentable;
use crate::error::push_token;
use crate::integrations::json_patch::faults::Faults;
use crate::integrations::json_patch::touch::{Origin, Touch};
use crate::json::layout::{Place, variant_named};
use crate::json::masks::{Masks, WOULD_STORE_MASK};
use crate::shape::{Form, Outline, Shape};
use crate::{Partial, ViolationKind};

type Members = Map<String, Value>;

const NULL_REMOVES: &str = "no patch can set this to null, since null would remove it";
/// The merge patch from `old` to `new`.
pub(super) fn document(
    outline: Outline,
    old: &Value,
    new: &Value,
    touch: &Touch,
    masks: &Masks<'_>,
    faults: &mut Faults,
) -> Value {
    let has_empty_patch = matches!(
        outline,
        Outline::Model(Shape { form: Form::Object | Form::Enum(_), requires: false, .. })
    );
    let above = Spot {
        place: Place::root(outline),
        touch: None,
        origin: Origin::Stored,
        operation: None,
        is_tested: false,
        is_renewed: false,
        is_needed: false,
    };
    let here = Spot { is_needed: !has_empty_patch, ..above.below(above.place, Some(touch)) };
    if let Some((operation, _)) = touch.write {
        faults.note_writer("", "", operation);
    }
    let mut translator =
        Translator { masks, faults, pointer: String::new(), in_patch: String::new() };
    let mut patch = translator.value(here, Some(old), new);
    // As a whole document this would be read as the empty patch.
    if here.place.variants().is_some() && patch == Some(json!({})) && translator.faults.is_empty() {
        patch = translator.fail(
            here,
            ViolationKind::MissingField,
            "an enum cannot be without a variant",
        );
    }
    patch.unwrap_or_else(|| json!({}))
}

struct Translator<'a, 'm> {
    masks: &'a Masks<'m>,
    faults: &'a mut Faults,
    /// The present place in the document, and in the merge patch.
    pointer: String,
    in_patch: String,
}

impl Translator<'_, '_> {
    /// The patch from `old` to `new`, or the one that builds `new`. `None` is none, or follows a fault.
    fn value(&mut self, here: Spot<'_>, old: Option<&Value>, new: &Value) -> Option<Value> {
        let place = here.place;
        match (place.outline, new) {
            (Outline::Json(Some(is_same)), Value::Object(_)) => {
                self.via_serde(here, old, new, is_same)
            }
            (_, Value::Object(members)) if place.merges_keys() => {
                self.object(here, old.and_then(Value::as_object), members).map(Value::Object)
            }
            (Outline::ByKey(_, key), Value::Array(items)) => {
                self.keyed(here, key, old.and_then(Value::as_array), items)
            }
            _ if old == Some(new) && !here.is_needed && !is_resent(here) => None,
            (Outline::Items(_), Value::Array(items)) => Some(self.items(here, None, items)),
            (Outline::Model(Shape { form: Form::Tuple, .. }), Value::Array(items)) => {
                Some(self.items(here, old.and_then(Value::as_array), items))
            }
            (Outline::Model(Shape { form: Form::Enum(variants), .. }), Value::String(name)) => {
                Some(
                    variant_named(variants, name)
                        .map_or(&**name, |variant| variant.names[0])
                        .into(),
                )
            }
            _ => self.whole(here, old, new),
        }
    }

    fn whole(&mut self, here: Spot<'_>, old: Option<&Value>, new: &Value) -> Option<Value> {
        let is_repeated =
            || old == Some(new) || new.as_str().is_some_and(|text| self.masks.contains(text));
        if here.place.is_masked
            && !here.is_written()
            && (here.origin != Origin::Sent || is_repeated())
        {
            return self.fail(here, Unrepresentable, WOULD_STORE_MASK);
        }
        for (index, touch) in here.touch.iter().flat_map(|touch| &touch.items) {
            self.at(here.below(here.place, Some(touch)), &index.to_string(), |_| ());
        }
        Some(new.clone())
    }

    /// Null makes the type read a document without the member, which may or may not be the same to it.
    fn via_serde(
        &mut self,
        here: Spot<'_>,
        old: Option<&Value>,
        new: &Value,
        is_same: fn(&Value, &Value) -> bool,
    ) -> Option<Value> {
        let (old, mut loses_nulls) = (old.filter(|old| old.is_object()), false);
        let patch =
            json_diff(old, new, &mut loses_nulls).or_else(|| here.is_needed.then(|| json!({})))?;
        if loses_nulls {
            let mut merged = old.cloned().unwrap_or_default();
            if merged.apply(patch.clone()).is_err() || !is_same(&merged, new) {
                return self.fail(here, Unrepresentable, NULL_REMOVES);
            }
        }
        Some(patch)
    }

    /// Runs `step` one level down, where `here` stands.
    fn at<T>(&mut self, here: Spot<'_>, token: &str, step: impl FnOnce(&mut Self) -> T) -> T {
        self.at_both(here, [token; 2], step)
    }

    /// Like [`at`](Self::at), for a place that the merge patch knows by another token.
    fn at_both<T>(
        &mut self,
        here: Spot<'_>,
        [token, in_patch]: [&str; 2],
        step: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let lengths = (self.pointer.len(), self.in_patch.len());
        push_token(&mut self.pointer, token);
        push_token(&mut self.in_patch, in_patch);
        if let Some(operation) = here.touch.and_then(|touch| touch.last) {
            self.faults.note_writer(&self.in_patch, &self.pointer, operation);
        }
        let outcome = step(self);
        self.pointer.truncate(lengths.0);
        self.in_patch.truncate(lengths.1);
        outcome
    }

    fn fail(&mut self, here: Spot<'_>, kind: ViolationKind, message: &str) -> Option<Value> {
        self.faults.push(here.operation, "", &self.pointer, kind, message);
        None
    }
}

/// Whether a value that looks unchanged is sent even so. What is written of it may not be all of it.
fn is_resent(here: Spot<'_>) -> bool {
    match here.place.outline {
        Outline::Items(_) => here.is_edited() && !here.is_written(),
        _ => here.is_edited(),
    }
}

/// RFC 7396's patch from `old` to `new`, if they differ. It cannot set a member to null.
fn json_diff(old: Option<&Value>, new: &Value, loses_nulls: &mut bool) -> Option<Value> {
    let Value::Object(new) = new else { return (old != Some(new)).then(|| new.clone()) };
    let (old, mut patch) = (old.and_then(Value::as_object), Members::new());
    for (key, member) in new {
        if let Some(sent) = json_diff(old.and_then(|old| old.get(key)), member, loses_nulls) {
            *loses_nulls |= sent.is_null();
            patch.insert(key.clone(), sent);
        }
    }
    let gone = old.into_iter().flat_map(Map::keys).filter(|key| !new.contains_key(*key));
    patch.extend(gone.map(|key| (key.clone(), Value::Null)));
    (old.is_none() || !patch.is_empty()).then_some(Value::Object(patch))
}
