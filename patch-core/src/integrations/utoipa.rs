//! `#[partial(utoipa)]`.

use alloc::{string::String, vec::Vec};

pub use ::utoipa as library;
use ::utoipa::ToSchema;
use ::utoipa::openapi::schema::{Object, SchemaType};
use ::utoipa::openapi::{Ref, RefOr, Schema};
use serde_json::{Value, json};

use super::schema::{Builder, Refer};

/// A schema with its name in the document's `components`.
pub type Component = (String, RefOr<Schema>);

/// Refers to nested patches. It holds a list of components, and whether to add them to it.
pub struct Components(pub Vec<Component>, pub bool);

impl<P: ToSchema> Refer<P> for Components {
    fn refer(&mut self, inline: bool) -> Value {
        let name = name::<P>();
        // Stopping at a name that is already listed ends the recursion of a recursive model.
        if let Self(list, true) = self
            && list.iter().all(|(known, _)| *known != name)
        {
            list.extend((!inline).then(|| (name.clone(), P::schema())));
            P::schemas(list);
        }
        if inline { json!(P::schema()) } else { json!(Ref::from_schema_name(name)) }
    }
}

/// The name of `P`, followed as in utoipa by its type arguments: `PagePatch_User`.
fn name<P: ToSchema>() -> String {
    let mut name = P::name().into_owned();
    let arguments = core::any::type_name::<P>().split_once('<').map_or("", |(_, rest)| rest);
    let paths = arguments.split(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter));
    for word in
        paths.filter_map(|path| path.rsplit(':').next()).filter(|word| !["", "_"].contains(word))
    {
        name.extend(["_", word]);
    }
    name
}

/// The stand-in's schema, as JSON.
#[must_use]
pub fn to_json(schema: &RefOr<Schema>) -> Value {
    json!(schema)
}

/// The finished schema.
#[must_use]
pub fn finish(builder: Builder) -> RefOr<Schema> {
    typed(Value::Object(builder.finish()))
}

/// utoipa's types lack some keywords, such as `not`, and drop them when reading. Those are kept
/// among the extensions, which are written out in place.
fn typed(schema: Value) -> RefOr<Schema> {
    match serde_json::from_value::<RefOr<Schema>>(schema.clone()) {
        Ok(typed) if json!(typed) == schema => return typed,
        _ => {}
    }
    let mut object = Object::with_type(SchemaType::AnyValue);
    if let Value::Object(mut keywords) = schema {
        if let Some(Value::Object(properties)) = keywords.remove("properties") {
            object
                .properties
                .extend(properties.into_iter().map(|(key, schema)| (key, typed(schema))));
        }
        object.extensions = Some(keywords.into_iter().collect());
    }
    object.into()
}
