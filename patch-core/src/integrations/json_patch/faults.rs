//! Gives each violation the index of the operation that caused it.

use alloc::{collections::BTreeMap, collections::BTreeSet, format, string::String, vec::Vec};

use crate::error::shorten;
use crate::json::from_slice::limited;
use crate::shape::Pointers;
use crate::wire::tree::LIMIT;
use crate::{Error, Violation, ViolationKind};

/// How many bytes of a path a message repeats.
const ECHO: usize = 128;

pub(super) const SAME_KEY: &str = "another item has the same key";

/// What is wrong with one JSON Patch.
#[derive(Default)]
pub(super) struct Faults {
    found: Vec<(Option<usize>, Violation)>,
    /// For places of the merge patch: the last operation that wrote at or below it, and its pointer
    /// in the document.
    writers: Vec<(String, (usize, String))>,
    pub(super) appended: Vec<Appended>,
}

/// The items that are added to one keyed list. Only their type knows whether a key is another
/// spelling of a stored one, as a UUID in capitals is, and would merge onto that item.
pub(super) struct Appended {
    pub(super) stored_keys: BTreeSet<String>,
    /// For each: its pointers in the merge patch and in the document, and its operation.
    pub(super) items: Vec<(String, String, Option<usize>)>,
}

impl Faults {
    pub(super) fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// Reports the `member` of the operation at `index`, which is about `path` in the model.
    pub(super) fn push(
        &mut self,
        index: Option<usize>,
        member: &str,
        path: &str,
        kind: ViolationKind,
        message: &str,
    ) {
        if self.found.len() >= LIMIT {
            return;
        }
        let path = shorten(path, ECHO);
        let (pointer, message) = match index {
            Some(index) => {
                (format!("/{index}{member}"), format!("operation {index}, at `{path}`: {message}"))
            }
            None => (String::new(), format!("at `{path}`: {message}")),
        };
        self.found.push((index, Violation::new(kind, pointer, message)));
    }

    pub(super) fn note_writer(&mut self, in_patch: &str, pointer: &str, index: usize) {
        self.writers.push((in_patch.into(), (index, pointer.into())));
    }

    /// Reports the appended items that are not new, in the patch that `walk` goes through.
    pub(super) fn check_appended(&mut self, walk: &dyn Fn(&mut Pointers)) {
        if self.appended.is_empty() {
            return;
        }
        let mut out = Pointers::noting();
        out.notes.get_or_insert_default().keys = Some(BTreeMap::new());
        walk(&mut out);
        let keys = out.notes.and_then(|notes| notes.keys).unwrap_or_default();
        for Appended { stored_keys, items } in core::mem::take(&mut self.appended) {
            for (in_patch, pointer, operation) in items {
                if keys.get(&in_patch).is_some_and(|key| stored_keys.contains(key)) {
                    self.push(operation, "", &pointer, ViolationKind::Duplicate, SAME_KEY);
                }
            }
        }
    }

    /// All of it in the order of the operations, with what reading the merge patch has `refused`.
    pub(super) fn finish(mut self, refused: Option<&Error>) -> Error {
        let had_faults = !self.is_empty();
        let mut writers = BTreeMap::new();
        writers.extend(core::mem::take(&mut self.writers));
        for violation in refused.into_iter().flat_map(Error::violations) {
            // What was refused before has been left out, and so may seem to be missing.
            if had_faults && violation.kind() == ViolationKind::MissingField {
                continue;
            }
            let path = violation.pointer();
            let mut outer =
                core::iter::successors(Some(path), |path| Some(path.rsplit_once('/')?.0));
            let (index, path) = match outer.find_map(|outer| writers.get_key_value(outer)) {
                Some((outer, (index, pointer))) => {
                    (Some(*index), format!("{pointer}{}", &path[outer.len()..]))
                }
                None => (None, path.into()),
            };
            self.push(index, "", &path, violation.kind(), violation.message());
        }
        self.found.sort_by_key(|(index, _)| index.unwrap_or(usize::MAX));
        limited(self.found.into_iter().map(|(_, violation)| violation))
    }
}
