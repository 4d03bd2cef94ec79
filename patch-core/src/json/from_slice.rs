//! Parses a JSON request body into a patch, or into an error that says where and what is wrong.
//!
//! A valid body is read once, straight from the text, and nothing is spent on tracking positions.
//! Only after a failure is the text buffered as a *tree* and deserialized again. Reading from a
//! tree can continue after a bad entry and knows where each value is, so `{"age":"x","nmae":1}` is
//! reported at both `/age` and `/nmae`.

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::cell::RefCell;

use serde::Deserialize;
use serde::de::{DeserializeSeed, IgnoredAny, MapAccess};

use super::raw::{Raw, RawDocument};
use crate::wire::tree::{Buffer, Failure, LIMIT, Misread, Node, Reading, Replay};
use crate::wire::{Depth, MAX_DEPTH, Refusal, Watch, Watched};
use crate::{Error, Violation, ViolationKind, guesses};

/// About how many bytes of pointers one error may hold.
const POINTER_BYTES: usize = 1 << 20;

/// Reads a patch from JSON, such as a request body.
///
/// Unlike `serde_json::from_slice`, it reports several mistakes at once, each with a
/// [`kind`](crate::Violation::kind) and a [`pointer`](crate::Violation::pointer). It can read any other
/// `Deserialize` type too. A UTF-8 byte order mark is skipped. [The manual](crate::manual::reading) lists
/// what is refused.
///
/// ```
/// use patch_core::{Partial, from_slice};
///
/// #[derive(Partial)]
/// struct User {
///     name: String,
///     bio: Option<String>,
/// }
///
/// let patch: UserPatch = from_slice(br#"{"bio":null}"#)?;
/// assert_eq!(patch, UserPatch::default().clear_bio());
///
/// let error = from_slice::<UserPatch>(br#"{"nmae":"Ada"}"#).unwrap_err();
/// assert_eq!(error.to_string(), "/nmae: unknown field `nmae`, did you mean `name`?");
/// # Ok::<(), patch_core::Error>(())
/// ```
///
/// # Errors
///
/// [`Syntax`](ViolationKind::Syntax) if any part of the input is not JSON. Otherwise the error lists up to
/// 100 keys and values that the patch refuses, in the order of the input. A value that is replaced whole
/// gives only its first mistake. Valid input is parsed once, and invalid input a fixed number of times.
#[inline]
#[allow(clippy::question_mark, reason = "what a `?` calls would be compiled for each patch")]
pub fn from_slice<'de, P: Deserialize<'de>>(bytes: &'de [u8]) -> Result<P, Error> {
    let text = match as_text(bytes) {
        Ok(text) => text,
        Err(error) => return Err(error),
    };
    // `serde_json::from_str` would move the patch once more.
    let mut json = serde_json::Deserializer::from_str(text);
    let mut outcome = P::deserialize(&mut json);
    if let (Ok(_), Err(error)) = (&outcome, json.end()) {
        outcome = Err(error);
    }
    match outcome {
        Ok(patch) => Ok(patch),
        Err(error) => Err(explain(text, &error, failures_of::<P>)),
    }
}

/// Deserializes a `P` from a tree, and returns only the error. This is the one part of explaining
/// an error that is compiled for each patch.
#[allow(clippy::manual_ok_err, reason = "`err` would be compiled for each patch")]
fn failures_of<'de, P: Deserialize<'de>>(tree: Replay<'_, 'de>) -> Option<Misread> {
    match P::deserialize(tree) {
        Ok(_) => None,
        Err(misread) => Some(misread),
    }
}

/// Records where buffering a text failed: the position of the failing entry at each level,
/// innermost first. Positions cost nothing to track, and are turned into keys only after a failure.
#[derive(Default)]
struct Trail(RefCell<Vec<usize>>);

impl Watch for &Trail {
    type Key = Self;

    fn key<'de, A: MapAccess<'de>>(self) -> Self {
        self
    }

    #[cold]
    fn failed_at(self, position: usize) {
        self.0.borrow_mut().push(position);
    }
}

/// The body as UTF-8 text, without a byte order mark.
#[inline]
pub(crate) fn as_text(bytes: &[u8]) -> Result<&str, Error> {
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    core::str::from_utf8(bytes).map_err(|error| not_utf8(bytes, error.valid_up_to()))
}

/// The error for a body that is not UTF-8 at `offset`. A byte order mark of UTF-16, or a zero among
/// the first two bytes, shows that the client used another encoding.
#[cold]
fn not_utf8(bytes: &[u8], offset: usize) -> Error {
    syntax(match bytes {
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, ..] | [_, 0, ..] => {
            "the JSON must be UTF-8, but looks like UTF-16 or UTF-32".into()
        }
        _ => format!("the JSON must be UTF-8, but byte {offset} is not"),
    })
}

fn syntax(message: String) -> Error {
    Error::one(ViolationKind::Syntax, String::new(), message)
}

/// Turns the `error` that `serde_json` gave for `text` into violations with pointers.
///
/// 1. The text is buffered as a tree. Bad syntax is reported at this step, and nothing else.
/// 2. `read` deserializes the patch from the tree, which collects every failure with its position.
/// 3. Failures that may be the tree's own fault are dropped. If no other is left, the message of
///    `error` is reported.
///
/// Well-formed JSON can still have a value that no tree holds, such as `1e999` or one nested too
/// deeply. If the patch failed on something else first, the tree is built with null in those
/// places, and the first failure is reported.
#[cold]
fn explain<'de>(
    text: &'de str,
    error: &serde_json::Error,
    read: fn(Replay<'_, 'de>) -> Option<Misread>,
) -> Error {
    let (tree, unheld) = match parse_tree(text) {
        Ok(tree) => (tree, None),
        Err(unheld) if came_before(error, &unheld) => {
            let document = RawDocument::of(text);
            (with_gaps(&document, document.root(), MAX_DEPTH), Some(unheld))
        }
        Err(unheld) => return unheld,
    };
    let mut reading = Reading::default();
    reading.keeps_errors = true;
    let mut failures =
        read(Replay::new(&tree, &reading)).map_or_else(Vec::new, Misread::into_failures);
    if let Some(unheld) = unheld {
        // A later failure may be caused by one of the nulls that were put in, so only the first is
        // trusted.
        let first =
            failures.into_iter().filter(|failure| !failure.is_doubtful).min_by_key(Failure::order);
        return first.map_or(unheld, |first| violations(alloc::vec![first], &tree));
    }
    if failures.iter().any(|failure| !failure.is_doubtful) {
        failures.retain(|failure| !failure.is_doubtful);
    } else {
        // Only `serde_json`'s error says what is wrong. A single doubtful failure at least says
        // where.
        let positions = failures
            .pop()
            .filter(|_| failures.is_empty())
            .map_or_else(Vec::new, |only| only.positions);
        failures = alloc::vec![Failure { positions, ..Failure::new(&reword(error)) }];
    }
    violations(failures, &tree)
}

/// Whether the patch failed with `error` before it reached the value that a tree cannot hold, for
/// which `unheld` is the error. Bad syntax always takes precedence.
fn came_before(error: &serde_json::Error, unheld: &Error) -> bool {
    let own = reword(error);
    unheld
        .violations()
        .iter()
        .all(|unheld| unheld.kind() != ViolationKind::Syntax && unheld.message() != own)
}

/// The tree of `raw`, with null for each value that no tree can hold.
fn with_gaps<'de>(document: &RawDocument<'de>, raw: Raw<'_>, levels: u16) -> Node<'de> {
    let inside = |part| with_gaps(document, part, levels - 1);
    if raw.is_list() && levels > 0 {
        Node::List(raw.items().map(inside).collect())
    } else if raw.is_object() && levels > 0 {
        Node::Object(
            raw.members().map(|it| (it.key.into_owned().into(), inside(it.value))).collect(),
        )
    } else {
        let mut json = serde_json::Deserializer::from_str(document.text_of(raw));
        Buffer(Depth::ROOT).deserialize(&mut json).unwrap_or(Node::Null)
    }
}

/// The error for `failures` in `tree`. It lists them in the order of the input, and leaves out
/// those beyond the limits of `limited`.
pub(crate) fn violations(mut failures: Vec<Failure>, tree: &Node<'_>) -> Error {
    failures.sort_by_cached_key(Failure::order);
    limited(failures.into_iter().map(|failure| failure.violation_in(tree)))
}

/// The error that lists `violations` from the start, until a limit is reached: either on their
/// number or on the total bytes of their pointers.
pub(crate) fn limited(violations: impl Iterator<Item = Violation>) -> Error {
    // One long key above all the violations is repeated in each pointer, which would multiply the
    // body's size.
    let mut bytes = 0;
    Error::many(
        violations
            .take(LIMIT)
            .take_while(|violation| {
                let fits = bytes < POINTER_BYTES;
                bytes += violation.pointer().len();
                fits
            })
            .collect(),
    )
}

/// Fails unless `text` is JSON.
pub(super) fn check_syntax(text: &str) -> Result<(), Error> {
    serde_json::from_str::<IgnoredAny>(text).map(drop).map_err(|error| match text.as_bytes() {
        // Without a byte order mark, ASCII in UTF-16 passes for UTF-8.
        bytes @ ([0, ..] | [_, 0, ..]) => not_utf8(bytes, 0),
        _ if text.trim().is_empty() => syntax("invalid JSON: the input is empty".into()),
        _ => syntax(format!("invalid JSON: {error}")),
    })
}

/// Buffers `text` as a tree. It fails for bad syntax, for nesting that is too deep, for a reserved
/// key, and for a number that is out of range.
pub(crate) fn parse_tree(text: &str) -> Result<Node<'_>, Error> {
    check_syntax(text)?;
    let (trail, mut json) = (Trail::default(), serde_json::Deserializer::from_str(text));
    Buffer(Depth::ROOT).deserialize(Watched::new(&mut json, &trail)).map_err(|error| {
        let mut positions = trail.0.take();
        positions.reverse();
        let violation = Failure::new(&reword(&error))
            .violation(RawDocument::of(text).root().locate(&positions), false);
        Error::many(alloc::vec![violation])
    })
}

/// The message of `error` without its line and column, which a pointer replaces. `serde_json`'s
/// limit on nesting is reported in the words of our own.
fn reword(error: &serde_json::Error) -> String {
    let message = error.to_string();
    // An error without a position has line 0.
    match if error.line() == 0 { &message } else { guesses::without_position(&message) } {
        guesses::RECURSION_LIMIT => Refusal::TooDeep.to_string(),
        message => message.into(),
    }
}
