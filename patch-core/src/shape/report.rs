//! The current location in a patch, and the violations found so far.
//!
//! Merging, building, diffing and composing all go down through a patch with an [`At`]. Each level
//! makes the location of its child on the stack, as in `at.name("home")`, which allocates nothing.
//! Only a call such as `at.fail(…)` writes out the pointer `/home`, and adds a violation to the
//! [`Report`] that all the locations share. The walk then goes on, so that one error lists
//! everything that is wrong.
//!
//! There are two sorts of violation. A *break*, from [`At::fail`], means that part of the patch
//! could not be merged or built, so the validators of the models around it must not run. A
//! validator's verdict, from [`At::verdict`], leaves the model complete, and the other validators
//! still run.

use alloc::{boxed::Box, collections::BTreeSet, string::String, string::ToString, vec::Vec};
use core::cell::{Cell, OnceCell, RefCell, RefMut};
use core::mem;

use super::{Field, KeyName, ONLY, REDACT, Shape, reserved};
use crate::error::push_token;
use crate::{Error, Violation, ViolationKind};

/// How many bytes of memory one error may take. Without a limit, a list of `{}` items that each
/// lack a field would give an error of a hundred times the body's size, and one long key above many
/// bad values would give an error that is quadratic in it.
pub(crate) const BUDGET: usize = 64 << 20;

/// What a violation takes beside its text. A `Vec` that is doubling holds its old and its new buffer,
/// which is three places for each item.
const OVERHEAD: usize = 3 * size_of::<Violation>();

/// The pointer of a violation in two parts: where the validated value is in the stored model, and
/// the pointer that the validator gave from there.
pub(crate) type StoredPointer = (String, String);

/// The violations that one walk over a patch has found. It allocates only when there is one.
#[derive(Default)]
pub struct Report {
    /// Boxed, so that the usual report is quick to make and to drop.
    findings: OnceCell<Box<RefCell<Findings>>>,
    /// How often [`At::fail`] was called.
    breaks: Cell<usize>,
    /// How many differences a diff has found.
    changes: Cell<usize>,
    /// See [`Report::for_layers`].
    is_for_layers: bool,
}

#[derive(Default)]
struct Findings {
    violations: Vec<Violation>,
    /// The memory that the violations take, which is held to [`BUDGET`].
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

    /// Removes the violations. Each comes with its pointer in the stored model, if the report keeps
    /// those.
    pub(crate) fn take(&self) -> impl Iterator<Item = (Violation, Option<StoredPointer>)> + use<> {
        let mut findings = self.findings();
        let mut stored = findings.stored.as_mut().map(mem::take).unwrap_or_default().into_iter();
        mem::take(&mut findings.violations)
            .into_iter()
            .map(move |violation| (violation, stored.next()))
    }

    /// The location of the whole patch.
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

    /// Whether [`BUDGET`] is spent, so that any further violation is dropped.
    pub(crate) fn is_full(&self) -> bool {
        self.findings().bytes >= BUDGET
    }

    /// Ends the walk. Gives the violations as an error, if there are any.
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

/// The violations as an error, with each validator's message once. A rule is reported twice when a
/// validator descends into a struct that also validates itself.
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

/// A location in a patch, with the flags that apply to the value there. It is a linked list on the
/// stack, from the innermost key up to the root.
#[derive(Clone, Copy)]
#[allow(clippy::struct_excessive_bools, reason = "they are independent")]
pub struct At<'a> {
    report: &'a Report,
    /// The parent's location and the way from there to here. `None` at the root.
    segment: Option<(&'a At<'a>, Segment<'a>)>,
    /// Whether the value here is flattened, and so has the same pointer as its parent.
    pub(crate) flattened: bool,
    /// Messages must not show the value here.
    pub(crate) redacted: bool,
    /// Whether a model further up has `ratchet`, and so will decide which violations here count.
    pub(crate) ratcheted: bool,
    /// The patch here is the whole new value of a keyed list's item, or of something in that item.
    /// So what it leaves out is removed or takes its default, apart from protected fields and secrets.
    pub(crate) is_sent_whole: bool,
}

/// One token of a pointer, before it is written out.
#[derive(Clone, Copy)]
enum Segment<'a> {
    /// The key of a field or of a JSON member.
    Name(&'a str),
    /// An item's position in the patch, and in the stored list.
    Index(usize, usize),
    /// The key of a map's entry.
    Key(&'a dyn KeyName),
}

impl At<'_> {
    /// The location of the key `name` in the object here.
    #[inline]
    pub fn name<'b>(&'b self, name: &'b str) -> At<'b> {
        self.child(Segment::Name(name))
    }

    /// The location of the list item at `index`.
    #[inline]
    pub fn index(&self, index: usize) -> At<'_> {
        self.item(index, index)
    }

    /// The location of a keyed list's item, which has the index `sent` in the patch and the index
    /// `stored` in the model. Errors show `sent`, and `ratchet` uses `stored`.
    #[inline]
    pub(crate) fn item(&self, sent: usize, stored: usize) -> At<'_> {
        self.child(Segment::Index(sent, stored))
    }

    /// The root of another `report`, with the flags of this location.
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

    /// The location of a map's entry.
    #[inline]
    pub(crate) fn key<'b>(&'b self, key: &'b dyn KeyName) -> At<'b> {
        self.child(Segment::Key(key))
    }

    #[inline]
    fn child<'b>(&'b self, segment: Segment<'b>) -> At<'b> {
        At { segment: Some((self, segment)), flattened: false, ..*self }
    }

    /// The location of a field that is flattened into the struct here.
    #[inline]
    #[must_use]
    pub fn flatten(&self) -> Self {
        Self { flattened: true, ..*self }
    }

    /// The location of `field`, given that this is the location of its struct.
    #[inline]
    pub(crate) fn field<'b>(&'b self, field: &Field) -> At<'b> {
        let at = match field.flattened {
            Some(_) => self.flatten(),
            None if field.is(ONLY) => *self,
            None => self.name(field.name),
        };
        At { redacted: self.redacted || field.is(REDACT), ..at }
    }

    /// The location of the object that holds the fields of `shape`, given that this is the location
    /// of the struct or enum. The two differ for a variant under a key: in
    /// `{"Card":{"last4":"4242"}}` the fields are at `/Card`.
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

    /// Whether this is the location of the whole patch.
    pub(crate) fn is_root(&self) -> bool {
        self.segment.is_none() && !self.flattened
    }

    /// Whether this location is directly below the root, as `/home` is and `/home/zip` is not.
    pub(crate) fn is_top_level(&self) -> bool {
        self.segment.is_some_and(|(parent, _)| parent.segment.is_none())
    }

    /// The JSON Pointer of this location. Its indexes count the items that were sent.
    pub(crate) fn pointer(&self) -> String {
        self.spell(false)
    }

    /// Writes the pointer. With `as_stored`, its indexes count the items of the stored lists.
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

    /// Records a *break*: a violation after which the value here is incomplete, and must not be
    /// validated.
    #[cold]
    pub(crate) fn fail(&self, kind: ViolationKind, message: &str) {
        self.fail_below(kind, "", message);
    }

    /// Like [`fail`](Self::fail), at a pointer that is relative to this location.
    pub(crate) fn fail_below(&self, kind: ViolationKind, below: &str, message: &str) {
        self.report.breaks.set(self.breaks() + 1);
        self.record(kind, below, message);
    }

    /// Fails if this location ends in a key that `serde_json` reserves. See `reserved.rs`.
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

    /// Records the violations that a validator has returned for the value here. They are not
    /// breaks.
    pub fn verdict(&self, verdict: Result<(), Error>) {
        let Err(error) = verdict else { return };
        for violation in error.violations() {
            self.record(violation.kind(), violation.pointer(), violation.message());
        }
    }

    /// Adds a violation at the pointer `below` this location, without counting a break. Past
    /// [`BUDGET`] it is dropped.
    pub(crate) fn record(&self, kind: ViolationKind, below: &str, message: &str) {
        if self.report.is_full() {
            return;
        }
        let is_ratcheting = self.report.findings().stored.is_some();
        let (pointer, stored) = (self.pointer() + below, is_ratcheting.then(|| self.spell(true)));
        let findings = &mut *self.report.findings();
        if let (Some(all), Some(stored)) = (&mut findings.stored, stored) {
            all.push((stored, below.into()));
        }
        findings.bytes += OVERHEAD + pointer.capacity() + message.len();
        findings.violations.push(Violation::new(kind, pointer, message.into()));
    }

    /// Adds the breaks of the `other` report to those of this one.
    pub(crate) fn add_breaks(&self, other: &Report) {
        self.report.breaks.set(self.breaks() + other.breaks.get());
    }

    /// How often [`fail`](Self::fail) has been called, at any location. A step compares the number
    /// before and after itself to learn whether it has succeeded.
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

    /// How many differences the diff has found, at any location.
    pub(crate) fn changes(&self) -> usize {
        self.report.changes.get()
    }
}
