//! What must hold with and without the `std` feature. `.ci/run` runs it both ways.

use patch_core::{Partial, from_slice};

#[derive(Partial)]
struct Card {
    #[partial(redact)]
    pins: Vec<u8>,
}

#[derive(Partial)]
struct Account {
    #[partial(nested)]
    card: Card,
}

#[test]
fn a_redacted_value_is_hidden_and_keeps_its_pointer() {
    let error = from_slice::<AccountPatch>(br#"{"card":{"pins":[1,4711]}}"#).unwrap_err();
    assert_eq!(error.violations().len(), 1);
    assert_eq!(error.violations()[0].pointer(), "/card/pins/1");
    assert!(error.to_string().contains("<redacted>") && !error.to_string().contains("4711"));
}
