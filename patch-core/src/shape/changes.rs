//! `Changes`: the JSON Pointers of the values that a patch has changed.

use alloc::{collections::BTreeSet, string::String, vec::Vec};

/// The JSON Pointers of the values that a patch has changed.
///
/// [`apply_tracked`](crate::Partial::apply_tracked) and [`apply_if`](crate::Partial::apply_if) return
/// it. It holds no values, so it is safe to log. [The manual](crate::manual::changes) has the details.
///
/// ```
/// use patch_core::{Partial, from_slice};
///
/// #[derive(Partial)]
/// struct Server {
///     host: String,
///     #[partial(nested)]
///     pool: Pool,
/// }
///
/// #[derive(Partial)]
/// struct Pool {
///     max: u32,
/// }
///
/// let mut server = Server { host: "db".into(), pool: Pool { max: 16 } };
/// let changes = server.apply_tracked(from_slice(br#"{"host":"db","pool":{"max":32}}"#)?)?;
///
/// // `host` was sent, but with the value that it already had.
/// assert_eq!(changes.paths(), ["/pool/max"]);
/// assert!(changes.contains("/pool") && !changes.contains("/host"));
/// # Ok::<(), patch_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    paths: Vec<String>,
    /// The indexes of `paths`, sorted by pointer, so that `contains` can use a binary search.
    sorted: Vec<usize>,
}

impl Changes {
    pub(crate) fn new(paths: Vec<String>) -> Self {
        let mut sorted: Vec<usize> = (0..paths.len()).collect();
        sorted.sort_unstable_by_key(|position| &paths[*position]);
        Self { paths, sorted }
    }

    /// Whether the patch has changed nothing.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.paths.is_empty()
    }

    /// The pointers of the values that were set, cleared, built or replaced, in the order of the model's
    /// fields.
    #[must_use]
    pub fn paths(&self) -> Vec<String> {
        self.paths.clone()
    }

    /// Whether the value at `pointer` may have changed: the value itself, something inside it, or a
    /// parent as a whole. So a change of `/pool/max` contains `/pool`, and replacing `/pool` contains
    /// `/pool/max`.
    #[must_use]
    pub fn contains(&self, pointer: &str) -> bool {
        let below = alloc::format!("{pointer}/");
        at_and_above(pointer).any(|place| self.first_from(place) == Some(place))
            || self.first_from(&below).is_some_and(|path| path.starts_with(&below))
    }

    /// Whether every change is at or below one of `pointers`. Use it in
    /// [`apply_if`](crate::Partial::apply_if) to limit what a caller may change. `""` allows everything.
    ///
    /// Clearing, building or replacing `/sandbox` is not within `/sandbox/color`, since it also changes
    /// the other fields of the sandbox.
    ///
    /// ```
    /// use patch_core::Partial;
    /// use serde_json::json;
    ///
    /// let mut settings = json!({"sandbox": {"color": "red", "network": false}});
    /// let changes = settings.apply_tracked(json!({"sandbox": {"color": "blue"}}))?;
    /// assert!(changes.is_within(["/theme", "/sandbox/color"]));
    ///
    /// let changes = settings.apply_tracked(json!({"sandbox": null}))?;
    /// assert!(!changes.is_within(["/theme", "/sandbox/color"]));
    /// # Ok::<(), patch_core::Error>(())
    /// ```
    #[must_use]
    pub fn is_within(&self, pointers: impl IntoIterator<Item = impl AsRef<str>>) -> bool {
        let pointers: Vec<_> = pointers.into_iter().collect();
        let allowed: BTreeSet<&str> = pointers.iter().map(AsRef::as_ref).collect();
        self.paths.iter().all(|path| at_and_above(path).any(|place| allowed.contains(place)))
    }

    /// The first path that does not sort before `pointer`.
    fn first_from(&self, pointer: &str) -> Option<&str> {
        let position = self.sorted.partition_point(|position| *self.paths[*position] < *pointer);
        self.sorted.get(position).map(|position| self.paths[*position].as_str())
    }
}

/// `pointer` and each of its parents: `""`, `/a` and `/a/b` for `/a/b`.
fn at_and_above(pointer: &str) -> impl Iterator<Item = &str> {
    pointer.match_indices('/').map(|(end, _)| &pointer[..end]).chain([pointer])
}
