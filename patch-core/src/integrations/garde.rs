//! `#[partial(garde)]`.

use alloc::{string::String, vec::Vec};

pub use ::garde::Validate;

use crate::shape::At;
use crate::validate::Inspect;
use crate::validate::broken_rules::{BrokenRules, Message, Step};

/// Records each rule that `model` breaks.
pub fn validate<T: Validate<Context: Default> + Inspect>(model: &T, at: &At<'_>) {
    let Err(report) = Validate::validate(model) else { return };
    let mut broken = BrokenRules::default();
    for (path, error) in report.iter() {
        // garde gives only text, in which a limit cannot be told from the rest.
        let without_limits = "fails a rule whose limit is <redacted>".into();
        broken.push(|| steps(path), Message { full: error.message().into(), without_limits });
    }
    broken.record(model, at);
}

/// A path shows its parts only to serde. Its `Display` is ambiguous for a key with a dot.
fn steps(path: &::garde::Path) -> Vec<Step> {
    let parts =
        serde_json::to_value(path).and_then(serde_json::from_value::<Vec<(String, String)>>);
    let keyed = parts.into_iter().flatten().filter(|(kind, _)| kind != "none");
    keyed.map(|(_, name)| Step::Name(name)).collect()
}
