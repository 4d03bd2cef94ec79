//! Gives each violation of a JSON Patch the index of the operation that caused it.
//!
//! The checks of the edited document report places in that document, such as `/lines/1/price`. But the
//! client has sent only operations. So the error's pointer names an operation, such as `/2`, and its
//! message names the place in the document.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};

use super::operations::Pointer;
use crate::edit::trace::Trace;
use crate::edit::translate::Fault;
use crate::error::{push_token, shorten};
use crate::json::from_slice::limited;
use crate::wire::tree::LIMIT;
use crate::{Error, Violation, ViolationKind};

/// How many bytes of a path a message repeats.
const ECHO: usize = 128;

/// The violations of one JSON Patch, each with the index of its operation if it has one.
#[derive(Default)]
pub(super) struct Blame(Vec<(Option<usize>, Violation)>);

impl Blame {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Records a violation of the operation at `index`. `member` is the part of the operation that is
    /// wrong, such as `"/path"`, or is empty for the whole operation. `path` is the place in the
    /// document.
    pub(super) fn push(
        &mut self,
        index: Option<usize>,
        member: &str,
        path: &str,
        kind: ViolationKind,
        message: &str,
    ) {
        if self.0.len() >= LIMIT {
            return;
        }
        let path = shorten(path, ECHO);
        let (pointer, message) = match index {
            Some(index) => {
                (format!("/{index}{member}"), format!("operation {index}, at `{path}`: {message}"))
            }
            None => (String::new(), format!("at `{path}`: {message}")),
        };
        self.0.push((index, Violation::new(kind, pointer, message)));
    }

    /// Records `fault` against the last operation that wrote its place, or else the nearest place
    /// above.
    ///
    /// A field may be serialized under one name and deserialized from another, and the fault's pointer
    /// may use the second. `renamed` maps such a name to the name in the document, which the trace
    /// `root` uses.
    pub(super) fn push_fault(
        &mut self,
        fault: &Fault,
        root: &Trace,
        renamed: &BTreeMap<&str, String>,
    ) {
        let violation = &fault.violation;
        // A field that no operation has sent is not the fault of the last one.
        let is_unsent =
            violation.kind() == ViolationKind::MissingField && root.marks.origin.is_none();
        let mut index = root.marks.last_operation.filter(|_| !is_unsent);
        let (mut trace, mut path) = (Some(root), String::new());
        for token in Pointer(violation.pointer().into()).tokens() {
            let is_traced = trace.is_some_and(|it| it.members.contains_key(&*token));
            let token = renamed.get(&*token).filter(|_| !is_traced).map_or(&*token, |name| name);
            trace = trace.and_then(|trace| {
                trace.members.get(token).or_else(|| trace.items.get(&token.parse().ok()?))
            });
            index = trace.and_then(|trace| trace.marks.last_operation).or(index);
            push_token(&mut path, token);
        }
        let is_path = fault.is_forbidden_key && trace.is_some_and(|it| it.marks.origin.is_some());
        self.push(
            index,
            if is_path { "/path" } else { "" },
            &path,
            violation.kind(),
            violation.message(),
        );
    }

    /// All violations, in the order of their operations.
    pub(super) fn into_error(mut self) -> Error {
        self.0.sort_by_key(|(index, _)| index.unwrap_or(usize::MAX));
        limited(self.0.into_iter().map(|(_, violation)| violation))
    }
}
