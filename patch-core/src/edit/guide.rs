//! Tells how each value of a JSON document is merged, and whether it is part of a secret.
//!
//! JSON text does not say which Rust type a value has. So code that descends into a document carries a
//! `Guide` along, and steps into the same field, entry or item of the guide. The guide reads the
//! tables that the derive generates: a `Shape` lists the fields of a struct, and an `Outline` says
//! whether a value is replaced, or merged as a struct, a map or a list.

use alloc::string::{String, ToString};

use super::object_keys::{ObjectKeys, Role};
use crate::error::push_token;
use crate::json::raw::Raw;
use crate::shape::{Field, Form, HOLDS_UNWRITTEN, MASKED, Outline, Shape, Variants};
use crate::wire::MAX_DEPTH;

/// The flags of a field whose JSON may not show all of its value. The field is serialized as a mask
/// such as `"***"`, or holds models that leave some of their data out.
pub(super) const OBSCURE: u32 = MASKED | HOLDS_UNWRITTEN;

/// How one value is merged, and what is known about the fields around it.
#[derive(Clone, Copy)]
pub(super) struct Guide {
    /// How the value is merged. It is never a newtype, since JSON does not show those.
    pub(super) outline: Outline,
    /// Set if the value is replaced whole and is or holds models with protected fields or secrets. It
    /// is the outline that the value would have with `#[partial(nested)]`, which leads to those
    /// models.
    contents: Option<Outline>,
    /// The [`OBSCURE`] field that the value is, or is inside. Of several such fields it is the
    /// outermost secret, or the innermost field if none is a secret.
    pub(super) obscured_by: Option<&'static Field>,
    /// The value is or is inside a `#[partial(via_serde)]` field, which is merged as JSON and then
    /// deserialized. The field's type may treat a null member like an absent one.
    pub(super) is_via_serde: bool,
}

impl Guide {
    /// The guide to a whole document.
    pub(super) fn root(outline: Outline) -> Self {
        Self { outline, contents: None, obscured_by: None, is_via_serde: false }.inside(outline)
    }

    /// The guide to a value with this `outline` inside the current value. Newtypes are unwrapped.
    pub(super) fn inside(mut self, outline: Outline) -> Self {
        self.outline = outline;
        // The loop has a limit because a newtype can contain itself, as `struct A(Option<Box<A>>)`
        // does. The only JSON for such a type is null.
        for _ in 0..MAX_DEPTH {
            let Outline::Model(Shape { form: Form::Newtype, fields: [only], .. }) = self.outline
            else {
                break;
            };
            self = self.enter(only);
        }
        self.is_via_serde |= matches!(self.outline, Outline::Json(Some(_)));
        self
    }

    /// Steps into `field`, without unwrapping newtypes.
    fn enter(self, field: &'static Field) -> Self {
        let is_in_secret = self.obscured_by.is_some_and(Field::is_secret);
        Self {
            outline: field.merged.map_or(Outline::Whole, |outline| outline()),
            contents: field.contents.map(|outline| outline()),
            obscured_by: Some(field)
                .filter(|field| field.is(OBSCURE) && !is_in_secret)
                .or(self.obscured_by),
            ..self
        }
    }

    /// The guide to `field`, if this is the guide to its struct.
    pub(super) fn field(self, field: &'static Field) -> Self {
        let entered = self.enter(field);
        entered.inside(entered.outline)
    }

    /// The guide to an entry or an item with this `outline`, if this is the guide to a map or a list.
    pub(super) fn element(mut self, outline: Outline) -> Self {
        self.contents = match self.contents {
            Some(Outline::Entries { value: inner, .. } | Outline::Items(inner)) => Some(inner()),
            _ => None,
        };
        self.inside(outline)
    }

    /// The guide to the item at `index`, if this is the guide to a list.
    pub(super) fn item(self, index: usize) -> Self {
        match self.outline {
            Outline::Items(item) | Outline::Append { item, .. } | Outline::ByKey { item, .. } => {
                self.element(item())
            }
            Outline::Model(Shape { form: Form::Tuple, fields, .. }) if index < fields.len() => {
                self.field(&fields[index])
            }
            _ => self.opaque(),
        }
    }

    /// The guide to a part of this value about which the shape says nothing.
    pub(super) fn opaque(self) -> Self {
        Self { outline: Outline::Whole, contents: None, ..self }
    }

    /// For a value that is replaced whole: a guide to the models in it, if they have protected fields
    /// or secrets. `None` inside a secret, whose JSON need not look like those models.
    pub(super) fn replaced_models(self) -> Option<Self> {
        let is_visible = matches!(self.outline, Outline::Whole)
            && !self.obscured_by.is_some_and(Field::is_secret);
        self.contents.filter(|_| is_visible).map(Self::root)
    }

    /// Whether an object that is sent here is merged key by key.
    pub(super) fn merges_keys(self) -> bool {
        match self.outline {
            Outline::Model(shape) => matches!(shape.form, Form::Object | Form::Enum(_)),
            outline => matches!(outline, Outline::Json(_) | Outline::Entries { .. }),
        }
    }

    /// Whether the value is a model with a `required` field, so that its patch cannot be empty.
    pub(super) fn requires(self) -> bool {
        matches!(self.outline, Outline::Model(shape) if shape.requires)
    }

    /// Whether a field has `key`, in any variant.
    pub(super) fn knows(self, key: &str) -> bool {
        matches!(self.outline, Outline::Model(shape) if shape.knows(key))
    }

    /// The variants, if the value is an enum.
    pub(super) fn variants(self) -> Option<&'static Variants> {
        match self.outline {
            Outline::Model(Shape { form: Form::Enum(variants), .. }) => Some(variants),
            _ => None,
        }
    }

    /// Calls `visit` with `value` and with each value inside it, also inside replaced models.
    pub(super) fn walk<'a>(self, value: Raw<'a>, visit: &mut dyn FnMut(&Visited<'_, 'a>)) {
        self.walk_from(value, (&mut String::new(), 0), false, visit);
    }

    fn walk_from<'a>(
        self,
        value: Raw<'a>,
        (pointer, depth): (&mut String, u16),
        is_replaced: bool,
        visit: &mut dyn FnMut(&Visited<'_, 'a>),
    ) {
        if let Some(models) = self.replaced_models() {
            return models.walk_from(value, (pointer, depth), true, visit);
        }
        let keys =
            (value.is_object() && self.merges_keys()).then(|| ObjectKeys::of(self, &value, None));
        visit(&Visited { pointer, guide: self, value, keys: keys.as_ref(), is_replaced });
        // Inside a replaced value only masks are of interest.
        let is_opaque = matches!(self.outline, Outline::Whole) && self.obscured_by.is_none();
        if is_opaque || depth > MAX_DEPTH {
            return;
        }
        let length = pointer.len();
        let mut descend = |token: &str, guide: Self, part| {
            push_token(pointer, token);
            guide.walk_from(part, (pointer, depth + 1), is_replaced, visit);
            pointer.truncate(length);
        };
        for (index, item) in value.items().enumerate() {
            descend(&index.to_string(), self.item(index), item);
        }
        for member in value.members() {
            match keys.as_ref().map(|keys| keys.find(&member.key)) {
                None => descend(&member.key, self.opaque(), member.value),
                Some(Some(key)) if !matches!(key.role, Role::Tag(_)) => {
                    descend(&member.key, key.guide, member.value);
                }
                Some(_) => {}
            }
        }
    }
}

/// One value that [`Guide::walk`] has come to.
pub(super) struct Visited<'w, 'a> {
    /// Its JSON Pointer, relative to the value where the walk began.
    pub(super) pointer: &'w str,
    pub(super) guide: Guide,
    pub(super) value: Raw<'a>,
    /// What its keys are, if it is a struct, an enum or a map.
    pub(super) keys: Option<&'w ObjectKeys>,
    /// It is inside a value that is replaced whole, and so is read by its own `Deserialize` and not as
    /// a patch.
    pub(super) is_replaced: bool,
}
