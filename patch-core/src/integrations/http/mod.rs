//! Patches over HTTP, without a framework: which requests are taken, and how a refusal is written.
//!
//! [`Problem`] is public, and needs no framework's feature. The rest is what the extractors share: a
//! framework's module hands over the headers and the body, and gets a patch or a reason to refuse.

#[cfg(all(feature = "json-patch", any(feature = "actix-web", feature = "axum")))]
pub mod any_patch;
mod problem;
#[cfg(any(feature = "actix-web", feature = "axum"))]
mod reason;
#[cfg(any(feature = "actix-web", feature = "axum"))]
mod request;

pub use self::problem::Problem;
#[cfg(any(feature = "actix-web", feature = "axum"))]
pub use self::{reason::Reason, request::*};
