//! The patch of a list that is merged by key, or appended to.

use alloc::{string::String, vec::Vec};
use core::mem;

use serde::Serialize;

use crate::shape::{At, KeyName, Pointers, ScalarKey};

/// The patch of a list that has `#[partial(key = …)]` or `#[partial(append)]`.
///
/// The default patch changes nothing. [The manual](crate::manual::lists) has the rules.
///
/// # A list with `key`
///
/// `P` is the patch of an item. This patch edits or adds the item `A`, and removes `B`:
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
///
/// # A list with `append`
///
/// `P` is the item itself, or the item's patch if the field also has `nested`.
///
/// ```
/// use patch_core::{ListPatch, Partial};
///
/// #[derive(Partial)]
/// struct Policy {
///     #[partial(append)]
///     ports: Vec<u16>,
/// }
///
/// let mut policy = Policy { ports: vec![80] };
/// policy.apply(PolicyPatch::default().with_ports(ListPatch::default().with(443)))?;
/// assert_eq!(policy.ports, [80, 443]);
/// # Ok::<(), patch_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ListPatch<P> {
    pub(crate) items: Vec<ListItem<P>>,
    /// For a list whose key is `read_only`: `keys[i]` is the key of `items[i]`, whose own patch has
    /// no such field. Trailing `None`s are not stored, so this is empty for any other list.
    keys: Vec<Option<ScalarKey>>,
}

/// One item of a [`ListPatch`], as [`ListPatch::items`] returns it.
///
/// ```
/// use patch_core::{ListItem, ListPatch};
///
/// let patch = ListPatch::replacing().with(443);
/// assert_eq!(patch.items(), [ListItem::Replace, ListItem::Merge(443)]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ListItem<P> {
    /// An item without `$patch`. It is merged into the stored item that has its key. If there is none, or
    /// if the list has `append`, it is added at the end.
    Merge(P),
    /// `{…, "$patch": "delete"}`: removes the stored item that has this key. The patch sends only the key.
    Delete(P),
    /// `{"$patch": "replace"}`: the other items of the patch are the whole list, in their order. A `Merge`
    /// that sends more than its key is then a whole item, whose absent fields get their defaults.
    Replace,
    /// `{…, "$patch": "keep"}`: like `Merge`, but the stored item keeps the fields that are not sent, even
    /// if the patch has a `Replace`.
    Keep(P),
}

/// The patch `[]`, which changes nothing.
impl<P> Default for ListPatch<P> {
    fn default() -> Self {
        Self { items: Vec::new(), keys: Vec::new() }
    }
}

impl<P> ListPatch<P> {
    /// A patch that replaces the list. The items that you add to it are the whole new list, so with no
    /// items it empties the list.
    ///
    /// ```
    /// use patch_core::{ListPatch, Partial};
    ///
    /// #[derive(Partial)]
    /// struct Policy {
    ///     #[partial(append)]
    ///     ports: Vec<u16>,
    /// }
    ///
    /// let mut policy = Policy { ports: vec![80, 443] };
    /// policy.apply(PolicyPatch::default().with_ports(ListPatch::replacing().with(22)))?;
    /// assert_eq!(policy.ports, [22]);
    /// # Ok::<(), patch_core::Error>(())
    /// ```
    #[must_use]
    pub fn replacing() -> Self {
        Self { items: alloc::vec![ListItem::Replace], keys: Vec::new() }
    }

    /// Adds an item to the patch. It is merged into the stored item that has its key. If there is none, or
    /// if the list has `append`, it is added at the end.
    #[must_use]
    pub fn with(mut self, item: P) -> Self {
        self.items.push(ListItem::Merge(item));
        self
    }

    /// Removes the stored item with this key. `key` is an item's patch that sets only the key field.
    /// `apply` refuses this for a list with `append`.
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

    /// For a list whose key is `read_only`: removes the stored item with this `key`. `apply` refuses a key
    /// that no stored item has.
    ///
    /// ```
    /// # use patch_core::{ListPatch, Partial};
    /// # #[derive(Partial)]
    /// # struct Line { #[partial(read_only)] id: Option<u64>, quantity: u32 }
    /// #[derive(Partial)]
    /// struct Order {
    ///     #[partial(key = id)]
    ///     lines: Vec<Line>,
    /// }
    ///
    /// let mut order = Order { lines: vec![Line { id: Some(7), quantity: 1 }] };
    /// order.apply(OrderPatch::default().with_lines(ListPatch::default().without_key(7)))?;
    /// assert!(order.lines.is_empty());
    /// # Ok::<(), patch_core::Error>(())
    /// ```
    #[must_use]
    pub fn without_key(mut self, key: impl Serialize) -> Self
    where
        P: Default,
    {
        self.push(Some(scalar_key(&key)), ListItem::Delete(P::default()));
        self
    }

    /// The items of the patch, in the order in which they were sent.
    #[must_use]
    pub fn items(&self) -> &[ListItem<P>] {
        &self.items
    }

    /// For a list whose key is `read_only`: the key of the patch's item at `index`, as text. It is `None`
    /// for a new item.
    ///
    /// ```
    /// # use patch_core::{ListPatch, Partial};
    /// # #[derive(Partial)]
    /// # struct Line { #[partial(read_only)] id: Option<u64>, quantity: u32 }
    /// let line = LinePatch::default().with_quantity(2);
    /// let lines = ListPatch::default().with_key(7, line.clone()).with(line);
    /// assert_eq!((lines.key(0), lines.key(1)), (Some("7".into()), None));
    /// ```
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

    /// Turns the patch into one that replaces the list: adds `{"$patch":"replace"}`, and drops the
    /// `Delete` items, since a replaced list loses every item that is not sent.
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

/// Converts `key` for storing in the patch. A key that is neither a string nor an integer becomes
/// text that matches no stored item, which `apply` reports.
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

    /// Changes the item's variant and keeps its patch: `turn_into(ListItem::Keep)` makes `Merge(p)`
    /// into `Keep(p)`.
    pub(crate) fn turn_into(&mut self, kind: fn(P) -> Self) {
        if let Some(patch) = mem::replace(self, Self::Replace).into_patch() {
            *self = kind(patch);
        }
    }
}
