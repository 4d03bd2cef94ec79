//! Typed partial updates.
#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod error;
#[cfg(feature = "json")]
mod json;
mod patch;
mod runtime;
mod traits;
mod wire;

#[cfg(feature = "axum")]
pub mod axum;
#[cfg(feature = "garde")]
mod garde;
#[cfg(feature = "indexmap")]
mod indexmap;
#[cfg(any(feature = "schemars", feature = "utoipa"))]
mod schema;
#[cfg(feature = "schemars")]
mod schemars;
#[cfg(feature = "serde_with")]
mod serde_with;
#[cfg(feature = "sqlx")]
pub mod sqlx;
#[cfg(feature = "utoipa")]
mod utoipa;
#[cfg(feature = "validator")]
mod validator;

pub use crate::error::{Error, Violation, ViolationKind};
#[cfg(feature = "json")]
pub use crate::json::from_slice;
pub use crate::patch::Patch;
pub use crate::traits::{Diff, Partial};
#[cfg(feature = "derive")]
pub use patch_derive::Partial;

/// What generated code calls. Not part of the API: it changes in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::runtime::*;
    pub use crate::wire::*;
    pub use crate::{Error, Partial, Patch};
    pub use alloc::{borrow::Cow, string::String, vec::Vec};
    pub use core::marker::PhantomData;
    pub use core::option::Option::{self, None, Some};
    pub use core::primitive::{bool, str, usize};
    pub use core::result::Result::{self, Ok};
    pub use core::{clone::Clone, cmp::PartialEq, convert::Into, default::Default, fmt};
    pub use serde::{self, de::MapAccess, ser::SerializeMap};

    macro_rules! expose {
        ($($module:ident if $condition:meta;)*) => {$(
            #[cfg($condition)]
            pub mod $module {
                pub use crate::$module::*;
            }
        )*};
    }

    expose! {
        garde if feature = "garde";
        schema if any(feature = "schemars", feature = "utoipa");
        schemars if feature = "schemars";
        utoipa if feature = "utoipa";
        validator if feature = "validator";
    }

    #[cfg(feature = "sqlx")]
    pub mod sqlx {
        pub use crate::sqlx::*;
        pub use ::sqlx::{Database, Encode, Type, error::BoxDynError, types::Json};
    }
}
