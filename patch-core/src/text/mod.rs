//! From names and text to a patch: environment variables, `--set` flags and forms.
//!
//! A *setting* is one name with its text, such as `pool.max=9` or `APP_POOL__MAX=9`. A name has
//! *levels*, here `pool` and `max`. The settings become a tree, in this case that of
//! `{"pool":{"max":9}}`, which the patch deserializes as it would JSON. So all of the patch's rules
//! hold.
//!
//! Only the field's type can tell whether `9` is a number or a string. So each node of the tree is
//! made when a type asks for it: `group` splits the names by their next level, `names` finds the
//! field that a level means, and `values` converts the text at the end.

mod env;
mod group;
mod names;
mod values;

use alloc::{format, rc::Rc, string::String, vec::Vec};
use core::cell::{Cell, RefCell};

use serde::de::DeserializeOwned;

pub use self::env::Env;
use self::group::Group;
use crate::error::shorten;
use crate::json::from_slice::violations;
use crate::shape::Outline;
use crate::validate::places::upward;
use crate::wire::tree::{Misread, Reading, Replay};
use crate::{Error, PatchOps, Violation, ViolationKind};

/// How many names one message lists.
const LISTED: usize = 8;
/// How often the settings are read again after a refused [`Guess`]. A limit keeps the cost linear.
const RETRIES: usize = 16;

/// Reads a patch from pairs of a name and a text, such as `--set` flags or the inputs of a form.
///
/// A name is made of the fields' keys as they are in JSON, with `.` between the levels, as in
/// `pool.max`. The field's type decides how the text is read: empty text clears an `Option`, and a
/// list is a repeated name or JSON. [The manual](crate::manual::text) has all the rules.
///
/// ```
/// use patch_core::{Partial, from_pairs};
///
/// #[derive(Partial)]
/// struct Settings {
///     proxy: Option<String>,
///     ports: Vec<u16>,
/// }
///
/// let patch: SettingsPatch = from_pairs([("proxy", ""), ("ports", "80"), ("ports", "443")])?;
/// assert_eq!(patch, SettingsPatch::default().clear_proxy().with_ports(vec![80, 443]));
/// # Ok::<(), patch_core::Error>(())
/// ```
///
/// # Errors
///
/// The error lists up to 100 pairs that name no field, or have a text that the field refuses. Each
/// message ends with the name as it was typed.
pub fn from_pairs<P: PatchOps + DeserializeOwned>(
    pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
) -> Result<P, Error> {
    let settings = pairs.into_iter().map(|(name, text)| Setting::new(name.as_ref(), text.as_ref()));
    read(settings, Source::Pairs)
}

/// Where settings come from, which decides how their names and lists are written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// Environment variables, whose prefix has this many bytes.
    Variables(usize),
    /// The pairs given to [`from_pairs`].
    Pairs,
}

/// One name with its text, and what reading has found out about them.
#[derive(Default)]
struct Setting {
    /// The name as it was typed, with its prefix.
    name: String,
    text: String,
    /// Whether the name or the text was not UTF-8, and is held here with replacement characters.
    is_garbled: bool,
    /// The pointer that the name has been followed to so far. It leads from a violation back to
    /// this setting.
    pointer: RefCell<String>,
    /// Shared by the items of a comma-separated list, which are settings of their own.
    guess: Rc<Cell<Guess>>,
}

impl Setting {
    fn new(name: &str, text: &str) -> Self {
        Self { name: name.into(), text: text.into(), ..Self::default() }
    }
}

/// Whether a setting's text has been tried as a JSON scalar.
///
/// Some types, such as an untagged enum, do not say what they want. Such a type is offered `12` as
/// a number first. If it refuses that, the settings are read again and it is offered the string
/// `"12"`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Guess {
    #[default]
    NotOffered,
    Offered,
    Refused,
}

/// Reads the patch `P` from `settings`. The work is in [`read_tree`], which is not generic and so
/// is compiled once.
fn read<P: PatchOps + DeserializeOwned>(
    settings: impl Iterator<Item = Setting>,
    source: Source,
) -> Result<P, Error> {
    let (settings, mut patch): (Vec<_>, _) = (settings.map(Rc::new).collect(), P::default());
    read_tree(&settings, source, P::__OUTLINE, &mut |tree| {
        P::deserialize(tree).map(|read| patch = read)
    })?;
    Ok(patch)
}

/// Lets `read` deserialize the settings as a tree.
///
/// If that fails, each violation is traced to its settings. Those that were a [`Guess`] are marked
/// as refused, and the tree is read again. A value that is replaced whole reports only its first
/// mistake, so this can take several turns. When no guess is left to blame, the violations are
/// returned with the names of their settings.
fn read_tree(
    settings: &[Rc<Setting>],
    source: Source,
    outline: Outline,
    read: &mut dyn FnMut(Replay<'_, 'static>) -> Result<(), Misread>,
) -> Result<(), Error> {
    let mut reading = Reading::default();
    reading.keeps_errors = true;
    let mut retries = 0..RETRIES;
    loop {
        let tree = Group::root(settings, source, outline).into_node();
        let Err(misread) = read(Replay::new(&tree, &reading)) else { return Ok(()) };
        let error = violations(misread.into_failures(), &tree);
        let blamed: Vec<_> = error.violations().iter().map(|it| behind(it, settings)).collect();
        let guessed = blamed.iter().flatten().filter(|it| it.guess.get() == Guess::Offered);
        if guessed.map(|setting| setting.guess.set(Guess::Refused)).count() == 0
            || retries.next().is_none()
        {
            let named = error.violations().iter().zip(&blamed);
            return Err(Error::many(named.map(|(it, blamed)| with_names(it, blamed)).collect()));
        }
    }
}

/// The settings that caused `violation`: those at or below its pointer, or else those of the
/// nearest parent that has any. A missing top-level field is caused by no setting.
fn behind<'a>(violation: &Violation, settings: &'a [Rc<Setting>]) -> Vec<&'a Setting> {
    let is_missing = violation.kind() == ViolationKind::MissingField;
    let places = upward(violation.pointer()).filter(|place| !(is_missing && place.is_empty()));
    let mut found = places.map(|place| {
        let is_there = |setting: &&Setting| upward(&setting.pointer.borrow()).any(|it| it == place);
        settings.iter().map(Rc::as_ref).filter(is_there).collect::<Vec<_>>()
    });
    found.find(|there| !there.is_empty()).unwrap_or_default()
}

/// `violation`, with the names of the `settings` behind it at the end of its message.
fn with_names(violation: &Violation, settings: &[&Setting]) -> Violation {
    let (kind, message) = match settings {
        [] => return violation.clone(),
        [only] if only.is_garbled => (ViolationKind::Syntax, values::GARBLED),
        _ => (violation.kind(), violation.message()),
    };
    let mut names: Vec<_> = settings.iter().map(|setting| &setting.name).collect();
    names.dedup();
    let more = if names.len() > LISTED { ", …" } else { "" };
    let names: Vec<_> = names.iter().take(LISTED).map(|name| shorten(name, 200)).collect();
    let message = format!("{message} (from `{}`{more})", names.join("`, `"));
    Violation::new(kind, violation.pointer().into(), message)
}
