//! The patch of a list that is merged by key.

use alloc::vec::Vec;

/// The patch of a `#[partial(key = …)]` list, whose items have patches of type `P`.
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
}

/// One item of a [`ListPatch`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ListItem<P> {
    /// Merges onto the item with this patch's key, or builds one and appends it.
    Merge(P),
    /// `{…, "$patch": "delete"}`: removes the item with this patch's key, which is all that it sends.
    Delete(P),
    /// `{"$patch": "replace"}`: the other items are the whole list.
    Replace,
}

/// The patch `[]`, which changes nothing.
impl<P> Default for ListPatch<P> {
    fn default() -> Self {
        Self { items: Vec::new() }
    }
}

impl<P> ListPatch<P> {
    /// The patch that empties the list. Items added to it are the whole new list.
    #[must_use]
    pub fn replacing() -> Self {
        Self { items: alloc::vec![ListItem::Replace] }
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

    /// The items, in the order sent.
    #[must_use]
    pub fn items(&self) -> &[ListItem<P>] {
        &self.items
    }

    pub(crate) fn replaces(&self) -> bool {
        self.items.iter().any(|item| matches!(item, ListItem::Replace))
    }
}

impl<P> ListItem<P> {
    pub(crate) fn patch(&self) -> Option<&P> {
        match self {
            Self::Merge(patch) | Self::Delete(patch) => Some(patch),
            Self::Replace => None,
        }
    }
}
