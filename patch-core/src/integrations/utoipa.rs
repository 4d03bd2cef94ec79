//! `#[partial(utoipa)]`: `ToSchema` for a patch.
//!
//! The `schema` module makes the schema, as JSON, from that of a *stand-in*: a generated struct
//! with the patch's fields. It needs a generator that refers to other schemas and follows
//! references. utoipa has none, so [`Components`] is that generator.
//!
//! utoipa asks a type two things in separate calls: its own schema ([`compose`]), and the named
//! schemas that it refers to ([`schemas`]). Both describe the whole patch, and each keeps the part
//! that it was asked for.

use alloc::{
    borrow::Cow,
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::{any::type_name, cell::RefCell, marker::PhantomData, mem};

pub use ::utoipa as library;
use ::utoipa::openapi::schema::{Object, SchemaType};
use ::utoipa::openapi::{Ref, RefOr, Schema};
use ::utoipa::{__dev::ComposeSchema, ToSchema};
use serde_json::{Value, json};

use super::schema::{Coverage, Described, Refer, Resolve};

/// A schema with its name in the document's `components`.
pub type Component = (String, RefOr<Schema>);

/// The state while one patch is described.
#[derive(Default)]
pub struct Components {
    /// The components that the patch refers to. `None` if only its own schema is wanted.
    list: Option<Vec<Component>>,
    /// The schemas of the patch's type arguments. The first call of `stand_in`, which is for the
    /// stand-in that has all the fields, takes them.
    arguments: Vec<RefOr<Schema>>,
    /// For each stand-in so far, a function that lists its components. References are looked up in
    /// those.
    sources: Vec<fn(&mut Vec<Component>)>,
    /// The names of the components that were looked up, to be copied into the patch's schema.
    resolved: Vec<String>,
    /// The type arguments whose names in utoipa are known.
    names: Vec<Names>,
}

/// The path of a type in Rust, and its name in utoipa.
type Names = (&'static str, Cow<'static, str>);

/// A probe for the name of `T` in utoipa. `Named::<T>::names()` is the inherent function if `T` is
/// `ToSchema`, and otherwise that of [`Unnamed`].
pub struct Named<T: ?Sized>(PhantomData<T>);

/// The fallback of [`Named`], for a type without a schema.
pub trait Unnamed {
    /// No names.
    #[must_use]
    fn names() -> Option<Names> {
        None
    }
}

impl<T: ?Sized> Unnamed for Named<T> {}

impl<T: ToSchema + ?Sized> Named<T> {
    /// The type's path in Rust and its name in utoipa, both without type arguments.
    #[must_use]
    pub fn names() -> Option<Names> {
        Some((type_name::<T>().split('<').next()?, T::name()))
    }
}

impl Components {
    /// Records utoipa's name for a type argument. The name of a nested generic patch includes it, as
    /// `PagePatch_User` includes `User`.
    pub fn learn_name(&mut self, names: Option<Names>) {
        self.names.extend(names);
    }

    /// Sets the schemas of the type arguments, unless utoipa's macros have already passed them to
    /// `compose`. Without them a stand-in would refer to each argument by a name that is not among the
    /// components.
    pub fn default_arguments(&mut self, schemas: &[fn() -> RefOr<Schema>]) {
        if self.arguments.is_empty() {
            self.arguments.extend(schemas.iter().map(|schema| schema()));
        }
    }
}

impl<P: ToSchema> Refer<P> for Components {
    fn refer(&mut self, inline: bool) -> Value {
        let name = name::<P>(&self.names);
        // Stopping at a name that is already listed ends the recursion of a recursive model.
        let list = self.list.as_mut();
        if let Some(list) = list.filter(|list| list.iter().all(|(known, _)| *known != name)) {
            list.extend((!inline).then(|| (name.clone(), P::schema())));
            P::schemas(list);
        }
        if inline { json!(P::schema()) } else { json!(Ref::from_schema_name(name)) }
    }
}

impl Resolve for Components {
    /// Searches the latest stand-in first, because names are not unique: utoipa names every type alias
    /// of a `BTreeMap` just `BTreeMap`.
    fn resolve(&mut self, name: &str) -> Option<Value> {
        self.resolved.push(name.into());
        self.sources.iter().rev().find_map(|source| {
            let mut list = Vec::new();
            source(&mut list);
            list.into_iter().find(|(known, _)| known == name).map(|(_, schema)| json!(schema))
        })
    }
}

/// The name of `P`, followed as in utoipa by its type arguments: `PagePatch_User`.
fn name<P: ToSchema>(known: &[Names]) -> String {
    let mut name = P::name().into_owned();
    let arguments = type_name::<P>().split_once('<').map_or("", |(_, rest)| rest);
    let paths = arguments.split(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter));
    let words = paths.filter_map(|path| match known.iter().find(|(own, _)| *own == path) {
        Some((_, name)) => Some(&**name),
        None => path.rsplit(':').next(),
    });
    for word in words.filter(|word| !["", "_"].contains(word)) {
        name.extend(["_", word]);
    }
    name
}

/// The schema of the stand-in `S`, as JSON.
pub fn stand_in<S: ToSchema + ComposeSchema>(generator: &mut Components) -> Value {
    if let Some(list) = &mut generator.list {
        list_once::<S>(Purpose::Listing, list);
    }
    generator.sources.push(|list| list_once::<S>(Purpose::Resolving, list));
    json!(S::compose(mem::take(&mut generator.arguments)))
}

/// Why the components of a stand-in are wanted.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Listing,
    Resolving,
}

std::thread_local! {
    /// The calls of [`list_once`] that are under way. They pass through code that utoipa generates,
    /// which carries no state of ours.
    static UNDER_WAY: RefCell<Vec<(Purpose, &'static str)>> = const { RefCell::new(Vec::new()) };
}

/// Lists the components of the stand-in `S`, unless that is already under way further up the stack,
/// as it is in a recursive model.
///
/// utoipa's `no_recursion` on the stand-in would end the recursion too. But it would also leave out
/// the field's own type, which the patch refers to and may be the only one to list.
fn list_once<S: ToSchema>(purpose: Purpose, list: &mut Vec<Component>) {
    /// Ends the call, even if a user's function panics.
    struct Call;

    impl Drop for Call {
        fn drop(&mut self) {
            UNDER_WAY.with_borrow_mut(Vec::pop);
        }
    }

    let call = (purpose, type_name::<S>());
    if !UNDER_WAY.with_borrow(|calls| calls.contains(&call)) {
        UNDER_WAY.with_borrow_mut(|calls| calls.push(call));
        let _call = Call;
        S::schemas(list);
    }
}

/// `ComposeSchema::compose` for the patch `P`.
#[must_use]
pub fn compose<P: Described<Components>>(arguments: Vec<RefOr<Schema>>) -> RefOr<Schema> {
    let mut generator = Components { arguments, ..Components::default() };
    typed(P::describe(&mut generator, Coverage::Whole).finish())
}

/// `ToSchema::schemas` for the patch `P`.
pub fn schemas<P: Described<Components>>(list: &mut Vec<Component>) {
    let before = list.len();
    let mut generator = Components { list: Some(mem::take(list)), ..Components::default() };
    let schema = P::describe(&mut generator, Coverage::Whole).finish();
    *list = generator.list.unwrap_or_default();
    // Drop each component whose keywords were copied into the patch's schema, unless a `$ref` still
    // points to it.
    if !generator.resolved.is_empty() {
        let mut added = list.split_off(before);
        let text = json!([schema, added]).to_string();
        added.retain(|(name, _)| {
            !generator.resolved.contains(name) || text.contains(&format!("/{name}\""))
        });
        list.append(&mut added);
    }
}

/// Converts a schema from JSON to utoipa's type. That type lacks some keywords, such as `not`, and
/// drops them when it is deserialized. If any would be lost, the keywords are kept as extensions,
/// which utoipa serializes in the same place.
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
