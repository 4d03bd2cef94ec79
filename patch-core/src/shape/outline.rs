//! What a strategy does, as a value.

use super::Shape;

/// How a patch reaches a value. `Option` and pointers leave no trace in JSON, and none here.
/// What stands inside is a function, since a model may contain itself.
#[derive(Clone, Copy)]
pub enum Outline {
    /// It is replaced.
    Whole,
    /// By RFC 7396. Under `via_serde`, the function tells whether two documents are read as one value.
    #[cfg(feature = "json")]
    Json(Option<fn(&serde_json::Value, &serde_json::Value) -> bool>),
    /// Field by field.
    Model(&'static Shape),
    /// Entry by entry.
    Entries(fn() -> Self),
    /// It is a list that is replaced by items built from patches.
    Items(fn() -> Self),
    /// It is a list that is merged by the field of this name.
    ByKey(fn() -> Self, &'static str),
}
