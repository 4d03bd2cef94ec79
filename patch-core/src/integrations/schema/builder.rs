//! Puts the schema of a patch together from the schemas of its fields.
//!
//! The generated [`Described::describe`] makes a [`Builder`] from the schema of the stand-in, a
//! struct with the patch's fields. It then calls the builder for each field that needs more, such
//! as one that is merged. [`Builder::finish`] arranges the fields as the patch's shape says: as an
//! object, a tuple, a newtype, or a choice of variants.

use alloc::{boxed::Box, format, vec::Vec};

use serde_json::{Value, json};

use super::keywords::{allow_null, as_object, take};
use super::object::{self, MemberSchemas, Surroundings};
use super::{Describe, enums, keys};
use crate::shape::{Field, Form, NULLABLE, ONLY, Shape, Tagging, Variant, Variants};

/// A patch type that the generator `G` can describe. The derive implements it.
pub trait Described<G> {
    /// Gathers the schemas of the fields.
    fn describe(generator: &mut G, coverage: Coverage) -> Builder;
}

impl<P: Described<G>, G> Described<G> for Box<P> {
    fn describe(generator: &mut G, coverage: Coverage) -> Builder {
        P::describe(generator, coverage)
    }
}

/// How much of a patch's schema the caller needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    /// All of it.
    Whole,
    /// The patch is a newtype that is flattened into another object. Its content is written out
    /// instead of referred to, so that the object can take its properties.
    Flattened,
    /// Only the fields that are replaced whole, as a keyed list needs for its key. No other patch
    /// is visited, so this ends even for a recursive model.
    Replaced,
}

/// The schema of one patch type, under construction.
pub struct Builder {
    shape: &'static Shape,
    coverage: Coverage,
    /// The schema of the stand-in, which still has the docs of the type and of its variants.
    stand_in: Value,
    /// The fields of a struct, or of all variants in turn.
    slots: Vec<FieldSchema>,
}

/// One field of the patch, with its schema so far.
struct FieldSchema {
    field: &'static Field,
    /// `None` if an attribute of the schema crate hides the field.
    schema: Option<Value>,
    is_nullable: bool,
    /// Whether the field is the whole content of an adjacently tagged variant, and must also allow
    /// null for the keys of other variants, which a client sends when it switches variants. Its schema
    /// is then inlined, since properties cannot be added to a `$ref`.
    is_extended: bool,
}

impl Builder {
    /// Starts from the schema of the stand-in, whose properties are `field0`, `variant0` and so on.
    pub fn new(shape: &'static Shape, coverage: Coverage, mut stand_in: Value) -> Self {
        let fields: Vec<(&'static Field, bool)> = match shape.form {
            Form::Enum(variants) => (variants.list.iter().enumerate())
                .flat_map(|(position, Variant { shape, .. })| {
                    let is_extended = matches!(shape.form, Form::Newtype)
                        && !keys::left_over(variants, position).is_empty();
                    shape.fields.iter().map(move |field| (field, is_extended))
                })
                .collect(),
            _ => shape.fields.iter().map(|field| (field, false)).collect(),
        };
        let slots =
            fields.into_iter().enumerate().map(|(position, (field, is_extended))| FieldSchema {
                field,
                schema: property(&mut stand_in, "field", position),
                is_nullable: field.is(NULLABLE),
                is_extended,
            });
        Self { shape, coverage, slots: slots.collect(), stand_in }
    }

    /// Replaces the schema of the field at `position` with the one in a second stand-in, if that has
    /// the field. The derive declares a second stand-in when it cannot see whether a field holds
    /// models or plain values. See `bottom.rs`.
    pub fn prefer(&mut self, position: usize, mut stand_in: Value) {
        if let Some(schema) = property(&mut stand_in, "field", position) {
            self.slots[position].schema = Some(schema);
        }
    }

    /// Describes the field at `position` as merged by the strategy `S`.
    pub fn merged<S: Describe<G>, G>(&mut self, position: usize, generator: &mut G) {
        let FieldSchema { field, schema: Some(schema), is_extended, .. } =
            &mut self.slots[position]
        else {
            return;
        };
        let inline = *is_extended
            || field.flattened.is_some()
            || (self.coverage == Coverage::Flattened && field.is(ONLY));
        if self.coverage != Coverage::Replaced {
            S::describe(schema, generator, inline);
        }
    }

    /// Records whether the field at `position` accepts null. Only its `deserialize_with` function
    /// can tell, so generated code calls the function with null and passes the `outcome`.
    pub fn null_gave<T>(&mut self, position: usize, outcome: &Result<T, serde_json::Error>) {
        self.slots[position].is_nullable = outcome.is_ok();
    }

    /// The schema of the field whose name in Rust is `ident`, without the null that a patch may send
    /// for it.
    pub(super) fn into_field(self, ident: &str) -> Option<Value> {
        let slot = self.slots.into_iter().find(|slot| slot.field.ident == ident)?;
        Some(FieldSchema { is_nullable: false, ..slot }.finish())
    }

    /// The schema of the patch.
    pub(crate) fn finish(mut self) -> Value {
        let slots = &mut self.slots.into_iter();
        let mut schema = match self.shape.form {
            Form::Enum(variants) => {
                of_enum(variants, self.shape.lenient, slots, &mut self.stand_in)
            }
            _ => content(self.shape, slots),
        };
        copy_description(&mut self.stand_in, &mut schema);
        schema
    }
}

impl FieldSchema {
    /// The field's final schema. It loses `default`, since a field that is left out of a patch
    /// keeps its value, and `readOnly`, since the patch can set it.
    fn finish(self) -> Value {
        let mut schema = self.schema.unwrap_or(json!(true));
        if let Some(keywords) = schema.as_object_mut() {
            keywords.retain(|keyword, _| keyword != "default" && keyword != "readOnly");
        }
        if self.is_nullable {
            allow_null(&mut schema);
        }
        schema
    }
}

/// Takes the property `field3` or `variant3`, for example, out of the schema of a stand-in.
fn property(stand_in: &mut Value, kind: &str, position: usize) -> Option<Value> {
    Some(stand_in.get_mut("properties")?.get_mut(format!("{kind}{position}"))?.take())
}

fn copy_description(from: &mut Value, schema: &mut Value) {
    if let text @ Value::String(_) = take(from, "description") {
        as_object(schema).insert("description".into(), text);
    }
}

/// The schema of an enum's patch. Each variant takes its fields from `slots` in turn.
fn of_enum(
    variants: &Variants,
    lenient: bool,
    slots: &mut impl Iterator<Item = FieldSchema>,
    stand_in: &mut Value,
) -> Value {
    let place = Surroundings::alone(lenient);
    let alternatives = variants.list.iter().enumerate().map(|(position, variant)| {
        let mut schema = match variants.tagging {
            Tagging::Internal(tag) => {
                let members = members(&variant.shape, slots);
                enums::beside_the_tag(variants, variant, tag, members, &place)
            }
            Tagging::External | Tagging::Adjacent(..) => {
                let mut content = content(&variant.shape, slots);
                enums::allow_null_at(&mut content, &keys::left_over(variants, position));
                enums::under_a_key(variants, variant, content, lenient)
            }
        };
        let mut docs = property(stand_in, "variant", position).unwrap_or_default();
        copy_description(&mut docs, &mut schema);
        schema
    });
    enums::whole(variants, alternatives.collect())
}

/// The schema of a struct, or of what stands under a variant's key.
fn content(shape: &Shape, slots: &mut impl Iterator<Item = FieldSchema>) -> Value {
    let length = shape.fields.len();
    match shape.form {
        Form::Unit => json!({ "type": "null" }),
        Form::Newtype => slots.next().map_or(json!(true), FieldSchema::finish),
        Form::Tuple if length == 0 => json!({ "type": "array", "maxItems": 0 }),
        Form::Tuple => {
            let items: Vec<_> = slots.take(length).map(FieldSchema::finish).collect();
            json!({ "type": "array", "prefixItems": items, "minItems": length, "maxItems": length })
        }
        Form::Object | Form::Enum(_) => {
            object::schema(shape, members(shape, slots), &Surroundings::alone(shape.lenient)).into()
        }
    }
}

/// Takes the fields of `shape` from `slots`. Each becomes a property under its name and under each
/// alias, and a flattened field adds its own properties.
fn members(shape: &Shape, slots: &mut impl Iterator<Item = FieldSchema>) -> MemberSchemas {
    let mut members = MemberSchemas::default();
    for slot in slots.take(shape.fields.len()) {
        if let Some(keys) = slot.field.flattened {
            members.adopt(slot.schema.unwrap_or_default(), keys);
        } else if slot.schema.is_some() {
            let (field, schema) = (slot.field, slot.finish());
            members.properties.extend(keys::of(field).map(|key| (key.into(), schema.clone())));
        }
    }
    members
}
