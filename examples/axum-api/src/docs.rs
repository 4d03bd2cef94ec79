//! `/openapi.json` and `/docs`.

use sqlx::types::JsonValue as Value;
use utoipa::openapi::schema::{
    AdditionalProperties, Array, ArrayBuilder, ObjectBuilder, SchemaType, Type,
};
use utoipa::openapi::{
    AllOfBuilder, Content, Object, OpenApi, Ref, RefOr, ResponseBuilder, Schema,
};
use utoipa::{PartialSchema, ToSchema};
use utoipa_swagger_ui::{Config, SwaggerUi};

use crate::problem::{self, Document};
use crate::user::{
    MAX_LABEL_KEY_CHARS, MAX_LABEL_VALUE_CHARS, MAX_LABELS, MAX_TAG_CHARS, MAX_TAGS, User,
};

#[derive(utoipa::OpenApi)]
#[openapi(
    info(title = "Users", description = "An example of patch-core. It has no authentication."),
    components(schemas(Document))
)]
struct Base;

/// The body of `POST /users`: a patch that is complete enough to build a user.
pub struct NewUser;

impl PartialSchema for NewUser {
    fn schema() -> RefOr<Schema> {
        let address =
            Object::builder().schema_type(SchemaType::AnyValue).required("street").required("city");
        let complete =
            Object::builder().required("name").required("email").property("address", address);
        AllOfBuilder::new().item(Ref::from_schema_name("UserPatch")).item(complete).into()
    }
}

impl ToSchema for NewUser {}

/// The body of `PUT /users/{id}`: a user, whose read-only fields may be left out.
pub struct WholeUser;

impl PartialSchema for WholeUser {
    fn schema() -> RefOr<Schema> {
        let mut schema = User::schema();
        if let RefOr::T(Schema::Object(user)) = &mut schema {
            user.required.retain(|name| name != "id" && name != "createdAt");
            user.additional_properties = Some(Box::new(AdditionalProperties::FreeForm(false)));
        }
        schema
    }
}

impl ToSchema for WholeUser {}

/// One step of a JSON Patch (RFC 6902). Its paths are JSON Pointers into the user.
#[derive(ToSchema, serde::Serialize)]
#[serde(tag = "op", rename_all = "lowercase")]
#[expect(dead_code, reason = "only described")]
pub enum Operation {
    Add { path: String, value: Value },
    Remove { path: String },
    Replace { path: String, value: Value },
    Move { from: String, path: String },
    Copy { from: String, path: String },
    Test { path: String, value: Value },
}

/// utoipa's attributes cannot constrain the text inside a map or a list.
fn text(min: usize, max: usize) -> ObjectBuilder {
    let text = Object::builder().schema_type(Type::String).pattern(Some(r"^[^\x00]*$"));
    text.min_length(Some(min)).max_length(Some(max))
}

pub fn labels() -> ObjectBuilder {
    Object::builder()
        .description(Some(format!(
            "A patch sets labels by key, and null removes one. At most {MAX_LABELS}."
        )))
        .property_names(Some(text(1, MAX_LABEL_KEY_CHARS).build()))
        .additional_properties(Some(text(0, MAX_LABEL_VALUE_CHARS)))
}

pub fn tags() -> ArrayBuilder {
    Array::builder()
        .description(Some("A merge patch replaces the whole list."))
        .items(text(1, MAX_TAG_CHARS))
        .max_items(Some(MAX_TAGS))
}

pub fn swagger_ui(routes: OpenApi) -> SwaggerUi {
    let mut api = <Base as utoipa::OpenApi>::openapi().merge_from(routes);
    let content = Content::new(Some(Ref::from_schema_name(Document::name())));
    let problem = ResponseBuilder::new()
        .description("A problem")
        .content(problem::MEDIA_TYPE, content)
        .build();
    for path in api.paths.paths.values_mut() {
        let operations = [
            &mut path.get,
            &mut path.post,
            &mut path.patch,
            &mut path.put,
            &mut path.delete,
            &mut path.options,
        ];
        for operation in operations.into_iter().flatten() {
            operation
                .responses
                .responses
                .extend(["4XX", "5XX"].map(|range| (range.into(), problem.clone().into())));
        }
    }
    // The default validator is an outside service.
    SwaggerUi::new("/docs")
        .url("/openapi.json", api)
        .config(Config::default().validator_url("none"))
}
