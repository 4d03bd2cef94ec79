//! Configuration from several sources, such as a file, the environment and flags.
//!
//! Each source is a patch. [`Layers::build`] gives what applying the patches in order would give,
//! although no model exists until the last required field has been set. Each layer also keeps the
//! pointers that it sets, so that [`Layers::origin`] and error messages can name the source of a
//! value.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};
use core::{fmt, mem};

use crate::merge::{Merge, attempt};
use crate::shape::{Changes, Notes, Pointers, Report};
use crate::validate::{places, verify};
use crate::{Error, Partial, Violation, ViolationKind};

/// Builds a config from several sources, such as a file, environment variables and flags.
///
/// Each source is a patch with a name. The layers are merged in order onto the model's serde defaults,
/// so a later layer overrides an earlier one. [The manual](crate::manual::config) has recipes.
///
/// ```
/// use patch_core::{Layers, Partial};
///
/// #[derive(Partial)]
/// struct Config {
///     host: String,
///     port: u16,
/// }
///
/// let layers = Layers::<Config>::new()
///     .with("file", ConfigPatch::default().with_host("localhost").with_port(80))
///     .with("env", ConfigPatch::default().with_port(9000));
/// assert_eq!(layers.build()?.port, 9000);
/// assert_eq!(layers.origin("/host"), Some("file"));
/// # Ok::<(), patch_core::Error>(())
/// ```
///
/// **Any layer can override any setting:** `immutable` and `validate_change` are not checked between
/// layers. Apply a source that you do not trust to the built model, with [`Partial::apply_if`].
pub struct Layers<T: Partial> {
    layers: Vec<Layer<T::Patch>>,
}

/// One source, with what its patch sets.
#[derive(Clone)]
struct Layer<P> {
    name: String,
    patch: P,
    /// The pointers that the patch sets. A pointer becomes `None` when it is inside a variant that
    /// a later layer switches away from. It keeps its position, since `notes` refers to positions.
    leaves: Vec<Option<String>>,
    /// The pointers that remain in `leaves`, in a form that can be searched.
    sets: Changes,
    /// The variants that the patch names, and the lists that it only adds to or edits.
    notes: Notes,
}

impl<P> Layer<P> {
    /// Forgets the pointers inside each variant that the `later` layer switches away from. The
    /// values there are discarded, so this layer is no longer the origin of any of them.
    fn yield_to(&mut self, later: &Notes) {
        let named: BTreeMap<_, _> =
            later.variants.iter().map(|named| (&named.place, named.variant)).collect();
        for own in &self.notes.variants {
            if named.get(&own.place).is_some_and(|variant| *variant != own.variant) {
                self.leaves.get_mut(own.leaves.clone()).unwrap_or_default().fill(None);
            }
        }
        self.sets = Changes::new(self.leaves.iter().flatten().cloned().collect());
    }
}

impl<T: Partial> Layers<T> {
    /// Starts with no layers.
    #[must_use]
    pub fn new() -> Self {
        Self { layers: Vec::new() }
    }

    /// Adds a layer that overrides the earlier ones. [`origin`](Self::origin) and error messages call it
    /// `name`.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, patch: T::Patch) -> Self {
        let mut sets = Pointers::noting();
        sets.skips_empty = true;
        T::Strategy::paths(&patch, &Report::new().root(), &mut sets);
        let (notes, paths) = (sets.notes.take().unwrap_or_default(), sets.into_list());
        self.layers.iter_mut().for_each(|layer| layer.yield_to(&notes));
        let leaves = paths.iter().cloned().map(Some).collect();
        self.layers.push(Layer {
            name: name.into(),
            patch,
            leaves,
            sets: Changes::new(paths),
            notes,
        });
        self
    }

    /// The name of the last layer that set or cleared the value at `pointer`, or anything inside
    /// that value. `None` means that the value is its default. A list counts as one value.
    #[must_use]
    pub fn origin(&self, pointer: &str) -> Option<&str> {
        self.layers
            .iter()
            .rfind(|layer| layer.sets.contains(pointer))
            .map(|layer| layer.name.as_str())
    }

    /// Merges the layers onto the defaults, at every depth. Only the final result is validated.
    ///
    /// # Errors
    ///
    /// The error lists every field that has neither a value nor a default. If there is none, it lists
    /// what the validators refuse, with the layer that set each bad value.
    pub fn build(&self) -> Result<T, Error>
    where
        T::Patch: Clone,
    {
        self.merge_all().map_err(|error| {
            Error::many(error.violations().iter().map(|it| self.with_origin(it)).collect())
        })
    }

    /// Does the work of `build`, apart from naming the layers in errors.
    ///
    /// The layers cannot simply be applied in turn, since there is no model to apply them to until
    /// every field has a value. So they are composed into one patch, from which the model is built.
    /// A part that cannot be composed, such as adding to a map that an earlier layer clears, is a
    /// *leftover*, and is applied to the model afterwards.
    fn merge_all(&self) -> Result<T, Error>
    where
        T::Patch: Clone,
    {
        // Compose from the last layer to the first. `later` then already includes all the layers
        // that override it, so applying its leftover at the end cannot undo one of those. The
        // leftovers are collected in the reverse of the order in which they must be applied.
        let mut patches = self.layers.iter().rev().map(|layer| layer.patch.clone());
        let (mut composed, mut leftovers) = (patches.next().unwrap_or_default(), Vec::new());
        for earlier in patches {
            let (report, mut later) = (Report::new(), mem::replace(&mut composed, earlier));
            T::Strategy::then(&mut composed, &mut later, &report.root());
            leftovers.extend((!report.is_clean()).then_some(later));
        }

        let mut model = attempt::build::<T::Strategy>(composed, Report::for_layers())?;
        for mut leftover in leftovers.into_iter().rev() {
            let report = Report::for_layers();
            T::Strategy::merge(&mut model, &mut leftover, &mut Default::default(), &report.root());
            report.finish()?;
        }

        let report = Report::new();
        verify(&model, &report.root());
        report.finish().map(|()| model)
    }

    /// `violation`, with the layer that set the bad value at the end of its message.
    fn with_origin(&self, violation: &Violation) -> Violation {
        let (kind, pointer) = (violation.kind(), violation.pointer());
        // Usually the topmost layer that sets the pointer is the answer. But a layer that sends
        // only some items of a list may not have sent this item, so the layers below it are named
        // too, down to one that sets the whole list. A missing field was set by no layer.
        let (mut names, mut is_complete) = (Vec::new(), kind == ViolationKind::MissingField);
        for layer in self.layers.iter().rev().filter(|layer| layer.sets.contains(pointer)) {
            if !is_complete {
                names.insert(0, layer.name.as_str());
                is_complete = !places::upward(pointer)
                    .any(|above| layer.notes.partial_lists.iter().any(|list| list == above));
            }
        }
        if names.is_empty() {
            return violation.clone();
        }
        Violation::new(
            kind,
            pointer.into(),
            format!("{} (set by `{}`)", violation.message(), names.join("` or `")),
        )
    }
}

impl<T: Partial> Default for Layers<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Partial<Patch: Clone>> Clone for Layers<T> {
    fn clone(&self) -> Self {
        Self { layers: self.layers.clone() }
    }
}

impl<T: Partial<Patch: fmt::Debug>> fmt::Debug for Layers<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_map()
            .entries(self.layers.iter().map(|layer| (&layer.name, &layer.patch)))
            .finish()
    }
}
