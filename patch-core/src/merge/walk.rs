//! The way through the fields of one struct, which keeps violations in the order of the fields.

use alloc::{format, vec::Vec};

use super::fields::{self, AnyFields, Fields};
use crate::shape::{At, Field, NULLABLE, OMISSIBLE, ONLY, REQUIRED, Shape};
use crate::{Patch, ViolationKind};

/// Gives each field its place.
pub struct Walk<'a> {
    at: &'a At<'a>,
    shape: &'static Shape,
    breaks: usize,
    /// The fields that are wrongly null or absent and not yet reported, last first.
    wrong: Vec<(usize, Wrong)>,
}

#[derive(Clone, Copy)]
enum Wrong {
    Null,
    Required,
    Needed,
}

impl<'a> Walk<'a> {
    /// Begins at the struct that stands at `at`.
    #[inline]
    pub(crate) fn new(shape: &'static Shape, at: &'a At<'a>) -> Self {
        Self { at, shape, breaks: at.breaks(), wrong: Vec::new() }
    }

    /// Begins at a patch that is stored without reading the row.
    pub fn checking<P: Fields>(patch: &P, at: &'a At<'a>) -> Self {
        let mut walk = Self::new(P::SHAPE, at);
        walk.check_states(patch, false);
        walk
    }

    /// Finds the fields that are wrongly null or absent.
    pub(crate) fn check_states(&mut self, patch: &dyn AnyFields, building: bool) {
        let mut position = 0;
        fields::each(patch, &mut |field, slot| {
            let wrong = match slot.state() {
                Patch::Null if field.flattened.is_some() || !field.is(NULLABLE) => {
                    Some(Wrong::Null)
                }
                Patch::Missing if field.is(REQUIRED) => Some(Wrong::Required),
                Patch::Missing if building && !field.is(OMISSIBLE) => Some(Wrong::Needed),
                _ => None,
            };
            self.wrong.extend(wrong.map(|wrong| (position, wrong)));
            position += 1;
        });
        self.wrong.reverse();
    }

    /// The place of the field at `position`.
    #[inline]
    pub fn field(&mut self, position: usize) -> At<'a> {
        if !self.wrong.is_empty() {
            self.report(position);
        }
        self.at.field(&self.shape.fields[position])
    }

    /// Whether the struct is whole, so that it can be built and validated.
    #[inline]
    pub fn is_whole(&mut self) -> bool {
        if !self.wrong.is_empty() {
            self.report(usize::MAX);
        }
        self.at.breaks() == self.breaks
    }

    #[cold]
    fn report(&mut self, up_to: usize) {
        while let Some((position, wrong)) = self.wrong.pop_if(|(position, _)| *position <= up_to) {
            let field @ Field { name, ident, .. } = &self.shape.fields[position];
            let message = match wrong {
                Wrong::Null if field.flattened.is_some() => {
                    format!("`{ident}` is flattened, so it cannot be null")
                }
                Wrong::Null => format!("`{name}` cannot be null"),
                Wrong::Required | Wrong::Needed if field.is(ONLY) => {
                    format!("the value of `{name}` is missing")
                }
                Wrong::Required => format!("missing field `{name}`: it is required in every patch"),
                Wrong::Needed => {
                    format!("missing field `{name}`: it is required to build a new value")
                }
            };
            let kind = match wrong {
                Wrong::Null => ViolationKind::NullNotAllowed,
                Wrong::Required | Wrong::Needed => ViolationKind::MissingField,
            };
            self.at.field(field).fail(kind, &message);
        }
    }
}
