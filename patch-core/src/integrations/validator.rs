//! Runs the validator crate's rules for a model that has `#[partial(validator)]`.
//!
//! Generated code calls [`validate`] on the merged model. validator returns a tree of errors, keyed by
//! Rust field names. This module flattens the tree into paths, and [`BrokenRules`] turns each path into
//! a JSON Pointer with the serialized names.

use alloc::{format, string::ToString, vec::Vec};

pub use ::validator::Validate;
use ::validator::{ValidationError, ValidationErrors, ValidationErrorsKind};

use crate::guesses::is_validators_own_key;
use crate::shape::At;
use crate::validate::Inspect;
use crate::validate::broken_rules::{BrokenRules, Message, RulePathSegment};

/// The parameters of an error that a message may show, because they come from the rule. Other
/// parameters, such as `value`, hold the user's data, which may be secret.
const LIMITS: [&str; 5] = ["min", "exclusive_min", "max", "exclusive_max", "equal"];

/// Records a violation for each rule that `model` breaks. `at` is the model's position in the patch.
pub fn validate<T: Validate + Inspect>(model: &T, at: &At<'_>) {
    let Err(errors) = Validate::validate(model) else { return };
    let mut broken = BrokenRules::default();
    collect(&errors, &[], &mut broken);
    broken.record(model, at);
}

/// Adds every error in the tree `errors` to `broken`. `path` leads from the model to this tree.
fn collect(errors: &ValidationErrors, path: &[RulePathSegment], broken: &mut BrokenRules) {
    // The fields are in a `HashMap`. Sorting gives the violations the same order on every run.
    let mut fields: Vec<_> = errors.errors().iter().collect();
    fields.sort_by_key(|(field, _)| *field);
    for (field, kind) in fields {
        let mut path = path.to_vec();
        path.extend(
            (!is_validators_own_key(field)).then(|| RulePathSegment::Name(field.to_string())),
        );
        match kind {
            ValidationErrorsKind::Field(errors) => {
                for error in errors {
                    broken.push(|| path.clone(), message(error));
                }
            }
            ValidationErrorsKind::Struct(errors) => collect(errors, &path, broken),
            ValidationErrorsKind::List(items) => {
                for (position, errors) in items {
                    collect(
                        errors,
                        &[&path[..], &[RulePathSegment::Nth(*position)]].concat(),
                        broken,
                    );
                }
            }
        }
    }
}

/// The rule's own message, or else a default such as "fails the `length` rule (min 3)". The version
/// without limits is used where a limit may come from a `redact` field.
fn message(error: &ValidationError) -> Message {
    if let Some(message) = &error.message {
        return Message { full: message.to_string(), without_limits: message.to_string() };
    }
    let without_limits = format!("fails the `{}` rule", error.code);
    let limits =
        LIMITS.iter().filter_map(|name| Some(format!("{name} {}", error.params.get(*name)?)));
    let full = match limits.collect::<Vec<_>>().join(", ") {
        limits if limits.is_empty() => without_limits.clone(),
        limits => format!("{without_limits} ({limits})"),
    };
    Message { full, without_limits }
}
