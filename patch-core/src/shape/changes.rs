//! The places that a patch has changed.

use alloc::{collections::BTreeSet, string::String, vec::Vec};

/// What [`apply_tracked`](crate::Partial::apply_tracked) has changed, as JSON Pointers into the
/// model. It holds no values, so it is safe to log.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    paths: Vec<String>,
    /// Their positions, sorted by pointer.
    sorted: Vec<usize>,
}

impl Changes {
    pub(crate) fn new(paths: Vec<String>) -> Self {
        let mut sorted: Vec<usize> = (0..paths.len()).collect();
        sorted.sort_unstable_by_key(|position| &paths[*position]);
        Self { paths, sorted }
    }

    /// Whether the model is as it was.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.paths.is_empty()
    }

    /// The places that were set, cleared, built or replaced, in the order of the model's fields.
    #[must_use]
    pub fn paths(&self) -> Vec<String> {
        self.paths.clone()
    }

    /// Whether anything changed at or below `pointer`, or a parent of it was replaced.
    #[must_use]
    pub fn contains(&self, pointer: &str) -> bool {
        let below = alloc::format!("{pointer}/");
        at_and_above(pointer).any(|place| self.first_from(place) == Some(place))
            || self.first_from(&below).is_some_and(|path| path.starts_with(&below))
    }

    /// Whether every change is at or below one of `pointers`. A parent that was cleared, built or
    /// replaced is not within its child, since the child's siblings have changed with it.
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
