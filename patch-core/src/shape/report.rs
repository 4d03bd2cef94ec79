//! The place a walk over a patch has reached, and what it has found.

use alloc::{boxed::Box, collections::BTreeSet, string::String, string::ToString, vec::Vec};
use core::cell::{Cell, OnceCell, RefCell, RefMut};
use core::mem;

use super::{Field, KeyName, ONLY, REDACT, Shape, reserved};
use crate::error::push_token;
use crate::{Error, Violation, ViolationKind};

/// How many bytes of pointers and messages one error holds. One long key above many bad ones
/// would otherwise make the error quadratic in the size of the patch.
pub(crate) const BUDGET: usize = 64 << 20;

/// Where a validator stands in the stored model, and the pointer that it gives from there.
pub(crate) type StoredPointer = (String, String);

/// What one walk has found. It allocates only for a violation.
#[derive(Default)]
pub struct Report {
    /// Boxed, so that the usual report is quick to make and to drop.
    findings: OnceCell<Box<RefCell<Findings>>>,
    breaks: Cell<usize>,
    changes: Cell<usize>,
    /// See [`Report::for_layers`].
    is_for_layers: bool,
}

#[derive(Default)]
struct Findings {
    violations: Vec<Violation>,
    bytes: usize,
    /// Under `ratchet`: where each violation stands in the stored model.
    stored: Option<Vec<StoredPointer>>,
}

impl Report {
    /// An empty report.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// A report that also keeps where each violation stands in the stored model.
    pub(crate) fn ratcheting() -> Self {
        let report = Self::new();
        report.findings().stored = Some(Vec::new());
        report
    }

    /// A report for merging layers of configuration. That differs from `apply` in two ways:
    /// [`At::runs_rules`] and [`At::builds_on_defaults`].
    pub(crate) fn for_layers() -> Self {
        Self { is_for_layers: true, ..Self::default() }
    }

    fn findings(&self) -> RefMut<'_, Findings> {
        self.findings.get_or_init(Box::default).borrow_mut()
    }

    /// Each violation, with its pointer in the stored model if the report keeps those.
    pub(crate) fn take(&self) -> impl Iterator<Item = (Violation, Option<StoredPointer>)> + use<> {
        let mut findings = self.findings();
        let mut stored = findings.stored.as_mut().map(mem::take).unwrap_or_default().into_iter();
        mem::take(&mut findings.violations)
            .into_iter()
            .map(move |violation| (violation, stored.next()))
    }

    /// The place of the whole patch.
    #[inline]
    pub fn root(&self) -> At<'_> {
        At {
            report: self,
            segment: None,
            flattened: false,
            redacted: false,
            ratcheted: false,
            is_sent_whole: false,
        }
    }

    /// Whether there is no violation.
    #[inline]
    pub(crate) fn is_clean(&self) -> bool {
        self.findings.get().is_none_or(|findings| findings.borrow().violations.is_empty())
    }

    /// The violations, if there are any.
    #[inline]
    pub fn finish(self) -> Result<(), Error> {
        self.findings.into_inner().map_or(Ok(()), outcome)
    }
}

#[cold]
#[allow(clippy::boxed_local, reason = "it is freed here, off the usual path")]
fn outcome(findings: Box<RefCell<Findings>>) -> Result<(), Error> {
    let violations = findings.into_inner().violations;
    if violations.is_empty() { Ok(()) } else { Err(without_repeats(violations)) }
}

/// A rule is reported twice when a validator dives into a struct that also validates itself.
fn without_repeats(mut violations: Vec<Violation>) -> Error {
    let mut seen = BTreeSet::new();
    let keep: Vec<bool> = violations
        .iter()
        .map(|v| v.kind() != ViolationKind::Invalid || seen.insert((v.pointer(), v.message())))
        .collect();
    let mut keep = keep.into_iter();
    violations.retain(|_| keep.next() == Some(true));
    Error::many(violations)
}

/// A place in a patch: a list on the stack, spelled out as a pointer only on demand.
#[derive(Clone, Copy)]
pub struct At<'a> {
    report: &'a Report,
    segment: Option<(&'a At<'a>, Segment<'a>)>,
    /// The value here is flattened, so this is its parent's place too.
    pub(crate) flattened: bool,
    /// Messages must not show the value here.
    pub(crate) redacted: bool,
    /// A model above has `ratchet`, and judges the violations here.
    pub(crate) ratcheted: bool,
    /// The patch here is the whole new value of a keyed list's item, or of something in that item.
    /// So what it leaves out is removed or takes its default, apart from protected fields and secrets.
    pub(crate) is_sent_whole: bool,
}

#[derive(Clone, Copy)]
enum Segment<'a> {
    Name(&'a str),
    /// An item's position in the patch, and in the stored list.
    Index(usize, usize),
    Key(&'a dyn KeyName),
}

impl At<'_> {
    /// The place of the member `name`.
    #[inline]
    pub fn name<'b>(&'b self, name: &'b str) -> At<'b> {
        self.child(Segment::Name(name))
    }

    /// The place of the item at `index`.
    #[inline]
    pub fn index(&self, index: usize) -> At<'_> {
        self.item(index, index)
    }

    /// The place of the item that is `sent` at one position and `stored` at another.
    #[inline]
    pub(crate) fn item(&self, sent: usize, stored: usize) -> At<'_> {
        self.child(Segment::Index(sent, stored))
    }

    /// This place, as the root of another report.
    pub(crate) fn moved_to<'b>(&self, report: &'b Report) -> At<'b> {
        At {
            report,
            segment: None,
            flattened: self.flattened,
            redacted: self.redacted,
            ratcheted: self.ratcheted,
            is_sent_whole: self.is_sent_whole,
        }
    }

    /// Whether validators, `validate_change`, `immutable` and `required` are checked. They are not
    /// between layers of configuration, where only the final result must be valid.
    #[inline]
    pub(crate) fn runs_rules(&self) -> bool {
        !self.report.is_for_layers
    }

    /// Whether a field of a new value is merged onto its default, as layers of configuration are.
    /// Otherwise a field that is sent is built from its patch alone, as serde would build it.
    #[inline]
    pub(crate) fn builds_on_defaults(&self) -> bool {
        self.report.is_for_layers
    }

    #[inline]
    pub(crate) fn key<'b>(&'b self, key: &'b dyn KeyName) -> At<'b> {
        self.child(Segment::Key(key))
    }

    #[inline]
    fn child<'b>(&'b self, segment: Segment<'b>) -> At<'b> {
        At { segment: Some((self, segment)), flattened: false, ..*self }
    }

    /// The place of a field that is flattened into the struct at this place.
    #[inline]
    #[must_use]
    pub fn flatten(&self) -> Self {
        Self { flattened: true, ..*self }
    }

    /// The place of `field`, if this is the place of its struct.
    #[inline]
    pub(crate) fn field<'b>(&'b self, field: &Field) -> At<'b> {
        let at = match field.flattened {
            Some(_) => self.flatten(),
            None if field.is(ONLY) => *self,
            None => self.name(field.name),
        };
        At { redacted: self.redacted || field.is(REDACT), ..at }
    }

    /// The place of the fields of `shape`, if this is the place of its struct or its enum.
    #[inline]
    #[must_use]
    pub fn inside<'b>(&'b self, shape: &Shape) -> At<'b> {
        shape.under.map_or(*self, |key| self.name(key))
    }

    /// Whether a secret or an `immutable` field that is not sent keeps its stored value, where
    /// `make_overwrite` would otherwise send its default.
    #[inline]
    pub fn keeps_secrets(&self) -> bool {
        self.is_sent_whole
    }

    /// Whether this is the place of the whole patch.
    pub(crate) fn is_root(&self) -> bool {
        self.segment.is_none() && !self.flattened
    }

    /// Whether this is a member of the whole patch.
    pub(crate) fn is_top_level(&self) -> bool {
        self.segment.is_some_and(|(parent, _)| parent.segment.is_none())
    }

    pub(crate) fn pointer(&self) -> String {
        self.spell(false)
    }

    fn spell(&self, as_stored: bool) -> String {
        let Some((parent, segment)) = self.segment else {
            return String::new();
        };
        let mut pointer = parent.spell(as_stored);
        match segment {
            Segment::Name(name) => push_token(&mut pointer, name),
            Segment::Index(sent, stored) => {
                push_token(&mut pointer, &(if as_stored { stored } else { sent }).to_string());
            }
            Segment::Key(key) => push_token(&mut pointer, &key.spelled()),
        }
        pointer
    }

    /// Records a violation that leaves no merged model to validate.
    #[cold]
    pub(crate) fn fail(&self, kind: ViolationKind, message: &str) {
        self.fail_below(kind, "", message);
    }

    /// Like [`fail`](Self::fail), at a pointer that is relative to this place.
    pub(crate) fn fail_below(&self, kind: ViolationKind, below: &str, message: &str) {
        self.report.breaks.set(self.breaks() + 1);
        self.record(kind, below, message);
    }

    /// Fails if this is the place of a key that `serde_json` keeps for itself.
    pub fn refuse_reserved_key(&self) {
        let is_reserved = match self.segment {
            Some((_, Segment::Name(name))) => reserved::is_reserved(name),
            Some((_, Segment::Key(key))) => key.is_reserved_key(),
            _ => false,
        };
        if is_reserved {
            self.fail(ViolationKind::InvalidValue, reserved::MESSAGE);
        }
    }

    /// Records that `diff` or `then` has no patch to give.
    #[cold]
    pub(crate) fn unrepresentable(&self, message: &str) {
        self.fail(ViolationKind::Unrepresentable, message);
    }

    /// Records a validator's verdict on the value at this place.
    pub fn verdict(&self, verdict: Result<(), Error>) {
        let Err(error) = verdict else { return };
        for violation in error.violations() {
            self.record(violation.kind(), violation.pointer(), violation.message());
        }
    }

    pub(crate) fn record(&self, kind: ViolationKind, below: &str, message: &str) {
        if self.report.findings().bytes >= BUDGET {
            return;
        }
        let is_ratcheting = self.report.findings().stored.is_some();
        let (pointer, stored) = (self.pointer() + below, is_ratcheting.then(|| self.spell(true)));
        let findings = &mut *self.report.findings();
        if let (Some(all), Some(stored)) = (&mut findings.stored, stored) {
            all.push((stored, below.into()));
        }
        findings.bytes += pointer.len() + message.len();
        findings.violations.push(Violation::new(kind, pointer, message.into()));
    }

    /// Counts the calls of `fail` on another report as this one's.
    pub(crate) fn add_breaks(&self, other: &Report) {
        self.report.breaks.set(self.breaks() + other.breaks.get());
    }

    /// How often the walk has called `fail`.
    #[inline]
    pub fn breaks(&self) -> usize {
        self.report.breaks.get()
    }

    /// Runs `step`, and tells whether it finished without calling [`fail`](Self::fail).
    #[inline]
    pub(crate) fn passes(&self, step: impl FnOnce()) -> bool {
        let breaks = self.breaks();
        step();
        self.breaks() == breaks
    }

    /// Records that a diff has met a difference.
    pub(crate) fn note_change(&self) {
        self.report.changes.set(self.changes() + 1);
    }

    pub(crate) fn changes(&self) -> usize {
        self.report.changes.get()
    }
}
