//! `serde_json`: reading a patch from bytes, and merging JSON values.

mod codec;
mod from_slice;
mod locate;
mod merge;

pub use self::from_slice::from_slice;
#[cfg(any(feature = "schemars", feature = "utoipa"))]
pub(crate) use self::merge::Json;
