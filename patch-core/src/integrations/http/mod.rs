//! The HTTP logic that does not depend on a web framework.
//!
//! - `request` checks the `Content-Type`, and parses the body as a patch.
//! - `any_patch` does so for a body that may also be a JSON Patch.
//! - `reason` gives the status, headers and body for a request that is refused.
//! - `problem` builds that body, an RFC 9457 problem document.
//!
//! The axum and actix-web modules only pass in the request's headers and body, and copy the answer
//! into their own response type. [`Problem`] is public, so that any other framework can use it too.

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
