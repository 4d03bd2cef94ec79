//! The way through the fields of one struct, which keeps violations in the order of the fields.

use alloc::{boxed::Box, format, vec::Vec};

use super::fields::{self, AnyFields, Fields, Shaped};
use crate::shape::{At, Field, NULLABLE, OMISSIBLE, ONLY, REQUIRED, Report, Shape};
use crate::{Error, Patch, ViolationKind};

/// Gives each field its place.
///
/// Nothing that is not inlined borrows it, so that the compiler sees the constant shape in it.
pub struct Walk<'a> {
    at: &'a At<'a>,
    shape: &'static Shape,
    breaks: usize,
    unreported: Option<Box<Unreported>>,
}

impl<'a> Walk<'a> {
    /// Begins at the struct that stands at `at`.
    #[inline]
    pub(crate) fn new(shape: &'static Shape, at: &'a At<'a>) -> Self {
        Self { at, shape, breaks: at.breaks(), unreported: None }
    }

    /// Begins at a patch that is stored without reading the row.
    pub fn checking<P: Fields>(patch: &P, at: &'a At<'a>) -> Self {
        let mut walk = Self::new(P::SHAPE, at);
        walk.check_states(patch, false);
        walk
    }

    /// Finds the fields that are wrongly null or absent.
    #[inline]
    pub(crate) fn check_states(&mut self, patch: &dyn AnyFields, building: bool) {
        self.unreported = Unreported::of(patch, building, self.at.runs_rules());
    }

    /// The place of the field at `position`.
    #[inline]
    pub fn field(&mut self, position: usize) -> At<'a> {
        self.report(position);
        self.at.field(&self.shape.fields[position])
    }

    /// Whether the struct is whole, so that it can be built and validated.
    #[inline]
    pub fn is_whole(&mut self) -> bool {
        self.report(usize::MAX);
        self.at.breaks() == self.breaks
    }

    #[inline]
    fn report(&mut self, up_to: usize) {
        if let Some(unreported) = &mut self.unreported {
            unreported.report(self.shape, up_to, self.at);
        }
    }
}

/// Reports the fields that are wrongly null or absent, of a model at `at` that has no other step.
#[cold]
pub(super) fn report_states(patch: &dyn AnyFields, at: &At<'_>) {
    if let Some(mut unreported) = Unreported::of(patch, false, at.runs_rules()) {
        unreported.report(patch.shape(), usize::MAX, &at.inside(patch.shape()));
    }
}

/// Like [`report_states`], for a whole patch.
pub(super) fn check_states(patch: &dyn AnyFields) -> Result<(), Error> {
    let report = Report::new();
    report_states(patch, &report.root());
    report.finish()
}

/// The positions of the fields that are wrongly null or absent, last first.
struct Unreported(Vec<(usize, Wrong)>);

#[derive(Clone, Copy)]
enum Wrong {
    Null,
    Required,
    Needed,
}

impl Unreported {
    fn of(patch: &dyn AnyFields, building: bool, runs_rules: bool) -> Option<Box<Self>> {
        let (mut position, mut all) = (0, Vec::new());
        fields::each(patch, &mut |field, slot| {
            let wrong = match slot.state() {
                Patch::Null if field.flattened.is_some() || !field.is(NULLABLE) => {
                    Some(Wrong::Null)
                }
                Patch::Missing if field.is(REQUIRED) && (building || runs_rules) => {
                    Some(Wrong::Required)
                }
                Patch::Missing if building && !field.is(OMISSIBLE) => Some(Wrong::Needed),
                _ => None,
            };
            all.extend(wrong.map(|wrong| (position, wrong)));
            position += 1;
        });
        all.reverse();
        (!all.is_empty()).then(|| Box::new(Self(all)))
    }

    #[cold]
    fn report(&mut self, shape: &Shape, up_to: usize, at: &At<'_>) {
        while let Some(&(position, wrong)) = self.0.last().filter(|(next, _)| *next <= up_to) {
            self.0.pop();
            let field @ Field { name, ident, .. } = &shape.fields[position];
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
            at.field(field).fail(kind, &message);
        }
    }
}
