//! Runs the operations of a JSON Patch on the stored document, as RFC 6902 defines them.
//!
//! Whether the result is a permitted edit is judged later, by `edit/translate/`, which compares it
//! with the stored document. This file refuses what that comparison could not see: an operation that
//! reads a secret, or that writes a read-only or unknown field, even if a later operation undoes the
//! write.

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::mem;

use super::blame::Blame;
use super::operations::{Action, Operation, Pointer};
use super::working::{Content, Working};
use crate::ViolationKind::{self, InvalidValue, TestFailed, TooDeep, Unrepresentable};
use crate::edit::guide::{Guide, OBSCURE};
use crate::edit::losses::secret_places;
use crate::edit::object_keys::{ObjectKey, ObjectKeys, Role, Tags, why_forbidden};
use crate::edit::trace::{Marks, Origin};
use crate::json::raw::Raw;
use crate::json::raw_writer::RawWriter;
use crate::shape::{REDACT, Shape, WRITE_ONLY};
use crate::wire::{MAX_DEPTH, Refusal};

/// How many bytes a patch may copy, beyond its own size and that of the stored document.
pub(super) const COPY_ALLOWANCE: usize = 1 << 20;

/// Runs `operations` on `stored`, copying at most `budget` bytes. It gives the new document, unless an
/// operation failed in a way that leaves the document meaningless.
pub(super) fn all<'a>(
    guide: Guide,
    stored: Raw<'a>,
    operations: Vec<Operation<'a>>,
    budget: usize,
    blame: &mut Blame,
) -> Option<Working<'a>> {
    let mut runner = Runner { guide, document: Working::of(stored), budget, index: 0 };
    for Operation { path, action } in operations {
        if let Err(stop) = runner.run(&path, action) {
            // A fatal error after a refused operation is not reported. It may only be a consequence,
            // as when the refused operation would have added the path.
            if !stop.is_fatal || blame.is_empty() {
                let (member, path) =
                    stop.from.as_deref().map_or((stop.member, &*path.0), |it| ("/from", it));
                blame.push(Some(runner.index), member, path, stop.kind, &stop.message);
            }
            if stop.is_fatal {
                return None;
            }
        }
        runner.index += 1;
    }
    Some(runner.document)
}

/// Why an operation did not run.
struct Stop {
    kind: ViolationKind,
    message: String,
    /// The member of the operation that is wrong, unless that is `from`.
    member: &'static str,
    from: Option<String>,
    /// Whether the later operations cannot be judged.
    is_fatal: bool,
}

impl Stop {
    fn forbidden(kind: ViolationKind, message: impl Into<String>) -> Self {
        Self { is_fatal: false, ..Self::fatal(kind, "/path", message) }
    }

    fn fatal(kind: ViolationKind, member: &'static str, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), member, from: None, is_fatal: true }
    }

    fn nowhere() -> Self {
        Self::fatal(InvalidValue, "/path", "the document has no such place")
    }

    fn of_source(self, from: &Pointer<'_>) -> Self {
        Self { from: Some(from.0.to_string()), ..self }
    }
}

/// One step of a path.
#[derive(PartialEq, Eq)]
enum PathStep {
    /// A key, under the name that the model writes.
    Key(String),
    /// A position in a list. Past the end if the token is no index.
    Index(usize),
}

/// Where a path leads in the document as it stands.
#[derive(Default)]
struct Destination {
    steps: Vec<PathStep>,
    /// The guide to the value there.
    guide: Option<Guide>,
    /// Why no operation may write there.
    forbidden: Option<(ViolationKind, String)>,
    /// The place is or is inside a field whose JSON may not be its value, such as a mask `"***"`.
    is_obscure: bool,
    /// The place is or is inside a `redact` field.
    is_secret: bool,
    /// How many steps lead to the first field on the path that is never serialized
    /// (`skip_serializing`).
    write_only: Option<usize>,
}

impl Destination {
    fn writable(mut self) -> Result<Self, Stop> {
        self.forbidden
            .take()
            .map_or(Ok(self), |(kind, message)| Err(Stop::forbidden(kind, message)))
    }

    fn readable(self) -> Result<Self, Stop> {
        let message = "the field is never sent to a client, so it cannot be read";
        self.write_only.map_or(Ok(self), |_| Err(Stop::forbidden(InvalidValue, message)))
    }

    /// Whether the place is itself a field that is never serialized. The document lacks such a field,
    /// but `replace` and `remove` treat it as present.
    fn is_write_only(&self) -> bool {
        self.write_only == Some(self.steps.len())
    }

    /// Whether this place and `other` are items of one list.
    fn is_in_list_of(&self, other: &Self) -> bool {
        use PathStep::Index;
        matches!(
            (&self.steps[..], &other.steps[..]),
            ([list @ .., Index(_)], [other_list @ .., Index(_)]) if list == other_list
        )
    }

    /// Whether the value here is of a type that has a secret in it.
    fn may_hold_secrets(&self) -> bool {
        let has_secret = |shape: &Shape| shape.fields.iter().any(|it| it.is(REDACT | OBSCURE));
        self.guide
            .is_some_and(|it| it.replaced_models().is_some() || it.outline.any_shape(&has_secret))
    }

    /// Fails if a value of `depth` levels would stand too deep here.
    fn fits(&self, depth: usize) -> Result<(), Stop> {
        let fits = self.steps.len() + depth <= usize::from(MAX_DEPTH);
        if fits { Ok(()) } else { Err(Stop::fatal(TooDeep, "", Refusal::TooDeep.to_string())) }
    }
}

struct Runner<'a> {
    guide: Guide,
    document: Working<'a>,
    /// How many more bytes may be copied.
    budget: usize,
    /// The index of the operation that is running.
    index: usize,
}

impl<'a> Runner<'a> {
    fn run(&mut self, path: &Pointer<'_>, action: Action<'a>) -> Result<(), Stop> {
        match action {
            Action::Add(value) => {
                let target = self.resolve(path).writable()?;
                target.fits(value.depth())?;
                self.add(&target, Working::of(value), Some(Origin::Sent))
            }
            Action::Replace(value) => {
                let target = self.resolve(path).writable()?;
                target.fits(value.depth())?;
                self.replace(&target, value)
            }
            Action::Remove => match self.resolve(path).writable()? {
                // The stored document lacks this field too, so a removal would not show as a
                // difference. A null does.
                target if target.is_write_only() => self.replace(&target, Raw::NULL),
                target => self.remove(&target).map(drop),
            },
            Action::Copy(from) => {
                let source = self.source(&from, false)?;
                let target = self.resolve(path).writable()?;
                let value = self.charge(&source, &target)?.clone();
                keeps_secrets(&value, &source, &target).map_err(|stop| stop.of_source(&from))?;
                self.add(&target, value, Some(Origin::Copied))
            }
            Action::Move(from) => self.relocate(&from, path),
            Action::Test(expected) => {
                let target = self.resolve(path).readable()?;
                let holds = self.reach(&target.steps, false).is_some_and(|found| {
                    let mut json = RawWriter::new(0);
                    found.marks.is_tested = true;
                    found.write(&mut json);
                    expected.is_same(json.root())
                });
                let message = "the test failed: that value is not there";
                if holds { Ok(()) } else { Err(Stop::fatal(TestFailed, "", message)) }
            }
        }
    }

    /// A `move` is a `remove` and an `add`, whose path is read after the removal (RFC 6902, 4.4).
    fn relocate(&mut self, from: &Pointer<'_>, path: &Pointer<'_>) -> Result<(), Stop> {
        let source = self.source(from, true)?;
        match path.0.strip_prefix(&*from.0) {
            Some("") => return Ok(()),
            Some(below) if below.starts_with('/') => {
                return Err(Stop::fatal(
                    InvalidValue,
                    "/path",
                    "a value cannot be moved into itself",
                ));
            }
            _ => {}
        }
        // A move to a deeper place may exceed the depth limit, and one to another place may expose a
        // secret. To find that out costs as much as a copy, and so is charged to the budget.
        let planned = self.resolve(path);
        let may_expose = !source.is_in_list_of(&planned) && source.may_hold_secrets();
        if may_expose || planned.steps.len() > source.steps.len() {
            let value = self.charge(&source, &planned)?;
            keeps_secrets(value, &source, &planned).map_err(|stop| stop.of_source(from))?;
        }
        let value = self.remove(&source).map_err(|stop| stop.of_source(from))?;
        let target = self.resolve(path).writable()?;
        // An item that only changes its position is still the same item.
        let origin = (!source.is_in_list_of(&target)).then_some(Origin::Copied);
        self.add(&target, value, origin)
    }

    /// Adds `value` at `target`. With an `origin` it is marked as a new value there.
    fn add(
        &mut self,
        target: &Destination,
        mut value: Working<'a>,
        origin: Option<Origin>,
    ) -> Result<(), Stop> {
        if origin.is_some() {
            value.marks = Marks { origin, ..Marks::default() };
        }
        value.marks.last_operation = Some(self.index);
        let Some((last, holder)) = target.steps.split_last() else {
            self.document = value;
            return Ok(());
        };
        match (self.reach(holder, true).map(Working::open), last) {
            (Some(Content::List(items)), PathStep::Index(index)) if *index <= items.len() => {
                items.insert(*index, value);
            }
            (Some(Content::Object(object)), PathStep::Key(key)) => {
                let member = object.entry(key);
                let was_removed = member.is_removed() && member.marks.origin.is_some();
                value.marks.is_renewed = was_removed || member.marks.is_renewed;
                *member = value;
            }
            _ => return Err(Stop::nowhere()),
        }
        Ok(())
    }

    fn replace(&mut self, target: &Destination, value: Raw<'a>) -> Result<(), Stop> {
        if target.is_write_only() {
            return self.add(target, Working::of(value), Some(Origin::Sent));
        }
        let old = self.reach(&target.steps, true).ok_or_else(Stop::nowhere)?;
        old.content = Content::Text(value);
        old.marks.origin = Some(Origin::Sent);
        Ok(())
    }

    /// Removes the value at `target`, and gives it.
    fn remove(&mut self, target: &Destination) -> Result<Working<'a>, Stop> {
        let (last, holder) = target.steps.split_last().ok_or_else(Stop::nowhere)?;
        let mut gone = Working::new(Content::Removed);
        (gone.marks.origin, gone.marks.last_operation) = (Some(Origin::Sent), Some(self.index));
        let removed = match (self.reach(holder, true).map(Working::open), last) {
            (Some(Content::List(items)), PathStep::Index(index)) => items.remove(*index),
            (Some(Content::Object(object)), PathStep::Key(key)) => {
                object.get_mut(key).map(|member| mem::replace(member, gone))
            }
            _ => None,
        };
        removed.ok_or_else(Stop::nowhere)
    }

    /// Resolves the `from` of a `copy` or a `move`, and checks that it exists and may be read. With
    /// `is_removed`, as for a `move`, it must also be writable.
    fn source(&mut self, from: &Pointer<'_>, is_removed: bool) -> Result<Destination, Stop> {
        let mut check = || {
            let source = self.resolve(from).readable()?;
            let source = if is_removed { source.writable()? } else { source };
            if source.is_obscure {
                let message = "what the field is written as may be a mask, and not its value";
                return Err(Stop::forbidden(Unrepresentable, message));
            }
            if source.is_secret {
                let message = "the field is a secret, which would not be redacted elsewhere";
                return Err(Stop::forbidden(InvalidValue, message));
            }
            self.reach(&source.steps, false).ok_or_else(Stop::nowhere)?;
            Ok(source)
        };
        check().map_err(|stop| stop.of_source(from))
    }

    /// Takes the size of the value at `source` from the budget, checks that it fits at `target`, and
    /// gives it.
    fn charge(&mut self, source: &Destination, target: &Destination) -> Result<&Working<'a>, Stop> {
        let (size, depth) = self.reach(&source.steps, false).map_or((0, 0), |it| it.measure());
        self.budget = self.budget.checked_sub(size).ok_or_else(|| {
            let message = format!(
                "the patch copies too much: the limit is its own size, that of the document, and \
                 {COPY_ALLOWANCE} bytes"
            );
            Stop::fatal(InvalidValue, "", message)
        })?;
        target.fits(depth)?;
        self.reach(&source.steps, false).map(|value| &*value).ok_or_else(Stop::nowhere)
    }

    /// The value that `steps` lead to. If the operation `writes` there, each value on the way is marked.
    fn reach(&mut self, steps: &[PathStep], writes: bool) -> Option<&mut Working<'a>> {
        let (mut value, operation) = (&mut self.document, Some(self.index).filter(|_| writes));
        for step in steps {
            value.marks.last_operation = operation.or(value.marks.last_operation);
            value = match (value.open(), step) {
                (Content::List(items), PathStep::Index(index)) => items.get_mut(*index)?,
                (Content::Object(object), PathStep::Key(key)) => object.get_mut(key)?,
                _ => return None,
            };
        }
        value.marks.last_operation = operation.or(value.marks.last_operation);
        Some(value)
    }

    /// Follows `path` through the document and the model's shape together.
    ///
    /// The document tells whether a token is a list index or a key, and which variant an enum has. The
    /// shape tells which field a key is, and so whether the place may be read and written. The place
    /// need not exist: the operation finds that out when it follows the steps.
    fn resolve(&mut self, path: &Pointer<'_>) -> Destination {
        let (mut guide, mut value) = (self.guide, Some(&mut self.document));
        let mut found = Destination::default();
        // Inside a list's item or an enum's variant, a write to a read-only field is not refused here.
        // A diff library removes an item by rewriting every later item, ids included, and switches a
        // variant key by key. Only the final document shows whether such a field has really changed.
        let mut is_judged_later = false;
        // No document is deep enough for this many steps. So a longer path can be cut here, and still
        // fails.
        for token in path.tokens().take(usize::from(MAX_DEPTH) + 2) {
            let object = match value.map(Working::open) {
                Some(Content::List(items)) => {
                    let index = if token == "-" { items.len() } else { parse_index(&token) };
                    (guide, value, is_judged_later) =
                        (guide.item(index), items.get_mut(index), true);
                    found.steps.push(PathStep::Index(index));
                    continue;
                }
                Some(Content::Object(object)) => Some(object),
                _ => None,
            };
            let tags = object.as_deref().map_or(&Raw::NULL as &dyn Tags, |object| object);
            let holder = if guide.merges_keys() { guide } else { guide.opaque() };
            let key = ObjectKeys::only(holder, tags, &token);
            let key = key.as_ref();
            is_judged_later |= key.map_or_else(|| guide.knows(&token), |key| key.of_enum.is_some());
            match key.map(|key| key.role) {
                Some(Role::Field(field, _)) => {
                    found.is_secret |= field.is(REDACT) && field.is_secret();
                    if field.is(WRITE_ONLY) {
                        found.write_only.get_or_insert(found.steps.len() + 1);
                    }
                }
                None | Some(Role::Withheld(..)) if !is_judged_later => {
                    found.forbidden.get_or_insert_with(|| why_forbidden(guide, key, &token));
                }
                _ => {}
            }
            // An alias is another name for the field's place.
            let written = key.and_then(ObjectKey::names).filter(|_| !tags.has(&token));
            let name = written.map_or(&*token, |(written, _)| written);
            guide = key.map_or(guide.opaque(), |key| key.guide);
            value = object.and_then(|object| object.get_mut(name));
            found.steps.push(PathStep::Key(name.into()));
        }
        Destination { guide: Some(guide), is_obscure: guide.obscured_by.is_some(), ..found }
    }
}

/// Fails if putting `value` at `target` would turn one of its secrets into an ordinary value. For example,
/// copying a struct with a `redact` field into a `serde_json::Value` would show that field in `Debug`.
/// A field that is a secret at both `source` and `target` is judged later, by `edit/translate/`.
fn keeps_secrets(
    value: &Working<'_>,
    source: &Destination,
    target: &Destination,
) -> Result<(), Stop> {
    let mut json = RawWriter::new(0);
    value.write(&mut json);
    let [before, after] = [source, target]
        .map(|place| place.guide.map(|it| secret_places(it, json.root())).unwrap_or_default());
    let message = "the value holds a secret, which would not be one where it is put";
    if before.is_subset(&after) { Ok(()) } else { Err(Stop::forbidden(Unrepresentable, message)) }
}

/// The index that `token` is, or one past any list. RFC 6901 allows no sign and no leading zero.
fn parse_index(token: &str) -> usize {
    let is_index = token == "0" || token.starts_with(|first| matches!(first, '1'..='9'));
    token.parse().ok().filter(|_| is_index).unwrap_or(usize::MAX)
}
