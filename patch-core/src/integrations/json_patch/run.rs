//! Runs the operations, each only if it may read and write where it does.

use alloc::{borrow::Cow, format, string::String, string::ToString, vec::Vec};

use ::json_patch::jsonptr::{Pointer, PointerBuf};
use ::json_patch::{self as rfc, PatchErrorKind, PatchOperation};
use serde_json::{Map, Value};

use super::faults::Faults;
use super::operations::{Action, Operation};
use super::touch::{Origin, Step, Touch};
use crate::json::layout::{Layout, Object, Place, Role, Slot};

use crate::ViolationKind;
use crate::shape::{Outline, READ_ONLY, REDACT, WRITE_ONLY};
use crate::wire::{MAX_DEPTH, Refusal};

/// How many bytes a patch may copy, beyond its own size and that of the fields it names.
pub(super) const COPY_ALLOWANCE: usize = 1 << 20;

impl Object for Map<String, Value> {
    fn has(&self, key: &str) -> bool {
        self.contains_key(key)
    }

    fn text(&self, key: &str) -> Option<Cow<'_, str>> {
        self.get(key)?.as_str().map(Cow::from)
    }
}

/// Runs `operations` on `document`. `None` follows a fault that leaves the document meaningless.
pub(super) fn all(
    place: Place,
    document: &mut Value,
    operations: Vec<Operation>,
    budget: usize,
    faults: &mut Faults,
) -> Option<Touch> {
    let mut runner = Runner { place, document, touch: Touch::default(), budget };
    for (index, Operation { path, action }) in operations.into_iter().enumerate() {
        let Err(fault) = runner.run(index, &path, action) else { continue };
        // After a refused operation, one that cannot run may only have counted on it.
        if !fault.is_fatal || faults.is_empty() {
            let path = fault.from.as_deref().unwrap_or(&path).as_str();
            let member = if fault.from.is_some() { "/from" } else { fault.member };
            faults.push(Some(index), member, path, fault.kind, &fault.message);
        }
        if fault.is_fatal {
            return None;
        }
    }
    Some(runner.touch)
}

/// Why no patch writes `key`, which has `slot` in an object at `place`.
pub(super) fn refusal(place: Place, slot: Option<&Slot>, key: &str) -> (ViolationKind, String) {
    match (slot.map(|slot| slot.role), place.outline) {
        (Some(Role::Withheld(field)), _) if field.is(READ_ONLY) => {
            (ViolationKind::ReadOnly, Refusal::ReadOnly(key).to_string())
        }
        (None, _) if place.knows(key) => (
            ViolationKind::UnknownField,
            format!("unknown field `{key}`: it belongs to another variant"),
        ),
        (_, Outline::Model(shape)) => {
            (ViolationKind::UnknownField, Refusal::Unknown(key, shape).to_string())
        }
        _ => (ViolationKind::UnknownField, "unknown field".into()),
    }
}

struct Fault {
    kind: ViolationKind,
    message: String,
    /// The member of the operation that is wrong, unless it is `from`.
    member: &'static str,
    from: Option<PointerBuf>,
    /// Whether the later operations cannot be judged.
    is_fatal: bool,
}

impl Fault {
    fn forbidden((kind, message): (ViolationKind, String)) -> Self {
        Self { kind, message, member: "/path", from: None, is_fatal: false }
    }

    fn fatal(kind: ViolationKind, member: &'static str, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), member, from: None, is_fatal: true }
    }

    fn of_source(self, from: &Pointer) -> Self {
        Self { from: Some(from.to_buf()), ..self }
    }

    fn nowhere() -> Self {
        Self::fatal(ViolationKind::InvalidValue, "/path", "the document has no such place")
    }
}

/// Where a path leads in the document as it stands.
struct Target {
    /// With each field under the name that the model writes.
    pointer: PointerBuf,
    steps: Vec<Step>,
    forbidden: Option<(ViolationKind, String)>,
    is_masked: bool,
    /// It is or stands in a `redact` field.
    is_secret: bool,
    /// How many steps lead to the first field that the model never writes.
    write_only: Option<usize>,
}

impl Target {
    fn writable(self) -> Result<Self, Fault> {
        match self.forbidden {
            Some(refusal) => Err(Fault::forbidden(refusal)),
            None => Ok(self),
        }
    }

    fn readable(self) -> Result<Self, Fault> {
        let message = "the field is never sent to a client, so it cannot be read";
        match self.write_only {
            Some(_) => Err(Fault::forbidden((ViolationKind::InvalidValue, message.into()))),
            None => Ok(self),
        }
    }
}

struct Runner<'a> {
    place: Place,
    document: &'a mut Value,
    touch: Touch,
    /// How many more bytes may be copied.
    budget: usize,
}

impl Runner<'_> {
    fn run(&mut self, index: usize, path: &Pointer, action: Action) -> Result<(), Fault> {
        match action {
            Action::Add(value) => {
                let target = self.resolve(path).writable()?;
                fits(&target, measure(&value).1)?;
                self.add(index, &target, value, Touch::written(index, Origin::Sent))
            }
            Action::Replace(value) => {
                let target = self.existing(path)?;
                fits(&target, measure(&value).1)?;
                let path = PointerBuf::root();
                self.apply(
                    &target.pointer,
                    PatchOperation::Replace(rfc::ReplaceOperation { path, value }),
                )?;
                self.touch.replace(&target.steps, index, Touch::written(index, Origin::Sent));
                Ok(())
            }
            Action::Remove => {
                let target = self.existing(path)?;
                self.remove(index, &target).map(drop)
            }
            Action::Copy(from) => {
                let source = self.source(&from, false)?;
                let target = self.resolve(path).writable()?;
                self.charge(&source, &target)?;
                let value = self.document.pointer(source.pointer.as_str()).cloned();
                self.add(
                    index,
                    &target,
                    value.unwrap_or_default(),
                    Touch::written(index, Origin::Copied),
                )
            }
            Action::Move(from) => self.relocate(index, &from, path),
            Action::Test(value) => {
                let Target { pointer, steps, .. } = self.resolve(path).readable()?;
                let test = rfc::TestOperation { path: PointerBuf::root(), value };
                self.apply(&pointer, PatchOperation::Test(test)).map_err(|_| {
                    Fault::fatal(
                        ViolationKind::TestFailed,
                        "",
                        "the test failed: that value is not there",
                    )
                })?;
                self.touch.reach(&steps, None).is_tested = true;
                Ok(())
            }
        }
    }

    /// A `move` is a `remove` and an `add`, whose path is read after the removal (RFC 6902, 4.4).
    fn relocate(&mut self, index: usize, from: &Pointer, path: &Pointer) -> Result<(), Fault> {
        let source = self.source(from, true)?;
        if from == path {
            return Ok(());
        }
        if path.starts_with(from) {
            return Err(Fault::fatal(
                ViolationKind::InvalidValue,
                "/path",
                "a value cannot be moved into itself",
            ));
        }
        let planned = self.resolve(path);
        if planned.steps.len() > source.steps.len() {
            self.charge(&source, &planned)?;
        }
        let value = self.document.pointer_mut(source.pointer.as_str()).map(Value::take);

        let known = self.remove(index, &source).map_err(|fault| fault.of_source(from))?;
        let target = self.resolve(path).writable()?;
        let touch = match (&source.steps[..], &target.steps[..]) {
            // An item that changes its position is still the same item.
            ([list @ .., Step::Index(_)], [same @ .., Step::Index(_)]) if list == same => known,
            _ => Touch::written(index, Origin::Copied),
        };
        self.add(index, &target, value.unwrap_or_default(), touch)
    }

    fn add(
        &mut self,
        index: usize,
        target: &Target,
        value: Value,
        touch: Touch,
    ) -> Result<(), Fault> {
        self.insert(&target.pointer, value)?;
        self.touch.add(&target.steps, index, touch);
        Ok(())
    }

    fn remove(&mut self, index: usize, target: &Target) -> Result<Touch, Fault> {
        let (holder, path) = split_last(&target.pointer);
        self.apply(holder, PatchOperation::Remove(rfc::RemoveOperation { path }))?;
        Ok(self.touch.remove(&target.steps, index))
    }

    fn insert(&mut self, pointer: &Pointer, value: Value) -> Result<(), Fault> {
        let (holder, path) = split_last(pointer);
        self.apply(holder, PatchOperation::Add(rfc::AddOperation { path, value }))
    }

    /// Runs `operation` on the value at `place`. json-patch would allocate for each step to it.
    fn apply(&mut self, place: &Pointer, operation: PatchOperation) -> Result<(), Fault> {
        let value = place.resolve_mut(self.document).map_err(|_| Fault::nowhere())?;
        // "Unsafe" only in that a failure is not undone, and a failure ends the run.
        rfc::patch_unsafe(value, &[operation]).map_err(|error| match error.kind {
            PatchErrorKind::InvalidPointer => Fault::nowhere(),
            other => Fault::fatal(ViolationKind::InvalidValue, "", other.to_string()),
        })
    }

    /// The target of a `replace` or a `remove`. A field that is never written counts as being there.
    fn existing(&mut self, path: &Pointer) -> Result<Target, Fault> {
        let target = self.resolve(path).writable()?;
        if target.write_only == Some(target.steps.len()) {
            self.insert(&target.pointer, Value::Null)?;
        }
        Ok(target)
    }

    /// The value that a `copy` or a `move` reads.
    fn source(&self, from: &Pointer, is_removed: bool) -> Result<Target, Fault> {
        let check = || {
            let source = self.resolve(from).readable()?;
            let source = if is_removed { source.writable()? } else { source };
            if source.is_masked {
                let message = "what the field is written as may be a mask, and not its value";
                return Err(Fault::forbidden((ViolationKind::Unrepresentable, message.into())));
            }
            if source.is_secret {
                let message = "the field is a secret, which would not be redacted elsewhere";
                return Err(Fault::forbidden((ViolationKind::InvalidValue, message.into())));
            }
            let exists = self.document.pointer(source.pointer.as_str()).is_some();
            if exists { Ok(source) } else { Err(Fault::nowhere()) }
        };
        check().map_err(|fault| fault.of_source(from))
    }

    /// Takes the size of the value at `source` from the budget, and checks that it fits at `target`.
    fn charge(&mut self, source: &Target, target: &Target) -> Result<(), Fault> {
        let (size, depth) = self.document.pointer(source.pointer.as_str()).map_or((0, 0), measure);
        self.budget = self.budget.checked_sub(size).ok_or_else(|| {
            let message = format!(
                "the patch copies too much: the limit is its own size, that of the fields it names, and {COPY_ALLOWANCE} bytes"
            );
            Fault::fatal(ViolationKind::InvalidValue, "", message)
        })?;
        fits(target, depth)
    }

    fn resolve(&self, path: &Pointer) -> Target {
        let (mut place, mut value) = (self.place, Some(&*self.document));
        let (mut pointer, mut steps) = (PointerBuf::new(), Vec::new());
        let (mut forbidden, mut write_only, mut is_secret) = (None, None, false);
        let nothing = Map::new();
        // A longer path leads nowhere, and neither does this much of it.
        for token in path.tokens().take(usize::from(MAX_DEPTH) + 2) {
            if let Some(Value::Array(items)) = value {
                let index = token.decoded().parse().unwrap_or(items.len());
                (place, value) = (place.item(index), items.get(index));
                steps.push(Step::Index(index));
                pointer.push_back(token);
                continue;
            }
            let (object, mut key) =
                (value.and_then(Value::as_object).unwrap_or(&nothing), token.decoded());
            let holder = if place.merges_keys() { place } else { place.inside(Outline::Whole) };
            let slot = Layout::only_slot(holder, object, &key);
            let slot = slot.as_ref();
            is_secret |= slot
                .is_some_and(|slot| matches!(slot.role, Role::Field(field) if field.is(REDACT)));
            match slot.map(|slot| slot.role) {
                Some(Role::Field(field)) if field.is(WRITE_ONLY) => {
                    write_only = write_only.or(Some(steps.len() + 1));
                }
                // A later operation may switch to a variant that has the key.
                None if place.knows(&key) => {}
                None | Some(Role::Withheld(_)) if forbidden.is_none() => {
                    forbidden = Some(refusal(place, slot, &key));
                }
                _ => {}
            }
            if let Some((written, _)) =
                slot.and_then(Slot::names).filter(|_| !object.contains_key(&*key))
            {
                key = written.into();
            }
            place = slot.map_or(place.inside(Outline::Whole), |slot| slot.place);
            value = object.get(&*key);
            pointer.push_back(&*key);
            steps.push(Step::Key(key.into_owned()));
        }
        Target { pointer, steps, forbidden, is_masked: place.is_masked, is_secret, write_only }
    }
}

/// The pointer of what holds a value, and the value's pointer in that. The root holds itself.
fn split_last(pointer: &Pointer) -> (&Pointer, PointerBuf) {
    pointer
        .split_back()
        .map_or((pointer, PointerBuf::root()), |(holder, last)| (holder, last.into()))
}

/// Fails if a value of `depth` levels would stand too deep at `target`.
fn fits(target: &Target, depth: usize) -> Result<(), Fault> {
    if target.steps.len() + depth <= usize::from(MAX_DEPTH) {
        return Ok(());
    }
    Err(Fault::fatal(ViolationKind::TooDeep, "", Refusal::TooDeep.to_string()))
}

/// About how many bytes `value` is as JSON, and how many levels it has.
fn measure(value: &Value) -> (usize, usize) {
    let add = |(size, depth): (usize, usize), (key, part): (usize, &Value)| {
        let (part_size, part_depth) = measure(part);
        (size + key + part_size, depth.max(part_depth + 1))
    };
    match value {
        Value::Array(items) => items.iter().map(|item| (1, item)).fold((2, 1), add),
        Value::Object(members) => {
            members.iter().map(|(key, member)| (key.len() + 4, member)).fold((2, 1), add)
        }
        Value::String(text) => (text.len() + 2, 0),
        _ => (1, 0),
    }
}
