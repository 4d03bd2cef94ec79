// The pages of `docs/manual/`, as modules for rustdoc.
//
// A page links to another as `[text][name]`, and ends with `[name]: name.md` for those who read the
// files. Markdown takes a label's first definition, so the ones that are put in front of each page
// here lead the same links to modules.

macro_rules! pages {
    ($($page:ident)*) => {
        macro_rules! links {
            () => {
                concat!($("[", stringify!($page), "]: crate::manual::", stringify!($page), "\n",)*)
            };
        }

        #[doc = links!()]
        #[doc = include_str!("../docs/manual/README.md")]
        pub mod manual {$(
            #[doc = links!()]
            #[doc = include_str!(concat!("../docs/manual/", stringify!($page), ".md"))]
            pub mod $page {}
        )*}
    };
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
    diesel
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
    sea_orm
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
