//! The *translator*: compares a stored document with a new one, and writes the text of the merge patch
//! between them.
//!
//! With `{"id":1,"name":"Ada","token":"***"}` stored and `{"id":1,"name":"Grace","token":"***"}` as
//! the new document, the patch is `{"name":"Grace"}`. What is equal is left out. So the patch has
//! neither the read-only id nor the *mask* `"***"`, which the model serializes in place of its secret.
//! Where no patch has the edit's effect, the translator reports a [`Fault`].
//!
//! Every step writes the patch of one value to the end of the text, and returns whether it wrote
//! anything. A step that finds no change, or a fault, writes nothing.
//!
//! | file | translates |
//! |---|---|
//! | this one | values that are replaced whole, and `via_serde` |
//! | `objects.rs` | structs, enums, maps and JSON objects |
//! | `fields.rs` | a field that is null, absent or withheld |
//! | `lists.rs` | lists without a key, `append` lists, and tuples |
//! | `keyed_lists.rs` | lists with a key |

mod cursor;
mod fields;
mod keyed_lists;
mod lists;
mod objects;
mod stored_members;

use alloc::borrow::Cow;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{string::String, vec::Vec};
use core::cell::OnceCell;

use serde_json::Value;

use self::cursor::Cursor;
use super::guide::Guide;
use super::losses;
use super::object_keys::variant_named;
use super::trace::{Origin, Trace};
use crate::ViolationKind::Unrepresentable;
use crate::error::push_token;
use crate::json::raw::{Raw, push_string};
use crate::merge::items::NEEDS_KEY;
use crate::shape::{Form, Outline, Shape};
use crate::wire::MAX_DEPTH;
use crate::wire::tree::LIMIT;
use crate::{Partial, Violation, ViolationKind};

const WOULD_STORE_MASK: &str = "this may be a mask that stands for a stored secret, and it would be stored in the secret's place";
const NULL_REMOVES: &str = "no patch can set this to null, since null would remove it";
const NEEDS_NESTED: &str = "the value is replaced whole, which would lose a protected field or a \
    secret in it; merge it with `#[partial(nested)]`";

/// What kind of request the new document came from.
#[derive(Clone, Copy)]
pub(super) enum Body<'a> {
    /// A merge patch: what it leaves out stays, and null removes.
    MergePatch,
    /// A whole document: what it leaves out is gone.
    Document,
    /// A JSON Patch. The new document is the result of its operations, and the trace records what they
    /// did.
    #[cfg_attr(not(feature = "json-patch"), allow(dead_code))]
    Operations(&'a Trace),
}

/// What the translator has made of an edit.
#[derive(Default)]
pub(super) struct Translation {
    /// The merge patch. If there are faults, it lacks the values that they are about.
    pub(super) patch: String,
    pub(super) faults: Vec<Fault>,
    /// The keys that have different names in the patch and in the document, as with
    /// `#[serde(rename(serialize = "…"))]`. It maps the patch's name to the document's.
    pub(super) renamed: BTreeMap<&'static str, String>,
}

/// Something that is wrong with an edit. Its pointer is a place in the new document.
pub(super) struct Fault {
    pub(super) violation: Violation,
    /// The fault is that the key was written at all, whatever its value.
    #[cfg_attr(not(feature = "json-patch"), allow(dead_code))]
    pub(super) is_forbidden_key: bool,
}

/// The merge patch from `stored` to `new`, for a patch with this `outline`.
pub(super) fn document(
    outline: Outline,
    body: Body<'_>,
    stored: Raw<'_>,
    new: Raw<'_>,
) -> Translation {
    let guide = Guide::root(outline);
    let mut translator = Translator {
        body,
        root: (guide, stored),
        masks: OnceCell::new(),
        pointer: String::with_capacity(64),
        depth: 0,
        nulls_sent: 0,
        out: Translation { patch: String::with_capacity(512), ..Translation::default() },
    };
    // If nothing has changed, the patch is `{}`. A newtype, a JSON value or a struct with a `required`
    // field has no such empty patch, so it is sent even if unchanged.
    let has_empty_patch = matches!(
        outline,
        Outline::Model(Shape { form: Form::Object | Form::Enum(_), requires: false, .. })
    );
    let cursor = Cursor { is_needed: !has_empty_patch, ..Cursor::root(guide, body) };
    if !translator.value(cursor, Some(stored), new) {
        translator.write(if has_empty_patch { "{}" } else { stored.text });
    }
    translator.out
}

/// The state of one translation.
struct Translator<'d> {
    body: Body<'d>,
    /// The whole stored document and its guide. It is searched for `masks` when those are first
    /// needed.
    root: (Guide, Raw<'d>),
    masks: OnceCell<BTreeSet<Cow<'d, str>>>,
    /// The place in the new document that is being translated, and how deep it is.
    pointer: String,
    depth: u16,
    /// How many null members of `via_serde` values have been written.
    nulls_sent: usize,
    out: Translation,
}

impl Translator<'_> {
    /// Writes the patch from `old` to `new`. Without `old`, it is the patch that builds `new`.
    fn value(&mut self, at: Cursor<'_>, old: Option<Raw<'_>>, new: Raw<'_>) -> bool {
        if at.is_untouched() && old.is_some_and(|old| old.text == new.text) {
            return false;
        }
        if self.depth > MAX_DEPTH {
            // The patch's reader refuses this depth.
            return self.write(new.text);
        }
        let old_list = old.filter(|old| old.is_list());
        match at.guide.outline {
            Outline::Json(Some(reads_alike)) if new.is_object() => {
                self.via_serde(at, old, new, reads_alike)
            }
            _ if new.is_object() && at.guide.merges_keys() => {
                self.object(at, old.filter(|old| old.is_object()), new, None)
            }
            Outline::ByKey { key, normalize, .. } if new.is_list() => {
                self.keyed_list(at, (key, normalize), old_list, new)
            }
            // An equal value needs no patch, unless operations have edited inside it. Two list items
            // may have the same JSON and different secrets, so swapping them is a change that JSON
            // does not show.
            _ if old.is_some_and(|old| new.is_same(old))
                && !at.is_needed
                && !at.is_edited_inside() =>
            {
                false
            }
            Outline::Append { is_ordered, .. } if new.is_list() => {
                self.appended_list(at, is_ordered, old_list, new)
            }
            Outline::Items(_) if new.is_list() => self.rebuilt_list(at, old_list, new),
            Outline::Model(Shape { form: Form::Tuple, .. }) if new.is_list() => {
                self.all_items(at, old_list, new)
            }
            _ if at.guide.variants().is_some() => self.variant_name(at.guide, new),
            _ => self.replaced(at, old, new),
        }
    }

    /// Writes the name of a variant, as the patch reads it.
    fn variant_name(&mut self, of_enum: Guide, name: Raw<'_>) -> bool {
        let variant = of_enum.variants().zip(name.as_str());
        match variant.and_then(|(variants, name)| variant_named(variants, &name)) {
            Some(variant) => self.write_string(variant.names[0]),
            None => self.write(name.text),
        }
    }

    /// Writes a value that is replaced whole, unless that would destroy a secret or a protected field.
    fn replaced(&mut self, at: Cursor<'_>, old: Option<Raw<'_>>, new: Raw<'_>) -> bool {
        if at.guide.replaced_models().is_some() {
            let whole = [(String::new(), new)].into_iter();
            if let Some(loss) = losses::of_values(at.guide, old.into_iter(), whole) {
                let message = if new.is_list() { NEEDS_KEY } else { NEEDS_NESTED };
                return self.fail_below(&loss.pointer, loss.kind, message);
            }
        }
        if let Some(pointer) = self.find_mask(at, old, new) {
            return self.fail_below(&pointer, Unrepresentable, WOULD_STORE_MASK);
        }
        // If the value is unchanged, write the stored text, which the field's type is sure to accept.
        // JavaScript sends `1.0` back as `1`, and other clients send `1` back as `1.0`.
        self.write(old.filter(|old| new.is_same(*old)).unwrap_or(new).text)
    }

    /// Looks for a mask that would be stored if `new` replaced `old`. Returns its pointer, relative to
    /// `new`. There are three cases:
    ///
    /// 1. `new` is the model's own output for a field that may hide its value.
    /// 2. `new` is the stored mask with its visible part edited, as `"****9999"` for `"****1234"`.
    /// 3. A string in `new` equals a mask from anywhere in the stored document.
    fn find_mask(&self, at: Cursor<'_>, old: Option<Raw<'_>>, new: Raw<'_>) -> Option<String> {
        let field = at.guide.obscured_by?;
        let is_opaque = at.guide.replaced_models().is_none();
        // A value that was copied, edited in part or sent back unchanged is still what the model
        // serialized, including any masks.
        let is_echo = at.origin != Origin::Sent || old.is_some_and(|old| new.is_same(old));
        let may_hide = || !field.is_secret() || losses::may_hide(field, new);
        if is_opaque && is_echo && may_hide() {
            return Some(String::new());
        }
        let texts = old.and_then(Raw::as_str).zip(new.as_str());
        if texts.is_some_and(|(old, new)| field.is_edited_mask(&old, &new)) {
            return Some(String::new());
        }
        // The client may have copied a mask from elsewhere in the document.
        let replaces_scalar = new.is_scalar() && old.is_some_and(|old| !old.is_null());
        let mut found = None;
        at.guide.walk(new, &mut |it| {
            let Some((field, text)) = it.guide.obscured_by.zip(it.value.as_str()) else { return };
            // `masks` also has the strings that only might be masks. Those are not refused in two
            // cases: a list or a map of secrets may well be serialized unmasked, and a new value for a
            // single secret is an ordinary request. There `is_mask` must confirm the mask.
            let is_doubtful = replaces_scalar || is_opaque && field.is_secret() && !new.is_scalar();
            let masks = self.masks.get_or_init(|| losses::masks(self.root.0, self.root.1));
            if masks.contains(&text) && (!is_doubtful || field.is_mask(&text) == Some(true)) {
                found.get_or_insert_with(|| it.pointer.into());
            }
        });
        found
    }

    /// Writes the patch of a `via_serde` field, which is merged as JSON and then deserialized.
    ///
    /// A patch cannot set a member to null. It can only remove the member, which most types read in
    /// the same way. So if the patch has such a null, it is tried on `old`, and `reads_alike` checks
    /// that the result and `new` deserialize to equal values.
    fn via_serde(
        &mut self,
        at: Cursor<'_>,
        old: Option<Raw<'_>>,
        new: Raw<'_>,
        reads_alike: fn(&Value, &Value) -> bool,
    ) -> bool {
        let (old, start, nulls) =
            (old.filter(|it| it.is_object()), self.out.patch.len(), self.nulls_sent);
        let wrote = self.object(at, old, new, None);
        if !wrote || self.nulls_sent == nulls {
            return wrote;
        }
        let parse = |text: &str| serde_json::from_str::<Value>(text).unwrap_or_default();
        let mut merged = old.map_or(Value::Null, |old| parse(old.text));
        let patch = parse(&self.out.patch[start..]);
        if merged.apply(patch).is_ok() && reads_alike(&merged, &parse(new.text)) {
            return true;
        }
        self.out.patch.truncate(start);
        self.fail(Unrepresentable, NULL_REMOVES)
    }

    /// Runs `step` one level down in the new document, at `token`.
    fn below<T>(&mut self, token: &str, step: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.pointer.len();
        push_token(&mut self.pointer, token);
        self.depth += 1;
        let outcome = step(self);
        self.depth -= 1;
        self.pointer.truncate(length);
        outcome
    }

    /// Writes `text`. It always returns true, so that a step can end with it to say "I wrote
    /// something".
    fn write(&mut self, text: &str) -> bool {
        self.out.patch.push_str(text);
        true
    }

    /// Like [`write`](Self::write), for a JSON string with this content.
    fn write_string(&mut self, text: &str) -> bool {
        push_string(&mut self.out.patch, text);
        true
    }

    /// Ends a list or an object, each of whose parts was written with a comma behind it.
    fn close(&mut self, bracket: char) -> bool {
        if self.out.patch.ends_with(',') {
            self.out.patch.pop();
        }
        self.out.patch.push(bracket);
        true
    }

    /// Reports a fault at the current pointer. It always returns false, so that a step can end with it
    /// to say "I wrote nothing".
    fn fail(&mut self, kind: ViolationKind, message: &str) -> bool {
        self.fail_below("", kind, message)
    }

    /// Like [`fail`](Self::fail), at a pointer below the present place.
    fn fail_below(&mut self, below: &str, kind: ViolationKind, message: &str) -> bool {
        if self.out.faults.len() < LIMIT {
            let violation = Violation::new(kind, [&self.pointer, below].concat(), message.into());
            self.out.faults.push(Fault { violation, is_forbidden_key: false });
        }
        false
    }
}
