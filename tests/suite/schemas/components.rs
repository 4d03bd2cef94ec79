//! The components that utoipa lists for a patch, and their names.

use patch_core::Partial;
use serde::Deserialize;
use serde_json::{Value, json};
use utoipa::{OpenApi, ToSchema};

use super::{assert_references_resolve, from_utoipa};

/// The components of `Api`'s document, all of whose references must resolve.
fn components<Api: OpenApi>() -> Value {
    let document = json!(Api::openapi());
    assert_references_resolve(&document);
    document["components"]["schemas"].clone()
}

fn names(components: &Value) -> Vec<&String> {
    components.as_object().unwrap().keys().collect()
}

#[derive(Partial, ToSchema)]
#[partial(utoipa)]
struct Page<T> {
    items: Vec<T>,
}

#[test]
fn the_arguments_of_a_nested_generic_patch_are_described() {
    #[derive(Deserialize, ToSchema)]
    struct Place {
        n: i32,
    }
    #[derive(Partial)]
    #[partial(utoipa)]
    struct Chapter<T> {
        #[partial(nested)]
        page: Page<T>,
    }
    #[derive(Partial)]
    #[partial(utoipa)]
    struct Book {
        #[partial(nested)]
        places: Page<Place>,
        #[partial(nested)]
        numbers: Chapter<i32>,
        #[serde(flatten)]
        flags: Page<bool>,
    }
    #[derive(OpenApi)]
    #[openapi(components(schemas(BookPatch)))]
    struct Api;
    let components = components::<Api>();
    assert_eq!(
        names(&components),
        ["BookPatch", "ChapterPatch_i32", "PagePatch_Place", "PagePatch_i32"]
    );
    assert_eq!(components["PagePatch_i32"]["properties"]["items"]["items"]["type"], "integer");
    assert_references_resolve(&from_utoipa::<PagePatch<Place>>());
}

#[test]
fn a_field_may_lead_back_to_its_patch_or_its_model() {
    type Named = std::collections::BTreeMap<String, Draft>;
    #[derive(Partial, ToSchema)]
    #[partial(utoipa)]
    struct Doc {
        #[schema(no_recursion)]
        drafts: Vec<Draft>,
        #[schema(no_recursion)]
        copies: Vec<Copy>,
    }
    #[derive(ToSchema)]
    struct Draft {
        change: DocPatch,
        index: IndexPatch,
    }
    #[derive(ToSchema)]
    struct Copy {
        #[schema(no_recursion)]
        of: Option<Box<Copy>>,
    }
    #[derive(Partial)]
    #[partial(utoipa)]
    struct Index {
        #[partial(entries)]
        #[schema(no_recursion)]
        named: Named,
    }
    #[derive(OpenApi)]
    #[openapi(components(schemas(DocPatch)))]
    struct Api;
    assert_eq!(names(&components::<Api>()), ["Copy", "DocPatch", "Draft", "IndexPatch"]);
}

/// A module with a model called `Address`, which utoipa knows by its path.
macro_rules! address {
    ($module:ident, $field:ident) => {
        mod $module {
            #[derive(patch_core::Partial, utoipa::ToSchema)]
            #[partial(utoipa, view(name = Edit, fields($field)))]
            #[schema(as = $module::Address)]
            pub struct Address {
                $field: String,
            }
        }
    };
}

address!(billing, street);
address!(net, host);

#[test]
fn models_that_utoipa_tells_apart_have_patches_that_it_tells_apart() {
    #[derive(Partial)]
    #[partial(utoipa)]
    struct Slot<T: Partial> {
        #[partial(nested)]
        value: T,
    }
    #[derive(Partial)]
    #[partial(utoipa)]
    struct Site {
        #[partial(nested)]
        billing: Slot<billing::Address>,
        #[partial(nested)]
        net: Option<Slot<net::Address>>,
    }
    #[derive(OpenApi)]
    #[openapi(components(schemas(SitePatch, billing::Edit, net::Edit)))]
    struct Api;
    let expected = [
        "SitePatch",
        "SlotPatch_billing.Address",
        "SlotPatch_net.Address",
        "billing.AddressPatch",
        "billing.Edit",
        "net.AddressPatch",
        "net.Edit",
    ];
    assert_eq!(names(&components::<Api>()), expected);
}
