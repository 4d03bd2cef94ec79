//! The examples that need an ORM, as doctests: those of the manual, and those in patch-core's rustdoc.

#[cfg(doctest)]
mod docs {
    macro_rules! pages {
        ($($page:ident)*) => {$(
            #[doc = include_str!(concat!("../../../docs/manual/", stringify!($page), ".md"))]
            mod $page {}
        )*};
    }

    pages! {
        diesel
        sea_orm
    }
}

#[cfg(doctest)]
mod rustdoc {
    #[doc = include_str!("../../../patch-core/src/integrations/diesel/from_patch.md")]
    mod diesel_from_patch {}

    #[doc = include_str!("../../../patch-core/src/integrations/diesel/merge.md")]
    mod diesel_merge {}

    #[doc = include_str!("../../../patch-core/src/integrations/sea_orm/from_patch.md")]
    mod sea_orm_from_patch {}

    #[doc = include_str!("../../../patch-core/src/integrations/sea_orm/merge.md")]
    mod sea_orm_merge {}
}
