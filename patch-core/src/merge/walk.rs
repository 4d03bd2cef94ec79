//! Reports the fields of a patch that are wrongly null or absent, in order with all other
//! violations.
//!
//! Such fields are found in one pass before the struct's fields are merged or built. Reporting them
//! at once would put a null in the third field ahead of a violation inside the first. So `Walk`
//! holds each one back until the generated code reaches its position.

use alloc::{boxed::Box, format, vec::Vec};

use super::fields::{self, AnyFields, Fields, Shaped};
use crate::shape::{At, Field, NULLABLE, OMISSIBLE, ONLY, REQUIRED, Report, Shape};
use crate::{Error, Patch, ViolationKind};

/// A cursor over the fields of one struct. Generated code asks it for the location of each field in
/// turn.
///
/// Pass a `Walk` only to functions that are inlined. The optimizer can then see that `shape` is a
/// constant.
pub struct Walk<'a> {
    at: &'a At<'a>,
    shape: &'static Shape,
    /// How many parts of the patch had failed to merge or build when the walk began.
    breaks: usize,
    unreported: Option<Box<Unreported>>,
}

impl<'a> Walk<'a> {
    /// Starts a walk over the struct whose fields are at `at`.
    #[inline]
    pub(crate) fn new(shape: &'static Shape, at: &'a At<'a>) -> Self {
        Self { at, shape, breaks: at.breaks(), unreported: None }
    }

    /// Starts a walk for the SQL integrations, which write a patch to a database row without
    /// loading the model. The patch is checked for fields that are wrongly null or absent.
    pub fn checking<P: Fields>(patch: &P, at: &'a At<'a>) -> Self {
        let mut walk = Self::new(P::SHAPE, at);
        walk.check_states(patch, false);
        walk
    }

    /// Finds the fields that are wrongly null or absent, to be reported as the walk reaches them.
    /// When `building` a new value, every field without a default must be sent.
    #[inline]
    pub(crate) fn check_states(&mut self, patch: &dyn AnyFields, building: bool) {
        self.unreported = Unreported::of(patch, building, self.at.runs_rules());
    }

    /// The location of the field at `position`. First reports the wrongly null or absent fields up
    /// to and including that field.
    #[inline]
    pub fn field(&mut self, position: usize) -> At<'a> {
        self.report(position);
        self.at.field(&self.shape.fields[position])
    }

    /// Reports the remaining fields that are wrongly null or absent. Then tells whether every field
    /// was merged or built, so that the struct can be constructed and validated.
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

/// Reports all wrongly null or absent fields at once. This is for a model whose fields are only
/// swapped, which has no other violations to keep in order.
#[cold]
pub(super) fn report_states(patch: &dyn AnyFields, at: &At<'_>) {
    if let Some(mut unreported) = Unreported::of(patch, false, at.runs_rules()) {
        unreported.report(patch.shape(), usize::MAX, &at.inside(patch.shape()));
    }
}

/// Like [`report_states`] at the root of a patch, and returns the violations as an error.
pub(super) fn check_states(patch: &dyn AnyFields) -> Result<(), Error> {
    let report = Report::new();
    report_states(patch, &report.root());
    report.finish()
}

/// The positions of the fields that are wrongly null or absent, last first.
struct Unreported(Vec<(usize, Wrong)>);

#[derive(Clone, Copy)]
enum Wrong {
    /// The field is null, and cannot be.
    Null,
    /// The field is absent, and has `#[partial(required)]`.
    Required,
    /// The field is absent from a patch that builds a new value, and has no default.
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
