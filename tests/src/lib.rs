//! Models in a hostile crate: `no_std`, no serde, warnings denied, and the prelude shadowed.
//!
//! That this compiles is the test. The suite also uses them as models from another crate.

#![no_std]
#![deny(warnings, missing_docs, unused_lifetimes, unused_qualifications, unreachable_pub)]

extern crate alloc;

/// Models beside items that take the prelude's names.
pub mod shadowed {
    use alloc::{boxed, collections::BTreeMap, string};
    use core::option;

    macro_rules! shadow {
        ($($name:ident)*) => {$(
            #[allow(dead_code, non_camel_case_types)]
            struct $name;
        )*};
    }

    shadow!(Option Some None Result Ok Err Default Clone PartialEq Debug Into From Box Vec String);
    shadow!(Patch Error Sized FnMut PhantomData Probe bool str usize);

    /// A place.
    #[derive(patch_core::Partial, Clone, Debug, PartialEq)]
    #[partial(validate = nonzero, view(name = FloorPatch, fields(floor)))]
    pub struct Room {
        /// Its floor.
        pub floor: u8,
        /// Its name.
        #[serde(rename = "label", alias = "title")]
        pub name: option::Option<string::String>,
    }

    fn nonzero(room: &Room) -> core::result::Result<(), patch_core::Error> {
        let error = || patch_core::Error::invalid("/floor", "must not be zero");
        (room.floor > 0).then_some(()).ok_or_else(error)
    }

    /// A model with one field of each kind.
    #[derive(patch_core::Partial)]
    #[serde(rename_all = "camelCase")]
    #[non_exhaustive]
    pub struct House<'a, T> {
        /// Not patchable.
        #[partial(read_only)]
        pub id: u64,
        /// Borrowed.
        #[partial(redact, required)]
        pub door_code: &'a core::primitive::str,
        /// Generic.
        #[partial(reset, replace)]
        pub size: T,
        /// Nested.
        #[partial(nested)]
        pub attic: option::Option<boxed::Box<Room>>,
        /// Merged by key.
        #[partial(entries)]
        pub keys: BTreeMap<u8, u8>,
        /// Flattened.
        #[serde(flatten)]
        pub hall: Room,
        /// Deprecated.
        #[deprecated]
        pub old: (u8, u8),
        #[partial(nested)]
        cellar: Cellar,
    }

    #[derive(patch_core::Partial)]
    struct Cellar {
        dry: core::primitive::bool,
    }
}

/// A model that finds patch-core under another name.
pub mod renamed {
    mod vendor {
        pub(super) use patch_core as patches;
    }

    type Counters = alloc::collections::BTreeMap<u8, Counter>;

    /// Its documentation spells a patch type through an alias.
    #[derive(vendor::patches::Partial)]
    #[partial(crate = vendor::patches)]
    pub struct Board {
        /// By position.
        #[partial(nested)]
        pub counters: Counters,
    }

    /// A counter.
    #[derive(vendor::patches::Partial, Debug, PartialEq)]
    #[partial(crate = vendor::patches, name = CounterUpdate)]
    pub struct Counter {
        /// The count.
        pub count: u32,
    }
}

/// Every Rust example in the README, `docs/` and the manual is a doctest.
#[cfg(doctest)]
mod docs {
    #[doc = include_str!("../../README.md")]
    mod readme {}

    #[doc = include_str!("../../docs/architecture.md")]
    mod architecture {}

    #[doc = include_str!("../../docs/manual/README.md")]
    mod contents {}

    macro_rules! pages {
        ($($page:ident)*) => {$(
            #[doc = include_str!(concat!("../../docs/manual/", stringify!($page), ".md"))]
            mod $page {}
        )*};
    }

    pages! {
        actix_web
        applying
        attributes
        axum
        building
        changes
        clients
        composing
        config
        diffing
        enums
        features
        json_patch
        limits
        lists
        merging
        migrating
        patch_type
        permissions
        protecting
        reading
        rfc7396
        schemas
        serde_attributes
        sqlx
        text
        typescript
        validation
        via_serde
        walkthrough
        whole_documents
        writing
    }
}
