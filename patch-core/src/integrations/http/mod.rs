//! Patches over HTTP, without a framework: which requests are taken, and how a refusal is written.
//!
//! A framework's module hands over the headers and the body, and copies a [`Problem`] into its
//! own response type.

#[cfg(feature = "json-patch")]
pub mod any_patch;
mod problem;
mod request;

pub use self::problem::Problem;
pub use self::request::*;
