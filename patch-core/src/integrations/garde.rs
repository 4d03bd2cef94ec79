//! Runs garde's rules for a model that has `#[partial(garde)]`.
//!
//! Generated code calls [`validate`] on the merged model. garde names a failed field by its Rust path,
//! such as `home.zip_code`. [`BrokenRules`] turns that path into a JSON Pointer with the serialized
//! names, such as `/home/zipCode`.

use alloc::{string::String, vec::Vec};

pub use ::garde::Validate;

use crate::shape::At;
use crate::validate::Inspect;
use crate::validate::broken_rules::{BrokenRules, Message, RulePathSegment};

/// Records a violation for each rule that `model` breaks. `at` is the model's position in the patch.
pub fn validate<T: Validate<Context: Default> + Inspect>(model: &T, at: &At<'_>) {
    let Err(report) = Validate::validate(model) else { return };
    let mut broken = BrokenRules::default();
    for (path, error) in report.iter() {
        // A rule's limit may come from a `redact` field, and must then be hidden. garde gives only a
        // finished sentence, so the version without limits has to replace the whole message.
        let without_limits = "fails a rule whose limit is <redacted>".into();
        broken.push(|| steps(path), Message { full: error.message().into(), without_limits });
    }
    broken.record(model, at);
}

/// Splits garde's path into field names, map keys and list indexes.
///
/// The path's `Display` is ambiguous if a map key contains a dot. Its `Serialize` is not: it writes a
/// list of `(kind, name)` pairs. A pair of the kind `none` has no name, and is left out.
fn steps(path: &::garde::Path) -> Vec<RulePathSegment> {
    let parts =
        serde_json::to_value(path).and_then(serde_json::from_value::<Vec<(String, String)>>);
    let keyed = parts.into_iter().flatten().filter(|(kind, _)| kind != "none");
    keyed.map(|(_, name)| RulePathSegment::Name(name)).collect()
}
