//! Turns the errors of the `garde` and `validator` crates into violations with JSON Pointers.
//!
//! Those crates give a path of Rust names, such as `home_address.zip_code`. A client needs the
//! serialized names, such as `/homeAddress/zipCode`, so each path is followed through the model.

use alloc::{collections::BTreeMap, string::String, string::ToString, vec::Vec};

use super::{Inspect, PartLocation};
use crate::ViolationKind;
use crate::error::push_token;
use crate::shape::{At, BUDGET, LIMITED_BY_FIELD, LIMITED_BY_SECRET, Report};

/// One step of a path in a report.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RulePathSegment {
    /// A field's name in Rust, a map's key or a list's index.
    Name(String),
    /// A position in a list, or in a map's order.
    Nth(usize),
}

impl RulePathSegment {
    fn text(&self) -> String {
        match self {
            Self::Name(name) => name.clone(),
            Self::Nth(position) => position.to_string(),
        }
    }
}

/// The message for a failed rule, in two versions. A rule's *limit* is what it compares the value
/// with, such as a maximum length or another field, and the `full` message may show that limit.
pub(crate) struct Message {
    pub full: String,
    /// The message to use if the rule's limit may be a secret.
    pub without_limits: String,
}

/// The JSON Pointer of a failed rule, and whether its message must leave out the rule's limits.
#[derive(Clone, Default)]
struct Resolved {
    pointer: String,
    hides_limits: bool,
}

/// The failed rules of one validator run.
#[derive(Default)]
pub(crate) struct BrokenRules {
    paths: Vec<Vec<RulePathSegment>>,
    messages: Vec<Message>,
    bytes: usize,
}

/// Broken rules on their way down the model: the index of each, and the rest of its path.
type Pending<'a> = Vec<(usize, &'a [RulePathSegment])>;

impl BrokenRules {
    pub(crate) fn push(&mut self, path: impl FnOnce() -> Vec<RulePathSegment>, message: Message) {
        if self.bytes < BUDGET {
            let path = path();
            self.bytes += path.iter().map(|step| step.text().len()).sum::<usize>();
            self.paths.push(path);
            self.messages.push(message);
        }
    }

    /// Records the broken rules about `model`, which is at `at`.
    pub(crate) fn record(self, model: &dyn Inspect, at: &At<'_>) {
        let mut resolved = alloc::vec![Resolved::default(); self.paths.len()];
        let pending = self.paths.iter().map(Vec::as_slice).enumerate().collect();
        let report = Report::new();
        let mut root = report.root();
        root.redacted = at.redacted;
        resolve(Some(model), pending, &root, &mut resolved);
        for (Resolved { pointer, hides_limits }, message) in resolved.iter().zip(&self.messages) {
            let message = if *hides_limits { &message.without_limits } else { &message.full };
            at.record(ViolationKind::Invalid, pointer, message);
        }
    }
}

/// Finds the pointer of each `pending` rule inside `value`, which is at `at`, and stores it in
/// `out`.
///
/// The rules are grouped by the next step of their paths, and each part of `value` is entered once
/// with its group. So many failed rules in one large map take only one pass over that map.
fn resolve(value: Option<&dyn Inspect>, pending: Pending<'_>, at: &At<'_>, out: &mut [Resolved]) {
    let mut by_step: BTreeMap<RulePathSegment, Pending<'_>> = BTreeMap::new();
    for (index, path) in pending {
        match path.first() {
            Some(step) => by_step.entry(unraw(step)).or_default().push((index, path)),
            None => out[index].pointer = at.pointer(),
        }
    }
    if let Some(value) = value.filter(|_| !by_step.is_empty()) {
        let inside = &super::inspect::inside(value, at);
        let mut descend = |place: PartLocation<'_>, child: Option<&dyn Inspect>| {
            let taken = take(&mut by_step, place, value);
            if !taken.is_empty() {
                if has_secret_limit(value, place, at) {
                    for (index, _) in &taken {
                        out[*index].hides_limits = true;
                    }
                }
                resolve(child, taken, &place.below(value, inside), out);
            }
        };
        value.inspect_parts(&mut descend);
        let fields =
            value.inspected_shape().map_or(0, |shape| shape.fields.len() + shape.others.len());
        (0..fields).for_each(|position| descend(PartLocation::Field(position), None));
    }
    // These paths match no known part, as inside a type that does not derive `Partial`. The
    // serialized names are unknown there, so the rest of each path is used as it is.
    for (index, path) in by_step.into_values().flatten() {
        let Resolved { pointer, hides_limits } = &mut out[index];
        *hides_limits |= at.redacted;
        *pointer = at.pointer();
        for step in path {
            push_token(pointer, &step.text());
        }
    }
}

/// Whether a rule on the field of `parent` at `place` may compare that field with a secret. `at` is
/// the location of `parent`. If `parent` is redacted, all of its fields are secrets.
fn has_secret_limit(parent: &dyn Inspect, place: PartLocation<'_>, at: &At<'_>) -> bool {
    let (PartLocation::Field(position), Some(shape)) = (place, parent.inspected_shape()) else {
        return false;
    };
    let field = shape.nth(position);
    field.is(LIMITED_BY_SECRET) || (at.redacted && field.is(LIMITED_BY_FIELD))
}

/// Removes the broken rules that lead to `place`, and shortens their paths by that step.
fn take<'a>(
    by_step: &mut BTreeMap<RulePathSegment, Pending<'a>>,
    place: PartLocation<'_>,
    parent: &dyn Inspect,
) -> Pending<'a> {
    let (name, position) = match (place, parent.inspected_shape()) {
        // garde has no step for the only field of a tuple.
        (PartLocation::Field(0), Some(shape))
            if shape.nth(0).ident == "0"
                && shape.fields.len() == 1
                && !by_step.contains_key(&RulePathSegment::Name("0".into())) =>
        {
            return core::mem::take(by_step).into_values().flatten().collect();
        }
        (PartLocation::Field(position), Some(shape)) => (shape.nth(position).ident.into(), None),
        (PartLocation::Item(index), _) => (index.to_string(), Some(index)),
        (PartLocation::Entry(position, key), _) => (key.spelled(), Some(position)),
        (PartLocation::Field(_) | PartLocation::Inner, _) => {
            return core::mem::take(by_step).into_values().flatten().collect();
        }
    };
    let steps = [Some(RulePathSegment::Name(name)), position.map(RulePathSegment::Nth)]
        .into_iter()
        .flatten();
    let taken = steps.filter_map(|step| by_step.remove(&step)).flatten();
    taken.map(|(index, path)| (index, &path[1..])).collect()
}

fn unraw(step: &RulePathSegment) -> RulePathSegment {
    match step {
        RulePathSegment::Name(name) => {
            RulePathSegment::Name(name.strip_prefix("r#").unwrap_or(name).into())
        }
        RulePathSegment::Nth(_) => step.clone(),
    }
}
