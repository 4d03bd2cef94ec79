//! The patch of a list that is merged by key, or appended to.

use alloc::{string::String, vec::Vec};
use core::mem;

use serde::Serialize;

use crate::shape::{At, KeyName, Pointers, ScalarKey};

/// The patch of a `#[partial(key = …)]` list, whose items have patches of type `P`. It is also
/// the patch of an `append` list, where `P` is the item, and [`with`](Self::with) adds one.
///
/// ```
/// use patch_core::{ListPatch, Partial};
///
/// #[derive(Partial)]
/// struct Var {
///     name: String,
///     value: u8,
/// }
///
/// #[derive(Partial)]
/// struct Job {
///     #[partial(key = name)]
///     env: Vec<Var>,
/// }
///
/// let var = |name| VarPatch::default().with_name(name);
/// let env = ListPatch::default().with(var("A").with_value(1)).without(var("B"));
/// assert_eq!(
///     serde_json::to_string(&JobPatch::default().with_env(env)).unwrap(),
///     r#"{"env":[{"name":"A","value":1},{"name":"B","$patch":"delete"}]}"#,
/// );
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ListPatch<P> {
    pub(crate) items: Vec<ListItem<P>>,
    /// The read-only key that each item names. It ends at the last item that names one.
    keys: Vec<Option<ScalarKey>>,
}

/// One item of a [`ListPatch`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ListItem<P> {
    /// Merges onto the item with this patch's key, or builds one and appends it.
    Merge(P),
    /// `{…, "$patch": "delete"}`: removes the item with this patch's key, which is all that it sends.
    Delete(P),
    /// `{"$patch": "replace"}`: the other items are the whole list, in their order. Each `Merge` that
    /// sends more than its key is then a whole item.
    Replace,
    /// `{…, "$patch": "keep"}`: like `Merge`, but the stored item keeps the fields that are not sent
    /// even beside a `Replace`.
    Keep(P),
}

/// The patch `[]`, which changes nothing.
impl<P> Default for ListPatch<P> {
    fn default() -> Self {
        Self { items: Vec::new(), keys: Vec::new() }
    }
}

impl<P> ListPatch<P> {
    /// The patch that empties the list. Items added to it are the whole new list.
    #[must_use]
    pub fn replacing() -> Self {
        Self { items: alloc::vec![ListItem::Replace], keys: Vec::new() }
    }

    /// Adds a [`ListItem::Merge`].
    #[must_use]
    pub fn with(mut self, item: P) -> Self {
        self.items.push(ListItem::Merge(item));
        self
    }

    /// Adds a [`ListItem::Delete`].
    #[must_use]
    pub fn without(mut self, key: P) -> Self {
        self.items.push(ListItem::Delete(key));
        self
    }

    /// For a list whose key is `read_only`: merges `item` onto the stored item with this `key`, which
    /// is a string or an integer. [`with`](Self::with) adds a new item to such a list.
    ///
    /// ```
    /// use patch_core::{ListPatch, Partial};
    ///
    /// #[derive(Partial)]
    /// struct Line {
    ///     #[partial(read_only)]
    ///     #[serde(default)]
    ///     id: u64,
    ///     quantity: u32,
    /// }
    ///
    /// #[derive(Partial)]
    /// struct Order {
    ///     #[partial(key = id)]
    ///     lines: Vec<Line>,
    /// }
    ///
    /// let quantity = |quantity| LinePatch::default().with_quantity(quantity);
    /// let lines = ListPatch::default().with_key(7, quantity(2)).without_key(8).with(quantity(3));
    /// assert_eq!((lines.key(0), lines.key(2)), (Some("7".into()), None));
    /// assert_eq!(
    ///     serde_json::to_string(&OrderPatch::default().with_lines(lines)).unwrap(),
    ///     r#"{"lines":[{"id":7,"quantity":2},{"id":8,"$patch":"delete"},{"quantity":3}]}"#,
    /// );
    /// ```
    #[must_use]
    pub fn with_key(mut self, key: impl Serialize, item: P) -> Self {
        let replaces = matches!(self.items.first(), Some(ListItem::Replace));
        let item = if replaces { ListItem::Keep(item) } else { ListItem::Merge(item) };
        self.push(Some(scalar_key(&key)), item);
        self
    }

    /// For a list whose key is `read_only`: removes the stored item with this `key`.
    /// [`with_key`](Self::with_key) has an example.
    #[must_use]
    pub fn without_key(mut self, key: impl Serialize) -> Self
    where
        P: Default,
    {
        self.push(Some(scalar_key(&key)), ListItem::Delete(P::default()));
        self
    }

    /// The items, in the order sent.
    #[must_use]
    pub fn items(&self) -> &[ListItem<P>] {
        &self.items
    }

    /// For a list whose key is `read_only`: the key that the item at `index` names, as text. A new item
    /// names none. [`with_key`](Self::with_key) has an example.
    #[must_use]
    pub fn key(&self, index: usize) -> Option<String> {
        self.read_only_key(index).map(KeyName::spelled)
    }

    pub(crate) fn read_only_key(&self, index: usize) -> Option<&ScalarKey> {
        self.keys.get(index)?.as_ref()
    }

    /// Gives the last item the read-only `key`.
    pub(crate) fn name_last(&mut self, key: ScalarKey) {
        self.keys.resize(self.items.len().saturating_sub(1), None);
        self.keys.push(Some(key));
    }

    /// Adds an item, with its read-only key if it names one.
    pub(crate) fn push(&mut self, key: Option<ScalarKey>, item: ListItem<P>) {
        self.items.push(item);
        if let Some(key) = key {
            self.name_last(key);
        }
    }

    /// Each item with its read-only key.
    pub(crate) fn into_entries(self) -> impl Iterator<Item = (Option<ScalarKey>, ListItem<P>)> {
        self.keys.into_iter().chain(core::iter::repeat(None)).zip(self.items)
    }

    /// Whether the patch has `{"$patch":"replace"}`.
    pub(crate) fn replaces(&self) -> bool {
        self.items.iter().any(|item| matches!(item, ListItem::Replace))
    }

    /// Makes the items that the patch sends the whole list.
    pub(crate) fn make_replacing(&mut self) {
        let is_listed = |item: &ListItem<P>| matches!(item, ListItem::Merge(_) | ListItem::Keep(_));
        if self.replaces() && !self.items.iter().any(|item| matches!(item, ListItem::Delete(_))) {
            return;
        }
        // The directive goes last, so that errors count the items as they were sent.
        for (key, item) in mem::take(self).into_entries().filter(|(_, item)| is_listed(item)) {
            self.push(key, item);
        }
        self.items.push(ListItem::Replace);
    }

    /// Tells `Layers` if the list at `at` keeps items that this patch does not send.
    pub(crate) fn note_if_partial(&self, at: &At<'_>, out: &mut Pointers) {
        if let Some(notes) = out.notes.as_mut().filter(|_| !self.replaces()) {
            notes.partial_lists.push(at.pointer());
        }
    }
}

/// A key that is neither a string nor an integer becomes one that names no item, which `apply` reports.
fn scalar_key(key: &dyn KeyName) -> ScalarKey {
    ScalarKey::of(key).unwrap_or_else(|| ScalarKey::Text(key.spelled()))
}

impl<P> ListItem<P> {
    pub(crate) fn patch(&self) -> Option<&P> {
        match self {
            Self::Merge(patch) | Self::Delete(patch) | Self::Keep(patch) => Some(patch),
            Self::Replace => None,
        }
    }

    #[inline]
    pub(crate) fn patch_mut(&mut self) -> Option<&mut P> {
        match self {
            Self::Merge(patch) | Self::Delete(patch) | Self::Keep(patch) => Some(patch),
            Self::Replace => None,
        }
    }

    pub(crate) fn into_patch(self) -> Option<P> {
        match self {
            Self::Merge(patch) | Self::Delete(patch) | Self::Keep(patch) => Some(patch),
            Self::Replace => None,
        }
    }

    /// Makes the item another `kind`, with the same patch.
    pub(crate) fn turn_into(&mut self, kind: fn(P) -> Self) {
        if let Some(patch) = mem::replace(self, Self::Replace).into_patch() {
            *self = kind(patch);
        }
    }
}
