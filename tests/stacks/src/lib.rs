//! The manual's examples that need an ORM, as doctests.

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
