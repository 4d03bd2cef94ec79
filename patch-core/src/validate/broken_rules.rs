//! Turns a validation crate's report, whose paths are in Rust names, into wire-name pointers.

use alloc::{collections::BTreeMap, string::String, string::ToString, vec::Vec};

use super::{Inspect, Place};
use crate::ViolationKind;
use crate::error::push_token;
use crate::shape::{At, BUDGET, Report};

/// One step of a path in a report.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Step {
    /// A field's name in Rust, a map's key or a list's index.
    Name(String),
    /// A position in a list, or in a map's order.
    Nth(usize),
}

impl Step {
    fn text(&self) -> String {
        match self {
            Self::Name(name) => name.clone(),
            Self::Nth(position) => position.to_string(),
        }
    }
}

/// The failed rules of one validator run.
#[derive(Default)]
pub(crate) struct BrokenRules {
    paths: Vec<Vec<Step>>,
    messages: Vec<String>,
    bytes: usize,
}

/// Broken rules on their way down the model: the index of each, and the rest of its path.
type Pending<'a> = Vec<(usize, &'a [Step])>;

impl BrokenRules {
    pub(crate) fn push(&mut self, path: impl FnOnce() -> Vec<Step>, message: String) {
        if self.bytes < BUDGET {
            let path = path();
            self.bytes += path.iter().map(|step| step.text().len()).sum::<usize>();
            self.paths.push(path);
            self.messages.push(message);
        }
    }

    /// Records the broken rules about `model`, which stands at `at`.
    pub(crate) fn record(self, model: &dyn Inspect, at: &At<'_>) {
        let mut pointers = alloc::vec![String::new(); self.paths.len()];
        let pending = self.paths.iter().map(Vec::as_slice).enumerate().collect();
        resolve(Some(model), pending, &Report::new().root(), &mut pointers);
        for (pointer, message) in pointers.iter().zip(&self.messages) {
            at.record(ViolationKind::Invalid, pointer, message);
        }
    }
}

/// Follows all paths in one walk, so that many broken rules in one large map stay linear.
fn resolve(value: Option<&dyn Inspect>, pending: Pending<'_>, at: &At<'_>, out: &mut [String]) {
    let mut by_step: BTreeMap<Step, Pending<'_>> = BTreeMap::new();
    for (index, path) in pending {
        match path.first() {
            Some(step) => by_step.entry(unraw(step)).or_default().push((index, path)),
            None => out[index] = at.pointer(),
        }
    }
    if let Some(value) = value.filter(|_| !by_step.is_empty()) {
        let inside = &super::inspect::inside(value, at);
        let mut descend = |place: Place<'_>, child: Option<&dyn Inspect>| {
            let taken = take(&mut by_step, place, value);
            if !taken.is_empty() {
                resolve(child, taken, &place.below(value, inside), out);
            }
        };
        value.inspect_parts(&mut descend);
        let fields =
            value.inspected_shape().map_or(0, |shape| shape.fields.len() + shape.others.len());
        (0..fields).for_each(|position| descend(Place::Field(position), None));
    }
    // Inside a type that does not derive `Partial`, the report's names are all there is.
    for (index, path) in by_step.into_values().flatten() {
        out[index] = at.pointer();
        for step in path {
            push_token(&mut out[index], &step.text());
        }
    }
}

/// Removes the broken rules that lead to `place`, and shortens their paths by that step.
fn take<'a>(
    by_step: &mut BTreeMap<Step, Pending<'a>>,
    place: Place<'_>,
    parent: &dyn Inspect,
) -> Pending<'a> {
    let (name, position) = match (place, parent.inspected_shape()) {
        // garde has no step for the only field of a tuple.
        (Place::Field(0), Some(shape))
            if shape.nth(0).ident == "0"
                && shape.fields.len() == 1
                && !by_step.contains_key(&Step::Name("0".into())) =>
        {
            return core::mem::take(by_step).into_values().flatten().collect();
        }
        (Place::Field(position), Some(shape)) => (shape.nth(position).ident.into(), None),
        (Place::Item(index), _) => (index.to_string(), Some(index)),
        (Place::Entry(position, key), _) => (key.spelled(), Some(position)),
        (Place::Field(_) | Place::Inner, _) => {
            return core::mem::take(by_step).into_values().flatten().collect();
        }
    };
    let steps = [Some(Step::Name(name)), position.map(Step::Nth)].into_iter().flatten();
    let taken = steps.filter_map(|step| by_step.remove(&step)).flatten();
    taken.map(|(index, path)| (index, &path[1..])).collect()
}

fn unraw(step: &Step) -> Step {
    match step {
        Step::Name(name) => Step::Name(name.strip_prefix("r#").unwrap_or(name).into()),
        Step::Nth(_) => step.clone(),
    }
}
