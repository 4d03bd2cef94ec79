//! Shorthands that the modules share.

use std::fmt::Debug;

use patch_core::{Error, Partial, ViolationKind, from_slice};
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde::{Serialize, de::DeserializeOwned};

#[track_caller]
pub fn parse<P: DeserializeOwned>(json: &str) -> P {
    from_slice(json.as_bytes()).unwrap_or_else(|error| panic!("{json}: {error}"))
}

#[track_caller]
pub fn text(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap()
}

/// `model` after the patch `json`.
#[track_caller]
pub fn patched<M: Partial<Patch: DeserializeOwned>>(mut model: M, json: &str) -> M {
    model.apply(parse(json)).unwrap();
    model
}

/// Parses `json` and applies it.
pub fn send<M: Partial<Patch: DeserializeOwned>>(model: &mut M, json: &str) -> Result<(), Error> {
    model.apply(from_slice(json.as_bytes())?)
}

/// The pointer and the kind of each violation.
pub fn causes(error: &Error) -> Vec<(&str, ViolationKind)> {
    error.violations().iter().map(|violation| (violation.pointer(), violation.kind())).collect()
}

pub fn pointers(error: &Error) -> Vec<&str> {
    error.violations().iter().map(patch_core::Violation::pointer).collect()
}

/// Asserts that parsing `json` fails with `kind` at `pointer`, and returns the message.
#[track_caller]
pub fn refused<P: DeserializeOwned>(json: &str, pointer: &str, kind: ViolationKind) -> String {
    assert!(serde_json::from_str::<P>(json).is_err(), "serde_json took {json}");
    let Err(error) = from_slice::<P>(json.as_bytes()) else { panic!("took {json}") };
    let [violation] = error.violations() else { panic!("{error}") };
    assert_eq!((violation.pointer(), violation.kind()), (pointer, kind), "{json}: {error}");
    violation.message().into()
}

/// Asserts that `patch` fails at exactly `expected` and changes nothing, and returns the error.
#[track_caller]
pub fn fails<M: Partial + Clone + PartialEq + Debug>(
    model: &M,
    patch: M::Patch,
    expected: &[&str],
) -> Error {
    let mut copy = model.clone();
    let error = copy.apply(patch).unwrap_err();
    assert_eq!(pointers(&error), expected, "{error}");
    assert_eq!(copy, *model);
    error
}

/// Asserts that `patch` comes back equal from JSON, postcard and `MessagePack`.
#[track_caller]
pub fn round_trips<P: Serialize + DeserializeOwned + PartialEq + Debug>(patch: &P) {
    assert_eq!(&parse::<P>(&text(patch)), patch);
    assert_eq!(&postcard::from_bytes::<P>(&postcard::to_allocvec(patch).unwrap()).unwrap(), patch);
    assert_eq!(&rmp_serde::from_slice::<P>(&rmp_serde::to_vec(patch).unwrap()).unwrap(), patch);
}

/// Runs `test` on `cases` seeded inputs. It returns whether the input reached the law under test,
/// and a tenth must, so that a law cannot pass by never applying.
#[track_caller]
pub fn for_all<S: Strategy>(cases: u32, inputs: &S, test: impl Fn(S::Value) -> bool) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(7396),
        failure_persistence: None,
        ..Config::default()
    };
    let reached = std::cell::Cell::new(0);
    let outcome = TestRunner::new(config).run(inputs, |input| {
        reached.set(reached.get() + u32::from(test(input)));
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(
        reached.get() >= cases / 10,
        "only {} of {cases} inputs reached the law",
        reached.get()
    );
}
